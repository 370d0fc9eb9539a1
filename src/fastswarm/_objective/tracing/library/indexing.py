"""Reading and writing an array at an index that depends on x."""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable
from typing import NoReturn

import numpy as np

from ..symbols import (
    INTO_PLAIN,
    Array,
    Ids,
    Scalar,
    Symbolic,
    concrete,
    differ,
    is_live,
    is_truth,
    raise_where,
    symbolic,
)
from ..trace import Storage, Trace, Untraceable, Value
from .selections import Selection
from .tables import entries, numbers

_ALL = slice(None)
_MOST_PAIRS = 10**6


def symbols_in(key: Value) -> list[Value]:
    if isinstance(key, slice):
        key = (key.start, key.stop, key.step)
    if isinstance(key, tuple | list):
        return [symbol for part in key for symbol in symbols_in(part)]
    return [key] if isinstance(key, Symbolic) and is_live(key) else []


def refuse_key(key: Value, reason: str) -> NoReturn:
    """Through a symbol of the key, whose options can perhaps be tried one by one."""
    for symbol in sorted(symbols_in(key), key=lambda part: not getattr(type(part), "choices", 0)):
        symbol._refuse(reason)
    raise Untraceable(reason)


def place_in(index: Value, length: Value) -> Value:
    """From the front."""
    if isinstance(index, Symbolic) and index.dtype.kind == "f":
        index._refuse("it indexes with a float that depends on x")
    index = numbers(index).astype(int)
    raise_where((index < -length) | (index >= length), IndexError)
    return np.where(index < 0, index + length, index)[()]


def within(key: slice, places: Value, length: Value) -> Value:
    """Which of the places are in the slice."""
    if key.step is not None and (is_live(key.step) or key.step != 1):
        refuse_key(key, "it takes a slice with a step, whose length depends on x")
    mask: Value = np.ones(len(places), bool)
    for end, holds in ((key.start, np.greater_equal), (key.stop, np.less)):
        if end is not None:
            if (end := numbers(end)).dtype.kind not in "iu" or end.ndim:
                refuse_key(key, "it takes a slice whose end is no whole number")
            mask = mask & holds(places, np.where(end < 0, end + length, end))
    return mask


def lend(trace: Trace, copy: object, has_changed: Callable[[], bool]) -> None:
    """`copy` stands for a view, so what it was taken from must not change while it is held."""

    def take_back() -> None:
        trace.has_stale_copy |= has_changed()

    trace.loans.append(weakref.finalize(copy, take_back))


def _state_of(array: Value) -> Value:
    return array.ids if isinstance(array, Array) else array


def _can_change(array: Value) -> bool:
    return _can_change(array._whole) if isinstance(array, _View) else bool(array.flags.writeable)


def lent_ids(trace: Trace, ids: Ids, sources: list[Value]) -> Ids:
    lent = np.asarray(ids.data.toreadonly())  # which every view of it keeps alive
    before = [(a, _state_of(a).copy()) for a in sources if _can_change(a)]
    if before:
        lend(trace, lent, lambda: any(differ(old, _state_of(a)) for a, old in before))
    return lent


class _View(Array):
    """Such as a row at an index that depends on x. Writes to it and to the array reach both."""

    __slots__ = ("_before", "_found", "_key", "_whole")

    def __init__(self, whole: Value, key: tuple[Value, ...]) -> None:
        self._whole, self._key = whole, key
        self._read()
        self.trace, self.dtype = self._found.trace, self._found.dtype

    def _read(self) -> None:
        self._found = _gathered(self._whole, self._key)
        self._before = _state_of(self._whole).copy() if _can_change(self._whole) else None

    @property
    def ids(self) -> Ids:  # type: ignore[override]
        if self._before is not None and differ(self._before, _state_of(self._whole)):
            self._read()
        return lent_ids(self.trace, self._found.ids, [self._whole])

    def __setitem__(self, key: Value, value: Value) -> None:
        changed = self.copy()
        write(changed, key, value) if symbols_in(key) else changed.__setitem__(key, value)
        write(self._whole, self._key, changed)


