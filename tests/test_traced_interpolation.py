"""np.interp and scipy.interpolate."""

import types

import numpy as np
import pytest
from scipy import interpolate as si
from scipy.interpolate import CubicSpline, interp1d
from traced_alike import ODD, assert_alike, assert_refused, program_of

RNG = np.random.default_rng(4)
KNOTS, MANY = np.array([-2.0, -1, 0, 0.5, 1, 2]), np.arange(-2, 2.1, 0.25)
Y, MANY_Y, WIDE = RNG.normal(size=6), RNG.normal(size=17), RNG.normal(size=(2, 6))
POINTS = np.arange(-2.5, 2.6, 0.125)
KINDS = ["linear", "nearest", "nearest-up", "previous", "next", "zero", "quadratic", "cubic"]


@pytest.mark.parametrize(
    "func",
    [
        lambda x: [np.interp(x, KNOTS, Y), np.interp(x[0], MANY, MANY_Y, left=7, right=x[1])],
        lambda x: [np.interp(x, [0, 0, 1, 1, 2, 2], Y), np.interp(x, [1], [2], 3, 4)],
        lambda x: np.interp(x, KNOTS, [1, np.inf, np.inf, -np.inf, 2, np.nan]),
        lambda x: [np.interp(POINTS, KNOTS, x), np.interp(x, KNOTS, x), np.interp(0.3, KNOTS, x)],
        lambda x: np.interp(x, KNOTS[:-1], Y[:-1], period=3.75),
        lambda x: np.interp(x[x > 0], MANY, MANY_Y).max(),
    ],
)
def test_interp_is_exact(func):
    assert_alike(func, rtol=1e-15)


def test_interp_on_knots_that_depend_on_x():
    assert_alike(
        lambda x: [np.interp(POINTS, np.sort(x), Y), np.interp(x, MANY + x[0], MANY_Y)], ()
    )
    assert_alike(lambda x: np.interp(0, x[:2], Y[:2]), (), has_no_value=lambda x: x[0] > x[1])


def test_interp_in_a_long_table_takes_few_steps():
    assert program_of(lambda x: np.interp(x[0], POINTS, POINTS**2)).steps < 20


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "settings",
    [{}, {"bounds_error": False, "fill_value": (7, 8)}, {"fill_value": "extrapolate"}],
)
def test_interp1d(kind, settings):
    held = interp1d(MANY[::-1], MANY_Y, kind, **settings)
    is_line = kind == "linear" and "extrapolate" in settings.values()
    odd = (np.nan,) if is_line else ODD  # versions of SciPy disagree on a line at infinity
    assert_alike(lambda x: [held(x[0]), interp1d(KNOTS, WIDE, kind, **settings)(x[1:3])], odd)
    assert_alike(lambda x: interp1d(KNOTS[::-1], x, kind, **settings)([x[0], 0.2, 1]), odd=())
    assert_alike(lambda x: interp1d(KNOTS, x, kind, **settings)(MANY), odd=())


CURVES = [
    CubicSpline(MANY, MANY_Y),
    CubicSpline(KNOTS, WIDE, axis=1, extrapolate=False),
    CubicSpline(KNOTS, [*Y[:-1], Y[0]], bc_type="periodic"),
    si.PchipInterpolator(KNOTS, Y),
    si.Akima1DInterpolator(MANY, MANY_Y),
    si.PPoly(WIDE[:, 1:], KNOTS),
    si.make_interp_spline(KNOTS, WIDE, axis=1),
    si.make_interp_spline(MANY, MANY_Y, k=1),
    si.BSpline(MANY, MANY_Y[:14], 2, extrapolate=False),
    si.UnivariateSpline(MANY, MANY_Y, s=2),
    *(si.InterpolatedUnivariateSpline(KNOTS, Y, ext=ext) for ext in (1, 2, 3)),
]


