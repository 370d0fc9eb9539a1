"""Where Python, NumPy and pandas mean more than the arithmetic that they seem to."""

import math
import weakref

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
from numpy.testing import assert_array_equal
from scipy import stats
from traced_support import assert_refused, assert_same, program_of

import fastswarm as fs
from fastswarm._objective.tracing.symbols import FUNCTIONS
from fastswarm._objective.tracing.tracer import traced
from fastswarm._problem.bounds import domain_of

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")

RNG = np.random.default_rng(1)
POINTS = np.vstack([RNG.normal(size=(20, 3)), RNG.integers(-1, 3, (10, 3))])
SQUARE, TIMES = RNG.normal(size=(3, 3)), np.linspace(0, 2, 9)
MATRIX = SQUARE.view(np.matrix)
SERIES, WITH_NA = pd.Series(RNG.normal(size=12)), pd.Series([1, None], dtype="Float64")
WITH_GAP = SERIES.where(SERIES.index != 4)


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (lambda x: len([0] * int(99 * x[0])), "or a count"),
        (lambda x: sum(int(x[0]) * x[x > 0].tolist()), "depends on x"),
        (lambda x: x[0] * [1, 2], "TypeError"),
        (lambda x: [1, 2] * float(x[0]), "TypeError"),
        (lambda x: float(x[0]) + [1, 2], "TypeError"),  # noqa: RUF005
        (lambda x: float(x[0]) < (1, 2), "TypeError"),
        (lambda x: (x[0] < WITH_NA).mean(), "pd.NA"),
        (lambda x: (~WITH_NA.gt(x[0])).sum(), "pd.NA"),
        (lambda x: (x[0] != WITH_NA).sum(), "pd.NA"),
        (lambda x: (x[0] < WITH_NA.array).mean(), "pd.NA"),
        (lambda x: WITH_NA.dot(x[:2]), "pd.NA"),
        (lambda x: int(x[0]) % (2**61 - 1), "more digits than a float"),
        (lambda x: np.polyval(x, np.matrix(x[0] * SQUARE)), "polyval on a matrix"),
        (lambda x: np.ma.masked_invalid(x).sum(), "np.ma.masked_invalid"),
        (lambda x: np.ma.log(x).sum(), "np.ma.log"),
        (lambda x: np.ma.sum(x), "np.ma.sum"),
        (lambda x: np.ma.masked_array(x, [0, 1, 0]).sum(), "np.ma.MaskedArray"),
        (lambda x: SERIES.rolling(int(99 * x[0])).mean().sum(), "or a count"),
        (lambda x: WITH_GAP.ewm(alpha=x[0], adjust=False).mean().sum(), ".ewm"),
        (lambda x: stats.burr.pdf(1, x[0], 2), "burr.pdf"),
        (lambda x: stats.rice(x[0]).cdf(1), "rice.cdf"),
        (lambda x: len(sorted(zip(x, "abc", strict=True))[0][1]), "is not a number"),
    ],
)
def test_refusals(func, reason):
    assert_refused(func, 3, reason)


@pytest.mark.parametrize(
    "func",
    [
        lambda p: len([0] * p["n"]) + sum(p["n"] * (1, 2)) + len("ab" * 2 ** p["n"]),
        lambda p: SERIES.rolling(p["n"]).mean().sum(),
    ],
)
def test_each_option_of_a_count_is_tried(func):
    program = traced(func, (), domain_of({"n": fs.Integer(1, 4)}), 10**6, False).program
    found = program.evaluate(np.arange(1.0, 5)[:, None])[:, 0]
    assert found == pytest.approx([func({"n": n}) for n in range(1, 5)], rel=1e-12)


def risk(x):
    w = np.matrix(x)
    shares = np.multiply(SQUARE * w.T, w.T) / np.sqrt(abs((w * SQUARE * w.T)[0, 0]) + 1)
    return sum(np.square(shares - np.asmatrix(np.multiply(x[0], [1, 2, 3])).T))[0, 0]


