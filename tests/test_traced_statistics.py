"""Traced distributions and statistics give SciPy's results."""

import itertools
import types

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.stats import multivariate_normal, norm, pearsonr
from traced_support import assert_refused, assert_same, program_of, spoiled

from fastswarm._objective.tracing.library.counts import DISCRETE
from fastswarm._objective.tracing.library.densities import CONTINUOUS
from fastswarm._objective.tracing.library.distributions import _rule

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

RNG = np.random.default_rng(1)
POINTS, DATA = RNG.normal(size=(12, 6)), RNG.normal(size=30)
COUNTS, PAIRS = RNG.poisson(3, 30), RNG.normal(size=(20, 2))
VALUES = [-np.inf, -30, -2, -1, -0.5, 0, 1e-9, 0.25, 0.5, 1, 2, 3, 7, 30, np.inf, np.nan]
SHAPES = [-1, -0.5, 0, 0.25, 0.5, 1, 2, 3, 70, np.nan]
WITH_QUANTILES = "norm lognorm expon logistic uniform weibull_min gumbel_r"


def methods_of(name):
    methods = ["pmf", "logpmf"] if name in DISCRETE else ["pdf", "logpdf"]
    methods += [] if name in ("skewnorm", "vonmises", "rice", "betabinom") else ["cdf", "sf"]
    methods = [method for method in methods if (name, method) != ("fisk", "sf")]
    methods += [m for m in ("logcdf", "logsf") if _rule(getattr(stats, name), m)]
    return methods + ["ppf"] * (name in WITH_QUANTILES.split()) + ["isf"] * (name == "norm")


@pytest.mark.parametrize(
    ("name", "method"), [(name, m) for name in CONTINUOUS | DISCRETE for m in methods_of(name)]
)
def test_each_distribution_inside_outside_and_at_the_edges(name, method):
    dist, rng = getattr(stats, name), np.random.default_rng(2)
    places = [(0, 1), (1, 2), (0, 0), (0, -1), (0, np.nan), (np.nan, 1)]
    grid = itertools.product(VALUES, *[SHAPES] * dist.numargs, places)
    size = 900, max(dist.numargs, 2)
    shapes = np.where(rng.random(size) < 0.5, rng.random(size), rng.integers(1, 40, size))
    values = np.r_[rng.random(300), rng.normal(0, 3, 300), rng.integers(0, 30, 300)]
    inside = np.c_[values, shapes[:, : dist.numargs], np.zeros(900), rng.uniform(0.5, 2, 900)]
    points = np.vstack([[[*row[:-1], *row[-1]] for row in grid], inside])
    points = points[:, :-1] if name in DISCRETE else points
    if name == "t":  # SciPy's cdf is exactly 1/2 there, for one degree of freedom
        points = points[points[:, 0] != 1e-9]
    if name == "exponnorm":  # where versions of SciPy disagree
        points = points[points[:, 0] != -np.inf]
    if name == "pearson3" and "pdf" in method:  # the test of small skews has these
        points = points[~((points[:, 1] > 0) & (points[:, 1] < 0.05))]
    found = program_of(lambda x: getattr(dist, method)(*x), points.shape[1]).evaluate(points)[:, 0]
    expected = getattr(dist, method)(*points.T)
    if "log" in method:  # SciPy's special functions give 0 for most subnormal results
        found[(found < -708) & (found > -746) & (expected == -np.inf)] = -np.inf
    is_difference = f"{name}.{method}" in ("truncnorm.cdf", "exponnorm.cdf", "invgauss.sf")
    atol = 1e-13 if "log" in method else 1e-14 if is_difference else 1e-300
    assert_allclose(found, expected, rtol=1e-11, atol=atol)


@pytest.mark.parametrize("skew", [-1e-5, 1e-4, -1e-3, 0.01, 0.05])
def test_pearson3_with_small_skews(skew):
    """SciPy subtracts terms of this size, and keeps their rounding errors."""
    size = 4 / skew**2 * np.log(4 / skew**2) if abs(skew) > 1.6e-5 else 1
    points = [[z, skew] for z in DATA]
    assert_same(lambda x: stats.pearson3.logpdf(*x), points, atol=2e-15 * size)


