"""A DataFrame with columns of any kind, some of which depend on x."""

from __future__ import annotations

import collections
import functools
from collections.abc import Hashable, Iterator
from typing import NoReturn

import numpy as np
import pandas as pd

from ..library.indexing import symbols_in
from ..library.tables import numbers
from ..symbols import concrete, is_live, is_truth
from ..trace import CURRENT, INTO_TEXT, Untraceable, Value
from .groups import Groups, grouping
from .rows import Rows, dropna, read, written
from .series import METHODS, WATCHED, bare, labelled, positions_of, taken, template_of, watched

_MOVES = ("head", "tail", "sort_index", "sort_values", "set_index", "reset_index", "drop")


def _refuse(name: str) -> NoReturn:
    raise Untraceable(f"it uses .{name} of a DataFrame that depends on x in a way that has no rule")


class Table:
    """What a plain DataFrame turns into when it is given a column that depends on x."""

    ndim = 2

    def __init__(self, frame: pd.DataFrame, live: dict[Hashable, Value] | None = None) -> None:
        vars(self).update(_frame=watched(frame), _live=live or {})

    def __setitem__(self, key: Hashable, value: Value) -> None:
        if not isinstance(key, str | int):
            _refuse("__setitem__")
        if (trace := CURRENT.get()) is not None:
            trace.before_change(self)
        value = value.filled() if isinstance(value, Rows) else value
        if not is_live(value):
            self._frame[key] = concrete(value)
            self._live.pop(key, None)
        else:
            self._frame[key] = positions_of(value)
            self._live[key] = taken(bare(value), self._frame[key])

    def __setattr__(self, name: str, value: Value) -> None:
        if name not in self._frame:
            _refuse(name)
        self[name] = value

    def __getitem__(self, key: Value) -> Value:
        if symbols_in(key):
            return read(self, "", key)
        if isinstance(key, list) and not is_truth(key):
            return WATCHED[pd.DataFrame]({name: self[name] for name in key})
        if not isinstance(key, str | int):
            return self.moved(self.numbered()[concrete(key)])
        return self._live[key].copy() if key in self._live else self._frame[key]

    def __iter__(self) -> Value:
        return iter(self._frame)

    def __len__(self) -> int:
        return len(self._frame)

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in ("index", "columns", "shape", "empty"):
            return getattr(self._frame, name)
        if name in ("loc", "iloc", "at", "iat"):
            return _Indexer(self, {"at": "loc", "iat": "iloc"}.get(name, name))
        if name in _MOVES:
            return functools.partial(self._move, name)
        if name in ("groupby", "resample"):
            return functools.partial(_TableGroups.of, name, self)
        if name in self._frame and not hasattr(pd.DataFrame, name):
            return self[name]
        whole = self[list(self)]
        return _refuse(name) if isinstance(whole, Table) else getattr(whole, name)

    def __repr__(self) -> str:
        raise Untraceable(INTO_TEXT)

    def numbered(self) -> pd.DataFrame:
        """With the numbers of the rows in place of what depends on x."""
        frame = self._frame.copy()
        for name in self._live:
            frame[name] = np.arange(float(len(frame)))
        return frame

    def moved(self, frame: pd.DataFrame) -> Value:
        """From what pandas has made of `numbered`."""
        live = {k: taken(bare(column), frame[k]) for k, column in self._live.items() if k in frame}
        return Table(frame.copy(), live) if live else frame

    def require_constant(self, name: str, *keys: Value) -> None:
        for key in keys:
            parts = key if isinstance(key, list) else [key]
            names = (
                getattr(part, "key", None) if isinstance(part, pd.Grouper) else part
                for part in parts
            )
            if is_live(key) or any(isinstance(n, str | int) and n in self._live for n in names):
                _refuse(name)

    def _move(self, name: str, *args: Value, **keywords: Value) -> Value:
        if name in ("sort_values", "set_index"):
            self.require_constant(name, *args, *keywords.values())
        if keywords.get("inplace"):
            _refuse(name)
        return self.moved(getattr(self.numbered(), name)(*args, **keywords))

    def copy(self, deep: object = True) -> Table:
        return Table(self._frame.copy(), dict(self._live))

    def assign(self, **columns: Value) -> Table:
        table = self.copy()
        for name, value in columns.items():
            table[name] = value(table) if callable(value) else value
        return table

    def fillna(self, value: Value) -> Table:
        if not np.isscalar(value):
            _refuse("fillna")
        live = {name: column.fillna(value) for name, column in self._live.items()}
        return Table(self._frame.fillna(value), live)

    def dropna(self, **keywords: Value) -> Value:
        return dropna(self, **keywords)

    def itertuples(self, index: bool = True, name: str | None = "Pandas") -> Iterator[Value]:
        columns = [list(self[key]) for key in self]
        rows = zip(*([self.index] if index else []), *columns, strict=True)
        if name is None:
            return rows
        fields = ["Index"] * index + list(self)
        kind: Value = collections.namedtuple(name, fields, rename=True)  # type: ignore[misc]
        return map(kind._make, rows)

    def iterrows(self) -> Iterator[tuple[object, Value]]:
        return ((label, self.row(k)) for k, label in enumerate(self.index))

    def row(self, place: int) -> Value:
        plain = self._frame.iloc[place]
        items = {k: bare(self._live[k])[place] if k in self._live else v for k, v in plain.items()}
        if plain.dtype == object:
            return _MixedRow(items)
        return WATCHED[pd.Series](
            numbers(list(items.values())).astype(float), plain.index, name=plain.name
        )

    def apply(self, func: Value, axis: Value = 0, args: tuple[Value, ...] = ()) -> Value:
        if axis not in (1, "columns"):
            _refuse("apply")
        results = numbers([func(row, *args) for _, row in self.iterrows()])
        return WATCHED[pd.Series](results, self.index) if results.ndim == 1 else _refuse("apply")


