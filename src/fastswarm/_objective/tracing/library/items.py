"""The item of a list or a dict at a key that depends on x, and `sorted`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from ..python_numbers import Number, chosen, in_python
from ..symbols import (
    STAND_INS,
    Array,
    Scalar,
    is_live,
    is_truth,
    raise_where,
    symbolic,
    trace_in,
)
from ..trace import ORIGINAL, Rule, Untraceable, Value
from .indexing import lend, lent_ids, place_in, refuse_key, symbols_in, within
from .order import lexsort
from .selections import Listed, Selection, is_pythons, selection
from .tables import count_below, entries, no_value_where, numbers, rising

_NUMBERS = (Scalar, float, int, np.floating, np.integer, np.bool_)
_CHANGES = (
    "__setitem__ __delitem__ __iadd__ __imul__ __ior__ append extend insert pop popitem remove "
    "clear sort reverse update setdefault"
)


def _refuse_change(*_args: object, **_keywords: object) -> NoReturn:
    raise Untraceable("it changes an item that it has looked up by a value that depends on x")


def _unchangeable(kind: type) -> type:
    members = {name: _refuse_change for name in _CHANGES.split() if hasattr(kind, name)}
    return type(kind.__name__, (kind,), {ORIGINAL: kind, **members})


_UNCHANGEABLE: dict[type, type] = {list: _unchangeable(list), dict: _unchangeable(dict)}


def are_numbers(items: Sequence[object]) -> bool:
    return all(issubclass(kind, _NUMBERS) for kind in set(map(type, items)))


def _in_kind(found: Value, items: Sequence[Value], place: Value, key: Value) -> Value:
    """As Python's number where the item is one."""
    when = [
        getattr(item, "when", None) if type(item) is Number else is_pythons(item) for item in items
    ]
    if all(part is False for part in when):
        return found
    number = in_python(found)
    if isinstance(number, Number):
        if not all(part is True for part in when):
            number.when = entries(numbers(when), place) != 0
        if type(key) is Number and not is_live(list(items)):
            number.choices = key.choices
    return number


def merged(items: Sequence[Value], place: Value, key: Value) -> Value:
    """`items[place]`. A list, a dict or an array stands for one of many, and cannot be changed."""
    first = items[0]
    if all(item is first for item in items):
        return first
    if are_numbers(items):
        return _in_kind(entries(numbers(list(items)), place), items, place, key)
    if all(isinstance(item, Array) or type(item) is np.ndarray for item in items):
        if len({(item.shape, item.dtype) for item in items}) == 1 and first.dtype.kind in "fiub":
            found = entries(np.stack(items), place)
            if not isinstance(found, Array):
                return found
            return found._like(lent_ids(found.trace, found.ids, list(items)))
    elif len(kinds := {getattr(type(item), ORIGINAL, type(item)) for item in items}) == 1:
        kind = kinds.pop()
        is_row = kind in (list, tuple) or (issubclass(kind, tuple) and hasattr(kind, "_make"))
        if is_row and len(set(map(len, items))) == 1:
            parts = [merged(column, place, key) for column in zip(*items, strict=True)]
            if kind is not list:
                return tuple(parts) if kind is tuple else type(first)._make(parts)
            return _lent(_UNCHANGEABLE[list](parts), items, place, list)
        if kind is dict and all(list(item) == list(first) for item in items):
            named = {name: merged([item[name] for item in items], place, key) for name in first}
            return _lent(_UNCHANGEABLE[dict](named), items, place, lambda d: list(d.values()))
    refuse_key(key, "it looks up items that are not numbers of one shape by a value of x")


def _lent(copy: object, items: Sequence[Value], place: Value, parts_of: Rule) -> Value:
    def identities() -> list[list[int]]:
        return [list(map(id, parts_of(item))) for item in items]

    held, before = [parts_of(item) for item in items], identities()  # held, so no id is reused
    lend(place.trace, copy, lambda: bool(held) and before != identities())
    return copy


