"""Objectives with branches, complex numbers, a likelihood and a solve, beside Numba and JAX.

python bench/as_written.py. Needs the extra "bench". The runs are those of traced.py. Each peer gets
the form that suits it best, and we get the function as it was written.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from compiled_peers import evosax_pso, fastest_numba, jax, jnp, numba_pso
from objectives import Case
from scipy import stats
from timing import race, table
from traced import ITERATIONS, PARTICLES, run_of

import fastswarm as fs

RNG = np.random.default_rng(1)


def runoff(x: Any, rain: Any, warmth: Any, gauged: Any) -> Any:
    """Snow, soil and two stores, in the manner of HBV (Bergström 1976)."""
    threshold, melting, capacity, limit, quick, slow = x
    if quick <= slow:
        return 1e30
    snow = soil = store = 0.0
    flows = np.zeros(len(rain))
    for day in range(len(rain)):
        if warmth[day] < threshold:
            snow += rain[day]
            water = 0.0
        else:
            melt = min(snow, melting * (warmth[day] - threshold))
            snow -= melt
            water = rain[day] + melt
        soil += water
        if soil > capacity:
            store += soil - capacity
            soil = capacity
        soil *= 0.98
        flow = slow * store
        if store > limit:
            flow += (quick - slow) * (store - limit)
        store -= flow
        flows[day] = flow
    return np.mean((flows - gauged) ** 2)


def runoff_in_jax(x: Any, rain: Any, warmth: Any, gauged: Any) -> Any:
    threshold, melting, capacity, limit, quick, slow = x.T

    def one_day(state: Any, weather: Any) -> Any:
        (snow, soil, store, total), (fallen, degrees, seen) = state, weather
        melt = jnp.minimum(snow, melting * (degrees - threshold))
        snow = jnp.where(degrees < threshold, snow + fallen, snow - melt)
        soil += jnp.where(degrees < threshold, 0.0, fallen + melt)
        store += jnp.maximum(soil - capacity, 0)
        flow = slow * store + (quick - slow) * jnp.maximum(store - limit, 0)
        soil = 0.98 * jnp.minimum(soil, capacity)
        return (snow, soil, store - flow, total + (flow - seen) ** 2), None

    total = jax.lax.scan(one_day, (jnp.zeros(len(x)),) * 4, (rain, warmth, gauged))[0][-1]
    return jnp.where(quick <= slow, 1e30, total / len(rain))


def impedance(x: Any, omega: Any, measured: Any) -> Any:
    """A Randles circuit with a constant-phase element."""
    series, transfer, size, exponent, warburg = x
    faradaic = transfer + warburg * (1 - 1j) / np.sqrt(omega)
    z = series + 1 / (1 / faradaic + size * (1j * omega) ** exponent)
    return np.sum(np.abs((z - measured) / measured) ** 2)


def impedance_in_jax(x: Any, omega: Any, measured: Any) -> Any:
    series, transfer, size, exponent, warburg = x.T[:, :, None]
    faradaic = transfer + warburg * (1 - 1j) / jnp.sqrt(omega)
    z = series + 1 / (1 / faradaic + size * (1j * omega) ** exponent)
    return (jnp.abs((z - measured) / measured) ** 2).sum(axis=1)


def likelihood(x: Any, t: Any, y: Any) -> Any:
    """A straight line with the errors of Student."""
    return -np.sum(stats.t.logpdf(y, df=x[3], loc=x[0] + x[1] * t, scale=x[2]))


def likelihood_in_numba(x: Any, t: Any, y: Any) -> Any:
    df, total = x[3], 0.0
    for k in range(len(t)):
        total += math.log1p(((y[k] - x[0] - x[1] * t[k]) / x[2]) ** 2 / df)
    norm = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(x[2] * (df * np.pi) ** 0.5)
    return (df + 1) / 2 * total - len(t) * norm


def likelihood_in_jax(x: Any, t: Any, y: Any) -> Any:
    start, slope, scale, df = x.T[:, :, None]
    return -jax.scipy.stats.t.logpdf(y, df, start + slope * t, scale).sum(axis=1)


def truss(x: Any, stiffnesses: Any, lengths: Any, loads: Any) -> Any:
    """The weight of ten bars, with a penalty on the eight displacements."""
    matrix = np.zeros((8, 8))
    for k in range(len(x)):
        matrix += x[k] * stiffnesses[k]
    excess = np.maximum(np.abs(np.linalg.solve(matrix, loads)) - 2, 0)
    return 0.1 * (lengths @ x) + 1e4 * np.sum(excess**2)


def truss_in_jax(x: Any, stiffnesses: Any, lengths: Any, loads: Any) -> Any:
    matrices = jnp.tensordot(x, stiffnesses, 1)
    moved = jnp.linalg.solve(matrices, jnp.broadcast_to(loads[:, None], (len(x), 8, 1)))
    return 0.1 * (x @ lengths) + 1e4 * (jnp.maximum(jnp.abs(moved) - 2, 0) ** 2).sum(axis=(1, 2))


def ten_bars() -> tuple[Any, ...]:
    nodes = 360.0 * np.array([[2, 1], [2, 0], [1, 1], [1, 0], [0, 1], [0, 0]])
    bars = [(4, 2), (2, 0), (5, 3), (3, 1), (2, 3), (0, 1), (4, 3), (5, 2), (2, 1), (3, 0)]
    lengths = np.array([math.dist(nodes[a], nodes[b]) for a, b in bars])
    directions = np.zeros((10, 6, 2))
    for k, (a, b) in enumerate(bars):
        directions[k, [a, b]] = np.outer([-1, 1], nodes[b] - nodes[a]) / lengths[k]
    free = directions.reshape(10, 12)[:, :8]
    stiffnesses = 1e4 / lengths[:, None, None] * free[:, :, None] * free[:, None, :]
    return stiffnesses, lengths, np.array([0, 0, 0, -100.0, 0, 0, 0, -100])


class Forms(NamedTuple):
    case: Case
    in_numba: Callable[..., Any]


_RAIN, _DAYS = RNG.gamma(0.4, 6, 3650), np.arange(3650)
_WARMTH = 6 - 11 * np.cos(2 * np.pi * _DAYS / 365) + RNG.normal(0, 3, 3650)
_GAUGED = np.convolve(_RAIN, 0.06 * 0.9 ** np.arange(40))[:3650]
_OMEGA, _T = np.geomspace(0.1, 1e5, 60), np.linspace(0, 10, 500)
_MEASURED = (20 + 250 / (1 + 0.01j * _OMEGA)) * RNG.normal(1, 0.01, 60)

FORMS = {
    "Rainfall and runoff, 3650 days": Forms(
        Case(
            runoff,
            runoff_in_jax,
            [(-3, 3), (1, 8), (20, 300), (0, 60), (0.05, 0.6), (0.001, 0.1)],
            (_RAIN, _WARMTH, _GAUGED),
        ),
        runoff,
    ),
    "Impedance, 60 frequencies": Forms(
        Case(
            impedance,
            impedance_in_jax,
            [(1, 100), (10, 1000), (1e-6, 1e-3), (0.5, 1), (0, 100)],
            (_OMEGA, _MEASURED),
        ),
        impedance,
    ),
    "Student's likelihood, 500 points": Forms(
        Case(
            likelihood,
            likelihood_in_jax,
            [(-5, 5), (-5, 5), (0.1, 5), (1, 30)],
            (_T, 1 + 0.5 * _T + RNG.standard_t(4, 500)),
        ),
        likelihood_in_numba,
    ),
    "Ten-bar truss, by a solve": Forms(
        Case(truss, truss_in_jax, [(0.1, 35)] * 10, ten_bars()), truss
    ),
}


def ratios_of(case: Case, in_numba: Callable[..., Any]) -> dict[str, float]:
    def of_rows(points: Any) -> Any:
        return case.of_rows(points, *case.args)

    points = np.random.default_rng(1).uniform(*np.transpose(case.bounds), (5, len(case.bounds)))
    expected = [case.func(x, *case.args) for x in points]
    np.testing.assert_allclose(of_rows(jnp.array(points)), expected)
    np.testing.assert_allclose([fastest_numba(in_numba)(x, *case.args) for x in points], expected)
    runs = {
        "trace": run_of(case, fs.jit(case.func, "trace")),
        "Numba": numba_pso(in_numba, case.args, case.bounds, PARTICLES, ITERATIONS),
        "JAX": evosax_pso(of_rows, case.bounds, PARTICLES, ITERATIONS),
        "tracing": run_of(case, fs.jit(case.func, "trace"), maxfev=1),
    }
    runs["trace"]()
    t = race(runs, rounds=5)
    plain = race({"plain": run_of(case, case.func, maxiter=24)}, rounds=1)["plain"] / 25
    t["plain"] = plain * (ITERATIONS + 1)
    ratios = {f"x {name}": t[name] / t["trace"] for name in ("plain", "Numba", "JAX")}
    return ratios | {"ms per run": 1e3 * t["trace"], "of which tracing": 1e3 * t["tracing"]}


if __name__ == "__main__":
    table("As it was written", {name: ratios_of(*forms) for name, forms in FORMS.items()})
