"""Sorting, searching and looking up, of arrays that may or may not depend on x."""

from __future__ import annotations

import math

import numpy as np

from ..symbols import (
    INTEGER,
    DType,
    Scalar,
    Symbolic,
    as_array,
    as_float,
    concrete,
    dtype_of,
    ids_of,
    is_live,
    symbolic,
    trace_in,
    wrapped,
)
from ..trace import CODES, Value

# The core searches and looks up point by point. Up to here, comparing with each entry is faster.
_LONGEST_COMPARED = 8
_MOST_IN_A_CELL, _MOST_CELLS = 2, 4000


def numbers(value: Value) -> Value:
    """A symbol if it depends on x, and else a plain array."""
    return symbolic(value) if is_live(value) else np.asarray(concrete(as_array(value)))


def typed(value: Value, dtype: DType) -> Value:
    """The same numbers, which are known to be of that type."""
    if isinstance(value, Symbolic):
        return wrapped(value.trace, value.ids, dtype)
    return np.asarray(value).astype(dtype)[()]


def no_value_where(condition: Value) -> None:
    """For points at which Python goes on in a way that the program cannot follow."""
    if is_live(condition):
        condition.trace.raises_if(symbolic(np.any(condition)).id, None)


def rising(a: Value) -> Value:
    """Sorted along the last axis, with NaN last."""
    if not is_live(a) or a.shape[-1] < 2:
        return np.sort(a) if not is_live(a) else a.copy()
    return wrapped(a.trace, a.trace.graph.sort(a.ids, a.shape[-1]).reshape(a.shape), a.dtype)


def rising_order(a: Value) -> Value:
    """The places that `rising` takes its numbers from. Equal ones keep their order."""
    if not is_live(a):
        return np.argsort(a, stable=True)
    return wrapped(a.trace, a.trace.graph.argsort(a.ids, a.shape[-1]).reshape(a.shape), INTEGER)


def entries(table: Value, places: Value) -> Value:
    """`table[places]`. A place outside the table gives any number, and a long table rounds down."""
    if not is_live(places):
        return table[np.clip(concrete(places), 0, len(table) - 1).astype(int)]
    trace, table, places = places.trace, numbers(table), as_float(symbolic(places))
    ids, rest = ids_of(trace, table), table.shape[1:]
    if ids.size == 0:
        return wrapped(trace, np.full(places.shape + rest, trace.number(0.0)), table.dtype)
    if rest:
        places = places.reshape(places.shape + (1,) * len(rest))
    if isinstance(places, Scalar) and not rest and 1 < len(table) <= _LONGEST_COMPARED:
        *others, last = ids.tolist()  # loops over single numbers spend their time here
        for k in reversed(range(len(others))):
            is_reached = trace.apply(CODES["less_equal"], places.id, trace.number(k))
            last = trace.graph.where(is_reached, others[k], last)
        return wrapped(trace, last, dtype_of(table))
    if len(table) <= _LONGEST_COMPARED:
        found = table[-1]
        for k in reversed(range(max(len(table) - 1, 1))):
            found = np.where(places <= k, table[k], found)
        return found
    if rest:
        places = places * math.prod(rest) + np.arange(math.prod(rest)).reshape(rest)
    found = trace.graph.look_up(ids.ravel(), places.ids.ravel()).reshape(places.shape)
    return wrapped(trace, found, dtype_of(table))


def entries_in_rows(table: Value, places: Value) -> Value:
    """`table[..., place]`, where the last axes of `places` have one for each row."""
    rows, length = table.shape[:-1], table.shape[-1]
    starts = length * np.arange(math.prod(rows)).reshape(rows)
    return entries(np.ravel(table), places + starts if rows else places)


def count_below(table: Value, values: Value, or_equal: bool) -> Value:
    """For each value, of the entries of a sorted table. NaN is above all numbers."""
    trace = trace_in((table, values))
    if trace is None or not is_live((table, values)):
        return np.searchsorted(concrete(table), concrete(values), "right" if or_equal else "left")
    if len(table) == 0:
        return np.zeros(np.shape(values), int)[()]
    is_finite = not is_live(table) and np.isfinite(table := concrete(table)).all()
    if is_finite and len(table) <= _LONGEST_COMPARED:
        count: Value = float(len(table))
        for entry in table:
            count = count - (values < entry if or_equal else values <= entry)
        return typed(count, INTEGER)
    if is_finite and (found := _count_by_cells(table, values, or_equal)) is not None:
        return found
    ids = ids_of(trace, values)
    counts = trace.graph.search(ids_of(trace, table), ids.ravel(), or_equal)
    return wrapped(trace, counts.reshape(ids.shape), INTEGER)


def _count_by_cells(table: Value, values: Value, or_equal: bool) -> Value:
    """Arithmetic finds a cell of a grid, and comparisons with its few entries do the rest.

    Rounding keeps the order of the cells, so this is exact. None if the entries are too uneven.
    """
    start, width = float(table[0]), float(table[-1]) - float(table[0])
    if not 1e-200 < width < 1e200:
        return None
    for size in (2 * len(table), 16 * len(table), 128 * len(table)):
        cells = ((table.astype(float) - start) * (size / width)).astype(int)
        in_cell = np.bincount(cells, minlength=size + 2)
        if in_cell.max() <= _MOST_IN_A_CELL or size > _MOST_CELLS:
            break
    if in_cell.max() > _MOST_IN_A_CELL:
        return None
    place = np.maximum((as_float(values) - start) * (size / width), 0.0)
    place = np.where(place < size + 1, place, size + 1.0)  # the last cell takes NaN too
    before = np.cumsum(in_cell) - in_cell
    count = entries(before.astype(float), place)
    for k in range(in_cell.max()):
        entry = entries(np.where(in_cell > k, table.take(before + k, mode="clip"), np.nan), place)
        count = count + (entry <= values if or_equal else entry < values)
    return typed(count, INTEGER)


def first_place(truths: Value, axis: int = -1, keepdims: bool = False) -> Value:
    """Of those that hold, or the length if none does."""
    length = truths.shape[axis]
    places = np.arange(length).reshape((-1,) + (1,) * (truths.ndim - 1 - axis % truths.ndim))
    return np.min(np.where(truths, places, length), axis, keepdims=keepdims)
