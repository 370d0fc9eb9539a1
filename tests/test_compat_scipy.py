"""One script under both imports."""

import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    differential_evolution,
    rosen,
)
from support import Recorder, assert_no_worse, sphere

import fastswarm as fs
from fastswarm.compat.scipy import minimize_method, particle_swarm

BOX = [(-2, 2)] * 3
BOTH = (particle_swarm, differential_evolution)
pytestmark = pytest.mark.filterwarnings("ignore:::scipy")


def test_the_same_signature():
    ours, theirs = (inspect.signature(run).parameters for run in BOTH)
    for a, b in zip(ours.values(), theirs.values(), strict=False):
        assert (a.name, a.kind, a.default) == (b.name, b.kind, b.default)


SCRIPTS = {
    "plain": {},
    "sobol": {"init": "sobol", "popsize": 7, "bounds": Bounds([-2, 1, -2], [2, 1, 2])},
    "given": {"init": np.linspace(-3, 3, 18).reshape(6, 3), "x0": [1, 0, 1]},
    "whole": {"integrality": [True, False, False], "polish": False},
    "vectorized": {"vectorized": True, "updating": "deferred"},
    "constrained": {
        "constraints": (LinearConstraint([1, 1, 1], ub=2), Bounds(-1, 1.5)),
        "polish": False,
    },
    "both": {
        "constraints": NonlinearConstraint(lambda x: np.array([x[0] + x[1]]), -np.inf, 1),
        "vectorized": True,
        "updating": "deferred",
        "polish": False,
    },
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_the_same_fields(name):
    ours, theirs = (
        run(rosen, **({"bounds": BOX, "maxiter": 9, "rng": 1} | SCRIPTS[name])) for run in BOTH
    )
    assert type(ours) is type(theirs) and ours.keys() - {"jac"} == theirs.keys() - {"jac"}
    for key in ours.keys() - {"jac", "constr"}:
        assert np.shape(ours[key]) == np.shape(theirs[key]), key
    assert [c.shape for c in ours.get("constr", [])] == [c.shape for c in theirs.get("constr", [])]
    assert (ours.nit, ours.success, ours.message) == (9, False, theirs.message)
    assert ours.fun == rosen(ours.x) == ours.population_energies[0]
    assert_array_equal(ours.x, ours.population[0])


@pytest.mark.parametrize("name", ["rosenbrock", "rastrigin", "griewank", "schwefel_2_26"])
def test_no_worse_values(name):
    func, settings = fs.functions.get(name), {"vectorized": True, "updating": "deferred"}

    def is_solved(intermediate_result):  # smaller errors tie, so SciPy need not go on
        return intermediate_result.fun - func.minimum(3) < 1e-8

    ours, theirs = (
        [run(lambda x: func(x.T), func.bounds(3), rng=s, **settings, **more) for s in range(12)]
        for run, more in [(particle_swarm, {}), (differential_evolution, {"callback": is_solved})]
    )
    assert all(result.success for result in ours)
    errors = ([max(r.fun - func.minimum(3), 1e-8) for r in results] for results in (ours, theirs))
    assert_no_worse(*errors)


def test_both_forms_of_callback():
    seen = []

    def new(intermediate_result):
        seen.append(intermediate_result)
        if len(seen) == 3:
            raise StopIteration

    result = particle_swarm(rosen, BOX, callback=new, rng=1)
    assert [step.nit for step in seen] == [1, 2, 3] and seen[0].convergence > 0
    assert not result.success and result.fun < seen[-1].fun and "jac" in result  # it was polished
    old = particle_swarm(rosen, BOX, callback=lambda x, c: c == seen[1].convergence, rng=1)
    assert old.nit == 2


def test_nothing_outside_the_bounds_and_nfev_counts_every_point():
    recorder = Recorder(lambda x: -x.sum())
    result = particle_swarm(recorder, BOX, constraints=LinearConstraint([1, 0, 0], ub=1), rng=1)
    assert np.abs(recorder.points).max() <= 2 and result.nfev == len(recorder.points)
    assert result.maxcv == 0
    assert_allclose(result.x, [1, 2, 2], atol=0.01)


def test_a_polish_of_ones_own():
    def polish(func, x0, bounds, constraints):
        return optimize.OptimizeResult(x=np.ones(3), fun=func(np.ones(3)), success=True)

    assert particle_swarm(rosen, BOX, maxiter=1, polish=polish).fun == 0


def test_seeds_and_workers():
    def fun(**settings):
        np.random.seed(3)
        return particle_swarm(sphere, BOX, maxiter=3, polish=False, **settings).fun

    assert fun() == fun(workers=map) == fun(workers=2) != fun(rng=1)
    assert fun(seed=np.random.RandomState(3)) == fun()
    with pytest.warns(UserWarning, match="overrides"):
        assert fun(workers=map, vectorized=True) == fun()


def test_one_warning_for_what_only_de_has():
    with pytest.warns(UserWarning, match="strategy, mutation") as caught:
        particle_swarm(rosen, BOX, (), "rand1bin", 2, mutation=0.8)
    assert len(caught) == 1


def test_faults_that_are_not_copied():
    result = particle_swarm(lambda x: np.nan if x[0] < 0 else rosen(x), BOX, rng=1)
    assert result.fun < 1e-8
    with pytest.raises(TypeError, match="unsupported operand"):
        particle_swarm(lambda x: None + 1, BOX)


@pytest.mark.parametrize(
    ("error", "changes"),
    [
        (ValueError, {"bounds": [(0, np.inf)] * 2}),
        (ValueError, {"x0": [3, 0, 0]}),
        (ValueError, {"init": "grid"}),
        (ValueError, {"init": np.zeros((4, 3))}),
        (ValueError, {"integrality": True, "bounds": [(0.2, 0.8)] * 2}),
        (ValueError, {"constraints": [{"type": "ineq", "fun": np.sum}]}),
        (TypeError, {"rng": 1, "seed": 1}),
    ],
)
def test_the_same_exception_types(error, changes):
    for run in BOTH:
        with pytest.raises(error):
            run(rosen, **({"bounds": BOX, "maxiter": 1} | changes))


def test_a_polish_of_your_own_must_give_a_result():
    with pytest.raises(ValueError, match="must return an OptimizeResult"):
        particle_swarm(rosen, BOX, maxiter=1, polish=lambda *_, **__: None)


def test_as_a_method_of_minimize():
    seen = []
    result = optimize.minimize(
        lambda x, a: (x - a) @ (x - a), [9, 0], (2.0,), minimize_method, bounds=Bounds(-5, 5),
        constraints={"type": "ineq", "fun": lambda x: 1 - x[0]}, callback=seen.append,
        options={"maxiter": 200, "rng": 1},
    )  # fmt: skip
    assert isinstance(result, optimize.OptimizeResult) and result.success and len(seen) == 200
    assert_allclose(result.x, [1, 2], atol=1e-3)
    assert optimize.minimize(rosen, [0, 0], method=minimize_method, options={"rng": 1}).fun < 1e-10


@pytest.mark.parametrize("polish", [True, False])
def test_a_thin_band_is_followed_to_its_optimum(polish):
    band = optimize.NonlinearConstraint(lambda x: x @ x, 25 - 1e-4, 25 + 1e-4)
    for seed in range(3):
        result = particle_swarm(
            lambda x: 1000 + x.sum(), [(-9, 9)] * 4, constraints=band, polish=polish, rng=seed
        )
        assert result.success and result.maxcv == 0 and abs(result.fun - 990) < 1e-3


def test_a_callback_stops_the_run_that_maxiter_does():
    given = {"func": rosen, "bounds": [(0, 2)] * 2, "polish": False, "rng": 1}
    stopped = particle_swarm(
        **given, callback=lambda intermediate_result: intermediate_result.nit == 4
    )
    assert_allclose(stopped.population, particle_swarm(**given, maxiter=4).population, rtol=0)


@pytest.mark.parametrize("high", [1, 9, 1000])
@pytest.mark.parametrize("polish", [True, False])
def test_integers_only(high, polish):
    func = Recorder(lambda x: ((x - 3) ** 2).sum())
    result = particle_swarm(func, [(0, high)] * 2, integrality=[True, True], polish=polish, rng=1)
    assert result.success and result.nfev == len(func.points)
    assert_array_equal(result.x, [min(3, high)] * 2)


@pytest.mark.parametrize("least", [-np.inf, 4])
def test_integers_only_are_kept_feasible(least):
    func = Recorder(lambda x: ((x - 3) ** 2).sum())
    limit = LinearConstraint([1, 1], least, 4)
    result = particle_swarm(func, [(0, 9)] * 2, integrality=True, constraints=limit, rng=1)
    assert result.success and result.fun == 2
    assert all(least <= x.sum() <= 4 for x in func.points)


def test_integers_only_keep_to_maxiter_and_may_have_no_solution():
    assert particle_swarm(rosen, [(0, 20)] * 3, integrality=True, maxiter=6, tol=0, rng=1).nit == 6
    limit = LinearConstraint([1, 1], lb=9)
    result = particle_swarm(rosen, [(0, 2)] * 2, integrality=True, constraints=limit, rng=1)
    assert not result.success


@pytest.mark.parametrize(
    "changes",
    [
        {"args": None},
        {"args": np.array([0.5, 2])},
        {"args": range(2)},
        {"integrality": []},
        {"tol": np.array(0.01), "x0": 1.0},
    ],
)
def test_odd_forms_that_scipy_takes(changes):
    def func(x, centre=1, level=3):
        return ((x - centre) ** 2).sum() + level

    ours, theirs = (run(func, BOX, rng=1, **changes) for run in BOTH)
    assert_allclose([*ours.x, ours.fun], [*theirs.x, theirs.fun], atol=1e-5)


@pytest.mark.parametrize("args", [np.array([1, 0, -1]), None, 0.5, np.array(0.5), {"a": 1}])
def test_what_cannot_be_unpacked_is_one_argument(args):
    seen = []
    particle_swarm(lambda x, data: seen.append(data) or 0.0, BOX, args, maxiter=0, polish=False)
    assert seen[0] is args


@pytest.mark.parametrize(
    "bounds",
    [
        lambda: zip([-2, -2], [0.5, 0.5], strict=True),
        lambda: ((None, 0.5) for _ in range(2)),
        lambda: [(-2, 0.5)],
        lambda: np.array([(-2, 0.5)]),
        lambda: [(None, np.array([0.5]))] * 2,
    ],
)
def test_the_forms_of_bounds_of_minimize(bounds):
    for method in (minimize_method, "L-BFGS-B"):
        np.random.seed(1)
        result = optimize.minimize(lambda x: (x - 1) @ (x - 1), [0, 0], (), method, bounds=bounds())
        assert_allclose(result.x, 0.5, atol=1e-6)


def test_what_does_not_fit_minimize_method():
    given = {"fun": rosen, "x0": [0, 0], "method": minimize_method}
    with pytest.warns(optimize.OptimizeWarning, match="options: ftol, gtol"):
        assert optimize.minimize(**given, options={"gtol": 1, "ftol": 1, "maxfun": 50}).nfev == 50
    with pytest.raises(TypeError, match="maxfevs"):
        optimize.minimize(**given, options={"maxfevs": 50})
    with pytest.raises(ValueError, match=r"one per value of x0 \(2\), got 3"):
        optimize.minimize(**given, bounds=BOX)
