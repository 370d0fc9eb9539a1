"""The global-best swarm as people write it themselves, in plain Python and in NumPy."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np

INERTIA = 0.7298
PULL = 1.49618


def python_pso(
    func: Callable[[list[float]], float], limit: float, n: int, d: int, iterations: int
) -> float:
    draw = random.Random(1).random
    positions = [[limit * (2 * draw() - 1) for _ in range(d)] for _ in range(n)]
    velocities = [[limit * (2 * draw() - 1) for _ in range(d)] for _ in range(n)]
    bests = [x[:] for x in positions]
    values = [func(x) for x in positions]
    for _ in range(iterations):
        leader = bests[values.index(min(values))]
        for i, (x, v, p) in enumerate(zip(positions, velocities, bests, strict=True)):
            for j in range(d):
                at = x[j]
                v[j] = step = INERTIA * v[j] + PULL * (
                    draw() * (p[j] - at) + draw() * (leader[j] - at)
                )
                at += step
                x[j] = -limit if at < -limit else limit if at > limit else at
            value = func(x)
            if value < values[i]:
                values[i], bests[i] = value, x[:]
    return min(values)


def numpy_pso(
    func: Callable[[np.ndarray], np.ndarray], limit: Any, n: int, d: int, iterations: int
) -> float:
    """Works in place, with NumPy's fastest generator. `limit` may be two rows of ends."""
    low, high = (-limit, limit) if np.ndim(limit) == 0 else limit
    rng = np.random.Generator(np.random.SFC64(1))
    x, v = rng.uniform(low, high, (2, n, d))
    v -= (low + high) / 2
    bests, values = x.copy(), func(x)
    pulls, offsets = np.empty((2, 2, n, d))
    for _ in range(iterations):
        rng.random(out=pulls)
        np.subtract(bests, x, out=offsets[0])
        np.subtract(bests[values.argmin()], x, out=offsets[1])
        pulls *= offsets
        pulls[0] += pulls[1]
        pulls[0] *= PULL
        v *= INERTIA
        v += pulls[0]
        x += v
        x.clip(low, high, out=x)
        found = func(x)
        improved = found < values
        bests[improved], values[improved] = x[improved], found[improved]
    return float(values.min())
