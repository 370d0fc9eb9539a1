"""What stands in for numbers and arrays that depend on x.

An array holds the ids of its numbers in a NumPy array. Indexing, views and assignment are then
NumPy's own. dispatch.py adds the operators, and ufuncs.py and arrays.py fill in the rules.
"""

from __future__ import annotations

import functools
import math
import operator
import sys
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Literal, NoReturn, SupportsIndex, TypeAlias

import numpy as np

from ..._support.convert import Floats
from ..plain_data import require_plain_meaning
from .pairs import MOST_PAIRS
from .sizes import count_of
from .trace import CODES, INTO_TEXT, Rule, Storage, Trace, Untraceable, Value, is_users, meant

if TYPE_CHECKING:
    from numpy.typing import DTypeLike

DType: TypeAlias = np.dtype[np.generic]
Ids: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.int64]]
Order: TypeAlias = Literal["K", "A", "C", "F"]

UFUNCS: dict[str, Rule] = {}
"""By name, so that those of SciPy need no import."""
UFUNC_METHODS: dict[str, Rule] = {}
FUNCTIONS: dict[object, Rule] = {}
REARRANGEMENTS: dict[object, Rule] = {}
"""These are given every Array as it is, since they may write to it or give a view of it."""
BY_NAME: dict[tuple[str, str], Rule] = {}
"""For functions that do not ask a symbol, by their module's first two names and their own."""
STAND_INS: list[Callable[[Value, Trace], object]] = []
"""Each gives what a function is to see in place of some of a library's objects, and else None."""
COMPLEX_RULES: dict[object, Rule] = {}
"""Serves in place of UFUNCS, FUNCTIONS and BY_NAME, by the same keys, if an argument is complex.

A rule that is right for complex numbers too is entered here as well. All others refuse them.
"""

FLOAT, INTEGER, TRUTH = np.dtype(float), np.dtype(np.int64), np.dtype(bool)
COMPLEX = np.dtype(complex)
PYTHON_TYPES: dict[type, DType] = {float: FLOAT, int: INTEGER, bool: TRUTH}

_METHODS = (
    "all any argmax argmin argsort clip cumprod cumsum diagonal dot max mean min prod put ravel "
    "repeat round searchsorted squeeze std sum swapaxes take trace var"
)
_PLAIN_REALS = {float, int, bool, np.float64, np.int64}
_ARRAYS = {np.ndarray, np.matrix}
_WHOLE = {int, np.int64}
_MULTIPLY = CODES["multiply"]
INTO_PLAIN = "it puts values that depend on x into a plain array"
_NOT_REAL = "it gives complex numbers to a function whose rule is for real ones"
HAS_NA = "its data have missing values as pd.NA; astype(float) makes them NaN"
_INTO_PANDAS = "it gives a value that depends on x to a part of pandas for which there is no rule"


