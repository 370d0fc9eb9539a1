"""Matrix products and norms of complex arrays."""

from __future__ import annotations

import functools
import math
import operator

import numpy as np

from ..complex_arithmetic import Pair, add, multiply, pair_of, spread
from ..complex_parts import from_parts, parts_of
from ..reductions import Axis
from ..symbols import COMPLEX_RULES, as_array, is_live
from ..trace import Untraceable, Value

_MOST_SMALL = 4
"""Up to this size, a stack of matrices is multiplied entry by entry."""


def _entry_by_entry(a: Value, b: Value) -> Value:
    """Each entry is one long array, and the zeros and ones of a transfer matrix are constants."""
    stack = np.broadcast_shapes(a.shape[:-2], b.shape[:-2])
    terms = range(a.shape[-1])
    rows = [[pair_of(a[..., i, k]) for k in terms] for i in range(a.shape[-2])]
    columns = [[pair_of(b[..., k, j]) for k in terms] for j in range(b.shape[-1])]

    def entry(row: list[Pair], column: list[Pair]) -> Value:
        total = functools.reduce(add, map(multiply, row, column))
        return from_parts(*(spread(part + 0.0, stack) for part in total))

    return np.stack([np.stack([entry(row, column) for column in columns], -1) for row in rows], -2)


def _matmul(a: Value, b: Value) -> Value:
    """NumPy's sums start from 0, so none of them is -0."""
    a, b = as_array(a), as_array(b)
    if min(a.ndim, b.ndim) == 0 or a.shape[-1] != b.shape[-2 if b.ndim > 1 else 0]:
        raise ValueError(f"matmul cannot multiply the shapes {a.shape} and {b.shape}")
    is_stack = min(a.ndim, b.ndim) > 1 and max(a.ndim, b.ndim) > 2
    if is_stack and a.size and b.size and max(*a.shape[-2:], b.shape[-1]) <= _MOST_SMALL:
        return _entry_by_entry(a, b)
    (p, q), (r, s) = parts_of(a), parts_of(b)
    if not any(not is_live(part) and not np.any(part) for part in (q, s)):
        return from_parts(p @ r - q @ s + 0.0, p @ s + q @ r + 0.0)
    real, imag = p @ r, (q @ r if is_live(q) or np.any(q) else p @ s)
    # With a real factor, the two other products are 0, or NaN where these are not finite.
    return from_parts(real + (imag - imag), imag + (real - real))


def _vdot(a: Value, b: Value, /) -> Value:
    return _matmul(np.conjugate(np.ravel(as_array(a))), np.ravel(as_array(b)))


def _squared_size(z: Value) -> Value:
    real, imag = parts_of(z)
    return real * real + imag * imag


def _norm(x: Value, ord: Value = None, axis: Axis = None, keepdims: bool = False) -> Value:
    x = as_array(x)
    count = x.ndim if axis is None else np.size(axis)
    if ord is None or ord == (2 if count == 1 else "fro"):
        return np.sqrt(np.sum(_squared_size(x), axis, keepdims=keepdims))
    if count != 1 and ord not in (1, -1, math.inf, -math.inf):  # it needs singular values
        raise Untraceable(f"it takes the norm of order {ord} of a complex matrix")
    return np.linalg.norm(abs(x), ord, axis, keepdims)


def _var(a: Value, axis: Axis = None, *, ddof: float = 0, keepdims: bool = False) -> Value:
    return operator.add(*(np.var(part, axis, ddof=ddof, keepdims=keepdims) for part in parts_of(a)))


COMPLEX_RULES.update(
    {
        "matmul": _matmul,
        "vecdot": lambda a, b: np.sum(np.multiply(np.conjugate(a), b), -1),
        np.vdot: _vdot,
        np.linalg.norm: _norm,
        np.var: _var,
        np.std: lambda *args, **keywords: np.sqrt(_var(*args, **keywords)),
        np.linalg.multi_dot: lambda arrays: functools.reduce(np.dot, arrays),
        ("scipy.linalg", "norm"): _norm,
    }
)