def written(x):
    m = np.matrix(np.zeros((3, 3)))
    m[0, 1], m[:, 2] = x[0], np.matrix(x).T
    m += MATRIX
    m *= m
    return m, m.A1


def steps(t, x):
    if t < x[0]:
        return 0
    if t < x[2]:
        return t * x[1] + 0.5
    return 2


def whole(x):
    return MATRIX + np.diag(x)


def residual(x):
    a = np.c_[np.ones(9), np.maximum(TIMES - x[0], 0)]
    _, found, _, _ = scipy.linalg.lstsq(a, TIMES**2, cond=1e-9)
    return -1.0 if isinstance(found, np.ndarray) and found.size == 0 else found * 2


def window(x):
    y = np.real((SERIES.to_numpy() + 1j) * x[0])
    return np.min(y[np.argmax(y) : np.argmax(y) + 3]), y[np.argmin(y)]


@np.vectorize
def ramp(t, start, slope):
    if t < start:
        return 0
    return t * slope


def with_words(x):
    rows = sorted(zip(x, [3, 1, 2], "abc", strict=True), key=lambda row: -row[0])
    return [a * b for a, b, _ in rows]


@pytest.mark.parametrize(
    "func",
    [
        lambda x: [float(x[0]) == [1, 2], float(x[0]) != (1,), x[0] + [1, 2], x[0] == [1, 2]],
        lambda x: [np.linspace(x[0], 3, n, end) for n in range(4) for end in (True, False)],
        lambda x: [*np.linspace(x, [1, 2, 3], 3, retstep=True), np.linspace(x, 1, 1)],
        lambda x: np.linspace(np.argmax(x), 3, 4, endpoint=False, retstep=True),
        lambda x: np.vectorize(lambda t: 0 if t < x[0] else t * x[1])(TIMES),
        lambda x: np.vectorize(lambda t: 0.0 if t < x[0] else t * x[1])(TIMES),
        lambda x: np.vectorize(lambda t: 0 if t < x[0] else t * x[1], [float])(TIMES),
        lambda x: np.vectorize(lambda t: t * x[1], otypes=[int])(TIMES),
        lambda x: np.vectorize(lambda t: t * x[1] if t else 1)(TIMES),
        lambda x: np.vectorize(lambda t: t > x[0] if x[2] > t else 1 - max(0, t - x[1]))(TIMES),
        lambda x: np.vectorize(lambda t, a: (max(0, t - a) * 1.5, min(1, a + t)))(
            TIMES[:, None], x
        ),
        lambda x: np.vectorize(lambda t, a: math.exp(t) * a[0], excluded=["a"])(x[1], a=x),
        lambda x: ramp(TIMES, x[0], slope=x[1]),
        window,
        risk,
        written,
        lambda x: np.vectorize(steps, excluded=[1])(TIMES, x),
        lambda x: [whole(x) * whole(x), whole(x) ** 2, whole(x).I, x * MATRIX, x[0] * MATRIX * 2],
        lambda x: [whole(x)[0], whole(x)[:, 1], whole(x)[1, 2], whole(x).A * x, whole(x).T.A1],
        lambda x: [whole(x).sum(0), np.mean(whole(x), 1), np.trace(whole(x))],
        lambda x: [np.exp(whole(x)) * SQUARE, np.linalg.inv(whole(x)) * SQUARE, whole(x).ravel()],
        lambda x: [SQUARE.dot(whole(x)) * SQUARE, np.kron(whole(x), [[2]]) * whole(x).max(1)],
        lambda x: [np.vstack([np.matrix(x), x]) * MATRIX, np.asarray(whole(x)) * SQUARE],
        lambda x: [np.asanyarray(whole(x)) * SQUARE, isinstance(whole(x), np.matrix), *whole(x)],
        lambda x: (whole(x) if x[0] > 0 else -whole(x)) * SQUARE,
        lambda x: [np.fromiter((v * 2 for v in x), float), np.fromiter(x * 3, int, 2)],
        lambda x: [(a := np.outer(x, x))[np.diag_indices_from(a)], a[np.triu_indices_from(a, 1)]],
        residual,
        lambda x: [SERIES.ewm(alpha=x[0]).mean(), (SERIES * x[1]).ewm(com=x[0]).mean()],
        lambda x: [SERIES.ewm(span=x[0], adjust=False).mean(), WITH_GAP.ewm(halflife=x[0]).mean()],
        with_words,
        lambda x: [row[2] for row in sorted(zip(x > 0, "cab", x, strict=True))],
        lambda x: sorted([[v, {"a": k}] for k, v in enumerate(x)], key=lambda r: r[0])[1][1]["a"],
        lambda x: [min(range(3), key=lambda k: x[k]), max(x, key=abs), max(x, default=0)],
        lambda x: [max(np.outer(x, x), key=sum), *min((x[0], 1), (x[1], 2), key=lambda p: p[0])],
        lambda x: len(max(["a", "bb", "ccc"], key=lambda word: x[len(word) - 1])),
    ],
)
def test_as_in_python(func):
    assert_same(func, POINTS, rtol=1e-10)