class Symbolic:
    """Whatever the `dtype`, the core holds each number as a float."""

    __slots__ = ("dtype", "trace")
    __array_priority__ = __pandas_priority__ = 10**6

    trace: Trace
    dtype: DType
    ids: Ids

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        if not is_live(self):
            plain = np.asarray(concrete(self), dtype)
            return plain if copy or plain.dtype != self.dtype else self._lent(plain)
        # Of an array of objects, .real and .imag would not be the parts.
        if dtype not in (None, object) or self.size > (1 if self.dtype is COMPLEX else 10_000):
            self._refuse(INTO_PLAIN, Storage.ALL_FLOATS)
        self._keep_from_pandas()
        self.trace.require_no_handler()  # a library may raise only because these are objects
        objects = np.empty(self.size, object)  # on which a library's arithmetic still works
        for k, id_ in enumerate(self.ids.flat):
            objects[k] = wrapped(self.trace, id_, self.dtype)
        return objects.reshape(self.shape)

    def _lent(self, plain: np.ndarray) -> np.ndarray:
        """A library takes this copy for the array, so neither may change while it is held."""
        ids, values = self.ids.copy(), plain.copy()

        def take_back() -> None:
            self.trace.has_stale_copy |= differ(ids, self.ids) or differ(values, plain)

        lent = np.asarray(plain.data)  # which every view of it keeps alive
        self.trace.loans.append(weakref.finalize(lent, take_back))
        return lent

    def _keep_from_pandas(self) -> None:
        """It would hold symbols as objects, and never see that one is NaN."""
        if str(sys._getframe(2).f_globals.get("__name__")).startswith("pandas.") and is_live(self):
            self._refuse(_INTO_PANDAS)

    def __getattr__(self, name: str) -> Value:
        if name in _METHODS.split():
            return functools.partial(getattr(np, name), self)
        if name in UFUNCS:  # as NumPy asks of the items of an object array
            return functools.partial(checked(name, UFUNCS[name]), symbolic(self))
        if name == "_typ":  # by which pandas tells what it was given
            self._keep_from_pandas()
        if name.startswith("_") or not (hasattr(np.ndarray, name) or hasattr(self.sample(), name)):
            raise AttributeError(f"{type(self.sample()).__name__!r} has no attribute {name!r}")
        if is_live(self) and (rule := FUNCTIONS.get(getattr(np.ndarray, name, None))):
            return functools.partial(checked(getattr(np.ndarray, name), rule), self)
        if is_live(self):
            self._refuse(f"it uses .{name} of a value that depends on x")
        if name in ("data", "ctypes", "base"):
            self._refuse(f"it uses .{name} of an array", Storage.NONE)
        if callable(method := getattr(np.ndarray, name)):
            return lambda *args, **keywords: on_copies(method, (self, *args), keywords)
        return on_copies(getattr, (self, name), {})

    def _refuse(self, reason: str, storage: Storage | None = None) -> NoReturn:
        raise Untraceable(reason, storage)

    def sample(self) -> Value:
        """Ones, of the type and the shape that it has in Python."""
        return np.broadcast_to(self.dtype.type(1), self.shape)[()]

    shape = property(lambda self: self.ids.shape)
    ndim = property(lambda self: self.ids.ndim)
    size = property(lambda self: self.ids.size)
    T = property(lambda self: self.transpose())

    def _like(self, ids: Ids | np.int64 | int) -> Value:
        return wrapped(self.trace, ids, self.dtype)

    def __getitem__(self, key: Value) -> Value:
        if type(key) in _WHOLE or (type(key) is slice and not is_live(key)):
            return self._like(self.ids[key])
        if is_live(key):
            return FUNCTIONS[operator.getitem](self, key)
        return self._like(self.ids[fixed_index(key)])

    def reshape(self, *shape: Value, **keywords: Value) -> Value:
        return self._like(self.ids.reshape(*shape, **keywords))

    def transpose(self, *axes: Value) -> Value:
        return self._like(self.ids.transpose(*axes))

    def flatten(self, order: Order = "C") -> Value:
        return self._like(self.ids.flatten(order))

    def copy(self, order: Order = "C") -> Value:
        return self._like(self.ids.copy(order))

    def view(self, kind: DTypeLike = np.ndarray) -> Value:
        if kind is not np.ndarray and np.dtype(kind) != self.dtype:
            self._refuse(f"it views the bytes of an array as {np.dtype(kind)}", Storage.NONE)
        return self._like(self.ids.view())

    def __copy__(self) -> Value:
        return self if isinstance(self, Scalar) else self.copy("K")

    def __deepcopy__(self, _memo: object) -> Value:
        return self.__copy__()

    def item(self, *index: int) -> Value:
        return self._like(self.ids.item(*index)).tolist()

    def tolist(self) -> Value:
        if isinstance(self, Array):
            return [self._like(ids).tolist() for ids in self.ids]
        return FUNCTIONS[np.generic.item](self)

    def astype(self, dtype: DTypeLike, order: Order = "K", *, copy: bool = True) -> Value:
        kind = np.dtype(dtype)
        if kind == self.dtype and self.ids.astype(INTEGER, order, copy=copy) is self.ids:
            return self
        if self.dtype is COMPLEX and kind != COMPLEX and is_live(self):
            if kind == TRUTH:
                return np.not_equal(self, 0)
            if not is_users(sys._getframe(1)):  # a rule for real numbers must not drop a part
                self._refuse(f"it converts a complex value that depends on x to {kind}")
            return real_part(self).astype(kind, order)
        is_exact = kind == FLOAT and self.dtype is not COMPLEX
        if is_exact or kind in (COMPLEX, self.dtype) or (kind.kind in "iu" and self.dtype == TRUTH):
            return wrapped(self.trace, self.ids.copy(order), kind)
        if not is_live(self):
            return storable(self.trace, concrete(self).astype(kind))
        if kind.kind not in "bi":
            self._refuse(f"it converts a value that depends on x to {kind}")
        value = as_float(self)
        return value != 0 if kind == TRUTH else as_result(np.trunc(value) + 0.0, kind)

    def _plain(self, reason: str, storage: Storage | None = None) -> Value:
        if is_live(self):
            self._refuse(reason, storage)
        return concrete(self)

    def __bool__(self) -> bool:
        if not is_live(self):
            return bool(concrete(self))
        bool(self.sample())  # raises if NumPy does
        truth: Value = self if self.dtype == TRUTH else symbolic(self) != 0
        return self.trace.decide(truth.ids.item())

    def __float__(self) -> float:
        reason = "it gives a value that depends on x to code that needs a number"
        return float(self._plain(reason, Storage.ALL_FLOATS))

    def __complex__(self) -> complex:
        reason = "it gives a value that depends on x to code that needs a number"
        return complex(self._plain(reason, Storage.ALL_FLOATS))

    def __index__(self) -> int:
        if not is_live(self):
            raise TypeError("only integer scalar arrays can be converted to a scalar index")
        is_whole = isinstance(self, Scalar) and self.dtype.kind in "biu"
        if is_whole and not getattr(self, "choices", None):
            operator.index(self.sample())  # raises if NumPy does
            if (count := count_of(self.trace, self.ids.item())) is not None:
                return count
        self._refuse("it uses a value that depends on x as an index or a count")

    def __hash__(self) -> int:
        return hash(self._plain("it uses a value that depends on x as a key, or puts it in a set"))

    def _shown(self) -> object:
        return self._plain(INTO_TEXT)

    def __repr__(self) -> str:
        return repr(self._shown())

    def __str__(self) -> str:
        return str(self._shown())

    def __format__(self, form: str) -> str:
        return format(self._shown(), form)

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[object, ...]:
        plain: object = self._plain("it pickles a value that depends on x")
        return plain.__reduce_ex__(protocol)

    def __round__(self, digits: int = 0) -> Value:
        return np.round(self, digits)

    def __divmod__(self: Value, other: Value) -> Value:
        return self // other, self % other

    def __rdivmod__(self: Value, other: Value) -> Value:
        return other // self, other % self


