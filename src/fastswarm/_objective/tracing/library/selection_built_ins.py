"""Python's `len`, `sum`, `min`, `max`, `any` and `all` of a selection."""

from __future__ import annotations

import builtins
import functools
import inspect

import numpy as np

from .. import stand_ins
from ..python_numbers import Number, chosen, in_python
from ..symbols import STAND_INS, Scalar, raise_where
from ..trace import Rule, Trace, Value
from . import masked
from .selections import Listed, Selection
from .tables import first_place, no_value_where, typed


def length(value: Value, /) -> Value:
    return value._length() if hasattr(type(value), "_length") else len(value)


def _as_item(items: Selection, value: Value) -> Value:
    return in_python(value) if items.in_python else value


def _sum(items: Selection, start: Value = 0) -> Value:
    a = items.values
    if a.axis != 0 or (a.ndim > 1 and type(items) not in (Selection, Listed)):
        a.refuse()
    if a.ndim > 1:
        no_value_where(a.kept == 0)  # the result would not be an array
    found = _as_item(items, np.sum(a, 0))
    if type(found) is Scalar:  # the sum of nothing is Python's 0
        found = Number(found.trace, found.id, found.dtype, a.kept == 0)
    return found + start


def _extreme(func: Rule, items: Selection, **default: Value) -> Value:
    """Python keeps a NaN that comes first, and passes over any other."""
    a = items.values
    if a.ndim > 1 or default.keys() - {"default"}:
        a.refuse()
    is_number = a.mask & (a.full == a.full)
    found = masked.extreme(func, a.full, is_number)
    found = np.where(first_place(a.mask) < first_place(is_number), np.nan, found)
    found = _as_item(items, typed(found, a.dtype))
    if default:
        return chosen(a.kept > 0, found, default["default"])
    raise_where(a.kept == 0, ValueError)
    return found


def _of_truths(func: Rule, items: Selection) -> Value:
    return in_python(func(items.values)) if items.ndim == 1 else items.refuse()


_BUILT_IN: dict[str, Rule] = {
    "sum": _sum,
    "any": functools.partial(_of_truths, np.any),
    "all": functools.partial(_of_truths, np.all),
    "min": functools.partial(_extreme, np.min),
    "max": functools.partial(_extreme, np.max),
}


def _stand_in(value: Value, _trace: Trace) -> object:
    if value is len:
        return length
    if not inspect.isbuiltin(value) or value.__name__ not in _BUILT_IN:
        return None
    if value is not getattr(builtins, name := value.__name__):
        return None
    usual = stand_ins._ALWAYS.get(("builtins", name)) or getattr(builtins, name)

    def call(*args: Value, **keywords: Value) -> Value:
        if args and isinstance(args[0], Selection):
            return _BUILT_IN[name](*args, **keywords)
        return usual(*args, **keywords)

    return call


STAND_INS.append(_stand_in)
