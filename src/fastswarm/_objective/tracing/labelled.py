"""Series and DataFrames that depend on x. Imported only if the user has imported pandas.

pandas itself aligns and selects, on the positions of the numbers. Reductions skip NaN.
"""

from __future__ import annotations

import functools
import operator
import types
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NoReturn, TypeAlias

import numpy as np
import pandas as pd

from .dispatch import WITH_LABELS, call_function, call_ufunc, is_labelled, samples
from .symbols import (
    FLOAT,
    Array,
    Symbolic,
    as_array,
    as_float,
    concrete,
    dtype_of,
    fixed_index,
    ids_of,
    is_live,
    is_truth,
    symbolic,
    trace_in,
    wrapped,
)
from .trace import CURRENT, ORIGINAL, Rule, Untraceable, Value

if TYPE_CHECKING:
    from numpy.typing import DTypeLike

Frame: TypeAlias = "pd.Series | pd.DataFrame"

_NEUTRAL = {"sum": 0.0, "prod": 1.0, "min": np.inf, "max": -np.inf, "any": 0.0, "all": 1.0}
_REDUCTIONS = (*_NEUTRAL, "mean", "var", "std", "count")
_SCANS: dict[str, tuple[np.ufunc, float]] = {"cumsum": (np.add, 0.0), "cumprod": (np.multiply, 1.0)}
_SCANS |= {"cummin": (np.minimum, np.inf), "cummax": (np.maximum, -np.inf)}
_MOVES = (
    "head tail shift reindex sort_index reset_index transpose take squeeze to_frame drop rename"
)
_IN_PLACE = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")
_COMPARISONS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)
_OPERATORS = {"add": "add", "sub": "sub", "subtract": "sub", "mul": "mul", "multiply": "mul"}
_OPERATORS |= {"div": "truediv", "divide": "truediv", "truediv": "truediv", "pow": "pow"}


class Labelled(Symbolic):
    __slots__ = ("ids", "template")

    def __init__(self, values: Symbolic, template: Frame) -> None:
        """`template` is any object of pandas that has the labels."""
        self.trace, self.ids, self.dtype = values.trace, values.ids, values.dtype
        self.template = template

    values = property(lambda self: Array(self.trace, self.ids, self.dtype))
    index = property(lambda self: self.template.index)
    iloc = property(lambda self: _Indexer(self, "iloc"))
    loc = property(lambda self: _Indexer(self, "loc"))
    iat, at = iloc, loc

    def to_numpy(self, dtype: DTypeLike | None = None, copy: bool = False) -> Value:
        return self.values.astype(self.dtype if dtype is None else dtype, copy=copy)

    def sample(self) -> Frame:
        return _like(self.template, super().sample())

    def copy(self, deep: object = True) -> Value:
        return Labelled(self.values.copy(), self.template)

    def astype(self, dtype: DTypeLike, order: str = "K", *, copy: bool = True) -> Value:
        return _labelled(self.values.astype(dtype), self.template)

    def tolist(self) -> Value:
        return self.values.tolist()

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Value:
        return iter(self.tolist() if self.ndim == 1 else self.template.columns)

    def __contains__(self, label: object) -> bool:
        return label in self.template

    def __getitem__(self, key: Value) -> Value:
        return _Indexer(self, "")[key]

    def __setitem__(self, key: Value, value: Value) -> None:
        _Indexer(self, "")[key] = value

    def __getattr__(self, name: str) -> Value:
        if name in _RULES:
            return functools.partial(_RULES[name], self)
        if name in ("apply", "map") and self.ndim == 1:
            return lambda func: _labelled(as_array(list(map(func, self))), self.template)
        if name in ("columns", "name", "empty"):
            return getattr(self.template, name)
        if name in getattr(self.template, "columns", ()):
            return self[name]
        if name == "_typ":
            self._keep_from_pandas()
        if name.startswith("_") or not hasattr(self.template, name):
            raise AttributeError(f"{type(self.template).__name__!r} has no attribute {name!r}")
        raise Untraceable(f"it uses .{name} of pandas on values that depend on x")

    def __finalize__(self, *_args: object, **_keywords: object) -> Labelled:
        return self  # pandas calls this on what it has constructed

    def transpose(self, *_axes: object) -> Value:
        return _taken(self.values, _positions(self).T)


