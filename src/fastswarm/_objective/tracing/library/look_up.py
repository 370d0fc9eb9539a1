"""`container[key]` for a key that depends on x, and NumPy's functions that take an index."""

from __future__ import annotations

import operator

import numpy as np

from .. import arrays  # noqa: F401, for the rules that serve a fixed index
from ..dispatch import WITH_LABELS, is_labelled
from ..python_numbers import in_python
from ..symbols import (
    FUNCTIONS,
    REARRANGEMENTS,
    STAND_INS,
    Array,
    Scalar,
    is_live,
    is_truth,
    raise_where,
)
from ..trace import Rule, Trace, Untraceable, Value
from .indexing import place_in, read, refuse_key, symbols_in, within, write
from .items import read_item, write_item
from .selections import Listed, Selection
from .tables import entries, first_place, numbers

_PLAIN_ACCESS = [
    getattr(kind, name)
    for kind in (list, tuple, range, dict)
    for name in ("__getitem__", "__setitem__")
    if hasattr(kind, name)
]


def _is_of_pandas(container: object) -> bool:
    is_series = is_labelled(container) and not isinstance(container, Selection)
    return is_series or type(container).__module__.startswith("pandas.")


def get_item(container: Value, key: Value) -> Value:
    if type(container) in (Selection, Listed):
        return _from_selection(container, key)
    if not symbols_in(key):
        return container[key]
    if isinstance(container, np.ndarray) and container.dtype == object and container.ndim == 1:
        return read_item(list(container), key)
    if isinstance(container, Array | np.ndarray):
        return read(container, key)
    if getattr(type(container), "__getitem__", None) in _PLAIN_ACCESS:
        return read_item(container, key)
    if _is_of_pandas(container):
        return WITH_LABELS["getitem"](container, key)
    if isinstance(container, Scalar):
        refuse_key(key, "it indexes a number with a value that depends on x")
    return container[key]


def set_item(container: Value, key: Value, value: Value) -> None:
    if not symbols_in(key):
        container[key] = value
    elif isinstance(container, Array | np.ndarray):
        write(container, key, value)
    elif getattr(type(container), "__setitem__", None) in _PLAIN_ACCESS:
        write_item(container, key, value)
    else:
        container[key] = value


def _from_selection(a: Selection, key: Value) -> Value:
    if isinstance(a, Listed):
        if not isinstance(key, Scalar | slice | int | np.integer):
            a.refuse()
        found = _from_selection(a.values, key)
        if isinstance(found, Selection):
            return Listed(found.full, found.mask, a.in_python, found.cause)
        return in_python(found) if a.in_python else found
    parts = list(key) if isinstance(key, tuple) else [key]
    dots = next((k for k, part in enumerate(parts) if part is ...), len(parts))
    given = sum(part is not None and part is not ... for part in parts)
    parts[dots : dots + 1] = [slice(None)] * (a.ndim - given)
    own = [k for k, part in enumerate(parts) if part is not None][a.axis]
    part, parts[own] = parts[own], slice(None)
    if not all(isinstance(p, slice | int | np.integer | None) and not symbols_in(p) for p in parts):
        a.refuse()
    axis = sum(isinstance(p, slice | None) for p in parts[:own])
    a = a.view_of(a.full[tuple(parts)], axis)
    if isinstance(part, slice):
        return _sliced(a, part)
    if axis != 0 and np.ndim(part):
        a.refuse()
    if isinstance(part, Selection) and is_truth(part) and part.ndim == 1:
        if not a.has_mask_of(part):
            raise_where(a.kept != part.kept, IndexError)
        holds = Selection(a.mask, a.mask).spread(part.values)
        return Selection(a.full.copy(), a.mask & holds, 0, a.cause)
    if isinstance(part, Selection):
        if part.dtype.kind not in "iu" or part.ndim > 1:
            a.refuse()
        places = place_in(np.where(part.mask, part.full, 0), np.maximum(a.kept, 1))
        raise_where((part.kept > 0) & (a.kept == 0), IndexError)
        return part.like(entries(a.packed().full, places))
    if (part := numbers(part)).dtype.kind not in "iu":
        a.refuse()
    place, rows = place_in(part, a.kept), np.moveaxis(a.full, axis, 0)
    if part.ndim:
        return entries(a.packed().full, place)
    if not is_live(part) and part == 0:
        found = entries(rows, first_place(a.mask))
    else:
        found = entries(rows, first_place(np.cumsum(a.mask) > place))
    if isinstance(found, Array):  # a view in NumPy
        found.ids.flags.writeable = False
    return found


