"""Windows and groups of rows that are the same at every x."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from typing import NoReturn

import numpy as np
import pandas as pd

from ..library.indexing import refuse_key
from ..library.missing import SKIPPING
from ..library.tables import no_value_where, numbers
from ..symbols import as_size, concrete, is_live, raise_where
from ..trace import Rule, Untraceable, Value
from .series import METHODS, bare, joined, labelled, positions_of, taken, template_of

_REDUCTIONS = ("sum", "mean", "min", "max", "std", "var", "median", "count")
_MOST_IN_WINDOWS = 4 * 10**6


def _refuse(name: str) -> NoReturn:
    raise Untraceable(f"it uses .{name} of pandas in a way for which there is no rule")


def _reduced(name: str, values: Value, keep: Value, **settings: Value) -> Value:
    """Along the second axis."""
    if name == "count":
        return np.sum(keep, 1, **settings)
    defaults = {"ddof": 1} if name in ("std", "var") else {}
    return SKIPPING[name](values, keep, 1, **(defaults | settings))


def _finite(data: Value) -> Value:
    """In a window, pandas takes infinities as missing."""
    values = numbers(bare(data)).astype(float)
    return np.where(np.isfinite(values), values, np.nan)


class _Rolling:
    def __init__(
        self, data: Value, window: Value, min_periods: int | None = None, center: bool = False
    ) -> None:
        window = as_size(window)
        if is_live(settings := (window, min_periods, center)):
            refuse_key(settings, "it uses .rolling of pandas with a window that depends on x")
        if (
            not isinstance(window, int | np.integer)
            or not 0 < data.size * window <= _MOST_IN_WINDOWS
        ):
            _refuse("rolling")
        positions_of(data).rolling(window, min_periods, center)  # raises if pandas does
        self._data, self._fewest = data, window if min_periods is None else min_periods
        rows = np.arange(len(data))[:, None] + np.arange(window) + (window - 1) // 2 * center
        self._rows, self._window = rows, window

    def __getattr__(self, name: str) -> Value:
        if name not in _REDUCTIONS[:-1]:
            _refuse(f"rolling().{name}")
        return functools.partial(self._reduce, name)

    def _reduce(self, name: str, **settings: Value) -> Value:
        values = _finite(self._data)
        gap = np.full((self._window - 1, *values.shape[1:]), np.nan)

        def windows(array: Value, outside: Value) -> Value:
            return np.concatenate([outside, array, outside])[self._rows]

        if self._fewest == self._window and name in ("sum", "mean", "min", "max"):
            found = getattr(np, name)(windows(values, gap), 1, **settings)  # NaN spreads by itself
        else:
            keep = windows(values == values, gap == 0)
            found = _reduced(name, windows(values, gap), keep, **settings)
            found = np.where(np.sum(keep, 1) >= self._fewest, found, np.nan)
        return labelled(found, template_of(self._data))


def _expanding(data: Value, min_periods: int = 1) -> Value:
    return _Rolling(data, max(len(data), min_periods), min_periods)


class _Decaying:
    def __init__(self, data: Value, *, adjust: bool = True, **decay: Value) -> None:
        if len(decay) != 1 or not decay.keys() <= _SHARES.keys():
            _refuse("ewm")
        ((name, value),) = decay.items()
        if not is_live(value):
            positions_of(data).ewm(**decay)  # raises if pandas does
        elif (value := numbers(value)).ndim:
            _refuse("ewm")
        else:
            raise_where(_IS_INVALID[name](value), ValueError)
            no_value_where(np.isnan(value))
        self._data, self._adjust, self._share = data, adjust, _SHARES[name](value)

    def mean(self) -> Value:
        values, kept = _finite(self._data), 1 - self._share
        is_there = values == values
        has_begun = np.maximum.accumulate(is_there, 0)
        weights = is_there * 1.0
        forgets = kept == 0 if self._adjust else True
        if is_live(forgets) or forgets:  # the weights after a gap follow other rules
            is_unknown = np.any(has_begun & ~is_there) & forgets
            if not is_live(is_unknown) and is_unknown:
                _refuse("ewm")
            no_value_where(is_unknown)
        if not self._adjust:
            weights = weights * np.where(np.cumsum(is_there, 0) == 1, 1.0, self._share)
        total, weight = (
            numbers(list(itertools.accumulate(terms, lambda so_far, term: so_far * kept + term)))
            for terms in (np.where(is_there, values * weights, 0.0), weights)
        )
        return labelled(total / weight, template_of(self._data))


_SHARES: dict[str, Rule] = {
    "alpha": lambda alpha: alpha,
    "span": lambda span: 2 / (span + 1),
    "com": lambda com: 1 / (1 + com),
    "halflife": lambda halflife: 1 - 0.5 ** (1 / halflife),
}
_IS_INVALID: dict[str, Rule] = {
    "alpha": lambda alpha: (alpha <= 0) | (alpha > 1),
    "span": lambda span: span < 1,
    "com": lambda com: com < 0,
    "halflife": lambda halflife: halflife <= 0,
}


class Groups:
    """Of a Series. `grouped` is pandas's grouping of its positions."""

    def __init__(self, data: Value, grouped: Value) -> None:
        self._data, self._grouped = data, grouped

    def __iter__(self) -> Iterator[tuple[object, Value]]:
        return ((key, taken(bare(self._data), part)) for key, part in self._grouped)

    def __getattr__(self, name: str) -> Value:
        if name in ("size", "ngroups"):
            return getattr(self._grouped, name)
        if name == "shift":
            return lambda periods=1: taken(bare(self._data), self._grouped.shift(periods))
        if name == "diff":
            return lambda periods=1: self._data - self.shift(periods)
        if name in ("cumsum", "cumprod", "cummin", "cummax"):
            return lambda: self.transform(METHODS[name])
        if name not in (*_REDUCTIONS, "prod"):
            _refuse(f"groupby().{name}")
        return functools.partial(self.agg, name)

    @functools.cached_property
    def _members(self) -> list[list[int]]:
        lists = self._grouped.agg(lambda part: tuple(part.astype(int)))
        return [list(part) if isinstance(part, tuple) else [] for part in lists]

    def _results(self, func: Value, **settings: Value) -> list[Value]:
        values = numbers(bare(self._data))
        if not isinstance(func, str):
            if (
                not callable(func)
                or not all(self._members)
                or func in (sum, min, max, np.std, np.var)
            ):
                _refuse("groupby().agg")  # the last mean other things in other versions of pandas
            positions = positions_of(self._data)
            return [func(taken(values, positions.iloc[rows]), **settings) for rows in self._members]
        if func not in (*_REDUCTIONS, "prod"):
            _refuse(f"groupby().{func}")
        results: list[Value] = [{"sum": 0, "count": 0, "prod": 1}.get(func, np.nan)] * len(
            self._members
        )
        for size in set(map(len, self._members)) - {0}:  # all groups of one size at a time
            places = [k for k, rows in enumerate(self._members) if len(rows) == size]
            block = values[np.array([self._members[k] for k in places])]
            for k, found in zip(
                places, _reduced(func, block, block == block, **settings), strict=True
            ):
                results[k] = found
        return results

    def agg(self, func: Value, **settings: Value) -> Value:
        results, template = numbers(self._results(func, **settings)), self._grouped.count()
        if results.shape != template.shape:
            _refuse("groupby().agg")
        return labelled(results, template)

    aggregate = apply = agg

    def transform(self, func: Value, **settings: Value) -> Value:
        results, places = self._results(func, **settings), np.full(len(self._data), np.nan)
        start = 0
        for rows, found in zip(self._members, results, strict=True):
            if hasattr(found, "iloc") and not found.index.equals(self._data.index[rows]):
                _refuse("groupby().transform")
            places[rows] = start + np.arange(np.size(bare(found)))
            start += np.size(bare(found))
        template = template_of(self._data)
        return taken(joined(results), pd.Series(places, template.index, name=template.name))


def grouping(name: str, frame: Value, *args: Value, **keywords: Value) -> Value:
    """pandas's own `groupby` or `resample`."""
    if is_live([args, *keywords.values()]) or not keywords.get("as_index", True):
        _refuse(name)
    return getattr(frame, name)(*concrete(args), **{k: concrete(v) for k, v in keywords.items()})


METHODS.update(rolling=_Rolling, expanding=_expanding, ewm=_Decaying)
