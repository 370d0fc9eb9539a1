"""Traced programs give the values of scipy.special. Each tolerance includes SciPy's own error."""

import numpy as np
import pandas as pd
import pytest
import scipy.special as sc
from numpy.testing import assert_allclose, assert_array_equal
from test_traced_values import program_of

from fastswarm._objective.fallback import NotTraced
from fastswarm._objective.tracing.library import special
from fastswarm._objective.tracing.symbols import UFUNCS

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

RNG, COUNT = np.random.default_rng(1), 1500
EDGES = np.array([0, 0.5, 1, 1.5, 2, 3, 10, 745, np.inf])
EDGES = np.array([*EDGES, *-EDGES, np.nan])


def between(low, high):
    return RNG.uniform(low, high, COUNT)


def decades(low, high):
    return 10 ** between(low, high)


def grid(*axes):
    return tuple(axis.ravel() for axis in np.meshgrid(*axes))


def points_of(samples):
    """Of the samples, and of all combinations of the edges."""
    samples = [sample if isinstance(sample, tuple) else (sample,) for sample in samples]
    return np.vstack([np.column_stack(s) for s in (*samples, grid(*[EDGES] * len(samples[0])))])


def near_the_mean(a, b):
    return a, b, a / (a + b) + between(-6, 6) * np.sqrt(a * b / (a + b) ** 3)


def wave(x):
    """SciPy rounds the phase."""
    return 4e-15 + 4e-16 * np.sqrt(abs(x))


LINE = [between(-3, 3), between(-40, 40), between(-760, 760), decades(-300, 308), -decades(-9, 308)]
WAVES = [between(-8, 8), between(-100, 100), decades(-300, 0), decades(0, 12)]
SHARES = [between(-1, 2), decades(-307, 0), 1 - decades(-16, 0), decades(-16, 0) - 1]
PAIRS = [(between(-3, 12), between(-3, 12)), (decades(-9, 2.5), decades(-9, 2.5))]
WIDE_PAIRS = [*PAIRS, (decades(-300, 300), decades(-300, 300))]
SHAPES = decades(1, 5)
GAMMAS = [*PAIRS, (SHAPES, SHAPES + between(-4, 4) * SHAPES**0.5), (decades(2, 3), decades(2, 3))]
WHOLE_PAIRS = grid(np.arange(-5.0, 60), np.arange(-5.0, 60))

# The relative and the absolute tolerance, and the samples.
CASES = {
    "gammaln": (4e-15, 1e-15, LINE),
    "psi": (4e-15, lambda x: np.where(x < 0, 1e-14 / np.sin(np.pi * (x % 1)) ** 2, 0), LINE),
    "beta": (2e-12, 0, [*PAIRS, WHOLE_PAIRS]),
    "betaln": (1e-13, 2e-12, [*PAIRS, WHOLE_PAIRS]),
    "binom": (5e-12, 0, [PAIRS[0], (between(150, 300), between(-9, 150)), WHOLE_PAIRS]),
    "gammainc": (5e-12, 1e-300, GAMMAS),
    "gammaincc": (5e-12, 1e-300, GAMMAS),
    "betainc": (
        2e-12,
        lambda a, b, x: np.where(b < 0.01, 1e-14, 1e-250),
        [
            *[(*pair, between(0, 1)) for pair in PAIRS],
            near_the_mean(decades(0, 4), decades(0, 4)),
            (SHAPES, np.full(COUNT, 0.5), 1 - between(0, 9) / SHAPES),
        ],
    ),
    "erfcx": (1e-13, 0, LINE),
    "log_ndtr": (5e-13, 1e-307, LINE),
    "erfinv": (2e-15, 0, SHARES),
    "erfcinv": (2e-15, 0, SHARES),
    "ndtri": (2e-15, 0, SHARES),
    "dawsn": (3e-14, 0, LINE),
    "voigt_profile": (
        5e-13,
        1e-300,
        [
            (between(-9, 9), decades(-2, 1), decades(-3, 1)),
            (between(-40, 40), between(1, 2), decades(-200, 0)),
            (decades(-30, 30), decades(-30, 30), decades(-30, 30)),
        ],
    ),
    **dict.fromkeys(["j0", "j1", "y0", "y1"], (4e-15, wave, WAVES)),
    **dict.fromkeys(["i0", "i1", "i0e", "i1e", "k0", "k1", "k0e", "k1e"], (4e-15, 1e-307, LINE)),
    "kv": (
        1e-12,
        1e-300,
        [
            PAIRS[0],
            (between(0, 50), decades(-3, 3)),
            (between(0, 300), between(50, 690)),
            (decades(-9, 0), SHARES[1]),
        ],
    ),
    "exp1": (4e-15, 1e-307, LINE),
    "expi": (5e-14, lambda x: np.where(x > 0, 1e-15, 1e-307), LINE),
    "ellipk": (2e-15, 0, LINE + SHARES),
    "ellipkm1": (2e-15, 0, LINE),
    "ellipe": (1e-13, 0, LINE + SHARES),
    "entr": (2e-15, 0, LINE),
    "exprel": (2e-15, 0, LINE),
    "rel_entr": (4e-15, 0, WIDE_PAIRS),
    "kl_div": (4e-15, lambda x, y: 1e-15 * abs(x), WIDE_PAIRS),
    "huber": (0, 0, WIDE_PAIRS),
    "boxcox": (4e-13, 0, [*WIDE_PAIRS, (np.exp(between(7.09, 7.15)), np.full(COUNT, 100))]),
}


