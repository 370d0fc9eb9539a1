"""From complex numbers to their real and imaginary parts, and back."""

from __future__ import annotations

import weakref

import numpy as np

from .pairs import Ids
from .symbols import (
    COMPLEX,
    FLOAT,
    Array,
    Scalar,
    Symbolic,
    as_array,
    as_float,
    concrete,
    differ,
    ids_of,
    is_complex,
    is_live,
    joined_ids,
    split_ids,
    trace_in,
    wrapped,
)
from .trace import Value


def parts_of(z: Value) -> tuple[Value, Value]:
    """Of any number or array, as NumPy's floats. A part that does not depend on x is plain."""
    if isinstance(z, Scalar) and z.dtype is COMPLEX:
        real, imag = z.trace.pairs.split_one(z.id, z.trace.number(0.0))
        return wrapped(z.trace, real), wrapped(z.trace, imag)
    z = concrete(as_array(z))
    if not isinstance(z, Symbolic):
        return z.real.astype(float)[()], z.imag.astype(float)[()]
    if z.dtype is not COMPLEX:
        return as_float(z), np.zeros(z.shape)[()]
    first, second = (concrete(wrapped(z.trace, ids)) for ids in split_ids(z.trace, z.ids))
    return first, second


def from_parts(real: Value, imag: Value) -> Value:
    """NumPy's complex number or a new array. The parts broadcast, and are taken as they are."""
    trace = trace_in((real, imag))
    if trace is None:
        plain = np.empty(np.broadcast_shapes(np.shape(real), np.shape(imag)), complex)
        plain.real, plain.imag = real, imag
        return plain[()]
    first, second = ids_of(trace, real), ids_of(trace, imag)
    if first.ndim == second.ndim == 0:
        return wrapped(trace, trace.pairs.join_one(int(first), int(second)), COMPLEX)
    return Array(trace, joined_ids(trace, *np.broadcast_arrays(first, second)), COMPLEX)


class _Part(Array):
    """`z.real` or `z.imag` of a complex array, which is a view."""

    __slots__ = ("_which", "_whole")

    def __init__(self, whole: Array, which: int) -> None:
        self.trace, self.dtype, self._whole, self._which = whole.trace, FLOAT, whole, which

    def _current_ids(self) -> Ids:
        """No view of them would follow the array, so it may not change while they are held."""
        trace, whole, before = self.trace, self._whole.ids, self._whole.ids.copy()

        def take_back() -> None:
            trace.has_stale_copy |= differ(before, whole)

        ids = split_ids(trace, whole)[self._which]
        ids.flags.writeable = False
        trace.loans.append(weakref.finalize(ids, take_back))
        return ids

    ids = property(_current_ids)
    shape = property(lambda self: self._whole.shape)
    ndim = property(lambda self: self._whole.ndim)
    size = property(lambda self: self._whole.size)
    flags = property(lambda self: self._whole.flags)

    def __getitem__(self, key: Value) -> Value:
        if is_live(key):
            return super().__getitem__(key)
        return _part(self._whole[key], self._which)

    def __setitem__(self, key: Value, value: Value) -> None:
        outer, inner = (..., key) if is_live(key) else (concrete(key), ...)
        places = np.asarray(self._whole.ids[outer])
        parts = [Array(self.trace, ids) for ids in split_ids(self.trace, places)]
        parts[self._which][inner] = value
        self._whole[outer] = from_parts(*parts)


def _part(z: Value, which: int) -> Value:
    if is_complex(z):
        return _Part(z, which) if isinstance(z, Array) else parts_of(z)[which]
    return np.broadcast_to(z.dtype.type(0), z.shape)[()] if which else z


def _property(which: int) -> property:
    def assign(z: Value, values: Value) -> None:
        if not isinstance(z, Array) or (which and not is_complex(z)):
            z._refuse("it assigns to a part of a number that has none to write to")
        _part(z, which)[...] = values

    return property(lambda z: _part(z, which), assign)


def _conjugate(z: Value) -> Value:
    return np.conjugate(z) if is_complex(z) else z


for _kind in (Scalar, Array):
    for _name, _member in zip(
        ("real", "imag", "conj", "conjugate"),
        (_property(0), _property(1), _conjugate, _conjugate),
        strict=True,
    ):
        setattr(_kind, _name, _member)
