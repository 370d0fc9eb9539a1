"""Replacements for the functions that do not ask a symbol what to do with it.

`math.sin` wants a float, `max` wants to branch, and `np.zeros` makes an array of floats only.
"""

from __future__ import annotations

import builtins
import contextlib
import functools
import itertools
import operator
import os
import types
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from . import writes  # noqa: F401, for its rules
from .arrays import polyval
from .choices import require_option
from .dispatch import MATRICES, WITH_MATRICES, call_function, call_ufunc, has_matrix, is_labelled
from .handlers import suppress
from .outlets import refuse
from .python_complex import make_complex
from .python_numbers import Number, cast_items, chosen, in_python, math_rule, whole
from .reductions import logsumexp
from .symbols import (
    BY_NAME,
    COMPLEX_RULES,
    FUNCTIONS,
    REARRANGEMENTS,
    STAND_INS,
    Array,
    Scalar,
    Symbolic,
    as_array,
    as_size,
    checked,
    concrete,
    dtype_of,
    ids_of,
    is_complex,
    is_live,
    real_part,
    storable,
    symbolic,
    trace_in,
    wrapped,
)
from .trace import ORIGINAL, Rule, Trace, Untraceable, Value

if TYPE_CHECKING:
    from numpy.typing import DTypeLike

_MAKERS = "zeros ones empty eye identity copy zeros_like ones_like empty_like full_like"
_CONVERTERS = ("array", "asarray", "asanyarray", "ascontiguousarray")


def stand_in(value: Value, trace: Trace) -> object:
    """None if it needs none."""
    for make in STAND_INS:
        if (found := make(value, trace)) is not None:
            return found
    if isinstance(value, np.ufunc):
        return _Ufunc(value)
    if value is np.r_ or value is np.c_:
        return _Joiner(value)
    if isinstance(value, np.errstate):
        _require_quiet(*value(np.geterr)().values())
        return value
    if value is contextlib.suppress:
        return functools.partial(suppress, trace)
    if isinstance(value, type):
        if value.__module__.startswith("pandas") and hasattr(value, "iloc"):
            from .labelled import WATCHED

            return WATCHED.get(value)
        if value.__module__.startswith("numpy.random") and hasattr(value, "shuffle"):
            return _shuffling(value)
        return _CLASSES.get(value)
    if not callable(value) or type(value).__hash__ is None:
        return None
    name, module = getattr(value, "__name__", ""), str(getattr(value, "__module__", ""))
    if module == "numpy" and name in (*_MAKERS.split(), *_CONVERTERS, "full"):
        return functools.partial(_make, trace, value)
    if module.startswith("numpy") and (value in FUNCTIONS or value in REARRANGEMENTS):
        return _if_traced(value, lambda *args, **keywords: call_function(value, args, keywords))
    if (module, name) in _ALWAYS:
        return _ALWAYS[module, name]
    if module.startswith("pandas") and name.startswith("read_"):
        from .labelled import watched

        return lambda *args, **keywords: watched(value(*args, **keywords))
    if module.startswith("numpy.random") and name == "default_rng":
        return lambda *seed, **named: _shuffling(np.random.Generator)(
            value(*seed, **named).bit_generator
        )
    if module == "math":
        rule = math_rule(name)
    else:
        key = ".".join(module.split(".")[:2]), name
        rule = checked(key, BY_NAME[key]) if key in BY_NAME else None
    return rule and _if_traced(value, rule)


def _if_traced(original: Rule, rule: Rule) -> Rule:
    def call(*args: Value, **keywords: Value) -> Value:
        args = tuple(list(arg) if isinstance(arg, _GENERATORS) else arg for arg in args)
        if trace_in((args, list(keywords.values()))) is None:
            return original(*args, **keywords)
        if has_matrix((*args, *keywords.values())):
            return WITH_MATRICES["call"](original, rule, args, keywords)
        return rule(*args, **keywords)

    return call


