"""Traced linear algebra gives the results of NumPy and SciPy, and raises where they do."""

import numpy as np
import pandas as pd
import pytest
import scipy.linalg as sl
from numpy import linalg as nl
from numpy.testing import assert_allclose
from scipy.linalg import cho_factor, cho_solve
from traced_support import assert_refused, assert_same, program_of, spoiled

RNG = np.random.default_rng(1)
POINTS = RNG.normal(size=(25, 16))
FIXED, TIMES = RNG.normal(size=(4, 4)), np.linspace(0, 3, 40)
DATA = np.exp(-TIMES) + RNG.normal(0, 0.1, 40)


def m(x):
    return x.reshape(4, 4)


def positive(x):
    """But only in its lower triangle, and its upper one is that of another."""
    return m(x) @ m(x).T + np.eye(4) + np.triu(np.full((4, 4), 0.05), 1)


def stack(x):
    return m(x)[:3, :3] + TIMES[:, None, None] * FIXED[:3, :3]


def kernel(x):
    return np.exp(-((TIMES[:, None] - TIMES) ** 2) * x[0] ** 2) + np.eye(40) * (0.5 + x[1] ** 2)


def band(x):
    matrix = np.eye(16, k=-1)
    matrix[range(16), range(16)], matrix[range(15), range(1, 16)] = x, x[1:] + 2
    return matrix


def with_factor(x):
    factor = cho_factor(kernel(x))
    return cho_solve(factor, DATA), np.diag(factor[0])


