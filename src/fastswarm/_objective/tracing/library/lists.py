"""`sorted`, `min` and `max` by a key, and the methods of a list that compare its items."""

from __future__ import annotations

import functools
import sys
from collections.abc import Sequence

import numpy as np

from ..python_numbers import chosen, in_python
from ..symbols import FUNCTIONS, STAND_INS, is_live, raise_where, symbolic, trace_in
from ..trace import NOWHERE, Rule, Untraceable, Value
from ..unusable import Unusable
from .items import are_numbers, items_at
from .order import lexsort
from .selections import Listed, Selection, is_pythons
from .tables import first_place, no_value_where, numbers, rising


def _picked(items: Sequence[Value], places: Value) -> list[Value]:
    """What is not made of numbers may be carried along, but not used."""

    def unusable() -> Unusable:
        places.trace.require_rewriting()  # only then is `is` seen
        reason = "it uses an item that is not a number, and that it has picked by a key of x"
        return Unusable(lambda: Untraceable(reason))

    return items_at(items, places, places, unusable)


def _comparable(column: Sequence[Value]) -> Value:
    if all(type(item) is str for item in column):
        ranks = {word: rank for rank, word in enumerate(sorted(set(column)))}
        return np.array([ranks[word] for word in column])
    if not are_numbers(column):
        raise Untraceable("it sorts by keys that depend on x and are not all numbers")
    return numbers(list(column))


def _sorted(iterable: Value, /, *, key: Value = None, reverse: bool = False) -> Value:
    if isinstance(iterable, Selection):
        if key is not None or iterable.ndim > 1:
            iterable.refuse()
        a: Value = iterable.values
        no_value_where(np.isnan(a))
        a = -np.sort(-a.astype(float)).astype(a.dtype) if reverse else np.sort(a)
        return Listed(a.full, a.mask, iterable.in_python, a.cause)
    items = list(iterable)
    keys = items if key is None else list(map(key, items))
    if len(items) < 2 or not is_live(keys):
        return [items[k] for k in sorted(range(len(items)), key=keys.__getitem__, reverse=reverse)]
    are_rows = all(isinstance(k, tuple | list) for k in keys) and len(set(map(len, keys))) == 1
    columns = list(zip(*keys, strict=True)) if are_rows else [keys]
    rows = [symbolic(_comparable(column), trace_in(keys)) for column in columns]
    for row in rows:  # Python's order with NaN depends on the steps that its sort takes
        no_value_where(symbolic(np.any(np.isnan(row)), row.trace))
    if key is None and not are_rows and len(set(map(is_pythons, items))) == 1:
        found = rising(rows[0])[:: -1 if reverse else 1]
        return list(map(in_python, found) if is_pythons(items[0]) else found)
    return _picked(items, lexsort([-row.astype(float) if reverse else row for row in rows[::-1]]))


def _extreme(original: Rule, items: Sequence[Value], key: Rule) -> Value:
    """The first of the best. A NaN stays if it comes first, and is passed over elsewhere."""
    keys = list(map(key, items))
    trace = trace_in(keys) if len(keys) > 1 and are_numbers(keys) else None
    if trace is None or NOWHERE in trace.manner.split:
        return items[original(range(len(items)), key=keys.__getitem__)]
    trace.merged_sites[NOWHERE] = None  # so that each way is traced if the item itself is needed
    row = numbers(keys).astype(float)
    row = row if original is min else -row
    place = first_place(row == np.min(np.where(np.isnan(row), np.inf, row)))
    return _picked(items, np.where(np.isnan(row[0]), 0, place))[0]


def _matches(items: Sequence[Value], value: Value) -> Value:
    """None unless all are numbers, and one depends on x."""
    if not (items and are_numbers([*items, value]) and is_live([items, value])):
        return None
    if not is_live(value) and value != value:
        return None
    no_value_where(value != value)  # whether it is found depends on which object it is
    return numbers(list(items)) == numbers(value)


def _index(items: list[Value], value: Value, start: int = 0, stop: int = sys.maxsize, /) -> Value:
    if (matches := _matches(items[start:stop], value)) is None:
        return list.index(items, value, start, stop)
    raise_where(~np.any(matches), ValueError)
    return in_python(first_place(matches) + range(len(items))[start:stop].start)


def _count(items: list[Value], value: Value, /) -> Value:
    matches = _matches(items, value)
    return list.count(items, value) if matches is None else in_python(np.sum(matches))


def _remove(items: list[Value], value: Value, /) -> None:
    place = _index(items, value)
    items[:] = [chosen(k < place, items[k], items[k + 1]) for k in range(len(items) - 1)]


def _sort(items: list[Value], /, *, key: Value = None, reverse: bool = False) -> None:
    items[:] = _sorted(items, key=key, reverse=reverse)


STAND_INS.append(lambda value, _trace: _sorted if value is sorted else None)
FUNCTIONS.update({list.index: _index, list.count: _count, list.remove: _remove, list.sort: _sort})
FUNCTIONS.update({func: functools.partial(_extreme, func) for func in (min, max)})
