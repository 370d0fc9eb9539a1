"""Elimination and Cholesky's factor, for matrices that depend on x, and stacks of them.

Golub and Van Loan (2013), Matrix Computations, algorithms 3.1.3, 3.4.1 and 4.2.2.
"""

from __future__ import annotations

import numpy as np
from numpy.linalg import LinAlgError

from ..symbols import is_live, raise_where
from ..trace import Untraceable, Value
from .operands import numbers, replaced

LARGEST_ELIMINATED, LARGEST_TRIANGLE = 64, 200
"""At about these sizes, LAPACK is as fast."""


def square(a: Value, largest: int | None = None) -> Value:
    a = numbers(a)
    if a.ndim < 2 or a.shape[-1] != a.shape[-2] or a.size == 0:
        raise Untraceable(f"it gives the shape {a.shape} where a square matrix is needed")
    if largest is not None and a.shape[-1] > largest and is_live(a):
        raise Untraceable(
            f"it computes with a matrix of size {a.shape[-1]} that depends on x, "
            f"and the most for that function is {largest}"
        )
    return a


def transposed(a: Value) -> Value:
    return np.swapaxes(a, -1, -2)


def _is_known_zero(value: Value) -> bool:
    return not is_live(value) and not np.any(numbers(value))


def eliminated(a: Value) -> tuple[list[Value], Value]:
    """Gauss's elimination with LAPACK's choice of pivots. Columns beyond the square go along.

    It gives each row from its pivot on, and the sign of the permutation.
    """
    rows, sign = [a[..., i, :] for i in range(a.shape[-2])], np.float64(1)
    for k, top in enumerate(rows):
        # Rows that start with a zero at every x are left out, so a band costs little.
        others = [i for i in range(k + 1, len(rows)) if not _is_known_zero(rows[i][..., 0])]
        largest = abs(top[..., :1])
        place: Value = np.float64(k)
        for i in others:
            size = abs(rows[i][..., :1])
            wins = size > largest
            largest, place = replaced(wins, size, largest), replaced(wins, float(i), place)
            rows[k] = replaced(wins, rows[i], rows[k])
        if others:
            sign = replaced(place[..., 0] != k, -sign, sign)
        reciprocal = replaced(largest == 0, 0.0, 1 / rows[k][..., :1])
        for i in range(k + 1, len(rows)):
            if i in others:
                row = replaced(place == i, top, rows[i])
                rows[i] = row[..., 1:] - row[..., :1] * reciprocal * rows[k][..., 1:]
            else:
                rows[i] = rows[i][..., 1:]
    return rows, sign


def pivots_of(rows: list[Value]) -> Value:
    return np.stack([row[..., 0] for row in rows], -1)


def _with_stack(a: Value, stack: tuple[int, ...]) -> Value:
    return np.broadcast_to(a, stack + a.shape[-2:])


def solved(a: Value, b: Value) -> Value:
    """Both are matrices."""
    size = square(a, LARGEST_ELIMINATED).shape[-1]
    if not is_live(a):
        return _inverse_of_plain(a) @ b
    stack = np.broadcast_shapes(a.shape[:-2], b.shape[:-2])
    if b.shape[-1] > 4 * size:  # long rows need not go through the pivoting
        return solved(a, np.eye(size)) @ b
    rows, _ = eliminated(np.concatenate([_with_stack(a, stack), _with_stack(b, stack)], -1))
    raise_where(pivots_of(rows) == 0, LinAlgError)
    known: list[Value] = []
    for row in reversed(rows):
        rest = row[..., len(known) + 1 :]
        if known:
            rest = rest - (row[..., None, 1 : len(known) + 1] @ np.stack(known, -2))[..., 0, :]
        known.insert(0, rest / row[..., :1])
    return np.stack(known, -2)


def _inverse_of_plain(a: Value) -> Value:
    """A product with it is as accurate as a solve (Druinsky and Toledo, 2012), and faster."""
    raise_where(np.linalg.slogdet(a).sign == 0, LinAlgError)
    return np.linalg.inv(a)


def substituted(triangle: Value, b: Value, lower: bool, unit_diagonal: bool = False) -> Value:
    """Solves for a matrix `b`. The other triangle is not read."""
    size = square(triangle, LARGEST_TRIANGLE).shape[-1]
    if not lower:
        flipped = substituted(triangle[..., ::-1, ::-1], b[..., ::-1, :], True, unit_diagonal)
        return flipped[..., ::-1, :].copy()
    if not is_live(triangle) and is_live(b):
        return substituted(triangle, np.eye(size), True, unit_diagonal) @ b
    b, known = _with_stack(b, np.broadcast_shapes(triangle.shape[:-2], b.shape[:-2])), []
    for k in range(size):
        known.append(b[..., 0, :] if unit_diagonal else b[..., 0, :] / triangle[..., k, k, None])
        b = b[..., 1:, :] - triangle[..., k + 1 :, k, None] * known[-1][..., None, :]
    return np.stack(known, -2)


def cholesky(a: Value) -> Value:
    """The lower factor, from the lower triangle."""
    size, pivots = square(a, LARGEST_TRIANGLE).shape[-1], []
    columns: list[Value] = []
    for k in range(size):
        column = a[..., k:, k]
        if k:
            done = np.stack([earlier[..., k:] for earlier in columns], -1)
            column = column - (done @ done[..., 0, :, None])[..., 0]
        pivots.append(column[..., 0])
        root, above = np.sqrt(column[..., :1]), np.zeros((*a.shape[:-2], k))
        columns.append(np.concatenate([above, root, column[..., 1:] * (1 / root)], -1))
    raise_where(np.stack(pivots) <= 0, LinAlgError)
    return np.stack(columns, -1)