class Scalar(Symbolic):
    """One of NumPy's numbers."""

    __slots__ = ("id",)

    def __init__(self, trace: Trace, id_: int, dtype: DType = FLOAT) -> None:
        if id_ > trace.last_id:
            trace.too_long()
        self.trace, self.id, self.dtype = trace, id_, dtype

    ids = property(lambda self: np.array(self.id))
    shape, ndim, size = (), 0, 1
    __iter__ = None

    def sample(self) -> Value:
        return self.dtype.type(1)

    def __pow__(self, exponent: Value) -> Value:
        if type(exponent) is int and exponent == 2 and self.dtype is FLOAT:
            return Scalar(self.trace, self.trace.apply(_MULTIPLY, self.id, self.id))
        return super().__pow__(exponent)  # type: ignore[misc]

    def __round__(self, digits: int | None = None) -> Value:
        return FUNCTIONS[round](self, digits)


class Array(Symbolic):
    __slots__ = ("ids",)

    def __init__(self, trace: Trace, ids: Ids, dtype: DType = FLOAT) -> None:
        self.trace, self.ids, self.dtype = trace, ids, dtype

    def _set_shape(self, shape: int | Sequence[int]) -> None:
        self.trace.before_change(self)
        self.ids = self.ids.reshape(shape)

    def _set_flat(self, values: object) -> None:
        self.flat[:] = values

    shape = property(lambda self: self.ids.shape, _set_shape)
    flat = property(lambda self: _Flat(self), _set_flat)
    flags = property(lambda self: self.ids.flags)

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Value]:
        self._keep_from_pandas()
        return (self._like(self.ids[k]) for k in range(len(self.ids)))

    def __setitem__(self, key: Value, value: Value) -> None:
        is_plain = type(key) in _WHOLE and self.dtype is FLOAT and isinstance(value, Scalar)
        if is_plain and value.dtype is FLOAT and value.trace is self.trace:  # as in a loop
            self.trace.before_write(self, key)
            self.ids[key] = value.id
            return
        if is_live(key) and is_truth(key) and key.shape == self.shape and np.ndim(value) == 0:
            key, value = ..., FUNCTIONS[np.where](key, value, self)
        elif is_live(key):
            FUNCTIONS[operator.setitem](self, key, value)
            return
        key, ids = fixed_index(key), self.ids_for(value)
        self.trace.before_write(self, key)
        self.ids[key] = ids

    def ids_for(self, value: object) -> Ids:
        """Of a value as it is once it has been put into this array."""
        if self.dtype is not COMPLEX and is_complex(value):
            value = value if self.dtype == TRUTH else real_part(value)
        if self.dtype not in (FLOAT, COMPLEX):
            value = as_array(value).astype(self.dtype)
        return ids_of(self.trace, value)

    def fill(self, value: object) -> None:
        self[...] = value