def _sliced(a: Selection, key: slice) -> Selection:
    if not symbols_in(key) and key == slice(None):
        return a
    if not symbols_in(key) and key == slice(None, None, -1):
        view = a.view_of(a.full[(slice(None),) * a.axis + (key,)], a.axis)
        view.mask = a.mask[::-1]
        return view
    a.mask = a.mask & within(key, np.cumsum(a.mask) - 1, a.kept)
    return a


def _by_mode(indices: Value, length: int, mode: str) -> Value:
    indices = indices.astype(int) if is_truth(indices) else indices
    if mode == "raise":
        return indices
    return {"wrap": indices % length, "clip": np.clip(indices, 0, length - 1)}[mode]


def _take(a: Value, indices: Value, axis: int | None = None, *, mode: str = "raise") -> Value:
    a = np.ravel(numbers(a)) if axis is None else numbers(a)
    axis = range(a.ndim)[axis or 0]
    found = read(a, (slice(None),) * axis + (_by_mode(numbers(indices), a.shape[axis], mode),))
    return found.copy() if isinstance(found, Array) else found


def _take_along_axis(arr: Value, indices: Value, axis: int | None = -1) -> Value:
    a, indices = np.ravel(numbers(arr)) if axis is None else numbers(arr), numbers(indices)
    if a.ndim != indices.ndim or is_truth(indices):
        raise ValueError("the indices must be whole numbers, with as many axes as the array")
    key = list(np.indices(a.shape, sparse=True))
    key[axis or 0] = indices
    return read(a, tuple(key))


def _delete(arr: Value, obj: Value, axis: int | None = None) -> Value:
    a = np.ravel(numbers(arr)) if axis is None else np.moveaxis(numbers(arr), axis, -1)
    if not isinstance(obj, Scalar) or is_truth(obj):
        raise Untraceable("it deletes several items at places that depend on x")
    is_before = np.arange(a.shape[-1] - 1) < place_in(obj, a.shape[-1])
    return np.moveaxis(np.where(is_before, a[..., :-1], a[..., 1:]), -1, axis or 0)


def _roll(a: Value, shift: Value, axis: int | None = None) -> Value:
    a, shift = numbers(a), numbers(shift)
    if shift.ndim or shift.dtype.kind not in "iu":
        refuse_key(shift, "it rolls by other than one whole number that depends on x")
    length = a.size if axis is None else a.shape[axis]
    return _take(a, np.arange(length) - shift, axis, mode="wrap").reshape(a.shape)


def _choose(a: Value, choices: Value, *, mode: str = "raise") -> Value:
    a, options = _by_mode(numbers(a), len(choices), mode), list(map(numbers, choices))
    if a.dtype.kind == "f":
        raise TypeError("choose needs whole numbers")
    raise_where((a < 0) | (a >= len(options)), ValueError)
    found = options[0]
    for k, option in enumerate(options):
        found = np.where(a == k, option, found)
    return found


def _or_with_live_index(func: Rule, name: str, rule: Rule) -> Rule:
    usual = REARRANGEMENTS[func]

    def either(*args: Value, **keywords: Value) -> Value:
        return (rule if is_live([*args[1:2], keywords.get(name)]) else usual)(*args, **keywords)

    return either


def _access(value: Value, _trace: Trace) -> object:
    if value is operator.getitem:
        return get_item
    return set_item if value is operator.setitem else None


STAND_INS.append(_access)
FUNCTIONS.update({operator.getitem: get_item, operator.setitem: set_item, np.choose: _choose})
for _func, _name, _rule in (
    (np.take, "indices", _take),
    (np.take_along_axis, "indices", _take_along_axis),
    (np.roll, "shift", _roll),
    (np.delete, "obj", _delete),
):
    REARRANGEMENTS[_func] = _or_with_live_index(_func, _name, _rule)
