"""pyswarms' options and strategies, as the settings of an engine."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ... import _core, inertia
from ..._convert import Floats
from ..._method import PSO
from ..._run.arguments import new_engine
from .._shared import global_seed
from .backend.swarms import Swarm

Limits: TypeAlias = "tuple[Floats, Floats] | None"
_T = TypeVar("_T")

_UNBOUNDED = 1e150  # even its square is finite
_FIELDS = {"w": "inertia", "c1": "c1", "c2": "c2"}
_REPAIRS = {
    "periodic": _core.Repair.wrap,
    "nearest": _core.Repair.clip,
    "reflective": _core.Repair.mirror,
    "shrink": _core.Repair.shorten_step,
    "intermediate": _core.Repair.halfway,
    "random": _core.Repair.redraw_all,
}
# The factor on a velocity that left the box, and whether the real step replaces it.
_REBOUNDS = {
    "unmodified": (1.0, False),
    "adjust": (1.0, True),
    "invert": (-0.5, False),
    "zero": (0.0, False),
}
_SCHEDULES: dict[str, Callable[[float, float], Any]] = {
    "lin_variation": inertia.Linear,
    "nonlin_mod": inertia.Nonlinear,
    "exp_decay": inertia.EDIW,
    "random": lambda start, _: lambda _: start + np.random.random(),
}


def _look_up(what: str, name: str, table: Mapping[str, _T]) -> _T:
    if name not in table:
        raise KeyError(f"{what} must be one of {', '.join(table)}; got {name!r}")
    return table[name]


def _coefficients(options: Mapping[str, Any], schedules: Mapping[str, str]) -> dict[str, Any]:
    if missing := [name for name in _FIELDS if name not in options]:
        raise KeyError(f"options must have w, c1 and c2, and lacks {', '.join(missing)}")
    coefficients: dict[str, Any] = {field: float(options[name]) for name, field in _FIELDS.items()}
    for name, strategy in schedules.items():
        field = _look_up("a key of oh_strategy", name, _FIELDS)
        start = coefficients[field]
        end = {"w": 0.4, "c1": 0.8 * start, "c2": start}[name]
        coefficients[field] = _look_up("oh_strategy", strategy, _SCHEDULES)(start, end)
    return coefficients


def _engine(swarm: Swarm, box: Floats, clamp: Limits, **options: Any) -> _core.Engine:
    engine = new_engine(box, {"swarm_size": len(swarm.position), "rng": global_seed(), **options})
    engine.positions[...] = engine.bests[:-1] = np.clip(swarm.position, *box.T)
    engine.velocities[...] = swarm.velocity
    if clamp is not None:
        engine.set_velocity_limits(*clamp)
    return engine


def continuous_engine(
    swarm: Swarm,
    options: Mapping[str, Any],
    iters: int,
    bounds: Limits,
    clamp: Limits,
    bh_strategy: str,
    vh_strategy: str,
    oh_strategy: Mapping[str, str],
) -> _core.Engine:
    method = PSO(boundary="clamp", **_coefficients(options, oh_strategy))
    edge = np.full(swarm.dimensions, _UNBOUNDED)
    engine = _engine(
        swarm, np.column_stack(bounds or (-edge, edge)), clamp, method=method, maxiter=iters
    )
    rebound = _look_up("vh_strategy", vh_strategy, _REBOUNDS)
    if bounds is not None:
        engine.set_wall(_look_up("bh_strategy", bh_strategy, _REPAIRS), *rebound)
    return engine


def binary_engine(
    swarm: Swarm, options: Mapping[str, Any], iters: int, clamp: Limits, vh_strategy: str
) -> _core.Engine:
    _look_up("vh_strategy", vh_strategy, _REBOUNDS)  # bits never leave their box
    method = PSO(move="binary", **_coefficients(options, {}))
    box = np.tile([0.0, 1.0], (swarm.dimensions, 1))
    return _engine(swarm, box, clamp, method=method, maxiter=iters, integrality=True)
