"""From an operator or a call of NumPy on symbols to the rule that serves it."""

from __future__ import annotations

import array
import types
from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from .symbols import (
    COMPLEX,
    COMPLEX_RULES,
    FLOAT,
    FUNCTIONS,
    INTEGER,
    INTO_PLAIN,
    REARRANGEMENTS,
    TRUTH,
    UFUNC_METHODS,
    UFUNCS,
    Array,
    DType,
    Scalar,
    Symbolic,
    as_array,
    as_float,
    as_result,
    complex_rule,
    concrete,
    dtype_of,
    is_complex,
    is_live,
    items_of,
    on_copies,
    raise_where,
    require_all_digits,
    symbolic,
    trace_in,
)
from .trace import CODES, Rule, Storage, Untraceable, Value
from .unusable import Unusable

WITH_LABELS: dict[str, Rule] = {}
"""How a "ufunc" and a "function" are called if an argument is one of pandas."""

MATRICES: set[type] = {np.matrix}
"""NumPy's class, and that of its symbols."""
WITH_MATRICES: dict[str, Rule] = {}
"""How a "call" and a "product" are made if an argument is one of those."""
SEQUENCES: set[type] = {list, tuple, str, bytes, bytearray, deque, array.array, range}
"""Which `*` repeats, if they are not ranges."""

_UNLABELLED = {Scalar, Array, float, int, np.ndarray}
_NUMBERS = (float, int, np.float64)
_QUICK: dict[np.ufunc, tuple[str, DType, bool]] = {
    **{
        ufunc: (ufunc.__name__, FLOAT, False)
        for ufunc in (np.add, np.subtract, np.multiply, np.divide)
    },
    **{
        ufunc: (ufunc.__name__, TRUTH, False)
        for ufunc in (np.less, np.less_equal, np.equal, np.not_equal)
    },
    np.greater: ("less", TRUTH, True),
    np.greater_equal: ("less_equal", TRUTH, True),
}
"""The core's operation, the type of its result, and whether it takes the operands the other way."""


def is_labelled(value: object) -> bool:
    return type(value) not in _UNLABELLED and hasattr(type(value), "iloc")


def has_matrix(values: Iterable[object]) -> bool:
    return any(
        type(value) in MATRICES or (type(value) in (list, tuple) and has_matrix(value))  # type: ignore[arg-type]
        for value in values
    )


def call_ufunc(
    ufunc: np.ufunc, method: str, inputs: Sequence[Value], keywords: dict[str, Value]
) -> Value:
    if method == "__call__" and not keywords and ufunc.__name__ in UFUNCS and _are_floats(inputs):
        return UFUNCS[ufunc.__name__](*inputs)
    if not MATRICES.isdisjoint(map(type, inputs)):
        return WITH_MATRICES["call"](
            getattr(ufunc, method),
            lambda *a, **k: call_ufunc(ufunc, method, a, k),
            inputs,
            keywords,
        )
    if any(map(is_labelled, inputs)):
        return WITH_LABELS["ufunc"](ufunc, method, inputs, keywords)
    is_constant = not any(map(is_live, inputs))
    if is_constant and not any(map(is_live, keywords.values())):
        return on_copies(getattr(ufunc, method), inputs, keywords)
    if method == "at":
        return UFUNC_METHODS["at"](ufunc, *inputs)
    out = keywords.pop("out", None)
    (out,) = out if isinstance(out, tuple) else (out,)
    mask = keywords.pop("where", True) if out is not None and method == "__call__" else True
    operands = [symbolic(item) for item in concrete(inputs)]
    if is_constant:
        result = getattr(ufunc, method)(*concrete(operands), **keywords)
    elif method != "__call__" and method in UFUNC_METHODS:
        result = UFUNC_METHODS[method](ufunc, *operands, **keywords)
        result = _typed_like(result, getattr(ufunc, method), operands, keywords)
    elif method == "__call__" and not keywords and any(map(is_complex, operands)):
        result = complex_rule(ufunc.__name__)(*operands)
    elif method == "__call__" and list(keywords) == ["dtype"] and keywords["dtype"] == COMPLEX:
        result = complex_rule(ufunc.__name__)(*(as_array(z).astype(COMPLEX) for z in operands))
    elif method == "__call__" and ufunc.__name__ in UFUNCS and not keywords:
        result = _by_rule(ufunc, inputs, operands)
    else:
        given = f" with {', '.join(keywords)}" if keywords else ""
        raise Untraceable(f"it calls {ufunc.__name__}{given}, for which there is no rule")
    return _put(result if mask is True else FUNCTIONS[np.where](mask, result, out), out)


