"""The ufuncs of NumPy and scipy.special, in terms of the core's operations."""

from __future__ import annotations

import functools
import math

import numpy as np

from .complex_parts import from_parts, parts_of
from .symbols import (
    FLOAT,
    TRUTH,
    UFUNCS,
    Scalar,
    dtype_of,
    elementwise,
    is_complex,
    is_live,
    is_truth,
)
from .trace import CODES, Rule, Untraceable, Value

_LARGEST_MULTIPLIED_POWER = 16


def where(condition: Value, a: Value, b: Value) -> Value:
    condition = np.not_equal(condition, 0) if is_complex(condition) else condition
    dtype = np.promote_types(dtype_of(a), dtype_of(b))
    if dtype.kind == "c":
        parts = zip(parts_of(a), parts_of(b), strict=True)
        return from_parts(*(elementwise("where", condition, *part) for part in parts))
    return elementwise("where", condition, a, b, dtype=dtype)


def _keeping_truth(name: str, of_truths: str) -> Rule:
    """Among truth values, NumPy's + is "or" and its * is "and"."""

    def rule(a: Value, b: Value) -> Value:
        truth = is_truth(a) and is_truth(b)
        return elementwise(of_truths if truth else name, a, b, dtype=TRUTH if truth else FLOAT)

    return rule


def _comparison(name: str, swapped: bool = False) -> Rule:
    return lambda a, b: elementwise(name, *((b, a) if swapped else (a, b)), dtype=TRUTH)


def _logical(name: str) -> Rule:
    def rule(*operands: Value) -> Value:
        truths = (a if is_truth(a) else np.not_equal(a, 0) for a in operands)
        return elementwise(name, *truths, dtype=TRUTH)

    return rule


def _bitwise(logical: str) -> Rule:
    def rule(*operands: Value) -> Value:
        if not all(map(is_truth, operands)):
            raise Untraceable("it takes bits of a value that depends on x")
        return UFUNCS[logical](*operands)

    return rule


def _power(base: Value, exponent: Value) -> Value:
    if is_live(exponent) or np.ndim(exponent) > 0:
        return elementwise("power", base, exponent)
    if exponent == 0.5:
        root = np.sqrt(base)  # which NumPy takes too, though only of an array
        return (
            where(UFUNCS["equal"](base, -np.inf), np.inf, root)
            if isinstance(base, Scalar)
            else root
        )
    if not (0 < abs(exponent) <= _LARGEST_MULTIPLIED_POWER and exponent == int(exponent)):
        return elementwise("power", base, exponent)
    product = base if abs(exponent) > 1 else elementwise("positive", base)
    for bit in bin(abs(int(exponent)))[3:]:
        product = elementwise("multiply", product, product)
        product = elementwise("multiply", product, base) if bit == "1" else product
    return product if exponent > 0 else 1 / product


def _remainder(a: Value, b: Value) -> Value:
    """With the sign of b."""
    rest = np.fmod(a, b)
    return where(rest == 0, np.copysign(0.0, b), where((rest < 0) != np.less(b, 0), rest + b, rest))


def _floor_divide(a: Value, b: Value) -> Value:
    rest = np.fmod(a, b)
    quotient = (a - rest) / b - ((rest != 0) & ((rest < 0) != np.less(b, 0)))
    below = np.floor(quotient)
    whole = where(
        quotient == 0, np.copysign(0.0, np.divide(a, b)), below + (quotient - below > 0.5)
    )
    return where(np.equal(b, 0), np.divide(a, b), whole)


def _logaddexp(a: Value, b: Value) -> Value:
    difference = np.subtract(a, b)
    ordinary = np.maximum(a, b) + np.log1p(np.exp(-abs(difference)))
    return where(np.equal(a, b), a + math.log(2), ordinary)  # which holds for infinities too


def _ignoring_nan(choose: Rule) -> Rule:
    return lambda a, b: where(np.isnan(a), b, where(np.isnan(b), a, choose(a, b)))


def _zero_times(function: Rule) -> Rule:
    return lambda a, b: where(np.equal(a, 0) & ~np.isnan(b), 0.0, a * function(b))


UFUNCS.update({name: functools.partial(elementwise, name) for name in CODES if name != "where"})
UFUNCS.update(
    add=_keeping_truth("add", "maximum"),
    multiply=_keeping_truth("multiply", "multiply"),
    minimum=_keeping_truth("minimum", "minimum"),
    maximum=_keeping_truth("maximum", "maximum"),
    less=_comparison("less"),
    less_equal=_comparison("less_equal"),
    greater=_comparison("less", swapped=True),
    greater_equal=_comparison("less_equal", swapped=True),
    equal=_comparison("equal"),
    not_equal=_comparison("not_equal"),
    logical_and=_logical("multiply"),
    logical_or=_logical("maximum"),
    logical_xor=_logical("not_equal"),
    logical_not=lambda a: a == 0,
    bitwise_and=_bitwise("logical_and"),
    bitwise_or=_bitwise("logical_or"),
    bitwise_xor=_bitwise("logical_xor"),
    invert=_bitwise("logical_not"),
    power=_power,
    float_power=_power,
    exp2=lambda a: _power(2.0, a),
    exp10=lambda a: _power(10.0, a),
    square=lambda a: elementwise("multiply", a, a),
    reciprocal=lambda a: 1 / a,
    fabs=UFUNCS["absolute"],
    conjugate=UFUNCS["positive"],
    ceil=lambda a: -np.floor(-a),
    trunc=lambda a: np.copysign(np.floor(abs(a)), a),
    sign=lambda a: where(a > 0, 1.0, where(a < 0, -1.0, a + 0.0)),
    heaviside=lambda a, b: where(np.equal(a, 0), b, np.maximum(np.sign(a), 0.0)),
    remainder=_remainder,
    floor_divide=_floor_divide,
    fmin=_ignoring_nan(np.minimum),
    fmax=_ignoring_nan(np.maximum),
    isnan=lambda a: a != a,
    isinf=lambda a: abs(a) == np.inf,
    isfinite=lambda a: abs(a) < np.inf,
    signbit=lambda a: np.copysign(1.0, a) < 0,
    deg2rad=lambda a: a * (np.pi / 180),
    radians=lambda a: a * (np.pi / 180),
    rad2deg=lambda a: a * (180 / np.pi),
    degrees=lambda a: a * (180 / np.pi),
    logaddexp=_logaddexp,
    expit=lambda a: 1 / (1 + np.exp(-a)),
    log_expit=lambda a: -_logaddexp(0.0, -a),
    logit=lambda a: where(abs(a - 0.5) < 0.2, 2 * np.arctanh(2 * a - 1), np.log(a / (1 - a))),
    ndtr=lambda a: 0.5 * elementwise("erfc", a * -math.sqrt(0.5)),
    xlogy=_zero_times(np.log),
    xlog1py=_zero_times(np.log1p),
)
