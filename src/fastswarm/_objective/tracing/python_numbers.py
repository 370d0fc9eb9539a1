"""Python's own numbers, and `math`.

Unlike NumPy's, their truth values count as 0 and 1, and they raise where there is no result.
"""

from __future__ import annotations

import contextvars
import functools
import math
import operator
import weakref
from collections.abc import Callable, Iterable
from typing import NoReturn

import numpy as np

from .symbols import (
    COMPLEX,
    FLOAT,
    FUNCTIONS,
    INTEGER,
    PYTHON_TYPES,
    TRUTH,
    UFUNCS,
    DType,
    Scalar,
    Symbolic,
    as_array,
    as_float,
    concrete,
    dtype_of,
    elementwise,
    is_live,
    raise_where,
    require_all_digits,
    symbolic,
)
from .trace import CODES, NeedsOptions, Rule, Storage, Trace, Untraceable, Value
from .ufuncs import where

ASSUMED: contextvars.ContextVar[Callable[[Value], bool | None] | None] = contextvars.ContextVar(
    "assumed", default=None
)
"""Asked before numbers of two types become one: the way to take instead, or None to go on."""
_WITH_WHOLE_POWERS: weakref.WeakSet[Trace] = weakref.WeakSet()
"""In these a float may stand for an int, as it does for `2**n`."""
_MOST_EXACT_DECIMALS = 22


class Number(Scalar):
    """A float, an int or a bool."""

    __slots__ = ("choices", "when")

    def __init__(
        self,
        trace: Trace,
        id_: int,
        dtype: DType = FLOAT,
        when: Value = True,
        choices: frozenset[int] | None = None,
    ) -> None:
        if id_ > trace.last_id:
            trace.too_long()
        self.trace, self.id, self.dtype = trace, id_, dtype
        self.when = when
        """Where it is Python's. What `max(0.0, x[0])` gives is NumPy's elsewhere."""
        self.choices = choices
        """Those that it depends on, if it depends on nothing else."""

    def sample(self) -> object:
        return self.dtype.type(1).item()

    def _refuse(self, reason: str, storage: Storage | None = None) -> NoReturn:
        raise NeedsOptions(self.choices) if self.choices else Untraceable(reason, storage)

    def __neg__(self: Value) -> Value:
        return self * -1 if self.dtype is FLOAT else 0 - self

    def __pos__(self: Value) -> Value:
        return self * 1

    def __abs__(self) -> Value:
        dtype = FLOAT if self.dtype is FLOAT else INTEGER
        return Number(self.trace, _size(self).id, dtype, self.when, self.choices)

    def __invert__(self: Value) -> Value:
        if self.dtype is FLOAT:
            raise TypeError("bad operand type for unary ~: 'float'")
        inverted = -1 - self
        return _or_numpys(inverted, self.when, lambda: np.invert(symbolic(self)))


class Complex(Number):
    """python_complex.py adds its operators."""

    __slots__ = ()


def in_python(value: Value, dtype: DType | None = None) -> Value:
    """The same number, as Python's."""
    if not isinstance(value, Scalar):
        return value.item() if isinstance(value, np.generic) else value
    if value.dtype is COMPLEX:
        if dtype not in (None, COMPLEX):
            raise Untraceable("it converts a complex number to a real one")
        return Complex(value.trace, value.id, COMPLEX)
    if dtype is None:
        dtype = {"f": FLOAT, "b": TRUTH}.get(value.dtype.kind, INTEGER)
    value.trace.has_python_truths |= dtype is TRUTH
    return Number(value.trace, value.id, dtype, True, _choices_of(value))


def _choices_of(value: Scalar) -> frozenset[int] | None:
    return value.choices if type(value) is Number else None


def where_python(value: object) -> Value:
    return value.when if isinstance(value, Number) else type(value) in (*PYTHON_TYPES, complex)


