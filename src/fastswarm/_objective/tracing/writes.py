"""NumPy's functions that write into an array, where the array or the values depend on x."""

from __future__ import annotations

import operator
from typing import Literal

import numpy as np

from .symbols import (
    FUNCTIONS,
    INTO_PLAIN,
    REARRANGEMENTS,
    UFUNC_METHODS,
    Array,
    as_array,
    dtype_of,
    fixed_index,
    is_live,
)
from .trace import Rule, Storage, Untraceable, Value


def _target(array: object) -> Array:
    if not isinstance(array, Array):
        raise Untraceable(INTO_PLAIN, Storage.ALL_FLOATS)
    return array


def _on_ids(func: Rule, position: int, name: str) -> Rule:
    """The values to be written are the argument at `position`, or the one of that `name`."""

    def rule(array: Value, *args: Value, **keywords: Value) -> None:
        target, settings = _target(array), list(args)
        if name in keywords:
            keywords[name] = target.ids_for(keywords[name])
        else:
            settings[position - 1] = target.ids_for(settings[position - 1])
        target.trace.before_write(target)
        func(target.ids, *fixed_index(settings), **{k: fixed_index(v) for k, v in keywords.items()})

    return rule


def _copyto(
    dst: Value,
    src: Value,
    casting: Literal["no", "equiv", "safe", "same_kind", "unsafe"] = "same_kind",
    where: Value = True,
) -> None:
    if not np.can_cast(dtype_of(src), _target(dst).dtype, casting):
        raise TypeError(f"cannot cast from {dtype_of(src)} to {dst.dtype} by the rule {casting!r}")
    dst[...] = src if where is True else FUNCTIONS[np.where](where, src, dst)


def _putmask(a: Value, mask: Value, values: Value) -> None:
    repeated = np.ravel(as_array(values))[np.arange(a.size) % np.size(values)]
    _copyto(a, repeated.reshape(a.shape), "unsafe", as_array(mask).reshape(a.shape))


def _at(ufunc: np.ufunc, array: Value, key: Value, *operand: Value) -> None:
    if is_live(key):
        _at_places_of_x(ufunc, _target(array), key, *operand)
        return
    places = np.arange(_target(array).size).reshape(array.shape)[fixed_index(key)]
    operands = [np.ravel(np.broadcast_to(as_array(item), places.shape)) for item in operand]
    for k, place in enumerate(np.ravel(places).tolist()):
        array.flat[place] = ufunc(array.flat[place], *(values[k] for values in operands))


def _at_places_of_x(ufunc: np.ufunc, array: Array, key: Value, *operand: Value) -> None:
    every = np.arange(array.size)
    places, flat = FUNCTIONS[operator.getitem](every.reshape(array.shape), key), array.flatten()
    operands = [np.ravel(np.broadcast_to(as_array(item), places.shape)) for item in operand]
    for k, place in enumerate(np.ravel(places)):
        flat[...] = np.where(every == place, ufunc(flat, *(row[k] for row in operands)), flat)
    array[...] = flat.reshape(array.shape)


def _put(a: Value, ind: Value, v: Value, mode: str = "raise") -> None:
    if not is_live(ind) or mode != "raise":
        _on_ids(np.put, 2, "v")(a, ind, v, mode)
        return
    places, flat = np.ravel(as_array(ind)), _target(a).flatten()
    flat[places] = np.ravel(as_array(v))[np.arange(places.size) % np.size(v)]
    a[...] = flat.reshape(a.shape)


UFUNC_METHODS.update(at=_at)

REARRANGEMENTS.update(
    {
        np.copyto: _copyto,
        np.putmask: _putmask,
        np.fill_diagonal: _on_ids(np.fill_diagonal, 1, "val"),
        np.put: _put,
        np.put_along_axis: _on_ids(np.put_along_axis, 2, "values"),
        np.place: _on_ids(np.place, 2, "vals"),
    }
)