class _Flat(Array):
    __slots__ = ("_whole",)

    def __init__(self, whole: Array) -> None:
        self.trace, self.dtype, self._whole = whole.trace, whole.dtype, whole

    ids = property(lambda self: self._whole.ids.ravel())

    def __getitem__(self, key: object) -> Value:
        return self._like(self._whole.ids.flat[fixed_index(key)])

    def __setitem__(self, key: Value, value: Value) -> None:
        key, ids = fixed_index(key), self.ids_for(value)
        self.trace.before_write(self._whole)
        self._whole.ids.flat[key] = ids


def is_live(value: object) -> bool:
    """Whether it depends on x. An Array may hold constants only."""
    if isinstance(value, Array):
        return bool(value.ids.size and (value.ids.item(0) >= 0 or value.ids.max() >= 0))
    return isinstance(value, Symbolic) or any(map(is_live, items_of(value)))


def trace_in(value: object) -> Trace | None:
    if isinstance(value, Symbolic):
        return value.trace
    return next(filter(None, map(trace_in, items_of(value))), None)


def items_of(value: Value) -> Iterable[object]:
    if isinstance(value, (list, tuple)):
        return value
    if type(value) is slice:
        return value.start, value.stop, value.step
    return value.flat if type(value) in _ARRAYS and value.dtype == object else ()


def dtype_of(value: object) -> DType:
    if isinstance(value, Symbolic):
        return value.dtype
    if type(value) in PYTHON_TYPES:
        return PYTHON_TYPES[type(value)]
    if trace_in(value):
        return _held_as(np.result_type(*set(map(dtype_of, items_of(value)))))
    return _held_as(np.asarray(value).dtype)


def _held_as(dtype: DType) -> DType:
    return dtype if dtype.kind in "biu" else COMPLEX if dtype.kind == "c" else FLOAT


def is_complex(value: object) -> bool:
    """Whether any number in it is of a complex type."""
    if isinstance(value, Symbolic):
        return value.dtype is COMPLEX
    if isinstance(value, (float, int, complex)):
        return isinstance(value, complex)
    if isinstance(value, (np.ndarray, np.generic)) and value.dtype.kind != "O":
        return value.dtype.kind == "c"
    if not isinstance(value, (list, tuple)) and hasattr(type(value), "iloc"):
        return np.asarray(value).dtype.kind == "c"
    return any(map(is_complex, items_of(value)))


def complex_rule(key: object) -> Rule:
    if key not in COMPLEX_RULES:
        name = key[-1] if isinstance(key, tuple) else getattr(key, "__name__", key)
        raise Untraceable(f"it calls {name} on complex numbers, for which there is no rule")
    return COMPLEX_RULES[key]


