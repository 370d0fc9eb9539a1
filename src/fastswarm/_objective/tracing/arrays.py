"""NumPy's functions that rearrange arrays, and a few that compute element by element."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .dispatch import samples
from .symbols import (
    COMPLEX,
    COMPLEX_RULES,
    FLOAT,
    FUNCTIONS,
    REARRANGEMENTS,
    as_array,
    concrete,
    dtype_of,
    ids_of,
    is_complex,
    is_live,
    is_truth,
    storable,
    trace_in,
    wrapped,
)
from .trace import Rule, Untraceable, Value
from .ufuncs import where

if TYPE_CHECKING:
    from numpy.typing import DTypeLike


def _rearrangement(
    func: Rule, data: slice = slice(1), joins: bool = False, fills: bool = False
) -> Rule:
    """Runs `func` on the ids of the arguments `data`.

    If it `joins`, the first argument is a list of arrays. If it `fills`, it adds zeros.
    """

    def rule(*args: Value, **keywords: Value) -> Value:
        if func in (np.append, np.insert) and "values" in keywords:
            args = (*args, keywords.pop("values"))
        trace, arrays = trace_in(args), list(args[0] if joins else args[data])
        settings = list(concrete(args))
        settings[data] = [None] * len(args[data])
        if (
            trace is None
            or is_live([settings, *keywords.values()])
            or {"dtype", "out"} & set(keywords)
        ):
            raise Untraceable(f"it calls {func.__name__} in a way for which there is no rule")
        if func is np.insert:
            arrays[1] = as_array(arrays[1]).astype(dtype_of(arrays[0]))
        if func is np.diag and np.ndim(arrays[0]) == 2:  # a view
            return np.diagonal(*args, *keywords.values())
        ids, dtypes = [ids_of(trace, array) for array in arrays], list(map(dtype_of, arrays))
        zero = trace.number(0.0) if fills else 0
        settings[data] = [ids] if joins else [part - zero for part in ids] if fills else ids
        result = func(*settings, **keywords)
        if isinstance(result, list | tuple):
            parts = list(map(wrapped, itertools.repeat(trace), result, itertools.cycle(dtypes)))
            if len(arrays) > 1 and func is not np.meshgrid:  # a plain array's view stays its view
                views = zip(arrays, parts, func(*samples(args)), strict=True)
                parts = [part if trace_in(array) else view for array, part, view in views]
            return type(result)(parts)
        return wrapped(trace, result + zero if fills else result, np.result_type(*dtypes))

    return rule


def _pad(array: Value, pad_width: int | Sequence[object], mode: str = "constant") -> Value:
    if mode not in ("constant", "edge", "wrap", "reflect", "symmetric"):
        raise Untraceable(f"it pads in the mode {mode!r}")
    return _rearrangement(np.pad, fills=True)(array, pad_width, mode)


def _filled_like(default: float | None) -> Rule:
    def rule(
        a: Value,
        fill_value: Value = default,
        dtype: DTypeLike | None = None,
        shape: int | Sequence[int] | None = None,
    ) -> Value:
        a = as_array(a)
        trace = trace_in([a, fill_value])
        shape, kind = (
            a.shape if shape is None else shape,
            np.dtype(a.dtype if dtype is None else dtype),
        )
        if trace is None or (kind != np.float64 and not is_live(fill_value)):
            plain = np.full(shape, fill_value, kind)
            return storable(trace, plain, or_complex=True) if trace else plain
        held = COMPLEX if is_complex(fill_value) else FLOAT
        return wrapped(trace, np.full(shape, ids_of(trace, fill_value)), held).astype(kind)

    return (
        rule
        if default is None
        else lambda a, dtype=None, shape=None: rule(a, default, dtype, shape)
    )


def _clip(
    a: Value, a_min: Value = None, a_max: Value = None, *, min: Value = None, max: Value = None
) -> Value:
    low, high = (min if a_min is None else a_min), (max if a_max is None else a_max)
    raised = as_array(a).copy() if low is None else np.maximum(as_array(a), as_array(low))
    return raised if high is None else np.minimum(raised, as_array(high))


def _where(condition: Value, *choices: Value) -> Value:
    if len(choices) != 2:
        raise Untraceable("it asks where a condition on x holds; np.where(c, a, b) can be traced")
    return where(as_array(condition), *choices)


def _select(conditions: Iterable[Value], choices: Iterable[Value], default: Value = 0) -> Value:
    for condition, choice in reversed(list(zip(conditions, choices, strict=True))):
        default = where(condition, choice, default)
    return default


def _diff(
    a: Value, n: int = 1, axis: int = -1, prepend: Value = None, append: Value = None
) -> Value:
    a = as_array(a)
    edge = [1 if k == axis % a.ndim else length for k, length in enumerate(a.shape)]
    parts = [as_array(part) for part in (prepend, a, append) if part is not None]
    parts = [part if part.ndim else np.broadcast_to(part, edge) for part in parts]
    a = np.swapaxes(np.concatenate(parts, axis), axis, -1)
    for _ in range(n):
        a = a[..., 1:] != a[..., :-1] if is_truth(a) else a[..., 1:] - a[..., :-1]
    return np.swapaxes(a, axis, -1)


def polyval(p: Iterable[Value], x: Value) -> Value:
    x, total = as_array(x), 0.0
    for coefficient in p:
        total = total * x + coefficient
    return total


def _round(a: Value, decimals: int = 0) -> Value:
    a, scale = as_array(a), 10.0 ** abs(decimals)
    if decimals == 0:
        return np.rint(a)
    return np.rint(a * scale) / scale if decimals > 0 else np.rint(a / scale) * scale


def _sinc(x: Value) -> Value:
    angle = np.pi * where(as_array(x) == 0, 1e-20, x)
    return np.sin(angle) / angle


def _nan_to_num(x: Value, *, nan: Value = 0.0, posinf: Value = None, neginf: Value = None) -> Value:
    x, largest = as_array(x), np.finfo(float).max
    high, low = largest if posinf is None else posinf, -largest if neginf is None else neginf
    return _select([np.isnan(x), x == np.inf, x == -np.inf], [nan, high, low], x)


def _cross(a: Value, b: Value) -> Value:
    a, b = as_array(a), as_array(b)
    if a.shape[-1] != 3 or b.shape[-1] != 3:
        raise Untraceable("it takes the cross product of vectors that are not of length 3")
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


def _linspace(
    start: Value, stop: Value, num: int = 50, endpoint: bool = True, retstep: bool = False
) -> Value:
    start, stop, num = as_array(start) * 1.0, as_array(stop) * 1.0, operator.index(num)
    if num < 0:
        raise ValueError(f"Number of samples, {num}, must be non-negative.")
    steps, has_stop = num - 1 if endpoint else num, endpoint and num > 1
    step = (stop - start) / max(steps, 1)
    grid = np.multiply.outer(np.arange(float(steps if has_stop else num)), step) + start
    if has_stop:
        grid = np.concatenate([grid, np.broadcast_to(stop, grid[:1].shape)])
    return (grid, step if steps > 0 else np.nan) if retstep else grid


def _measure(func: Rule) -> Rule:
    return lambda a, *args, **keywords: func(as_array(a).ids, *args, **keywords)


_OF_ONE_ARRAY = (
    "array_split broadcast_to copy delete diagonal expand_dims flip fliplr flipud hsplit moveaxis "
    "ravel repeat reshape roll rot90 split squeeze swapaxes take take_along_axis tile "
    "transpose vsplit"
)
REARRANGEMENTS.update(
    {
        **{f: _rearrangement(f) for f in (getattr(np, name) for name in _OF_ONE_ARRAY.split())},
        **{
            f: _rearrangement(f, joins=True)
            for f in (np.concatenate, np.stack, np.hstack, np.vstack, np.dstack, np.column_stack)
        },
        **{
            f: _rearrangement(f, slice(None))
            for f in (np.atleast_1d, np.atleast_2d, np.meshgrid, np.broadcast_arrays)
        },
        **{f: _rearrangement(f, fills=True) for f in (np.diag, np.diagflat, np.triu, np.tril)},
        **{f: _measure(f) for f in (np.shape, np.ndim, np.size)},
        **{
            f: _measure(f)
            for f in (np.diag_indices_from, np.triu_indices_from, np.tril_indices_from)
        },
        np.append: _rearrangement(np.append, slice(2)),
        np.insert: _rearrangement(np.insert, slice(0, 3, 2)),
        np.pad: _pad,
        np.zeros_like: _filled_like(0.0),
        np.empty_like: _filled_like(0.0),
        np.ones_like: _filled_like(1.0),
        np.full_like: _filled_like(None),
    }
)
FUNCTIONS.update(
    {
        np.where: _where,
        np.select: _select,
        np.clip: _clip,
        np.diff: _diff,
        np.polyval: polyval,
        np.round: _round,
        np.around: _round,
        np.sinc: _sinc,
        np.nan_to_num: _nan_to_num,
        np.cross: _cross,
        np.linspace: _linspace,
    }
)
for _func in (np.where, np.select, np.diff, np.polyval, np.sinc, np.cross, np.linspace):
    COMPLEX_RULES[_func] = FUNCTIONS[_func]