def _spelled_out(a: Value, key: Value) -> tuple[Value, ...]:
    """With one part for each axis, and None for each new one. A mask becomes its places."""
    parts: list[Value] = []
    masks = []
    for part in key if isinstance(key, tuple) else (key,):
        if isinstance(part, slice | Selection | None) or part is ...:
            parts.append(part.values if isinstance(part, Selection) else part)
        elif is_truth(part := numbers(part)):
            if part.ndim == 0:
                refuse_key(key, "it indexes an array with one truth value that depends on x")
            masks += [(len(parts) + k, length) for k, length in enumerate(part.shape)]
            parts += np.nonzero(part)
        else:
            parts.append(part)
    lengths = [dict(masks).get(k) for k in range(len(parts))]
    dots = next((k for k, part in enumerate(parts) if part is ...), len(parts))
    missing = a.ndim - sum(part is not None and part is not ... for part in parts)
    parts[dots : dots + 1], lengths[dots : dots + 1] = [_ALL] * missing, [None] * missing
    asked = [length for part, length in zip(parts, lengths, strict=True) if part is not None]
    if missing < 0 or any(n not in (None, own) for n, own in zip(asked, a.shape, strict=True)):
        raise IndexError(f"the index does not fit an array of shape {a.shape}")
    return tuple(parts)


def _axes_of(key: tuple[Value, ...]) -> list[int]:
    """For each part, the axis of the array that it indexes."""
    return (np.cumsum([part is not None for part in key]) - 1).tolist()  # type: ignore[no-any-return]


def _is_index(part: Value) -> bool:
    return not isinstance(part, slice | None)


def _is_basic(key: tuple[Value, ...]) -> bool:
    return not any(_is_index(part) and part.ndim for part in key)


def _narrowed(a: Value, key: tuple[Value, ...]) -> tuple[Value, list[Value]]:
    """A view of all that the key can reach, and the key for it, with places from the front."""
    outer: list[slice] = []
    inner: list[Value] = []
    for part, axis in zip(key, _axes_of(key), strict=True):
        if not _is_index(part):
            outer += [] if part is None else [part]
            inner.append(None if part is None else _ALL)
            continue
        if not is_live(part) and part.size and part.dtype.kind == "f":
            raise IndexError("arrays used as indices must be of integer type")
        place = place_in(part, a.shape[axis])
        is_fixed = not is_live(place) and np.ndim(place) == 0
        outer.append(slice(place, place + 1) if is_fixed else _ALL)
        inner.append(np.int64(0) if is_fixed else place)
    return a[tuple(outer)], inner


def _flat_places(shape: tuple[int, ...], key: list[Value]) -> Value:
    """NumPy lays out the result, for zeros in place of the symbols and for the place in each."""
    zeros = [np.zeros(part.shape, int) if is_live(part) else concrete(part) for part in key]
    fixed = np.arange(math.prod(shape)).reshape(shape)[tuple(zeros)]
    terms = [fixed] if np.any(fixed) else []
    for k, (part, axis) in enumerate(zip(key, _axes_of(tuple(key)), strict=True)):
        if is_live(part):
            own, after = np.arange(part.size), shape[axis + 1 :]
            along = np.broadcast_to(
                own.reshape(-1, *[1] * len(after)), (*shape[:axis], own.size, *after)
            )
            which = along[(*zeros[:k], own.reshape(part.shape), *zeros[k + 1 :])]
            terms.append(
                np.ravel(part if math.prod(after) == 1 else part * math.prod(after))[which]
            )
    return sum(terms[1:], terms[0])


def _gathered(a: Value, key: tuple[Value, ...]) -> Value:
    view, inner = _narrowed(a, key)
    if 0 in view.shape:
        refuse_key(key, "it indexes an empty array with a value that depends on x")
    if is_live(inner[0]) and all(part is _ALL for part in inner[1:]):
        return entries(view, inner[0])
    return entries(np.ravel(view), _flat_places(view.shape, inner))


