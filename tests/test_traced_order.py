"""Sorting, searching, quantiles and the reductions that skip NaN."""

import bisect
import statistics

import numpy as np
import pytest
from scipy import stats
from traced_alike import ODD, assert_alike, assert_refused, program_of

SHORT, LONG = np.array([-2.0, 0, 0, 1, 2.5]), np.arange(-3, 3, 0.25)
METHODS = [
    "linear", "lower", "higher", "nearest", "midpoint", "inverted_cdf", "hazen", "weibull",
    "interpolated_inverted_cdf", "median_unbiased", "normal_unbiased",
]  # fmt: skip


def has_nan(x):
    return np.isnan(x).any()


def sorted_in_place(x):
    x[1:].sort()
    x.reshape(2, -1).sort(axis=0)
    return x


@pytest.mark.parametrize("size", [6, 42])
@pytest.mark.parametrize(
    "func",
    [
        lambda x: [np.sort(x), np.sort(x.reshape(3, -1), 0), np.sort(x.reshape(2, -1), None)],
        lambda x: [np.sort([x[0], 1, x[1]]), np.sort(x > 0), np.sort(x[:1])],
        lambda x: [np.argsort(x, kind="stable"), x.reshape(3, -1).argsort(0, stable=True)],
        lambda x: np.lexsort((x, x > 0)),
        lambda x: [x.argmin(), np.argmax(x), np.argmax(x > 0), np.argmin([x[0], 0, x[1]])],
        lambda x: [x.reshape(3, -1).argmax(0), np.argmin(x.reshape(3, -1), -1, keepdims=True)],
        lambda x: [np.partition(x, 2)[2], np.partition(x, -2)[-2:].sum()],
        lambda x: [
            np.searchsorted(t, x, side) for t in (SHORT, LONG) for side in ("left", "right")
        ],
        lambda x: [np.sort(x).searchsorted(SHORT), np.searchsorted(np.sort(x), x[0], "right")],
        lambda x: [np.digitize(x, t, r) for t in (SHORT, LONG[::-1]) for r in (False, True)],
        lambda x: [np.median(x), np.median(x[1:]), np.median([x[0], 1, x[1]]), np.median(x > 0)],
        lambda x: [np.median(x.reshape(3, -1), 0), np.median(x.reshape(3, -1), 1, keepdims=True)],
        lambda x: [np.percentile(x, [0, 5, 50, 100]), np.quantile(x.reshape(2, -1), [0.3, 1], 1)],
        lambda x: np.quantile(x, x[0] / 2),
        lambda x: np.bincount((x > 0) * 2 + (x > 1), minlength=5),
        lambda x: np.bincount(np.arange(len(x)) % 4, x),
        lambda x: [*np.histogram(x, SHORT[2:]), np.histogram(x, 4, (-2, 2), density=True)[0]],
        lambda x: [stats.rankdata(x, m) for m in ("average", "min", "max", "dense", "ordinal")],
        lambda x: [stats.spearmanr(x, x * x)[0], stats.spearmanr(x[:5], SHORT).statistic],
        sorted_in_place,
    ],
)
def test_order(func, size):
    assert_alike(func, size=size)


@pytest.mark.parametrize("method", METHODS)
def test_quantiles(method):
    shares = [0, 0.1, 0.25, 0.5, 2 / 3, 0.99, 1]
    assert_alike(lambda x: np.quantile(x, shares, method=method), odd=[np.nan])
    assert_alike(lambda x: np.nanquantile(x, shares, method=method), odd=[np.nan])


@pytest.mark.parametrize(
    "name", ["mean", "std", "var", "min", "max", "prod", "median", "argmin", "argmax", "cumsum"]
)
def test_skipping_nan(name):
    func = getattr(np, f"nan{name}")
    assert_alike(lambda x: [func(x), func(x.reshape(3, 2), axis=1), func([x[0], 1]), func(x > 0)])


def test_skipping_nan_with_settings():
    assert_alike(lambda x: [np.nanstd(x, ddof=3), np.nanmax(x.reshape(2, 3), 0, keepdims=True)])
    assert_alike(lambda x: np.nanpercentile(x.reshape(2, 3), [10, 60], axis=1))


@pytest.mark.parametrize(
    "func",
    [
        lambda x: [sorted(x), sorted(x.tolist(), reverse=True), sorted([*x, 1, 2.5])],
        lambda x: [sorted(x, key=abs), sorted(range(6), key=lambda k: x[k], reverse=True)],
        lambda x: sorted(zip(x > 0, x, range(6), strict=True)),
        lambda x: [1 / sorted(x.tolist())[2], (sorted(x.tolist())[0] > 0) + (float(x[0]) > 0)],
        lambda x: [statistics.median(x), statistics.median(v for v in x.tolist())],
        lambda x: [bisect.bisect(list(SHORT), v) + bisect.bisect_left(LONG, v) for v in x],
    ],
)
def test_pythons_order_has_no_value_with_nan(func):
    assert_alike(func, has_no_value=has_nan)


@pytest.mark.parametrize("name", ["mean", "fmean", "stdev", "pstdev", "variance", "pvariance"])
def test_statistics(name):
    func = getattr(statistics, name)
    assert_alike(lambda x: [func(x), func(x.tolist()), func(x[x > 0])], odd=())


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize(
    "table",
    [np.arange(30) / 10, np.repeat(LONG, 2), np.repeat(LONG, 3), LONG**3, np.logspace(-9, 9, 20)],
)
def test_a_search_is_exact_next_to_each_entry(table, side):
    near = [table, np.nextafter(table, 1e99), np.nextafter(table, -1e99), [*ODD, 1e308, -1e308]]
    values = np.concatenate(near)[:, None]
    program = program_of(lambda x: np.searchsorted(table, x, side), 1)
    assert np.array_equal(program.evaluate(values), np.searchsorted(table, values, side))


def test_a_search_in_an_unsorted_table_has_no_value():
    assert_alike(lambda x: np.searchsorted(x[:2], 0), odd=(), has_no_value=lambda x: x[0] > x[1])


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (lambda x: np.partition(x, 2)[0], "order that partition leaves"),
        (lambda x: np.partition(x, 2)[:2] @ x[:2], "order that partition leaves"),
        (lambda x: np.searchsorted([2, 1, 3], x), "not sorted"),
        (lambda x: np.quantile(x, 0.5, method="closest_observation"), "no rule"),
        (lambda x: np.median(x, overwrite_input=True), "overwrite_input"),
        (lambda x: np.bincount(x.astype(int)), "minlength"),
        (lambda x: np.histogram(x)[0], "bins that depend on x"),
        (lambda x: stats.spearmanr(x, x * x).pvalue, "p-value"),
    ],
)
def test_refusals(func, reason):
    assert_refused(func, reason)
