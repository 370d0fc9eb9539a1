"""A run's arguments, as they were given."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .. import _core
from .._support.convert import Seed

if TYPE_CHECKING:
    from .._methods.method import PSO
    from .._problem.forms import BoundsLike, ConstraintsLike
    from .._support.types import (
        Count,
        FilePath,
        Flag,
        FuncLike,
        MaximizeLike,
        Number,
        Numbers,
        StartLike,
        UserFunction,
        WorkersLike,
    )


@dataclass(eq=False, repr=False)
class Arguments:
    """They are those of `minimize`, in its order, and then the others of `pareto`."""

    func: FuncLike | None
    bounds: BoundsLike | _core.Domain
    args: object = ()
    method: str | PSO = "auto"
    swarm_size: Count | None = None
    maxiter: Count | None = None
    maxfev: Count | None = None
    maxtime: Number | None = None
    target: Number | None = None
    patience: Count | None = None
    tol: Number | None = None
    x0: StartLike | None = None
    x0_scale: StartLike | None = None
    init: str = "random"
    integrality: Numbers | None = None
    constraints: ConstraintsLike = ()
    eq_tol: Number = 1e-6
    noisy: Flag = False
    vectorized: bool = False
    workers: WorkersLike = 1
    threads: Count | None = None
    rng: Seed = None
    seed: Seed = None
    callback: UserFunction | None = None
    history: str | None = None
    progress: bool = False
    checkpoint: FilePath | None = None
    checkpoint_interval: Number = 60.0

    maximize: MaximizeLike = False
    objectives: Count | Iterable[str] | None = None
    front_size: Count | None = None
    """None for a run with one objective."""
