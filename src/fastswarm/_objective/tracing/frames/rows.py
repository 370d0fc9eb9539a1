"""The rows of a Series or a DataFrame that a mask selects, if the mask depends on x."""

from __future__ import annotations

import functools
import operator
from collections.abc import Sequence
from typing import NoReturn

import numpy as np
import pandas as pd

from ..dispatch import WITH_LABELS, is_labelled
from ..library.indexing import refuse_key, symbols_in
from ..library.look_up import get_item, set_item
from ..library.selections import Selection
from ..library.tables import entries, numbers
from ..symbols import FLOAT, Scalar, is_live, is_truth, raise_where, symbolic
from ..trace import CURRENT, Rule, Untraceable, Value
from .series import METHODS, Labelled, bare, beside, labelled, require_no_na, template_of, watched

_SKIPPING = "sum prod mean std var min max count nunique median quantile idxmin idxmax corr cov"
_ROW_BY_ROW = (
    "abs round clip fillna isna isnull notna notnull between astype add sub mul div pow lt le gt "
    "ge eq ne"
)


class Rows(Selection):
    """`full` has the labels, and may have columns of any kind."""

    __slots__ = ()

    def __init__(self, full: Value, mask: Value) -> None:
        self.trace, self.full, self.mask = mask.trace, watched(full), mask
        self.dtype = getattr(full, "dtype", FLOAT) if full.ndim == 1 else FLOAT
        self.axis, self.cause, self.is_view = 0, None, False

    @property
    def values(self) -> Selection:
        full = numbers(bare(self.full) if is_labelled(self.full) else self.full.to_numpy())
        require_no_na()
        return Selection(full.copy(), self.mask)

    empty = property(lambda self: self.size == 0)
    columns = property(lambda self: self.full.columns)
    iloc = property(lambda self: _ByPlace(self))
    index = property(lambda self: Selection(_labels(self.full, self.mask), self.mask))
    in_python = True
    reshape = transpose = Selection.refuse

    def _in_place(self, name: str, other: Value) -> Selection:
        result = getattr(operator, f"__{name}__")(self, other)
        if not (isinstance(result, Rows) and self._is_like(result)):
            self.refuse()
        self.trace.before_change(self)
        self.full, self.dtype = result.full, result.dtype
        return self

    def __setitem__(self, key: Value, value: Value) -> None:
        if self.ndim == 1 or not isinstance(key, str):
            self.refuse()
        if not is_labelled(value) or type(value) is Selection:
            value = Selection(self.mask, self.mask).spread(value)
        self.trace.before_change(self)
        self.full = self.full.assign(**{key: value})

    def filled(self, other: Value = np.nan) -> Value:
        """With `other` in the rows that are not selected."""
        full = self.full if is_labelled(self.full) else self.full[list(self.full)]
        return labelled(np.where(self.keep, bare(full), other), template_of(full))

    def tolist(self) -> Value:
        return self.values.tolist()

    def copy(self, deep: object = True) -> Value:
        return Rows(self.full.copy(), self.mask)

    def astype(self, dtype: Value, order: object = "K", *, copy: bool = True) -> Value:
        return Rows(self.full.astype(dtype), self.mask)

    def __getitem__(self, key: Value) -> Value:
        if isinstance(key, Rows) and is_truth(key) and key.ndim == 1 and self._is_like(key):
            return Rows(self.full, self.mask & bare(key.full))
        names = key if isinstance(key, list) else [key]
        if self.ndim == 1 or not all(isinstance(n, str | int) and n in self.columns for n in names):
            self.refuse()
        return Rows(self.full[key], self.mask)

    def _is_like(self, other: Rows) -> bool:
        return self.has_mask_of(other) and bool(self.full.index.equals(other.full.index))

    def __getattr__(self, name: str) -> Value:
        if name in _SKIPPING.split():
            return functools.partial(self._skipping, name)
        if name in ("any", "all"):
            return lambda: METHODS[name](self.filled(name == "all"))
        if name in ("cumsum", "cumprod", "cummin", "cummax", "rank"):
            return lambda: Rows(METHODS[name](self.filled()), self.mask)
        if name in _ROW_BY_ROW.split():
            return lambda *args, **keywords: row_by_row(METHODS[name], (self, *args), keywords)
        if name == "dropna":
            return lambda **keywords: Rows(
                self.full, self.mask & _is_complete(self.full, **keywords)
            )
        if name == "to_list":
            return self.tolist
        if self.ndim > 1 and not name.startswith("_") and name in self.columns:
            return self[name]
        if name == "_typ":
            self._keep_from_pandas()
        if name.startswith("_"):
            raise AttributeError(name)
        self._refuse(f"it uses .{name} of rows that are selected by x, which has no rule")

    def _skipping(self, name: str, *args: Value, **keywords: Value) -> Value:
        if name in ("corr", "cov"):
            args = tuple(arg.filled() if isinstance(arg, Rows) else arg for arg in args)
        elif keywords.get("axis", args[0] if args and name != "quantile" else 0) in (1, "columns"):
            return Rows(getattr(self.full, name)(*args, **keywords), self.mask)
        elif len(args) > 1 or "skipna" in keywords:
            self.refuse()
        found = METHODS[name](self.filled(), *args, **keywords)
        is_whole = name in ("sum", "prod") and self.ndim == 1 and self.dtype.kind in "biu"
        return found.astype(int) if is_whole else found


