"""NumPy's functions on selections, and the functions that make one."""

from __future__ import annotations

import functools
import operator
from collections.abc import Sequence

import numpy as np

from .. import arrays as _arrays  # noqa: F401, for the rules that these extend
from ..dispatch import WITH_LABELS, is_labelled
from ..symbols import (
    FUNCTIONS,
    REARRANGEMENTS,
    STAND_INS,
    concrete,
    is_live,
    is_truth,
    raise_where,
    storable,
    symbolic,
)
from ..trace import Rule, Trace, Untraceable, Value
from . import masked
from .missing import SKIPPING
from .selections import Selection
from .tables import numbers, rising, rising_order, typed

_ELEMENTWISE = (
    "where clip round around nan_to_num sinc isclose real copy zeros_like ones_like full_like "
    "empty_like isposinf isneginf"
)
_WITH_A_TABLE = {"interp": 0, "polyval": 1, "searchsorted": 1, "digitize": 0}
"""Element by element in the argument at that position."""
_IF_EMPTY: dict[str, type[Exception]] = {"quantile": IndexError, "percentile": IndexError}
_IF_EMPTY |= {"nanmin": ValueError, "nanmax": ValueError}
_OTHER_NAMES = {"amin": "min", "amax": "max", "vdot": "dot", "inner": "dot"}


def has_selection(values: Sequence[object]) -> bool:
    return any(isinstance(value, Selection) for value in values)


def _first_of(values: Sequence[Value]) -> Selection:
    first = next(value for value in values if isinstance(value, Selection))
    if any(is_labelled(value) and not isinstance(value, Selection) for value in values):
        first.refuse()
    return first.values  # type: ignore[no-any-return]


def _elementwise(func: Rule, args: Sequence[Value], keywords: dict[str, Value]) -> Value:
    first = _first_of(args)
    if {"out", "where", "shape", "copy"} & keywords.keys():
        first.refuse()
    fulls: list[Value] = [
        arg if isinstance(arg, type | np.dtype) else first.spread(arg) for arg in args
    ]
    if func is np.power and first.dtype.kind in "iu":  # which raises for a negative exponent
        fulls[1] = np.where(first.keep, fulls[1], 1) if np.ndim(fulls[1]) else fulls[1]
    settings = {k: v if k == "dtype" else first.spread(v) for k, v in keywords.items()}
    full = func(*fulls, **settings)
    return first.like(full, first.axis + full.ndim - first.ndim)


def call_ufunc(
    ufunc: np.ufunc, method: str, inputs: Sequence[Value], keywords: dict[str, Value]
) -> Value:
    if method == "__call__" and ufunc is np.matmul and not keywords:
        return _dot(*inputs)
    if method != "__call__" or ufunc.signature or ufunc.nout > 1:
        _first_of(inputs).refuse()
    return _elementwise(ufunc, inputs, keywords)


def call_function(func: Rule, args: Sequence[Value], keywords: dict[str, Value]) -> Value:
    name, first = _OTHER_NAMES.get(func.__name__, func.__name__), _first_of(args)
    if name == "where" and len(args) == 1:
        name = "nonzero"
    if name in _ELEMENTWISE.split():
        return _elementwise(func, args, keywords)
    if name in _WITH_A_TABLE:
        k = _WITH_A_TABLE[name]
        if not has_selection([*args[:k], *args[k + 1 :], *keywords.values()]):
            return first.like(func(*args[:k], first.full, *args[k + 1 :], **keywords))
    if name == "dot" and (func is np.dot or all(np.ndim(arg) == 1 for arg in args)):
        return _dot(*args, **keywords)
    if isinstance(args[0], Selection):
        if name in masked.REDUCTIONS or (name[:3] == "nan" and name[3:] in SKIPPING):
            return _reduced(name, first, args[1:], keywords)
        if name in _OF_ANY:
            return _OF_ANY[name](first, *args[1:], **keywords)
        if name in _OF_ROWS and first.ndim == 1:
            return _OF_ROWS[name](first, *args[1:], **keywords)
    first._refuse(f"it calls {name} on an array whose length depends on x, which has no rule")


