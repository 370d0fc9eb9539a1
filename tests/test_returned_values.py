"""What objectives and constraints return: truth values, and arrays that they use again."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import NonlinearConstraint
from support import assert_same_run, sphere

import fastswarm as fs
from fastswarm.compat.pyswarm import pso
from fastswarm.compat.scipy import particle_swarm

BOX = [(-5, 5)] * 2
OPTIONS = {"bounds": BOX, "maxfev": 3000, "rng": 1}


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: x[0] >= 1,
        lambda x: bool(x[0] >= 1),
        lambda x: x >= 1,
        lambda x: [x[0] >= 1, x[1] - 2],
        lambda x: np.array([x[0] >= 1, x[1] - 2], dtype=object),
        lambda x: pd.Series(x) >= 1,
        lambda x: x[0] > -3 and x[1] - 2,  # a truth value only in places
    ],
)
def test_truth_values_are_refused(fun):
    calls = [
        lambda: fs.minimize(sphere, constraints={"type": "ineq", "fun": fun}, **OPTIONS),
        lambda: fs.minimize(sphere, constraints=NonlinearConstraint(fun, -np.inf, 0), **OPTIONS),
        lambda: particle_swarm(sphere, BOX, constraints=NonlinearConstraint(fun, 0, 9), rng=1),
        lambda: pso(sphere, bounds=BOX, f_ieqcons=fun, seed=1),
    ]
    for call in calls:
        with pytest.raises(TypeError, match=r"(?s)not truth values.*x\[0\] - 1"):
            call()


def test_truth_values_of_many_points_are_refused():
    constraints = {"type": "ineq", "fun": lambda rows: rows[:, 0] >= 1}
    with pytest.raises(TypeError, match="not truth values"):
        fs.minimize(lambda rows: rows[:, 1], constraints=constraints, vectorized=True, **OPTIONS)


def test_limits_that_admit_only_true_are_taken():
    holds = NonlinearConstraint(lambda x: x[0] >= 1, 0.5, np.inf)
    assert_allclose(fs.minimize(sphere, constraints=holds, **OPTIONS).x, [1, 0], atol=1e-3)


@pytest.mark.parametrize("out", [np.zeros(2), [0.0, 0.0]])
def test_a_constraint_may_reuse_its_array(out):
    def margins(x):
        out[:] = x[0] - 1, x[1] - 2
        return out

    above = NonlinearConstraint(margins, 0, np.inf)
    assert_allclose(fs.minimize(sphere, constraints=above, **OPTIONS).x, [1, 2], atol=1e-4)
    assert_allclose(particle_swarm(sphere, BOX, constraints=above, rng=1).x, [1, 2], atol=2e-2)


def reversed_map(task, items):
    return [task(item) for item in reversed(items)]


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_objective_may_reuse_its_array_under_a_map_that_keeps_no_order(vectorized):
    out = np.zeros(100)

    def objective(x):
        values = np.atleast_1d(np.sum(x * x, axis=-1))
        out[: len(values)] = values
        return out[: len(values)]

    options = OPTIONS | {"method": "constriction", "maxfev": 200}
    result = fs.minimize(objective, workers=reversed_map, vectorized=vectorized, **options)
    assert_same_run(result, fs.minimize(sphere, **options))


def test_the_type_of_a_constraint_may_have_capitals():
    above = {"type": "Ineq", "fun": lambda x: x[0] - 1}
    assert_allclose(fs.minimize(sphere, constraints=above, **OPTIONS).x, [1, 0], atol=1e-4)