CASES = [
    lambda x: nl.solve(m(x), x[:4]),
    lambda x: nl.solve(m(x), FIXED[:, :2]),
    lambda x: nl.solve(m(x)[:2, :2], [TIMES, DATA]),
    lambda x: nl.solve([[x[0], 1], [2, x[1]]], [1, 2]),
    lambda x: nl.solve([[0, x[0]], [x[1], 0]], (1, x[2])),
    lambda x: nl.solve(m(x), pd.Series(FIXED[0])),
    lambda x: [nl.solve(FIXED, x[:4]), nl.solve(FIXED, m(x)), nl.solve(FIXED, x.reshape(2, 4, 2))],
    lambda x: [nl.solve(stack(x), x[:3]), nl.solve(m(x), x.reshape(2, 4, 2))],
    lambda x: [nl.solve(band(x), TIMES[:16]), nl.det(band(x))],
    lambda x: [nl.inv(m(x)), nl.inv(stack(x)), nl.inv([[x[0]]]), sl.inv(m(x))],
    lambda x: [nl.det(m(x)), nl.det(stack(x)), sl.det(m(x)), nl.det([[x[0]]])],
    lambda x: [*nl.slogdet(m(x)), nl.slogdet(stack(x)).logabsdet, nl.slogdet(stack(x)).sign],
    lambda x: [nl.cholesky(positive(x)), nl.cholesky(positive(x), upper=True)],
    lambda x: nl.cholesky(positive(x) + TIMES[:, None, None] * np.eye(4)),
    lambda x: nl.cholesky(positive(x) - 1.1 * np.eye(4)),
    lambda x: [sl.cholesky(positive(x)), sl.cholesky(positive(x), lower=True)],
    lambda x: [np.triu(cho_factor(positive(x))[0]), cho_solve(cho_factor(positive(x), True), m(x))],
    lambda x: cho_solve(cho_factor(FIXED @ FIXED.T), x[:4]),
    with_factor,
    lambda x: [sl.solve(m(x), x[:4], transposed=True), sl.solve(x[0], x[1])],
    lambda x: [
        sl.solve(positive(x), x[:4], lo, assume_a=kind) for lo in (0, 1) for kind in ("pos", "sym")
    ],
    lambda x: [
        sl.solve_triangular(m(x), x[:4], t, lo, u) for t in "NT" for lo in (0, 1) for u in (0, 1)
    ],
    lambda x: sl.solve_triangular(FIXED, m(x)),
    lambda x: [nl.matrix_power(m(x), n) for n in (-2, 0, 1, 2, 5)] + [nl.matrix_power(stack(x), 3)],
    lambda x: [nl.multi_dot([x[:4], FIXED, m(x), x[4:8]]), nl.multi_dot([m(x), FIXED, x[:4]])],
    lambda x: [sl.block_diag(m(x), [1, 2], x[0]), sl.toeplitz(x[:3]), sl.toeplitz(x[:3], [1, 2])],
    lambda x: [sl.hankel(x[:3]), sl.circulant([x[0], 1, 2])],
    lambda x: [np.block([[m(x), FIXED], [np.zeros((1, 7)), x[0]]]), np.block([x, 1])],
    lambda x: [np.vander(x[:3]), np.vander(x, 1), np.vander(x, 4, increasing=True)],
    lambda x: [np.kron(m(x), FIXED[:2]), np.kron([1, 2], m(x)), np.kron(x[0], x)],
    lambda x: [
        np.tensordot(stack(x), FIXED[:3, :3], axes) for axes in (0, 1, 2, (1, 1), ([2, 1], [0, 1]))
    ],
    lambda x: [nl.eigvalsh(m(x)), nl.eigvalsh(m(x), "U"), nl.eigvalsh(stack(x)), nl.eigh(m(x))[0]],
    lambda x: [nl.eigh(m(x)[:2, :2]).eigenvalues, nl.eigvalsh([[x[0]]]), sl.eigh(m(x))[0]],
    lambda x: [
        sl.eigvalsh(m(x), positive(x), lower=False),
        sl.eigh(m(x), eigvals_only=True, subset_by_index=[1, 2]),
    ],
    lambda x: [sl.expm(m(x)), sl.expm(stack(x)), sl.expm([[x[0]]]), sl.expm([[0, x[0]], [0, 0]])],
    lambda x: [
        nl.svdvals(m(x)[:3]),
        nl.svd(stack(x), compute_uv=False),
        nl.svd(m(x))[1],
        sl.svdvals(m(x)),
    ],
    lambda x: [nl.cond(m(x)), nl.matrix_rank(m(x)), nl.matrix_rank(np.outer(x, x[:3]))],
    lambda x: [nl.pinv(m(x)), nl.pinv(m(x)[:2]), nl.pinv(stack(x)[..., :2]), nl.pinv(m(x), 0.3)],
    lambda x: [*sl.pinv(m(x)[:3], atol=0.5, rtol=0.1, return_rank=True), sl.pinv(x[:, None])],
    lambda x: nl.lstsq(m(x)[:3], x[:3]),
    lambda x: nl.lstsq(m(x), FIXED, rcond=0.2),
    lambda x: nl.lstsq(np.vander(TIMES, 3), np.sin(x[0] * TIMES), rcond=None),
    lambda x: nl.lstsq(np.ones((16, 2)), x),
    lambda x: sl.lstsq(np.vander(TIMES[:16], 3), x),
    lambda x: [nl.lstsq(x.reshape(8, 2), DATA.reshape(8, 5), -1)[0], sl.lstsq(m(x), x[:4])[0]],
    lambda x: [np.polyfit(TIMES[:16], x, 2), np.polyfit(x, DATA[:16], 3, w=TIMES[:16])],
    lambda x: np.polyfit(x[:8], x.reshape(8, 2), 1),
]


