"""Sums, products and their relatives, along axes."""

from __future__ import annotations

import functools
import itertools
import math
import operator
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from .complex_parts import from_parts, parts_of
from .symbols import (
    COMPLEX,
    COMPLEX_RULES,
    FLOAT,
    FUNCTIONS,
    INTEGER,
    UFUNC_METHODS,
    UFUNCS,
    as_array,
    ids_of,
    is_complex,
    is_live,
    symbolic,
    trace_in,
    wrapped,
)
from .trace import CODES, Rule, Untraceable, Value
from .ufuncs import where

if TYPE_CHECKING:
    from numpy.typing import DTypeLike

Axis: TypeAlias = int | tuple[int, ...] | None

_FOLDS = ("add", "multiply", "minimum", "maximum")


def _axes(a: Value, axis: Axis) -> tuple[int, ...]:
    return tuple(range(a.ndim)) if axis is None else tuple(normalize_axis_tuple(axis, a.ndim))


def _require_float(dtype: DTypeLike | None) -> None:
    if dtype is not None and np.dtype(dtype) != np.float64:
        raise Untraceable(f"it sums values that depend on x as {np.dtype(dtype)}")


def _require_complex_rule(name: str, dtype: DTypeLike | None) -> None:
    if name not in ("add", "multiply") or (dtype is not None and np.dtype(dtype) != COMPLEX):
        raise Untraceable(f"it reduces complex numbers with {name} in a way that has no rule")


def _complex_fold(name: str, a: Value, axis: Axis, keepdims: bool) -> Value:
    if name == "add":  # NumPy's sum starts from 0, so it is never -0
        return from_parts(*(np.sum(part, axis, keepdims=keepdims) + 0.0 for part in parts_of(a)))
    axes = _axes(a, axis)
    factors = np.moveaxis(a, axes, range(len(axes)))
    product = math.prod(factors.reshape(-1, *factors.shape[len(axes) :]), start=np.complex128(1))
    return np.expand_dims(product, axes) if keepdims else product


def _complex_scan(name: str, a: Value, axis: int | None) -> Value:
    if name == "add":
        return from_parts(*(np.cumsum(part, axis) for part in parts_of(a)))
    factors = np.ravel(a) if axis is None else np.moveaxis(a, axis, 0)
    return np.stack(list(itertools.accumulate(factors, operator.mul)), axis or 0)


def _fold(
    name: str,
    a: Value,
    axis: Axis = None,
    dtype: DTypeLike | None = None,
    *,
    keepdims: bool = False,
) -> Value:
    a = symbolic(a)
    if a.dtype is COMPLEX:
        _require_complex_rule(name, dtype)
        return _complex_fold(name, a, axis, keepdims)
    _require_float(dtype)
    axes = list(_axes(a, axis))
    if len(axes) > 1 and a.size:  # in the order of the ids, which is that of the core's loops
        corner = a.ids[(slice(2),) * a.ndim]
        axes.sort(key=lambda k: -np.abs(np.diff(corner, axis=k)).max(initial=0))
    others = [k for k in range(a.ndim) if k not in axes]
    run = math.prod(a.shape[k] for k in axes)
    ids = a.trace.graph.fold(CODES[name], a.ids.transpose(*others, *axes), run)
    shape = [1 if k in axes else n for k, n in enumerate(a.shape) if keepdims or k in others]
    return wrapped(
        a.trace, ids.reshape(shape), a.dtype if name in ("minimum", "maximum") else FLOAT
    )


def _scan(name: str, a: Value, axis: int | None = None, dtype: DTypeLike | None = None) -> Value:
    a = symbolic(a)
    if a.dtype is COMPLEX:
        _require_complex_rule(name, dtype)
        return _complex_scan(name, a, axis)
    _require_float(dtype)
    ids = a.ids.ravel() if axis is None else a.ids.swapaxes(axis, -1)
    running = a.trace.graph.scan(CODES[name], ids, ids.shape[-1]).reshape(ids.shape)
    return wrapped(a.trace, running if axis is None else running.swapaxes(axis, -1))


