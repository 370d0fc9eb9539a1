"""Constraints and integer variables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from support import ROOT, Recorder, assert_same_run, failing_at, sphere

import fastswarm as fs

BOX = [(-5, 5)] * 3


@pytest.mark.parametrize("method", ["constriction", "auto"])
def test_end_values_are_as_likely_as_the_others(method):
    recorder = Recorder(sphere)
    options = {"method": method, "swarm_size": 8000, "maxiter": 0, "rng": 1}
    fs.minimize(recorder, [(-1.2, 2.9), (0, 1)], integrality=[True, False], **options)
    values, counts = np.unique(np.array(recorder.points)[:, 0], return_counts=True)
    assert values.tolist() == [-1, 0, 1, 2]
    assert_allclose(counts, 2000, atol=4 * np.sqrt(8000 * 3 / 16))


@pytest.mark.parametrize("method", ["auto", "eigen", "constriction", "de"])
def test_mixed_variables(method):
    centre = np.array([2.3, -7.6, 0.8, 1.25])
    bounds, whole = [(-10, 10), (-10, 10), (0, 1), (-3, 3)], [1, 1, 1, 0]
    result = fs.minimize(
        lambda x: sphere(x - centre), bounds, integrality=whole, method=method, maxfev=8000, rng=1
    )
    assert_allclose(result.x, [2, -8, 1, 1.25], atol=1e-5)
    assert (result.population[:, :3] % 1 == 0).all()


@pytest.mark.parametrize("method", ["auto", fs.PSO(move="binary", inertia=1, c1=2, c2=2, vmax=2)])
def test_bits(method):
    wanted = np.arange(20) % 3 == 0
    options = {"integrality": True, "method": method, "maxfev": 6000, "rng": 1}
    assert fs.minimize(lambda x: np.sum(x != wanted), [(0, 1)] * 20, **options).fun == 0


@pytest.mark.parametrize(
    "constraints",
    [
        NonlinearConstraint(np.sum, 3, np.inf),
        [LinearConstraint([[1, 1, 1], [1, 0, 0]], [3, -np.inf], [np.inf, 4])],
        LinearConstraint(sparse.csr_array(np.ones((1, 3))), 3, 3),
        {"type": "ineq", "fun": lambda x, least: x - least, "args": (1,)},
        ({"type": "eq", "fun": lambda x: x.sum() - 3},),
        Bounds(1, 9),
    ],
)
def test_every_form(constraints):
    result = fs.minimize(sphere, BOX, constraints=constraints, maxfev=6000, rng=1)
    assert result.success and result.maxcv == 0
    assert_allclose(result.x, 1, atol=1e-3)


@pytest.mark.parametrize("constraint", [lambda x: x[0] - 1, lambda x: x[:, 0] - 1])
def test_with_vectorized_a_constraint_takes_points_or_rows(constraint):
    options = {"bounds": BOX, "maxfev": 500, "rng": 1}
    expected = fs.minimize(
        lambda x: x.max(), constraints={"type": "ineq", "fun": lambda x: x[0] - 1}, **options
    )
    given = {"type": "ineq", "fun": constraint}
    result = fs.minimize(lambda x: x.max(axis=1), vectorized=True, constraints=given, **options)
    assert_same_run(result, expected)


@pytest.mark.parametrize("method", ["auto", "constriction", "ldiw", "de", "spso2011"])
def test_a_tiny_feasible_region_is_found(method):
    ball = NonlinearConstraint(lambda x: sphere(x - 3), -np.inf, 1e-6)
    result = fs.minimize(sphere, BOX, constraints=ball, method=method, maxfev=8000, rng=1)
    assert result.success and sphere(result.x - 3) <= 1e-6


@pytest.mark.parametrize("method", ["auto", "constriction", "de", "l-psoclus"])
def test_equalities_are_optimised_along_and_not_only_reached(method):
    # Problem 71 of Hock and Schittkowski 1981.
    product = NonlinearConstraint(lambda x: x[0] * x[1] * x[2] * x[3], 25, np.inf)
    squares = NonlinearConstraint(lambda x: sum(v * v for v in x.tolist()), 40, 40)
    result = fs.minimize(
        lambda x: x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], [(1, 5)] * 4,
        constraints=[product, squares], method=method, maxfev=12000, rng=1,
    )  # fmt: skip
    assert result.success and abs(sphere(result.x) - 40) <= 1e-6
    assert result.fun == pytest.approx(17.0140173, rel=1e-5 if method == "auto" else 2e-2)


def test_equalities_with_the_answer_on_the_bounds():
    costs = np.array([3.0, 1, 2, 5, 4])
    twice = LinearConstraint(np.ones((2, 5)), 1.5, 1.5)  # a repeated row must do no harm
    result = fs.minimize(lambda x: costs @ x, [(0, 1)] * 5, constraints=twice, maxfev=4000, rng=1)
    assert_allclose(result.x, [0, 1, 0.5, 0, 0], atol=1e-6)


def test_constraints_see_only_points_that_could_be_evaluated():
    recorder = Recorder(lambda x: x[0] * x[1] ** 3 - 2)
    equality = {"type": "eq", "fun": recorder}
    fs.minimize(
        sphere, [(1, 4), (0.5, 1.1)], integrality=[1, 0], constraints=equality, maxfev=300, rng=1
    )
    whole, real = np.transpose(recorder.points)
    assert set(whole) <= {1, 2, 3, 4} and real.min() >= 0.5 and real.max() <= 1.1


def test_with_nothing_feasible_the_least_violation_is_reported():
    apart = [
        {"type": "ineq", "fun": lambda x: x[0] - 2},
        {"type": "ineq", "fun": lambda x: 1 - x[0]},
    ]
    result = fs.minimize(sphere, BOX, constraints=apart, maxfev=3000, target=1e9, rng=1)
    assert not result.success and "No feasible point" in result.message
    assert (result.maxcv, result.x[0]) == pytest.approx((0.5, 1.5))


def test_a_constraint_that_is_nan_is_not_met():
    undefined = {"type": "ineq", "fun": lambda x: np.nan if x[0] < 1 else 1.0}
    assert fs.minimize(sphere, BOX, constraints=undefined, rng=1).x[0] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("kind", ["ineq", "eq"])
def test_an_exception_in_a_constraint_leaves_the_optimizer_usable(kind):
    def finish(constraint):
        optimizer = fs.Optimizer(
            BOX, constraints={"type": kind, "fun": constraint}, maxfev=200, rng=1
        )
        errors = 0
        while not optimizer.done:
            try:
                optimizer.tell([sphere(x) for x in optimizer.ask()])
            except KeyError:
                errors += 1
        return optimizer.result, errors

    result, errors = finish(failing_at(90, np.sum, KeyError()))
    assert errors == 1
    assert_same_run(result, finish(np.sum)[0])


@pytest.mark.parametrize(
    ("constraints", "error", "message"),
    [
        (np.sum, TypeError, r"constraints\[0\] must be a NonlinearConstraint"),
        ({"type": "le", "fun": np.sum}, ValueError, "'ineq', 'eq'; got 'le'"),
        ({"type": "eq", "func": np.sum}, ValueError, "got 'func'"),
        (NonlinearConstraint(np.sum, 2, 1), ValueError, r"lower <= upper.*\(2, 1\)"),
        (NonlinearConstraint(np.abs, [0, 0], 1), ValueError, "gives 3 values per point"),
        (LinearConstraint([[1, 1]], 0, 1), ValueError, "3 columns"),
        (NonlinearConstraint(lambda x: None, 0, 1), TypeError, "real numbers"),
    ],
)
def test_bad_constraints(constraints, error, message):
    with pytest.raises(error, match=message):
        fs.Optimizer(BOX, constraints=constraints)


def test_engineering_designs(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "bench")
    from designs import DESIGNS

    for design in DESIGNS[1:]:  # the pressure vessel takes the whole budget of the benchmark
        assert -1e-6 <= design.solve("auto", 1, 15000) <= 1e-3