class _Ufunc:
    """A ufunc finds the symbols among its arguments, but not those in a list."""

    def __init__(self, ufunc: np.ufunc, method: str = "__call__") -> None:
        self._ufunc, self._method = ufunc, method

    def __call__(self, *args: Value, **keywords: Value) -> Value:
        if self._method == "at" and not args[0].flags.writeable:  # NumPy does not always look
            raise ValueError("the array is read-only")
        arrays = [a if isinstance(a, Symbolic | float | np.matrix) else symbolic(a) for a in args]
        if self._method == "__call__" and len(args) == self._ufunc.nin and trace_in(arrays):
            return call_ufunc(self._ufunc, "__call__", arrays, keywords)
        return getattr(self._ufunc, self._method)(*arrays, **keywords)

    def __getattr__(self, name: str) -> Value:
        is_method = name in ("reduce", "accumulate", "outer", "at")
        return _Ufunc(self._ufunc, name) if is_method else getattr(self._ufunc, name)


class _Joiner:
    def __init__(self, original: Value) -> None:
        self._original = original

    def __getitem__(self, key: Value) -> Value:
        parts = key if isinstance(key, tuple) else (key,)
        if trace_in(parts) is None or isinstance(parts[0], str):
            return self._original[key]
        if has_matrix(parts):
            raise Untraceable("it gives a matrix to np.r_ or np.c_, for which there is no rule")
        arrays = [np.atleast_1d(np.r_[p] if isinstance(p, slice) else symbolic(p)) for p in parts]
        if self._original is np.r_:
            return np.concatenate(arrays)
        return np.concatenate([a[:, None] if a.ndim == 1 else a for a in arrays], axis=-1)


class _Cast(type):
    """Of `float` and the like, which must go on working as a dtype, in `isinstance` and `match`."""

    def __call__(cls, *args: Value, **keywords: Value) -> Value:
        kind = _original(cls)
        if kind is type and len(args) == 1:
            found = type(_sample(args[0]))
            return _CLASSES.get(found, found)
        if kind is complex and is_live([args, *keywords.values()]):
            return make_complex(*args, **keywords)
        if kind is np.complex128 and len(args) == 2 and is_live(args):
            return symbolic(make_complex(*args))
        if (
            len(args) != 1
            or not is_live(args[0])
            or (kind is bool and type(args[0]) in (list, tuple))
        ):
            return kind(*concrete(args), **keywords)
        if kind in (np.float64, np.complex128):
            return as_array(args[0]).astype(kind)
        value = args[0] if isinstance(args[0], Scalar) else _only_item(kind, args[0])
        if kind is bool:
            return in_python(value != 0)
        value = real_part(value) if is_complex(value) else value
        return whole(value) if kind is int else in_python(value, np.dtype(float))

    def __instancecheck__(cls, value: object) -> bool:
        return isinstance(_sample(value), _original(cls))

    def __subclasscheck__(cls, kind: type) -> bool:
        return issubclass(_original(kind), _original(cls))

    def __eq__(cls, other: object) -> bool:
        return bool(_original(cls) == _original(other))

    def __hash__(cls) -> int:
        return hash(_original(cls))

    def __getattr__(cls, name: str) -> Value:
        return getattr(_original(cls), name)


def _cast(kind: type, *bases: type) -> type:
    members = {ORIGINAL: kind, "dtype": np.dtype(kind), "__module__": kind.__module__}
    return _Cast(kind.__name__, bases, members)


def _original(kind: object) -> Value:
    return vars(kind).get(ORIGINAL, kind) if isinstance(kind, type) else kind


def _only_item(kind: type, array: Value) -> Value:
    kind(_sample(array))  # raises if NumPy does
    return array.flat[0]


def _sample(value: object) -> Value:
    """Something of the type that it has in Python."""
    if type(value) is not Number or value.trace.mixed_choices.intersection(value.choices or ()):
        require_option(value)
    if isinstance(value, Number) and value.when is not True:
        return symbolic(value).sample()
    return value.sample() if isinstance(value, Symbolic) else value