@pytest.mark.parametrize("curve", CURVES)
def test_curves_fitted_to_constants(curve):
    model = types.SimpleNamespace(curve=curve)
    assert_alike(lambda x: [model.curve(x[0]), curve(x[:4].reshape(2, 2)), curve(0.3) * x[0]])
    if getattr(curve, "ext", 0) != 3:
        assert_alike(lambda x: [curve(x[0], 1), curve.derivative()(x[1])])


@pytest.mark.parametrize(
    "func",
    [
        lambda x: [CubicSpline(KNOTS, Y)(x), si.UnivariateSpline(MANY, MANY_Y)(x)],
        lambda x: [si.splev(x, si.splrep(MANY, MANY_Y), der=d) for d in range(3)],
        lambda x: [si.splev(x, CURVES[7]), isinstance(CURVES[0], si.PPoly)],
        lambda x: si.PPoly.from_spline(CURVES[7]).antiderivative()(x) + CURVES[0].x[0],
        lambda x: interp1d(KNOTS, Y)(x[abs(x) < 2]).sum(),
        lambda x: interp1d(KNOTS + x[0], Y, bounds_error=False, fill_value=x[1])(POINTS),
        lambda x: [CubicSpline(KNOTS, x)(POINTS), CubicSpline(KNOTS, x, bc_type="natural")(x, 1)],
        lambda x: CubicSpline(KNOTS, x, bc_type=((1, x[0]), "clamped")).derivative(2)(MANY),
        lambda x: CubicSpline(KNOTS, [*x[:5], x[0]], bc_type="periodic")(x),
        lambda x: [
            CubicSpline(KNOTS[:3], x.reshape(2, 3), 1)(x),
            CubicSpline(KNOTS, x).integrate(0, 1),
        ],
        lambda x: CubicSpline(MANY, MANY_Y * x[0])(np.linspace(-2, 2, 99)),
        lambda x: [si.make_interp_spline(KNOTS, x)(x), si.BSpline(MANY[:9], x, 2)(POINTS)],
        lambda x: [si.PchipInterpolator(KNOTS, x)(POINTS), si.PchipInterpolator([0, 1], x[:2])(x)],
        lambda x: [si.splev(POINTS, si.splrep(KNOTS, x), 1), si.UnivariateSpline(KNOTS, x, s=0)(x)],
        lambda x: si.InterpolatedUnivariateSpline(KNOTS, x, k=2)(POINTS),
        lambda x: si.CubicHermiteSpline(KNOTS, x, Y)(POINTS),
    ],
)
def test_curves_made_in_the_function(func):
    assert_alike(func, odd=(), rtol=1e-11)


@pytest.mark.parametrize(
    "settings",
    [{}, {"bounds_error": False, "fill_value": 7}, {"bounds_error": False, "fill_value": None}],
)
def test_a_grid(settings):
    flat = si.RegularGridInterpolator((KNOTS[::-1], MANY), np.outer(Y, MANY_Y) + MANY, **settings)
    deep = si.RegularGridInterpolator(([-3, 3], KNOTS, MANY), RNG.random((2, 6, 17)), **settings)
    assert_alike(
        lambda x: [flat(x[:2]), flat((x[0], KNOTS)), deep([x[:3], [0, 1, x[1]]])], [np.nan]
    )


def test_a_spline_raises_for_values_that_are_not_finite():
    assert_alike(lambda x: [CubicSpline(KNOTS, x)(0.2), 1])


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (lambda x: np.interp(x, Y, Y), "not sorted"),
        (lambda x: CubicSpline(np.sort(x), Y)(0), "CubicSpline of scipy.interpolate"),
        (lambda x: si.UnivariateSpline(KNOTS, x)(0), "UnivariateSpline of scipy.interpolate"),
        (lambda x: CURVES[0].integrate(0, x[0]), "integrate of scipy.interpolate"),
        (lambda x: CubicSpline(KNOTS, x).roots(), "roots of scipy.interpolate"),
    ],
)
def test_refusals(func, reason):
    assert_refused(func, reason)
