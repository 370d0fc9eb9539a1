"""Traced complex numbers have the values of NumPy, Python and cmath, on the branch cuts too."""

import cmath
import math
import operator
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.fft
import scipy.fftpack
import scipy.linalg
import scipy.special
from numpy.testing import assert_allclose

import fastswarm as fs
from fastswarm._objective.fallback import NotTraced
from fastswarm._objective.tracing.python_numbers import chosen
from fastswarm._objective.tracing.tracer import traced
from fastswarm._problem.bounds import domain_of

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

RNG = np.random.default_rng(1)
EDGES = [0.0, 1e-300, 1e-170, 1e-17, 0.5, 1, 2, 30, 400, 710, 1e10, 1e170, 1.5e308, np.inf]
EDGES = np.array([*EDGES, *np.negative(EDGES), np.nan])
GRID = np.dstack(np.meshgrid(EDGES, EDGES)).reshape(-1, 2)
POINTS = np.vstack(
    [
        GRID,
        RNG.uniform(-3, 3, (500, 2)),
        RNG.normal(size=(500, 2)) * 10 ** RNG.uniform(-20, 20, (500, 2)),
        RNG.normal(size=(500, 2)) * 10 ** RNG.uniform(-300, 300, (500, 2)),
        RNG.choice([-1, 0, 1], (500, 2)) + RNG.normal(size=(500, 2)) * 1e-9,
    ]
)
FEW = np.array([0.0, -0.0, 1, -1, 0.3, -2.5, 1e200, np.inf, np.nan])
TWO_POINTS = np.vstack(
    [np.stack(np.meshgrid(*[FEW] * 4), -1).reshape(-1, 4), RNG.uniform(-3, 3, (500, 4))]
)
W = np.geomspace(0.1, 100, 40)
DATA = RNG.normal(size=40) + 1j * RNG.normal(size=40)
MATRIX = RNG.normal(size=(40, 40)) + 1j * RNG.normal(size=(40, 40))
FRAME = pd.DataFrame({"w": W, "z": DATA})


def program_of(func, dimension):
    return traced(func, (), domain_of([(0, 1)] * dimension), 10**6, False).program


def in_parts(func):
    def parts(x):
        z = np.ravel(func(x))
        return np.concatenate([z.real, np.imag(z)])

    return parts


def in_python(func, x, width):
    try:
        return func(x)
    except (ArithmeticError, ValueError):
        return np.full(width, np.nan)


def assert_same(func, points, rtol=4e-15, signs=True, of_largest=False):
    """The error is relative to the size of each complex number, or to that of the largest."""
    parts = in_parts(func)
    found = program_of(parts, points.shape[1]).evaluate(points)
    expected = np.array([in_python(parts, x, found.shape[1]) for x in points], float)
    finite = np.where(np.isfinite(expected), abs(expected), 0)
    size = (
        finite.max(1, keepdims=True)
        if of_largest
        else np.tile(np.maximum(*np.hsplit(finite, 2)), 2)
    )
    is_right = (abs(found - expected) <= rtol * size + 1e-307) | (found == expected)
    is_right |= np.isnan(found) & np.isnan(expected)
    # Beside a part that is NaN or comes from no number, C leaves the signs open.
    is_open = ~np.isfinite(points).all(1, keepdims=True) | np.isnan(expected).any(1, keepdims=True)
    is_right |= np.isnan(expected).any(1, keepdims=True) & (abs(found) == abs(expected))
    if signs:
        is_right &= is_open | (expected != 0) | (np.signbit(found) == np.signbit(expected))
    wrong = np.flatnonzero(~is_right.all(1))
    assert not len(wrong), (len(wrong), [(points[k], found[k], expected[k]) for k in wrong[:4]])


def number(x, k=0):
    return np.complex128(complex(x[k], x[k + 1]))


ELEMENTARY = "exp log log10 sqrt sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh"
OTHERS = "log2 expm1 reciprocal negative positive conj abs angle sign rint isnan isinf"


@pytest.mark.parametrize("name", [*ELEMENTARY.split(), *OTHERS.split(), "isfinite", "iscomplex"])
def test_functions_of_numpy_over_the_whole_plane(name):
    assert_same(lambda x: getattr(np, name)(number(x)), POINTS)


