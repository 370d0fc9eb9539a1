"""NumPy's functions of complex numbers that go element by element."""

from __future__ import annotations

import math

import numpy as np

from .. import complex_arithmetic as pairs
from ..complex_arithmetic import ONE, ZERO, Pair, is_zero, on_pairs, pick_pair
from ..complex_elementary import ELEMENTARY, exp, log_to, power, sqrt
from ..complex_parts import from_parts, parts_of
from ..symbols import (
    COMPLEX_RULES,
    FUNCTIONS,
    REARRANGEMENTS,
    STAND_INS,
    Array,
    Scalar,
    as_array,
    is_complex,
    trace_in,
)
from ..trace import Rule, Trace, Untraceable, Value


def _square(z: Pair) -> Pair:
    product = z[0] * z[1]
    return z[0] * z[0] - z[1] * z[1], product + product


def _power(base: Value, exponent: Value) -> Value:
    """For three exponents, `**` of an array takes a shorter way."""
    if (
        isinstance(base, Array)
        and type(exponent) in _SHORTER
        and exponent in _SHORTER[type(exponent)]
    ):
        return on_pairs(_SHORTER[type(exponent)][exponent])(base)
    return on_pairs(power)(base, exponent)


def _sign(z: Pair) -> Pair:
    size = np.hypot(*z)
    ordinary = pick_pair(size == 0, (ZERO, ZERO), (z[0] / size, z[1] / size))
    across, upward = (np.copysign(ONE, z[0]), ZERO), (ZERO, np.copysign(ONE, z[1]))
    infinite = pick_pair(
        np.isinf(z[0]), pick_pair(np.isinf(z[1]), (np.nan, np.nan), across), upward
    )
    return pick_pair(size == np.inf, infinite, ordinary)


def _expm1(z: Pair) -> Pair:
    x, y = z
    sine = np.sin(y / 2)
    return np.expm1(x) * np.cos(y) - 2 * sine * sine, np.exp(x) * np.sin(y)


def _angle(z: Value, deg: bool = False) -> Value:
    angle = on_pairs(lambda z: np.arctan2(z[1], z[0]))(z)
    return angle * (180 / np.pi) if deg else angle


def _unwrap(p: Value, discont: Value = None, axis: int = -1, *, period: Value = 2 * np.pi) -> Value:
    p = np.swapaxes(as_array(p), axis, -1)
    if p.dtype.kind != "f" or trace_in([discont, period]):
        raise Untraceable("it calls unwrap in a way for which there is no rule")
    half, steps = period / 2, np.diff(p)
    reduced = (steps + half) % period - half
    reduced = np.where((reduced == -half) & (steps > 0), half, reduced)
    jumps = np.where(abs(steps) < (half if discont is None else discont), 0.0, reduced - steps)
    rest = p[..., 1:] + np.cumsum(jumps, -1) if jumps.size else p[..., 1:]
    return np.swapaxes(np.concatenate([p[..., :1], rest], -1), axis, -1)


def _part(name: str) -> Rule:
    def rule(val: Value) -> Value:
        return getattr(val if isinstance(val, Scalar | Array) else as_array(val), name)

    return rule


def _of_views(value: Value, _trace: Trace) -> object:
    """These two give a view even of an Array that holds constants only."""
    if value is not np.real and value is not np.imag:
        return None
    return lambda val: REARRANGEMENTS[value](val) if trace_in(val) else value(val)


def _part_by_part(func: Rule) -> Rule:
    def rule(z: Value, *args: Value, **keywords: Value) -> Value:
        if is_complex([args, *keywords.values()]):
            raise Untraceable(f"it calls {func.__name__} with a complex setting")
        return from_parts(*(func(part, *args, **keywords) for part in parts_of(z)))

    return rule


_SHORTER: dict[type, dict[float, Rule]] = {
    int: {2: _square, -1: pairs.reciprocal},
    float: {0.5: sqrt},
}
_FORMULAS: dict[str, Rule] = {
    **ELEMENTARY,
    "add": pairs.add,
    "subtract": pairs.subtract,
    "multiply": pairs.multiply,
    "divide": pairs.divide,
    "reciprocal": pairs.reciprocal,
    "square": _square,
    "float_power": power,
    "positive": lambda z: z,
    "negative": lambda z: (-z[0], -z[1]),
    "conjugate": lambda z: (z[0], -z[1]),
    "absolute": lambda z: np.hypot(*z),
    "sign": _sign,
    "rint": lambda z: (np.rint(z[0]), np.rint(z[1])),
    "exp2": lambda z: exp((z[0] * math.log(2), z[1] * math.log(2))),
    "expm1": _expm1,
    "log2": log_to(2),
    "equal": pairs.equal,
    "not_equal": lambda a, b: ~pairs.equal(a, b),
    "logical_not": is_zero,
    "isnan": pairs.is_nan,
    "isinf": pairs.is_infinite,
    "isfinite": pairs.is_finite,
}
_OF_ANY_NUMBERS: dict[object, Rule] = {
    np.angle: _angle,
    np.iscomplex: lambda x: parts_of(x)[1] != 0,
    np.isreal: lambda x: parts_of(x)[1] == 0,
    # NumPy's is real if no number is negative, but a type cannot depend on x.
    np.emath.sqrt: lambda x: on_pairs(sqrt)(x),
}
COMPLEX_RULES.update({name: on_pairs(formula) for name, formula in _FORMULAS.items()})
COMPLEX_RULES.update({func: _part_by_part(func) for func in (np.round, np.around, np.nan_to_num)})
for _name in ("log", "log2", "log10", "arcsin", "arccos", "arctanh"):
    COMPLEX_RULES[getattr(np.emath, _name)] = COMPLEX_RULES[_name]
COMPLEX_RULES.update({**_OF_ANY_NUMBERS, "power": _power})
FUNCTIONS.update(_OF_ANY_NUMBERS | {np.unwrap: _unwrap})
REARRANGEMENTS.update(
    {
        np.real: _part("real"),
        np.imag: _part("imag"),
        np.iscomplexobj: lambda x: is_complex(x),
        np.isrealobj: lambda x: not is_complex(x),
    }
)
STAND_INS.append(_of_views)
