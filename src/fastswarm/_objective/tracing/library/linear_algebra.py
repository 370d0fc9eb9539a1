"""Square systems, determinants, eigenvalues and functions of matrices, of NumPy and SciPy."""

from __future__ import annotations

import functools
import math
import operator
from typing import NamedTuple

import numpy as np
from numpy.linalg import LinAlgError

from ..symbols import as_array, is_live, raise_where
from ..trace import Rule, Value
from .factors import (
    LARGEST_ELIMINATED,
    cholesky,
    eliminated,
    pivots_of,
    solved,
    square,
    substituted,
    transposed,
)
from .operands import Withheld, cover, fixed, floats, no_rule, numbers, require_finite
from .rotations import ascending, diagonalised

_LARGEST_EXPONENTIATED, _MOST_SQUARINGS = 16, 32
_EIGENVECTORS = "eigenvectors, with the signs that LAPACK happens to give them"


class _SignAndLogarithm(NamedTuple):
    sign: Value
    logabsdet: Value


class _Eigen(NamedTuple):
    eigenvalues: Value
    eigenvectors: Value


def _for_columns(solver: Rule, a: Value, b: Value) -> Value:
    """`b` is a vector, a matrix or a stack of matrices."""
    if b.size == 0 or b.ndim == 0 or b.shape[-min(b.ndim, 2)] != a.shape[-1]:
        raise ValueError(f"a matrix of the shape {a.shape} does not go with the shape {b.shape}")
    return solver(a, b[:, None])[..., 0] if b.ndim == 1 else solver(a, b)


def _solve(a: Value, b: Value) -> Value:
    return _for_columns(solved, square(a), numbers(b))


def _inv(a: Value) -> Value:
    a = square(a)
    return solved(a, np.eye(a.shape[-1]))


def _det(a: Value) -> Value:
    rows, sign = eliminated(square(a, LARGEST_ELIMINATED))
    return functools.reduce(operator.mul, (row[..., 0] for row in rows), sign) + 0.0


def _slogdet(a: Value) -> Value:
    rows, sign = eliminated(square(floats(a), LARGEST_ELIMINATED))
    pivots = pivots_of(rows)
    signs = np.where(pivots < 0, -1.0, pivots != 0)
    return _SignAndLogarithm(sign * np.prod(signs, -1) + 0.0, np.sum(np.log(abs(pivots)), -1))


def _cholesky(a: Value, /, *, upper: bool = False) -> Value:
    a = square(floats(a))
    return transposed(cholesky(transposed(a))) if upper else cholesky(a)


def _matrix_power(a: Value, n: int) -> Value:
    n, a = operator.index(*fixed("matrix_power", n)), as_array(a)
    square(a)
    if n == 0:
        return np.zeros_like(a) + np.eye(a.shape[-1], dtype=a.dtype)
    result = base = a if n > 0 else _inv(a)
    for bit in bin(abs(n))[3:]:
        result = result @ result @ base if bit == "1" else result @ result
    return result


def _expm(A: Value) -> Value:
    """Taylor's series to degree 19 of A / 2^s, squared s times. NaN if s is over its limit.

    The choice of s is that of Al-Mohy and Higham (2009), theorem 4.2, with p = 3.
    """
    a = numbers(A)
    if a.size == 1 or a.shape[-2:] == (1, 1):
        return np.exp(a.reshape(1, 1) if a.ndim < 2 else a)
    a = square(a, _LARGEST_EXPONENTIATED)
    powers = [np.eye(a.shape[-1]), a, a @ a]
    powers += [powers[2] @ a, powers[2] @ powers[2]]
    third, fourth = (np.log2(np.max(np.sum(abs(powers[k]), -2), -1)) / k for k in (3, 4))
    squarings = np.ceil(np.maximum(np.maximum(third, fourth), 0.0))[..., None, None]
    shrink = np.where(squarings <= _MOST_SQUARINGS, 0.5**squarings, np.nan)
    powers[1:] = [power * shrink**k for k, power in enumerate(powers[1:], 1)]
    result: Value = None
    for first in (16, 12, 8, 4, 0):  # Paterson and Stockmeyer (1973)
        terms = (powers[k] * (1 / math.factorial(first + k)) for k in (3, 2, 1, 0))
        block = functools.reduce(operator.add, terms)
        result = block if result is None else result @ powers[4] + block
    for k in range(_MOST_SQUARINGS):
        result = np.where(squarings > k, result @ result, result)
    return result


def _eigvalsh(a: Value, UPLO: str = "L") -> Value:
    a = square(floats(a))
    a = {"L": a, "U": transposed(a)}[UPLO.upper()]
    if a.shape[-1] > 2:  # LAPACK does not converge
        require_finite(np.tril(a), kind=LinAlgError)
    return ascending(diagonalised(a)[0])


def _eigh(a: Value, UPLO: str = "L") -> Value:
    return _Eigen(_eigvalsh(a, UPLO), Withheld(_EIGENVECTORS))


def checked(name: str, check_finite: bool, overwrites: bool, *operands: Value) -> Value:
    """The operands of one of SciPy's functions."""
    if overwrites:
        no_rule(name, "with leave to overwrite an argument")
    arrays = list(map(numbers, operands))
    if check_finite:
        require_finite(*(abs(a) if a.dtype.kind == "c" else a for a in arrays))
    return arrays


def _by_cholesky(factor: Value, b: Value) -> Value:
    return substituted(transposed(factor), substituted(factor, b, True), False)