@pytest.mark.parametrize("name", [*ELEMENTARY.split(), "phase", "polar", "isnan", "isfinite"])
def test_cmath_over_the_whole_plane(name):
    points = POINTS
    if name == "phase":  # which raises in some versions if it underflows
        points = points[~(abs(points[:, 1] / points[:, 0]) < 1e-307) | (points[:, 1] == 0)]
    assert_same(lambda x: getattr(cmath, name)(complex(x[0], x[1])), points)


def test_cmath_of_two_arguments():
    assert_same(lambda x: cmath.rect(x[0], x[1]), POINTS)
    assert_same(lambda x: cmath.log(complex(x[0], x[1]), 3), POINTS, signs=False)
    assert_same(lambda x: cmath.sqrt(x[0]), POINTS)


KINDS = {
    "numpy": number,
    "python": lambda x, k: complex(x[k], x[k + 1]),
    "numpy real": lambda x, k: x[k],
    "python real": lambda x, k: float(x[k]),
    "imaginary constant": lambda x, k: -2j,
    "real constant": lambda x, k: np.complex128(-3),
}


@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv", "eq", "ne"])
@pytest.mark.parametrize("kind", KINDS)
def test_arithmetic_keeps_zeros_infinities_and_exceptions(name, kind):
    operate, other, points = getattr(operator, name), KINDS[kind], TWO_POINTS[::7]
    if sys.version_info >= (3, 14):  # which recovers infinities from a NaN in both parts
        points = points[(abs(points) < 1e100).all(1)]
    for own in (number, KINDS["python"], KINDS["numpy real"], KINDS["python real"]):
        assert_same(lambda x, own=own: operate(own(x, 0), other(x, 2)), points, rtol=3e-16)
        assert_same(lambda x, own=own: operate(other(x, 2), own(x, 0)), points, rtol=3e-16)


@pytest.mark.parametrize("exponent", [0, 1, 2, 3, 4, 7, -1, -2, 2.0, 0.5, -0.8, 1j, 0.5 - 2j, 150])
def test_constant_powers(exponent):
    points = np.vstack([GRID[(abs(GRID) <= 30).all(1)], RNG.uniform(-3, 3, (200, 2))])
    points = points[~((abs(points) < 1e-100) & (points != 0)).any(1)]
    assert_same(lambda x: number(x) ** exponent, points, rtol=2e-13)
    assert_same(lambda x: np.array([number(x)]) ** exponent, points, rtol=2e-13)
    assert_same(lambda x: complex(x[0], x[1]) ** exponent, points, rtol=2e-13)


@pytest.mark.parametrize("kind", ["numpy", "python"])
def test_powers_whose_exponent_depends_on_x(kind):
    points = TWO_POINTS[(abs(TWO_POINTS) < 10).all(1)]
    assert_same(lambda x: KINDS[kind](x, 0) ** KINDS[kind](x, 2), points, 1e-14, signs=False)
    assert_same(lambda x: KINDS[kind](x, 0) ** x[2], points, 1e-14, signs=False)


def test_python_raises_where_it_overflows():
    points = np.array([[1e200, 1.0], [1.5e308, 1.5e308], [1.0, 2.0]])
    assert_same(lambda x: [complex(x[0], x[1]) ** 2, 1], points[::2])
    assert_same(lambda x: [complex(x[0], x[1]) ** 2.5, 1], points[::2])
    assert_same(lambda x: [abs(complex(x[0], x[1])), 1], points)


def test_a_choice_between_pythons_and_numpys_raises_only_where_it_is_pythons():
    def choose(*args):
        return chosen(*args)

    choose.__module__ = "builtins"  # so that it is called as it is, and gets no twin

    def func(x):
        z = choose(x[2] > 0, complex(x[0], x[1]), number(x))
        return [1 / z, -z.conjugate() * 2, abs(z), z.imag, choose(x[3] > 0, 1j, 2.0)]

    assert_same(func, TWO_POINTS[(abs(TWO_POINTS) < 10).all(1)])


def spectrum(x):
    return x[0] + x[1] / (1 + (1j * W * x[2]) ** x[3])


def layers(x):
    total = np.eye(2, dtype=complex)
    for n, d in ((x[0] + 0.1j, x[1]), (complex(x[2], -0.2), x[3])):
        c, s = np.cos(n * d), cmath.sin(n * d)
        total = total @ np.array([[c, 1j * s / n], [1j * n * s, c]])
    return total


