"""The methods of a Series or a DataFrame that depends on x. Reductions skip NaN."""

from __future__ import annotations

import functools
import operator

import numpy as np
import pandas as pd

from ..dispatch import call_ufunc, is_labelled, samples
from ..library.tables import entries
from ..symbols import FLOAT, Scalar, as_array, as_float, dtype_of, ids_of, is_live, is_truth
from ..trace import Untraceable, Value
from .series import (
    METHODS,
    Labelled,
    aligned,
    bare,
    beside,
    joined,
    labelled,
    positions_of,
    require_no_na,
    taken,
    template_of,
)

_NEUTRAL = {"sum": 0.0, "prod": 1.0, "min": np.inf, "max": -np.inf, "any": 0.0, "all": 1.0}
REDUCTIONS = (*_NEUTRAL, "mean", "var", "std", "count")
SCANS: dict[str, tuple[np.ufunc, float]] = {"cumsum": (np.add, 0.0), "cumprod": (np.multiply, 1.0)}
SCANS |= {"cummin": (np.minimum, np.inf), "cummax": (np.maximum, -np.inf)}
_MOVES = "head tail reindex sort_index reset_index transpose take squeeze to_frame drop rename"
IN_PLACE = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")
_OPERATORS = {"add": "add", "sub": "sub", "subtract": "sub", "mul": "mul", "multiply": "mul"}
_OPERATORS |= {"div": "truediv", "divide": "truediv", "truediv": "truediv", "pow": "pow"}


def _reduce(
    name: str, data: Value, axis: Value = 0, skipna: bool = True, *, ddof: float = 1
) -> Value:
    axis = {"index": 0, "columns": 1}.get(axis, axis)
    template = positions_of(data).sum(axis=axis) if axis is not None and data.ndim > 1 else None
    values = bare(data)
    is_missing = (
        np.isnan(values) if skipna and values.dtype.kind in "fc" else np.zeros(values.shape, bool)
    )
    count = np.sum(~is_missing, axis, keepdims=True)

    def folded(name: str, terms: Value) -> Value:
        terms = np.where(is_missing, _NEUTRAL[name], terms) if terms.dtype.kind in "fc" else terms
        return getattr(np, name)(terms, axis, keepdims=True)

    if name in ("mean", "var", "std"):
        result = folded("sum", values) / count
        if name != "mean":
            result = folded("sum", abs(values - result) ** 2) / (count - ddof)
            result = np.where(count > ddof, np.sqrt(result) if name == "std" else result, np.nan)
    else:
        result = count if name == "count" else folded(name, values)
        if name in ("min", "max") and values.dtype == FLOAT:
            result = np.where(count > 0, result, np.nan)
    return np.ravel(result)[0] if template is None else labelled(np.ravel(result), template)


def _scan(name: str, data: Value, axis: Value = 0, skipna: bool = True) -> Value:
    (ufunc, neutral), values = SCANS[name], bare(data)
    axis = {"index": 0, None: 0, "columns": 1}.get(axis, axis)
    if not skipna or values.dtype.kind not in "fc":
        return labelled(ufunc.accumulate(values, axis), template_of(data))
    running = ufunc.accumulate(np.where(np.isnan(values), neutral, values), axis)
    return labelled(np.where(np.isnan(values), np.nan, running), template_of(data))


def _dot(a: Value, b: Value) -> Value:
    require_no_na(a, b)
    template = samples(a) @ samples(b)  # raises if the labels do not match
    if is_labelled(a) and is_labelled(b):
        b = taken(bare(b), positions_of(b).reindex(template_of(a).axes[-1]))
    return labelled(call_ufunc(np.matmul, "__call__", (bare(a), bare(b)), {}), template)


def _where(data: Value, cond: Value, other: Value = np.nan) -> Value:
    holds = as_float(as_array(beside(data, cond))) == 1
    return labelled(np.where(holds, bare(data), beside(data, other)), template_of(data))


def _is_missing(data: Value) -> Value:
    return labelled(np.isnan(bare(data)), template_of(data))


def _filled_from(step: int, data: Value) -> Value:
    """`ffill` with a step of 1, and `bfill` with one of -1."""
    values = bare(data)[::step]
    rows = np.arange(values.size).reshape(values.shape)
    places = np.maximum.accumulate(np.where(np.isnan(values), rows[0], rows), 0)
    return labelled(entries(np.ravel(values), places)[::step], template_of(data))


def _shift(data: Value, periods: int = 1, *, fill_value: Value = None, **keywords: Value) -> Value:
    if fill_value is None:
        return _moved("shift", data, periods, **keywords)
    positions = positions_of(data).shift(periods, fill_value=data.size, **keywords)
    return taken(joined([data, fill_value]), positions)


def _pct_change(data: Value, periods: int = 1, *, fill_method: Value = ...) -> Value:
    if fill_method is ... and pd.__version__.startswith("2."):  # which fills gaps unless told
        data = _filled_from(1, data)
    elif fill_method not in (None, ...):
        raise Untraceable("it calls pct_change with a fill_method, for which there is no rule")
    return data / data.shift(periods) - 1


