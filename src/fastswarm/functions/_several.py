"""The benchmark functions that have several values."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._results import indicators
from .._support.built_in import BuiltIn
from .._support.convert import Floats, count, real_array
from .._support.types import Count, Numbers

_SAMPLES = 4096  # along a true front


@dataclass(frozen=True)
class FrontFunction(BuiltIn):
    """A built-in function for `pareto`, which evaluates it in the core.

    Examples
    --------
    >>> FrontFunction("dtlz2", objectives=5).bounds().shape
    (14, 2)
    """

    name: str
    objectives: int = 0
    """By default two for ZDT and three for DTLZ, which can have up to ten."""

    _has_several_values = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "objectives", self._in_core().objectives)

    def _in_core(self) -> _core.FrontFunction:
        return _core.FrontFunction(self.name, count("objectives", self.objectives, 0))

    def _evaluator(self, dimension: int) -> _core.Evaluator:
        self.bounds(dimension)  # which checks it
        return _core.builtin_values(self._in_core())

    def __call__(self, x: Numbers) -> Floats:
        """The values (m,) of a point (d,), or (n, m) of points (n, d)."""
        points = real_array("x", x)
        if points.ndim not in (1, 2):
            raise ValueError(f"x must have shape (d,) or (n, d), got shape {points.shape}")
        values = self._in_core().evaluate(np.atleast_2d(points))
        return values if points.ndim == 2 else values[0]

    def __repr__(self) -> str:
        is_usual = self == FrontFunction(self.name)
        return self.name if is_usual else f"{self.name}.with_objectives({self.objectives})"

    @property
    def default_dimension(self) -> int:
        """The dimension that applies where none is given."""
        return self._in_core().default_dimension

    def bounds(self, dimension: Count | None = None) -> Floats:
        """The box, of shape (d, 2)."""
        dimension = self.default_dimension if dimension is None else count("dimension", dimension)
        return np.column_stack(self._in_core().bounds(dimension))

    def with_objectives(self, objectives: Count) -> FrontFunction:
        """The same function with this many objectives."""
        return FrontFunction(self.name, count("objectives", objectives, 2))

    def front(self) -> Floats:
        """Up to a few thousand points of the true front, as rows of values.

        Those of DTLZ5 and DTLZ6 are its curve, which is not all of it beyond three objectives.
        """
        return _true_front(self).copy()


@functools.lru_cache(maxsize=16)
def _true_front(func: FrontFunction) -> Floats:
    from scipy.stats import qmc

    m = func.objectives
    corners = np.indices([2] * (m - 1)).reshape(m - 1, -1).T
    places = np.vstack([qmc.Sobol(m - 1, scramble=False).random(_SAMPLES), corners])
    places = places ** (0.01 if func.name == "dtlz4" else 1)  # which raises them to 100
    distance = np.full((len(places), 1), func._in_core().best_distance)
    return indicators.nondominated(func(np.hstack([places, distance])))