class _Indexer:
    def __init__(self, owner: Labelled, name: str) -> None:
        self._owner, self._name = owner, name

    def _of(self, positions: Frame) -> Value:
        return getattr(positions, self._name) if self._name else positions

    def __getitem__(self, key: Value) -> Value:
        return _taken(self._owner.values, self._of(_positions(self._owner))[fixed_index(key)])

    def __setitem__(self, key: Value, value: Value) -> None:
        owner = self._owner
        owner.trace.before_change(owner)
        if is_live(key) and is_truth(key) and key.shape == owner.shape:
            result = _where(owner, ~key, value)
        else:
            positions = _positions(owner)
            self._of(positions)[fixed_index(key)] = _positions(value) + owner.size
            result = _taken(_joined([owner, value]), positions)
        owner.ids, owner.dtype, owner.template = result.ids, result.dtype, result.template


def _like(template: Frame, values: Value) -> Frame:
    if template.ndim == 1:
        return pd.Series(values, template.index, name=template.name)
    return pd.DataFrame(values, template.index, template.columns)


def _template(value: Value) -> Frame:
    return value.template if isinstance(value, Labelled) else value


def _bare(value: Value) -> Value:
    """Its numbers without their labels."""
    if isinstance(value, Labelled):
        return value.values
    if not is_labelled(value):
        return value
    columns = [value] if value.ndim == 1 else [column for _, column in value.items()]
    if any(getattr(column.dtype, "na_value", 0) is pd.NA and column.hasnans for column in columns):
        raise Untraceable("its data have missing values as pd.NA; astype(float) makes them NaN")
    return symbolic(np.asarray(value))


def _labelled(values: Value, template: Frame) -> Value:
    if not is_labelled(template):
        return values
    if not is_live(values):
        return watched(_like(template, concrete(values)))
    return Labelled(values, template)


def _positions(value: Value) -> Frame:
    """As floats, which is how pandas marks one that is missing."""
    shape = np.shape(_bare(value))
    positions = np.arange(float(np.prod(shape))).reshape(shape)
    return _like(_template(value), positions) if is_labelled(value) else positions[()]


def _joined(values: list[Value]) -> Value:
    return np.concatenate([np.ravel(as_array(_bare(value))) for value in values])


def _numbered(values: list[Value]) -> list[Frame]:
    """The positions of each among the numbers of all."""
    starts = np.cumsum([0, *(np.size(_bare(value)) for value in values)])
    return [_positions(value) + start for value, start in zip(values, starts, strict=False)]


def _taken(values: Value, positions: Frame) -> Value:
    trace = trace_in(values) or CURRENT.get()
    assert trace is not None
    places = np.nan_to_num(np.asarray(positions, float), nan=-1).astype(int)
    ids = np.append(ids_of(trace, values), trace.number(np.nan))[places]
    return _labelled(
        wrapped(trace, ids, FLOAT if np.any(places < 0) else dtype_of(values)), positions
    )


def _aligned(a: Value, b: Value, join: str = "outer") -> tuple[Value, Value, Frame]:
    """The numbers of both, which broadcast, and the template for their result."""
    first, second = _template(a), _template(b)
    if not (is_labelled(a) and is_labelled(b)):
        return _bare(a), _bare(b), first if is_labelled(a) else second
    if first.ndim < second.ndim:
        b, a, template = _aligned(b, a, join)
        return a, b, template
    if all(map(pd.Index.equals, first.axes[::-1], second.axes[::-1])):
        return _bare(a), _bare(b), first
    axis = 1 if first.ndim > second.ndim else None
    left, right = _positions(a).align(_positions(b), join=join, axis=axis)
    return _bare(_taken(_bare(a), left)), _bare(_taken(_bare(b), right)), left