class _MixedRow:
    """Of numbers and other things, by the name of the column."""

    def __init__(self, items: dict[Hashable, Value]) -> None:
        vars(self)["_items"] = items

    def __getitem__(self, name: Value) -> Value:
        return self._items[name] if isinstance(name, str) else _refuse("iterrows")

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            raise AttributeError(name)
        return _refuse(name) if hasattr(pd.Series, name) or name not in self._items else self[name]


class _Indexer:
    def __init__(self, table: Table, name: str) -> None:
        self._table, self._name = table, name

    def _parts(self, key: Value) -> tuple[Value, Value]:
        """The rows as given, and the name or the names of the columns."""
        if isinstance(key, tuple) and isinstance(self._table.index, pd.MultiIndex):
            _refuse(self._name)
        rows, columns = key if isinstance(key, tuple) else (key, slice(None))
        if symbols_in(columns):
            _refuse(self._name)
        if self._name == "loc" and isinstance(columns, str | int):
            return rows, columns
        names = getattr(self._table.columns.to_series(), self._name)[columns]
        return rows, list(names) if isinstance(names, pd.Series) else names

    def __getitem__(self, key: Value) -> Value:
        rows, columns = self._parts(key)
        if not isinstance(columns, list):
            return getattr(self._table[columns], self._name)[rows]
        table = self._table.moved(self._table.numbered()[columns])
        if not isinstance(table, Table):
            return getattr(table, self._name)[rows]
        if symbols_in(rows):
            return read(table, self._name, rows)
        places = getattr(pd.Series(range(len(table)), table.index), self._name)[concrete(rows)]
        return table.moved(table.numbered().iloc[places]) if np.ndim(places) else table.row(places)

    def __setitem__(self, key: Value, value: Value) -> None:
        table, (rows, name) = self._table, self._parts(key)
        if isinstance(name, list):
            _refuse(self._name)
        column = table[name] if name in table.columns else pd.Series(np.nan, table.index)
        if is_live([column, rows, value]) or symbols_in(rows):
            column = written(column, self._name, rows, value)
        else:
            column = column.copy()
            getattr(column, self._name)[concrete(rows)] = concrete(value)
        if len(column) != len(table):
            _refuse(self._name)
        table[name] = bare(column) if is_live(column) else column.array


class _TableGroups:
    def __init__(self, table: Table, grouped: Value, names: list[Hashable] | None = None) -> None:
        self._table, self._grouped, self._is_part = table, grouped, names is not None
        self._names = list(grouped.count().columns) if names is None else names

    @classmethod
    def of(cls, name: str, table: Table, *args: Value, **keywords: Value) -> _TableGroups:
        table.require_constant(name, *args, *keywords.values())
        table = table.copy()
        grouped = grouping(name, table.numbered(), *args, **keywords)
        return cls(table, grouped)

    def __getitem__(self, key: Value) -> Value:
        if isinstance(key, list):
            return _TableGroups(self._table, self._grouped, key)
        return (
            Groups(self._table[key], self._grouped[key])
            if key in self._table._live
            else self._grouped[key]
        )

    def __iter__(self) -> Iterator[tuple[object, Value]]:
        grouped = self._grouped[self._names] if self._is_part else self._grouped
        return ((key, self._table.moved(part)) for key, part in grouped)

    def agg(self, func: Value = None, **named: tuple[Hashable, Value]) -> Value:
        if isinstance(func, dict):
            named = {key: (key, how) for key, how in func.items()}
        elif func is not None:
            return getattr(self, func)() if isinstance(func, str) else _refuse("groupby().agg")
        return WATCHED[pd.DataFrame]({k: self[key].agg(how) for k, (key, how) in named.items()})

    def apply(self, func: Value, **settings: Value) -> Value:
        """Of a function that gives one number for each group. pandas says which columns it sees."""
        parts: list[pd.DataFrame] = []

        def keep(part: pd.DataFrame) -> float:
            parts.append(part.copy())
            return 0.0

        grouped = self._grouped[self._names] if self._is_part else self._grouped
        template = grouped.apply(keep, **settings)
        results = numbers([func(self._table.moved(part)) for part in parts])
        return labelled(results, template) if results.shape == template.shape else _refuse("apply")

    def __getattr__(self, name: str) -> Value:
        if name in ("sum", "mean", "min", "max", "std", "var", "median", "count", "prod"):
            return lambda: WATCHED[pd.DataFrame]({k: getattr(self[k], name)() for k in self._names})
        if name == "size":
            return self._grouped.size
        return (
            self[name]
            if name in self._names and not hasattr(type(self._grouped), name)
            else _refuse(f"groupby().{name}")
        )


def as_table(data: Value) -> Table:
    table = Table(positions_of(data))
    for name in template_of(data):
        table[name] = data[name]
    return table


def _grouped(name: str, data: Value, *args: Value, **keywords: Value) -> Value:
    if data.ndim == 2:
        return _TableGroups.of(name, as_table(data), *args, **keywords)
    return Groups(data.copy(), grouping(name, positions_of(data), *args, **keywords))


def _of_table(name: str, data: Value, /, *args: Value, **keywords: Value) -> Value:
    return getattr(as_table(data), name)(*args, **keywords) if data.ndim == 2 else _refuse(name)


METHODS.update({name: functools.partial(_grouped, name) for name in ("groupby", "resample")})
METHODS.update(
    {name: functools.partial(_of_table, name) for name in ("iterrows", "itertuples", "assign")}
)