def stacked(x):
    series = np.tile(np.identity(2, dtype=complex), (40, 1, 1))
    shunt = np.zeros((40, 2, 2), np.complex128)
    series[:, 0, 1] = 1j * W * x[0]
    shunt[:, 0, 0] = shunt[:, 1, 1] = 1
    shunt[:, 1, 0] += spectrum(x)
    return series @ shunt @ layers(x)


def written(x):
    z = np.zeros_like(W, dtype=complex)
    real, tail = z.real, z[20:]
    z.imag += 2
    z += spectrum(x)
    z.real[z.imag > 1.9] = 0.5
    tail *= 1j
    z.imag[::2] = x[0]
    z.real[3] += x[1]
    z[5], z[6] = x[2], 2j
    z.imag *= 2
    other = np.ones_like(z)
    other.real = real
    np.multiply(other, z, out=other)
    z[z.real > 1] = 3j
    return [z, other, np.full_like(z, x[0] * 1j), np.full(40, 1j * x[1])]


def types(x):
    found = [
        (isinstance(z, complex), isinstance(z, np.generic), type(z) is complex, np.iscomplexobj(z))
        for z in (x[0], 1j * x[0], x[0] * 1j, float(x[0]) * 1j, x * 1j, (x * 1j)[0].item())
    ]
    return x[0] * np.array(found)


def cast(x):
    real = np.zeros(41)
    real[:40], real[40] = spectrum(x), float(spectrum(x)[0])
    return np.append(real, spectrum(x).astype(float))


PROGRAMS = [
    spectrum,
    layers,
    stacked,
    written,
    types,
    cast,
    lambda x: np.tanh(np.sqrt(1j * W * x[0])) / np.sqrt(1j * W * x[1]) - DATA,
    lambda x: [np.sqrt(x - 1 + 0j), np.sqrt(-(x + 0j)), np.sqrt(-x, dtype=complex), (-x).conj()],
    lambda x: [np.emath.sqrt(x - 1), np.log((x - 1).astype(complex)), np.complex128(x), x.imag],
    lambda x: [np.sqrt(-2 * (x + 0j)), np.sqrt((x + 0j) / -2), np.sqrt(np.conj(-x + 0j))],
    lambda x: [
        complex(x[0]),
        complex(imag=x[1]),
        complex(1j * x[0], x[1] + 2j),
        np.cdouble(*x[:2]),
    ],
    lambda x: [np.emath.arcsin(x + 0j), np.emath.log(x * 1j), np.nan_to_num(x * 1j)],
    lambda x: (x[0] + 1j * x[1]) ** np.arange(-3, 9),
    lambda x: [2 ** (1j * x), np.exp2(1j * x), np.sinc(x + 1j), np.round(x * (1 + 2j), 1)],
    lambda x: [np.angle(spectrum(x), deg=True), np.unwrap(np.angle(np.exp(1j * x[0] * W)))],
    lambda x: [f(spectrum(x)) for f in (np.sum, np.mean, np.prod, np.var, np.std, np.nansum, sum)],
    lambda x: [f(spectrum(x)) for f in (np.any, np.all, np.count_nonzero, math.prod)],
    lambda x: [np.cumsum(spectrum(x)), np.diff(spectrum(x), prepend=0), np.cumprod(DATA * x[0])],
    lambda x: [stacked(x).prod(1), stacked(x).sum(-1), stacked(x).cumprod(2)[:, 1]],
    lambda x: [np.linalg.norm(spectrum(x), order) for order in (None, 1, 2, 3, np.inf)],
    lambda x: [scipy.linalg.norm(layers(x)), np.trace(layers(x)), np.trapezoid(spectrum(x), W)],
    lambda x: [np.polyval(x, 1j * W), np.polyval([1j, x[0], 2], W), np.polyval(x * 1j, DATA)],
    lambda x: [MATRIX @ spectrum(x), spectrum(x) @ MATRIX.real, MATRIX.dot(W * x[0])],
    lambda x: [f(spectrum(x), DATA) for f in (np.vdot, np.dot, np.inner, np.vecdot)],
    lambda x: np.outer(x * 1j, DATA.conj()).T.conj() @ x,
    lambda x: np.einsum("nij,njk->nik", stacked(x), stacked(x)),
    lambda x: np.where(x[0] < W, spectrum(x), 1) + np.where(spectrum(x), 1j, x[1]),
    lambda x: np.r_[x, 1j, spectrum(x)[::-3], np.diag(x * 1j).ravel(), np.pad(x * 1j, 1)],
    lambda x: np.real([1j * x[0] + x[1], x[2]]) + np.imag(np.ones(2, complex) * 1j),
    lambda x: np.abs(FRAME["z"] - spectrum(x)).sum() + np.real(FRAME.z * x[0]),
    lambda x: (FRAME["z"] / (1j * FRAME["w"] * x[0])).to_numpy(),
    lambda x: np.fft.fftshift(np.fft.fft2(stacked(x)[:15], axes=(0, 2), norm="ortho")),
    lambda x: [scipy.fft.ifft(spectrum(x)), scipy.fftpack.fft(spectrum(x))],
    lambda x: np.angle(np.fft.rfft(x[0] * np.cos(W) - 3)),
]