def _ufunc(
    ufunc: np.ufunc, method: str, inputs: Sequence[Value], keywords: dict[str, Value]
) -> Value:
    if ufunc is np.matmul:
        return _dot(*inputs)
    if method != "__call__":
        template = getattr(ufunc, method)(*samples(inputs), **keywords)
        return _labelled(call_ufunc(ufunc, method, list(map(_bare, inputs)), keywords), template)
    if ufunc in _COMPARISONS and all(map(is_labelled, inputs)):
        operator.lt(*samples(inputs))  # raises if the labels differ
    if len(inputs) == 1:
        operands, template = [_bare(inputs[0])], _template(inputs[0])
    else:
        *operands, template = _aligned(*inputs)
    if any(map(is_labelled, keywords.get("out", ()) if type(keywords.get("out")) is tuple else ())):
        _refuse_write()
    result = call_ufunc(ufunc, method, operands, keywords)
    return result if "out" in keywords else _labelled(result, template)


def _function(func: Rule, args: Sequence[Value], keywords: dict[str, Value]) -> Value:
    name = {"amin": "min", "amax": "max"}.get(func.__name__, func.__name__)
    if name == "clip" and is_labelled(args[0]):
        return _clip(*args, **{_BOUNDS.get(key, key): item for key, item in keywords.items()})
    template = func(*samples(args), **{key: samples(item) for key, item in keywords.items()})
    if name in (*_REDUCTIONS, *_SCANS) and is_labelled(args[0]):  # NumPy calls the method
        defaults = {"ddof": 0} if name in ("var", "std") else {}
        axis = keywords.pop("axis", args[1] if len(args) > 1 else None)
        axis = 0 if axis is None and is_labelled(template) else axis
        return _RULES[name](args[0], axis, **(defaults | keywords))
    bare = {key: _bare(item) for key, item in keywords.items()}
    return _labelled(call_function(func, tuple(map(_bare, args)), bare), template)


def _reduce(
    name: str, data: Value, axis: Value = 0, skipna: bool = True, *, ddof: float = 1
) -> Value:
    axis = {"index": 0, "columns": 1}.get(axis, axis)
    template = _positions(data).sum(axis=axis) if axis is not None and data.ndim > 1 else None
    values = _bare(data)
    is_missing = (
        np.isnan(values) if skipna and values.dtype == FLOAT else np.zeros(values.shape, bool)
    )
    count = np.sum(~is_missing, axis, keepdims=True)

    def folded(name: str, terms: Value) -> Value:
        terms = np.where(is_missing, _NEUTRAL[name], terms) if terms.dtype == FLOAT else terms
        return getattr(np, name)(terms, axis, keepdims=True)

    if name in ("mean", "var", "std"):
        result = folded("sum", values) / count
        if name != "mean":
            result = folded("sum", (values - result) ** 2) / (count - ddof)
            result = np.where(count > ddof, np.sqrt(result) if name == "std" else result, np.nan)
    else:
        result = count if name == "count" else folded(name, values)
        if name in ("min", "max") and values.dtype == FLOAT:
            result = np.where(count > 0, result, np.nan)
    return np.ravel(result)[0] if template is None else _labelled(np.ravel(result), template)


def _scan(name: str, data: Value, axis: Value = 0, skipna: bool = True) -> Value:
    (ufunc, neutral), values = _SCANS[name], _bare(data)
    axis = {"index": 0, None: 0, "columns": 1}.get(axis, axis)
    if not skipna or values.dtype != FLOAT:
        return _labelled(ufunc.accumulate(values, axis), _template(data))
    running = ufunc.accumulate(np.where(np.isnan(values), neutral, values), axis)
    return _labelled(np.where(np.isnan(values), np.nan, running), _template(data))


def _dot(a: Value, b: Value) -> Value:
    template = samples(a) @ samples(b)  # raises if the labels do not match
    if is_labelled(a) and is_labelled(b):
        b = _taken(_bare(b), _positions(b).reindex(_template(a).axes[-1]))
    return _labelled(call_ufunc(np.matmul, "__call__", (_bare(a), _bare(b)), {}), template)