class _ByPlace:
    def __init__(self, rows: Rows) -> None:
        self._rows = rows

    def __getitem__(self, key: Value) -> Value:
        if self._rows.ndim > 1 or not isinstance(key, int | np.integer | Scalar):
            self._rows.refuse()
        return self._rows.values[key]


def row_by_row(func: Rule, args: Sequence[Value], keywords: dict[str, Value]) -> Value:
    first = next(arg for arg in args if isinstance(arg, Rows))
    others = [arg for arg in args if is_labelled(arg) and type(arg) is not Selection]
    if any(np.ndim(item) for item in keywords.values() if not isinstance(item, Scalar)):
        first.refuse()
    if all(isinstance(arg, Rows) and first._is_like(arg) for arg in others):
        if first.ndim > 1 and any(np.ndim(arg) == 1 for arg in args if not isinstance(arg, Scalar)):
            first.refuse()
        places = Selection(np.zeros(first.full.shape), first.mask)
        fulls = [arg.full if isinstance(arg, Rows) else places.spread(arg) for arg in args]
        return Rows(func(*fulls, **keywords), first.mask)
    # pandas joins the labels, and has NaN where one side lacks them.
    indexes = [(arg.full if isinstance(arg, Rows) else arg).index for arg in others]
    is_in_order = indexes[0].is_monotonic_increasing and indexes[0].is_unique
    if (
        func not in _JOINING
        or len(others) != 2
        or not (is_in_order and indexes[0].equals(indexes[1]))
    ):
        first.refuse()
    if any(arg.ndim != 1 for arg in others):
        first.refuse()
    full = func(*(arg.filled() if isinstance(arg, Rows) else arg for arg in args))
    return (
        Rows(full, args[0].mask | args[1].mask) if all(isinstance(a, Rows) for a in args) else full
    )


_JOINING = (np.add, np.subtract, np.multiply, np.divide, np.power)


def _is_complete(data: Value, *, subset: Value = None, how: str = "any") -> Value:
    if data.ndim == 1:
        return ~bare(data.isna())
    names = list(data) if subset is None else subset if isinstance(subset, list) else [subset]
    are_there = (~bare(data[name].isna()) for name in names)
    return functools.reduce({"any": operator.and_, "all": operator.or_}[how], are_there)


def dropna(data: Value, **keywords: Value) -> Value:
    mask = _is_complete(data, **keywords)
    return Rows(data.copy(), mask) if is_live(mask) else data[np.array(mask)]


def _labels(data: Value, key: Value) -> Value:
    index = data.index
    if (
        not isinstance(index.dtype, np.dtype)
        or index.dtype.kind not in "fiu"
        or not index.is_unique
    ):
        refuse_key(key, "it looks up by a value of x among labels that are not distinct numbers")
    return index.to_numpy()


def _mask(data: Value, key: Value) -> Value:
    """None if the key is no mask of its rows."""
    if not is_live(key) or isinstance(key, tuple | Scalar | Selection) or not is_truth(key):
        return None
    if np.shape(key) != (len(data),) or (is_labelled(key) and not key.index.equals(data.index)):
        return None
    return numbers(bare(key)).copy()


def _places(data: Value, indexer: str, key: Value) -> Value:
    if isinstance(key, Selection | tuple) or (indexer == "loc" and isinstance(key, slice)):
        refuse_key(key, "it indexes data of pandas by a value of x in a way that has no rule")
    if indexer == "iloc":
        return key
    if not isinstance(key, Scalar) or is_truth(key):
        refuse_key(key, "it looks up several labels of pandas that depend on x")
    labels = _labels(data, key)
    order, key = np.argsort(labels), symbolic(key)
    place = entries(order, np.minimum(np.searchsorted(labels[order], key), len(order) - 1))
    raise_where(entries(labels, place) != key, KeyError)
    return place