def _make(trace: Trace, func: Rule, *args: Value, **keywords: Value) -> Value:
    name = func.__name__
    if args and name in ("zeros", "ones", "empty", "eye", "identity", "full"):
        args = as_size(args[0]), *args[1:]
    if trace_in((args, list(keywords.values()))) is None:
        made = (np.zeros if func is np.empty else func)(*args, **keywords)
        is_new = made.base is None and not (args and made is args[0])
        if is_new:
            made = storable(trace, made, or_complex=True)
            trace.is_new(made.ids if isinstance(made, Array) else made)
        return made
    if name == "full":
        return _full(trace, *args, **keywords)
    if name == "asanyarray" and args and type(args[0]) in MATRICES:
        return WITH_MATRICES["call"](func, functools.partial(_converted, False), args, keywords)
    if name in _CONVERTERS:
        is_scattered = name == "ascontiguousarray" and not symbolic(args[0]).ids.flags.c_contiguous
        if is_scattered:
            return _converted(False, *args, **keywords).copy()
        return _converted(name == "array", *args, **keywords)
    return call_function(func, args, keywords)


def _arange(*limits: Value, dtype: DTypeLike | None = None) -> Value:
    start, stop, step = (0, *limits, 1) if len(limits) == 1 else (*limits, 1)[:3]
    if all(dtype_of(limit).kind in "iu" for limit in limits):
        return np.arange(*as_size(limits), dtype=dtype)
    if len(limits) > 3 or dtype not in (None, float):
        raise Untraceable("it calls arange with a dtype, for which there is no rule")
    length = operator.index(whole(np.maximum(symbolic((stop - start) / step), 0.0), np.ceil))
    return start + np.arange(length) * ((start + step) - start)  # as NumPy fills it


def _fromiter(iter: Value, dtype: DTypeLike, count: int = -1) -> Value:
    items = list(iter if count < 0 else itertools.islice(iter, count))
    if np.dtype(dtype) == object or not is_live(items):
        return np.fromiter(concrete(items), dtype, count)
    if len(items) < count or (array := symbolic(items)).ndim != 1:
        raise ValueError("the iterator does not give as many single numbers as are needed")
    return cast_items(array, np.dtype(dtype))


def _full(
    trace: Trace, shape: int | Sequence[int], fill_value: Value, dtype: DTypeLike | None = None
) -> Value:
    filled = wrapped(trace, np.full(shape, ids_of(trace, fill_value)), dtype_of(fill_value))
    return filled if dtype is None else filled.astype(dtype)


def _converted(
    copies: bool,
    value: Value,
    dtype: DTypeLike | None = None,
    *,
    copy: bool | None = None,
    ndmin: int = 0,
) -> Value:
    array = value.to_numpy() if is_labelled(value) else symbolic(value)
    if dtype is not None and np.dtype(dtype) not in (array.dtype, object):
        array = array.astype(dtype)
    array = array.reshape((1,) * (ndmin - array.ndim) + array.shape)
    return array.copy("K") if (copies if copy is None else copy) else array


def _extreme(original: Rule, wins: Callable[[Value, Value], Value]) -> Rule:
    """Python keeps the earlier of two unless the later one wins, which matters for NaN."""

    def choose(*args: Value, **keywords: Value) -> Value:
        items = list(args[0]) if len(args) == 1 else args
        if keywords and items:
            if keywords.keys() - ({"key", "default"} if len(args) == 1 else {"key"}):
                raise TypeError(f"{original.__name__}() does not take these keywords")
            if keywords.get("key") is not None:
                return FUNCTIONS[original](items, keywords["key"])
        if not is_live(items):
            return original(items, **keywords)
        return functools.reduce(lambda best, item: chosen(wins(item, best), item, best), items)

    return choose


def _sum(items: Value, start: Value = 0) -> Value:
    return np.sum(items, 0) + start if type(items) is Array else sum(items, start)


