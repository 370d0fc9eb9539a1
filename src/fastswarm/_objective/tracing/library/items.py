"""The item of a list or a dict at a key that depends on x."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NoReturn

import numpy as np

from ..python_numbers import ASSUMED, Number, chosen, in_python
from ..symbols import (
    Array,
    Scalar,
    dtype_of,
    is_live,
    is_truth,
    raise_where,
    symbolic,
)
from ..trace import ORIGINAL, Rule, Untraceable, Value
from .indexing import lend, lent_ids, place_in, refuse_key, symbols_in, within
from .selections import is_pythons, selection
from .tables import count_below, entries, no_value_where, numbers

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


def _in_kind(found: list[Value], items: Sequence[Value], places: Value, key: Value) -> list[Value]:
    """As Python's numbers where the items are such."""
    if ASSUMED.get() and len(set(map(dtype_of, items))) > 1:
        raise Untraceable("the type that np.vectorize gives its results depends on x")
    when = [
        getattr(item, "when", None) if type(item) is Number else is_pythons(item) for item in items
    ]
    if all(part is False for part in when):
        return found
    found, whens = list(map(in_python, found)), [True] * len(found)
    if not all(part is True for part in when):
        whens = _each(entries(numbers(when), places) != 0, places)
    for number, own in zip(found, whens, strict=True):
        if isinstance(number, Number):
            number.when = own
            if type(key) is Number and not is_live(list(items)):
                number.choices = key.choices
    return found


def _each(found: Value, places: Value) -> list[Value]:
    return list(found) if places.ndim else [found]


def merged(items: Sequence[Value], place: Value, key: Value) -> Value:
    """`items[place]`. A list, a dict or an array stands for one of many, and cannot be changed."""
    reason = "it looks up items that are not numbers of one shape by a value of x"
    return items_at(items, place, key, lambda: refuse_key(key, reason))[0]


def items_at(items: Sequence[Value], places: Value, key: Value, otherwise: Rule) -> list[Value]:
    """For one place or a row of them. `otherwise` gives what stands for parts that do not merge."""
    first, count = items[0], places.size
    if all(item is first for item in items):
        return [first] * count
    if are_numbers(items):
        return _in_kind(_each(entries(numbers(list(items)), places), places), items, places, key)
    if all(issubclass(kind, Array) or kind is np.ndarray for kind in map(type, items)):
        if len({(item.shape, item.dtype) for item in items}) == 1 and first.dtype.kind in "fiub":
            found = entries(np.stack(items), places)
            if isinstance(found, Array):
                found = found._like(lent_ids(found.trace, found.ids, list(items)))
            return _each(found, places)
    elif len(kinds := {getattr(type(item), ORIGINAL, type(item)) for item in items}) == 1:

        def rows_of(rows: Iterable[Iterable[Value]]) -> list[tuple[Value, ...]]:
            parts = [items_at(part, places, key, otherwise) for part in zip(*rows, strict=True)]
            return list(zip(*parts, strict=True)) or [()] * count

        kind = kinds.pop()
        is_row = kind in (list, tuple) or (issubclass(kind, tuple) and hasattr(kind, "_make"))
        if is_row and len(set(map(len, items))) == 1:
            if kind is not list:
                return list(map(tuple if kind is tuple else type(first)._make, rows_of(items)))
            return _lent(list(map(_UNCHANGEABLE[list], rows_of(items))), items, places, list)
        if kind is dict and all(list(item) == list(first) for item in items):
            rows = rows_of(item.values() for item in items)
            named = [_UNCHANGEABLE[dict](zip(first, row, strict=True)) for row in rows]
            return _lent(named, items, places, lambda d: list(d.values()))
    return [otherwise()] * count


def _lent(
    copies: list[Value], items: Sequence[Value], places: Value, parts_of: Rule
) -> list[Value]:
    def identities() -> list[list[int]]:
        return [list(map(id, parts_of(item))) for item in items]

    held, before = [parts_of(item) for item in items], identities()  # held, so no id is reused
    loan = np.empty(0)  # which lasts as long as any of the copies
    for copy in copies:
        copy._loan = loan
    lend(places.trace, loan, lambda: bool(held) and before != identities())
    return copies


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