def read(data: Value, indexer: str, key: Value) -> Value:
    """`data[key]`, or that of its "loc" or "iloc"."""
    if isinstance(key, tuple) and len(key) == 2 and data.ndim == 2 and indexer:
        key, columns = key
        if symbols_in(columns):
            if not all(isinstance(part, Scalar | int | np.integer) for part in (key, columns)):
                refuse_key(columns, "it selects columns of a DataFrame by a value of x")
            row = _places(data, indexer, key) if is_live(key) else _row_of(data, indexer, key)
            return get_item(numbers(data.to_numpy()), (row, _places(data.T, indexer, columns)))
        data = (
            data[columns]
            if indexer == "loc" and not isinstance(columns, slice)
            else getattr(data, indexer)[:, columns]
        )
    if (mask := _mask(data, key)) is not None:
        return Rows(data.copy(), mask)
    if data.ndim > 1 and not indexer:
        if is_labelled(key) and key.ndim == 2 and is_truth(key):
            return METHODS["where"](data, key)
        refuse_key(key, "it selects columns of a DataFrame by a value of x")
    places = _places(
        data, "iloc" if isinstance(key, slice) and not indexer else indexer or "loc", key
    )
    if isinstance(key, slice):
        if not indexer and data.index.dtype.kind == "f":
            refuse_key(key, "it slices by labels that depend on x")
        return Rows(data.copy(), get_item(np.arange(len(data)), key).mask)
    if not isinstance(places, Scalar):
        refuse_key(key, "it takes rows of pandas whose labels depend on x; .values can be traced")
    if data.ndim == 1:
        return get_item(numbers(bare(data)), places)
    return _Record(data, places)


def _row_of(data: Value, indexer: str, key: Value) -> Value:
    return key if indexer == "iloc" else data.index.get_loc(key)


class _Record:
    """The row of a DataFrame at a place that depends on x."""

    def __init__(self, data: Value, place: Value) -> None:
        self._data, self._place = data.copy(), place
        kinds = {data[name].dtype.kind for name in data}
        self._is_float = "f" in kinds and kinds <= set("fiu")  # pandas then converts the others

    def __getitem__(self, name: Value) -> Value:
        if not isinstance(name, str):
            self._refuse()
        found = get_item(numbers(bare(self._data[name])), self._place)
        return found.astype(float) if self._is_float else found

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            raise AttributeError(name)
        if hasattr(pd.Series, name) or name not in list(self._data):
            self._refuse()
        return self[name]

    def _refuse(self, *_args: object) -> NoReturn:
        refuse_key(self._place, "it uses a whole row of a DataFrame at a place that depends on x")

    __iter__ = __bool__ = __eq__ = __ne__ = __array__ = _refuse


def written(data: Value, indexer: str, key: Value, value: Value) -> Value:
    """What `data` is after the write."""
    if isinstance(value, Rows):
        value = value.filled()
    if isinstance(key, tuple) and len(key) == 2 and data.ndim == 2 and indexer == "loc":
        if isinstance(key[1], str) and key[1] in data.columns:
            result = data.copy()
            result[key[1]] = written(data[key[1]], indexer, key[0], value)
            return result
    elif not symbols_in(key) and not isinstance(value, Selection):
        result = Labelled(symbolic(bare(data), CURRENT.get()).copy(), template_of(data))
        (getattr(result, indexer) if indexer else result)[key] = value
        return result
    elif is_labelled(key) and key.ndim == data.ndim == 2 and is_truth(key) and not indexer:
        return METHODS["where"](data, ~key, value)
    elif data.ndim == 1 or (_mask(data, key) is not None and np.ndim(value) == 0):
        places = _mask(data, key)
        if places is None and (is_labelled(value) or isinstance(key, slice) or not is_live(key)):
            raise Untraceable("it writes to data of pandas in a way for which there is no rule")
        places = _places(data, indexer or "loc", key) if places is None else places
        values = symbolic(bare(data), CURRENT.get())
        if is_labelled(value) and not isinstance(value, Selection):
            return labelled(np.where(places, beside(data, value), values), template_of(data))
        given = value if isinstance(value, Selection) else numbers(value)
        values = values.astype(np.result_type(values.dtype, given.dtype))
        set_item(values, places, value)
        return labelled(values, template_of(data))
    raise Untraceable("it writes to a DataFrame in a way for which there is no rule")


def _get_item(container: Value, key: Value) -> Value:
    """For data and indexers of pandas that may not be watched."""
    if is_labelled(container):
        return read(container, "", key)
    if isinstance(container, pd.Index):
        return get_item(container.to_numpy(), key)
    name = {"at": "loc", "iat": "iloc"}.get(container.name, container.name)
    return read(container.obj, name, key)


METHODS.update(dropna=dropna)
WITH_LABELS.update(read=read, written=written, getitem=_get_item)
