"""Sums, products and quotients of complex numbers that are given as pairs of parts.

They take NumPy's steps, so that infinities and the signs of zeros, which choose the side of a
branch cut, come out the same. Only steps that change no value are left out.
"""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np

from .complex_parts import from_parts, parts_of
from .symbols import Array, Symbolic, as_array, trace_in
from .trace import Rule, Value
from .ufuncs import where

Pair: TypeAlias = tuple[Value, Value]
"""Each part is a symbol or plain. The imaginary part None is absent, which is not quite 0."""

ZERO, ONE = np.float64(0), np.float64(1)


def pair_of(z: Value) -> Pair:
    """A part that is the same throughout an array is one number, and is computed with once."""
    real, imag = parts_of(z)
    return _compact(real), _compact(imag)


def _compact(part: Value) -> Value:
    if part.ndim == 0 or part.size == 0:
        return part
    bits = part.ids if isinstance(part, Array) else part.view(np.int64)
    return part[(0,) * part.ndim] if (bits == bits.flat[0]).all() else part


def on_pairs(formula: Rule) -> Rule:
    """The rule for a formula that gives a pair or one real value, element by element."""

    def rule(*operands: Value) -> Value:
        arrays = [z if isinstance(z, Symbolic) else as_array(z) for z in operands]
        result = formula(*map(pair_of, arrays))
        if trace := trace_in(arrays):
            trace.has_single_precision |= any(z.dtype.char in "efF" for z in arrays)
        shape = np.broadcast_shapes(*{z.shape for z in arrays})
        if type(result) is tuple:
            return from_parts(*(spread(part, shape) for part in result))
        return spread(result, shape)

    return rule


def spread(part: Value, shape: tuple[int, ...]) -> Value:
    if getattr(part, "shape", ()) == shape:
        return part
    if isinstance(part, Symbolic):
        return Array(part.trace, np.full(shape, part.ids), part.dtype)
    return np.full(shape, part)


def is_exactly(part: Value, number: float) -> bool:
    """Whether it is this constant, in its sign too."""
    if not isinstance(part, float):
        return False
    return part == number and math.copysign(1, part) == math.copysign(1, number)


def pick(condition: Value, a: Value, b: Value) -> Value:
    """`where`, which costs nothing if the condition is the same everywhere."""
    if isinstance(condition, Symbolic):
        return where(condition, a, b)
    if np.all(condition) or not np.any(condition):
        chosen = a if np.all(condition) else b
        return np.float64(chosen) if type(chosen) is float else chosen
    return where(condition, a, b) if trace_in((a, b)) else np.where(condition, a, b)


def pick_pair(condition: Value, a: Pair, b: Pair) -> Pair:
    return pick(condition, a[0], b[0]), pick(condition, a[1], b[1])


def both(a: Value, b: Value) -> Value:
    """`a & b`, which is a constant if one of them is false everywhere."""
    is_never = any(not isinstance(side, Symbolic) and not np.any(side) for side in (a, b))
    return np.False_ if is_never else a & b


def is_zero(z: Pair) -> Value:
    return z[0] == 0 if z[1] is None else both(z[0] == 0, z[1] == 0)


def times(a: Value, b: Value) -> Value:
    if a is None or b is None:
        return None
    a, b = (b, a) if isinstance(a, float) else (a, b)
    product = a if is_exactly(b, 1) else a * b
    return _compact(product) if isinstance(product, np.ndarray) else product


def plus(a: Value, b: Value) -> Value:
    a, b = (b, a) if a is None or (isinstance(a, float) and b is not None) else (a, b)
    return a if b is None or is_exactly(b, -0.0) else a + b


def minus(a: Value, b: Value) -> Value:
    if b is None or is_exactly(b, 0.0):
        return a
    return -b if a is None else a - b


def add(a: Pair, b: Pair) -> Pair:
    return plus(a[0], b[0]), plus(a[1], b[1])


def subtract(a: Pair, b: Pair) -> Pair:
    return minus(a[0], b[0]), minus(a[1], b[1])


def multiply(a: Pair, b: Pair) -> Pair:
    return minus(times(a[0], b[0]), times(a[1], b[1])), plus(times(a[0], b[1]), times(a[1], b[0]))


def quotient_terms(a: Pair, b: Pair) -> tuple[Value, Value, Value]:
    """The two numerators of a / b and their denominator, scaled so that no square overflows.

    Smith (1962), Algorithm 116.
    """
    is_flat = np.True_ if is_exactly(b[1], 0.0) else abs(b[1]) <= abs(b[0])
    large, small = pick_pair(is_flat, b, (b[1], b[0]))
    ratio = small / large
    cosine, sine = pick_pair(is_flat, (ONE, ratio), (ratio, ONE))
    real = plus(times(a[0], cosine), times(a[1], sine))
    imag = minus(times(a[1], cosine), times(a[0], sine))
    return real, imag, plus(large, times(small, ratio))


def divide(a: Pair, b: Pair) -> Pair:
    real, imag, denominator = quotient_terms(a, b)
    scale, by_zero = 1 / denominator, is_zero(b)
    return pick_pair(by_zero, (a[0] * np.inf, a[1] * np.inf), (real * scale, imag * scale))


def reciprocal(z: Pair) -> Pair:
    real, imag, denominator = quotient_terms((ONE, None), z)
    return real / denominator, imag / denominator


def whole_power(z: Pair, count: Value) -> Pair:
    """By repeated squaring, from 1. `count` is a plain array of integers from 0 on."""
    product: Pair = ONE, ZERO
    for bit in range(int(np.max(count, initial=0)).bit_length()):
        z = multiply(z, z) if bit else z
        if np.any(is_set := (count >> bit) % 2 == 1):
            product = pick_pair(is_set, multiply(product, z), product)
    return product


def are_whole(exponent: Pair, most: int) -> bool:
    if trace_in(exponent):
        return False
    real, imag = exponent
    return bool(np.all((imag == 0) & (abs(real) <= most) & (real == np.rint(real))))


def equal(a: Pair, b: Pair) -> Value:
    return both(a[0] == b[0], a[1] == b[1])


def is_nan(z: Pair) -> Value:
    return np.isnan(z[0]) | np.isnan(z[1])


def is_infinite(z: Pair) -> Value:
    return np.isinf(z[0]) | np.isinf(z[1])


def is_finite(z: Pair) -> Value:
    return (z[0] - z[0]) + (z[1] - z[1]) == 0
