"""The benchmark functions that have several values."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._results import indicators
from .._support.convert import Floats, count, real_array

_SAMPLES = 4096  # along a true front


@dataclass(frozen=True)
class FrontFunction:
    """A built-in function for `pareto`, which evaluates it in the core.

    Examples
    --------
    >>> FrontFunction("dtlz2", objectives=5).bounds().shape
    (14, 2)
    """

    name: str
    objectives: int = 0
    """By default two for ZDT and three for DTLZ, which can have up to ten."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "objectives", self._native().objectives)

    def _native(self) -> _core.FrontFunction:
        return _core.FrontFunction(self.name, count("objectives", self.objectives, 0))

    def __call__(self, x: Any) -> Floats:
        """The values (m,) of a point (d,), or (n, m) of points (n, d)."""
        points = real_array("x", x)
        if points.ndim not in (1, 2):
            raise ValueError(f"x must have shape (d,) or (n, d), got shape {points.shape}")
        values = self._native().evaluate(np.atleast_2d(points))
        return values if points.ndim == 2 else values[0]

    def __repr__(self) -> str:
        is_usual = self == FrontFunction(self.name)
        return self.name if is_usual else f"{self.name}.with_objectives({self.objectives})"

    @property
    def default_dimension(self) -> int:
        """The dimension that applies where none is given."""
        return self._native().default_dimension

    def bounds(self, dimension: int | None = None) -> Floats:
        """The box, of shape (d, 2)."""
        dimension = self.default_dimension if dimension is None else count("dimension", dimension)
        return np.column_stack(self._native().bounds(dimension))

    def with_objectives(self, objectives: int) -> FrontFunction:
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
    distance = np.full((len(places), 1), func._native().best_distance)
    return indicators.nondominated(func(np.hstack([places, distance])))
