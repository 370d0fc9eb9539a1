"""What becomes of positions at the bounds, of velocities, and of options over time."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from .... import _core
from ...._support.convert import Floats, real_array
from ...._support.types import UserFunction, UserValue
from ..._shared import global_seed
from .._limits import Limits, limits_of
from .swarms import Options

REPAIRS = {
    "periodic": _core.Repair.wrap,
    "nearest": _core.Repair.clip,
    "reflective": _core.Repair.mirror,
    "shrink": _core.Repair.shorten_step,
    "intermediate": _core.Repair.halfway,
    "random": _core.Repair.redraw_all,
}


class HandlerMixin:
    """Each public method of a handler is a strategy, so a subclass can add its own."""

    memory: UserValue = None
    _keyword = "strategy"

    def __init__(self, strategy: UserValue = None) -> None:
        self.strategy = strategy

    @functools.cached_property
    def strategies(self) -> dict[str, UserFunction]:
        names = (name for name in dir(self) if name[0] != "_" and name != "strategies")
        return {name: getattr(self, name) for name in names if callable(getattr(self, name))}

    def _out_of_bounds(
        self, position: np.ndarray, bounds: Sequence[Floats]
    ) -> tuple[tuple[np.ndarray, ...], ...]:
        """The indices of what is below and above the bounds. Subclasses in the wild use it."""
        return np.nonzero(position < bounds[0]), np.nonzero(position > bounds[1])

    def _method(self, name: str) -> UserFunction:
        own = vars(self).get("strategies", {})
        method: object = own.get(name) or getattr(self, str(name), None)
        if not callable(method):
            names = ", ".join(self.strategies)
            raise KeyError(f"{self._keyword} must be one of {names}; got {name!r}")
        return method


class BoundaryHandler(HandlerMixin):
    """Brings positions back inside the bounds. `memory` holds the positions before the step."""

    _keyword = "bh_strategy"

    def __call__(self, position: np.ndarray, bounds: Limits, **kwargs: UserValue) -> UserValue:
        return self._method(self.strategy)(position, bounds, **kwargs)

    def periodic(self, position: np.ndarray, bounds: Limits, **kwargs: object) -> Floats:
        """Wraps round to the opposite side."""
        return self._repaired("periodic", position, bounds)

    def nearest(self, position: np.ndarray, bounds: Limits, **kwargs: object) -> Floats:
        """Clips."""
        return self._repaired("nearest", position, bounds)

    def reflective(self, position: np.ndarray, bounds: Limits, **kwargs: object) -> Floats:
        """Mirrors until inside."""
        return self._repaired("reflective", position, bounds)

    def shrink(self, position: np.ndarray, bounds: Limits, **kwargs: object) -> Floats:
        """Shortens the whole step, to end on the boundary."""
        return self._repaired("shrink", position, bounds)

    def intermediate(self, position: np.ndarray, bounds: Limits, **kwargs: object) -> Floats:
        """Goes halfway from the last position to the bound."""
        return self._repaired("intermediate", position, bounds)

    def random(self, position: np.ndarray, bounds: Limits, **kwargs: object) -> Floats:
        """Draws the whole particle afresh."""
        return self._repaired("random", position, bounds)

    def _repaired(self, name: str, position: np.ndarray, bounds: Limits) -> Floats:
        rows = np.atleast_2d(real_array("position", position))
        low, high = limits_of("bounds", bounds, rows.shape[1])
        # With no step to go by, the two rules that need one clip.
        is_known = np.shape(self.memory) == np.shape(position)
        steps = rows - np.clip(self.memory if is_known else rows, low, high)
        repair = REPAIRS[name if is_known or name not in ("shrink", "intermediate") else "nearest"]
        seed = global_seed() if name == "random" else 0
        inside = _core.repaired(rows, steps, low, high, repair, seed).reshape(np.shape(position))
        self.memory = inside.copy()
        return inside


class VelocityHandler(HandlerMixin):
    """Clamps velocities, and treats those of particles that have met a bound."""

    _keyword = "vh_strategy"
    _aim: np.ndarray | None = None
    """Where the last velocities led, before any repair."""

    def __call__(self, velocity: Floats, clamp: Limits | None, **kwargs: UserValue) -> UserValue:
        return self._method(self.strategy)(velocity, clamp, **kwargs)

    def unmodified(self, velocity: Floats, clamp: Limits | None = None, **kwargs: object) -> Floats:
        """Only clamps."""
        if clamp is None:
            return velocity
        return np.clip(velocity, *limits_of("velocity_clamp", clamp, np.shape(velocity)[-1]))

    def adjust(self, velocity: Floats, clamp: Limits | None = None, **kwargs: UserValue) -> Floats:
        """Where a step was repaired, the step that was really made stands in."""
        position = _needed("position", kwargs)
        if np.shape(self.memory) == np.shape(position):
            was_repaired = self._aim is None or self._aim != position
            velocity = np.where(was_repaired, position - self.memory, velocity)
        return self._clamped(velocity, clamp, position)

    def invert(self, velocity: Floats, clamp: Limits | None = None, **kwargs: UserValue) -> Floats:
        """Multiplies by -z, by default -0.5, where a particle has left the bounds."""
        return self._rebounded(-kwargs.get("z", 0.5), velocity, clamp, kwargs)

    def zero(self, velocity: Floats, clamp: Limits | None = None, **kwargs: UserValue) -> Floats:
        """Stops a particle where it has left the bounds."""
        return self._rebounded(0.0, velocity, clamp, kwargs)

    def _rebounded(
        self, factor: float, velocity: Floats, clamp: Limits | None, given: Mapping[str, UserValue]
    ) -> Floats:
        position, bounds = _needed("position", given), _needed("bounds", given)
        if bounds is not None:
            low, high = limits_of("bounds", bounds, np.shape(position)[-1])
            has_left = (position < low) | (position > high)
            if self._aim is not None and self._aim.shape == np.shape(position):
                has_left |= (self._aim < low) | (self._aim > high)
            velocity = np.where(has_left, factor * velocity, velocity)
        return self._clamped(velocity, clamp, position)

    def _clamped(self, velocity: Floats, clamp: Limits | None, position: np.ndarray) -> Floats:
        velocity = VelocityHandler.unmodified(self, velocity, clamp)
        self.memory, self._aim = np.array(position), position + velocity
        return velocity


class OptionsHandler(HandlerMixin):
    """Schedules options. Its strategy is a dict from an option to the name of a schedule.

    Each runs from the option's start value to that in `end_opts`, by default 0.4 for w, 0.8 of the
    start for c1, and the start for c2.
    """

    _keyword = "oh_strategy"

    def __call__(self, start_opts: Options, **kwargs: UserValue) -> Options:
        if not self.strategy:
            return start_opts
        if unknown := [name for name in self.strategy if name not in start_opts]:
            listed = ", ".join(start_opts)
            raise KeyError(f"a key of oh_strategy must be one of {listed}; got {unknown[0]!r}")
        scheduled = {n: self._method(s)(start_opts, n, **kwargs) for n, s in self.strategy.items()}
        return dict(start_opts) | scheduled

    def lin_variation(self, start_opts: Options, opt: str, **kwargs: UserValue) -> UserValue:
        """Shi and Eberhart 1998."""
        start, end, share = _course(start_opts, opt, kwargs)
        return end + (start - end) * (1 - share)

    def nonlin_mod(self, start_opts: Options, opt: str, **kwargs: UserValue) -> UserValue:
        """Chatterjee and Siarry 2006, eq 5, with the exponent `n`."""
        start, end, share = _course(start_opts, opt, kwargs)
        return end + (start - end) * (1 - share) ** kwargs.get("n", 1.2)

    def exp_decay(self, start_opts: Options, opt: str, **kwargs: UserValue) -> UserValue:
        """Li and Gao 2009, with `d1` and `d2`."""
        start, end, share = _course(start_opts, opt, kwargs)
        d1, d2 = kwargs.get("d1", 0.2), kwargs.get("d2", 7)
        return (start - end - d1) * math.exp(1 / (1 + d2 * share))

    def random(self, start_opts: Options, opt: str, **kwargs: UserValue) -> UserValue:
        """Uniform from the start to the end, which is by default 1 more."""
        start = start_opts[opt]
        end = (kwargs.get("end_opts") or {}).get(opt, start + 1)
        return start + (end - start) * np.random.random()


def _needed(name: str, given: Mapping[str, UserValue]) -> UserValue:
    if name not in given:
        raise KeyError(f"this strategy needs the keyword {name!r}")
    return given[name]


def _course(
    start_opts: Options, opt: str, given: Mapping[str, UserValue]
) -> tuple[UserValue, UserValue, float]:
    start = start_opts[opt]
    end = (given.get("end_opts") or {}).get(opt, {"w": 0.4, "c1": 0.8 * start}.get(opt, start))
    return start, end, _needed("iternow", given) / _needed("itermax", given)
