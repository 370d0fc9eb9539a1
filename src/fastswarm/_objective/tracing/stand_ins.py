"""Replacements for the functions that do not ask a symbol what to do with it.

`math.sin` wants a float, `max` wants to branch, and `np.zeros` makes an array of floats only.
"""

from __future__ import annotations

import builtins
import functools
import math
import operator
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import polyval
from .reductions import as_array, logsumexp
from .symbols import (
    FUNCTIONS,
    REARRANGEMENTS,
    UFUNCS,
    Array,
    Rule,
    Scalar,
    Symbolic,
    call_function,
    call_ufunc,
    concrete,
    ids_of,
    is_live,
    storable,
    symbolic,
    trace_in,
    wrapped,
)
from .trace import Trace, Untraceable
from .ufuncs import where

_MAKERS = "zeros ones empty eye identity copy zeros_like ones_like empty_like full_like"
_CONVERTERS = ("array", "asarray", "asanyarray", "ascontiguousarray")
_NAMES_IN_NUMPY = {
    "asin": "arcsin", "acos": "arccos", "atan": "arctan", "atan2": "arctan2", "asinh": "arcsinh",
    "acosh": "arccosh", "atanh": "arctanh", "pow": "power", "lgamma": "gammaln",
}  # fmt: skip


def stand_in(value: Any, trace: Trace) -> Any:
    """None if it needs none."""
    if isinstance(value, np.ufunc):
        return _Ufunc(value)
    if value is np.r_:
        return _Joiner()
    if isinstance(value, type):
        return _Cast(value) if value in (float, int, bool, np.float64) else None
    name, module = getattr(value, "__name__", ""), str(getattr(value, "__module__", ""))
    if module == "numpy" and name in (*_MAKERS.split(), *_CONVERTERS, "full"):
        return functools.partial(_make, trace, value)
    if module.startswith("numpy") and (value in FUNCTIONS or value in REARRANGEMENTS):
        return _if_traced(value, lambda *args, **keywords: call_function(value, args, keywords))
    if module == "builtins" and name in _BUILTINS:
        return _BUILTINS[name]
    if module == "math" and name not in _BY_NAME["math"]:
        rule = UFUNCS.get(_NAMES_IN_NUMPY.get(name, name)) if name != "remainder" else None
    else:
        rule = _BY_NAME.get(".".join(module.split(".")[:2]), {}).get(name)
    return rule and _if_traced(value, rule)


def _if_traced(original: Any, rule: Rule) -> Rule:
    def call(*args: Any, **keywords: Any) -> Any:
        args = tuple(list(arg) if isinstance(arg, _GENERATORS) else arg for arg in args)
        if trace_in((args, list(keywords.values()))) is None:
            return original(*args, **keywords)
        return rule(*args, **keywords)

    return call


class _Ufunc:
    """A ufunc finds the symbols among its arguments, but not those in a list."""

    def __init__(self, ufunc: Any, method: str = "__call__") -> None:
        self._ufunc, self._method = ufunc, method

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        arrays = [arg if isinstance(arg, Symbolic | float) else symbolic(arg) for arg in args]
        if self._method == "__call__" and len(args) == self._ufunc.nin and trace_in(arrays):
            return call_ufunc(self._ufunc, "__call__", arrays, keywords)
        return getattr(self._ufunc, self._method)(*arrays, **keywords)

    def __getattr__(self, name: str) -> Any:
        is_method = name in ("reduce", "accumulate", "outer")
        return _Ufunc(self._ufunc, name) if is_method else getattr(self._ufunc, name)


class _Joiner:
    def __getitem__(self, parts: Any) -> Any:
        if not isinstance(parts, tuple) or trace_in(parts) is None:
            return np.r_[parts]
        return np.concatenate([np.atleast_1d(symbolic(part)) for part in parts])


