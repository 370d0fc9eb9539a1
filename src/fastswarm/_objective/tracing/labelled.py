"""pandas under the tracer. Imported only if the user has imported pandas.

Here are the ways in: NumPy's calls, plain data that meet a symbol, and pandas's own functions.
"""

from __future__ import annotations

import functools
import operator
import sys
import types
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from .dispatch import WITH_LABELS, call_function, call_ufunc, is_labelled, samples
from .frames import measures  # noqa: F401, for its rules
from .frames.methods import IN_PLACE, REDUCTIONS, SCANS
from .frames.rows import Rows, read, row_by_row
from .frames.series import (
    METHODS,
    WATCHED,
    Frame,
    Labelled,
    aligned,
    bare,
    joined,
    labelled,
    numbered,
    positions_of,
    refuse_write,
    require_no_na,
    taken,
    template_of,
    watched,
)
from .frames.table import Table
from .library import selection_rules
from .library.indexing import symbols_in
from .library.selections import Selection
from .python_numbers import in_python
from .symbols import (
    FLOAT,
    STAND_INS,
    Array,
    Scalar,
    as_array,
    concrete,
    is_live,
    is_truth,
    symbolic,
)
from .trace import CURRENT, ORIGINAL, Rule, Storage, Trace, Untraceable, Value

__all__ = ["WATCHED", "Labelled", "watched"]

_COMPARISONS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)
_WITHOUT_LABELS = (
    "where median percentile quantile norm dot average interp size shape ndim diff sort"
)
_BOUNDS = {"a_min": "lower", "min": "lower", "a_max": "upper", "max": "upper"}


def _ufunc(
    ufunc: np.ufunc, method: str, inputs: Sequence[Value], keywords: dict[str, Value]
) -> Value:
    if any(isinstance(item, Rows) for item in inputs) and ufunc is not np.matmul:
        if method != "__call__" or keywords:
            raise Untraceable(f"it calls {ufunc.__name__} in a way for which there is no rule")
        return row_by_row(ufunc, inputs, keywords)
    if selection_rules.has_selection(inputs):
        return selection_rules.call_ufunc(ufunc, method, inputs, keywords)
    if ufunc is np.matmul:
        return METHODS["dot"](*inputs)
    if (
        ufunc in _COMPARISONS
        or method != "__call__"
        or ufunc.__name__.startswith(("is", "logical", "fm"))
    ):
        require_no_na(*inputs)
    if method != "__call__":
        template = getattr(ufunc, method)(*samples(inputs), **keywords)
        return labelled(call_ufunc(ufunc, method, list(map(bare, inputs)), keywords), template)
    if ufunc in _COMPARISONS and all(map(is_labelled, inputs)):
        operator.lt(*samples(inputs))  # raises if the labels differ
    if len(inputs) == 1:
        operands, template = [bare(inputs[0])], template_of(inputs[0])
    else:
        *operands, template = aligned(*inputs)
        if ufunc in (np.remainder, np.floor_divide) and (
            is_live(operands[1]) or not np.all(concrete(operands[1]))
        ):
            operands[0] = as_array(operands[0]).astype(float)  # pandas divides integers by 0 so
    if any(map(is_labelled, keywords.get("out", ()) if type(keywords.get("out")) is tuple else ())):
        refuse_write()
    result = call_ufunc(ufunc, method, operands, keywords)
    return result if "out" in keywords else labelled(result, template)


def _function(func: Rule, args: Sequence[Value], keywords: dict[str, Value]) -> Value:
    name = {"amin": "min", "amax": "max"}.get(func.__name__, func.__name__)
    if selection_rules.has_selection(args):
        return _of_selection(name, func, args, keywords)
    if name in ("argmin", "argmax") and isinstance(args[0], Labelled):
        return METHODS[name](*args, **keywords)
    if name == "clip" and is_labelled(args[0]):
        return METHODS["clip"](
            *args, **{_BOUNDS.get(key, key): item for key, item in keywords.items()}
        )
    template = func(*samples(args), **{key: samples(item) for key, item in keywords.items()})
    if name in (*REDUCTIONS, *SCANS) and is_labelled(args[0]):  # NumPy calls the method
        defaults = {"ddof": 0} if name in ("var", "std") else {}
        axis = keywords.pop("axis", args[1] if len(args) > 1 else None)
        axis = 0 if axis is None and is_labelled(template) else axis
        return METHODS[name](args[0], axis, **(defaults | keywords))
    settings = {key: bare(item) for key, item in keywords.items()}
    found = call_function(func, tuple(map(bare, args)), settings)
    require_no_na()
    return labelled(found, template)


