"""What stands in for numbers and arrays that depend on x.

An array holds the ids of its numbers in a NumPy array. Indexing, views and assignment are then
NumPy's own. ufuncs.py and arrays.py fill in the rules for everything else.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from ..plain_data import require_plain_meaning
from .trace import CODES, Trace, Untraceable

Rule = Callable[..., Any]

UFUNCS: dict[str, Rule] = {}
"""By name, so that those of SciPy need no import."""
UFUNC_METHODS: dict[str, Rule] = {}
FUNCTIONS: dict[Any, Rule] = {}
REARRANGEMENTS: dict[Any, Rule] = {}
"""These also serve arrays that hold no symbol yet, since they may give views."""

_METHODS = (
    "all any clip copy cumprod cumsum diagonal dot max mean min prod ravel repeat round squeeze "
    "std sum swapaxes take trace var"
)
_MULTIPLY = CODES["multiply"]


class Symbolic:
    __slots__ = ("is_truth", "trace")
    __array_priority__ = __pandas_priority__ = 10**6
    __hash__ = None  # type: ignore[assignment]

    trace: Trace
    is_truth: bool
    ids: Any

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        return call_ufunc(ufunc, method, inputs, keywords)

    def __array_function__(self, func: Any, _types: Any, args: Any, keywords: Any) -> Any:
        return call_function(func, args, keywords)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        if not is_live(self):
            return np.asarray(concrete(self), dtype)
        if dtype not in (None, object) or self.size > 10_000:
            raise Untraceable("it puts values that depend on x into a plain array", True)
        objects = np.empty(self.size, object)  # on which a library's arithmetic still works
        for k, id_ in enumerate(self.ids.flat):
            objects[k] = wrapped(self.trace, id_, self.is_truth)
        return objects.reshape(self.shape)

    def __getattr__(self, name: str) -> Any:
        if name in _METHODS.split():
            return functools.partial(getattr(np, name), self)
        if name in UFUNCS:  # as NumPy asks of the items of an object array
            return functools.partial(UFUNCS[name], self)
        if name.startswith("_"):
            raise AttributeError(name)
        if is_live(self):
            raise Untraceable(f"it uses .{name} of a value that depends on x")
        return getattr(concrete(self), name)

    shape = property(lambda self: self.ids.shape)
    ndim = property(lambda self: self.ids.ndim)
    size = property(lambda self: self.ids.size)
    dtype = property(lambda self: np.dtype(bool if self.is_truth else float))
    real = property(lambda self: self)
    T = property(lambda self: self.transpose())

    def _like(self, ids: Any) -> Any:
        return wrapped(self.trace, ids, self.is_truth)

    def __getitem__(self, key: Any) -> Any:
        return self._like(self.ids[key if type(key) in (int, slice) else _fixed_index(key)])

    def reshape(self, *shape: Any, **keywords: Any) -> Any:
        return self._like(self.ids.reshape(*shape, **keywords))

    def transpose(self, *axes: Any) -> Any:
        return self._like(self.ids.transpose(*axes))

    def flatten(self, order: Any = "C") -> Any:
        return self._like(self.ids.flatten(order))

    def item(self, *index: Any) -> Any:
        return self._like(self.ids.item(*index))

    def tolist(self) -> Any:
        return [item.tolist() for item in self] if isinstance(self, Array) else self

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        kind = np.dtype(dtype)
        if kind == np.float64 or (self.is_truth and kind == np.int64):
            return wrapped(self.trace, self.ids.copy(), False)
        if not is_live(self):
            return concrete(self).astype(kind)
        if kind not in (np.bool_, np.int64):
            raise Untraceable(f"it converts a value that depends on x to {kind}")
        return UFUNCS["not_equal"](self, 0) if kind == np.bool_ else UFUNCS["trunc"](self)

    def __round__(self, digits: int = 0) -> Any:
        return FUNCTIONS[np.round](self, digits)

    def __bool__(self) -> bool:
        if is_live(self):
            raise Untraceable("it branches on x; np.where, np.minimum and np.maximum can be traced")
        return bool(concrete(self))

    def __float__(self) -> float:
        if is_live(self):
            raise Untraceable(
                "it gives a value that depends on x to code that needs a number", True
            )
        return float(concrete(self))

    def __index__(self) -> NoReturn:
        raise Untraceable("it uses a value that depends on x as an index or a count")

    def __repr__(self) -> str:
        return f"<traced, of shape {self.shape}>"

    def __ne__(self, other: object) -> Any:
        return call_ufunc(np.not_equal, "__call__", (self, other), {})


class Scalar(Symbolic):
    __slots__ = ("id",)

    def __init__(self, trace: Trace, id_: int, is_truth: bool = False) -> None:
        if id_ > trace.last_id:
            trace.too_long()
        self.trace, self.id, self.is_truth = trace, id_, is_truth

    ids = property(lambda self: np.array(self.id))

    def __pow__(self, exponent: Any) -> Any:
        if type(exponent) is int and exponent == 2:
            return Scalar(self.trace, self.trace.apply(_MULTIPLY, self.id, self.id))
        return UFUNCS["power"](self, concrete(exponent))


class Array(Symbolic):
    __slots__ = ("ids",)

    def __init__(self, trace: Trace, ids: Any, is_truth: bool = False) -> None:
        self.trace, self.ids, self.is_truth = trace, ids, is_truth

    flat = property(lambda self: self.ravel())

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Any]:
        return (self._like(self.ids[k]) for k in range(len(self.ids)))

    def __setitem__(self, key: Any, value: Any) -> None:
        if self.is_truth and not is_truth(value):
            value = np.not_equal(value, 0)
        if is_live(key) and is_truth(key) and key.shape == self.shape and np.ndim(value) == 0:
            key, value = ..., FUNCTIONS[np.where](key, value, self)
        self.ids[_fixed_index(key)] = ids_of(self.trace, value)

    def fill(self, value: Any) -> None:
        self[...] = value


def is_live(value: Any) -> bool:
    """Whether it depends on x. An Array may hold constants only."""
    if isinstance(value, Array):
        return bool(value.ids.size and (value.ids.item(0) >= 0 or value.ids.max() >= 0))
    return isinstance(value, Scalar) or any(map(is_live, _items(value)))


def trace_in(value: Any) -> Trace | None:
    if isinstance(value, Symbolic):
        return value.trace
    return next(filter(None, map(trace_in, _items(value))), None)


def _items(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    return value.flat if type(value) is np.ndarray and value.dtype == object else ()


def is_truth(value: Any) -> bool:
    if isinstance(value, Symbolic):
        return value.is_truth
    if trace_in(value):
        return all(map(is_truth, _items(value)))
    return not isinstance(value, float) and np.asarray(value).dtype == bool


def wrapped(trace: Trace, ids: Any, truth: bool = False) -> Any:
    if isinstance(ids, np.ndarray) and ids.ndim:
        return Array(trace, ids, truth)
    if ids >= 0:
        return Scalar(trace, int(ids), truth)
    value = trace.graph.values(np.array(ids))[0]
    return value != 0 if truth else value


def concrete(value: Any) -> Any:
    """With plain arrays in place of those that hold constants only."""
    if type(value) in (list, tuple):
        return type(value)(map(concrete, value))
    if not isinstance(value, Array) or is_live(value):
        return value
    return value.trace.graph.values(value.ids).reshape(value.shape).astype(value.dtype, copy=False)


def ids_of(trace: Trace, value: Any) -> Any:
    if isinstance(value, Symbolic):
        if value.trace is not trace:
            raise Untraceable("it has kept a value from an earlier call")
        return value.ids
    if isinstance(value, float | int):
        return np.array(trace.number(float(value)))
    if trace_in(value):
        nested = np.array([ids_of(trace, item) for item in _items(value)])
        return nested.reshape(value.shape) if isinstance(value, np.ndarray) else nested
    numbers = plain_numbers(trace, value)
    first = trace.graph.constants(numbers)
    return np.arange(first, first - numbers.size, -1).reshape(numbers.shape)


def plain_numbers(trace: Trace, value: Any) -> Any:
    require_plain_meaning(value)
    array = np.asarray(value)
    if array.dtype.kind not in "fiub" or isinstance(value, np.matrix):
        raise Untraceable(f"it combines x with {type(value).__name__} data of type {array.dtype}")
    trace.has_single_precision |= array.dtype.kind == "f" and array.itemsize < 8
    return array.astype(float, copy=False)


def symbolic(value: Any, trace: Trace | None = None) -> Any:
    """A list or a plain array as an Array. A plain number stays as it is."""
    trace = trace or trace_in(value)
    if trace is None or isinstance(value, Symbolic):
        return value
    return wrapped(trace, ids_of(trace, value), is_truth(value))


def storable(trace: Trace, value: Any) -> Any:
    """A plain array of floats as one into which symbols can be put."""
    fits = type(value) is np.ndarray and value.dtype == np.float64 and value.ndim > 0
    return symbolic(value, trace) if fits else value


def elementwise(name: str, *operands: Any, truth: bool = False) -> Any:
    """One of the core's operations, with broadcasting."""
    trace = trace_in(operands)
    if trace is None:  # a rule may combine two of its constants
        return getattr(np, name)(*operands)
    ids = [ids_of(trace, operand) for operand in operands]
    shapes = {part.shape for part in ids} - {()}
    shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())
    ids = [
        part if part.size == 1 or part.shape == shape else np.broadcast_to(part, shape)
        for part in ids
    ]
    result = trace.graph.map(CODES[name], ids, math.prod(shape))
    if result.size and result[-1] > trace.last_id:
        trace.too_long()
    return wrapped(trace, result.reshape(shape), truth)