def _reduced(name: str, a: Selection, args: Sequence[Value], keywords: dict[str, Value]) -> Value:
    position = 1 if name.endswith(("quantile", "percentile", "norm")) else 0
    axis = keywords.get("axis", args[position] if len(args) > position else None)
    if "weights" in keywords:
        keywords = keywords | {"weights": a.spread(keywords["weights"])}
    if axis is not None and a.axis not in np.arange(a.ndim)[np.ravel(axis)]:
        if name.endswith(("quantile", "percentile", "average")) or np.ndim(axis):
            a.refuse()
        full = getattr(np.linalg if name == "norm" else np, name)(a.full, *args, **keywords)
        return a.like(full, a.axis - (full.ndim < a.ndim and axis % a.ndim < a.axis))
    if name in _IF_EMPTY:
        raise_where(a.kept == 0, _IF_EMPTY[name])
    if name.startswith("nan"):
        return SKIPPING[name[3:]](a.full, a.keep & (a.full == a.full), *args, **keywords)
    return masked.REDUCTIONS[name](a.full, a.keep, *args, **keywords)


def _dot(a: Value, b: Value) -> Value:
    first = _first_of((a, b))
    a, b = (part.values if isinstance(part, Selection) else numbers(part) for part in (a, b))
    if not (0 < a.ndim <= 2 and 0 < b.ndim <= 2):
        first.refuse()
    if isinstance(a, Selection) and a.axis < a.ndim - 1 and not isinstance(b, Selection):
        return a.like(a.full @ b)
    if isinstance(b, Selection) and b.axis == 1 and not isinstance(a, Selection):
        return b.like(a @ b.full, a.ndim - 1)
    if not (isinstance(a, Selection) and isinstance(b, Selection)):
        first.refuse()
    if a.axis != a.ndim - 1 or b.axis != 0:
        first.refuse()
    if not a.has_mask_of(b):
        raise_where(a.kept != b.kept, ValueError)
        a, b = a.packed(), b.packed(len(a.mask))
    return np.matmul(*(np.where(part.keep, part.full, part.dtype.type(0)) for part in (a, b)))


def _last_or_none(axis: Value) -> None:
    if axis not in (None, 0, -1):
        raise np.exceptions.AxisError(axis, 1)


def _sort(a: Selection, axis: Value = -1, kind: Value = None) -> Value:
    _last_or_none(axis)
    full = rising(np.where(a.mask, a.full, np.nan))
    return Selection(typed(full, a.dtype), np.arange(len(full)) < a.kept, 0, a.cause)


def _argsort(a: Selection, axis: Value = -1, kind: Value = None) -> Value:
    _last_or_none(axis)
    a = a.packed()
    return a.like(rising_order(np.where(a.mask, a.full, np.nan)))


def _place(func: Rule, a: Selection) -> Value:
    return np.sum(a.mask & (np.arange(len(a.mask)) < masked.place_of(func, a.full, a.mask)))


def _diff(a: Selection) -> Value:
    a = a.packed()
    return Selection(np.diff(a.full), a.mask[1:], 0, a.cause)


def _trapezoid(y: Selection, x: Value = None, dx: Value = 1.0) -> Value:
    if x is not None:
        dx = _diff(y.like(y.spread(x))).full
    y = y.packed()
    return masked.total(dx * (y.full[1:] + y.full[:-1]) / 2.0, y.mask[1:])


def _nonzero(a: Value) -> tuple[Selection, ...]:
    if isinstance(a, Selection):
        return (Selection(np.cumsum(a.mask) - 1, a.mask & (a.full != 0), 0, a.cause),)
    a = numbers(a)
    if a.ndim == 0:
        raise ValueError("nonzero needs an array with axes")
    mask = a.flatten() if is_truth(a) else np.ravel(a) != 0
    return tuple(Selection(places.ravel(), mask) for places in np.indices(a.shape))


def _unique(ar: Value) -> Value:
    a = _sort(ar) if isinstance(ar, Selection) else None
    full = rising(np.ravel(numbers(ar))) if a is None else a.full
    is_new = np.concatenate([[True], (full[1:] != full[:-1]) & ~np.isnan(full[:-1])])
    return Selection(full, is_new if a is None else is_new & a.mask)


