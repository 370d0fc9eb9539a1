"""The outputs in a result, and limits on outputs that are noisy."""

import dataclasses
import pickle

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint
from support import assert_same_run, decode, encode

import fastswarm as fs

BOX = [(-5, 5)] * 3


def model(x):
    return x @ x, [x.sum(), 2 * x[0]]


def two_goals(x):
    return [x @ x, (x - 2) @ (x - 2)], model(x)[1]


def under_noise(func, seed, in_value=0.0, in_outputs=0.3):
    noise = np.random.default_rng(seed)

    def noisy(x):
        value, outputs = func(x)
        return noise.normal(value, in_value), [noise.normal(each, in_outputs) for each in outputs]

    return noisy


def tell_next(optimizer, func):
    values, outputs = zip(*map(func, optimizer.ask()), strict=True)
    optimizer.tell(values, outputs)


def without_records(path, *words):
    """The file as 0.2.0 would have written it."""
    records = decode(path.read_bytes())
    kept = {name: records[name] for name in records if not any(word in name for word in words)}
    assert len(kept) < len(records)
    path.write_bytes(encode(kept))


def test_a_result_has_the_outputs_of_its_point():
    seen = []
    limit = fs.Returned([3, None], None)
    result = fs.minimize(model, BOX, constraints=limit, maxfev=200, callback=seen.append, rng=1)
    for found in [*seen, result]:
        assert found.outputs.tolist() == model(found.x)[1]
    assert seen and "  outputs: [3. 2.]" in repr(result)
    plain = fs.minimize(lambda x: x @ x, BOX, maxfev=20, rng=1)
    assert plain.outputs is None and "outputs" not in repr(plain)


@pytest.mark.parametrize("lower", [3, 99])
def test_a_front_has_a_row_of_outputs_for_each_point(lower):
    limit = fs.Returned([lower, None], None)
    front = fs.pareto(two_goals, BOX, constraints=limit, front_size=8, maxfev=600, rng=1)
    assert front.outputs.tolist() == [model(x)[1] for x in front.x] and len(front) > 0


def test_an_older_pickle_has_no_outputs():
    options = {"bounds": BOX, "constraints": fs.Returned(0, None), "maxfev": 50, "rng": 1}
    for found in fs.minimize(model, **options), fs.pareto(two_goals, **options):
        del vars(found)["outputs"]
        assert dataclasses.replace(pickle.loads(pickle.dumps(found))).outputs is None


def test_a_checkpoint_keeps_the_outputs_or_says_that_it_has_none(tmp_path):
    path, options = tmp_path / "run", {"constraints": fs.Returned(0, None), "rng": 1}
    optimizer = fs.Optimizer(BOX, **options)
    tell_next(optimizer, model)
    optimizer.save(path)
    assert fs.Optimizer.load(path).result.outputs.tolist() == model(optimizer.result.x)[1]
    without_records(path, "state.best_outputs")
    assert fs.Optimizer.load(path).result.outputs is None

    optimizer = fs.ParetoOptimizer(BOX, **options)
    for _ in range(20):
        tell_next(optimizer, two_goals)
    optimizer.save(path)
    assert np.array_equal(fs.ParetoOptimizer.load(path).result.outputs, optimizer.result.outputs)
    without_records(path, "elite.outputs")
    older = fs.ParetoOptimizer.load(path)
    assert older.result.outputs is None
    tell_next(older, two_goals)
    front = pickle.loads(pickle.dumps(older)).result
    known = ~np.isnan(front.outputs).all(1)
    assert 0 < known.sum() < len(front)
    assert front.outputs[known].tolist() == [model(x)[1] for x in front.x[known]]


@pytest.mark.parametrize("noisy", [False, True])
def test_nan_breaks_only_a_limit_that_there_is(noisy):
    def func(x):
        return x @ x, [x[0], np.nan]

    options = {"bounds": BOX, "maxfev": 1000, "noisy": noisy, "rng": 1}
    free = fs.minimize(func, constraints=fs.Returned([1, None], None), **options)
    assert free.success and free.fun < 1.05 and np.isnan(free.outputs[1])
    assert fs.minimize(func, constraints=fs.Returned([1, 0], None), **options).maxcv == np.inf
    stated = NonlinearConstraint(lambda x: func(x)[1], [1, -np.inf], np.inf)
    assert fs.minimize(lambda x: x @ x, constraints=stated, **options).success


@pytest.mark.parametrize("method", ["auto", "constriction", "de"])
@pytest.mark.parametrize("seed", range(3))
def test_a_whole_number_holds_a_noisy_limit_on_average(method, seed):
    noise = np.random.default_rng(seed)

    def shop(p):
        return p["n"], [noise.binomial(200, 1 - np.exp(-p["n"] / 10)) / 200]

    space, limit = {"n": fs.Integer(1, 100)}, fs.Returned(0.95, None)
    options = {"method": method, "noisy": True, "maxfev": 2000, "rng": seed}
    result = fs.minimize(shop, space, constraints=limit, **options)
    assert result.success and result.maxcv == 0 and result.params["n"] in (30, 31)
    assert result.outputs[0] == pytest.approx(1 - np.exp(-result.x[0] / 10), abs=0.006)