@pytest.mark.filterwarnings("ignore::numpy.exceptions.ComplexWarning")
@pytest.mark.parametrize("func", PROGRAMS)
def test_programs(func):
    assert_same(func, RNG.uniform(0.1, 2, (10, 4)), 1e-13, signs=False, of_largest=True)


@pytest.mark.parametrize("n", [None, 1, 2, 7, 12, 37, 64, 210])
@pytest.mark.parametrize("name", ["fft", "ifft", "rfft", "irfft"])
def test_fourier_transforms(name, n):
    def func(x):
        inputs = [np.sin(W * x[0])] if name == "rfft" else [np.sin(W * x[0]), spectrum(x)]
        norms = (None, "ortho", "forward")
        return [getattr(np.fft, name)(a, n, norm=norm) for a in inputs for norm in norms]

    assert_same(func, RNG.uniform(0.1, 2, (3, 4)), 1e-14, signs=False, of_largest=True)


def test_sums_of_negative_zeros_lie_above_the_cut():
    def func(x):
        z = -(x + 0j)
        return np.sqrt([z.sum(), z.mean(), z @ np.ones(4), z.cumsum()[-1], z[:3].prod()])

    assert_same(func, RNG.uniform(0.1, 2, (3, 4)))


def test_a_part_that_is_the_same_throughout_is_computed_once():
    assert program_of(lambda x: (x[0] + 1j * W * x[1]).real[-1], 2).elements == 0


def held_view(x):
    z = x * 1j
    column = z.imag.reshape(2, 2)
    z *= 2
    return column.sum()


def stored(x):
    real = np.zeros(2)
    real[0] = 1j * x[0]  # Python's, for which NumPy raises
    return real


@pytest.mark.parametrize(
    "func",
    [
        held_view,
        stored,
        lambda x: float(1j * x[0]),
        lambda x: round(x[0] * 1j),
        lambda x: math.sqrt(x[0] * 1j),
        lambda x: abs(max(x * 1j)),
        lambda x: abs(np.max(x.astype(complex))),
        lambda x: abs(np.clip(x * 1j, 0, 1)),
        lambda x: abs(1j * float(x[0]) // 2),
        lambda x: abs(scipy.special.gammaln(x.astype(complex))),
        lambda x: abs(scipy.special.logsumexp(x.astype(complex))),
        lambda x: np.linalg.norm((x * 1j).reshape(2, 2), "nuc"),
        lambda x: abs(np.fft.fft(x, 1031)),
        lambda x: (x * 1j).view(float),
    ],
)
def test_what_has_no_complex_rule_is_refused(func):
    with pytest.raises(NotTraced, match=r": it "):
        program_of(func, 4)


@pytest.mark.parametrize("func", [lambda x: x[0] * 1j, lambda x: x.astype(complex)[0]])
def test_a_complex_value_fails_as_it_does_without_jit(func):
    with pytest.raises(TypeError):
        fs.minimize(func, [(0, 1)], maxfev=100, rng=1)
    with pytest.raises(TypeError):
        fs.minimize(fs.jit(func), [(0, 1)], maxfev=100, rng=1)


def test_a_fit_to_an_impedance_spectrum():
    true = np.array([0.5, 2.0, 0.3, 0.8])
    misfit = fs.jit(lambda x, z: np.sum(abs(spectrum(x) - z) ** 2))
    bounds = [(0, 3), (0, 3), (0, 1), (0, 1)]
    result = fs.minimize(misfit, bounds, args=(spectrum(true),), maxfev=20_000, rng=1)
    assert misfit.backend == "trace"
    assert_allclose(result.x, true, rtol=1e-4)