def _beside(data: Value, other: Value) -> Value:
    """The numbers of `other` at the labels of `data`."""
    if is_labelled(other) and other.ndim != data.ndim:
        raise Untraceable("it combines a DataFrame with a Series in a way that has no rule")
    return _aligned(data, other, "left")[1]


def _where(data: Value, cond: Value, other: Value = np.nan) -> Value:
    holds = as_float(as_array(_beside(data, cond))) == 1
    return _labelled(np.where(holds, _bare(data), _beside(data, other)), _template(data))


def _clip(data: Value, lower: Value = None, upper: Value = None) -> Value:
    values = _bare(data)
    for bound, passes in ((lower, np.less), (upper, np.greater)):
        if bound is not None:
            values = np.where(passes(values, _beside(data, bound)), _beside(data, bound), values)
    return _labelled(values, _template(data))


def _moved(name: str, data: Value, *args: Value, **keywords: Value) -> Value:
    adds_values = "fill_value" in keywords or (name == "reset_index" and not keywords.get("drop"))
    if adds_values or keywords.get("inplace") or is_live([args, *keywords.values()]):
        raise Untraceable(f"it calls .{name} of pandas in a way for which there is no rule")
    return _taken(_bare(data), getattr(_positions(data), name)(*args, **keywords))


def _in_place(data: Labelled, name: str, other: Value) -> Value:
    """The result has the labels of `data`."""
    data.trace.before_change(data)
    result = _labelled(_beside(data, _operate(name, data, other)), _template(data))
    data.ids, data.dtype = ids_of(data.trace, _bare(result)), dtype_of(_bare(result))
    return data


def _operate(name: str, data: Value, other: Value) -> Value:
    return getattr(operator, name)(data, other)


def _reflect(name: str, data: Value, other: Value) -> Value:
    return _operate(name, other, data)


def _refuse_write(*_: object) -> NoReturn:
    raise Untraceable(
        "it writes values that depend on x into plain data of pandas; s = s + ... can be traced"
    )


_BOUNDS = {"a_min": "lower", "min": "lower", "a_max": "upper", "max": "upper"}
_RULES: dict[str, Rule] = {
    **{name: functools.partial(_reduce, name) for name in _REDUCTIONS},
    **{name: functools.partial(_scan, name) for name in _SCANS},
    **{name: functools.partial(_moved, name) for name in _MOVES.split()},
    **{name: functools.partial(_operate, meant) for name, meant in _OPERATORS.items()},
    **{f"r{name}": functools.partial(_reflect, meant) for name, meant in _OPERATORS.items()},
    **{name: getattr(operator, name) for name in ("lt", "le", "gt", "ge", "eq", "ne")},
    **dict.fromkeys(("isna", "isnull"), np.isnan),
    **dict.fromkeys(("notna", "notnull"), lambda data: ~np.isnan(data)),
    "abs": np.abs,
    "round": np.round,
    "dot": _dot,
    "clip": _clip,
    "where": _where,
    "mask": lambda data, cond, other=np.nan: _where(data, ~cond, other),
    "fillna": lambda data, value: _where(data, ~np.isnan(data), value),
    "diff": lambda data, periods=1: data - data.shift(periods),
    "to_list": Labelled.tolist,
}
for _name in _IN_PLACE:
    setattr(Labelled, f"__i{_name}__", functools.partialmethod(_in_place, _name))
WITH_LABELS.update(ufunc=_ufunc, function=_function)


