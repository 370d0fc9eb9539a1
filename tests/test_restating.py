"""What the run layer asks of an engine beside a search."""

import math
import time
from collections import namedtuple

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import fastswarm as fs
from fastswarm import _core

Record = namedtuple("Record", "values outputs seconds")


def answering(func):
    return _core.python_answers(func, (), False, lambda answer: answer)


def ended(optimizer, func):
    while not optimizer.done:
        optimizer._engine.advance(answering(func), 10**9, 10.0)
    return optimizer._engine


def front_optimizer(bounds, **options):
    return fs.ParetoOptimizer(bounds, rng=1, **options)


def test_a_plain_run_takes_answers_and_counts_failures():
    options = {"bounds": [(-5, 5)] * 2, "maxfev": 300, "rng": 1}
    optimizer = fs.Optimizer(**options)
    ended(optimizer, lambda x: Record([x @ x] if x[0] < 2 else [], [], 0.1))
    expected = fs.minimize(lambda x: x @ x if x[0] < 2 else math.nan, **options)
    assert optimizer.result.x.tolist() == expected.x.tolist()
    assert optimizer.result.n_invalid == expected.n_invalid > 0
    with pytest.raises(ValueError, match="gives an Answer"):
        ended(fs.Optimizer(**options), lambda x: ([1.0], [2.0]))


def test_an_evaluator_of_values_gives_answers():
    evaluator = _core.python_objective(lambda x: x @ x, (), False, float, None)
    assert evaluator.answer(np.array([[1.0, 2], [3, 0]]), 0) == [([5], []), ([9], [])]


def test_restating_keeps_the_bits_and_gives_a_new_verdict():
    space = {"k": fs.Log(1e-3, 10), "n": fs.Integer(0, 9)}
    optimizer = fs.Optimizer(space, constraints=fs.Returned(1, 2), maximize=True, maxfev=9, rng=1)
    engine = ended(optimizer, lambda x: ([x[0]], [0.0]))
    assert "No feasible point" in optimizer.result.message
    k = next(k for k in np.linspace(0.01, 0.1, 99) if math.exp(math.log(k)) != k)
    points = np.array([[1, 1], [k, 9], [2, 2], [3, 3]])
    engine.restate(points, [([1], [1]), ([4], [1.5]), ([8], [3]), ([], [])])
    result = optimizer.result
    assert result.x.tolist() == result.optima[0][0].tolist() == [k, 9]
    assert result.fun == result.history[-1] == result.optima[0][1] == 4
    assert (result.outputs.tolist(), result.maxcv, result.on_bounds) == ([1.5], 0, (1,))
    assert result.success and result.nfev == 9 and "feasible" not in result.message
    engine.restate(points[:1], [([1], [5])])
    assert not optimizer.result.success and optimizer.result.maxcv == 3


def test_restating_reviews_a_flat_objective_and_a_target():
    flat = fs.Optimizer([(0, 1)], maxfev=20, rng=1)
    ended(flat, lambda x: ([1.0], [])).restate(np.array([[0.5]]), [([0.0], [])])
    assert flat.result.success and "flat" not in flat.result.message
    aimed = fs.Optimizer([(0, 1)], target=0.5, rng=1)
    ended(aimed, lambda x: ([x[0]], [])).restate(np.array([[0.1]]), [([0.6], [])])
    assert not aimed.result.success and "target" in aimed.result.message


@pytest.mark.parametrize("objectives", [2, 3])
def test_a_restated_front_is_dominated_by_no_feasible_row(objectives):
    limit = fs.Returned(None, 0.9)
    optimizer = front_optimizer([(0, 1)] * objectives, front_size=10, maxfev=40, constraints=limit)
    engine = ended(optimizer, lambda x: (x, x[:1]))
    points = np.random.default_rng(1).random((5000, objectives))
    points = points[points.sum(1) > 1]
    engine.restate(points, [(x, x[:1]) for x in points])
    front, feasible = optimizer.result, points[points[:, 0] <= 0.9]
    assert len(front) == 10 and front.success
    assert np.array_equal(front.x, front.fun) and np.array_equal(front.outputs, front.x[:, :1])
    assert [(feasible <= row).all(1).sum() for row in front.fun] == [1] * 10
    assert np.array_equal(front.fun.min(0), feasible.min(0))


def test_violations_by_row():
    kept = LinearConstraint([[1, 0]], 2, np.inf, keep_feasible=True)
    space = [fs.Log(1, 9), (0, 1)]
    engine = fs.Optimizer(space, constraints=[kept, fs.Returned(None, [1, 1])])._engine
    points = np.array([[1.5, 0], [3, 0]])
    largest, barred = engine.violations(points, np.array([[0, 0], [0, 4.0]]))
    assert largest.tolist() == [0.5, 3] and barred.tolist() == [True, False]
    assert engine.violations(points, np.empty((2, 0)))[0].tolist() == [0.5, 0]


def test_a_batch_that_is_given_up_ends_by_the_clock():
    assert fs.Optimizer([(0, 1)])._engine.seconds_left == math.inf
    optimizer = fs.Optimizer([(0, 1)], maxtime=0.02)
    optimizer.ask()
    time.sleep(optimizer._engine.seconds_left + 0.001)
    optimizer._engine.tell_answers([], True)
    assert optimizer.result.status == "maxtime" and optimizer._engine.seconds_left == 0


def test_only_failures_are_asked_again():
    kept = LinearConstraint([[1]], 1, np.inf, keep_feasible=True)
    optimizer = fs.Optimizer([fs.Integer(0, 9)], constraints=kept, maxfev=99, rng=1)
    ended(optimizer, lambda x: ([x[0]] if x[0] > 2 else [], [])).forget_failures()
    assert optimizer.result.fun == 3
    ended(optimizer, lambda x: ([x[0]], [])).forget_failures()
    result = optimizer.result
    assert (result.fun, result.nfev, result.status) == (1, 11, "exhausted")