def _isinstance(value: object, kinds: Value) -> bool:
    if type(kinds) in (tuple, types.UnionType):
        members: Value = getattr(kinds, "__args__", kinds)
        return any(_isinstance(value, kind) for kind in members)
    return isinstance(_sample(value), (kinds, _original(kinds)))


def _of_options(func: Rule) -> Rule:
    def call(*values: Value) -> Value:
        for value in values:
            require_option(value)
        return func(*values)

    return call


def real_type(value: object) -> object:
    return _original(type(_sample(value)))


@functools.cache
def _shuffling(generator: type[np.random.Generator]) -> type[np.random.Generator]:
    """NumPy would shuffle an Array as it does a list, which loses rows."""

    def shuffle(self: np.random.Generator, items: Value, *args: Value, **keywords: Value) -> None:
        if isinstance(items, Array):
            items.trace.before_write(items)
        generator.shuffle(self, items.ids if isinstance(items, Array) else items, *args, **keywords)

    return type(generator.__name__, (generator,), {ORIGINAL: generator, "shuffle": shuffle})


def _require_quiet(*settings: object) -> None:
    if {"raise", "call"} & set(settings):
        raise Untraceable("it has NumPy raise on errors (np.errstate), which is a branch")


def _quietly(func: Rule) -> Rule:
    def call(*args: Value, **keywords: Value) -> Value:
        _require_quiet(*args, *keywords.values())
        return func(*args, **keywords)

    return call


def _filter_warnings(action: str, *_args: object, **_keywords: object) -> None:
    if action == "error":
        raise Untraceable("it turns warnings into exceptions, which is a branch")


def _softmax(x: Value, axis: int | None = None) -> Value:
    raised = np.exp(symbolic(x) - np.max(symbolic(x), axis, keepdims=True))
    return raised / np.sum(raised, axis, keepdims=True)


def _rosen(x: Value) -> Value:
    x = symbolic(x)
    return np.sum(100.0 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2, 0)


_GENERATORS = (types.GeneratorType, map)
_CLASSES: dict[type, Rule] = {
    float: _cast(float, float),
    int: _cast(int, int),
    bool: _cast(bool, int),
    complex: _cast(complex, complex),
    np.float64: _cast(np.float64),
    np.complex128: _cast(np.complex128),
    type: _cast(type, type),
    np.errstate: _quietly(np.errstate),
}
_ALWAYS: dict[tuple[str, str], Rule] = {
    ("builtins", "max"): _extreme(builtins.max, operator.gt),
    ("builtins", "min"): _extreme(builtins.min, operator.lt),
    ("builtins", "sum"): _sum,
    ("builtins", "isinstance"): _isinstance,
    ("builtins", "callable"): lambda value: callable(_sample(value)),
    ("builtins", "id"): _of_options(id),
    ("_operator", "is_"): _of_options(operator.is_),
    ("_operator", "is_not"): _of_options(operator.is_not),
    ("numpy", "fromiter"): _fromiter,
    ("numpy", "isscalar"): lambda value: np.isscalar(_sample(value)),
    ("numpy", "seterr"): _quietly(np.seterr),
    ("warnings", "simplefilter"): _filter_warnings,
    ("warnings", "filterwarnings"): _filter_warnings,
    **dict.fromkeys(
        [("builtins", "print"), ("pprint", "pprint"), ("pprint", "pp"), ("_warnings", "warn")],
        functools.partial(refuse, "prints"),
    ),
    (os.write.__module__, "write"): functools.partial(refuse, "writes to a file"),
}
BY_NAME.update(
    {
        ("numpy", "arange"): _arange,
        ("numpy.polynomial", "polyval"): lambda x, c: polyval(as_array(c)[::-1], x),
        ("scipy.special", "logsumexp"): logsumexp,
        ("scipy.special", "softmax"): _softmax,
        ("scipy.linalg", "norm"): FUNCTIONS[np.linalg.norm],
        ("scipy.optimize", "rosen"): _rosen,
    }
)
COMPLEX_RULES["numpy.polynomial", "polyval"] = BY_NAME["numpy.polynomial", "polyval"]
