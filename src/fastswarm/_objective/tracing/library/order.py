"""NumPy's functions that sort, search and count, and the ranks of scipy.stats."""

from __future__ import annotations

import functools
import operator
from typing import NoReturn

import numpy as np

from ..symbols import BY_NAME, FLOAT, FUNCTIONS, concrete, is_live, raise_where
from ..trace import Rule, Untraceable, Value
from .tables import (
    count_below,
    entries,
    first_place,
    no_value_where,
    numbers,
    rising,
    rising_order,
)

_MOST_PAIRS = 10**6


def _along(rule: Rule) -> Rule:
    """Whatever the `kind`, equal numbers keep their order: NumPy leaves that to the processor."""

    def along(
        a: Value, axis: int | None = -1, kind: Value = None, *, stable: bool | None = None
    ) -> Value:
        np.sort([0], kind=kind, stable=stable)  # raises if NumPy does
        if axis is None:
            return rule(np.ravel(numbers(a)))
        return np.swapaxes(rule(np.swapaxes(numbers(a), axis, -1)), axis, -1)

    return along


def _sort_in_place(a: Value, axis: int = -1, *args: Value, **keywords: Value) -> None:
    a[...] = np.sort(a, operator.index(axis), *args, **keywords)


def lexsort(keys: Value) -> Value:
    rows = [numbers(key) for key in keys]
    if {row.shape for row in rows} != {(rows[0].size,)}:
        raise Untraceable("it calls lexsort on keys that are not rows of one length")
    order = rising_order(rows[0])
    for row in rows[1:]:
        order = entries(order, rising_order(entries(row, order)))
    return order


def _place_of(extreme: Rule, a: Value, axis: int | None = None, *, keepdims: bool = False) -> Value:
    """The first NaN, if there is one."""
    a = numbers(a)
    if axis is None:
        place = _place_of(extreme, np.ravel(a), 0)
        return np.reshape(place, (1,) * a.ndim) if keepdims else place
    is_best = a == extreme(a, axis, keepdims=True)
    return first_place(is_best | np.isnan(a) if a.dtype == FLOAT else is_best, axis, keepdims)


def require_sorted(table: Value, name: str) -> None:
    """What a search finds in any other table depends on how it goes about it."""
    is_falling = ~((table[:-1] <= table[1:]) | np.isnan(table[1:]))
    if not is_live(is_falling) and np.any(is_falling):
        raise Untraceable(f"it calls {name} on a table that is not sorted")
    no_value_where(is_falling)


def _searchsorted(a: Value, v: Value, side: Value = "left", sorter: Value = None) -> Value:
    a = numbers(a) if sorter is None else np.take(numbers(a), sorter)
    np.searchsorted(np.zeros(a.shape), 0, side)  # raises if NumPy does
    require_sorted(a, "searchsorted")
    return count_below(a, numbers(v), side == "right")


def _digitize(x: Value, bins: Value, right: bool = False) -> Value:
    bins = numbers(bins)
    if not is_live(bins) and len(bins) > 1 and bins[0] > bins[-1]:
        return len(bins) - _digitize(x, bins[::-1], right)
    if is_live(bins):
        rises, falls = np.any(bins[1:] > bins[:-1]), np.any(bins[1:] < bins[:-1])
        no_value_where(np.isnan(bins))
        raise_where(rises & falls, ValueError)
        count = count_below(np.where(falls, bins[::-1], bins), numbers(x), not right)
        return np.where(falls, len(bins) - count, count)
    return _searchsorted(bins, x, "left" if right else "right")


def _bincount(x: Value, weights: Value = None, minlength: int = 0) -> Value:
    x = numbers(x)
    length = minlength if is_live(x) else len(np.bincount(x, minlength=minlength))
    if not 0 < length * x.size <= _MOST_PAIRS or x.ndim != 1 or x.dtype == FLOAT:
        raise Untraceable("it calls bincount without a minlength that fixes the result's length")
    raise_where(x < 0, ValueError)
    no_value_where(x >= length)
    if weights is not None and np.shape(weights) != x.shape:
        raise ValueError("the weights and the list do not have the same length")
    terms = 1 if weights is None else numbers(weights).astype(float)
    return np.sum(np.where(np.arange(length)[:, None] == x, terms, 0), 1)