def _selected(a: Value, key: tuple[Value, ...]) -> tuple[Selection, tuple[Value, ...]] | None:
    """If the length of `a[key]` depends on x: that selection, and the key of its `full`."""
    axes = _axes_of(key)
    cut = [k for k, part in enumerate(key) if isinstance(part, slice) and symbols_in(part)]
    picked = [k for k, part in enumerate(key) if isinstance(part, Selection)]
    if not (cut or picked):
        return None
    others = tuple(part for k, part in enumerate(key) if k not in picked)
    if len(cut) + bool(picked) > 1 or not _is_basic(others):
        refuse_key(key, "it takes a part of an array whose shape depends on x in several ways")
    parts, first = list(key), (cut + picked)[0]
    axis = sum(not _is_index(part) for part in key[:first])
    if cut:
        length, parts[first] = a.shape[axes[first]], _ALL
        mask, cause = within(key[first], np.arange(length), length), symbols_in(key[first])[0]
    else:
        lead = key[first]
        mask, cause = lead.mask, lead.cause
        for k in picked:
            if key[k].ndim > 1 or key[k].dtype.kind not in "iu":
                lead.refuse()
            places, length = lead.spread(key[k]), a.shape[axes[k]]
            is_safe = not is_live(places) and np.all((places >= -length) & (places < length))
            parts[k] = numbers(places if is_safe else np.where(mask, places, 0))
        indices = [k for k, part in enumerate(key) if _is_index(part)]
        axis = axis if indices[-1] - indices[0] < len(indices) else 0  # NumPy's rule
    found = Selection(read(a, tuple(parts)), mask, axis, cause)
    found.is_view = bool(cut)
    return found, tuple(parts)


def read(a: Value, key: Value) -> Value:
    """`a[key]`, of an Array or a plain one."""
    if a.dtype.kind not in "fiub" or (isinstance(a, np.ndarray) and type(a) is not np.ndarray):
        refuse_key(key, f"it looks up {type(a).__name__} data of type {a.dtype} by a value of x")
    key = _spelled_out(a, key)
    if selected := _selected(a, key):
        return selected[0]
    if not is_live(key):
        return a[_plain(key)]
    if _is_basic(key) and not all(map(_is_index, key)):
        return _View(a, key)
    return _gathered(a, key)


def _plain(key: tuple[Value, ...]) -> tuple[Value, ...]:
    return tuple(part[()] if isinstance(part, np.ndarray) else concrete(part) for part in key)


def write(a: Value, key: Value, value: Value) -> None:
    if not isinstance(a, Array):
        raise Untraceable(INTO_PLAIN, Storage.ALL_FLOATS)
    if isinstance(a, _View):
        a[key] = value
        return
    key = _spelled_out(a, key)
    if selected := _selected(a, key):
        old, parts = selected
        if not old.is_view:
            places = None if is_live(parts) else np.arange(a.size).reshape(a.shape)[_plain(parts)]
            if places is None or np.unique(places).size < places.size:
                old.refuse()
        write(a, parts, np.where(old.keep, old.spread(value), old.full))
    elif not is_live(key):
        a[_plain(key)] = value
    else:
        _scatter(*_narrowed(a, key), symbolic(numbers(value), a.trace), key)


def _scatter(view: Array, inner: list[Value], value: Value, key: Value) -> None:
    if _is_basic(tuple(inner)):
        parts = [part for part in inner if part is not None]
        shape = np.broadcast_to(0, view.shape)[tuple(0 if _is_index(p) else p for p in inner)].shape
        spread = [1 if _is_index(part) else n for part, n in zip(parts, view.shape, strict=True)]
        is_hit: Value = True
        for part, places in zip(parts, np.indices(view.shape, sparse=True), strict=True):
            if isinstance(part, Scalar):
                is_hit = places == part if is_hit is True else is_hit & (places == part)
        view[...] = np.where(is_hit, np.broadcast_to(value, shape).reshape(spread), view)
        return
    places, flat = _flat_places(view.shape, inner), view.flatten()
    if places.size * view.size > _MOST_PAIRS:
        refuse_key(key, "it writes too many numbers at places that depend on x")
    for place, item in zip(
        places.flat, np.ravel(np.broadcast_to(value, places.shape)), strict=True
    ):
        flat = np.where(np.arange(view.size) == place, item, flat)
    view[...] = flat.reshape(view.shape)
