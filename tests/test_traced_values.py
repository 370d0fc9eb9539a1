"""Traced programs give NumPy's values. test_instruction_sets.py repeats this on each one."""

import math
import random

import numpy as np
import pytest
import scipy.special
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import rosen

from fastswarm._objective.tracing.library import special
from fastswarm._objective.tracing.symbols import UFUNCS
from fastswarm._objective.tracing.tracer import traced
from fastswarm._problem.bounds import domain_of

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

RNG = np.random.default_rng(1)
EDGES = [0, 5e-324, 1e-310, 1e-200, 1e-17, 0.5, 1, 2, 3, 10, 1000, 709.7, 745, 1e6, 2.0**53, 1e308]
EDGES = np.array([*EDGES, np.inf, *np.negative(EDGES), -np.inf, np.nan])
NUMBERS = np.concatenate(
    [
        EDGES,
        RNG.uniform(-2, 2, 4000),
        RNG.uniform(-30, 30, 4000),
        RNG.uniform(-760, 760, 4000),
        np.pi / 2 * RNG.integers(-(10**6), 10**6, 1000),
        1 + RNG.normal(size=1000) * 10 ** RNG.uniform(-16, 0, 1000),
        RNG.normal(size=4000) * 10 ** RNG.uniform(-20, 20, 4000),
        RNG.normal(size=4000) * 10 ** RNG.uniform(-323, 307, 4000),
    ]
)
EXACT = "add subtract multiply divide sqrt square reciprocal remainder floor_divide fmod rint ceil"
# SciPy's own error in these is larger than ours, or it keeps digits that a plain formula loses.
FROM_MATH = {"erf": math.erf, "erfc": math.erfc}
LOOSER = {"gamma": 1e-12, "gammaln": 1e-12, "ndtr": 1e-12, "logaddexp": 1e-12, "xlog1py": 1e-14}
ELSEWHERE = {"bitwise_and", "bitwise_or", "bitwise_xor", "invert", "matmul", "vecdot", "wofz"}
ELSEWHERE |= special.RULES.keys() - {"gammaln"}  # which test_traced_special.py has


def program_of(func, dimension):
    return traced(func, (), domain_of([(0, 1)] * dimension), 10**6, False).program


def ufunc_named(name):
    return getattr(np, name, None) or getattr(scipy.special, name)


@pytest.mark.parametrize("name", [name for name in UFUNCS if name not in ELSEWHERE])
def test_each_ufunc_over_the_whole_range(name):
    ufunc = ufunc_named(name)
    points = NUMBERS[:, None]
    if ufunc.nin == 2:
        pairs = np.column_stack([NUMBERS, np.random.default_rng(2).permutation(NUMBERS)])
        points = np.vstack([pairs, np.dstack(np.meshgrid(EDGES, EDGES)).reshape(-1, 2)])
    if name == "gammaln":  # SciPy overflows on subnormal numbers, where the value is about 700
        points = points[~(abs(points[:, 0]) < 1e-307)]
    found = program_of(lambda x: ufunc(*x), ufunc.nin).evaluate(points)[:, 0]
    expected = (np.vectorize(FROM_MATH[name]) if name in FROM_MATH else ufunc)(*points.T)
    rtol = 0 if name in EXACT.split() else LOOSER.get(name, 4e-15)
    atol = 1e-15 if name == "gammaln" else 1e-307  # SciPy's has an absolute error near its zeros
    assert_allclose(found, expected.astype(float), rtol=rtol, atol=atol if rtol else 0)


@pytest.mark.parametrize("exponent", [*range(-16, 18), 0.5, -0.5, 1.5, 1 / 3, 100, np.inf, np.nan])
def test_constant_powers(exponent):
    found = program_of(lambda x: [x[0] ** exponent, *x**exponent], 1).evaluate(NUMBERS[:, None])
    expected = np.column_stack([[x**exponent for x in NUMBERS], NUMBERS**exponent])
    assert_allclose(found, expected, rtol=4e-15, atol=1e-307)


def test_whole_results_are_whole():
    func = lambda x: [np.log10(10 ** x[0]), np.log2(2 ** x[0]), 3 ** x[0], np.cos(0 * x[0])]  # noqa: E731
    points = np.arange(14.0)[:, None]
    assert_array_equal(program_of(func, 1).evaluate(points), list(map(func, points)))


MATRIX, TIMES = RNG.normal(size=(70, 24)), np.linspace(0, 3, 130)


def assigned(x):
    table = np.zeros((3, len(x)))
    row = table[1]
    row[::2] = x[::2] ** 2
    table[2] += x
    table[0, 1], table[0, 2:4] = x[3], 5
    table[table < -0.5] = 0
    np.multiply(table[2], 2, out=table[2])
    x -= 1
    return table + x


