"""The steps of an iteration, for loops of your own."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from .... import _core
from ...._support.convert import Floats, batch_values
from ...._support.types import UserFunction, UserValue
from ..._shared import HasMap
from .._limits import Limits
from .swarms import Options, Swarm


def compute_pbest(swarm: Swarm) -> tuple[np.ndarray, Floats]:
    """The personal bests and their costs, after `current_cost`. NaN and inf never win."""
    current = np.ravel(swarm.current_cost)
    known = np.ravel(swarm.pbest_cost) if np.size(swarm.pbest_cost) else np.inf
    improved = np.isfinite(current) & ~(current >= known)
    positions = np.where(improved[:, None], swarm.position, swarm.pbest_pos)
    return positions, np.where(improved, current, known)


def compute_velocity(
    swarm: Swarm, clamp: Limits | None, vh: Callable[..., np.ndarray], bounds: Limits | None = None
) -> np.ndarray:
    """v = w v + c1 r1 (p - x) + c2 r2 (g - x) (Shi and Eberhart 1998), passed through `vh`."""
    x = swarm.position
    w, c1, c2 = coefficients(swarm.options)
    personal = c1 * np.random.random(x.shape) * (swarm.pbest_pos - x)
    social = c2 * np.random.random(x.shape) * (swarm.best_pos - x)
    return vh(w * swarm.velocity + personal + social, clamp, position=x, bounds=bounds)


def compute_position(
    swarm: Swarm, bounds: Limits | None, bh: Callable[..., np.ndarray]
) -> np.ndarray:
    """x + v, brought inside the bounds by `bh`."""
    reached = swarm.position + swarm.velocity
    return reached if bounds is None else bh(reached, bounds)


def compute_objective_function(
    swarm: Swarm, objective_func: UserFunction, pool: HasMap | None = None, **kwargs: object
) -> Floats:
    """The costs of the positions. With a `pool`, each worker gets a block of rows."""
    func, size = functools.partial(objective_func, **kwargs), len(swarm.position)
    if pool is None:
        return batch_values(func(swarm.position), size).copy()
    workers = getattr(pool, "_processes", None) or _core.usable_cpus()
    blocks = np.array_split(swarm.position, min(workers, size))
    return batch_values(np.concatenate(list(pool.map(func, blocks))), size)


def coefficients(options: Options) -> tuple[UserValue, UserValue, UserValue]:
    try:
        return options["w"], options["c1"], options["c2"]
    except KeyError as missing:
        raise KeyError(f"options must have w, c1 and c2, and lacks {missing.args[0]}") from None