@pytest.mark.parametrize("func", CASES)
def test_values(func):
    assert_same(func, POINTS, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize(
    "func", [nl.inv, nl.det, nl.slogdet, nl.cholesky, nl.eigvalsh, nl.svdvals, nl.matrix_rank]
)
def test_singular_matrices_and_tied_pivots(func):
    points = np.random.default_rng(2).integers(-1, 2, (400, 9)).astype(float)
    points[:100] += np.eye(3).ravel()
    assert_same(lambda x: func(x.reshape(3, 3)), points)


@pytest.mark.parametrize(
    "func",
    [
        sl.inv, sl.det, sl.cholesky, sl.eigvalsh, sl.pinv, sl.svdvals,
        lambda a: sl.solve(a, FIXED), lambda a: sl.solve_triangular(a, FIXED),
        lambda a: sl.lstsq(FIXED, a)[0], lambda a: cho_solve((a, True), FIXED),
    ],
)  # fmt: skip
def test_check_finite(func):
    points = spoiled(POINTS[:2] + 9 * np.eye(4).ravel(), np.nan, np.inf)
    assert_same(lambda x: [func(m(x)), 1.0], points)


def test_variable_projection_at_the_corners_of_the_box():
    def fit(x):
        basis = np.column_stack([np.exp(-x[0] * TIMES), np.exp(-x[1] * TIMES), np.ones(40)])
        basis = np.column_stack([basis, x[2] * TIMES])
        weights, residuals, rank, values = nl.lstsq(basis, DATA)
        by_inverse = nl.pinv(basis) @ DATA
        return weights, by_inverse, np.sum(residuals), residuals.size, rank, values

    corners = [[a, b, c] for a in (0, 1, 50) for b in (0, 1, 50) for c in (0, 1)]
    assert_same(fit, corners, rtol=1e-10, atol=1e-11)
    assert_same(lambda x: nl.lstsq(np.outer(TIMES, x), DATA)[1][0], [[0], [2]])


@pytest.mark.parametrize("size", [2, 3, 5, 8])
@pytest.mark.parametrize("func", [nl.eigvalsh, nl.svdvals])
def test_the_sweeps_are_enough_for_hard_spectra(func, size):
    rng = np.random.default_rng(size)
    axes = nl.qr(rng.normal(size=(900, size, size))).Q
    clusters = rng.integers(-1, 2, (300, size)) + 10 ** rng.uniform(-17, 0, (300, size))
    spectra = np.vstack(
        [rng.normal(size=(300, size)), 10 ** rng.uniform(-20, 0, (300, size)), clusters]
    )
    matrices = axes * spectra[:, None] @ axes.mT * 10 ** rng.uniform(-200, 200, (900, 1, 1))
    found = program_of(lambda x: func(x.reshape(size, size)), size**2).evaluate(
        matrices.reshape(900, -1)
    )
    largest = abs(func(matrices)).max(1, keepdims=True)
    assert_allclose(found / largest, func(matrices) / largest, rtol=0, atol=1e-14)


def test_expm_of_stiff_kinetics():
    def shares(x):
        return sl.expm(np.array([[-x[0], x[1], 0], [x[0], -x[1] - x[2], 0], [0, x[2], 0]]))

    assert_same(shares, 10 ** np.random.default_rng(3).uniform(-8, 4, (200, 3)), atol=2e-11)
    assert_same(lambda x: sl.expm([[1, x[0]], [0, -1]]), [[0], [1e8]])
    assert np.isnan(program_of(shares, 3).evaluate(np.full((1, 3), 1e12))).all()


def test_a_band_and_a_constant_matrix_are_cheap():
    full = program_of(lambda x: nl.det(np.outer(x, x) + band(x)), 16).elements
    assert program_of(lambda x: nl.det(band(x)), 16).elements < full / 3
    assert program_of(lambda x: nl.solve(FIXED, x), 4).elements < 50


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (lambda x: nl.eigh(m(x))[1][0, 0], "eigenvectors"),
        (lambda x: x[:4] @ nl.eigh(m(x)).eigenvectors, "eigenvectors"),
        (lambda x: FIXED @ nl.svd(m(x))[0], "singular vectors"),
        (lambda x: nl.lstsq(x.reshape(8, 2), x[:8])[1], "residuals"),
        (lambda x: nl.eigvalsh(np.outer(x, x)), "the most is 12"),
        (lambda x: nl.inv(np.eye(65) * x[0]), "is 64"),
        (lambda x: sl.inv(m(x), overwrite_a=True), "overwrite"),
        (lambda x: sl.solve(m(x), x[:4], assume_a="diagonal"), "assume_a"),
        (lambda x: nl.pinv(m(x), hermitian=True), "hermitian"),
        (lambda x: np.polyfit(x, x, 1, full=True), "full"),
        (lambda x: nl.matrix_power(FIXED, x[0]), "setting"),
        (lambda x: nl.lstsq(m(x), FIXED * 1j), "complex"),
    ],
)
def test_refusals(func, reason):
    assert_refused(func, 16, reason)
