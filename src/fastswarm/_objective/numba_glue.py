"""The compiled glue between the core's C signature and a Numba function."""

from __future__ import annotations

import functools
import numbers
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.unsafe.ndarray import to_fixed_tuple

from .. import _core

_FAILURE = _core.failure_value


def _cast_address(_context: Any, address: Any, like: Any) -> Any:
    """In compiled code: an integer as a pointer of the type `like`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return like.instance_type(address, like), generate


_as_pointer = intrinsic(_cast_address)
_VOID_POINTER = types.voidptr


def as_argument(value: Any) -> Any:
    """Lists, pandas columns and strided arrays become the contiguous arrays that Numba likes."""
    if isinstance(value, list) or (hasattr(value, "__array__") and not np.isscalar(value)):
        return np.asarray(value, order="C")
    return value


class PackedArgs:
    """`args` as a table of addresses and shapes, which compiled code gets as `data`."""

    def __init__(self, args: tuple[Any, ...]) -> None:
        self._arrays: list[Any] = []
        self._words: list[int] = []
        self.layout = tuple(self._add(as_argument(value)) for value in args)
        self._table = np.array(self._words, dtype=np.intp)
        self.address = int(self._table.ctypes.data)

    def _add(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, np.ndarray | numbers.Number | np.bool_):
            array = np.asarray(value)
            if array.dtype.kind in "biufcV":
                self._arrays.append(array)
                self._words += [array.ctypes.data, *array.shape]
                return "array", len(self._words) - 1 - array.ndim, array.dtype, array.ndim
        elif isinstance(value, tuple) and not hasattr(value, "_fields"):
            return "tuple", tuple(self._add(as_argument(item)) for item in value)
        elif isinstance(value, str | tuple | None) or numba.extending.is_jitted(value):
            return "constant", value
        raise TypeError(
            "args of a jitted function must be numbers, numeric arrays, strings, jitted "
            f"functions or tuples of those, got {value!r}"
        )


def _reader(entry: tuple[Any, ...]) -> Any:
    """A compiled function that takes one argument out of the table."""
    if entry[0] == "tuple":
        return _tuple_reader(entry[1])
    if entry[0] == "constant":
        constant = entry[1]
        return numba.njit(lambda table: constant)
    _, place, dtype, axes = entry
    if axes == 0:
        return numba.njit(
            lambda table: numba.carray(_as_pointer(table[place], _VOID_POINTER), 1, dtype)[0]
        )

    def read(table: Any) -> Any:
        shape = to_fixed_tuple(table[place + 1 :], axes)
        return numba.carray(_as_pointer(table[place], _VOID_POINTER), shape, dtype)

    return numba.njit(read)


def _tuple_reader(layout: tuple[Any, ...]) -> Any:
    if not layout:
        return numba.njit(lambda table: ())
    earlier, last = _tuple_reader(layout[:-1]), _reader(layout[-1])
    return numba.njit(lambda table: (*earlier(table), last(table)))


def _guarded(call: Any, signature: Any) -> Any:
    def guard(x: Any, n: Any, data: Any) -> Any:
        try:
            return call(x, n, data)
        except Exception:
            return _FAILURE

    return numba.cfunc(signature)(guard)


def compile_entry(function: Any, layout: tuple[Any, ...]) -> Any:
    read_args = _tuple_reader(layout)
    read_only = types.Array(types.float64, 1, "C", readonly=True)
    signature = types.float64(types.CPointer(types.float64), types.uintp, types.voidptr)

    def compiled(prepare: Any) -> Any:
        def call(x: Any, n: Any, data: Any) -> Any:
            table = numba.carray(data, 1 << 30, np.intp)
            return function(prepare(numba.carray(x, n)), *read_args(table))

        return _guarded(numba.njit(signature)(call), signature)

    try:
        try:
            return compiled(numba.njit(read_only(read_only))(lambda x: x))
        except Exception:  # it may write to x, and then needs a copy
            return compiled(numba.njit(lambda x: x.copy()))
    except Exception as error:  # not all that Numba raises is a NumbaError
        raise TypeError(
            f"Numba cannot compile {function.__name__}(x, *args) to return one real number. Pass "
            f"it without jit, or mend what Numba reports:\n{error}"
        ) from None


@functools.lru_cache(maxsize=32)
def compile_guard(cfunc: Any) -> tuple[Any, Any]:
    """The guarded cfunc, and the same code as a function of (x, address of the data)."""
    signature = cfunc._sig
    call = numba.njit(signature)(cfunc.__wrapped__)
    point_type, _, data_type = signature.args

    def replay(x: Any, data: Any) -> Any:
        return call(_as_pointer(x.ctypes.data, point_type), len(x), _as_pointer(data, data_type))

    return _guarded(call, signature), numba.njit(replay)