def _between(data: Value, left: Value, right: Value, inclusive: str = "both") -> Value:
    above, below = {"both": "ge le", "left": "ge lt", "right": "gt le", "neither": "gt lt"}[
        inclusive
    ].split()
    return getattr(operator, above)(data, left) & getattr(operator, below)(data, right)


def _items(data: Value) -> Value:
    labels = template_of(data).keys()
    return zip(labels, data if data.ndim == 1 else map(data.__getitem__, labels), strict=True)


def _clip(data: Value, lower: Value = None, upper: Value = None) -> Value:
    values = bare(data)
    if all(bound is not None and np.ndim(bound) == 0 for bound in (lower, upper)):
        swaps = np.greater(lower, upper)  # as pandas does with two numbers
        ends: Value = np.where(swaps, [upper, lower], [lower, upper])
        lower, upper = ends
    for bound, passes in ((lower, np.less), (upper, np.greater)):
        if bound is not None:
            values = np.where(passes(values, beside(data, bound)), beside(data, bound), values)
    return labelled(values, template_of(data))


def _diff(data: Value, periods: int = 1) -> Value:
    if is_truth(bare(data)):
        raise Untraceable("it calls .diff of pandas on truth values, for which there is no rule")
    return data - data.shift(periods)


def _moved(name: str, data: Value, *args: Value, **keywords: Value) -> Value:
    adds_values = "fill_value" in keywords or (name == "reset_index" and not keywords.get("drop"))
    if adds_values or keywords.get("inplace") or is_live([args, *keywords.values()]):
        raise Untraceable(f"it calls .{name} of pandas in a way for which there is no rule")
    return taken(bare(data), getattr(positions_of(data), name)(*args, **keywords))


def _in_place(data: Labelled, name: str, other: Value) -> Value:
    """The result has the labels of `data`."""
    data.trace.before_change(data)
    result = labelled(beside(data, _operate(name, data, other)), template_of(data))
    data.ids, data.dtype = ids_of(data.trace, bare(result)), dtype_of(bare(result))
    return data


def _operate(
    name: str,
    data: Value,
    other: Value,
    *,
    axis: Value = None,
    fill_value: Value = None,
    reflected: bool = False,
) -> Value:
    if data.ndim == 2 and axis in (0, "index", "rows"):
        turned = other.T if is_labelled(other) else np.transpose(other)
        return _operate(name, data.T, turned, fill_value=fill_value, reflected=reflected).T
    if fill_value is not None:  # for a number that only one side lacks
        if not is_labelled(other) or other.ndim != data.ndim:
            raise Untraceable(f"it calls .{name} of pandas with a fill_value that has no rule")
        a, b, template = aligned(data, other)
        data = labelled(np.where(np.isnan(a) & (b == b), fill_value, a), template)
        other = labelled(np.where(np.isnan(b) & (a == a), fill_value, b), template)
    return getattr(operator, name)(*((other, data) if reflected else (data, other)))


def _replace(data: Value, to_replace: Value, value: Value) -> Value:
    olds = to_replace if isinstance(to_replace, list) else [to_replace]
    if not all(isinstance(item, float | int | Scalar) for item in (*olds, value)):
        raise Untraceable("it calls .replace of pandas with other than numbers")
    values = bare(data)
    if values.dtype != FLOAT or is_live(olds):
        raise Untraceable("it calls .replace of pandas in a way for which there is no rule")
    is_old = functools.reduce(
        operator.or_, (values == old if old == old else np.isnan(values) for old in olds)
    )
    return labelled(np.where(is_old, value, values), template_of(data))


METHODS |= {
    **{name: functools.partial(_reduce, name) for name in REDUCTIONS},
    **{name: functools.partial(_scan, name) for name in SCANS},
    **{name: functools.partial(_moved, name) for name in _MOVES.split()},
    **{name: functools.partial(_operate, meant) for name, meant in _OPERATORS.items()},
    **{
        f"r{name}": functools.partial(_operate, meant, reflected=True)
        for name, meant in _OPERATORS.items()
    },
    **{name: getattr(operator, name) for name in ("lt", "le", "gt", "ge", "eq", "ne")},
    **dict.fromkeys(("isna", "isnull"), _is_missing),
    **dict.fromkeys(("notna", "notnull"), lambda data: ~_is_missing(data)),
    "abs": np.abs,
    "round": np.round,
    "dot": _dot,
    "clip": _clip,
    "where": _where,
    "mask": lambda data, cond, other=np.nan: _where(data, ~cond, other),
    "fillna": lambda data, value: _where(data, ~_is_missing(data), value),
    "diff": _diff,
    "shift": _shift,
    "pct_change": _pct_change,
    "ffill": functools.partial(_filled_from, 1),
    "bfill": functools.partial(_filled_from, -1),
    "replace": _replace,
    "between": _between,
    "items": _items,
    "to_dict": lambda data: {k: v.to_dict() if data.ndim > 1 else v for k, v in _items(data)},
    "pipe": lambda data, func, *args, **keywords: func(data, *args, **keywords),
    "to_list": Labelled.tolist,
}
for _name in IN_PLACE:
    setattr(Labelled, f"__i{_name}__", functools.partialmethod(_in_place, _name))