def _place_in_sequence(items: Sequence[Value], key: Value) -> Value:
    is_numpys_truth = isinstance(key, Scalar) and is_truth(key) and not is_pythons(key)
    if not isinstance(key, Scalar) or is_numpys_truth or not items:
        refuse_key(key, f"it indexes a {type(items).__name__} in a way for which there is no rule")
    return place_in(key, len(items))


def _place_in_dict(table: dict[Value, Value], key: Value) -> tuple[list[Value], Value, Value]:
    """The keys that it may be, the place among them, and whether it is none of them."""
    parts = key if isinstance(key, tuple) else (key,)
    is_known = all(isinstance(k, (*_NUMBERS, str, tuple, type(None))) for k in table)
    if not is_known or not all(isinstance(part, (*_NUMBERS, str)) for part in parts):
        refuse_key(key, "it looks in a dict by a value of x, among keys that are not numbers")

    def may_be(known: Value) -> bool:
        own = known if isinstance(known, tuple) else (known,)
        if isinstance(known, tuple) != isinstance(key, tuple) or len(own) != len(parts):
            return False
        pairs = zip(own, parts, strict=True)
        return all(isinstance(a, _NUMBERS) and a == a if is_live(b) else a == b for a, b in pairs)

    if not (keys := list(filter(may_be, table))):
        refuse_key(key, "it looks in a dict by a value of x that is none of its keys")
    if not isinstance(key, tuple):
        keys.sort()
        place = count_below(np.array(keys[:-1], float), symbolic(key), False)
        place = place if is_live(place) else symbolic(key != key).astype(int) * 0
        return keys, place, entries(np.array(keys, float), place) != symbolic(key)
    live = [j for j, part in enumerate(parts) if is_live(part)]
    known = np.array([[k[j] for j in live] for k in keys], float)
    is_hit = np.all(known == numbers([parts[j] for j in live]), 1)
    return keys, np.sum(is_hit * np.arange(len(keys))), ~np.any(is_hit)


def read_item(container: Value, key: Value) -> Value:
    if isinstance(container, dict):
        if hasattr(container, "__missing__"):
            refuse_key(key, "it looks in a dict with defaults by a value that depends on x")
        keys, place, is_absent = _place_in_dict(container, key)
        raise_where(is_absent, KeyError)
        return merged([container[k] for k in keys], place, key)
    if isinstance(key, slice):
        mask = within(key, np.arange(len(container)), len(container))
        return selection(container, mask, symbols_in(key)[0])
    return merged(container, _place_in_sequence(container, key), key)


def write_item(container: Value, key: Value, value: Value) -> None:
    if isinstance(container, dict):
        keys, place, is_absent = _place_in_dict(container, key)
        no_value_where(is_absent)  # the dict would grow
    else:
        keys, place = list(range(len(container))), _place_in_sequence(container, key)
    if not are_numbers([value, *(container[k] for k in keys)]):
        refuse_key(key, "it puts other than a number at a place that depends on x")
    place.trace.before_change(container)
    for k, name in enumerate(keys):
        container[name] = chosen(place == k, value, container[name])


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
    if not all(map(are_numbers, columns)):
        raise Untraceable("it sorts by keys that depend on x and are not all numbers")
    rows = [symbolic(numbers(list(column)), trace_in(keys)) for column in columns]
    for row in rows:  # Python's order with NaN depends on the steps that its sort takes
        no_value_where(symbolic(np.any(np.isnan(row)), row.trace))
    if key is None and not are_rows and len(set(map(is_pythons, items))) == 1:
        found = rising(rows[0])[:: -1 if reverse else 1]
        return list(map(in_python, found) if is_pythons(items[0]) else found)
    order = lexsort([-row.astype(float) if reverse else row for row in reversed(rows)])
    return [merged(items, place, place) for place in order]


STAND_INS.append(lambda value, _trace: _sorted if value is sorted else None)
