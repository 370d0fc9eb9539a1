"""Objectives as users write them, each also for many points at once, in NumPy or in JAX."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

RNG = np.random.default_rng(1)


@dataclass(frozen=True)
class Case:
    func: Callable[..., Any]
    of_rows: Callable[..., Any]
    """of_rows(xp, points, *args), where xp is numpy or jax.numpy."""
    bounds: list[tuple[float, float]]
    args: tuple[Any, ...] = ()


def rastrigin(x: Any) -> Any:
    return 10 * len(x) + np.sum(x**2 - 10 * np.cos(2 * np.pi * x))


def rastrigin_rows(xp: Any, x: Any) -> Any:
    return 10 * x.shape[1] + (x * x - 10 * xp.cos(2 * np.pi * x)).sum(axis=1)


def rosenbrock(x: Any) -> Any:
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def rosenbrock_rows(xp: Any, x: Any) -> Any:
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def damped_cosine(x: Any, t: Any, y: Any) -> Any:
    height, decay, frequency, phase, offset = x
    return np.sum((height * np.exp(-decay * t) * np.cos(frequency * t + phase) + offset - y) ** 2)


def damped_cosine_rows(xp: Any, x: Any, t: Any, y: Any) -> Any:
    height, decay, frequency, phase, offset = x.T[:, :, None]
    model = height * xp.exp(-decay * t) * xp.cos(frequency * t + phase) + offset
    return ((model - y) ** 2).sum(axis=1)


def rational(x: Any, t: Any, y: Any) -> Any:
    return np.mean((y - (x[0] + x[1] * t + x[2] * t**2) / (1 + x[3] * t + x[4] * t**2)) ** 2)


def rational_rows(xp: Any, x: Any, t: Any, y: Any) -> Any:
    x = x.T[:, :, None]
    model = (x[0] + x[1] * t + x[2] * t**2) / (1 + x[3] * t + x[4] * t**2)
    return ((y - model) ** 2).mean(axis=1)


def logistic(x: Any, features: Any, labels: Any) -> Any:
    z = features @ x
    return np.sum(np.log1p(np.exp(z)) - labels * z)


def logistic_rows(xp: Any, x: Any, features: Any, labels: Any) -> Any:
    z = x @ features.T
    return (xp.log1p(xp.exp(z)) - labels * z).sum(axis=1)


def predators(x: Any, counts: Any) -> Any:
    birth, predation, death, gain = x
    prey, hunters, total = 10.0, 5.0, 0.0
    for k in range(len(counts)):
        for _ in range(10):
            prey, hunters = (
                prey + 0.02 * prey * (birth - predation * hunters),
                hunters + 0.02 * hunters * (gain * prey - death),
            )
        total += (prey - counts[k, 0]) ** 2 + (hunters - counts[k, 1]) ** 2
    return total


def predators_rows(xp: Any, x: Any, counts: Any) -> Any:
    return predators(x.T, counts)


def lennard_jones(x: Any, first: Any, second: Any) -> Any:
    atoms = x.reshape(-1, 3)
    squares = np.sum((atoms[first] - atoms[second]) ** 2, axis=1)
    return 4 * np.sum(1 / squares**6 - 1 / squares**3)


def lennard_jones_rows(xp: Any, x: Any, first: Any, second: Any) -> Any:
    atoms = x.reshape(len(x), -1, 3)
    squares = ((atoms[:, first] - atoms[:, second]) ** 2).sum(axis=2)
    cubes = 1 / (squares * squares * squares)
    return 4 * (cubes * cubes - cubes).sum(axis=1)


def welded_beam(x: Any) -> Any:
    weld, length, height, width = x
    direct = 6000 / (np.sqrt(2) * weld * length)
    radius = np.sqrt(length**2 / 4 + ((weld + height) / 2) ** 2)
    polar = 2 * np.sqrt(2) * weld * length * (length**2 / 12 + ((weld + height) / 2) ** 2)
    torsion = 6000 * (14 + length / 2) * radius / polar
    shear = np.sqrt(direct**2 + direct * torsion * length / radius + torsion**2)
    buckling = 102372.4 * (1 - 0.0282346 * height) * height * width**3
    excess = np.array(
        [
            shear / 13600 - 1,
            16.8 / (width * height**2) - 1,
            weld - width,
            8.7808 / (height**3 * width) - 1,
            1 - buckling / 6000,
        ]
    )
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    return cost + 1e4 * np.sum(np.maximum(excess, 0) ** 2)


def welded_beam_rows(xp: Any, x: Any) -> Any:
    weld, length, height, width = x.T
    half = ((weld + height) / 2) ** 2
    direct, radius = 6000 / (2**0.5 * weld * length), xp.sqrt(length**2 / 4 + half)
    torsion = 6000 * (14 + length / 2) * radius / (8**0.5 * weld * length * (length**2 / 12 + half))
    excess = (
        xp.sqrt(direct**2 + direct * torsion * length / radius + torsion**2) / 13600 - 1,
        16.8 / (width * height**2) - 1,
        weld - width,
        8.7808 / (height**3 * width) - 1,
        1 - 102372.4 * (1 - 0.0282346 * height) * height * width**3 / 6000,
    )
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    return cost + 1e4 * (xp.maximum(xp.stack(excess), 0) ** 2).sum(axis=0)


def _noisy(values: Any) -> Any:
    return values + RNG.normal(0, 0.05, np.shape(values))


_SHORT, _LONG = np.linspace(0, 10, 200), np.linspace(0, 4, 2000)
_FEATURES = RNG.normal(size=(500, 10))
_LABELS = (RNG.logistic(size=500) < _FEATURES @ RNG.normal(size=10)).astype(float)
_COUNTS = _noisy(np.column_stack((8 + 3 * np.cos(_SHORT[:20]), 5 + 2 * np.sin(_SHORT[:20]))))

CASES = {
    "Rastrigin, d = 30": Case(rastrigin, rastrigin_rows, [(-5.12, 5.12)] * 30),
    "Rosenbrock, d = 30": Case(rosenbrock, rosenbrock_rows, [(-30, 30)] * 30),
    "Damped cosine, 200 points": Case(
        damped_cosine,
        damped_cosine_rows,
        [(0, 5), (0, 2), (0, 6), (-3, 3), (-1, 1)],
        (_SHORT, _noisy(2 * np.exp(-0.3 * _SHORT) * np.cos(3 * _SHORT + 1))),
    ),
    "Rational curve, 2000 points": Case(
        rational,
        rational_rows,
        [(0, 5)] * 5,
        (_LONG, _noisy((1 + 2 * _LONG + _LONG**2) / (1 + _LONG / 2 + 2 * _LONG**2))),
    ),
    "Logistic likelihood, 500 x 10": Case(
        logistic, logistic_rows, [(-5, 5)] * 10, (_FEATURES, _LABELS)
    ),
    "Predators, 200 steps": Case(
        predators, predators_rows, [(0.1, 2), (0.05, 1), (0.1, 2), (0.01, 0.5)], (_COUNTS,)
    ),
    "Lennard-Jones, 13 atoms": Case(
        lennard_jones, lennard_jones_rows, [(-2, 2)] * 39, np.triu_indices(13, 1)
    ),
    "Welded beam, penalised": Case(
        welded_beam, welded_beam_rows, [(0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)]
    ),
}