def _by_substitution(a: Value, b: Value, lower: bool, unit_diagonal: bool = False) -> Value:
    if not unit_diagonal:
        raise_where(np.diagonal(a, 0, -2, -1) == 0, LinAlgError)
    return substituted(a, b, lower, unit_diagonal)


def _scipy_solve(
    a: Value,
    b: Value,
    lower: bool = False,
    overwrite_a: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
    assume_a: str | None = None,
    transposed: bool = False,
) -> Value:
    a, b = checked("solve", check_finite, overwrite_a or overwrite_b, a, b)
    a, b = square(np.atleast_2d(a)), np.atleast_1d(b)
    if assume_a in (None, "gen", "general"):
        return _solve(np.swapaxes(floats(a), -1, -2) if transposed else a, b)
    a, b = floats(a) if lower else np.swapaxes(floats(a), -1, -2), floats(b)
    if assume_a in ("pos", "positive definite") and a.size > 1:
        return _for_columns(_by_cholesky, cholesky(a), b)
    if assume_a not in ("sym", "symmetric", "her", "hermitian"):
        no_rule("solve", f"with assume_a={assume_a!r}")
    return _solve(np.where(np.tri(a.shape[-1], dtype=bool), a, np.swapaxes(a, -1, -2)), b)


def _of_one_matrix(name: str, rule: Rule) -> Rule:
    return lambda a, overwrite_a=False, check_finite=True: rule(
        *checked(name, check_finite, overwrite_a, a)
    )


def _scipy_cholesky(
    a: Value, lower: bool = False, overwrite_a: bool = False, check_finite: bool = True
) -> Value:
    (a,) = checked("cholesky", check_finite, overwrite_a, a)
    return _cholesky(np.atleast_2d(a), upper=not lower)


def _cho_factor(
    a: Value, lower: bool = False, overwrite_a: bool = False, check_finite: bool = True
) -> Value:
    """The other triangle is that of `a`, as LAPACK leaves it."""
    a, factor = floats(a), _scipy_cholesky(a, lower, overwrite_a, check_finite)
    if a.ndim != 2:
        no_rule("cho_factor", "on other than one matrix")
    inside = np.tri(len(a), dtype=bool)
    places = np.arange(a.size).reshape(a.shape) + a.size * (inside if lower else inside.T)
    return np.concatenate([np.ravel(a), np.ravel(factor)])[places], lower


def _cho_solve(
    c_and_lower: Value, b: Value, overwrite_b: bool = False, check_finite: bool = True
) -> Value:
    c, lower = c_and_lower
    c, b = map(floats, checked("cho_solve", check_finite, overwrite_b, c, b))
    return _for_columns(_by_cholesky, square(c) if lower else transposed(square(c)), b)


def _solve_triangular(
    a: Value,
    b: Value,
    trans: int | str = 0,
    lower: bool = False,
    unit_diagonal: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
) -> Value:
    a, b = map(floats, checked("solve_triangular", check_finite, overwrite_b, a, b))
    if {0: False, "N": False, 1: True, "T": True, 2: True, "C": True}[trans]:
        a, lower = transposed(a), not lower
    solver = functools.partial(_by_substitution, lower=lower, unit_diagonal=unit_diagonal)
    return _for_columns(solver, square(a), b)


def _scipy_eigvalsh(
    a: Value,
    b: Value = None,
    *,
    lower: bool = True,
    check_finite: bool = True,
    subset_by_index: Value = None,
) -> Value:
    given = checked("eigh", check_finite, False, *([a] if b is None else [a, b]))
    a, *metric = (square(floats(m)) if lower else transposed(square(floats(m))) for m in given)
    if metric:  # Golub and Van Loan (2013), algorithm 8.7.1
        factor = cholesky(metric[0])
        a = np.where(np.tri(a.shape[-1], dtype=bool), a, transposed(a))
        a = substituted(factor, transposed(substituted(factor, a, True)), True)
    first, last = fixed("eigh", subset_by_index)[0] if subset_by_index is not None else (0, None)
    if last is not None and not 0 <= first <= last < a.shape[-1]:
        raise ValueError("the indices of the eigenvalues are not valid")
    values = _eigvalsh(a) if is_live(a) else np.linalg.eigvalsh(a)
    return values[..., first : None if last is None else last + 1]


def _scipy_eigh(
    a: Value,
    b: Value = None,
    *,
    lower: bool = True,
    eigvals_only: bool = False,
    check_finite: bool = True,
    subset_by_index: Value = None,
) -> Value:
    values = _scipy_eigvalsh(
        a, b, lower=lower, check_finite=check_finite, subset_by_index=subset_by_index
    )
    return values if eigvals_only else (values, Withheld(_EIGENVECTORS))


cover(
    "numpy.linalg",
    solve=_solve,
    inv=_inv,
    det=_det,
    slogdet=_slogdet,
    cholesky=_cholesky,
    matrix_power=_matrix_power,
    eigvalsh=_eigvalsh,
    eigh=_eigh,
)
cover(
    "scipy.linalg",
    solve=_scipy_solve,
    inv=_of_one_matrix("inv", _inv),
    det=_of_one_matrix("det", _det),
    cholesky=_scipy_cholesky,
    cho_factor=_cho_factor,
    cho_solve=_cho_solve,
    solve_triangular=_solve_triangular,
    eigvalsh=_scipy_eigvalsh,
    eigh=_scipy_eigh,
    expm=_expm,
)