def marched(x):
    state, path = TIMES[: len(x)].copy(), []
    for _ in range(5):
        state[1:-1] += 0.1 * (state[2:] - 2 * state[1:-1] + state[:-2]) + x[1:-1] * 0.01
        path.append(state[2])
    return np.array(path, dtype=float)


def with_math(x):
    import math as m

    a, b = float(x[0]), abs(x[1])
    sizes = math.hypot(a, b), math.log(b, 3), math.fsum(v for v in x), math.prod(x[:3]), int(3 * a)
    return [m.sin(a), math.pow(b, a), math.floor(a), max(a, b, 0), min(x), round(a, 1), *sizes]


FUNCTIONS = [
    assigned, marched, with_math, rosen, sum, np.sum, np.prod, np.mean, np.var, np.min, np.max,
    np.cumsum, np.cumprod, np.diff, np.linalg.norm, np.ptp, np.sinc, scipy.special.logsumexp,
    scipy.special.softmax,
    lambda x: np.std(x.reshape(2, -1), axis=1, ddof=1, keepdims=True),
    lambda x: x.reshape(-1, 3, 2).sum(axis=(0, 2)) * x.reshape(-1, 3).max(0),
    lambda x: np.cumsum(x.reshape(2, -1), axis=0) + x.reshape(2, -1).cumsum(1),
    lambda x: np.diff(x.reshape(2, -1), 2, axis=1, prepend=0),
    lambda x: [np.linalg.norm(x, order) for order in (0, 1, 3, np.inf, -np.inf)],
    lambda x: np.linalg.norm(x.reshape(-1, 3)[:, None] - x.reshape(-1, 3), axis=-1),
    lambda x: MATRIX[:, : len(x)] @ x,
    lambda x: np.dot(MATRIX[:, : len(x)] @ x, MATRIX),
    lambda x: np.tanh(MATRIX[:, :3] @ x.reshape(3, -1)) @ x[: len(x) // 3],
    lambda x: x @ MATRIX[: len(x), : len(x)] @ x + x.dot(x[::-1]),
    lambda x: x.reshape(2, -1) @ x.reshape(-1, 2) @ MATRIX[:2, :5],
    lambda x: np.outer(x, TIMES).mean(0) + np.subtract.outer(TIMES, x).min(axis=1),
    lambda x: np.einsum("ij,j,k->ki", MATRIX[:, : len(x)], x, x[:2]),
    lambda x: np.polyval(x[:4], TIMES) + np.polyval([1, 2, 3], x[0]),
    lambda x: np.polynomial.polynomial.polyval(TIMES, x[:4]),
    lambda x: np.where((x > 0) & ~(x > 1) | (x == 2), x, -1) + np.clip(x, -0.2, x[0]),
    lambda x: np.select([x < 0, x < 1], [x, 2], 3) + ((x > 0) + (x > 0.5)) + np.sum(x > 0),
    lambda x: [np.any(x > 1), np.all(x > -1), np.count_nonzero(x > 0), (x > 0).mean()],
    lambda x: np.concatenate([x[[0, 3, 3]], [1.0, x[2]], x[np.arange(len(x)) % 2 == 0], TIMES]),
    lambda x: np.stack([x, x[::-1], np.ones_like(x)], axis=1).T ** 2,
    lambda x: np.exp(np.array([[x[0], 1], [2, x[1]]])) * np.sqrt([x[0] ** 2, 4]),
    lambda x: np.r_[0, np.roll(x, 2), np.append(x, 1), np.insert(x, 1, 7), np.pad(x, 1)] * 2,
    lambda x: np.diag(x) + np.triu(np.tile(x, (len(x), 1))) + np.eye(len(x)) * np.full(1, x[0]),
    lambda x: np.trapezoid(np.exp(x[0] * TIMES), TIMES) + np.average(x, weights=TIMES[: len(x)]),
    lambda x: np.cross(x[:3], x[3:6]) + np.linspace(x[0], x[1], 3) + np.nan_to_num(np.log(x[:3])),
    lambda x: np.add.reduce(x.reshape(2, -1)) + np.maximum.accumulate(x)[: len(x) // 2],
    lambda x: np.sum(x[:0]) + np.prod(x[:0]) + np.sum(2 * x[:1]) + x.astype(int)[0],
    lambda x: 3.0,
]  # fmt: skip


@pytest.mark.parametrize("dimension", [6, 24])  # short arrays are unrolled, and long ones are not
@pytest.mark.parametrize("func", FUNCTIONS)
def test_array_functions(func, dimension):
    points = np.random.default_rng(3).normal(size=(43, dimension))
    expected = [np.ravel(func(x.copy())) for x in points]
    assert_allclose(program_of(func, dimension).evaluate(points), expected, rtol=1e-12, atol=1e-13)


ARRAY_STEPS = [
    lambda a, b, c, p: a + b,
    lambda a, b, c, p: b - a,
    lambda a, b, c, p: a * b + c,
    lambda a, b, c, p: c - a * b,
    lambda a, b, c, p: (a - b) ** 2,
    lambda a, b, c, p: a / b,
    lambda a, b, c, p: -a,
    lambda a, b, c, p: np.where(a < b, c, a),
    lambda a, b, c, p: np.minimum(a, b),
    lambda a, b, c, p: np.roll(a, 3),
    lambda a, b, c, p: np.cumsum(a),
    lambda a, b, c, p: np.concatenate([a[1:], [p]]),
    lambda a, b, c, p: np.sqrt(abs(a)),
]
NUMBER_STEPS = [
    lambda a, index, p, q: p * q - a[1],
    lambda a, index, p, q: np.max(a),
    lambda a, index, p, q: a[index],
    lambda a, index, p, q: p + q,
]


def random_function(seed, length):
    """Of operations that round as NumPy's do, so that even infinities and NaN must agree."""
    draw, data = random.Random(seed), np.random.default_rng(seed).normal(size=length)
    plan = [
        (
            [draw.randrange(made), *draw.choices(range(6), k=2), *draw.choices(range(made), k=2)],
            draw.choice(ARRAY_STEPS),
            draw.randrange(length),
            draw.choice(NUMBER_STEPS),
        )
        for made in range(3, 43)
    ]

    def func(x):
        arrays, numbers = [x, x[::-1], data], [x[0], 2.0, 0.0]
        for (a, b, c, p, q), array_step, index, number_step in plan:
            recent = arrays[-3:] + numbers[-3:]
            arrays.append(array_step(arrays[a], recent[b], recent[c], numbers[p]))
            numbers.append(number_step(arrays[a], index, numbers[p], numbers[q]))
        return np.concatenate([*arrays[-4:], numbers[-4:]])

    return func


@pytest.mark.parametrize("seed", range(64))
def test_random_programs(seed):
    length, rng = (3, 13, 130)[seed % 3] if seed < 60 else 16_391, np.random.default_rng(seed)
    points = rng.normal(size=(45, length))
    points[np.arange(0, 45, 3), rng.integers(length, size=15)] = rng.choice(EDGES, 15)
    func = random_function(seed, length)
    assert_array_equal(program_of(func, length).evaluate(points), list(map(func, points)))


def test_a_value_does_not_depend_on_its_lane_or_its_neighbours():
    def func(x):
        z = MATRIX[:, :3] @ x
        terms = np.exp(z) + np.sin(z) + np.log(z) + z ** x[0] + scipy.special.erfc(z) + np.tan(z)
        return [*terms, np.nansum(terms), np.exp(x[1]), np.log1p(x[2])]

    program = program_of(func, 3)
    points = np.random.default_rng(4).normal(size=(91, 3)) * 10.0 ** (np.arange(91)[:, None] % 9)
    assert_array_equal(program.evaluate(points), [program.evaluate(x[None])[0] for x in points])


def test_angles_and_lengths_on_the_axes_are_exact():
    sides = [0.0, -0.0, 3.0, -4.0]
    points = np.dstack(np.meshgrid(sides, sides)).reshape(-1, 2)
    points = points[(points == 0).any(axis=1)]
    func = lambda x: [np.arctan2(*x), np.hypot(*x), np.arcsin(np.sign(x[0])), np.sinh(0 * x[0])]  # noqa: E731
    assert (
        program_of(func, 2).evaluate(points).tobytes() == np.array([*map(func, points)]).tobytes()
    )


def test_gammaln_keeps_its_digits_near_its_zeros():
    steps = np.array([0, 2.0**-50, -(2.0**-40), 2.0**-30])
    found = program_of(scipy.special.gammaln, 2).evaluate(np.add.outer(steps, [1, 2]))
    slopes, bends = scipy.special.psi([1, 2]), scipy.special.polygamma(1, [1, 2])
    assert_allclose(found, np.outer(steps, slopes) + np.outer(steps**2 / 2, bends), rtol=2e-15)


def test_tanh_reaches_one_and_never_passes_it():
    x = np.concatenate([np.linspace(15, 30, 5000), [1e308, np.inf]])
    found = program_of(lambda x: np.tanh(x[0]), 1).evaluate(x[:, None])[:, 0]
    assert found.max() == 1 and (found[x > 20] == 1).all()


def test_large_data_stay_a_loop():
    t = np.linspace(0, 1, 100_000)
    program = program_of(lambda x: np.sum((x[0] * np.exp(-x[1] * t) - t) ** 2), 2)
    assert program.steps < 5
    assert_allclose(
        program.evaluate([[2.0, 3.0]]), np.sum((2 * np.exp(-3 * t) - t) ** 2), rtol=1e-13
    )
