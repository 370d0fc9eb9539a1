"""The two halves of an iteration: on the engine, or by the parts that a user has replaced."""

from __future__ import annotations

import operator
from collections.abc import Iterator

import numpy as np

from ..._methods.method import PSO
from ..._run.setting import new_engine
from ..._support.convert import Floats
from .._shared import global_seed
from ._limits import Limits, limits_of
from .backend.handlers import REPAIRS, BoundaryHandler, VelocityHandler
from .backend.operators import coefficients, compute_pbest
from .backend.swarms import Options, Swarm
from .backend.topology import Pyramid, Random, Ring, Star, Topology, VonNeumann
from .backend.topology.base import Neighbourhoods

_UNBOUNDED = 1e150  # even its square is finite
_STOCK = {Star, Ring, VonNeumann, Pyramid, Random, BoundaryHandler, VelocityHandler, type(None)}
_MOVING, _BINARY = PSO(boundary="clamp"), PSO(move="binary")
# The factor on a velocity that left the box, and whether the real step replaces it.
_REBOUNDS = {
    "unmodified": (1.0, False),
    "adjust": (1.0, True),
    "invert": (-0.5, False),
    "zero": (0.0, False),
}


class Parts:
    """What the steps need of an optimiser."""

    _is_binary = False
    swarm: Swarm
    options: Options
    velocity_clamp: Limits | None
    top: Topology
    bh: BoundaryHandler
    vh: VelocityHandler

    def _move_by_parts(self) -> None:
        raise NotImplementedError

    def _moves_as_stock(self) -> bool:
        return True

    def _neighbour_options(self) -> Options:
        return dict(self.options) | {n: getattr(self, n) for n in "kp" if hasattr(self, n)}


class ByParts:
    def __init__(self, optimizer: Parts) -> None:
        self._optimizer = optimizer

    def fits(self) -> bool:
        """Whether these steps still do what the optimiser's settings say."""
        return True

    def remember(self) -> float:
        """Updates the personal bests and what each knows of the others. Gives the mean of them."""
        swarm = self._optimizer.swarm
        swarm.pbest_pos, swarm.pbest_cost = compute_pbest(swarm)
        self._spread_news()
        return float(np.mean(swarm.pbest_cost))

    def move(self) -> None:
        self._optimizer._move_by_parts()

    def _spread_news(self) -> None:
        swarm, options = self._optimizer.swarm, self._optimizer._neighbour_options()
        swarm.best_pos, swarm.best_cost = self._optimizer.top.compute_gbest(swarm, **options)


class OnEngine(ByParts):
    def __init__(self, optimizer: Parts, iters: int) -> None:
        super().__init__(optimizer)
        self.fits = _Unchanged(optimizer)  # type: ignore[method-assign]
        size, d = np.shape(optimizer.swarm.position)
        self._is_binary, bounds = optimizer._is_binary, getattr(optimizer, "bounds", None)
        given = {"swarm_size": size, "rng": global_seed(), "maxiter": iters, "method": _MOVING}
        if self._is_binary:
            given |= {"method": _BINARY, "integrality": True}
        widest = (0, 1) if self._is_binary else (-_UNBOUNDED, _UNBOUNDED)
        ends = limits_of("bounds", widest if bounds is None else bounds, d)
        self._engine = engine = new_engine(np.column_stack(ends), given)
        if optimizer.velocity_clamp is not None:
            engine.set_velocity_limits(*limits_of("velocity_clamp", optimizer.velocity_clamp, d))
        if bounds is not None:
            engine.set_wall(REPAIRS[optimizer.bh.strategy], *_REBOUNDS[optimizer.vh.strategy])
        engine.ask()
        self._frames = _frames(iters, size, d)

    def remember(self) -> float:
        s, top = self._optimizer.swarm, self._optimizer.top
        known = s.pbest_pos, s.pbest_cost, s.best_pos, s.best_cost
        told = self._engine.tell_swarm((s.current_cost, s.position, s.velocity, *known))
        s.pbest_pos, s.pbest_cost, mean, s.best_pos, s.best_cost = told
        if self._is_binary:
            s.pbest_pos = s.pbest_pos.astype(int)
        if type(top) is not Star:
            assert isinstance(top, Neighbourhoods)
            self._spread_news()
            self._engine.set_social_guides(top._guides.tolist())
        return mean

    def move(self) -> None:
        swarm = self._optimizer.swarm
        w, c1, c2 = coefficients(swarm.options)
        if isinstance(total := w + c1 + c2, float) or np.isscalar(total):
            self._engine.move_swarm(w, c1, c2, moved := next(self._frames))
            swarm.position = moved[0].astype(int) if self._is_binary else moved[0]
            swarm.velocity = moved[1]
        else:  # a weight for each particle or variable
            self._engine.ask()
            super().move()


def _frames(count: int, size: int, dimensions: int) -> Iterator[Floats]:
    """Room for each iteration's positions and velocities, which the histories keep. NumPy gets
    blocks this large in huge pages, and that saves a quarter of a cheap iteration."""
    per_block = min(count, 1 + 2**23 // (16 * size * dimensions))
    while True:
        yield from np.empty((per_block, 2, size, dimensions))


def steps_for(optimizer: Parts, iters: int) -> ByParts:
    parts = (getattr(optimizer, name, None) for name in ("top", "bh", "vh"))
    is_stock = optimizer._moves_as_stock() and all(map(_is_stock, parts))
    for handler in (getattr(optimizer, name, None) for name in ("bh", "vh") if is_stock):
        if handler is not None:
            handler._method(handler.strategy)  # an unknown name is an error before any evaluation
    return OnEngine(optimizer, iters) if is_stock else ByParts(optimizer)


def _is_stock(part: object) -> bool:
    own = getattr(part, "__dict__", {})
    is_patched = "strategies" in own or any(map(callable, own.values()))
    return type(part) in _STOCK and not is_patched


class _Unchanged:
    """Says whether all that an engine took over at its start is still the same."""

    def __init__(self, optimizer: Parts) -> None:
        names = ["top", "vh", "vh.strategy", "velocity_clamp", "swarm.position.shape"]
        names += [] if optimizer._is_binary else ["bh", "bh.strategy", "bounds"]
        self._optimizer, self._read = optimizer, operator.attrgetter(*names)
        self._objects = self._read(optimizer)
        # These may be edited in place.
        pairs = (getattr(optimizer, name, None) for name in ("bounds", "velocity_clamp"))
        parts = [part for pair in pairs if pair is not None for part in (pair, *pair)]
        self._arrays = [(part, part.tobytes()) for part in parts if isinstance(part, np.ndarray)]
        self._lists = [part for part in parts if isinstance(part, list)]
        self._copies = list(map(list, self._lists))

    def __call__(self) -> bool:
        for array, content in self._arrays:
            if array.tobytes() != content:
                return False
        try:
            return self._read(self._optimizer) == self._objects and self._lists == self._copies
        except (AttributeError, ValueError):  # a part of another kind, or another array
            return False