@pytest.mark.parametrize("maxfev", [8, 30, 100, 500])
def test_outputs_without_noise_hold_exactly(maxfev):
    for seed in range(12):
        func = under_noise(lambda x: (x @ x, [x @ x]), seed, 0.1, 0)
        options = {"noisy": True, "maxfev": maxfev, "rng": seed}
        result = fs.minimize(func, BOX[:2], constraints=fs.Returned(4, None), **options)
        assert result.success and result.outputs[0] == result.x @ result.x >= 4


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("lower", "upper", "least"),
    [([3, None], None, 3), ([3, 4], None, 4.5), ([3, None], [3, None], 3)],
    ids=["one", "two", "equality"],
)
def test_continuous_variables_end_near_the_noisy_boundary(lower, upper, least, seed):
    limit, options = fs.Returned(lower, upper), {"noisy": True, "maxfev": 4000, "rng": seed}
    result = fs.minimize(under_noise(model, seed, 0.1), BOX, constraints=limit, **options)
    assert result.success and 0.98 * least < result.x @ result.x < 1.06 * least
    assert result.outputs == pytest.approx(model(result.x)[1], abs=0.1)


def test_a_choice_is_maximised_under_noisy_and_stated_limits():
    price, weight = {"a": 1, "b": 1.5, "c": 2.5}, {"a": 1, "b": 1, "c": 2.5}
    func = under_noise(lambda p: (p["x"] * price[p["kind"]], [p["x"] * weight[p["kind"]]]), 1)
    space = {"kind": fs.Choice(list(price)), "x": (0, 10)}
    limits = [fs.Returned(None, 4), LinearConstraint([[0, 1]], 1, 9, keep_feasible=True)]
    result = fs.maximize(func, space, constraints=limits, noisy=True, maxfev=3000, rng=1)
    assert result.success and result.params["kind"] == "b" and 3.8 < result.params["x"] < 4.03


def test_a_limit_that_only_luck_meets_is_reported_broken():
    func, limit = under_noise(model, 1), fs.Returned([3.4, None], None)
    result = fs.minimize(func, [(-1, 1)] * 3, constraints=limit, noisy=True, maxfev=1000, rng=1)
    assert not result.success and "mean outputs" in result.message and not result.optima
    assert result.maxcv == 3.4 - result.outputs[0] == pytest.approx(0.4, abs=0.15)


@pytest.mark.parametrize(("target", "status"), [(2.6, "maxfev"), (3.6, "target")])
def test_a_target_counts_only_within_the_limits(target, status):
    options = {"noisy": True, "maxfev": 3000, "rng": 1, "target": target}
    limit = fs.Returned([3, None], None)
    result = fs.minimize(under_noise(model, 1), BOX, constraints=limit, **options)
    assert result.status == status and result.success and result.x.sum() > 2.95


@pytest.mark.parametrize("method", ["auto", "ldiw"])
def test_a_run_with_noisy_outputs_resumes_to_the_same_bits(method):
    limit = fs.Returned([3, 2], [None, 2])
    options = {"constraints": limit, "method": method, "noisy": True, "maxfev": 600, "rng": 1}
    optimizer, func = fs.Optimizer(BOX, **options), under_noise(model, 1, 0.1)
    while not optimizer.done:
        optimizer.ask()
        tell_next(optimizer := pickle.loads(pickle.dumps(optimizer)), func)
        optimizer = pickle.loads(pickle.dumps(optimizer))
    whole = fs.minimize(under_noise(model, 1, 0.1), BOX, **options)
    assert_same_run(optimizer.result, whole)
    assert np.array_equal(optimizer.result.outputs, whole.outputs)


@pytest.mark.parametrize("spent", [500, 1780, 1960])
def test_a_noisy_checkpoint_without_draws_resumes(tmp_path, spent):
    limit = fs.Returned([3, None], None)
    optimizer = fs.Optimizer(BOX, constraints=limit, noisy=True, maxfev=2000, rng=1)
    func = under_noise(model, 1)
    while optimizer.result.nfev < spent:
        tell_next(optimizer, func)
    optimizer.save(tmp_path / "run")
    without_records(tmp_path / "run", "evidence", "retest.outputs", "state.best_outputs")
    optimizer = fs.Optimizer.load(tmp_path / "run")
    while not optimizer.done:
        tell_next(optimizer, func)
    assert optimizer.result.success and optimizer.result.x.sum() == pytest.approx(3, abs=0.2)