def assert_close(found, expected, rtol, atol, points):
    same = (found == expected) | (np.isnan(found) & np.isnan(expected))
    same |= np.isfinite(expected) & (abs(found - expected) <= rtol * abs(expected) + atol)
    assert np.column_stack([points, found, expected])[~same][:5].tolist() == []


def checked_values(program, points):
    """They must not depend on the other lanes."""
    found, order = program.evaluate(points), np.random.default_rng(2).permutation(len(points))
    assert_array_equal(program.evaluate(points[order]), found[order])
    assert_array_equal([program.evaluate(x[None])[0] for x in points[::29]], found[::29])
    return found


def test_every_rule_has_a_case():
    assert special.RULES.keys() == {*CASES, "jv"}


@pytest.mark.parametrize("name", CASES)
def test_ufuncs(name):
    (rtol, atol, samples), ufunc = CASES[name], getattr(sc, name)
    points = points_of(samples)
    if name == "voigt_profile":  # with widths of opposite signs it oscillates and overflows
        points = points[~(points[:, 1] * points[:, 2] < 0) | (abs(points) < 4).all(axis=1)]
    found = checked_values(program_of(lambda x: ufunc(*x), ufunc.nin), points)[:, 0]
    atol = atol(*points.T) if callable(atol) else atol
    assert_close(found, ufunc(*points.T), rtol, atol, points)


@pytest.mark.parametrize("name", CASES)
def test_any_numbers_give_a_result_soon(name):
    ufunc, sizes = getattr(sc, name), [5e-324, 1e-200, 0.3, 1e11, 1e11 + 1, 2.0**53, 1e200, 1.7e308]
    points = np.column_stack(grid(*[[*sizes, *np.negative(sizes)]] * ufunc.nin))
    checked_values(program_of(lambda x: ufunc(*x), ufunc.nin), points)


def test_incomplete_functions_of_huge_parameters():
    a, b, x = near_the_mean(decades(5, 15), decades(11, 15))
    points = np.column_stack([a, b, x, a + between(-4, 4) * a**0.5])[:300]
    func = lambda p: [sc.betainc(*p[:3]), sc.gammainc(p[0], p[3]), sc.gammaincc(p[0], p[3])]  # noqa: E731
    # One bit of x changes the results by as much.
    assert_allclose(program_of(func, 4).evaluate(points), np.transpose(func(points.T)), rtol=3e-7)


@pytest.mark.parametrize("order", [0, 1, -1, 2, 3.0, -7, 30, 200])
def test_bessel_functions_of_whole_order(order):
    points = points_of([*WAVES[:3], between(0, 3) * order])
    found = checked_values(program_of(lambda x: sc.jn(order, x[0]), 1), points)[:, 0]
    atol = np.where(abs(points[:, 0]) > abs(order), 3e-14, 1e-280)
    assert_close(found, sc.jv(order, points[:, 0]), 5e-13, atol, points)


def program_of_parts(func, dimension):
    return program_of(lambda x: [(z := func(*x)).real, z.imag], dimension)


def test_each_part_of_wofz():
    samples = [
        (between(-9, 9), between(0, 9)),
        (between(-27, 27), decades(-300, 0)),
        (decades(-300, 1), between(0, 9)),
        (decades(-3, 300), decades(-3, 300)),
        (between(-12, 12), between(-12, 0)),
    ]
    points = points_of(samples)
    found = checked_values(program_of_parts(lambda x, y: sc.wofz(complex(x, y)), 2), points)
    expected = sc.wofz(points.view(complex)[:, 0])
    atol = np.where(points[:, 1] < 0, np.nan_to_num(1e-13 * abs(expected), posinf=0), 1e-307)
    assert_close(found[:, 0], expected.real, 1e-12, atol, points)
    assert_close(found[:, 1], expected.imag, 1e-12, atol, points)


