"""`args`, on their way through the core's `void* data` into compiled code."""

from __future__ import annotations

import numbers
import reprlib
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.unsafe.ndarray import to_fixed_tuple

from ..plain_data import as_plain

Layout = tuple[Any, ...]


def _cast_address(_context: Any, address: Any, like: Any) -> Any:
    """In compiled code: an integer as a pointer of the type `like`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return like.instance_type(address, like), generate


_as_pointer = intrinsic(_cast_address)
_VOID_POINTER = types.voidptr


class PackedArgs:
    """A table of addresses and shapes. Arguments of the same `layout` can share compiled code."""

    def __init__(self, args: tuple[Any, ...]) -> None:
        self.arrays: list[Any] = []
        self._words: list[int] = []
        self.values = as_plain(args)
        self.layout = self._add(self.values)
        self._table = np.array(self._words, dtype=np.intp)
        self.address = int(self._table.ctypes.data)

    def _add(self, value: Any) -> Layout:
        if isinstance(value, np.ndarray | numbers.Number | np.bool_ | np.void):
            array = np.asarray(value)
            if array.dtype.kind in "biufcV" and not array.dtype.hasobject:
                self.arrays.append(array)
                self._words += [array.ctypes.data, *array.shape]
                place = len(self._words) - 1 - array.ndim
                return "array", place, array.dtype, array.ndim, array.flags.writeable
        elif isinstance(value, tuple):
            return "tuple", type(value), tuple(map(self._add, value))
        elif isinstance(value, str | None) or numba.extending.is_jitted(value):
            return "constant", value
        raise TypeError(
            "args of a jitted function must be numbers, numeric arrays, strings, jitted "
            f"functions or tuples of those, got {reprlib.repr(value)}"
        )


def reader(layout: Layout, writable: bool) -> Any:
    """A compiled function that takes the value of that layout out of the table."""
    if layout[0] == "constant":
        constant = layout[1]
        return numba.njit(lambda table: constant)
    if layout[0] == "tuple":
        _, kind, items = layout
        read_items = _tuple_reader(items, writable)
        if not hasattr(kind, "_fields"):
            return read_items
        return numba.njit(lambda table: kind(*read_items(table)))
    _, place, dtype, axes, may_be_written = layout
    if axes == 0:
        return numba.njit(
            lambda table: numba.carray(_as_pointer(table[place], _VOID_POINTER), 1, dtype)[0]
        )

    def read(table: Any) -> Any:
        shape = to_fixed_tuple(table[place + 1 :], axes)
        return numba.carray(_as_pointer(table[place], _VOID_POINTER), shape, dtype)

    if writable and may_be_written:
        return numba.njit(read)
    read_only = types.Array(numba.from_dtype(dtype), axes, "C", readonly=True)
    return numba.njit(read_only(types.intp[::1]))(read)


def _tuple_reader(items: tuple[Layout, ...], writable: bool) -> Any:
    if not items:
        return numba.njit(lambda table: ())
    earlier, last = _tuple_reader(items[:-1], writable), reader(items[-1], writable)
    return numba.njit(lambda table: (*earlier(table), last(table)))