def chosen_float(trace: Trace, truth: int, a: Value, b: Value) -> Scalar | None:
    """Loops with branches spend their time here. None unless the result is a float."""
    ids, whens, ints = [], [], 0
    for value in (a, b):
        kind = type(value)
        if (kind is Scalar or kind is Number) and value.dtype is FLOAT:
            when = kind is Number and value.when
            ids.append(value.id)
        elif kind is float or kind is np.float64 or kind is int:
            when = kind is not np.float64
            ids.append(trace.number(float(value)))
        else:
            return None
        ints += kind is int
        whens.append(trace.one if when is True else trace.zero if when is False else when.id)
    if ints and (ints == 2 or ASSUMED.get()):
        return None
    id_, when_id = trace.select(truth, *ids), trace.select(truth, *whens)
    if id_ < 0:
        id_ = trace.apply(CODES["positive"], id_, id_)
    if when_id == trace.zero:
        return Scalar(trace, id_)
    return Number(trace, id_, FLOAT, when_id == trace.one or Scalar(trace, when_id, TRUTH))


def chosen(condition: Value, a: Value, b: Value) -> Value:
    """`a if condition else b`."""
    if (
        isinstance(condition, Scalar)
        and (quick := chosen_float(condition.trace, condition.id, a, b)) is not None
    ):
        return quick
    if not is_live(condition):
        return a if condition else b
    if (
        (ask := ASSUMED.get())
        and dtype_of(a) != dtype_of(b)
        and (way := ask(condition)) is not None
    ):
        return a if way else b
    value, first, second = where(condition, a, b), where_python(a), where_python(b)
    if not isinstance(value, Scalar) or (first is False and second is False):
        return value
    result = in_python(value)
    if isinstance(first, bool) and isinstance(second, bool):
        result.when = (first and second) or _apply("equal", condition, first)
    else:
        result.when = elementwise("where", condition, first, second)
    return result


def _size(value: Scalar) -> Value:
    return _apply("absolute", value, value)


def _apply(name: str, a: Value, b: Value) -> Value:
    """One of the core's operations on single numbers, without the cost of broadcasting."""
    if not (isinstance(a, Scalar) or isinstance(b, Scalar)):
        return getattr(np, name)(a, b)
    trace = a.trace if isinstance(a, Scalar) else b.trace
    first = a.id if isinstance(a, Scalar) else trace.number(float(a))
    second = b.id if isinstance(b, Scalar) else trace.number(float(b))
    return Scalar(trace, trace.apply(CODES[name], first, second))


def _raise_if(condition: Value, kind: type[Exception] | None, when: Value = True) -> None:
    """Without a `kind`, Python goes on with a number that the symbol cannot stand for."""
    condition = condition if when is True else _apply("multiply", condition, when)
    condition.trace.raises_if(condition.id, kind)


def _if_finite(operands: Iterable[Value], value: Value) -> Value:
    """NaN unless the operands are finite. The core takes one step for each."""
    for operand in operands:
        if isinstance(operand, Scalar) or not math.isfinite(operand):
            value = _apply("add", _apply("subtract", operand, operand), value)
    return value


def _are_finite(*operands: Value) -> Value:
    return _apply("equal", _if_finite(operands, 0.0), 0)


def _is_infinite(value: Value) -> Value:
    return _apply("equal", _size(value), math.inf)


def _is_nan(value: Value) -> Value:
    return _apply("not_equal", value, value)


def _is_lost(result: Value, *operands: Value) -> Value:
    """Whether finite operands have given a result that is not finite."""
    return _apply("less", _are_finite(result), _are_finite(*operands))


def _or_numpys(result: Value, when: Value, numpys: Callable[[], Value]) -> Value:
    if when is True:
        return result
    return Number(result.trace, where(when, result, numpys()).id, result.dtype, when)


def _divided(rule: Rule) -> Rule:
    def divide(a: Value, b: Value, when: Value) -> Value:
        if isinstance(b, Scalar):
            _raise_if(_apply("equal", b, 0), ZeroDivisionError, when)
        elif b == 0:
            raise ZeroDivisionError("division by zero")
        return rule(a, b)

    return divide