def call_ufunc(ufunc: Any, method: str, inputs: Any, keywords: dict[str, Any]) -> Any:
    trace = trace_in((inputs, keywords.get("out")))
    out, inputs = keywords.pop("out", None), [symbolic(item) for item in concrete(inputs)]
    if not is_live(inputs):
        result = getattr(ufunc, method)(*concrete(inputs), **keywords)
        result = storable(trace, result) if trace else result
    elif method != "__call__" and method in UFUNC_METHODS:
        result = UFUNC_METHODS[method](ufunc, *inputs, **keywords)
    elif method == "__call__" and ufunc.__name__ in UFUNCS and not keywords:
        result = UFUNCS[ufunc.__name__](*inputs)
    else:
        given = f" with {', '.join(keywords)}" if keywords else ""
        raise Untraceable(f"it calls {ufunc.__name__}{given}, for which there is no rule")
    if out is None:
        return result
    (target,) = out if isinstance(out, tuple) else (out,)
    if not isinstance(target, Array):
        raise Untraceable("it puts values that depend on x into a plain array", True)
    target[...] = result
    return target


def call_function(func: Any, args: Any, keywords: dict[str, Any]) -> Any:
    if func in REARRANGEMENTS:
        return REARRANGEMENTS[func](*args, **keywords)
    everything = (args, list(keywords.values()))
    trace, args = trace_in(everything), concrete(args)
    keywords = {name: concrete(value) for name, value in keywords.items()}
    if trace is not None and not is_live(everything):
        return storable(trace, func(*args, **keywords))
    if func not in FUNCTIONS:
        raise Untraceable(f"it calls {func.__name__}, for which there is no rule")
    return FUNCTIONS[func](*args, **keywords)


