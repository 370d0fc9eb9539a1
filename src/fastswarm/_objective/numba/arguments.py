"""`args`, on their way through the core's `void* data` into compiled code."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.unsafe.ndarray import to_fixed_tuple

from ..._support.types import Untyped
from ..plain_data import as_plain

if TYPE_CHECKING:
    from numba.core.dispatcher import Dispatcher


class _Array(NamedTuple):
    place: int
    dtype: np.dtype[np.generic]
    axes: int
    may_be_written: bool


class _Tuple(NamedTuple):
    kind: type
    items: tuple[Layout, ...]


Layout: TypeAlias = "_Array | _Tuple | str | Dispatcher | None"
"""A constant stands for itself."""


def _cast_address(
    _context: object, address: object, like: Untyped
) -> tuple[object, Callable[..., object]]:
    """In compiled code: an integer as a pointer of the type `like`."""

    def generate(
        context: Untyped, builder: Untyped, signature: Untyped, arguments: Untyped
    ) -> object:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return like.instance_type(address, like), generate


_as_pointer = intrinsic(_cast_address)
_VOID_POINTER = types.voidptr


class PackedArgs:
    """A table of addresses and shapes. Arguments of the same `layout` can share compiled code."""

    def __init__(self, args: tuple[object, ...]) -> None:
        self.arrays: list[np.ndarray] = []
        self._words: list[int] = []
        self.values = as_plain(args)
        self.layout = self._add(self.values)
        self._table = np.array(self._words, dtype=np.intp)
        self.address = int(self._table.ctypes.data)

    def _add(self, value: object) -> Layout:
        if isinstance(value, np.ndarray | numbers.Number | np.bool_ | np.void):
            array = np.asarray(value)
            if array.dtype.kind in "biufcV" and not array.dtype.hasobject:
                self.arrays.append(array)
                self._words += [array.ctypes.data, *array.shape]
                place = len(self._words) - 1 - array.ndim
                return _Array(place, array.dtype, array.ndim, array.flags.writeable)
        elif isinstance(value, tuple):
            return _Tuple(type(value), tuple(map(self._add, value)))
        elif isinstance(value, str | None) or numba.extending.is_jitted(value):
            return value
        raise TypeError(
            "args of a jitted function must be numbers, numeric arrays, strings, jitted "
            f"functions or tuples of those, got {reprlib.repr(value)}"
        )


def reader(layout: Layout, writable: bool) -> Dispatcher:
    """A compiled function that takes the value of that layout out of the table."""
    if isinstance(layout, _Tuple):
        kind, items = layout
        read_items = _tuple_reader(items, writable)
        if not hasattr(kind, "_fields"):
            return read_items
        return numba.njit(lambda table: kind(*read_items(table)))
    if not isinstance(layout, _Array):
        return numba.njit(lambda table: layout)
    place, dtype, axes, may_be_written = layout
    if axes == 0:
        return numba.njit(
            lambda table: numba.carray(_as_pointer(table[place], _VOID_POINTER), 1, dtype)[0]
        )

    def read(table: np.ndarray) -> object:
        shape = to_fixed_tuple(table[place + 1 :], axes)
        return numba.carray(_as_pointer(table[place], _VOID_POINTER), shape, dtype)

    if writable and may_be_written:
        return numba.njit(read)
    read_only = types.Array(numba.from_dtype(dtype), axes, "C", readonly=True)
    return numba.njit(read_only(types.intp[::1]))(read)


def _tuple_reader(items: tuple[Layout, ...], writable: bool) -> Dispatcher:
    if not items:
        return numba.njit(lambda table: ())
    earlier, last = _tuple_reader(items[:-1], writable), reader(items[-1], writable)
    return numba.njit(lambda table: (*earlier(table), last(table)))