def _power(a: Value, b: Value, when: Value = True, of_math: bool = False) -> Value:
    """`**` gives a complex number where `math.pow` raises."""
    if_negative, if_zero = (ValueError, ValueError) if of_math else (None, ZeroDivisionError)
    result = a * a if type(b) is int and b == 2 else UFUNCS["power"](a, b)
    if isinstance(b, Scalar) or not math.isfinite(b):
        is_lost = _is_lost(result, a, b)
        _raise_if(_apply("multiply", is_lost, _apply("equal", a, 0)), if_zero, when)
        _raise_if(_apply("multiply", is_lost, _is_nan(result)), if_negative, when)
        _raise_if(is_lost, OverflowError, when)
        return result
    if b != int(b):
        _raise_if(_apply("less", _if_finite([a], a), 0), if_negative, when)
    if b < 0:
        _raise_if(_apply("equal", a, 0), if_zero, when)
    # What is Python's only at some places is a constant there, which does not overflow.
    if b < 0 or (b > 1 and when is True):
        size = _size(result) if b % 2 == 1 else result
        _raise_if(_apply("equal", _if_finite([a], size), math.inf), OverflowError, when)
    return result


def _plainly(name: str, swapped: bool = False) -> Rule:
    return lambda a, b, _when: _apply(name, b, a) if swapped else _apply(name, a, b)


_QUICK = {"add": "add", "sub": "subtract", "mul": "multiply"}
_ARITHMETIC: dict[str, Rule] = {
    **{name: _plainly(operation) for name, operation in _QUICK.items()},
    "truediv": _divided(functools.partial(_apply, "divide")),
    "floordiv": _divided(UFUNCS["floor_divide"]),
    "mod": _divided(UFUNCS["remainder"]),
    "pow": _power,
}
_TRUTHS: dict[str, Rule] = {
    "lt": _plainly("less"),
    "le": _plainly("less_equal"),
    "gt": _plainly("less", swapped=True),
    "ge": _plainly("less_equal", swapped=True),
    "eq": _plainly("equal"),
    "ne": _plainly("not_equal"),
}
_OF_TRUTHS = {"and": _plainly("multiply"), "or": _plainly("maximum"), "xor": _plainly("not_equal")}


def _operator(name: str, rule: Rule, reflected: bool = False) -> Rule:
    numpys = getattr(Scalar, f"__r{name}__" if reflected else f"__{name}__")
    is_arithmetic, needs_truths = name in _ARITHMETIC, name in _OF_TRUTHS
    needs_digits = name in ("floordiv", "mod")

    def operate(self: Number, other: Value) -> Value:
        trace, when, choices = self.trace, self.when, self.choices
        if type(other) is Number and other.trace is trace:
            kind, operand = other.dtype, Scalar(trace, other.id)
            choices = choices and other.choices and choices | other.choices
            if other.when is not True:
                when = other.when if when is True else _apply("multiply", when, other.when)
        elif type(other) in PYTHON_TYPES:
            kind, operand = PYTHON_TYPES[type(other)], other
        else:
            return numpys(self, other)
        are_truths = self.dtype is TRUTH and kind is TRUTH
        if needs_truths and not are_truths:
            self._refuse("it takes bits of a value that depends on x")
        own = Scalar(trace, self.id)
        a, b = (operand, own) if reflected else (own, operand)
        result = rule(a, b, when)
        if needs_digits and (
            (self.dtype is not FLOAT and kind is not FLOAT)
            or (trace in _WITH_WHOLE_POWERS and type(other) is not float)
        ):
            require_all_digits(a, b)
        dtype: DType
        if not is_arithmetic:
            dtype, trace.has_python_truths = TRUTH, True
        elif self.dtype is FLOAT or kind is FLOAT or name == "truediv":
            dtype = FLOAT
        elif name == "pow" and (isinstance(b, Scalar) or b < 0):
            dtype = FLOAT  # where the exponent is negative
            _WITH_WHOLE_POWERS.add(trace)
        else:
            dtype, result = INTEGER, result if name in ("add", "sub") else result + 0.0  # no -0
        number = Number(trace, result.id, dtype, when, choices)
        if are_truths and name == "add":
            return _or_numpys(number, when, lambda: _apply("maximum", a, b))
        return number

    if name not in _QUICK:
        return operate
    code = CODES[_QUICK[name]]

    def operate_on_floats(self: Number, other: Value) -> Value:
        """Loops over single numbers spend their time here."""
        trace, kind = self.trace, type(other)
        if self.dtype is not FLOAT or self.choices:
            return operate(self, other)
        when = self.when
        if kind is Number and other.trace is trace:
            theirs = other.id
            if other.when is not True:
                when = other.when if when is True else _apply("multiply", when, other.when)
        elif kind is float or kind is int:
            theirs = trace.number(float(other))
        else:
            return (operate if kind is bool else numpys)(self, other)
        first, second = (theirs, self.id) if reflected else (self.id, theirs)
        return Number(trace, trace.apply(code, first, second), FLOAT, when)

    return operate_on_floats