class _Table:
    """What a plain DataFrame turns into when it is given a column that depends on x."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame
        self._live: dict[Hashable, Value] = {}

    def __setitem__(self, key: Hashable, value: Value) -> None:
        if not is_live(value):
            self._frame[key] = concrete(value)
            self._live.pop(key, None)
        else:
            self._frame[key] = _positions(value)
            self._live[key] = _taken(_bare(value), self._frame[key])

    def __getitem__(self, key: Value) -> Value:
        if isinstance(key, list) and not is_truth(key):
            return WATCHED[pd.DataFrame]({name: self[name] for name in key})
        if not isinstance(key, str | int):
            return self[list(self)][key]
        return self._live[key].copy() if key in self._live else self._frame[key]

    def __iter__(self) -> Value:
        return iter(self._frame)

    def __len__(self) -> int:
        return len(self._frame)

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in ("index", "columns", "shape"):
            return getattr(self._frame, name)
        if name in ("loc", "iloc", "at", "iat"):  # a write through one would go to a copy
            raise Untraceable(f"it uses .{name} of a DataFrame that depends on x")
        return self[name] if name in self._frame else getattr(self[list(self)], name)

    def __repr__(self) -> str:
        return repr(self[list(self)])

    def assign(self, **columns: Value) -> _Table:
        table = _Table(self._frame.copy())
        table._live = dict(self._live)
        for name, value in columns.items():
            table[name] = value(table) if callable(value) else value
        return table


def _set_column(frame: pd.DataFrame, key: Hashable, value: Value) -> None:
    if frame.ndim == 1 or not isinstance(key, str | int):
        _refuse_write()
    table = _Table(frame.copy())
    table[key] = value
    object.__setattr__(frame, "__class__", _Table)
    frame.__dict__ = vars(table)


def _kept(result: Value) -> Value:
    """pandas uses one Series for all rows."""
    return result.copy() if is_labelled(result) else result


def _applying(method: Rule) -> Rule:
    """`apply` and `map`. The results are gathered first, and pandas then lays them out."""

    def apply(data: Frame, func: object, *args: Value, **keywords: Value) -> Value:
        if not isinstance(func, types.FunctionType | types.MethodType | functools.partial):
            return method(data, func, *args, **keywords)
        results: list[Value] = []
        method(data, lambda *a, **k: results.append(_kept(func(*a, **k))), *args, **keywords)
        places = _numbered(results) if is_live(results) else results
        replay = iter(concrete(places))
        laid_out = method(data, lambda *_a, **_k: next(replay), *args, **keywords)
        return _taken(_joined(results), laid_out) if is_live(results) else laid_out

    return apply


def _watching(kind: type[Frame]) -> type:
    """A subclass for plain data, whose methods hand over to the rules when they meet a symbol."""

    def handing_over(name: str, rule: Rule) -> Rule:
        def method(self: Frame, *args: Value, **keywords: Value) -> Value:
            if is_live([args, *keywords.values()]):
                return rule(self, *args, **keywords)
            return getattr(kind, name)(self, *concrete(args), **keywords)

        return method

    def new(cls: type[Frame], data: Value = None, *args: Value, **keywords: Value) -> Value:
        columns = data if isinstance(data, dict) else {None: data}
        if not is_live(list(columns.values())):
            return object.__new__(cls)
        values = list(columns.values())
        places = dict(zip(columns, _numbered(values), strict=True))
        positions = kind(places if isinstance(data, dict) else places[None], *args, **keywords)
        return _taken(_joined(values), positions)

    rules: dict[str, Rule] = _RULES | {
        "__matmul__": _dot,
        "__rmatmul__": lambda a, b: _dot(b, a),
        "__setitem__": _set_column,
        **{f"__i{name}__": _refuse_write for name in _IN_PLACE},
        "assign": lambda frame, **columns: _Table(frame).assign(**columns),
    }
    members = {
        name: handing_over(name, rule) for name, rule in rules.items() if hasattr(kind, name)
    }
    return type(
        kind.__name__,
        (kind,),
        members
        | {
            ORIGINAL: kind,
            "__new__": new,
            "apply": _applying(kind.apply),
            "map": _applying(kind.map),
            "_constructor": property(lambda self: WATCHED[kind]),
            "_constructor_sliced": property(lambda self: WATCHED[pd.Series]),
            "_constructor_expanddim": property(lambda self: WATCHED[pd.DataFrame]),
        },
    )


WATCHED = {kind: _watching(kind) for kind in (pd.Series, pd.DataFrame)}


def watched(value: Value) -> Value:
    return WATCHED[type(value)](value) if type(value) in WATCHED else value
