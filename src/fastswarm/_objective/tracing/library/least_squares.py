"""Least squares, pseudoinverses and singular values, whatever the rank.

The modified Gram-Schmidt process reduces a matrix to a small triangle, and rotations then give the
singular values of that. Björck (1996), Numerical Methods for Least Squares Problems,
shows that this is stable although the columns lose their orthogonality.
"""

from __future__ import annotations

import functools
import operator
from dataclasses import dataclass

import numpy as np
from numpy.linalg import LinAlgError

from ..dispatch import call_function
from ..symbols import FLOAT, INTEGER, Scalar, is_live, raise_where
from ..trace import Untraceable, Value
from .factors import transposed
from .linear_algebra import checked
from .operands import EPSILON, Withheld, cover, fixed, floats, no_rule, require_finite
from .rotations import Rows, ascending, orthogonalised, stacked, unit_of
from .tables import no_value_where

_ABSENT = object()


def _matrix(name: str, a: Value) -> Value:
    a = floats(a)
    if a.ndim < 2 or a.size == 0:
        no_rule(name, f"on the shape {a.shape}")
    return a


class _Reduced:
    """A matrix with no more columns than rows, as `unit` times its `columns` times a triangle."""

    def __init__(self, a: Value, right_sides: Value = ()) -> None:
        self.unit, size = unit_of(a), a.shape[-1]
        shrink = (1 / self.unit)[..., None]
        columns = [a[..., k] * shrink for k in range(size)] + list(right_sides)
        self.rows: Rows = []
        self.inverse_squares = []
        for k in range(size):
            # Without normalising, so that a repeated column leaves an exact zero.
            square = np.sum(columns[k] * columns[k], -1)
            divisor, length = np.where(square < 1e-200, np.inf, square), np.sqrt(square)
            self.inverse_squares.append(1 / divisor)
            self.rows.append([*[0.0] * k, length])
            for j in range(k + 1, len(columns)):
                share = np.sum(columns[k] * columns[j], -1) / divisor
                columns[j] = columns[j] - share[..., None] * columns[k]
                self.rows[k].append(share * length)
        self.columns, self.residuals = columns[:size], columns[size:]


@dataclass(frozen=True)
class _Solution:
    x: Value
    singular_values: Value
    rank: Value


def _descending(squares: list[Value], unit: Value) -> Value:
    return ascending(np.sqrt(np.stack(squares, -1)) * unit[..., None])[..., ::-1].copy()


def _solution(rows: Rows, unit: Value, rtol: Value, atol: Value = 0.0) -> _Solution:
    """Of least norm, for `unit` times the square part of the rows and their further columns."""
    rows, squares = orthogonalised(rows)
    size, values = len(rows), _descending(squares, unit)
    cutoff = ((atol + rtol * values[..., 0]) / unit) ** 2
    weights = [np.where(square <= cutoff, 0.0, 1 / square) / unit for square in squares]
    sides = [
        [weight * item for item in row[size:]] for weight, row in zip(weights, rows, strict=True)
    ]
    x = transposed(stacked([row[:size] for row in rows])) @ stacked(sides)
    rank = functools.reduce(operator.add, (1.0 * (square > cutoff) for square in squares))
    return _Solution(x, values, rank.astype(INTEGER))


def _pseudoinverse(a: Value, rtol: Value, atol: Value = 0.0) -> _Solution:
    if a.shape[-2] < a.shape[-1]:
        tall = _pseudoinverse(transposed(a), rtol, atol)
        return _Solution(transposed(tall.x), tall.singular_values, tall.rank)
    reduced, size = _Reduced(a), a.shape[-1]
    rows = [row + unit for row, unit in zip(reduced.rows, np.eye(size).tolist(), strict=True)]
    small, result = _solution(rows, reduced.unit, rtol, atol), []
    for i in range(size):  # backwards, taking out what the lost orthogonality has put in
        row: Value = None
        for k in reversed(range(size)):
            column, inverse = reduced.columns[k], reduced.inverse_squares[k]
            share = small.x[..., i, k] * np.sqrt(inverse)
            if row is None:
                row = share[..., None] * column
            else:
                row = row + (share - np.sum(column * row, -1) * inverse)[..., None] * column
        result.append(row)
    return _Solution(np.stack(result, -2), small.singular_values, small.rank)


