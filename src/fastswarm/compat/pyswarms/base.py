"""The bases of optimisers, with pyswarms' arguments for a subclass of your own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypedDict

import numpy as np

from ..._support.convert import Floats
from ..._support.types import Numbers, UserValue
from ._limits import Limits
from ._optimizer import Optimizer
from ._recognition import Call as _Call  # noqa: F401  pickles name it
from .backend.generators import create_swarm
from .backend.handlers import BoundaryHandler, OptionsHandler
from .backend.swarms import Options, Swarm
from .backend.topology import Star, Topology

__all__ = ["DiscreteSwarmOptimizer", "SwarmOptimizer"]


class Named(TypedDict, total=False):
    """The keywords of the optimisers of real variables."""

    bounds: Limits | None
    oh_strategy: Mapping[str, str] | None
    bh_strategy: str
    velocity_clamp: Limits | None
    vh_strategy: str
    center: Numbers
    ftol: float
    ftol_iter: int
    init_pos: Numbers | None


class SwarmOptimizer(Optimizer):
    """The base of the optimisers of real variables.

    After `options` come bounds, velocity_clamp, center, ftol, ftol_iter and init_pos, or else the
    arguments of `GeneralOptimizerPSO`.
    """

    def __init__(
        self,
        n_particles: int,
        dimensions: int,
        options: Options,
        *more: UserValue,
        **named: UserValue,
    ) -> None:
        if not (more and isinstance(more[0], Topology)) and "topology" not in named:
            names = ("bounds", "velocity_clamp", "center", "ftol", "ftol_iter", "init_pos")
            more, named = (Star(),), dict(zip(names[: len(more)], more, strict=True)) | named
        self._set_up(n_particles, dimensions, options, *more, **named)

    def _set_up(
        self,
        n_particles: int,
        dimensions: int,
        options: Options,
        topology: Topology,
        bounds: Limits | None = None,
        oh_strategy: Mapping[str, str] | None = None,
        bh_strategy: str = "periodic",
        velocity_clamp: Limits | None = None,
        vh_strategy: str = "unmodified",
        center: Numbers = 1.0,
        ftol: float = -np.inf,
        ftol_iter: int = 1,
        init_pos: Numbers | None = None,
    ) -> None:
        self.bounds, self.center = bounds, center
        self.bh, self.oh = BoundaryHandler(bh_strategy), OptionsHandler(oh_strategy or {})
        Optimizer.__init__(
            self, n_particles, dimensions, options, topology, velocity_clamp, vh_strategy, ftol,
            ftol_iter, init_pos,
        )  # fmt: skip

    def _new_swarm(self) -> Swarm:
        return create_swarm(
            *self.swarm_size, options=self.options, bounds=self.bounds, center=self.center,
            init_pos=self.init_pos, clamp=self.velocity_clamp,
        )  # fmt: skip

    def _move_by_parts(self) -> None:
        swarm = self.swarm
        swarm.velocity = self.top.compute_velocity(swarm, self.velocity_clamp, self.vh, self.bounds)
        swarm.position = self.top.compute_position(swarm, self.bounds, self.bh)


class DiscreteSwarmOptimizer(Optimizer):
    """The base of the optimiser of bits.

    After `dimensions` come binary, options, init_pos, velocity_clamp, ftol and ftol_iter.
    """

    _is_binary = binary = True

    def __init__(
        self, n_particles: int, dimensions: int, *more: UserValue, **named: UserValue
    ) -> None:
        if (more and isinstance(more[0], bool)) or "binary" in named:
            names = ("binary", "options", "init_pos", "velocity_clamp", "ftol", "ftol_iter")
            more, named = (), dict(zip(names[: len(more)], more, strict=True)) | named
            self.binary, named["topology"] = named.pop("binary"), Star()
        super().__init__(n_particles, dimensions, *more, **named)

    def _new_swarm(self) -> Swarm:
        return create_swarm(
            *self.swarm_size, True, self.binary, self.options, init_pos=self.init_pos,
            clamp=self.velocity_clamp,
        )  # fmt: skip

    def _moves_as_stock(self) -> bool:
        return all(
            getattr(getattr(self, name), "__func__", None) is getattr(DiscreteSwarmOptimizer, name)
            for name in ("_compute_position", "_sigmoid")
        )

    def _move_by_parts(self) -> None:
        self.swarm.velocity = self.top.compute_velocity(self.swarm, self.velocity_clamp, self.vh)
        self.swarm.position = self._compute_position(self.swarm)

    def _compute_position(self, swarm: Swarm) -> np.ndarray:
        """Kennedy and Eberhart 1997."""
        return (np.random.random(swarm.velocity.shape) < self._sigmoid(swarm.velocity)).astype(int)

    def _sigmoid(self, x: Floats) -> Floats:
        signed: Floats = np.tanh(x / 2)
        return (1 + signed) / 2
