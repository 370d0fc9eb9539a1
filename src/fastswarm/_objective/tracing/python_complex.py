"""Python's own complex numbers, whose division and powers raise where NumPy's do not."""

from __future__ import annotations

import sys

import numpy as np

from . import complex_arithmetic as pairs
from .complex_arithmetic import ONE, ZERO, Pair, both, is_finite, is_infinite, is_zero, pick_pair
from .complex_parts import from_parts, parts_of
from .dispatch import call_ufunc
from .python_numbers import Complex, Number, chosen, in_python, where_python
from .symbols import COMPLEX_RULES, FLOAT, Scalar, Symbolic, is_complex, raise_where, symbolic
from .trace import Rule, Untraceable, Value

_KEEPS_REALS = sys.version_info >= (3, 14)
"""Whether a real operand is left as it is, and not given the imaginary part 0."""


def quotient(a: Pair, b: Pair, when: Value, kind: type[Exception] = ZeroDivisionError) -> Pair:
    raise_where(both(is_zero(b), when), kind)
    real, imag, denominator = (*a, b[0]) if b[1] is None else pairs.quotient_terms(a, b)
    return real / denominator, imag / denominator


def _power(a: Pair, b: Pair, when: Value) -> Pair:
    if pairs.are_whole(b, 100):
        result = pairs.whole_power(a, abs(b[0]).astype(int))
        result = quotient((ONE, ZERO), result, when) if b[0] < 0 else result
    else:
        size, angle = np.hypot(*a), np.arctan2(a[1], a[0])
        length, phase = np.power(size, b[0]), angle * b[0]
        turning = length / np.exp(angle * b[1]), phase + b[1] * np.log(size)
        length, phase = pick_pair(b[1] != 0, turning, (length, phase))
        has_no_value = pairs.pick(is_zero(a), (b[1] != 0) | (b[0] < 0), np.isinf(phase))
        raise_where(both(has_no_value, when), ZeroDivisionError)
        result = length * np.cos(phase), length * np.sin(phase)
        result = pick_pair(is_zero(b), (ONE, ZERO), pick_pair(is_zero(a), (ZERO, ZERO), result))
    raise_where(both(is_infinite(result), when), OverflowError)
    return result


def size_of(z: Pair, when: Value = True) -> Value:
    size = np.hypot(*z)
    raise_where(both(both(is_finite(z), size == np.inf), when), OverflowError)
    return size


_OPERATORS: dict[np.ufunc, tuple[str, Rule]] = {
    np.add: ("add", lambda a, b, _: pairs.add(a, b)),
    np.subtract: ("sub", lambda a, b, _: pairs.subtract(a, b)),
    np.multiply: ("mul", lambda a, b, _: pairs.multiply(a, b)),
    np.divide: ("truediv", quotient),
    np.power: ("pow", _power),
    np.equal: ("eq", lambda a, b, _: pairs.equal(a, b)),
    np.not_equal: ("ne", lambda a, b, _: ~pairs.equal(a, b)),
}


def _as_truth(when: Value) -> Value:
    return symbolic(when) != 0 if isinstance(when, Symbolic) else np.bool_(when)


def _as_python(value: Value, when: Value) -> Value:
    """Python's number where `when` holds, and NumPy's elsewhere."""
    if isinstance(when, Symbolic):
        return chosen(_as_truth(when), in_python(value), value)
    return in_python(value)


def _operate(ufunc: np.ufunc, a: Value, b: Value) -> Value:
    """An operator of which an operand is Python's complex number."""
    # NumPy's float is one of Python's too, so a complex number on its left does not ask it.
    is_float = isinstance(b, float) or (isinstance(b, Scalar) and b.dtype is FLOAT)
    first, second = where_python(a), is_float or where_python(b)
    if first is False or second is False or ufunc not in _OPERATORS:
        return call_ufunc(ufunc, "__call__", (a, b), {})
    if first is True or second is True:
        when = _as_truth(second if first is True else first)
    else:
        when = _as_truth(first) & _as_truth(second)
    operands = [parts_of(a), parts_of(b)]
    if _KEEPS_REALS and ufunc in (np.add, np.subtract, np.multiply, np.divide):
        operands = [parts_of(z) if is_complex(z) else (parts_of(z)[0], None) for z in (a, b)]
    result = _OPERATORS[ufunc][1](*operands, when)
    result = in_python(from_parts(*result) if type(result) is tuple else result)
    if not isinstance(when, Symbolic):
        return result
    return chosen(when, result, call_ufunc(ufunc, "__call__", (a, b), {}))


def make_complex(real: Value = 0.0, imag: Value = None) -> Value:
    """`complex(real, imag)`."""
    for part in (real, imag):
        if part is not None and not isinstance(part, Scalar | int | float | complex | np.number):
            raise Untraceable("it calls complex on what is not a number")
    x, y = parts_of(real)
    if imag is not None:
        u, v = parts_of(imag)
        x, y = x - v if is_complex(imag) else x, u + y if is_complex(real) else u
    return in_python(from_parts(x, y))


def _operator(ufunc: np.ufunc, reflected: bool) -> Rule:
    return lambda z, other: _operate(ufunc, other, z) if reflected else _operate(ufunc, z, other)


def _add_members() -> None:
    members: dict[str, object] = {
        "real": property(lambda z: _as_python(parts_of(z)[0], z.when)),
        "imag": property(lambda z: _as_python(parts_of(z)[1], z.when)),
        "conjugate": lambda z: _as_python(np.conjugate(z), z.when),
        "__neg__": lambda z: _as_python(np.negative(z), z.when),
        "__pos__": lambda z: z,
        "__abs__": lambda z: _as_python(size_of(parts_of(z), _as_truth(z.when)), z.when),
    }
    refused = "floordiv rfloordiv mod rmod and rand or ror xor rxor lt le gt ge invert"
    for name in refused.split():  # by the rules for NumPy's complex numbers
        members[f"__{name}__"] = getattr(Scalar, f"__{name}__")
    for ufunc, (name, _) in _OPERATORS.items():
        members[f"__{name}__"] = _operator(ufunc, False)
        if name not in ("eq", "ne"):
            members[f"__r{name}__"] = _operator(ufunc, True)
    for name, member in members.items():
        setattr(Complex, name, member)
    Number.imag = property(lambda number: 0.0 if number.dtype is FLOAT else 0)  # type: ignore[attr-defined]


_add_members()
COMPLEX_RULES[complex] = _operate
