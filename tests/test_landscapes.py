"""Wide boxes, plateaus and islands, on which a search can seem to have converged."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import rosen

import fastswarm as fs
from fastswarm.compat.scipy import particle_swarm

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")


def bowl(rows):
    return ((rows - 3) ** 2).sum(axis=-1)


@pytest.mark.parametrize(
    "bounds",
    [
        *([(-edge, edge)] * 3 for edge in (1e9, 1e16, 1e20, 1e300)),
        [(0, 1e15)] * 3,
        [(-1e10, 1e30)] * 3,
    ],
)
def test_very_wide_bounds(bounds):
    for seed in range(3):
        result = fs.minimize(bowl, bounds, vectorized=True, rng=seed)
        assert result.status == "converged"
        assert_allclose(result.x, 3, rtol=1e-10)


def test_widths_that_differ_by_many_orders():
    """The minimum is found, though restarts from the whole box may not agree within the budget."""
    for seed in range(3):
        result = fs.minimize(bowl, [(-1e20, 1e20), (0, 1e17), (-5, 5)], vectorized=True, rng=seed)
        assert_allclose(result.x, 3, rtol=1e-10)


@pytest.mark.parametrize(
    ("func", "options", "expected"),
    [
        (rosen, {}, 1),
        (lambda x: -np.exp(-bowl(x)), {}, 3),
        (lambda x: bowl(x / 1e15), {}, 3e15),
        (bowl, {"constraints": {"type": "eq", "fun": lambda x: np.sum(x) - 3}}, 1),
    ],
)
def test_other_problems_with_no_real_bounds(func, options, expected):
    assert_allclose(fs.minimize(func, [(-1e20, 1e20)] * 3, rng=1, **options).x, expected, rtol=1e-5)


def well(rows, outside):
    depth = ((rows - 2) ** 2).sum(axis=-1)
    return np.where(depth < 9, depth, outside)


@pytest.mark.parametrize(("outside", "maxfev"), [(1e6, None), (np.nan, 50_000)])
def test_a_small_well_is_found_and_refined(outside, maxfev):
    runs = [
        fs.minimize(well, [(-10, 10)] * 6, outside, vectorized=True, maxfev=maxfev, rng=seed)
        for seed in range(12)
    ]
    assert all(run.fun < 1e-12 or not run.success for run in runs)
    assert sum(run.success for run in runs) >= 11


@pytest.mark.parametrize("radius", [1e-2, 1e-6])
def test_a_tiny_island_around_x0_is_refined(radius):
    def island(x):
        return bowl(x) / radius**2 if bowl(x) < radius**2 else np.nan

    result = fs.minimize(island, [(-10, 10)] * 4, x0=[3 + radius / 3] * 4, maxfev=4000, rng=1)
    assert result.fun < 1e-9


@pytest.mark.parametrize(
    "options", [{}, {"method": "pso-c", "maxiter": 30}, {"tol": 1e-3}, {"patience": 5}]
)
def test_one_value_is_not_convergence(options):
    result = fs.minimize(lambda x: 7.0, [(-1, 1)] * 2, rng=1, **options)
    assert result.status in ("maxfev", "maxiter") and not result.success
    assert "flat: it gave the same value, 7," in result.message


def test_one_value_can_be_all_that_is_wanted():
    above = {"type": "ineq", "fun": lambda x: x[0] - 0.9}
    assert fs.minimize(lambda x: 0.0, [(-1, 1)], constraints=above, maxfev=300, rng=1).success
    assert fs.minimize(lambda x: 0.0, [(-1, 1)], target=0, rng=1).success
    fixed = fs.minimize(lambda x: 0.0, [(1, 1)], rng=1)
    assert fixed.success and fixed.status == "converged"


def test_the_scipy_layer_does_not_converge_on_one_value():
    assert not particle_swarm(lambda x: 7.0, [(-1, 1)], maxiter=9, rng=1).success
