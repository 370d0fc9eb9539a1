"""pyswarms' 17 test functions, from (n, d) to (n,).

Outside its domain a function raises ValueError, and one of two variables raises IndexError for
any other number of them.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy import cos, exp, pi, sin, sqrt

from ..... import functions
from ....._support.convert import Floats
from ....._support.types import Numbers

_Batch: TypeAlias = "Callable[[Numbers], Floats]"
_End = float | tuple[float, float]


def _inside(name: str, x: Numbers, low: _End, high: _End) -> Floats:
    points = np.asarray(x, dtype=float)
    if not ((low <= points) & (points <= high)).all():
        raise ValueError(f"{name} is defined only from {low} to {high}")
    return points


def _planar(low: _End, high: _End) -> Callable[[Callable[[Floats, Floats], object]], _Batch]:
    def decorate(formula: Callable[[Floats, Floats], object]) -> _Batch:
        def of_rows(x: Numbers) -> Floats:
            if (shape := np.asarray(x).shape)[1:] != (2,):
                raise IndexError(f"{formula.__name__} takes shape (n, 2), got {shape}")
            return np.asarray(formula(*_inside(formula.__name__, x, low, high).T))

        return functools.update_wrapper(of_rows, formula)

    return decorate


_built_in = functools.cache(functions.get)


def _core(name: str, x: Numbers) -> Floats:
    return np.asarray(_built_in(name)(x))


def sphere(x: Numbers) -> Floats:
    return _core("sphere", x)


def rosenbrock(x: Numbers) -> Floats:
    return _core("rosenbrock", x)


def ackley(x: Numbers) -> Floats:
    return _core("ackley", _inside("ackley", x, -32, 32))


def rastrigin(x: Numbers) -> Floats:
    return _core("rastrigin", _inside("rastrigin", x, -5.12, 5.12))


@_planar(-10, 10)
def booth(x: Floats, y: Floats) -> object:
    return _core("booth", np.column_stack((x, y)))


@_planar(-100, 100)
def easom(x: Floats, y: Floats) -> object:
    return _core("easom", np.column_stack((x, y)))


@_planar(-2, 2)
def goldstein(x: Floats, y: Floats) -> object:
    return _core("goldstein_price", np.column_stack((x, y)))


@_planar(-5, 5)
def threehump(x: Floats, y: Floats) -> object:
    return _core("camel_three_hump", np.column_stack((x, y)))


@_planar(-4.5, 4.5)
def beale(x: Floats, y: Floats) -> object:
    return sum((c - x + x * y**k) ** 2 for k, c in enumerate((1.5, 2.25, 2.625), 1))


@_planar((-15, -3), (-5, 3))
def bukin6(x: Floats, y: Floats) -> object:
    return 100 * sqrt(abs(y - 0.01 * x**2)) + 0.01 * abs(x + 10)


@_planar(-10, 10)
def crossintray(x: Floats, y: Floats) -> object:
    return -1e-4 * (abs(sin(x) * sin(y)) * exp(abs(100 - np.hypot(x, y) / pi)) + 1) ** 0.1


@_planar(-512, 512)
def eggholder(x: Floats, y: Floats) -> object:
    raised = y + 47
    return -raised * sin(sqrt(abs(x / 2 + raised))) - x * sin(sqrt(abs(x - raised)))


@_planar(-5, 5)
def himmelblau(x: Floats, y: Floats) -> object:
    return (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2


@_planar(-10, 10)
def holdertable(x: Floats, y: Floats) -> object:
    return -abs(sin(x) * cos(y)) * exp(abs(1 - np.hypot(x, y) / pi))


@_planar(-10, 10)
def levi(x: Floats, y: Floats) -> object:
    """As pyswarms has it: the middle term takes x where the textbook rescales it."""
    u, v = (x + 3) / 4, (y + 3) / 4
    middle = (x - 1) ** 2 * (1 + 10 * sin(pi * u + 1) ** 2)
    return sin(pi * u) ** 2 + middle + (v - 1) ** 2 * (1 + sin(2 * pi * v) ** 2)


@_planar(-10, 10)
def matyas(x: Floats, y: Floats) -> object:
    return 0.26 * (x * x + y * y) - 0.48 * x * y


@_planar(-100, 100)
def schaffer2(x: Floats, y: Floats) -> object:
    return 0.5 + (sin(x * x - y * y) ** 2 - 0.5) / (1 + 0.001 * (x * x + y * y)) ** 2
