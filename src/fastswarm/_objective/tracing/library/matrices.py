"""Functions that build a matrix from parts, and products of several arrays."""

from __future__ import annotations

import functools
import math
import operator

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from ..symbols import as_array, dtype_of, ids_of, trace_in, wrapped
from ..trace import Rule, Value
from .operands import cover, fixed, no_rule


def _placed(build: Rule, parts: Value) -> Value:
    """Runs `build` on the ids of the arrays in nested lists. It may add zeros."""
    trace = trace_in(parts)
    assert trace is not None
    zero, dtypes = trace.number(0.0), []

    def ids(part: Value) -> Value:
        if type(part) is list and part is not parts:
            return list(map(ids, part))
        dtypes.append(dtype_of(part))
        return ids_of(trace, part) - zero

    return wrapped(trace, build(*map(ids, parts)) + zero, np.result_type(*dtypes))


def _block(arrays: Value) -> Value:
    if type(arrays) is tuple or any(type(part) is tuple for part in arrays):
        raise TypeError("only lists can arrange blocks")
    return _placed(np.block, [arrays])


def _of_scipy(name: str) -> Rule:
    def rule(*arrays: Value) -> Value:
        import scipy.linalg

        return _placed(getattr(scipy.linalg, name), list(map(as_array, arrays)))

    return rule


def _vander(x: Value, N: int | None = None, increasing: bool = False) -> Value:
    x, (count,) = as_array(x), fixed("vander", N)
    count = len(x) if count is None else count
    if x.ndim != 1 or count < 1:
        no_rule("vander", "with this shape")
    x = x.astype(np.promote_types(x.dtype, int))
    columns = [np.ones(len(x), x.dtype), x][:count]
    while len(columns) < count:
        columns.append(columns[-1] * x)
    return np.stack(columns if increasing else columns[::-1], -1)


def _kron(a: Value, b: Value) -> Value:
    a, b = as_array(a), as_array(b)
    ndim = max(a.ndim, b.ndim)
    outer, inner = ((1,) * (ndim - part.ndim) + part.shape for part in (a, b))
    a = a.reshape([length for n in outer for length in (n, 1)])
    b = b.reshape([length for n in inner for length in (1, n)])
    return (a * b).reshape(list(map(operator.mul, outer, inner)))


def _tensordot(a: Value, b: Value, axes: Value = 2) -> Value:
    a, b, (axes,) = as_array(a), as_array(b), fixed("tensordot", axes)
    of_a, of_b = axes if np.iterable(axes) else (range(-axes, 0), range(axes))
    of_a, of_b = normalize_axis_tuple(of_a, a.ndim), normalize_axis_tuple(of_b, b.ndim)
    if [a.shape[k] for k in of_a] != [b.shape[k] for k in of_b]:
        raise ValueError("shape-mismatch for sum")
    terms = math.prod(a.shape[k] for k in of_a)
    a = np.moveaxis(a, of_a, range(-len(of_a), 0))
    b = np.moveaxis(b, of_b, range(len(of_b)))
    shape = a.shape[: a.ndim - len(of_a)] + b.shape[len(of_b) :]
    return (a.reshape(-1, terms) @ b.reshape(terms, -1)).reshape(shape)


def _multi_dot(arrays: Value) -> Value:
    arrays = list(map(as_array, arrays))
    if len(arrays) < 2 or any(a.ndim != 2 for a in arrays[1:-1]):
        no_rule("multi_dot", "on other than a chain of matrices")
    if arrays[-1].size < arrays[0].size:  # from the narrower end
        return functools.reduce(lambda right, left: np.dot(left, right), arrays[::-1])
    return functools.reduce(np.dot, arrays)


cover("numpy", block=_block, vander=_vander, kron=_kron, tensordot=_tensordot)
cover("numpy.linalg", multi_dot=_multi_dot)
cover(
    "scipy.linalg",
    **{name: _of_scipy(name) for name in ("block_diag", "toeplitz", "hankel", "circulant")},
)
