"""Medians, quantiles, correlations and the places of extremes, as pandas has them."""

from __future__ import annotations

import functools

import numpy as np
import pandas as pd

from ..library import masked
from ..library.missing import SKIPPING
from ..library.order import ranks
from ..library.tables import entries, numbers
from ..python_numbers import in_python
from ..symbols import is_live
from ..trace import Rule, Untraceable, Value
from .series import METHODS, aligned, bare, labelled, positions_of, template_of


def _floats(data: Value) -> Value:
    return numbers(bare(data)).astype(float)


def _along(rule: Rule, data: Value, axis: Value) -> Value:
    axis = {"index": 0, "columns": 1}.get(axis, axis)
    template = positions_of(data).sum(axis=axis) if axis is not None and data.ndim > 1 else None
    values = _floats(data)
    return labelled(rule(values, values == values, axis=axis), template)


def _median(data: Value, axis: Value = 0) -> Value:
    return _along(SKIPPING["median"], data, axis)


def _quantile(
    data: Value, q: Value = 0.5, *, axis: Value = 0, interpolation: str = "linear"
) -> Value:
    rule = functools.partial(SKIPPING["quantile"], q=numbers(q) * 1.0, method=interpolation)
    if np.ndim(q) == 0:
        return _along(rule, data, axis)
    if is_live(q) or axis != 0:
        raise Untraceable("it calls .quantile of pandas in a way for which there is no rule")
    values = _floats(data)
    return labelled(rule(values, values == values, axis=0), positions_of(data).quantile(q))


def _require_series(name: str, *data: Value) -> None:
    if any(part.ndim != 1 for part in data):
        raise Untraceable(f"it uses .{name} of a DataFrame that depends on x")


def _pairs(name: str, a: Value, b: Value) -> tuple[Value, Value, Value]:
    """The numbers of both, and where both have one."""
    _require_series(name, a, b)
    u, v = map(_floats, aligned(a, b, "inner")[:2])
    return u, v, (u == u) & (v == v)


def _centred(values: Value, keep: Value) -> Value:
    return np.where(keep, values - masked.mean(values, keep), 0.0)


def _cov(data: Value, other: Value, *, ddof: int = 1) -> Value:
    u, v, keep = _pairs("cov", data, other)
    found = np.sum(_centred(u, keep) * _centred(v, keep)) / np.maximum(np.sum(keep) - ddof, 0)
    return np.where(np.any(keep), found, np.nan)[()]


def _corr(data: Value, other: Value, method: str = "pearson") -> Value:
    u, v, keep = _pairs("corr", data, other)
    if method == "spearman":
        u, v = (ranks(np.where(keep, row, np.nan)) for row in (u, v))
    elif method != "pearson":
        raise Untraceable(f"it calls .corr with the method {method!r}, which has no rule")
    u, v = _centred(u, keep), _centred(v, keep)
    return np.clip(np.sum(u * v) / np.sqrt(np.sum(u * u)) / np.sqrt(np.sum(v * v)), -1, 1)


def _rank(
    data: Value, *, method: str = "average", ascending: bool = True, pct: bool = False
) -> Value:
    _require_series("rank", data)
    values = _floats(data) if ascending else -_floats(data)
    found = np.where(
        values == values, ranks(values, {"first": "ordinal"}.get(method, method)), np.nan
    )
    if pct:
        found = found / (np.nanmax(found) if method == "dense" else np.sum(values == values))
    return labelled(found, template_of(data))


def _nunique(data: Value) -> Value:
    _require_series("nunique", data)
    values = np.sort(_floats(data))
    return in_python(np.sum(values[1:] > values[:-1]) + (values[0] == values[0]))


def _place(func: Rule, data: Value) -> Value:
    _require_series(func.__name__[3:], data)
    return func(bare(data))


def _label(func: Rule, data: Value) -> Value:
    index = template_of(data).index
    if not isinstance(index.dtype, np.dtype) or index.dtype.kind not in "fiu":
        raise Untraceable("it asks for the label of an extreme, and the labels are not numbers")
    found = entries(index.to_numpy(), _place(func, data))
    return in_python(found) if isinstance(index, pd.RangeIndex) else found


METHODS.update(
    median=_median,
    quantile=_quantile,
    cov=_cov,
    corr=_corr,
    rank=_rank,
    nunique=_nunique,
    argmin=functools.partial(_place, np.nanargmin),
    argmax=functools.partial(_place, np.nanargmax),
    idxmin=functools.partial(_label, np.nanargmin),
    idxmax=functools.partial(_label, np.nanargmax),
)