def _are_floats(inputs: Sequence[Value]) -> bool:
    """Whether a rule can take them as they are, and some depend on x. That is the usual case."""
    has_symbol = False
    for item in inputs:
        kind = type(item)
        if (kind is Scalar or (kind is Array and is_live(item))) and item.dtype is FLOAT:
            has_symbol = True
        elif kind not in _NUMBERS and not (kind is np.ndarray and item.dtype is FLOAT):
            return False
    return has_symbol


def _by_rule(ufunc: np.ufunc, inputs: Sequence[Value], operands: list[Value]) -> Value:
    name = ufunc.__name__
    for item in operands:
        if isinstance(item, Symbolic) and item.dtype is FLOAT:
            return UFUNCS[name](*map(as_float, operands))
    dtype = np.asarray(ufunc(*samples(inputs))).dtype
    if dtype != TRUTH or (ufunc.nin == 1 and name != "invert"):
        operands = list(map(as_float, operands))
    result = UFUNCS[name](*operands)
    if dtype.kind in "iu" and name in ("floor_divide", "remainder", "fmod"):
        require_all_digits(*operands)
        result = FUNCTIONS[np.where](np.equal(operands[1], 0), 0.0, result)
    elif dtype.kind in "iu" and name == "reciprocal":
        result = np.trunc(result)
    elif dtype.kind in "iu" and name == "power" and is_live(operands[1]):
        raise_where(operands[1] < 0, ValueError)
    return as_result(result, dtype)


def samples(value: Value) -> Value:
    if type(value) in (list, tuple):
        return type(value)(map(samples, value))
    return value.sample() if isinstance(value, Symbolic) else value


def _typed_like(
    result: Value, func: Rule, args: Sequence[Value], keywords: dict[str, Value]
) -> Value:
    """NumPy is asked for the type, unless that is plain."""
    given = [item for item in (*args, *keywords.values()) if trace_in(item)]
    if not isinstance(result, Symbolic) or all(_is_float(item) for item in given):
        return result
    settings = {name: samples(value) for name, value in keywords.items()}
    return as_result(result, np.asarray(func(*samples(args), **settings)).dtype)


def _is_float(value: object) -> bool:
    return any(map(_is_float, items_of(value))) or getattr(value, "dtype", None) is FLOAT


def _put(result: Value, out: object) -> Value:
    if out is None:
        return result
    if not isinstance(out, Array):
        raise Untraceable(INTO_PLAIN, Storage.ALL_FLOATS)
    if not np.can_cast(dtype_of(result), out.dtype, "same_kind"):
        raise TypeError(f"cannot cast the output from {dtype_of(result)} to {out.dtype}")
    out[...] = result
    return out


def call_function(func: Rule, args: Sequence[Value], keywords: dict[str, Value]) -> Value:
    if has_matrix((*args, *keywords.values())) and trace_in([args, *keywords.values()]):
        return WITH_MATRICES["call"](
            func, lambda *a, **k: call_function(func, a, k), args, keywords
        )
    if any(map(is_labelled, args)):
        return WITH_LABELS["function"](func, args, keywords)
    if not is_live([args, *keywords.values()]):
        return on_copies(func, args, keywords)
    out = keywords.pop("out", None)
    if func in REARRANGEMENTS:
        return _put(REARRANGEMENTS[func](*args, **keywords), out)
    has_complex = is_complex([*args, *keywords.values()])
    if func not in FUNCTIONS and not has_complex:
        raise Untraceable(f"it calls {func.__name__}, for which there is no rule")
    args = concrete(args)
    keywords = {name: concrete(value) for name, value in keywords.items()}
    if not is_live([args, *keywords.values()]):
        return _put(func(*args, **keywords), out)
    if has_complex:
        return _put(complex_rule(func)(*args, **keywords), out)
    return _put(_typed_like(FUNCTIONS[func](*args, **keywords), func, args, keywords), out)


def _has_no_operator(number: Scalar, ufunc: np.ufunc, items: Value) -> bool:
    """Beside a sequence. NumPy's numbers take that for an array, unless `*` repeats it."""
    when = getattr(number, "when", False)  # where the number is Python's
    is_repeated = ufunc is np.multiply and not isinstance(items, range)
    if is_repeated and (type(items) in SEQUENCES or not _has_own_product(items)):
        if number.dtype.kind in "biu" or getattr(number, "choices", None):
            return True  # and the sequence asks for its `__index__`
        raise TypeError("can't multiply sequence by non-int of type 'float'")
    if not isinstance(when, bool):
        number._refuse("it combines a sequence with a number that is Python's at some points only")
    return when


def _has_own_product(items: object) -> bool:
    return isinstance(getattr(type(items), "__rmul__", None), types.FunctionType)


