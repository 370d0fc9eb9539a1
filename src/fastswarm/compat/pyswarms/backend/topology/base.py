from __future__ import annotations

import abc
from collections.abc import Callable

import numpy as np

from ....._support.convert import Floats
from ....._support.types import UserValue
from ..._limits import Limits
from .. import operators
from ..handlers import BoundaryHandler, VelocityHandler
from ..swarms import Options, Swarm


class Topology(abc.ABC):
    """Says whom each particle hears of, and moves it. A subclass may replace the move too."""

    neighbor_idx: UserValue = None
    """One row per particle. A particle with fewer neighbours than others repeats itself."""

    def __init__(self, static: bool | None = False, **kwargs: object) -> None:
        self.static = static

    @abc.abstractmethod
    def compute_gbest(
        self, swarm: Swarm, *values: UserValue, **options: UserValue
    ) -> tuple[np.ndarray, float]:
        """The best position that each particle knows of, and the best cost of all."""

    def compute_velocity(
        self,
        swarm: Swarm,
        clamp: Limits | None = None,
        vh: Callable[..., np.ndarray] | None = None,
        bounds: Limits | None = None,
    ) -> np.ndarray:
        return operators.compute_velocity(swarm, clamp, vh or VelocityHandler("unmodified"), bounds)

    def compute_position(
        self,
        swarm: Swarm,
        bounds: Limits | None = None,
        bh: Callable[..., np.ndarray] | None = None,
    ) -> np.ndarray:
        return operators.compute_position(swarm, bounds, bh or BoundaryHandler("periodic"))


class Neighbourhoods(Topology):
    """A topology that is given by a list of neighbours for each particle."""

    _options: tuple[str, ...] = ()
    """Those that `compute_gbest` also takes by position."""
    _guides: np.ndarray
    """The best of each particle's neighbours, as last found."""

    def compute_gbest(
        self, swarm: Swarm, *values: UserValue, **options: UserValue
    ) -> tuple[np.ndarray, float]:
        if self.neighbor_idx is None or not self.static:
            named = dict(zip(self._options, values, strict=False)) | options
            self.neighbor_idx = self._neighbours(swarm.position, named)
        costs = np.where(np.isfinite(swarm.pbest_cost), swarm.pbest_cost, np.inf)
        try:
            rows = np.asarray(self.neighbor_idx, int).reshape(len(costs), -1)
            self._guides = rows[np.arange(len(costs)), costs[rows].argmin(axis=1)]
        except ValueError:  # the user's own rows, of unequal lengths
            self._guides = np.array([row[costs[row].argmin()] for row in self.neighbor_idx])
        return swarm.pbest_pos[self._guides], costs[self._guides].min()

    @abc.abstractmethod
    def _neighbours(self, positions: Floats, options: Options) -> np.ndarray: ...


def option(options: Options, name: str) -> UserValue:
    if name not in options:
        raise KeyError(f"options must have {name!r} for this topology")
    return options[name]


def padded(linked: np.ndarray) -> np.ndarray:
    """The rows of neighbours, from a square matrix of flags. Everyone is their own neighbour."""
    own = np.arange(len(linked))[:, None]
    linked = linked | (own == own.T)
    order = np.argsort(~linked, axis=1, kind="stable")[:, : linked.sum(axis=1).max()]
    return np.where(linked[own, order], order, own)
