"""Functions of 30 variables that fall into groups of different kinds. Each has the minimum 0."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import ortho_group

DIMENSION = 30
BOUNDS = [(-100, 100)] * DIMENSION


def cigar(z: Any) -> Any:
    return z[0] ** 2 + 1e6 * np.sum(z[1:] ** 2)


def ellipsoid(z: Any) -> Any:
    return np.sum(np.geomspace(1, 1e6, len(z)) * z**2)


def rastrigin(z: Any) -> Any:
    return np.sum((z / 20) ** 2 + 10 - 10 * np.cos(np.pi * z / 10))


def rosenbrock(z: Any) -> Any:
    y = z / 50 + 1
    return np.sum(100 * (y[1:] - y[:-1] ** 2) ** 2 + (1 - y[:-1]) ** 2)


def ackley(z: Any) -> Any:
    bowl, ripples = np.sqrt(np.mean(z**2)), np.mean(np.cos(2 * np.pi * z))
    return 20 + np.e - 20 * np.exp(-0.2 * bowl) - np.exp(ripples)


def schwefel(z: Any) -> Any:
    y = 10 * z + 420.968746
    inside = np.clip(y, -500, 500)
    return np.sum(418.982887273 - inside * np.sin(np.sqrt(abs(inside))) + (y - inside) ** 2 / 1e3)


def ridge(z: Any) -> Any:
    return 100 * np.sqrt(np.sum(z[1:] ** 2)) + z[0] ** 2


def grouped(seed: int, *kinds: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Each group is turned in itself, and the variables are shuffled."""
    rng = np.random.default_rng(seed)
    centre = rng.uniform(-80, 80, DIMENSION)
    groups = np.array_split(rng.permutation(DIMENSION), len(kinds))
    turns = [ortho_group.rvs(len(group), random_state=rng) for group in groups]
    parts = list(zip(kinds, groups, turns, strict=True))
    return lambda x: sum(kind(turn @ (x - centre)[group]) for kind, group, turn in parts)


FUNCTIONS = {
    "ellipsoid, Rosenbrock, Rastrigin": grouped(1, ellipsoid, rosenbrock, rastrigin),
    "cigar, Schwefel, ellipsoid": grouped(2, cigar, schwefel, ellipsoid),
    "ridge, Ackley, Rastrigin, ellipsoid": grouped(3, ridge, ackley, rastrigin, ellipsoid),
    "five kinds": grouped(4, cigar, ackley, schwefel, rosenbrock, rastrigin),
}