def test_student_with_many_degrees_of_freedom():
    points = [[z, df] for z in (0, 2, 30) for df in (59, 61, 1e3, 9e4, 2e5, 1e8, 1e15, np.inf)]
    assert_same(lambda x: stats.t.logpdf(*x), points, rtol=1e-12)
    assert_same(lambda x: stats.t.sf(*x), points, rtol=1e-10, atol=0)


FROZEN, DENSITY = stats.gamma(2.5, scale=[[1], [2]]), stats.lognorm(s=0.5).logpdf
MODEL = types.SimpleNamespace(prior=norm(1, 2), joint=multivariate_normal([0, 1], [[2, 1], [1, 3]]))


def covariance(x):
    return [[x[0] + 1, x[1]], [x[1] / 2, x[2] + 1]]


CASES = [
    lambda x: [norm.pdf(x), norm.logpdf(DATA, x[0], x[1]), norm.cdf(x=DATA, scale=x[:, None])],
    lambda x: [norm(x[0], scale=x[1]).logpdf(pd.Series(DATA)), norm(1, 2).sf([x[0], 1])],
    lambda x: [norm.pdf(pd.Series(DATA) * x[0]), norm().pdf(x), norm.freeze(x[0]).cdf(1)],
    lambda x: [FROZEN.pdf(x), DENSITY(x), MODEL.prior.logpdf(x[0]), FROZEN.dist.pdf(x, a=2)],
    lambda x: x * MODEL.prior.std() + norm.ppf(0.9) + norm(np.ones(6)).mean() + stats.t.isf(0.1, 3),
    lambda x: x + norm.rvs(size=6, random_state=1) + isinstance(norm, stats.rv_continuous),
    lambda x: [stats.gamma.logpdf(abs(DATA), a=x[0]), stats.beta(2, b=x[0]).pdf(DATA)],
    lambda x: [
        stats.uniform.pdf(x, -1, 2),
        stats.t.logpdf(DATA, 4, x[0]),
        np.isnan(stats.gamma.pdf(x, -1)),
    ],
    lambda x: [
        stats.poisson.logpmf(COUNTS, mu=np.exp(x[0])),
        stats.poisson(x[0], loc=1).pmf(COUNTS),
    ],
    lambda x: [stats.binom.pmf(k=COUNTS, n=5, p=x[0]), stats.bernoulli.logpmf(DATA > 0, x[0])],
    lambda x: [stats.genextreme.logpdf(x, 0), stats.truncnorm.pdf(DATA, 0, np.inf, x[0], 2)],
    lambda x: multivariate_normal.logpdf(PAIRS, x[:2], covariance(x)),
    lambda x: [multivariate_normal(x[:2], covariance(x)).pdf([1, 2]), 1],
    lambda x: [MODEL.joint.pdf(x[:2]), MODEL.joint.logpdf(x.reshape(3, 1, 2)), MODEL.joint.mean],
    lambda x: [multivariate_normal.pdf(DATA, x[0], x[1]), multivariate_normal.pdf(x)],
    lambda x: [
        multivariate_normal.logpdf(PAIRS, cov=x[:2] * np.eye(2)),
        multivariate_normal.pdf(PAIRS, x[:2], x[2:4]),
    ],
    lambda x: multivariate_normal.logpdf([x[:3], x[3:]], cov=np.cov(x.reshape(3, 2)) + np.eye(3)),
    lambda x: multivariate_normal.pdf([x[:2], x[2:4]], None, np.outer(x[:2], x[:2]), True),
]


@pytest.mark.parametrize("func", CASES)
def test_ways_to_call_a_distribution(func):
    assert_same(func, np.vstack([POINTS, np.full(6, 0.5), np.zeros(6)]), rtol=1e-11)