def _histogram(
    a: Value, bins: Value = 10, range: Value = None, density: Value = None, weights: Value = None
) -> Value:
    if is_live([bins, range]) or isinstance(bins, str) or (np.ndim(bins) == 0 and range is None):
        raise Untraceable("it calls histogram with bins that depend on x")
    a, edges = np.ravel(numbers(a)), np.histogram_bin_edges([], bins, range)
    if a.size * len(edges) > _MOST_PAIRS:
        raise Untraceable("it calls histogram on too many numbers and bins")
    ends = np.append(edges[1:-1], np.nextafter(edges[-1], np.inf))  # the last bin is closed
    terms = 1 if weights is None else np.ravel(numbers(weights))
    if weights is not None:  # NumPy subtracts running sums, so these would reach other bins
        no_value_where(~np.isfinite(terms))
    counts = np.sum(np.where((edges[:-1, None] <= a) & (a < ends[:, None]), terms, 0), 1)
    return (counts / np.diff(edges) / np.sum(counts) if density else counts), edges


class _Partitioned:
    """The order between the places `kth` is not laid down, so only what is free of it is given."""

    def __init__(self, a: Value, kth: Value, axis: int = -1) -> None:
        if np.ndim(numbers(a)) != 1 or axis not in (0, -1, None) or is_live(kth):
            _refuse_order()
        self._sorted = rising(numbers(a))
        places = np.arange(len(self._sorted))[np.ravel(kth)].tolist()
        self._cuts = {0, len(self._sorted), *places, *(place + 1 for place in places)}

    def __getitem__(self, key: Value) -> Value:
        places = range(len(self._sorted))[key]
        if isinstance(places, int) and {places, places + 1} <= self._cuts:
            return self._sorted[key]
        if isinstance(places, int) or places.step != 1 or {places.start, places.stop} - self._cuts:
            _refuse_order()
        return _Unordered(self._sorted[key])

    def __array__(self, *_args: object, **_keywords: object) -> NoReturn:
        _refuse_order()

    __iter__ = __eq__ = __ne__ = __array__


class _Unordered:
    _FREE_OF_ORDER = ("sum", "mean", "min", "max", "prod", "std", "var", "median", "sort")

    def __init__(self, values: Value) -> None:
        self._values = values

    def __array_function__(self, func: Rule, _types: object, args: Value, keywords: Value) -> Value:
        if func.__name__ not in self._FREE_OF_ORDER or args[0] is not self:
            _refuse_order()
        return func(self._values, *args[1:], **keywords)

    def __getattr__(self, name: str) -> Value:
        if name not in self._FREE_OF_ORDER[:-2]:
            _refuse_order()
        return getattr(self._values, name)

    __array__ = __iter__ = __eq__ = __ne__ = _Partitioned.__array__


def _refuse_order() -> NoReturn:
    raise Untraceable("it relies on the order that partition leaves; np.sort can be traced")


def ranks(a: Value, method: str = "average") -> Value:
    """Of a row, from 1. NaN comes last."""
    if method == "ordinal":
        return rising_order(rising_order(a)) + 1
    table = rising(a)
    if method == "dense":
        steps = np.cumsum(np.concatenate([[True], table[1:] != table[:-1]]))
        return entries(steps, count_below(table, a, False))
    least, most = count_below(table, a, False) + 1, count_below(table, a, True)
    return {"min": least, "max": most, "average": (least + most) / 2}[method]


def _rankdata(a: Value, method: str = "average") -> Value:
    a = np.ravel(numbers(a))
    return np.where(np.any(np.isnan(a)), np.nan, ranks(a, method))


class _Correlation(tuple[Value, Value]):
    statistic = correlation = property(operator.itemgetter(0))
    pvalue = property(operator.itemgetter(1))


class _NoPValue:
    def __array__(self, *_args: object, **_keywords: object) -> NoReturn:
        raise Untraceable("it uses the p-value of spearmanr, for which there is no rule")

    __bool__ = __eq__ = __ne__ = __float__ = __array__


def _spearmanr(a: Value, b: Value) -> Value:
    a, b = numbers(concrete(a)), numbers(concrete(b))
    if a.ndim != 1 or a.shape != b.shape or len(a) < 2:
        raise Untraceable("it calls spearmanr on other than two rows of one length")
    u, v = (_rankdata(row) - (len(a) + 1) / 2 for row in (a, b))
    rho = np.sum(u * v) / np.sqrt(np.sum(u * u) * np.sum(v * v))
    return _Correlation((rho, _NoPValue()))


FUNCTIONS.update(
    {
        np.sort: _along(rising),
        np.ndarray.sort: _sort_in_place,
        np.argsort: _along(rising_order),
        np.lexsort: lexsort,
        np.partition: _Partitioned,
        np.argmin: functools.partial(_place_of, np.min),
        np.argmax: functools.partial(_place_of, np.max),
        np.searchsorted: _searchsorted,
        np.digitize: _digitize,
        np.bincount: _bincount,
        np.histogram: _histogram,
    }
)
BY_NAME.update({("scipy.stats", "rankdata"): _rankdata, ("scipy.stats", "spearmanr"): _spearmanr})
