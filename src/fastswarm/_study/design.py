"""The problems of a study, and the papers' suites of them."""

from __future__ import annotations

import copy
import csv
import importlib
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from importlib import resources
from typing import TYPE_CHECKING

import numpy as np

from .. import functions
from .._problem.bounds import domain_of, ends_of
from .._problem.forms import BoundsLike, ConstraintsLike
from .._problem.objectives import objectives_of
from .._problem.space import has_kinds
from .._support.convert import number, one_of, real_array
from .._support.types import Count, FuncLike, MaximizeLike, Number, Numbers, StartLike


@dataclass(frozen=True, eq=False)
class Problem:
    """A function and its box, with the arguments that `minimize` would get for it.

    A built-in function, or its name, needs no `bounds` and no `minimum`. Errors are measured from
    `minimum`. A run succeeds when it has a feasible value at or below `threshold`, which is by
    default the minimum plus the study's `tolerance`.

    With `objectives`, or a function of `functions.front_names()`, the runs are those of `pareto`.
    They are judged against `front`, the true one's values if you have them, or else against the
    best of all runs.

    Examples
    --------
    >>> Problem("rastrigin", dimension=10).name
    'rastrigin-10'
    """

    func: FuncLike | str
    bounds: BoundsLike | None = None
    _: KW_ONLY
    dimension: int | np.integer | None = None
    name: str = ""
    minimum: Number | None = None
    threshold: Number | None = None
    args: object = ()
    vectorized: bool = False
    integrality: Numbers | None = None
    constraints: ConstraintsLike = ()
    x0: StartLike | None = None
    x0_scale: StartLike | None = None
    objectives: Count | Sequence[str] | None = None
    maximize: MaximizeLike = False
    front_size: Count | None = None
    front: Numbers | None = None

    def __post_init__(self) -> None:
        func = functions.get(self.func) if isinstance(self.func, str) else self.func
        built_in = func if isinstance(func, functions.Function | functions.FrontFunction) else None
        if self.bounds is not None:
            bounds = self.bounds
        elif built_in is not None:
            bounds = built_in.bounds(self.dimension)
        else:
            raise TypeError(f"{func!r} needs bounds: write Problem(func, bounds)")
        is_plain = not has_kinds(bounds)
        space = None if is_plain else domain_of(bounds, self.integrality)
        lower, upper = ends_of(bounds) if space is None else (space.lower, space.upper)
        if self.dimension not in (None, len(lower)):
            raise ValueError(f"dimension is {self.dimension}, but there are {len(lower)} bounds")
        title = repr(func) if built_in else getattr(func, "__name__", type(func).__name__)
        settled: dict[str, object] = {
            "func": func,
            "bounds": np.column_stack((lower, upper)) if is_plain else copy.copy(bounds),
            "dimension": len(lower),
            "name": str(self.name) or f"{title}-{len(lower)}",
        }
        for name in ("minimum", "threshold"):
            if getattr(self, name) is not None:
                settled[name] = number(name, getattr(self, name))
        settled |= self._for_pareto(func)
        is_free = is_plain and not self.constraints and self.integrality is None
        if isinstance(func, functions.Function) and self.minimum is None and is_free:
            best = func.minimizer(len(lower))
            if ((lower <= best) & (best <= upper)).all():
                settled["minimum"] = func.minimum(len(lower))
        for name, value in settled.items():
            object.__setattr__(self, name, value)

    def _for_pareto(self, func: object) -> dict[str, object]:
        stated, front = self.objectives, self.front
        if isinstance(func, functions.FrontFunction):
            stated = stated or func.objectives
            is_as_made = self.bounds is None and not self.constraints and self.maximize is False
            front = func.front() if front is None and is_as_made else front
        if stated is None:
            if self.maximize is not False or self.front_size is not None or front is not None:
                raise ValueError("maximize, front_size and front need objectives, for pareto")
            return {}
        if self.minimum is not None or self.threshold is not None:
            raise ValueError("minimum and threshold are for one objective: give front instead")
        flags = objectives_of(stated, self.maximize)[1]
        if front is not None:
            front = real_array("front", front)
            if front.shape[1:] != (len(flags),) or not (front.size and np.isfinite(front).all()):
                raise ValueError(f"front must be finite, of shape (k, {len(flags)})")
        size = 100 if self.front_size is None else self.front_size
        return {"objectives": stated, "maximize": flags, "front_size": size, "front": front}


def suite(paper: str, part: str | None = None) -> list[Problem]:
    """A paper's problems with its boxes and thresholds: all of them, or those of one part.

    Examples
    --------
    >>> [problem.name for problem in suite("arasomwan2013", "experiment 1")][:2]
    ['f2', 'f3']
    """
    with resources.files(__package__).joinpath("suites.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    one_of("paper", paper, dict.fromkeys(row["paper"] for row in rows))
    rows = [row for row in rows if row["paper"] == paper]
    if part is not None:
        one_of("part", part, dict.fromkeys(row["part"] for row in rows))
    problems = []
    for row in (row for row in rows if part in (None, row["part"])):
        func, dimension = functions.Function(row["function"]), int(row["dimension"])
        if row["low"]:
            func = func.within(float(row["low"]), float(row["high"]))
        threshold = float(row["threshold"]) if row["threshold"] else None
        name = row["label"] if part else f"{row['part']}: {row['label']}"
        problems.append(Problem(func, dimension=dimension, name=name, threshold=threshold))
    return problems


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name != "grid":  # which the pickles of 0.1.0 look for here
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return importlib.import_module(f"{__package__}.labels").grid