def test_a_frozen_distribution_in_args():
    assert_same(lambda x, prior, kind: prior.pdf(x) + kind.pdf(x), POINTS, (norm(1), stats.cauchy))


def regression(x):
    fit = stats.linregress(x, DATA[:6])
    return [*fit, fit.slope, fit.intercept_stderr, *stats.linregress(DATA[:6], x, "less")]


STATISTICS = [
    lambda x: [
        *pearsonr(x, DATA[:6]),
        pearsonr(list(x), x**2).statistic,
        pearsonr(x[:2], [1, 2])[0],
    ],
    lambda x: [
        *pearsonr(x.reshape(2, 3), DATA[None, :3], axis=1, alternative="greater"),
        *pearsonr(x[:2], [1, 2]),
    ],
    regression,
    lambda x: [
        np.corrcoef(x, DATA[:6]),
        np.corrcoef(x),
        np.corrcoef(x.reshape(3, 2), rowvar=False),
    ],
    lambda x: [
        np.cov(x),
        np.cov(x, pd.Series(DATA[:6]), bias=True),
        np.cov(x.reshape(2, 3), ddof=2),
    ],
    lambda x: np.cov(PAIRS[:6].T, x, fweights=[1, 2, 0, 1, 1, 3], aweights=x + 1.2),
    lambda x: [
        stats.zscore(x),
        stats.zscore(x.reshape(2, 3), 1, ddof=1),
        stats.zscore(x.reshape(2, 3), None),
    ],
    lambda x: [
        stats.skew(x),
        stats.skew(x, bias=False),
        stats.skew(x.reshape(2, 3), 1, keepdims=True),
    ],
    lambda x: [
        stats.kurtosis(x),
        stats.kurtosis(x, None, False, False),
        stats.kurtosis(x.reshape(3, 2)),
    ],
    lambda x: [stats.skew(x, nan_policy="raise"), 1],
    lambda x: [
        stats.entropy(x),
        stats.entropy(abs(x), base=2),
        stats.entropy(abs(x).reshape(2, 3), axis=1),
    ],
    lambda x: [
        stats.entropy(x, COUNTS[:6]),
        stats.entropy([0, 1, 2, 0, 1, 1], abs(x)),
        stats.entropy(x, x**2),
    ],
    lambda x: [
        stats.gmean(x),
        stats.gmean(abs(x), weights=COUNTS[:6]),
        stats.gmean(x.reshape(2, 3), 1),
    ],
]


@pytest.mark.parametrize("func", STATISTICS)
def test_statistics(func):
    points = np.vstack([abs(POINTS[:2]), POINTS, np.full(6, 0.5), np.zeros(6)])
    assert_same(func, spoiled(points, 0.0, np.nan), rtol=1e-11)


def test_a_p_value_that_is_not_used_costs_nothing():
    assert program_of(lambda x: pearsonr(x, DATA[:6])[0], 6).elements < 100


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (lambda x: x + norm.rvs(), "random numbers"),
        (lambda x: x + MODEL.prior.rvs(6), "random numbers"),
        (lambda x: x + norm(0, 1).rvs(), "random numbers"),
        (lambda x: norm(x[0]).entropy(), "entropy"),
        (lambda x: norm.fit(x), "fit"),
        (lambda x: stats.skewnorm.cdf(x, 1), "cdf"),
        (lambda x: stats.vonmises_line.pdf(x, 1), "pdf"),
        (
            lambda x: multivariate_normal(cov=stats.Covariance.from_diagonal([1])).pdf(x),
            "Covariance",
        ),
        (lambda x: MODEL.joint.cdf(x[:2]), "cdf"),
        (lambda x: stats.skew(x, nan_policy="omit"), "omit"),
        (lambda x: pearsonr(x, x, method=1), "method"),
        (lambda x: pearsonr(x, x).confidence_interval(), "confidence_interval"),
    ],
)
def test_refusals(func, reason):
    assert_refused(func, 6, reason)