class _Residuals(Withheld):
    """The sums of squares from `lstsq`: an array that is empty unless the rank is full."""

    def __init__(self, sums: Value, is_empty: Value) -> None:
        super().__init__("the residuals of lstsq as an array, whose length depends on x")
        self._sums, self._is_empty = sums, is_empty

    size = property(lambda self: np.where(self._is_empty, 0, self._sums.size).item())

    def __getitem__(self, key: Value) -> Value:
        if type(key) is not int:
            self._refuse()
        raise_where(self._is_empty, IndexError)
        return self._sums[key]

    def sum(self) -> Value:
        return np.where(self._is_empty, 0.0, np.sum(self._sums))

    def __array_function__(self, func: object, _types: object, args: Value, named: Value) -> Value:
        return self.sum() if func is np.sum and len(args) == 1 and not named else self._refuse()


class _Residual(Scalar):
    """SciPy's for one right side: a number, but an empty array unless the rank is full."""

    __slots__ = ("_is_empty", "_sum")

    def __init__(self, residuals: _Residuals) -> None:
        self._sum, self._is_empty = residuals._sums[0], residuals._is_empty
        self.trace, self.dtype = self._sum.trace, FLOAT

    size = property(lambda self: np.where(self._is_empty, 0, 1).item())

    @property
    def id(self) -> int:  # type: ignore[override]
        no_value_where(self._is_empty)  # Python would go on computing with no number
        return int(self._sum.id)

    def sample(self) -> Value:
        """A question about its type is a branch."""
        return np.empty(0) if self._is_empty else np.float64(1)

    def _length(self) -> Value:
        raise Untraceable("it takes len of the residual of lstsq, whose shape depends on x")

    def __array_function__(self, func: Value, _types: object, args: Value, named: Value) -> Value:
        if func is np.size and len(args) == 1 and not named:
            return self.size
        if func is np.sum and len(args) == 1 and not named:
            return np.where(self._is_empty, 0.0, self._sum)
        return call_function(func, args, named)


def _lstsq(a: Value, b: Value, rcond: float | None = None) -> Value:
    a, b, (rcond,) = _matrix("lstsq", a), floats(b), fixed("lstsq", rcond)
    if a.ndim != 2 or b.ndim not in (1, 2) or len(a) != len(b) or b.size == 0:
        no_rule("lstsq", f"on the shapes {a.shape} and {b.shape}")
    (count, size), sides = a.shape, b.reshape(len(b), -1)
    rcond = EPSILON * max(a.shape) if rcond is None else rcond
    rcond = rcond if 0 < rcond < 1 else EPSILON / 2  # as LAPACK has it
    require_finite(a, kind=LinAlgError)
    if not is_live(a):
        _, _, rank, values = np.linalg.lstsq(a, np.zeros(count), rcond)
        left, _, right = np.linalg.svd(a, full_matrices=False)
        x = right[:rank].T @ ((left[:, :rank] / values[:rank]).T @ sides)
        sums = np.sum((sides - a @ x) ** 2, 0) if rank == size < count else np.empty(0)
        return x.reshape(size, *b.shape[1:]), sums, rank, values
    if count <= size or sides.shape[1] > 2 * size:
        found = _pseudoinverse(a, rcond)
        x = found.x @ sides
        sums = np.sum((sides - a @ x) ** 2, 0)
    else:
        reduced = _Reduced(a, sides.T)
        found = _solution(reduced.rows, reduced.unit, rcond)
        x, sums = found.x, np.stack([rest @ rest for rest in reduced.residuals])
    sums = _Residuals(sums, found.rank < size) if count > size else np.empty(0)
    return x.reshape(size, *b.shape[1:]), sums, found.rank, found.singular_values


def _marks_residuals_by_nan() -> bool:
    """Where the rank is not full. Before version 1.18, SciPy gives an empty array."""
    import scipy.linalg

    return bool(np.size(scipy.linalg.lstsq(np.zeros((2, 1)), np.ones(2))[1]))