@pytest.mark.parametrize("branch", [0, -1, 1, -4])
def test_each_part_of_lambertw(branch):
    points = points_of([*LINE, between(-0.5, 0), -decades(-300, 0)])
    found = checked_values(program_of_parts(lambda x: sc.lambertw(x, branch), 1), points)
    expected = sc.lambertw(points[:, 0], branch)
    atol = np.nan_to_num(2e-14 * abs(expected), posinf=0)
    assert_close(found[:, 0], expected.real, 0, atol, points)
    assert_close(found[:, 1], expected.imag, 0, np.where(expected.imag == 0, 0, atol), points)


@pytest.mark.parametrize("branch", [0, -1])
def test_lambertw_near_its_branch_point(branch):
    x = -1 / np.e + np.concatenate([decades(-16, -1), -decades(-16, -1), [0]])
    found = program_of_parts(lambda x: sc.lambertw(x, branch), 1).evaluate(x[:, None])
    w = found.view(complex)[:, 0]
    assert_allclose(w * np.exp(w), x, rtol=2e-15)
    side = np.where(x > -1 / np.e, w.real + 1, w.imag)
    assert_array_equal(np.sign(side), -1 if branch else 1)


@pytest.mark.parametrize("keywords", [{"k": 0.5}, {"tol": 1e-3}, {"tol": 0}])
def test_what_lambertw_refuses(keywords):
    with pytest.raises(NotTraced, match="lambertw"):
        program_of_parts(lambda x: sc.lambertw(x, **keywords), 1)


def test_whole_results_are_whole():
    points = np.column_stack(grid(np.arange(38.0), np.arange(-1.0, 40)))
    func = lambda x: [sc.comb(*x), sc.j0(0 * x[0]), sc.i0(0 * x[0]), sc.erfcx(0 * x[0])]  # noqa: E731
    expected = [[sc.comb(int(n), int(k), exact=True), 1, 1, 1] for n, k in points]
    assert_array_equal(program_of(func, 2).evaluate(points), expected)


DATA = np.linspace(0.05, 0.95, 30)
FUNCTIONS = [
    np.i0, sc.factorial, sc.softplus, sc.log_softmax, sc.digamma,
    lambda x: [*np.i0([x[0], 1]), *sc.softplus([x[0], 1]), *sc.factorial((x[1], -1, 3))],
    lambda x: sc.log_softmax(x.reshape(2, 2), axis=1) + sc.log_softmax([x[0], -np.inf], 0),
    lambda x: [*sc.comb(x[0] + 5, [0, 2, 9]), sc.comb(N=7, k=x[1]), sc.factorial(int(3 * x[0]))],
    lambda x: sc.comb(np.round(3 * x)[:, None], np.arange(3), repetition=True),
    lambda x: sc.jv(np.arange(-3, 12), 9 * x[:, None]) + sc.jv([2], x[0]),
    lambda x: sc.voigt_profile(DATA - x[0], abs(x[1]), 0.1) + sc.voigt_profile(DATA, 0, x[2]),
    lambda x: sc.betainc(abs(x[0]), 2, DATA) + sc.gammainc(np.arange(30), x[1] ** 2),
    lambda x: sc.huber(1, x) + sc.boxcox(abs(x), 0) + sc.boxcox(2, x) + sc.rel_entr(0, abs(x)),
    lambda x: sc.boxcox(np.arange(1, 5, dtype=np.uint8), x) + sc.rel_entr(x**2, True),
    lambda x: x / sc.factorial(np.array([0.0, 1, 2, 5])) * sc.comb(np.ones(4) + 3, 2),
    lambda x: sc.huber([-1, 0, 1, 2], x) + sc.kl_div([0, 1, 2, 3], abs(x)),
    lambda x: (sc.j0(x[0] * pd.Series(DATA)) + sc.factorial(x[1] * pd.Series(DATA))).to_numpy(),
]  # fmt: skip


@pytest.mark.parametrize("func", FUNCTIONS)
def test_spellings(func):
    points = np.random.default_rng(3).normal(size=(43, 4))
    expected = [np.ravel(func(x)) for x in points]
    assert_allclose(program_of(func, 4).evaluate(points), expected, rtol=1e-12, atol=1e-14)


def test_rules_take_constants_too():
    assert UFUNCS["betaln"](2.0, 3.0) == sc.betaln(2, 3)
    assert_array_equal(UFUNCS["ndtri"](DATA), sc.ndtri(DATA))


@pytest.mark.parametrize(
    "func",
    [
        lambda x: sc.jv(0.5, x[0]),
        lambda x: sc.jv(x[0], 2.0),
        lambda x: sc.jv([1, 201], x[0]),
        lambda x: sc.comb(int(9 * x[0]), 2, exact=True),
        lambda x: sc.factorial(int(9 * x[0]), exact=True),
        lambda x: sc.factorial(x[0], extend="complex"),
        lambda x: sc.factorial(x > 0),
        lambda x: sc.struve(0, x[0]),
    ],
)
def test_refusals(func):
    with pytest.raises(NotTraced, match="no rule"):
        program_of(func, 1)