def _method(along: Rule) -> Rule:
    def rule(ufunc: np.ufunc, a: Value, axis: Axis = 0, **keywords: Value) -> Value:
        if ufunc.__name__ not in _FOLDS:
            raise Untraceable(f"it reduces with {ufunc.__name__}, for which there is no rule")
        return along(ufunc.__name__, a, axis, **keywords)

    return rule


def _outer(ufunc: np.ufunc, a: Value, b: Value) -> Value:
    return ufunc(np.reshape(a, np.shape(a) + (1,) * np.ndim(b)), b)


def _count(a: Value, axis: Axis) -> int:
    return math.prod(a.shape[k] for k in _axes(a, axis))


def _mean(
    a: Value, axis: Axis = None, dtype: DTypeLike | None = None, *, keepdims: bool = False
) -> Value:
    a = symbolic(a)
    return _fold("add", a, axis, dtype, keepdims=keepdims) / _count(a, axis)


def _var(a: Value, axis: Axis = None, *, ddof: float = 0, keepdims: bool = False) -> Value:
    a = symbolic(a)
    squares = (a - _mean(a, axis, keepdims=True)) ** 2
    return _fold("add", squares, axis, keepdims=keepdims) / max(_count(a, axis) - ddof, 0)


def _average(a: Value, axis: Value = None, weights: Value = None) -> Value:
    if weights is None:
        return _mean(a, axis)
    a, weights = as_array(a), as_array(weights)
    if weights.shape != a.shape:
        a, axis = np.moveaxis(a, axis, -1), -1
    return np.sum(a * weights, axis) / np.sum(weights, axis)


def _norm(a: Value, ord: Value = None, axis: Axis = None, keepdims: bool = False) -> Value:
    a = symbolic(a)
    of_vectors = len(_axes(a, axis)) == 1
    if ord is None or ord == (2 if of_vectors else "fro"):
        return np.sqrt(np.sum(a * a, axis, keepdims=keepdims))
    if not of_vectors:
        raise Untraceable(f"it takes the matrix norm of order {ord}")
    if math.isinf(ord):
        return (np.max if ord > 0 else np.min)(abs(a), axis, keepdims=keepdims)
    if ord == 0:
        return np.sum(a != 0, axis, keepdims=keepdims)
    return np.sum(abs(a) ** ord, axis, keepdims=keepdims) ** (1 / ord)


def logsumexp(a: Value, axis: Axis = None, *, keepdims: bool = False) -> Value:
    a = symbolic(a)
    top = np.max(a, axis, keepdims=True)
    shift = where(np.isfinite(top), top, 0.0)
    total = np.log(np.sum(np.exp(a - shift), axis, keepdims=True)) + shift
    return total if keepdims or a.ndim == 0 else np.squeeze(total, axis)


def _rows_for_a_product(a: Value, b: Value) -> int:
    """Those of `a`, if the core's product is faster on them than sums along them. Else 0."""
    if a.ndim == 1:
        return 0
    rows, terms = map(int, a.shape)
    least_rows, most_terms = (13, rows) if is_live(a) else (4, 8 * rows)
    # For a few long rows and few columns, the lanes are better spent along the rows.
    is_wide = terms > max(most_terms, 63) and b.size < 4 * terms
    return 0 if rows < least_rows or a.size <= 12 or is_wide else rows


def _product(a: Value, b: Value) -> Value:
    trace = trace_in((a, b))
    assert trace is not None
    ids = trace.graph.product(ids_of(trace, a.T), ids_of(trace, b.T), len(b))
    return wrapped(trace, ids.reshape(-1, len(a)).T if b.ndim == 2 else ids)


def _matmul(a: Value, b: Value) -> Value:
    a, b = as_array(a), as_array(b)
    if min(a.ndim, b.ndim) == 0 or a.shape[-1] != b.shape[-2 if b.ndim > 1 else 0]:
        raise ValueError(f"matmul cannot multiply the shapes {a.shape} and {b.shape}")
    if max(a.ndim, b.ndim) == 2 and a.size and b.size:
        rows, columns = _rows_for_a_product(a, b), _rows_for_a_product(b.T, a.T)
        if rows or columns:
            return _product(a, b) if rows >= columns else _product(b.T, a.T).T
    if b.ndim == 1:
        return np.sum(a * b, -1)
    if a.ndim == 1:
        return np.sum(a * np.swapaxes(b, -1, -2), -1)
    return np.sum(a[..., None, :] * np.swapaxes(b, -1, -2)[..., None, :, :], -1)