def test_a_key_needs_no_path_for_each_comparison():
    points = np.where(RNG.random((60, 40)) < 0.2, np.nan, RNG.integers(0, 9, (60, 40)))
    assert_same(lambda x: [f(range(40), key=lambda k: x[k]) for f in (min, max)], points)


def test_many_rows_are_sorted_in_few_steps():
    def best(x):
        rows = [(v, k) for k, v in enumerate(np.sin(np.arange(700) * x[0]))]
        return sum(k * rank for rank, (_, k) in enumerate(sorted(rows, key=lambda row: row[0])))

    assert_same(best, POINTS[:5])


def test_the_methods_of_a_list():
    def use(x, method):
        items = [*x, 1.0]
        found = [method(list.index)(items, max(items)), method(list.count)(items, x[0])]
        found.append(method(list.index)(items, 1, 1))
        method(list.remove)(items, max(items))
        found += items
        method(list.sort)(items, key=abs, reverse=True)
        return found + items

    expected = [use(x, lambda method: method) for x in POINTS]
    # By weak references, since the tracer would copy the rules as if they were the function's.
    methods = (list.index, list.count, list.remove, list.sort)
    rules = {method: weakref.ref(FUNCTIONS[method]) for method in methods}
    program = program_of(lambda x: use(x, lambda method: rules[method]()), 3)
    assert_array_equal(program.evaluate(POINTS), expected)


@pytest.mark.parametrize("digits", [-22, -3, -1, 0, 1, 2, 5, 15, 22])
def test_round_of_pythons_floats(digits):
    ties = (np.rint(RNG.normal(size=3000) * 10.0 ** RNG.uniform(0, 17, 3000)) + 0.5) / 10.0**digits
    odd = [1.115, 2.675, 0.5, -0.005, -0.0, 5e-324, 1e308, np.inf, np.nan]
    values = np.r_[ties, np.nextafter(ties, 0), np.nextafter(ties, np.inf), odd]
    found = program_of(lambda x: round(float(x[0]), digits), 1).evaluate(values[:, None])[:, 0]
    expected = np.array([round(value, digits) for value in values.tolist()])
    assert_array_equal(found, expected)
    assert_array_equal(np.signbit(found[:-1]), np.signbit(expected[:-1]))


@pytest.mark.parametrize(
    "func",
    [
        lambda x: (int(x[0]) ** 10 + 1) % 7,
        lambda x: divmod(int(x[0]) ** 10, 7)[0],
        lambda x: 3 ** int(x[0]) % 7,
        lambda x: np.sum(x.astype(int) ** 10 % 7),
    ],
)
def test_whole_numbers_that_have_lost_digits_give_no_value(func):
    points = np.array([*range(1, 34), 41, 77], float)[:, None]
    expected = [*map(func, points[:-2]), np.nan, np.nan]
    assert_array_equal(program_of(func, 1).evaluate(points)[:, 0], expected)
