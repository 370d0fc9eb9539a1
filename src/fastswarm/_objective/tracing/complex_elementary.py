"""Elementary functions of complex numbers that are given as pairs of parts.

The branch cuts, and the values at infinities and NaN, are those of Annex G of the C standard,
which NumPy and cmath follow. Kahan (1987) is "Branch cuts for complex elementary functions".
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .complex_arithmetic import (
    ONE,
    ZERO,
    Pair,
    are_whole,
    both,
    divide,
    is_infinite,
    is_zero,
    multiply,
    pick,
    pick_pair,
    times,
    whole_power,
)
from .trace import Value

_FAR = 1e150
"""From here on, squares may overflow, and 1 is nothing beside them."""


def _is_lost(x: Value, y: Value) -> Value:
    """Whether an infinite size meets an angle that has no sine."""
    return both(np.isinf(x), y - y != 0)


def exp(z: Pair) -> Pair:
    x, y = z
    is_lost = _is_lost(x, y)
    half = np.exp(0.5 * x)  # e^x may overflow where its product with a cosine does not
    real, imag = (times(times(wave(y), half), half) for wave in (np.cos, np.sin))
    return pick(is_lost, half, real), pick(y == 0, y, pick(is_lost, 0 * half, imag))


def _log_of_size(z: Pair) -> Value:
    x, y = abs(z[0]), abs(z[1])
    large, small = np.maximum(x, y), np.minimum(x, y)
    ratio = pick(large == 0, ZERO, small / large)
    return pick(is_infinite(z), np.inf, np.log(large) + 0.5 * np.log1p(ratio * ratio))


def log(z: Pair) -> Pair:
    return _log_of_size(z), np.arctan2(z[1], z[0])


def log_to(base: float) -> Callable[[Pair], Pair]:
    def formula(z: Pair) -> Pair:
        real, imag = log(z)
        return real * (1 / math.log(base)), imag * (1 / math.log(base))

    return formula


def sqrt(z: Pair) -> Pair:
    x, y = z
    width, height = abs(x), abs(y)
    # The larger part is the root of (|x| + |z|) / 2, which is scaled to stay in range.
    scale, back = pick_pair(width + height < 1, (2.0**107, 2.0**-54), (0.125, 2.0))
    large = back * np.sqrt(width * scale + np.hypot(x * scale, y * scale))
    small = height / np.maximum(large + large, 1e-300)
    real, imag = pick_pair(x < 0, (small, large), (large, small))
    real, imag = pick_pair(height == np.inf, (height, height), (real, imag))
    return real, np.copysign(imag, y)


def power(a: Pair, b: Pair) -> Pair:
    """As NumPy does, it multiplies for small whole exponents."""
    if not are_whole(b, 99):
        result = exp(multiply(b, log(a)))
    else:
        result = whole_power(a, abs(b[0]).astype(int))
        result = pick_pair(b[0] < 0, divide((ONE, ZERO), result), result)
        square = multiply(a, a)
        for count, product in enumerate((a, square, multiply(a, square)), 1):
            result = pick_pair(b[0] == count, product, result)
    of_zero = pick(b[0] > 0, ZERO, np.nan)
    return pick_pair(is_zero(b), (ONE, ZERO), pick_pair(is_zero(a), (of_zero, of_zero), result))


def _times_sinh_and_cosh(x: Value, first: Value, second: Value) -> Pair:
    """From x / 2, since sinh x and cosh x may overflow where these products do not."""
    sinh, cosh = np.sinh(0.5 * x), np.cosh(0.5 * x)
    return 2 * first * sinh * cosh, second + 2 * second * sinh * sinh


def sinh(z: Pair) -> Pair:
    x, y = z
    real, imag = _times_sinh_and_cosh(x, np.cos(y), np.sin(y))
    return pick(both(y - y != 0, (x == 0) | np.isinf(x)), x, real), pick(y == 0, y, imag)


def cosh(z: Pair) -> Pair:
    x, y = z
    imag, real = _times_sinh_and_cosh(x, np.sin(y), np.cos(y))
    imag = pick(y == 0, y * np.copysign(1.0, x), pick(both(x == 0, y - y != 0), ZERO, imag))
    return pick(_is_lost(x, y), np.inf, real), imag


def tanh(z: Pair) -> Pair:
    """The addition theorem, in which nothing grows with x."""
    x, y = z
    level, slope, sech = np.tanh(x), np.tan(pick(_is_lost(x, y), ZERO, y)), 1 / np.cosh(x)
    product = level * slope
    scale = 1 / (1 + product * product)
    real, imag = (level + product * slope) * scale, slope * scale * sech * sech
    return pick(x == 0, x, real), pick(y == 0, y, imag)


def _arc_terms(z: Pair) -> tuple[Pair, Pair, Value, Value]:
    """The roots of 1 - z and 1 + z, whether z is far out, and the imaginary part of arcsin z.

    Kahan (1987), CASIN.
    """
    x, y = z
    below, above = sqrt((1 - x, -y)), sqrt((1 + x, y))
    is_far = (abs(x) > _FAR) | (abs(y) > _FAR)
    near = np.arcsinh(below[0] * above[1] - below[1] * above[0])
    return below, above, is_far, np.copysign(pick(is_far, _log_of_size(z) + math.log(2), near), y)


def arcsin(z: Pair) -> Pair:
    below, above, is_far, imag = _arc_terms(z)
    cosine = pick(is_far, abs(z[1]), below[0] * above[0] - below[1] * above[1])
    return pick(z[0] == 0, z[0], np.arctan2(z[0], cosine)), imag


def arccos(z: Pair) -> Pair:
    """Kahan (1987), CACOS."""
    below, above, is_far, imag = _arc_terms(z)
    angle = np.arctan2(*pick_pair(is_far, (abs(z[1]), z[0]), (below[0], above[0])))
    return pick(z[0] == 0, np.pi / 2, pick(is_far, angle, 2 * angle)), -imag


def arccosh(z: Pair) -> Pair:
    real, imag = arccos(z)
    return abs(imag), np.copysign(real, z[1])


def arctanh(z: Pair) -> Pair:
    """Half the logarithm of (1 + z) / (1 - z)."""
    x, y = abs(z[0]), z[1]
    gap = (1 - x) * (1 - x) + y * y
    real = pick(gap < 1e-300, 0.5 * (math.log(2) - np.log(abs(y))), 0.25 * np.log1p(4 * x / gap))
    imag = 0.5 * np.arctan2(2 * y, (1 - x) * (1 + x) - y * y)
    size = np.hypot(0.5 * x, 0.5 * y)
    far = 0.25 * x / size / size, pick(np.isnan(y), y, np.copysign(np.pi / 2, y))
    real, imag = pick_pair(size > _FAR, far, (real, imag))
    return np.copysign(pick((x == 0) | (size == np.inf), ZERO, real), z[0]), imag


def _turned(formula: Callable[[Pair], Pair]) -> Callable[[Pair], Pair]:
    """f(iz) / i, which for these odd functions is f with the parts swapped before and after."""
    return lambda z: formula((z[1], z[0]))[::-1]


ELEMENTARY: dict[str, Callable[[Pair], Pair]] = {
    "exp": exp,
    "log": log,
    "log10": log_to(10),
    "sqrt": sqrt,
    "sinh": sinh,
    "cosh": cosh,
    "tanh": tanh,
    "sin": _turned(sinh),
    "cos": lambda z: cosh((-z[1], z[0])),
    "tan": _turned(tanh),
    "arcsin": arcsin,
    "arccos": arccos,
    "arctan": _turned(arctanh),
    "arcsinh": _turned(arcsin),
    "arccosh": arccosh,
    "arctanh": arctanh,
}
"""Those that both NumPy and cmath have, by NumPy's names."""