def _operator(ufunc: np.ufunc, reflected: bool) -> Rule:
    def operate(self: Symbolic, *other: Value) -> Value:
        inputs = (*other, self) if reflected else (self, *other)
        if other and type(other[0]) is complex:
            return COMPLEX_RULES[complex](ufunc, *inputs)  # which may be Python's arithmetic
        if other and (kind := type(other[0])) not in _UNLABELLED:
            if issubclass(kind, Unusable):  # which may have an operator of its own
                return NotImplemented
            if kind in MATRICES and ufunc is np.multiply:
                return WITH_MATRICES["product"](*inputs)
            is_sequence = isinstance(self, Scalar) and not SEQUENCES.isdisjoint(kind.__mro__)
            if is_sequence and _has_no_operator(self, ufunc, other[0]):  # type: ignore[arg-type]
                return NotImplemented
        return call_ufunc(ufunc, "__call__", inputs, {})

    return operate


def _quick_operator(ufunc: np.ufunc, reflected: bool) -> Rule:
    """Loops over single numbers spend their time here."""
    name, usual, is_swapped = _QUICK[ufunc]
    of_integers = TRUTH if usual is TRUTH else INTEGER if name in ("add", "subtract") else None
    code, general, is_second = CODES[name], _operator(ufunc, reflected), reflected != is_swapped

    def operate(self: Scalar, other: Value) -> Value:
        trace, dtype = self.trace, usual
        if self.dtype is not FLOAT:
            kind = INTEGER if type(other) is int else getattr(other, "dtype", None)
            if self.dtype is INTEGER and kind is INTEGER and of_integers is not None:
                dtype = of_integers
            elif self.dtype is COMPLEX or kind is not FLOAT:
                return general(self, other)
        if isinstance(other, Scalar) and other.trace is trace and other.dtype is not COMPLEX:
            theirs = other.id
        elif isinstance(other, (float, int)):
            theirs = trace.number(float(other))
        else:
            return general(self, other)
        if is_second:
            return Scalar(trace, trace.apply(code, theirs, self.id), dtype)
        return Scalar(trace, trace.apply(code, self.id, theirs), dtype)

    return operate


def _in_place(ufunc: np.ufunc) -> Rule:
    return lambda self, other: call_ufunc(ufunc, "__call__", (self, other), {"out": self})


def _array_ufunc(
    self: Symbolic, ufunc: np.ufunc, method: str, *inputs: Value, **keywords: Value
) -> Value:
    if ufunc in _QUICK and method == "__call__" and not keywords and isinstance(self, Scalar):
        left = inputs[0]
        if type(left) is np.ndarray and not left.ndim:  # as NumPy's numbers pass themselves
            left = left[()]
        if type(left) is np.float64:
            return _FROM_THE_LEFT[ufunc](self, left)
    return call_ufunc(ufunc, method, inputs, keywords)


def _array_function(
    _self: object, func: Rule, _types: object, args: Sequence[Value], keywords: dict[str, Value]
) -> Value:
    return call_function(func, args, keywords)


def _add_operators() -> None:
    for name, hook in (("ufunc", _array_ufunc), ("function", _array_function)):
        setattr(Symbolic, f"__array_{name}__", hook)
    binary = {
        "add": np.add, "sub": np.subtract, "mul": np.multiply, "truediv": np.divide,
        "floordiv": np.floor_divide, "mod": np.remainder, "pow": np.power, "matmul": np.matmul,
        "and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor,
        "lshift": np.left_shift, "rshift": np.right_shift,
    }  # fmt: skip
    others = {
        "lt": np.less, "le": np.less_equal, "gt": np.greater, "ge": np.greater_equal,
        "eq": np.equal, "ne": np.not_equal, "neg": np.negative, "pos": np.positive,
        "abs": np.absolute, "invert": np.invert, "floor": np.floor, "ceil": np.ceil,
        "trunc": np.trunc,
    }  # fmt: skip
    for name, ufunc in (binary | others).items():
        setattr(Symbolic, f"__{name}__", _operator(ufunc, False))
    for name, ufunc in binary.items():
        setattr(Symbolic, f"__r{name}__", _operator(ufunc, True))
        setattr(Array, f"__i{name}__", _in_place(ufunc))
    for name, ufunc in (binary | others).items():
        if ufunc in _QUICK:
            setattr(Scalar, f"__{name}__", _quick_operator(ufunc, False))
        if ufunc in _QUICK and name in binary:
            setattr(Scalar, f"__r{name}__", _FROM_THE_LEFT[ufunc])


_FROM_THE_LEFT = {ufunc: _quick_operator(ufunc, True) for ufunc in _QUICK}
_add_operators()
