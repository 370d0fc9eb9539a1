"""Traced filters, distances, sampled calculus and polynomials give the libraries' results."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.polynomial import Chebyshev, Legendre, Polynomial, hermite, hermite_e, laguerre
from numpy.polynomial.chebyshev import chebval
from numpy.polynomial.legendre import legval
from scipy import integrate, ndimage, signal
from scipy.spatial import distance
from traced_support import assert_refused, assert_same, spoiled

RNG = np.random.default_rng(1)
POINTS = RNG.normal(size=(8, 12))
DATA, GRID = RNG.normal(size=40), np.cumsum(RNG.uniform(0.1, 1, 12))
MODES, EDGES = ("full", "same", "valid"), ("reflect", "mirror", "nearest", "wrap", "constant")
PLACES = RNG.normal(size=(5, 3))
CUBIC, FITTED = np.poly1d([1, -2, 0, 3]), Chebyshev.fit(GRID, DATA[:12], 3)
METRICS = [
    "euclidean",
    "sqeuclidean",
    "cityblock",
    "chebyshev",
    "minkowski",
    "cosine",
    "correlation",
]


def pairs(x):
    return [
        (x, DATA[:2]),
        (x, DATA[:3]),
        (x, DATA[:4]),
        (x[:4], DATA),
        (DATA, x[:5]),
        (x, x[::-1]),
        (x[:1], x),
    ]


def table(x):
    return x.reshape(4, 3)


WITH_SPECIAL_VALUES = [
    lambda x: [np.convolve(a, b, mode) for a, b in pairs(x) for mode in MODES],
    lambda x: [np.correlate(a, b, mode) for a, b in pairs(x) for mode in MODES],
    lambda x: [signal.convolve(a, b, mode) for a, b in pairs(x) for mode in MODES],
    lambda x: [signal.correlate(a, b, mode) for a, b in pairs(x) for mode in MODES],
    lambda x: [np.convolve(x > 0, [1, 2]), np.convolve(x > 0, [True, True]), np.convolve(x[0], x)],
    lambda x: [signal.lfilter(x[:2], [2, x[2] / 2, 0.1], DATA), signal.lfilter([1, 2, 3], 2, x)],
    lambda x: signal.lfilter([0.3], [1, -0.7], table(x), axis=0, zi=x[None, :3]),
    lambda x: [*signal.lfilter(x[:3], 1, DATA, zi=[1, 2]), signal.lfilter(x[:2], 1, table(x), 0)],
    lambda x: [ndimage.gaussian_filter1d(x, s, mode=m, cval=2) for m in EDGES for s in (0.6, 7)],
    lambda x: ndimage.gaussian_filter1d(table(x), 1, 0, truncate=1.2),
    lambda x: [ndimage.uniform_filter1d(x, n, mode=m, origin=-1) for m in EDGES for n in (3, 4)],
    lambda x: [
        ndimage.gaussian_filter(table(x), (1, 0)),
        ndimage.uniform_filter(table(x), mode="wrap"),
    ],
    lambda x: [np.gradient(x, h, edge_order=k) for h in (0.5, GRID, np.arange(12)) for k in (1, 2)],
    lambda x: [*np.gradient(table(x)), *np.gradient(table(x), 2, GRID[:3]), np.gradient(x[:2])],
    lambda x: [integrate.trapezoid(x, GRID), integrate.trapezoid(table(x), dx=x[0], axis=0)],
    lambda x: [
        integrate.cumulative_trapezoid(x, GRID, initial=0),
        integrate.cumulative_trapezoid(table(x), axis=0),
    ],
    lambda x: [integrate.simpson(x[:n], x=t) for n in (2, 3, 4, 11, 12) for t in (None, GRID[:n])],
    lambda x: integrate.simpson(table(x), dx=0.3, axis=0),
    lambda x: [distance.cdist(table(x), PLACES, metric) for metric in METRICS],
    lambda x: [distance.pdist(table(x), metric) for metric in METRICS],
    lambda x: [
        distance.pdist(table(x), "minkowski", p=3, w=[1, 2, 3]),
        distance.pdist(table(x), "seuclidean", V=GRID[:3]),
    ],
    lambda x: distance.cdist(table(x), PLACES, "mahalanobis", VI=PLACES.T @ PLACES),
    *(lambda x, name=name: [getattr(distance, name)(x, GRID), 1] for name in METRICS),
    lambda x: [distance.squareform(x[:6]), distance.squareform(table(x)[:3], checks=False)],
    lambda x: distance.squareform(distance.squareform(x[:6]) + np.eye(4) * (x[7] == 0)),
    lambda x: [
        np.isclose(x, x[::-1], 1, 0.1),
        np.isclose(x, x),
        np.isclose(x, x, equal_nan=True),
        np.isclose(0, x, 1),
    ],
    lambda x: [
        np.allclose(x, 0, atol=2) + np.array_equal(x, x),
        np.array_equal(x, x, True),
        np.array_equal(x, [1]),
    ],
    lambda x: [
        math.isclose(x[0], x[1], rel_tol=1.1),
        math.isclose(x[0], x[0]),
        math.isclose(x[0], 0, abs_tol=x[2]),
    ],
    lambda x: [CUBIC(x), CUBIC(x[0]), np.poly1d([1, 2])(x), Polynomial([1, 2, 3])(x)],
]
ORDINARY = [
    lambda x: [
        f(DATA, x[:n], origin=1) for f in (ndimage.convolve1d, ndimage.correlate1d) for n in (3, 4)
    ],
    lambda x: [signal.fftconvolve(a, b, mode) for a, b in pairs(x) for mode in MODES],
    lambda x: [ndimage.gaussian_filter1d(x, 1.5, order=k) for k in (1, 2)],
    lambda x: [
        np.gradient(DATA[:12], x),
        np.gradient(x, x[0]),
        np.gradient(pd.Series(GRID) * x[0]),
    ],
    lambda x: [integrate.simpson(GRID, x=x), integrate.simpson(table(x), x=table(x) ** 2, axis=0)],
    lambda x: integrate.simpson(x, x=[0, 0, 1, 2, 2, 3, 4, 5, 6, 7, 7, 8]),
    lambda x: [
        np.logspace(x[0], x[1], 7),
        np.logspace(0, x[:2], 4, False, 2),
        np.logspace(0, 1, base=abs(x[0])),
    ],
    lambda x: [np.geomspace(x[0], x[1], 5), np.geomspace(1, abs(x[:2]), 4, endpoint=False)],
    lambda x: [np.poly1d(x[:4])(GRID), np.poly1d(x[:3], True)(x[4]), np.poly1d([x[0], 2])[1]],
    lambda x: [np.poly1d(x[:4]).deriv(2)(GRID), np.poly1d(x[:4]).integ(k=2)(1), np.poly(x[:3])],
    lambda x: [np.poly1d(np.polyfit(GRID, x, 2))(GRID), isinstance(CUBIC, np.poly1d)],
    lambda x: [
        Polynomial(x[:4])(GRID),
        Legendre(x[:4], [0, 9])(x),
        Chebyshev(x[:4], [0, 9]).deriv()(GRID),
    ],
    lambda x: [
        FITTED(x),
        FITTED.deriv()(x[0]),
        (FITTED * FITTED)(x),
        Legendre.basis(3)(x),
        Polynomial(np.ones(2))(x),
    ],
    lambda x: [
        val(at, c)
        for val in (
            chebval,
            legval,
            laguerre.lagval,
            hermite.hermval,
            hermite_e.hermeval,
            np.polynomial.polynomial.polyval,
        )
        for at, c in ((x, [2]), (x[0], [1, 2]), (GRID / 9, x[:5]), (x[:2], table(x)))
    ],
]


@pytest.mark.parametrize("func", WITH_SPECIAL_VALUES)
def test_with_special_values(func):
    assert_same(func, spoiled(POINTS, 0.0, np.nan, np.inf))


@pytest.mark.parametrize("func", ORDINARY)
def test_ordinary_values(func):
    assert_same(func, POINTS, rtol=1e-11)


def test_a_transform_spreads_nan():
    assert_same(lambda x: signal.fftconvolve(x, DATA), spoiled(POINTS, np.nan))


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (lambda x: ndimage.gaussian_filter1d(DATA, x[0]), "setting that depends on x"),
        (lambda x: ndimage.gaussian_filter1d(x, 1, output=x), "with output"),
        (lambda x: ndimage.uniform_filter1d(x.astype(int), 3), "other than doubles"),
        (lambda x: signal.convolve(table(x), PLACES), "other than vectors"),
        (lambda x: distance.pdist(table(x), "hamming"), "hamming"),
        (lambda x: np.poly1d(x).order, "order"),
        (lambda x: Polynomial(x).roots(), "than its values"),
    ],
)
def test_refusals(func, reason):
    assert_refused(func, 12, reason)