def _fixed_index(key: Any) -> Any:
    if is_live(key):
        raise Untraceable("it indexes with a value that depends on x; np.where can be traced")
    return concrete(key)


def _operator(ufunc: Any, reflected: bool) -> Rule:
    def operate(self: Any, *other: Any) -> Any:
        return call_ufunc(ufunc, "__call__", (*other, self) if reflected else (self, *other), {})

    return operate


def _quick_operator(ufunc: Any, reflected: bool) -> Rule:
    """Loops over single numbers spend their time here."""
    code, general = CODES[ufunc.__name__], _operator(ufunc, reflected)

    def operate(self: Scalar, other: Any) -> Any:
        trace = self.trace
        if self.is_truth:
            return general(self, other)
        if type(other) is Scalar and other.trace is trace:
            theirs = other.id
        elif isinstance(other, float | int):
            theirs = trace.number(float(other))
        else:
            return general(self, other)
        first, second = (theirs, self.id) if reflected else (self.id, theirs)
        return Scalar(trace, trace.apply(code, first, second))

    return operate


def _in_place(ufunc: Any) -> Rule:
    return lambda self, other: call_ufunc(ufunc, "__call__", (self, other), {"out": self})


def _add_operators() -> None:
    binary = {
        "add": np.add, "sub": np.subtract, "mul": np.multiply, "truediv": np.divide,
        "floordiv": np.floor_divide, "mod": np.remainder, "pow": np.power, "matmul": np.matmul,
        "and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor,
    }  # fmt: skip
    others = {
        "lt": np.less, "le": np.less_equal, "gt": np.greater, "ge": np.greater_equal,
        "eq": np.equal, "neg": np.negative, "pos": np.positive, "abs": np.absolute,
        "invert": np.invert, "floor": np.floor, "ceil": np.ceil, "trunc": np.trunc,
    }  # fmt: skip
    for name, ufunc in (binary | others).items():
        setattr(Symbolic, f"__{name}__", _operator(ufunc, False))
    for name, ufunc in binary.items():
        setattr(Symbolic, f"__r{name}__", _operator(ufunc, True))
        setattr(Array, f"__i{name}__", _in_place(ufunc))
    for name in ("add", "sub", "mul", "truediv"):
        setattr(Scalar, f"__{name}__", _quick_operator(binary[name], False))
        setattr(Scalar, f"__r{name}__", _quick_operator(binary[name], True))


_add_operators()