def _scipy_lstsq(
    a: Value,
    b: Value,
    cond: float | None = None,
    overwrite_a: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
    lapack_driver: str | None = None,
) -> Value:
    if lapack_driver not in (None, "gelsd"):
        no_rule("lstsq", f"with lapack_driver={lapack_driver!r}")
    a, b = checked("lstsq", check_finite, overwrite_a or overwrite_b, a, b)
    x, sums, rank, values = _lstsq(a, b, EPSILON if cond is None else cond)
    if len(a) > a.shape[1] and _marks_residuals_by_nan():
        is_full = rank == a.shape[1]
        sides = np.sum((b - a @ x) ** 2, 0)
        sums = np.where(is_full, sides, np.nan)[()]
    elif isinstance(sums, _Residuals):
        sums = sums if b.ndim == 2 else _Residual(sums)
    elif b.ndim == 1 and sums.size:
        sums = sums[0]
    return x, sums, rank.item(), values


def _pinv(a: Value, rcond: Value = None, *, rtol: Value = _ABSENT) -> Value:
    a = _matrix("pinv", a)
    if rcond is not None and rtol is not _ABSENT:
        raise ValueError("rtol and rcond cannot both be set")
    if rcond is None:
        rcond = 1e-15 if rtol is _ABSENT else EPSILON * max(a.shape[-2:]) if rtol is None else rtol
    return _pseudoinverse(_without_nan(a), _tolerance("pinv", rcond)).x


def _tolerance(name: str, value: Value) -> Value:
    value = floats(*fixed(name, value))
    if value.ndim or not value >= 0:
        no_rule(name, f"with the tolerance {value}")
    return value


def _without_nan(a: Value) -> Value:
    raise_where(np.isnan(a), LinAlgError)
    return a


def _scipy_pinv(
    a: Value,
    *,
    atol: Value = None,
    rtol: Value = None,
    return_rank: bool = False,
    check_finite: bool = True,
) -> Value:
    a = _matrix("pinv", *checked("pinv", check_finite, False, a))
    rtol = _tolerance("pinv", EPSILON * max(a.shape[-2:]) if rtol is None else rtol)
    found = _pseudoinverse(a, rtol, _tolerance("pinv", 0.0 if atol is None else atol))
    return (found.x, found.rank) if return_rank else found.x


def _svdvals(x: Value, /) -> Value:
    a = _without_nan(_matrix("svd", x))
    reduced = _Reduced(a if a.shape[-2] >= a.shape[-1] else transposed(a))
    return _descending(orthogonalised(reduced.rows)[1], reduced.unit)


def _svd(a: Value, full_matrices: bool = True, compute_uv: bool = True) -> Value:
    vectors = Withheld("singular vectors, with the signs that LAPACK happens to give them")
    return (vectors, _svdvals(a), vectors) if compute_uv else _svdvals(a)


def _matrix_rank(A: Value, tol: Value = None) -> Value:
    a = _matrix("matrix_rank", A)
    values = _svdvals(a)
    tol = values[..., :1] * (EPSILON * max(a.shape[-2:])) if tol is None else floats(tol)[..., None]
    return np.count_nonzero(values > tol, axis=-1)


def _cond(x: Value, p: Value = None) -> Value:
    if fixed("cond", p)[0] not in (None, 2):
        no_rule("cond", f"with p={p!r}")
    values = _svdvals(x)
    ratio = values[..., 0] / values[..., -1]
    return np.where(np.isnan(ratio), np.inf, ratio)


def _polyfit(x: Value, y: Value, deg: int, rcond: Value = None, *, w: Value = None) -> Value:
    x, y, (deg,) = floats(x), floats(y), fixed("polyfit", deg)
    if x.ndim != 1 or deg < 0 or (w is not None and np.shape(w) != x.shape):
        no_rule("polyfit", "with these shapes")
    powers = np.vander(x, int(deg) + 1)
    if w is not None:
        powers, y = powers * floats(w)[:, None], (y.T * floats(w)).T
    lengths = np.sqrt(np.sum(powers * powers, 0))
    scaled = _lstsq(powers / lengths, y, len(x) * EPSILON if rcond is None else rcond)[0]
    return (scaled.T / lengths).T


cover("numpy", polyfit=_polyfit)
cover(
    "numpy.linalg",
    lstsq=_lstsq,
    pinv=_pinv,
    svd=_svd,
    svdvals=_svdvals,
    matrix_rank=_matrix_rank,
    cond=_cond,
)
cover(
    "scipy.linalg",
    lstsq=_scipy_lstsq,
    pinv=_scipy_pinv,
    svdvals=lambda a, overwrite_a=False, check_finite=True: _svdvals(
        *checked("svdvals", check_finite, overwrite_a, a)
    ),
)
