"""First positions and velocities, from NumPy's global generator."""

from __future__ import annotations

import numpy as np

from ...._support.convert import Floats, real_array
from ...._support.types import Numbers
from .._limits import Limits, limits_of
from .swarms import Options, Swarm


def generate_swarm(
    n_particles: int,
    dimensions: int,
    bounds: Limits | None = None,
    center: Numbers = 1.0,
    init_pos: Numbers | None = None,
) -> Floats:
    """`center` times a uniform draw within the bounds, or within (0, 1)."""
    ends = np.array((0, 1) if bounds is None else limits_of("bounds", bounds, dimensions))
    if not np.isfinite(ends).all():
        raise ValueError(f"bounds must be finite, got {bounds!r}")
    uniform = np.random.uniform(ends[0], ends[1], (n_particles, dimensions))
    if init_pos is not None and bounds is not None:
        given = _starting_with(init_pos, uniform.copy())
        if not ((ends[0] <= given) & (given <= ends[1])).all():
            raise ValueError("init_pos must lie inside the bounds")
    return _starting_with(init_pos, real_array("center", center) * uniform)


def generate_discrete_swarm(
    n_particles: int, dimensions: int, binary: bool = False, init_pos: Numbers | None = None
) -> np.ndarray:
    """Fair bits if `binary`, and otherwise a permutation in each row."""
    shape = n_particles, dimensions
    drawn = np.random.randint(2, size=shape) if binary else np.random.random(shape).argsort(axis=1)
    positions = _starting_with(init_pos, drawn.astype(float))
    if binary and not np.isin(positions, (0, 1)).all():
        raise ValueError("init_pos must hold only 0 and 1")
    return positions.astype(int) if (positions % 1 == 0).all() else positions


def generate_velocity(n_particles: int, dimensions: int, clamp: Limits | None = None) -> Floats:
    """Uniform over the clamp, or over (0, 1)."""
    low, high = (0, 1) if clamp is None else limits_of("velocity_clamp", clamp, dimensions)
    return np.random.uniform(low, high, (n_particles, dimensions))


def create_swarm(
    n_particles: int,
    dimensions: int,
    discrete: bool = False,
    binary: bool = False,
    options: Options | None = None,
    bounds: Limits | None = None,
    center: Numbers = 1.0,
    init_pos: Numbers | None = None,
    clamp: Limits | None = None,
) -> Swarm:
    position = (
        generate_discrete_swarm(n_particles, dimensions, binary, init_pos)
        if discrete
        else generate_swarm(n_particles, dimensions, bounds, center, init_pos)
    )
    if bounds is not None and not discrete:
        low, high = limits_of("bounds", bounds, dimensions)
        if (is_outside := (position < low) | (position > high)).any():  # where `center` has led
            position = np.where(is_outside, np.random.uniform(low, high, position.shape), position)
    velocity = generate_velocity(n_particles, dimensions, clamp)
    return Swarm(position, velocity, options={} if options is None else options)


def _starting_with(init_pos: Numbers | None, drawn: Floats) -> Floats:
    """Fewer rows than particles start the first few."""
    if init_pos is not None:
        rows = np.atleast_2d(real_array("init_pos", init_pos))
        if rows.shape[1:] != drawn.shape[1:] or len(rows) > len(drawn):
            raise ValueError(f"init_pos must have shape {drawn.shape}, got {rows.shape}")
        drawn[: len(rows)] = rows
    return drawn