def whole(value: Value, rounding: np.ufunc = np.trunc) -> Value:
    """As `int` and `math.floor` give it."""
    if value.dtype is not FLOAT:
        return in_python(value, INTEGER)
    _raise_if(_is_nan(value), ValueError)
    _raise_if(_is_infinite(value), OverflowError)
    rounded = rounding(symbolic(value)) + 0.0
    return Number(value.trace, rounded.id, INTEGER, True, _choices_of(value))


def cast_items(items: Value, dtype: DType, when: Value = True) -> Value:
    """As NumPy converts single numbers one by one, which raises where `int` does."""
    if dtype.kind in "iu" and items.dtype.kind == "f":
        raise_where(np.isnan(items) & when, ValueError)
        raise_where((abs(items) >= 2.0 ** (8 * dtype.itemsize - 1)) & when, OverflowError)
    return items.astype(dtype)


def _halves(a: Value) -> tuple[Value, Value]:
    """Of 26 bits each, so that their products are exact."""
    spread = a * (2.0**27 + 1)
    high = spread - (spread - a)
    return high, a - high


def _lost_in_product(a: Value, b: float) -> Value:
    """What rounding takes from `a * b`: Dekker (1971), section 5."""
    (a1, a2), (b1, b2) = _halves(a), _halves(b)
    return a1 * b1 - a * b + a1 * b2 + a2 * b1 + a2 * b2


def _rounded_exactly(value: Value, digits: int) -> Value:
    """Python rounds the number's exact value, so a tie that scaling has made is none."""
    if abs(digits) > _MOST_EXACT_DECIMALS:
        raise Untraceable(f"it rounds to {digits} digits, for which there is no rule")
    scale = float(10 ** abs(digits))
    if digits > 0:
        scaled, lost = value * scale, _lost_in_product(value, scale)
    else:
        scaled = value / scale
        lost = value - scaled * scale - _lost_in_product(scaled, scale)
    nearest = np.rint(scaled)
    nearest = where(abs(scaled - nearest) == 0.5, np.rint(scaled + np.sign(lost) / 2), nearest)
    rounded = np.copysign(nearest / scale if digits > 0 else nearest * scale, value)
    return where(abs(scaled) < 2.0**53, rounded, value)


def _round(value: Value, digits: int | None) -> Value:
    if digits is None or value.dtype is COMPLEX:  # which `whole` refuses
        return whole(value, np.rint)
    digits = operator.index(digits)
    if type(value) is not Number:
        return np.round(value, digits)
    own = as_float(value)
    dtype: DType
    if value.dtype is not FLOAT:
        rounded, dtype = own if digits >= 0 else _rounded_exactly(own, digits) + 0.0, INTEGER
    else:
        rounded, dtype = _rounded_exactly(own, digits) if digits else np.rint(own), FLOAT
        if digits and value.when is not True:
            rounded = where(value.when, rounded, np.round(own, digits))
    return Number(value.trace, rounded.id, dtype, value.when, value.choices)


