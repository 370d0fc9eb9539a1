"""One script under both imports."""

import pickle

import numpy as np
import pyswarm
import pytest
from support import Recorder, assert_no_worse, sphere

from fastswarm.compat.pyswarm import pso

LOW, HIGH = [-5] * 3, [5] * 3


def shifted(x, by, *, scale=1):
    return scale * (x - by).dot(x - by)


def above(x, by, *, scale):
    return x[0] - by - 1


SCRIPTS = {
    "plain": {"lb": LOW, "ub": HIGH},
    "pairs": {"bounds": [(-5, 5)] * 3, "particle_output": True, "patience": 5},
    "constrained": {"lb": LOW, "ub": HIGH, "ieqcons": [above]},
    "vector": {"lb": LOW, "ub": HIGH, "f_ieqcons": lambda x, by, scale: x - 1, "ieqcons": [None]},
    "whole": {"lb": LOW, "ub": HIGH, "intvar": [1], "init": np.full((20, 3), 9.0) * np.eye(20, 3)},
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_the_same_fields_and_no_worse_values(name):
    settings = {"args": (0.3,), "kwargs": {"scale": 2}, "swarmsize": 20, "maxiter": 25}
    settings |= SCRIPTS[name]
    ours, theirs = (
        [run(shifted, seed=seed, **settings) for seed in range(30)] for run in (pso, pyswarm.pso)
    )
    assert ours[0].keys() == theirs[0].keys()
    for key, value in ours[0].items():
        expected = theirs[0][key]
        assert isinstance(value, type(expected)) and np.shape(value) == np.shape(expected)
    assert_no_worse([result.fun for result in ours], [result.fun for result in theirs])


def test_the_result_serves_every_version():
    result = pso(sphere, LOW, HIGH, seed=1)
    x, f = result
    assert x is result.x is result["x"] is result[0] and f == result.fun == sphere(x)
    assert "minfunc" in result.message and result.success
    assert dict(pickle.loads(pickle.dumps(result)))["nfev"] == 100 * (result.nit + 1)
    assert len(list(pso(sphere, LOW, HIGH, particle_output=True))) == 4


def test_the_global_seed_and_processes_in_their_old_place():
    values = []
    for tail in ((), (2, False)):
        np.random.seed(1)
        values.append(
            pso(np.max, LOW, HIGH, [], None, (), {}, 6, 0.5, 0.5, 0.5, 3, 0, 0, False, *tail).fun
        )
    assert values[0] == values[1]


def test_the_objective_sees_only_feasible_points(capsys):
    recorder = Recorder(sphere)
    result = pso(recorder, LOW, HIGH, [lambda x: x[0] - 4.99], swarmsize=20, seed=1)
    assert result.success and result.nfev == len(recorder.points)
    assert np.min(recorder.points, 0)[0] >= 4.99
    result = pso(sphere, LOW, HIGH, [lambda x: -1], maxiter=2)
    assert (result.success, result.fun, result.nfev) == (False, np.inf, 0)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("error", "changes"),
    [
        (ValueError, {"ub": [5, 5]}),
        (ValueError, {"ub": LOW}),
        (ValueError, {"lb": None}),
        (ValueError, {"init": np.zeros((3, 3))}),
        (ValueError, {"intvar": [3]}),
        (TypeError, {"func": 1}),
    ],
)
def test_the_same_exception_types(error, changes):
    for run in (pso, pyswarm.pso):
        with pytest.raises(error):
            run(**({"func": sphere, "lb": LOW, "ub": HIGH} | changes))


def test_the_best_spreads_after_each_particle():
    centre = np.linspace(-3, 4, 10)
    runs = [pso(shifted, [-5] * 10, [5] * 10, args=(centre,), seed=s) for s in range(30)]
    assert np.median([run.fun for run in runs]) < 1e-4