class _Cast:
    """`float` and the like, which must also go on working as a dtype and in `isinstance`."""

    def __init__(self, kind: Any) -> None:
        self._kind, self.dtype = kind, np.dtype(kind)

    def __call__(self, *args: Any) -> Any:
        if not (args and is_live(args[0])):
            return self._kind(*concrete(args))
        converted = as_array(args[0]).astype(self.dtype)
        return converted if self._kind is np.float64 else converted.item()

    def __instancecheck__(self, value: object) -> bool:
        return isinstance(value, self._kind)

    def __or__(self, other: Any) -> Any:
        return self._kind | getattr(other, "_kind", other)

    __ror__ = __or__

    def __eq__(self, other: object) -> bool:
        return bool(self._kind == getattr(other, "_kind", other))

    def __hash__(self) -> int:
        return hash(self._kind)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._kind, name)


def _make(trace: Trace, func: Any, *args: Any, **keywords: Any) -> Any:
    name = func.__name__
    if trace_in((args, list(keywords.values()))) is None:
        made = (np.zeros if func is np.empty else func)(*args, **keywords)
        is_new = not args or made is not args[0]
        return storable(trace, made) if is_new else made
    if name == "full":
        return _full(trace, *args, **keywords)
    if name in _CONVERTERS:
        return _converted(name == "array", *args, **keywords)
    return call_function(func, args, keywords)


def _full(trace: Trace, shape: Any, fill_value: Any, dtype: Any = float) -> Any:
    return wrapped(trace, np.full(shape, ids_of(trace, fill_value))).astype(dtype)


def _converted(
    copies: bool, value: Any, dtype: Any = None, *, copy: Any = None, ndmin: int = 0
) -> Any:
    array = symbolic(value)
    if dtype is not None and np.dtype(dtype) not in (array.dtype, object):
        array = array.astype(dtype)
    array = array.reshape((1,) * (ndmin - array.ndim) + array.shape)
    return array.copy() if (copies if copy is None else copy) else array


def _extreme(original: Any, wins: Callable[[Any, Any], Any]) -> Rule:
    """Python keeps the earlier of two unless the later one wins, which matters for NaN."""

    def choose(*args: Any, **keywords: Any) -> Any:
        items = list(args[0]) if len(args) == 1 else args
        if keywords or not is_live(items):
            return original(items, **keywords)
        return functools.reduce(lambda best, item: where(wins(item, best), item, best), items)

    return choose


def _sum(items: Any, start: Any = 0) -> Any:
    return np.sum(items, 0) + start if isinstance(items, Array) else sum(items, start)


def _isinstance(value: Any, kinds: Any) -> bool:
    if isinstance(value, Symbolic):
        value = value.dtype.type(0) if isinstance(value, Scalar) else np.empty(0)
    return isinstance(value, kinds)


def _print(*_args: Any, **_keywords: Any) -> None:
    raise Untraceable("it prints, which the core would not repeat")


def _softmax(x: Any, axis: Any = None) -> Any:
    raised = np.exp(symbolic(x) - np.max(symbolic(x), axis, keepdims=True))
    return raised / np.sum(raised, axis, keepdims=True)


def _rosen(x: Any) -> Any:
    x = symbolic(x)
    return np.sum(100.0 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2, 0)


_GENERATORS = (types.GeneratorType, map)
_BUILTINS: dict[str, Rule] = {
    "max": _extreme(builtins.max, operator.gt),
    "min": _extreme(builtins.min, operator.lt),
    "sum": _sum,
    "isinstance": _isinstance,
    "print": _print,
}
_BY_NAME: dict[str, dict[str, Rule]] = {
    "math": {
        "log": lambda x, base=None: np.log(x) if base is None else np.log(x) / np.log(base),
        "hypot": lambda *sides: functools.reduce(np.hypot, sides[1:], abs(sides[0])),
        "dist": lambda p, q: np.linalg.norm(as_array(p) - as_array(q)),
        "fsum": _sum,
        "prod": math.prod,
    },
    "numpy.polynomial": {"polyval": lambda x, c: polyval(as_array(c)[::-1], x)},
    "scipy.special": {"logsumexp": logsumexp, "softmax": _softmax},
    "scipy.linalg": {"norm": FUNCTIONS[np.linalg.norm]},
    "scipy.optimize": {"rosen": _rosen},
}