def one_number(value: Value) -> Value:
    """What `float` and `math` take for their argument, as one of NumPy's floats."""
    if not isinstance(value, Symbolic):
        return float(value)
    if isinstance(value, Scalar):
        return as_float(value)
    float(value.sample())  # raises if NumPy does
    return one_number(value.flat[0])


def _overflows(result: Value, a: Value) -> Value:
    return _apply("equal", _if_finite([a], result), math.inf)


_OUT_OF_DOMAIN: dict[str, Rule] = {
    "sqrt": lambda _, a: _apply("less", a, 0),
    **dict.fromkeys(("log", "log2", "log10"), lambda _, a: _apply("less_equal", a, 0)),
    "log1p": lambda _, a: _apply("less_equal", a, -1),
    **dict.fromkeys(("asin", "acos"), lambda _, a: _apply("less", 1, _size(a))),
    "acosh": lambda _, a: _apply("less", a, 1),
    "atanh": lambda _, a: _apply("less_equal", 1, _size(a)),
    **dict.fromkeys(("sin", "cos", "tan"), lambda _, a: _is_infinite(a)),
    "gamma": lambda _, a: (a <= 0) & (a == np.floor(a)),
    "lgamma": lambda _, a: (a <= 0) & (a == np.floor(a)) & (a > -math.inf),
    "fmod": lambda result, a, b: np.isnan(result) & ~np.isnan(a) & ~np.isnan(b),
}
_OUT_OF_RANGE: dict[str, Rule] = {
    **dict.fromkeys(("exp", "exp2", "expm1", "cosh"), _overflows),
    **dict.fromkeys(("sinh", "gamma", "lgamma"), _is_lost),
}
_NAMES_IN_NUMPY = {
    "asin": "arcsin", "acos": "arccos", "atan": "arctan", "atan2": "arctan2", "asinh": "arcsinh",
    "acosh": "arccosh", "atanh": "arctanh", "lgamma": "gammaln",
}  # fmt: skip


def _elementary(name: str, *args: Value) -> Value:
    operands = list(map(one_number, args))
    if not is_live(operands):
        return getattr(math, name)(*operands)
    result = UFUNCS[_NAMES_IN_NUMPY.get(name, name)](*operands)
    for tests, kind in ((_OUT_OF_DOMAIN, ValueError), (_OUT_OF_RANGE, OverflowError)):
        if name in tests:
            _raise_if(tests[name](result, *operands), kind)
    return in_python(result)


def _log(value: Value, *base: Value) -> Value:
    return _log(value) / _log(*base) if base else _elementary("log", value)


def _hypot(*sides: Value) -> Value:
    first, *others = map(one_number, sides)
    return in_python(functools.reduce(np.hypot, others, abs(first)))


def _rounding(ufunc: np.ufunc) -> Rule:
    return lambda value: whole(value if isinstance(value, Scalar) else one_number(value), ufunc)


_MATH: dict[str, Rule] = {
    "log": _log,
    "pow": lambda a, b: in_python(_power(one_number(a), one_number(b), of_math=True)),
    "hypot": _hypot,
    "dist": lambda p, q: in_python(np.linalg.norm(as_float(as_array(p) - as_array(q)))),
    "fsum": lambda items: in_python(np.sum(as_array(items).astype(float)), FLOAT),
    "prod": math.prod,
    **{name: _rounding(getattr(np, name)) for name in ("floor", "ceil", "trunc")},
}


def math_rule(name: str) -> Rule | None:
    if name in _MATH:
        return _MATH[name]
    has_rule = _NAMES_IN_NUMPY.get(name, name) in UFUNCS and name != "remainder"
    return (lambda *args: _elementary(name, *concrete(args))) if has_rule else None


def _add_operators() -> None:
    for name, rule in (_ARITHMETIC | _TRUTHS | _OF_TRUTHS).items():
        setattr(Number, f"__{name}__", _operator(name, rule))
        if name not in _TRUTHS:
            setattr(Number, f"__r{name}__", _operator(name, rule, reflected=True))


_add_operators()
FUNCTIONS.update({np.generic.item: in_python, round: _round})