def _compress(condition: Value, a: Value, axis: int | None = None) -> Value:
    a, mask = np.ravel(numbers(a)) if axis is None else numbers(a), numbers(condition) != 0
    if mask.shape != (a.shape[axis or 0],):
        raise Untraceable("it calls compress with a condition of another length")
    if not is_live(mask):
        return a[(slice(None),) * ((axis or 0) % a.ndim) + (mask,)]
    return Selection(a.copy(), mask, (axis or 0) % a.ndim)


def _joining(func: Rule) -> Rule:
    usual = REARRANGEMENTS[func]

    def join(arrays: Value, *args: Value, **keywords: Value) -> Value:
        if not (isinstance(arrays, list | tuple) and has_selection(arrays)):
            return usual(arrays, *args, **keywords)
        first = _first_of(arrays)
        parts = [a.values if isinstance(a, Selection) else numbers(a) for a in arrays]
        if args or keywords or any(part.ndim != 1 for part in parts):
            first.refuse()
        fulls = [a.full if isinstance(a, Selection) else a for a in parts]
        masks = [a.mask if isinstance(a, Selection) else np.ones(len(a), bool) for a in parts]
        return Selection(np.concatenate(fulls), np.concatenate(masks), 0, first.cause)

    return join


def _argwhere(a: Value) -> Value:
    places = _nonzero(a)
    return places[0].like(np.column_stack([part.full for part in places]))


def _piecewise(
    trace: Trace, /, x: Value, condlist: Value, funclist: Value, *args: Value, **keywords: Value
) -> Value:
    x = numbers(x)
    is_single = not isinstance(condlist, list | tuple) and np.ndim(condlist) <= x.ndim
    conditions = [numbers(c) != 0 for c in ([condlist] if is_single else condlist)]
    if any(condition.shape != x.shape for condition in conditions):
        raise Untraceable("it calls piecewise with conditions of another shape than x")
    if len(funclist) == len(conditions) + 1:
        conditions.append(~functools.reduce(operator.or_, conditions))
    y = symbolic(np.zeros(x.size, x.dtype), trace)
    for condition, piece in zip(conditions, funclist, strict=True):
        mask = np.ravel(condition)
        part = Selection(x.flatten(), mask) if is_live(mask) else np.ravel(x)[mask]
        if is_live(mask) or mask.any():
            y[mask] = piece(part, *args, **keywords) if callable(piece) else piece
    return y.reshape(x.shape) if is_live(y) else storable(trace, concrete(y).reshape(x.shape))


_OF_ANY: dict[str, Rule] = {
    "shape": operator.attrgetter("shape"),
    "size": operator.attrgetter("size"),
    "ndim": operator.attrgetter("ndim"),
    "transpose": Selection.transpose,
    "ravel": Selection.ravel,
    "reshape": Selection.reshape,
    "atleast_1d": lambda a: a,
}
_OF_ROWS: dict[str, Rule] = {
    **{
        name: lambda a, scan=scan: a.like(scan(a.full, a.mask))
        for name, scan in masked.SCANS.items()
    },
    "sort": _sort,
    "argsort": _argsort,
    "argmin": functools.partial(_place, np.min),
    "argmax": functools.partial(_place, np.max),
    "diff": _diff,
    "trapezoid": _trapezoid,
    "nonzero": _nonzero,
    "flatnonzero": lambda a: _nonzero(a)[0],
    "unique": _unique,
}


def _stand_in(value: Value, trace: Trace) -> object:
    """The functions of `piecewise` may be all that depends on x."""
    return functools.partial(_piecewise, trace) if value is np.piecewise else None


_where = FUNCTIONS[np.where]
STAND_INS.append(_stand_in)
REARRANGEMENTS.update({func: _joining(func) for func in (np.concatenate, np.hstack)})
WITH_LABELS.update(ufunc=call_ufunc, function=call_function)  # labelled.py extends these
FUNCTIONS.update(
    {
        np.where: lambda mask, *choices: _where(mask, *choices) if choices else _nonzero(mask),
        np.nonzero: _nonzero,
        np.ndarray.nonzero: _nonzero,
        np.flatnonzero: lambda a: _nonzero(np.ravel(numbers(a)))[0],
        np.argwhere: _argwhere,
        np.unique: _unique,
        np.compress: _compress,
        np.extract: lambda condition, arr: _compress(np.ravel(numbers(condition)), arr),
    }
)