def _dot(a: Value, b: Value) -> Value:
    a, b = as_array(a), as_array(b)
    if min(a.ndim, b.ndim) == 0:
        return a * b
    if b.ndim > 2:
        raise Untraceable("it calls dot on an array of over two axes; @ can be traced")
    return a @ b if is_complex((a, b)) else _matmul(a, b)


def _einsum(subscripts: str, *operands: Value, optimize: object = False) -> Value:
    terms, arrow, kept = subscripts.replace(" ", "").partition("->")
    letters = terms.replace(",", "")
    if not letters.isalpha() or any(len(set(term)) < len(term) for term in terms.split(",")):
        raise Untraceable("it calls einsum with an ellipsis or a diagonal")
    kept = kept if arrow else "".join(sorted(c for c in letters if letters.count(c) == 1))
    order = [*kept, *sorted(set(letters) - set(kept))]
    product: Value = None
    for term, operand in zip(terms.split(","), operands, strict=True):
        aligned = np.transpose(as_array(operand), [term.index(c) for c in order if c in term])
        aligned = aligned[tuple(slice(None) if c in term else None for c in order)]
        product = aligned if product is None else product * aligned
    return np.sum(product, tuple(range(len(kept), len(order))))


def _trapezoid(y: Value, x: Value = None, dx: Value = 1.0, axis: int = -1) -> Value:
    y = np.moveaxis(as_array(y), axis, -1)
    if x is not None:
        x = as_array(x)
        dx = np.diff(np.moveaxis(x, axis, -1) if x.ndim > 1 else x)
    return np.sum(dx * (y[..., 1:] + y[..., :-1]) / 2.0, -1)


def _nansum(a: Value, *args: Value, **keywords: Value) -> Value:
    return np.sum(where(np.isnan(symbolic(a)), 0.0, a), *args, **keywords)


def _of_truths(name: str) -> Rule:
    return lambda a, *args, **keywords: _fold(name, symbolic(a) != 0, *args, **keywords)


UFUNCS.update(matmul=_matmul, vecdot=lambda a, b: np.sum(np.multiply(a, b), -1))
UFUNC_METHODS.update(reduce=_method(_fold), accumulate=_method(_scan), outer=_outer)
FUNCTIONS.update(
    {
        np.sum: functools.partial(_fold, "add"),
        np.prod: functools.partial(_fold, "multiply"),
        np.min: functools.partial(_fold, "minimum"),
        np.amin: functools.partial(_fold, "minimum"),
        np.max: functools.partial(_fold, "maximum"),
        np.amax: functools.partial(_fold, "maximum"),
        np.cumsum: functools.partial(_scan, "add"),
        np.cumprod: functools.partial(_scan, "multiply"),
        np.any: _of_truths("maximum"),
        np.all: _of_truths("minimum"),
        np.count_nonzero: lambda *args, **keywords: _of_truths("add")(*args, **keywords).astype(
            INTEGER
        ),
        np.nansum: _nansum,
        np.ptp: lambda a, axis=None: np.max(symbolic(a), axis) - np.min(symbolic(a), axis),
        np.mean: _mean,
        np.average: _average,
        np.var: _var,
        np.std: lambda *args, **keywords: np.sqrt(_var(*args, **keywords)),
        np.linalg.norm: _norm,
        np.trace: lambda a: np.sum(np.diagonal(symbolic(a)), -1),
        np.trapezoid: _trapezoid,
        np.dot: _dot,
        np.vdot: lambda a, b: _matmul(np.ravel(as_array(a)), np.ravel(as_array(b))),
        np.inner: lambda a, b: _dot(a, as_array(b).T),
        np.outer: lambda a, b: np.ravel(as_array(a))[:, None] * np.ravel(as_array(b)),
        np.einsum: _einsum,
    }
)
_FOR_COMPLEX_TOO = (
    "sum prod cumsum cumprod any all count_nonzero nansum mean average trace trapezoid dot inner "
    "outer einsum"
)
for _name in _FOR_COMPLEX_TOO.split():
    COMPLEX_RULES[getattr(np, _name)] = FUNCTIONS[getattr(np, _name)]