def _of_selection(
    name: str, func: Rule, args: Sequence[Value], keywords: dict[str, Value]
) -> Value:
    if isinstance(args[0], Rows) and name in (*REDUCTIONS, *SCANS, "clip", "round"):
        if args[0].ndim > 1:
            args[0].refuse()
        defaults = {"ddof": 0} if name in ("var", "std") else {}
        return getattr(args[0], name)(*args[1:], **(defaults | keywords))  # as NumPy does
    rows = next((arg for arg in args if isinstance(arg, Rows)), None)
    if rows is not None and name not in _WITHOUT_LABELS.split() and not name.startswith("nan"):
        rows.refuse()
    return selection_rules.call_function(func, args, keywords)


def _set_column(frame: pd.DataFrame, key: Hashable, value: Value) -> None:
    if frame.ndim == 1 or not isinstance(key, str | int):
        refuse_write()
    table = Table(frame.copy())
    table[key] = value
    _become(frame, table)


def _become(frame: Frame, other: object) -> None:
    if (trace := CURRENT.get()) is not None:
        trace.before_change(frame)
    object.__setattr__(frame, "__class__", type(other))
    object.__setattr__(frame, "__dict__", vars(other))


def _kept(result: Value) -> Value:
    """pandas uses one Series for all rows."""
    return result.copy() if is_labelled(result) else result


def _applying(method: Rule) -> Rule:
    """`apply` and `map`. The results are gathered first, and pandas then lays them out."""

    def apply(data: Frame, func: Value, *args: Value, **keywords: Value) -> Value:
        if isinstance(func, dict) and is_live(list(func.values())):
            if type(func) is not dict:
                raise Untraceable("it maps by a dict with defaults, of values that depend on x")
            func = WATCHED[pd.Series](func)
        if isinstance(func, Labelled):
            return taken(bare(func), method(data, positions_of(func), *args, **keywords))
        if not isinstance(func, types.FunctionType | types.MethodType | functools.partial):
            return method(data, func, *args, **keywords)
        results: list[Value] = []
        method(data, lambda *a, **k: results.append(_kept(func(*a, **k))), *args, **keywords)
        places = numbered(results) if is_live(results) else results
        replay = iter(concrete(places))
        laid_out = method(data, lambda *_a, **_k: next(replay), *args, **keywords)
        return taken(joined(results), laid_out) if is_live(results) else laid_out

    return apply


def _with_records(data: Value) -> Value:
    if isinstance(data, list) and data and all(type(item) is dict for item in data):
        return [list(item.values()) for item in data]
    return data


def _constructed(kind: type[Frame], data: Value, *args: Value, **keywords: Value) -> Value:
    if _with_records(data) is not data:
        if kind is pd.Series or any(list(record) != list(data[0]) for record in data):
            raise Untraceable("it gives pandas records of values that depend on x, with gaps")
        data = {name: [record[name] for record in data] for name in data[0]}
    columns = data if isinstance(data, dict) else {None: data}
    dtype = keywords.pop("dtype", None)
    if kind is pd.DataFrame and isinstance(data, dict) and dtype is None:
        live = {name: column for name, column in columns.items() if is_live(column)}
        places = {
            name: positions_of(live[name]) if name in live else concrete(c)
            for name, c in columns.items()
        }
        frame = kind(places, *args, **keywords)
        if any(column.dtype.kind not in "fiu" for _, column in frame.items()) or any(
            map(is_truth, live.values())
        ):
            return Table(
                frame, {k: taken(bare(c), frame[k]) for k, c in live.items() if k in frame}
            )
    values = list(columns.values())
    places = dict(zip(columns, numbered(values), strict=True))
    found = taken(
        joined(values), kind(places if isinstance(data, dict) else places[None], *args, **keywords)
    )
    return found if dtype is None else found.astype(dtype)


def _must_take_symbols() -> bool:
    """Of a Series that the function is making, after an attempt has met a write to a plain one."""
    trace, caller = CURRENT.get(), str(sys._getframe(2).f_globals.get("__name__"))
    is_own = caller.startswith(("pandas.", "fastswarm."))
    return trace is not None and trace.storage >= Storage.ALL_FLOATS and not is_own


def _writable(plain: pd.Series) -> Labelled:
    return Labelled(symbolic(plain.to_numpy(), CURRENT.get()), plain)


class _Replaced:
    """What is left of plain data after `+=` with a symbol, for any other name that it has."""

    def __getattr__(self, name: str) -> Value:
        refuse_write()

    __array__ = __iter__ = __len__ = __eq__ = __ne__ = __getitem__ = refuse_write


def _in_place(name: str, data: Frame, other: Value) -> Value:
    if data.ndim > 1 or hasattr(data, "_cacher"):  # in pandas 2, that is part of a DataFrame
        refuse_write()
    result = getattr(_writable(data.copy()), f"__i{name}__")(other)
    _become(data, _Replaced())
    return result