def checked(key: object, rule: Rule) -> Rule:
    """The rule of this key, which hands complex arguments on to COMPLEX_RULES."""

    def call(*args: Value, **keywords: Value) -> Value:
        chosen = complex_rule(key) if is_complex([*args, *keywords.values()]) else rule
        return chosen(*args, **keywords)

    return call


def split_ids(trace: Trace, ids: Ids) -> tuple[Ids, Ids]:
    """Those of the real and of the imaginary parts."""
    return trace.pairs.split(ids, trace.number(0.0))


def joined_ids(trace: Trace, real: Ids, imag: Ids) -> Ids:
    if trace.pairs.count + real.size > MOST_PAIRS:
        raise Untraceable(f"it computes over {MOST_PAIRS} complex numbers")
    return trace.pairs.join(real, imag)


def real_part(value: Value) -> Value:
    """What a cast to float leaves of NumPy's complex numbers. For Python's it raises."""
    if type(value) not in (Scalar, Array, np.ndarray, np.complex128):
        raise Untraceable("it converts a complex number to a real one")
    if not isinstance(value, Symbolic):
        return value.real
    return wrapped(value.trace, split_ids(value.trace, value.ids)[0])


def _values(trace: Trace, ids: Ids, dtype: DType) -> np.ndarray:
    """Of constants, in one row."""
    if dtype is not COMPLEX:
        return trace.graph.values(ids)
    return trace.graph.values(np.stack(split_ids(trace, ids), -1)).view(complex)


def is_truth(value: object) -> bool:
    return dtype_of(value).kind == "b"


def wrapped(trace: Trace, ids: Ids | np.int64 | int, dtype: DType = FLOAT) -> Value:
    if dtype is not FLOAT and dtype.kind == "c":
        dtype = COMPLEX  # which is told by its identity
    if isinstance(ids, np.ndarray) and ids.ndim:
        return Array(trace, ids, dtype)
    if ids >= 0:
        return Scalar(trace, int(ids), dtype)
    return dtype.type(_values(trace, np.array(ids), dtype)[0])


def as_float(value: Value) -> Value:
    """For rules, which compute with NumPy's floats whatever they are given."""
    if isinstance(value, Symbolic) and value.dtype is COMPLEX:
        raise Untraceable(_NOT_REAL)
    if isinstance(value, Scalar):
        return Scalar(value.trace, value.id)
    if isinstance(value, Array):
        return value if value.dtype is FLOAT else Array(value.trace, value.ids)
    return value.astype(float) if isinstance(value, np.ndarray) and is_truth(value) else value


def concrete(value: Value) -> Value:
    """With plain arrays in place of those that hold constants only."""
    if type(value) in (list, tuple):
        return type(value)(map(concrete, value))
    if not isinstance(value, Array) or is_live(value):
        return value
    values = _values(value.trace, value.ids, value.dtype)
    return values.reshape(value.shape).astype(value.dtype, copy=False)


def ids_of(trace: Trace, value: object) -> Ids:
    if isinstance(value, Symbolic):
        if value.trace is not trace:
            raise Untraceable("it has kept a value from an earlier call")
        return value.ids
    if isinstance(value, float | int):
        return np.array(trace.number(float(value)))
    if trace_in(value):
        nested = np.array([ids_of(trace, item) for item in items_of(value)])
        return nested.reshape(value.shape) if isinstance(value, np.ndarray) else nested
    require_plain_meaning(value)
    if not isinstance(value, np.matrix) and (plain := np.asarray(value)).dtype.kind == "c":
        return joined_ids(trace, ids_of(trace, plain.real), ids_of(trace, plain.imag))
    numbers = plain_numbers(trace, value)
    first = trace.graph.constants(numbers)
    return np.arange(first, first - numbers.size, -1).reshape(numbers.shape)


def plain_numbers(trace: Trace, value: Value) -> Floats:
    require_plain_meaning(value)
    if hasattr(getattr(value, "dtype", None), "numpy_dtype") and np.any(value.isna()):
        raise Untraceable(HAS_NA)
    array = np.asarray(value)
    if array.dtype.kind not in "fiub" or isinstance(value, np.matrix):
        raise Untraceable(f"it combines x with {type(value).__name__} data of type {array.dtype}")
    trace.has_single_precision |= array.dtype.kind == "f" and array.itemsize < 8
    return array.astype(float, copy=False)


