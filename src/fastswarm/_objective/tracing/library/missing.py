"""NumPy's reductions that skip NaN."""

from __future__ import annotations

import functools

import numpy as np

from ..reductions import Axis
from ..symbols import FLOAT, FUNCTIONS, raise_where
from ..trace import Rule, Value
from . import masked
from .tables import numbers


def _var(
    a: Value, keep: Value, axis: Axis = None, *, ddof: float = 0, keepdims: bool = False
) -> Value:
    has_enough = masked.count(a, keep, axis, keepdims=keepdims) > ddof
    return np.where(has_enough, masked.var(a, keep, axis, ddof=ddof, keepdims=keepdims), np.nan)[()]


def _extreme(
    func: Rule, a: Value, keep: Value, axis: Axis = None, *, keepdims: bool = False
) -> Value:
    found = masked.extreme(func, a, keep, axis, keepdims)
    return np.where(np.any(keep, axis, keepdims=keepdims), found, np.nan)[()]


def _place(
    func: Rule, a: Value, keep: Value, axis: Axis = None, *, keepdims: bool = False
) -> Value:
    """As in NumPy, a NaN may be taken for an infinity."""
    raise_where(~np.any(keep, axis), ValueError)
    return func(
        np.where(keep, a, np.inf if func is np.argmin else -np.inf), axis, keepdims=keepdims
    )


SKIPPING: dict[str, Rule] = {
    **{name: masked.REDUCTIONS[name] for name in ("sum", "prod", "mean", "median")},
    **{name: masked.REDUCTIONS[name] for name in ("quantile", "percentile")},
    "var": _var,
    "std": lambda *args, **keywords: np.sqrt(_var(*args, **keywords)),
    "min": functools.partial(_extreme, np.min),
    "max": functools.partial(_extreme, np.max),
}
"""Like those of masked.py, but they give NaN where too few numbers are kept."""
_OTHERS = masked.SCANS | {
    "argmin": functools.partial(_place, np.argmin),
    "argmax": functools.partial(_place, np.argmax),
}


def _without_nan(name: str, rule: Rule) -> Rule:
    def skip(a: Value, *args: Value, **keywords: Value) -> Value:
        a = numbers(a)
        if name not in ("min", "max") and np.dtype(keywords.get("dtype")) == a.dtype == FLOAT:
            keywords.pop("dtype", None)
        if a.dtype.kind != FLOAT.kind:
            return getattr(np, name)(a, *args, **keywords)
        return rule(a, a == a, *args, **keywords)

    return skip


FUNCTIONS.update(
    {
        getattr(np, f"nan{name}"): _without_nan(name, rule)
        for name, rule in (SKIPPING | _OTHERS).items()
        if name != "sum"
    }
)