def _watching(kind: type[Frame]) -> type:
    """A subclass for plain data, whose methods hand over to the rules when they meet a symbol."""

    def handing_over(name: str, rule: Rule) -> Rule:
        def method(self: Frame, *args: Value, **keywords: Value) -> Value:
            if is_live([args, *keywords.values()]):
                return rule(self, *args, **keywords)
            return getattr(kind, name)(self, *concrete(args), **keywords)

        return method

    def new(cls: type[Frame], data: Value = None, *args: Value, **keywords: Value) -> Value:
        if is_live(list(data.values()) if isinstance(data, dict) else _with_records(data)):
            return _constructed(kind, data, *args, **keywords)
        if kind is pd.Series and isinstance(data, float | Array | None) and _must_take_symbols():
            plain = kind(concrete(data), *args, **keywords)
            if plain.dtype == FLOAT and len(plain):
                return _writable(plain)
        return object.__new__(cls)

    def copy(self: Frame, deep: bool = True) -> Value:
        is_writable = deep and kind is pd.Series and self.dtype == FLOAT and _must_take_symbols()
        return _writable(kind.copy(self)) if is_writable and len(self) else kind.copy(self, deep)

    def get(self: Frame, key: Value) -> Value:
        return read(self, "", key) if symbols_in(key) else kind.__getitem__(self, concrete(key))

    rules: dict[str, Rule] = METHODS | {
        "__matmul__": METHODS["dot"],
        "__rmatmul__": lambda a, b: METHODS["dot"](b, a),
        "__setitem__": _set_column,
        **{f"__i{name}__": functools.partial(_in_place, name) for name in IN_PLACE},
        "assign": lambda frame, **columns: Table(frame).assign(**columns),
    }
    members = {
        name: handing_over(name, rule)
        for name, rule in rules.items()
        if hasattr(kind, name) and name != "pipe"
    }
    return type(
        kind.__name__,
        (kind,),
        members
        | {
            ORIGINAL: kind,
            "__new__": new,
            "__getitem__": get,
            "copy": copy,
            # The loop may turn the frame into a Table.
            "iterrows": lambda self: pd.DataFrame.iterrows(self.copy(deep=False)),
            **{name: _indexer(kind, name) for name in ("loc", "iloc", "at", "iat")},
            "apply": _applying(kind.apply),
            "map": _applying(kind.map),
            "_constructor": property(lambda self: WATCHED[kind]),
            "_constructor_sliced": property(lambda self: WATCHED[pd.Series]),
            "_constructor_expanddim": property(lambda self: WATCHED[pd.DataFrame]),
        },
    )


def _indexer(kind: type[Frame], name: str) -> property:
    """A subclass of pandas's own, since pandas uses its other methods."""
    base: Value = type(getattr(kind(), name))
    meant = {"at": "loc", "iat": "iloc"}.get(name, name)

    def get(self: Value, key: Value) -> Value:
        return (
            read(self.obj, meant, key) if symbols_in(key) else base.__getitem__(self, concrete(key))
        )

    def put(self: Value, key: Value, value: Value) -> None:
        if not (is_live(value) or symbols_in(key)):
            base.__setitem__(self, concrete(key), concrete(value))
            return
        table = Table(self.obj.copy()) if self.obj.ndim == 2 else refuse_write()
        getattr(table, name)[key] = value
        _become(self.obj, table)

    own = type(base.__name__, (base,), {"__getitem__": get, "__setitem__": put})
    return property(lambda self: own(name, self))


def _concat(objs: Value, **keywords: Value) -> Value:
    parts = list(objs.values() if isinstance(objs, dict) else objs)
    if any(isinstance(part, Table | Selection) for part in parts):
        raise Untraceable("it calls concat of pandas in a way for which there is no rule")
    places = numbered(parts) if is_live(parts) else parts
    found = pd.concat(
        dict(zip(objs, places, strict=True)) if isinstance(objs, dict) else places, **keywords
    )
    return taken(joined(parts), found) if is_live(parts) else watched(found)


def _isna(obj: Value) -> Value:
    if isinstance(obj, Labelled | Rows):
        return obj.isna()
    if isinstance(obj, Scalar):
        return in_python(np.isnan(obj))
    return np.isnan(symbolic(obj)) if is_live(obj) else pd.isna(concrete(obj))


def _notna(obj: Value) -> Value:
    return _isna(obj) ^ True


def _stand_in(value: Value, _trace: Trace) -> object:
    return _FUNCTIONS.get(value) if isinstance(value, types.FunctionType) else None


_FUNCTIONS: dict[object, Rule] = {pd.concat: _concat, pd.isna: _isna, pd.notna: _notna}
STAND_INS.append(_stand_in)
WATCHED.update({kind: _watching(kind) for kind in (pd.Series, pd.DataFrame)})
WITH_LABELS.update(ufunc=_ufunc, function=_function)