def symbolic(value: object, trace: Trace | None = None) -> Value:
    """A list or a plain array as an Array, and Python's numbers as NumPy's. Plain ones stay."""
    if isinstance(value, Scalar):
        return value if type(value) is Scalar else Scalar(value.trace, value.id, value.dtype)
    if isinstance(value, Symbolic):
        return value if isinstance(value, Array) else value.values  # without the labels
    trace = trace or trace_in(value)
    if trace is None:
        return value
    return wrapped(trace, ids_of(trace, value), dtype_of(value))


def as_array(value: object) -> Value:
    return symbolic(value) if trace_in(value) else np.asanyarray(value)


def storable(trace: Trace, value: Value, or_complex: bool = False) -> Value:
    """A plain array as one into which symbols can be put, if its type allows.

    The ids of complex numbers take half their bytes, so strides do not carry over to them.
    """
    if type(value) is not np.ndarray or value.ndim == 0 or trace.storage == Storage.NONE:
        return value
    if value.dtype.kind in "bi":
        trace.has_whole_arrays = True
        if trace.storage < Storage.ALL or np.any(abs(value.astype(float)) >= 2.0**53):
            return value
    elif value.dtype != FLOAT and not (or_complex and value.dtype == COMPLEX):
        return value
    ids = np.empty_like(value, INTEGER)  # the same layout gives the same views
    ids[...] = ids_of(trace, value)
    return Array(trace, ids, _held_as(value.dtype))


def of_single_numbers(name: str, operands: Sequence[Value], dtype: DType) -> Scalar | None:
    """Loops spend their time here. None unless all are real numbers, and one is a symbol."""
    trace = None
    for operand in operands:
        if type(operand) in _PLAIN_REALS:
            continue
        if not isinstance(operand, Scalar) or operand.dtype is COMPLEX:
            return None
        if operand.trace is not (trace := trace or operand.trace):
            return None
    if trace is None or (len(operands) > 2 and name != "where"):
        return None
    ids = [trace.number(float(v)) if type(v) in _PLAIN_REALS else v.id for v in operands]
    id_ = trace.graph.where(*ids) if len(ids) > 2 else trace.apply(CODES[name], ids[0], ids[-1])
    return Scalar(trace, id_, dtype)


def elementwise(name: str, *operands: object, dtype: DType = FLOAT) -> Value:
    """One of the core's operations, with broadcasting."""
    if (single := of_single_numbers(name, operands, dtype)) is not None:
        return single
    trace = trace_in(operands)
    if trace is None:  # a rule may combine two of its constants
        return getattr(np, name)(*operands)
    for operand in operands:
        if is_complex(operand):
            raise Untraceable(_NOT_REAL)
    ids = [ids_of(trace, operand) for operand in operands]
    if not any(part.ndim for part in ids):
        return Scalar(trace, trace.graph.map(CODES[name], ids, 1, 1).item(), dtype)
    is_by_columns = all(part.flags.fnc for part in ids if part.ndim > 1)  # as NumPy keeps it
    shapes = {part.shape for part in ids} - {()}
    shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())
    ids = [
        part if part.size == 1 or part.shape == shape else np.broadcast_to(part, shape)
        for part in ids
    ]
    spacing = math.prod(shape[np.argmax(shape) + 1 :]) if len(shape) > 1 else 1
    result = trace.graph.map(CODES[name], ids, math.prod(shape), spacing)
    if result.size and result[-1] > trace.last_id:
        trace.too_long()
    result = result.reshape(shape)
    return wrapped(trace, np.asfortranarray(result) if is_by_columns else result, dtype)


def as_size(value: Value) -> Value:
    """A whole number, or a shape, for this path."""
    if type(value) in (tuple, list):
        return type(value)(map(as_size, value))
    return (
        operator.index(value) if isinstance(value, Scalar) and value.dtype.kind in "iu" else value
    )


