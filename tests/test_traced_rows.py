"""`jit` on a function of many points at once, here and in the drop-in layers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import NonlinearConstraint
from support import assert_same_run

import fastswarm as fs
from fastswarm.compat import pyswarms
from fastswarm.compat.pyswarm import pso
from fastswarm.compat.scipy import particle_swarm

BOX = [(-5, 5)] * 3
OPTIONS = {"c1": 1.5, "c2": 1.5, "w": 0.6}


def bowl(points, centre=1.0):
    return ((points - centre) * (points - centre)).sum(axis=1)


def by_particle(points):
    costs = np.zeros(points.shape[0])
    for i, x in enumerate(points):
        costs[i] = 100 if x[0] < -4 else (x[0] - 1) * (x[0] - 1) + abs(x[1]) + abs(x[2])
    return costs


def solve(func, bounds=BOX, **options):
    return fs.minimize(func, bounds, **({"vectorized": True, "maxfev": 900, "rng": 1} | options))


@pytest.mark.parametrize("func", [bowl, by_particle, lambda points: list(bowl(points)[:, None])])
@pytest.mark.parametrize("workers", [1, map])
def test_the_run_is_the_one_that_python_gives(func, workers):
    assert_same_run(solve(fs.jit(func, "trace"), workers=workers), solve(func))


def test_a_function_of_one_point_may_still_be_called_vectorised():
    for backend in ("trace", "numba"):
        fast = fs.jit(lambda x: (x[0] - 1) ** 2 + x[1] ** 2 + x[2] ** 2, backend)
        assert_allclose(solve(fast).x, [1, 0, 0], atol=1e-6)


def test_names_constraints_and_several_objectives():
    def cost(p):
        return (p["a"] - p["n"]) ** 2 + np.where(p["kind"] == "b", 0, 1) + (p["n"] - 2) ** 2

    space = {"a": (0, 5), "n": fs.Integer(0, 4), "kind": fs.Choice(["a", "b"])}
    assert solve(fs.jit(cost, "trace"), space).params == {
        "a": pytest.approx(2),
        "n": 2,
        "kind": "b",
    }
    limit = fs.jit(lambda points: points[:, 0] + points[:, 1])
    result = solve(fs.jit(bowl), constraints=NonlinearConstraint(limit, 4, 9), maxfev=5000)
    assert limit.backend == "trace" and result.fun == pytest.approx(2)
    both = fs.jit(lambda points: (bowl(points), bowl(points, 2)), "trace")
    front = fs.pareto(both, BOX, vectorized=True, maxfev=500, rng=1)
    assert_array_equal(front.fun, np.transpose(both(front.x)))


def test_rows_that_depend_on_each_other_stay_in_python():
    def relative(points):
        return bowl(points) + 1e-3 * points.mean()

    with pytest.warns(RuntimeWarning, match="depends on the other rows"):
        assert_same_run(solve(fs.jit(relative)), solve(relative))


def fly(func, iterations=100, seed=1, **keywords):
    np.random.seed(seed)
    swarm = pyswarms.single.GlobalBestPSO(20, 3, OPTIONS, np.transpose(BOX))
    return swarm.optimize(func, iterations, verbose=False, **keywords)


def test_pyswarms_with_keywords():
    fast = fs.jit(bowl)
    (cost, position), expected = fly(fast, centre=2.0), fly(bowl, centre=2.0)
    assert fast.backend == "trace" and cost == expected[0] and (position == expected[1]).all()


@pytest.mark.parametrize("seed", range(8))
def test_pyswarms_ends_on_the_right_side_of_a_step(seed):
    def stepped(points):
        a, b = abs(points[:, 0]), abs(points[:, 1])
        return -a * b + 1e6 * (a**0.7 + 2 * np.log1p(b) > 2)

    cost, position = fly(fs.jit(stepped, "trace"), 1500, seed)
    assert cost == stepped(position[None])[0] < 0


def test_a_function_that_moves_its_particles_stays_in_python():
    def clips(points):
        points[points > 4.99] = 0
        return bowl(points)

    with pytest.warns(RuntimeWarning, match="it changes its points"):
        assert fly(fs.jit(clips))[0] == fly(clips)[0]


def test_scipy_and_pyswarm():
    of_columns, of_one = (
        fs.jit(lambda x, c: bowl(x.T, c)),
        fs.jit(lambda x, c=0: bowl(x[None], c)[0]),
    )
    for func, vectorized in ((of_columns, True), (of_one, False)):
        result = particle_swarm(func, BOX, (2.0,), vectorized=vectorized, polish=False, rng=1)
        assert func.backend == "trace" and result.fun == of_one(result.x, 2.0) < 1e-9
    of_one.backend = None
    assert pso(of_one, *np.transpose(BOX), kwargs={"c": 2.0}, seed=1).x == pytest.approx(2, 1e-2)
    assert of_one.backend == "trace"
