"""`auto` on small budgets, hard constraints, many variables, many workers and noise."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, NonlinearConstraint, linear_sum_assignment, rosen
from scipy.stats import ortho_group
from support import Recorder, assert_same_run, drive, failing_at, sphere

import fastswarm as fs

SEEDS = range(3)


@pytest.mark.parametrize("edge", [100, 1e20])
def test_a_good_start_is_used(edge):
    assert fs.minimize(rosen, [(-edge, edge)] * 8, x0=[1.02] * 8, maxfev=500, rng=1).fun < 1e-8


def test_a_poor_start_does_not_trap_a_long_run():
    func = fs.functions.ackley.shifted(rng=1)
    result = fs.minimize(func, func.bounds(5), x0=[-29] * 5, x0_scale=0.01, maxfev=30000, rng=1)
    assert result.fun < 1e-8


@pytest.mark.parametrize("method", ["auto", "constriction"])
@pytest.mark.parametrize("init", ["random", "sobol"])
def test_x0_scale_says_where_to_begin(method, init):
    options = {"x0": [500, -3], "x0_scale": [10, 0.1], "method": method, "init": init, "rng": 1}
    first = fs.Optimizer([(-1e4, 1e4)] * 2, **options).ask()
    assert (abs(first - [500, -3]) <= [20, 0.2]).all() and np.ptp(first[:, 0]) > 10
    assert_allclose(fs.minimize(lambda x: sphere(x - 9), [(-1e4, 1e4)] * 2, **options).x, 9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x0_scale": 1}, "needs an x0"),
        ({"x0": [0, 0], "x0_scale": 0}, "above 0"),
        ({"x0": [0, 0], "x0_scale": [1, 2, 3]}, "one per variable"),
        ({"noisy": True, "maxfev": 3}, "at least 4"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        fs.Optimizer([(-1, 1)] * 2, **options)


def test_weights_that_sum_to_one():
    k, total = np.arange(1, 41), LinearConstraint(np.ones(40), 1, 1)
    options = {"bounds": [(0, 1)] * 40, "constraints": total, "maxfev": 4000}
    for seed in SEEDS:
        result = fs.minimize(lambda w: k @ w**2 + np.cos(k) @ w, rng=seed, **options)
        assert result.success and result.fun == pytest.approx(-0.17935, rel=1e-4)


def test_curved_constraints_take_few_evaluations():
    ball = NonlinearConstraint(sphere, -np.inf, 20)
    result = fs.minimize(np.sum, [(-5, 5)] * 20, constraints=ball, maxfev=1000, rng=1)
    assert result.maxcv == 0 and result.fun == pytest.approx(-20, abs=1e-6)


def test_an_assignment():
    costs = (37 * np.arange(1, 37) % 41).reshape(6, 6)
    once = LinearConstraint(np.vstack([np.repeat(np.eye(6), 6, 1), np.tile(np.eye(6), 6)]), 1, 1)
    for seed in SEEDS:
        result = fs.minimize(
            lambda x: costs.ravel() @ x, [(0, 1)] * 36, integrality=True, constraints=once,
            maxfev=5000, rng=seed,
        )  # fmt: skip
        assert result.success and result.fun == costs[linear_sum_assignment(costs)].sum()


def test_the_total_violation_ranks_and_the_largest_is_reported():
    limits = LinearConstraint(np.eye(3), -np.inf, 0)
    options = {"method": "constriction", "x0": [[2, 2, 2], [3, 1, 0]], "swarm_size": 2}
    result = drive(fs.Optimizer([(0, 5)] * 3, constraints=limits, **options), sphere, 1).result
    assert result.x.tolist() == [3, 1, 0] and result.maxcv == 3


def test_whole_numbers_with_a_fixed_total():
    total = LinearConstraint(np.ones(12), 198, 198)
    for seed in SEEDS:
        result = fs.minimize(
            lambda x: sphere(x - 3 * np.arange(12)), [(0, 200)] * 12, integrality=True,
            constraints=total, maxfev=10000, rng=seed,
        )  # fmt: skip
        assert result.success and result.fun == 0


@pytest.mark.parametrize("dimension", [100, 101, 200])
def test_no_cliff_at_100_variables(dimension):
    func = fs.functions.schwefel_1_2
    assert fs.minimize(func, func.bounds(dimension), maxfev=200_000, rng=1).fun < 1e-15


def test_the_limited_memory_refinement_learns_a_long_axis():
    """A diagonal alone stalls at 0.16."""
    axis = np.random.default_rng(1).normal(size=128) / np.sqrt(128)
    axis /= np.linalg.norm(axis)
    cigar = fs.jit(lambda x: 1e4 * (x @ x - (axis @ x) ** 2) + (axis @ x) ** 2)
    method = fs.preset("auto", descent=None, evolution=None)
    assert fs.minimize(cigar, [(-3, 5)] * 128, method=method, maxfev=150_000, rng=1).fun < 0.016


@pytest.mark.parametrize(
    "ingredient", [{"descent": fs.Descent()}, {"evolution": fs.Evolution(0.9)}]
)
@pytest.mark.parametrize("restarts", [None, fs.Restarts()])
def test_the_new_ingredients_serve_any_method(ingredient, restarts):
    shape = ortho_group.rvs(6, random_state=1) * np.geomspace(1, 1e3, 6)[:, None]
    func = fs.jit(lambda x: np.sum((shape @ (x - 1.5)) ** 2))
    plain, mixed = (
        fs.minimize(func, [(-5, 5)] * 6, method=method, maxfev=60000, rng=1).fun
        for method in (fs.PSO(), fs.PSO(restarts=restarts, **ingredient))
    )
    assert mixed < 1e-8 < plain


def test_many_workers_get_full_batches(tmp_path):
    func, options = fs.functions.rastrigin, {"bounds": [(-5, 5)] * 3, "maxfev": 9000, "rng": 1}
    optimizer, sizes = fs.Optimizer(swarm_size=32, **options), []
    while not optimizer.done:
        sizes.append(len(points := optimizer.ask()))
        optimizer.tell(func(points))
    assert min(sizes[:-1]) >= 32 and optimizer.result.fun < 1e-8

    options |= {"func": lambda x: func(x), "vectorized": True, "checkpoint": tmp_path / "run"}
    with ThreadPoolExecutor(32) as pool:
        fs.minimize(workers=pool, callback=lambda so_far: so_far.nit == 9, **options)
    assert_same_run(fs.minimize(**options), optimizer.result)  # resumed without them


@pytest.mark.parametrize("constraints", [(), NonlinearConstraint(np.prod, 0.5, np.inf)])
@pytest.mark.parametrize("noisy", [False, True])
def test_every_stage_resumes_to_the_same_run(tmp_path, constraints, noisy):
    func = fs.functions.rastrigin.shifted(rng=2)
    options = {"bounds": func.bounds(2), "maxfev": 5000, "rng": 1, "constraints": constraints}
    options |= {"noisy": noisy, "x0": [1, 1], "x0_scale": 1}
    optimizer = fs.Optimizer(**options)
    while not optimizer.done:
        points = drive(optimizer, func, 4 if optimizer.result.nfev < 4900 else 0).ask()
        optimizer.save(tmp_path / "run")
        optimizer = fs.Optimizer.load(tmp_path / "run", constraints=constraints)
        optimizer.tell(func(points))
    assert_same_run(optimizer.result, fs.minimize(func, **options))


def noisy_bowl(seed):
    rng = np.random.default_rng(seed)
    return lambda x: np.sum((x - 1) ** 2, axis=-1) + 10 + rng.normal(size=x.shape[:-1])


@pytest.mark.parametrize("options", [{"maxfev": 3000}, {"maxiter": 60, "method": "constriction"}])
def test_a_noisy_run_reports_an_unbiased_mean_and_its_error(options):
    runs = [
        fs.minimize(noisy_bowl(s), [(-5, 5)] * 5, vectorized=True, noisy=True, rng=s, **options)
        for s in range(60)
    ]
    scores = [(run.fun - 10 - sphere(run.x - 1)) / run.fun_error for run in runs]
    assert abs(np.mean(scores)) < 3 / np.sqrt(60) and 0.75 < np.std(scores) < 1.25
    assert all(run.success and run.nfev <= 3000 for run in runs) and "fun_error" in repr(runs[0])


def test_a_noisy_run_finds_a_better_point_than_the_luckiest():
    def excess(noisy):
        options = {"bounds": [(-5, 5)] * 5, "vectorized": True, "noisy": noisy, "maxfev": 20000}
        return np.median(
            [sphere(fs.minimize(noisy_bowl(s), rng=s, **options).x - 1) for s in range(9)]
        )

    assert excess(True) < excess(False) / 3


def test_luck_does_not_reach_a_target():
    options = {"bounds": [(-5, 5)] * 2, "noisy": True, "maxfev": 4000, "rng": 1}
    assert fs.minimize(noisy_bowl(1), target=9, **options).status == "maxfev"
    assert fs.minimize(noisy_bowl(1), target=11, **options).status == "target"


@pytest.mark.filterwarnings("ignore:.*its noise could hide")
def test_a_noisy_run_resumes_and_goes_on_with_a_larger_budget(tmp_path):
    options = {"bounds": [(-5, 5)] * 2, "noisy": True, "checkpoint": tmp_path / "run", "rng": 1}
    recorder = Recorder(noisy_bowl(1))
    with pytest.raises(KeyError):
        fs.minimize(failing_at(950, recorder, KeyError()), maxfev=1000, **options)
    first, second = (fs.minimize(recorder, maxfev=n, **options) for n in (1000, 8000))
    assert (first.nfev, second.nfev) == (1000, 8000) and second.fun_error < first.fun_error