def raise_where(condition: Value, kind: type[Exception]) -> None:
    """For a rule whose function raises at the points where any of `condition` holds."""
    if is_live(condition):
        is_one = isinstance(condition, Scalar) and condition.dtype == TRUTH
        condition.trace.raises_if(symbolic(condition if is_one else np.any(condition)).id, kind)
    elif np.any(concrete(condition)):
        raise meant(kind())


def require_all_digits(*integers: Value) -> None:
    """For `%` and `//`. From 2**53 on, the floats that hold whole numbers lose digits."""
    for value in integers:
        if is_live(value):
            is_rounded = elementwise("less_equal", 2.0**53, elementwise("absolute", value))
            is_rounded = is_rounded if isinstance(is_rounded, Scalar) else np.max(is_rounded)
            value.trace.raises_if(is_rounded.id)
        elif np.any(abs(np.asarray(concrete(value), float)) >= 2.0**53):
            raise Untraceable("it divides whole numbers of which one has more digits than a float")


def as_result(value: Value, dtype: DType) -> Value:
    """The result of a rule, in the type that NumPy gives it."""
    if not isinstance(value, Symbolic) or value.dtype == dtype:
        return value
    if value.dtype is COMPLEX and dtype.kind != "c":
        raise Untraceable(_NOT_REAL)
    if dtype == TRUTH:
        return UFUNCS["not_equal"](value, 0)
    if dtype.kind in "iu" and dtype.itemsize < 8:
        if value.dtype != TRUTH:
            require_all_digits(value)
        least = float(np.iinfo(dtype.name).min)
        value = (as_float(value) - least) % 2.0 ** (8 * dtype.itemsize) + least
    value.trace.has_single_precision |= dtype.kind == "f" and dtype.itemsize < 8
    return wrapped(value.trace, value.ids, _held_as(dtype))


def on_copies(func: Rule, args: Sequence[object], keywords: dict[str, object]) -> Value:
    """Calls `func` on plain copies of arrays that hold constants only, as if on the arrays.

    What it changes is written back, and a view of a copy becomes a view of its array.
    """
    copies: dict[int, tuple[Array, np.ndarray]] = {}
    before: dict[int, np.ndarray] = {}

    def call(stand_in: Rule) -> Value:
        def replaced(value: Value) -> Value:
            if type(value) in (list, tuple):
                return type(value)(map(replaced, value))
            return stand_in(value) if isinstance(value, Array) else value

        return func(*replaced(args), **{name: replaced(item) for name, item in keywords.items()})

    def copy_of(array: Array) -> np.ndarray:
        if id(array) not in copies:
            copy = np.empty_like(array.ids, array.dtype)
            copy[...] = before[id(array)] = concrete(array)
            copy.flags.writeable = array.flags.writeable
            copies[id(array)] = array, copy
        return copies[id(array)][1]

    def mapped_back(part: Value, of_ids: Rule) -> Value:
        if type(part) in (list, tuple) and all(isinstance(item, np.ndarray) for item in part):
            of_ids = functools.cache(of_ids)
            return type(part)(
                mapped_back(item, lambda k=k: of_ids()[k]) for k, item in enumerate(part)
            )
        for array, copy in copies.values() if isinstance(part, np.ndarray) else ():
            if np.may_share_memory(part, copy):
                if part.dtype != copy.dtype:
                    raise Untraceable("it views the bytes of an array", Storage.NONE)
                return array if part is copy else array._like(of_ids().view(INTEGER))
        return part if trace is None else storable(trace, part, or_complex=True)

    if func is np.ndarray.resize:  # which refuses an array that two names refer to
        keywords = keywords | {"refcheck": False}
    result, trace = call(copy_of), trace_in([args, *keywords.values()])
    for array, copy in copies.values():
        if not differ(before[id(array)], copy):
            continue
        if copy.shape == array.shape:
            array[...] = copy
        else:
            array.trace.before_change(array)
            array.ids = ids_of(array.trace, copy)
    return mapped_back(result, lambda: call(lambda array: array.ids))


def differ(a: np.ndarray, b: np.ndarray) -> bool:
    return bool(a.shape != b.shape or a.tobytes() != b.tobytes())


def fixed_index(key: object) -> Value:
    if is_live(key):
        raise Untraceable("it indexes with a value that depends on x; np.where can be traced")
    return concrete(key)
