"""Eigenvalues and singular values of small matrices, by a fixed number of Jacobi's sweeps.

Golub and Van Loan (2013), Matrix Computations, sections 8.5 and 8.6.3. A matrix is a list of rows
here, and each entry is a number or, for a stack of matrices, an array. If the sweeps have not
been enough, the results are NaN.
"""

from __future__ import annotations

import functools
import itertools
import operator
from typing import TypeAlias

import numpy as np

from ..trace import Untraceable, Value

Rows: TypeAlias = list[list[Value]]

# By size: about one more than any of 30,000 random, graded and clustered matrices has needed.
_EIGEN_SWEEPS = (0, 0, 1, 5, 6, 8, 9, 9, 10, 11, 11, 12, 12)
_SINGULAR_SWEEPS = (0, 0, 3, 5, 6, 7, 7, 8, 8, 9, 9, 10, 10)
_LARGEST = len(_EIGEN_SWEEPS) - 1
_LEFT_OVER = 1e-13


def _pairs(size: int) -> list[tuple[int, int]]:
    if size > _LARGEST:
        raise Untraceable(
            f"it needs the eigenvalues or singular values of a matrix of size {size} that depends "
            f"on x, and the most is {_LARGEST}"
        )
    return list(itertools.combinations(range(size), 2))


def _rotation(
    first: Value, second: Value, mixed: Value, noise: float
) -> tuple[Value, Value, Value]:
    """Cosine, sine and tangent of the angle that makes [[first, mixed], [mixed, second]] diagonal.

    The entries must be of the order of 1 or less. Differences below `noise` cause hardly a turn.
    """
    gap = (second - first) * 0.5
    tangent = mixed / (gap + np.copysign(np.sqrt(gap * gap + mixed * mixed + noise**2), gap))
    cosine = 1 / np.sqrt(1 + tangent * tangent)
    return cosine, tangent * cosine, tangent


def _turned(a: list[Value], b: list[Value], cosine: Value, sine: Value) -> Rows:
    pairs = list(zip(a, b, strict=True))
    return [[cosine * p - sine * q for p, q in pairs], [sine * p + cosine * q for p, q in pairs]]


def _dot(a: list[Value], b: list[Value]) -> Value:
    return functools.reduce(operator.add, map(operator.mul, a, b))


def stacked(rows: Rows) -> Value:
    entries = np.broadcast_arrays(*itertools.chain.from_iterable(rows))
    return np.stack(entries, -1).reshape(*entries[0].shape, len(rows), -1)


def unit_of(matrix: Value) -> Value:
    """What to divide a matrix by, so that squares of its entries are within range."""
    return np.maximum(np.max(abs(matrix), (-2, -1)), 1e-300)


def ascending(values: Value) -> Value:
    """Along the last axis. One NaN makes all NaN."""
    items = [values[..., k] for k in range(values.shape[-1])]
    for i, j in itertools.combinations(range(len(items)), 2):
        items[i], items[j] = np.minimum(items[i], items[j]), np.maximum(items[i], items[j])
    return np.stack(items, -1)


def diagonalised(matrix: Value, with_vectors: bool = False) -> tuple[Value, Value]:
    """The eigenvalues in no order, and eigenvectors in columns. It reads the lower triangle."""
    size = matrix.shape[-1]
    pairs, unit = _pairs(size), unit_of(np.tril(matrix))
    a = [[matrix[..., max(i, j), min(i, j)] / unit for j in range(size)] for i in range(size)]
    vectors: Rows = np.eye(size).tolist()
    for p, q in pairs * _EIGEN_SWEEPS[size]:
        cosine, sine, tangent = _rotation(a[p][p], a[q][q], a[p][q], 1e-15)
        shift = tangent * a[p][q]
        a[p][p], a[q][q], a[p][q], a[q][p] = a[p][p] - shift, a[q][q] + shift, 0.0, 0.0
        for k in set(range(size)) - {p, q}:
            first, second = a[k][p], a[k][q]
            a[k][p] = a[p][k] = cosine * first - sine * second
            a[k][q] = a[q][k] = sine * first + cosine * second
        if with_vectors:
            vectors[p], vectors[q] = _turned(vectors[p], vectors[q], cosine, sine)
    if size > 2:
        rest = [a[p][q] for p, q in pairs]
        unit = np.where(_dot(rest, rest) < _LEFT_OVER**2, unit, np.nan)
    values = np.stack([a[k][k] * unit for k in range(size)], -1)
    return values, np.swapaxes(stacked(vectors), -1, -2) if with_vectors else None


def orthogonalised(rows: Rows) -> tuple[Rows, list[Value]]:
    """Rotates the rows until their square part is orthogonal. Further columns go along.

    It also gives the squared lengths of the rows of that part: the squared singular values.
    """
    rows, size = list(rows), len(rows)
    pairs = _pairs(size)
    squares = [_dot(row[:size], row) for row in rows]
    for p, q in pairs * _SINGULAR_SWEEPS[size]:
        cosine, sine, _ = _rotation(squares[p], squares[q], _dot(rows[p][:size], rows[q]), 1e-140)
        rows[p], rows[q] = _turned(rows[p], rows[q], cosine, sine)
        squares[p], squares[q] = _dot(rows[p][:size], rows[p]), _dot(rows[q][:size], rows[q])
    excess = [
        _dot(rows[p][:size], rows[q]) ** 2
        - _LEFT_OVER**2 * (squares[p] + 1e-36) * (squares[q] + 1e-36)
        for p, q in pairs
    ]
    if excess:
        is_done = functools.reduce(np.maximum, excess) <= 0
        squares = [np.where(is_done, square, np.nan) for square in squares]
    return rows, squares
