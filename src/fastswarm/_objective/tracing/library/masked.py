"""Reductions of the numbers that a mask keeps. The others may be anything, and leave no mark.

Each takes the array, the mask and then NumPy's arguments.
"""

from __future__ import annotations

import functools

import numpy as np

from ..reductions import Axis
from ..symbols import FLOAT, raise_where
from ..trace import Rule, Value
from .quantiles import median, quantile
from .tables import first_place, numbers, typed


def count(a: Value, keep: Value, axis: Axis = None, *, keepdims: bool = False) -> Value:
    return np.sum(np.broadcast_to(keep, a.shape), axis, keepdims=keepdims)


def _filled(func: Rule, neutral: int) -> Rule:
    def rule(a: Value, keep: Value, *args: Value, **keywords: Value) -> Value:
        return func(np.where(keep, a, a.dtype.type(neutral)), *args, **keywords)

    return rule


total = _filled(np.sum, 0)


def mean(a: Value, keep: Value, axis: Axis = None, *, keepdims: bool = False) -> Value:
    return total(a, keep, axis, keepdims=keepdims) / count(a, keep, axis, keepdims=keepdims)


def var(
    a: Value, keep: Value, axis: Axis = None, *, ddof: float = 0, keepdims: bool = False
) -> Value:
    squares = total((a - mean(a, keep, axis, keepdims=True)) ** 2, keep, axis, keepdims=keepdims)
    return squares / np.maximum(count(a, keep, axis, keepdims=keepdims) - ddof, 0)


def extreme(func: Rule, a: Value, keep: Value, axis: Axis = None, keepdims: bool = False) -> Value:
    """`np.min` or `np.max`, which is infinite if nothing is kept."""
    return func(np.where(keep, a, np.inf if func is np.min else -np.inf), axis, keepdims=keepdims)


def _extreme_or_error(
    func: Rule,
    a: Value,
    keep: Value,
    axis: Axis = None,
    *,
    keepdims: bool = False,
    initial: Value = None,
) -> Value:
    found = extreme(func, a, keep, axis, keepdims)
    if initial is None:
        raise_where(count(a, keep, axis) == 0, ValueError)
    else:
        start = numbers(initial).astype(a.dtype)
        found = (np.minimum if func is np.min else np.maximum)(found, start)
    return found if a.dtype == FLOAT else typed(found, a.dtype)


def place_of(func: Rule, a: Value, keep: Value) -> Value:
    """In a row, of the first NaN that is kept, or else of the first extreme."""
    raise_where(~np.any(keep), ValueError)
    return first_place(keep & ((a == extreme(func, a, keep)) | np.isnan(a)))


def _average(a: Value, keep: Value, axis: Axis = None, weights: Value = None) -> Value:
    if weights is None:
        return mean(a, keep, axis)
    scale = total(weights, keep, axis)
    raise_where(scale == 0, ZeroDivisionError)
    return total(a * weights, keep, axis) / scale


def _norm(a: Value, keep: Value, ord: Value = None, axis: Axis = None) -> Value:
    if ord is not None and ord < 0:
        raise TypeError("zeros would count in a norm of negative order")
    return np.linalg.norm(np.where(keep, a, 0.0), ord, axis)


def _median(a: Value, keep: Value, axis: Axis = None, *, keepdims: bool = False) -> Value:
    return median(a, keep, axis, keepdims)


def _quantile(whole: int) -> Rule:
    def rule(
        a: Value,
        keep: Value,
        q: Value,
        axis: Axis = None,
        *,
        method: str = "linear",
        keepdims: bool = False,
    ) -> Value:
        return quantile(a, q if whole == 1 else numbers(q) / whole, keep, axis, method, keepdims)

    return rule


_min, _max = (functools.partial(_extreme_or_error, func) for func in (np.min, np.max))
REDUCTIONS: dict[str, Rule] = {
    "sum": total,
    "prod": _filled(np.prod, 1),
    "any": _filled(np.any, 0),
    "all": _filled(np.all, 1),
    "count_nonzero": _filled(np.count_nonzero, 0),
    "mean": mean,
    "average": _average,
    "var": var,
    "std": lambda *args, **keywords: np.sqrt(var(*args, **keywords)),
    "min": _min,
    "max": _max,
    "ptp": lambda a, keep, axis=None: _max(a, keep, axis) - _min(a, keep, axis),
    "norm": _norm,
    "median": _median,
    "quantile": _quantile(1),
    "percentile": _quantile(100),
}
SCANS: dict[str, Rule] = {"cumsum": _filled(np.cumsum, 0), "cumprod": _filled(np.cumprod, 1)}
