"""Logs and checkpoints are tested by values, and a logged failure is not final."""

import argparse
import configparser
import datetime
import itertools
import json
import pathlib
import pickle
import sys
import time

import numpy as np
import pytest
from scipy import stats
from support import Recorder, decode, encode

import fastswarm as fs
from fastswarm._cli import main
from fastswarm.compat.pyswarms.single import GlobalBestPSO

LINE = [(-5, 5)]


@pytest.fixture
def log(tmp_path):
    return tmp_path / "runs.csv"


def parser_with(centre):
    parser = configparser.ConfigParser()
    parser["model"] = {"centre": str(centre)}
    return parser


HOLDERS = {
    "namespace": (lambda c: argparse.Namespace(centre=c), lambda held: held.centre),
    "path": (lambda c: pathlib.Path(str(c)), lambda held: float(held.name)),
    "parser": (parser_with, lambda held: held["model"].getfloat("centre")),
    "date": (lambda c: datetime.date(2000, 1, c), lambda held: held.day),
    "distribution": (stats.norm, lambda held: held.mean()),
    "long list": (lambda c: [0] * 50_000 + [c], lambda held: held[-1]),
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_a_log_does_not_outlive_its_data(log, holder):
    make, read = HOLDERS[holder]

    def run(held):
        model = fs.Simulation(lambda x: (x[0] - read(held)) ** 2, log=log)
        return fs.minimize(model, LINE, maxfev=30, rng=1)

    assert run(make(1)).fun == run(make(1)).fun
    before = log.read_bytes()
    with pytest.raises(fs.CheckpointError, match=r"another problem: at x = .* the function now"):
        run(make(3))
    assert log.read_bytes() == before


@pytest.mark.parametrize("search", [fs.minimize, fs.maximize])
def test_a_change_that_shows_only_at_the_best_point(tmp_path, search):
    sign = 1 if search is fs.minimize else -1
    for seed in range(10):
        log = tmp_path / f"{seed}.csv"
        old = fs.Simulation(lambda x: sign * (x[0] - 4) ** 2, log=log)
        best = search(old, LINE, maxfev=40, rng=seed).x[0]
        new = fs.Simulation(lambda x, at: sign * (x[0] - 4) ** 2 + (x[0] == at), log=log)
        with pytest.raises(fs.CheckpointError):
            search(new, LINE, (best,), maxfev=40)


def test_a_change_in_an_option_that_was_not_the_best(log):
    def run(other):
        space = {"x": (-5, 5), "kind": fs.Choice([argparse.Namespace(), Offset(other)])}
        model = fs.Simulation(lambda p: p["x"] ** 2 + getattr(p["kind"], "size", 1), log=log)
        return fs.minimize(model, space, maxfev=60, rng=1)

    assert run(2).fun == pytest.approx(1)
    with pytest.raises(fs.CheckpointError):
        run(0)


class Offset:
    def __init__(self, size):
        self.size = size


@pytest.mark.parametrize("store", ["log", "checkpoint", "checkpoint without outputs", "study"])
@pytest.mark.parametrize("objectives", [1, 2])
def test_a_change_in_the_outputs(tmp_path, store, objectives):
    path = tmp_path / "file"

    def run(margin, budget):
        def model(x):
            return (x @ x, x[1])[:objectives], [x[0] - margin]

        given = {"bounds": LINE * 2, "constraints": fs.Returned(3, None)}
        search = fs.minimize if objectives == 1 else fs.pareto
        if store == "study":
            problem = fs.Problem(model, **given, objectives=2 if objectives == 2 else None)
            return fs.study("auto", problem, 1, maxfev=400, rng=1, path=path)
        if store == "log":
            return search(fs.Simulation(model, log=path), **given, maxfev=budget, rng=1)
        return search(model, **given, maxfev=budget, rng=1, checkpoint=path)

    run(0, 300)
    if store == "checkpoint without outputs":  # as 0.2.0 wrote it
        records = decode(path.read_bytes())
        kept = {k: v for k, v in records.items() if "outputs" not in k or "requests" in k}
        path.write_bytes(encode(kept))
        assert fs.Optimizer.load(path).result.outputs is None
        assert objectives == 2 or run(0, 300).outputs >= 3
    with pytest.raises(fs.CheckpointError, match="another problem"):
        run(1, 400)


def test_a_constraint_that_changes_only_near_the_answer(tmp_path):
    def run(bump):
        limit = {"type": "ineq", "fun": lambda x: x[0] - 1 - bump * (abs(x[0] - 1) < 0.01)}
        return fs.minimize(np.sum, LINE, constraints=limit, maxfev=200, checkpoint=tmp_path / "c")

    assert run(0).fun == pytest.approx(1)
    with pytest.raises(fs.CheckpointError, match="violation of these constraints"):
        run(1)


@pytest.mark.parametrize(("check", "calls"), [(True, 1), (False, 0)])
def test_a_costly_model_pays_one_evaluation(log, tmp_path, check, calls):
    recorder = Recorder(lambda x: time.sleep(0.005) or x @ x + 1)
    model = fs.Simulation(recorder, log=log, check=check)
    for _ in range(2):
        result = fs.minimize(model, LINE * 2, maxfev=20, rng=1, checkpoint=tmp_path / "c")
    assert len(recorder.points) == 20 + calls and result.success
    assert not calls or (recorder.points[-1] == result.x).all()


def test_a_simulation_that_was_pickled_without_check():
    del vars(model := fs.Simulation(sum))["check"]
    assert pickle.loads(pickle.dumps(model)).check


@pytest.mark.parametrize("is_said", [True, False])
def test_a_noisy_log_replays_unless_it_is_far_off(log, is_said):
    noise = np.random.default_rng(1)

    def run(shift):
        model = fs.Simulation(lambda x: x @ x + shift + noise.normal(), log=log)
        return fs.minimize(model, LINE * 2, noisy=is_said, maxfev=100, rng=1)

    assert len({run(0).fun for _ in range(20)}) == 1
    with pytest.raises(fs.CheckpointError):
        run(100)


def test_a_resumed_noisy_run_counts_no_draw_twice(log, tmp_path):
    noise = np.random.default_rng(1)
    model = fs.Simulation(lambda p: p["n"] + noise.normal(), log=log)
    given = {"noisy": True, "maxfev": 200, "rng": 1, "checkpoint": tmp_path / "c"}
    fs.minimize(model, {"n": fs.Integer(0, 3)}, callback=lambda r: r.nfev > 80, **given)
    saved = (tmp_path / "c").read_bytes()
    first = fs.minimize(model, {"n": fs.Integer(0, 3)}, **given)
    assert len(model.evaluations) == first.nfev == 200
    (tmp_path / "c").write_bytes(saved)  # as after a kill, which leaves the log ahead
    assert fs.minimize(model, {"n": fs.Integer(0, 3)}, **given).fun == first.fun
    assert len(model.evaluations) == 200


@pytest.mark.parametrize("before", [lambda: 1 / 0, lambda: np.nan])
def test_a_mended_failure_is_tried_again(log, before):
    space = {"x": (-5, 5), "solver": fs.Choice(["euler", "rk4"])}
    found = []
    for rk4 in (before, before, lambda: 0):
        cost = lambda p, rk4=rk4: p["x"] ** 2 + (1 if p["solver"] == "euler" else rk4())  # noqa: E731
        model = fs.Simulation(cost, log=log)
        found.append(
            (round(fs.minimize(model, space, maxfev=100, rng=1).fun, 9), len(model.evaluations))
        )
    assert found[:2] == [(1, 100)] * 2 and found[2][0] == 0


def test_dear_failures_are_tried_again_only_once(log):
    recorder = Recorder(lambda p: 1 / (p["n"] < 5) + p["n"])
    model = fs.Simulation(lambda p: recorder.points.append(p["n"]) or recorder.func(p), log=log)
    fs.minimize(model, {"n": fs.Integer(0, 9)}, rng=1)
    header, *rows = log.read_text().splitlines()
    rows = [",".join([*row.split(",")[:2], "600", *row.split(",")[3:]]) for row in rows]
    log.write_text("\n".join([header, *rows, ""]))
    recorder.points.clear()
    fs.minimize(model, {"n": fs.Integer(0, 9)}, rng=1)
    assert sum(n >= 5 for n in recorder.points) == 1


def test_a_longer_time_limit_tries_again(log):
    def run(timeout):
        model = fs.Simulation(
            lambda p: time.sleep(1.2 * p["n"]) or -p["n"], timeout=timeout, log=log, check=False
        )
        return fs.minimize(model, {"n": fs.Integer(0, 1)}, rng=1).fun

    assert (run(0.6), run(60)) == (0, -1)


@pytest.mark.parametrize("store", ["log", "checkpoint"])
def test_an_outage_stops_the_run_and_is_made_up_for(tmp_path, store):
    calls, working = itertools.count(), range(10)

    def cost(p):
        if next(calls) not in working:
            raise OSError("no licence")
        return abs(p["n"] - 33)

    model = fs.Simulation(cost, log=tmp_path / "log.csv" if store == "log" else None)
    given = {"maxfev": 500, "rng": 1, "checkpoint": tmp_path / "c" if store != "log" else None}
    with pytest.warns(RuntimeWarning, match="stopped working.*no licence"):
        stopped = fs.minimize(model, {"n": fs.Integer(0, 60)}, **given)
    assert not stopped.success and stopped.nfev < 40 and np.isfinite(stopped.fun)
    working = range(10**6)
    result = fs.minimize(model, {"n": fs.Integer(0, 60)}, **given)
    assert result.success and result.fun == 0


def test_a_model_that_fails_almost_everywhere_goes_on():
    model = fs.Simulation(lambda x: x @ x / int(abs(x - 1).max() < 0.3) if x[0] > 0.7 else 1 / 0)
    with np.errstate(all="raise"):
        result = fs.minimize(model, LINE * 2, x0=[1, 1], maxfev=400, method="ldiw", rng=1)
    assert result.success and result.nfev == 400 and result.n_invalid > 100


def test_a_resumed_run_with_a_good_point_does_not_raise(tmp_path):
    model = fs.Simulation(lambda x: 1 / int(abs(x - 1).max() < 1e-9))
    given = {"x0": [1, 1], "method": "constriction", "rng": 1, "checkpoint": tmp_path / "c"}
    for budget in (5, 20):
        assert fs.minimize(model, LINE * 2, maxfev=budget, **given).fun == 1


def test_the_best_of_the_log_comes_with_its_own_verdict(log):
    def run(budget, seed):
        model = fs.Simulation(lambda x: (x @ x, [x[0]]), log=log)
        return fs.minimize(model, LINE * 2, constraints=fs.Returned(4.9), maxfev=budget, rng=seed)

    first, second = run(200, 1), run(3, 2)
    assert second.success and (second.x == first.x).all() and second.outputs == first.x[0]
    assert "No feasible" not in second.message
    table = fs.Simulation(sum, log=log).evaluations
    np.testing.assert_array_equal(table["violation"], np.maximum(4.9 - table["x[0]"], 0))


def test_the_front_of_the_log_is_kept(log):
    def run(budget, seed):
        model = fs.Simulation(lambda p: (np.log(p["k"]) ** 2, np.log(p["k"] / 3) ** 2), log=log)
        return fs.pareto(model, {"k": fs.Log(1e-3, 1e3)}, maxfev=budget, rng=seed)

    first, second = run(150, 1), run(3, 2)
    assert set(first.x.ravel()) <= set(second.x.ravel()) and second.success


def test_a_noisy_simulation_in_a_plain_box():
    noise = np.random.default_rng(1)
    model = fs.Simulation(lambda x: x @ x + noise.normal())
    result = fs.minimize(model, LINE * 2, noisy=True, maxfev=200, rng=1)
    assert result.success and abs(result.fun - result.x @ result.x) < 4 * result.fun_error


def test_the_command_notices_an_edited_program_unless_told_not_to(log, tmp_path, capsys):
    script = tmp_path / "model.py"

    def run(shift, *more):
        script.write_text(f"import sys; print(int(sys.argv[1]) + {shift})")
        words = ["run", "--json", "--var", "n=int:0:2", "--log", str(log), *more]
        return main([*words, "--", sys.executable, "-S", str(script)]), capsys.readouterr()

    assert run(1)[0] == 0
    status, printed = run(2)
    assert status == 2 and "another problem" in printed.err
    status, printed = run(2, "--no-check")
    assert status == 0 and json.loads(printed.out)["fun"] == 1


def test_a_front_is_tested_at_its_ends_and_its_middle(log):
    def run(bump):
        def model(x):
            time.sleep(0.004)
            return x[0] ** 2, (x[0] - 2) ** 2 + bump * (0.3 < x[0] < 1.7)

        return fs.pareto(fs.Simulation(model, log=log), LINE, maxfev=60, rng=1)

    assert run(0).success
    with pytest.raises(fs.CheckpointError):
        run(5)


def test_an_outage_that_ends_a_run_is_made_up_for(tmp_path):
    calls, working = itertools.count(), range(8)
    model = fs.Simulation(lambda p: abs(p["n"] - 13) + 1 / (next(calls) in working))
    given = {"bounds": {"n": fs.Integer(0, 27)}, "rng": 1, "checkpoint": tmp_path / "c"}
    with pytest.warns(RuntimeWarning, match="stopped working"):
        assert not fs.minimize(model, **given).success
    working = range(10**6)
    assert fs.minimize(model, **given).params == {"n": 13}


def test_a_finished_checkpoint_says_that_a_failure_is_mended(log, tmp_path):
    def run(limit):
        model = fs.Simulation(lambda x: x[0] + 1 / int(x[0] > limit), log=log)
        return fs.minimize(model, LINE, maxfev=40, rng=1, checkpoint=tmp_path / "c")

    run(0)
    with pytest.warns(RuntimeWarning, match="works now"):
        run(-9)


def test_an_output_that_is_0_or_1_is_no_other_problem(tmp_path):
    noise = np.random.default_rng(1)
    for seed in range(15):
        given = {"noisy": True, "maxfev": 200, "rng": seed, "checkpoint": tmp_path / str(seed)}
        for callback in (lambda r: r.nfev > 60, None, None):
            result = fs.minimize(
                lambda x: (x[0], [float(noise.random() < x[0])]), [(0, 1)],
                constraints=fs.Returned(0.8), callback=callback, **given,
            )  # fmt: skip
        assert result.nfev == 200


def test_a_mean_from_a_log_is_held_to_its_own_scatter(log):
    noise = np.random.default_rng(1)

    def run(shift):
        model = fs.Simulation(lambda x: x @ x + shift + noise.normal(), log=log)
        return fs.minimize(model, LINE * 2, noisy=True, maxfev=600, rng=1)

    assert run(0).success
    with pytest.warns(RuntimeWarning, match="of another problem"):
        assert not run(6).success


def test_an_output_without_limits_may_differ(log):
    stamps = itertools.count()
    model = fs.Simulation(lambda x: (x @ x, [x[0], next(stamps)]), log=log)
    for _ in range(2):
        limits = fs.Returned([2, None], None)
        assert fs.minimize(model, LINE, constraints=limits, maxfev=60, rng=1).success


def test_a_study_makes_failed_runs_again_and_refuses_a_function_that_now_fails(tmp_path):
    def study(working):
        calls = itertools.count()
        problem = (lambda x: x @ x + 1 / (next(calls) in working), LINE)
        return fs.study("de", {"p": problem}, 3, maxfev=20, rng=1, path=tmp_path / "study")

    assert study(range(30)).summary()["failed"] == [2]
    assert study(range(999)).summary()["failed"] == [0]
    assert fs.Study.load(tmp_path / "study").summary()["failed"] == [0]
    with pytest.raises(fs.CheckpointError, match="this objective fails"):
        study(range(0))


@pytest.mark.parametrize("shift", [0, 3])
def test_pyswarms_keeps_its_bests_under_noise_only_if_they_hold(shift):
    noise = np.random.default_rng(1)
    np.random.seed(1)
    swarm = GlobalBestPSO(10, 2, {"c1": 1, "c2": 1, "w": 0.5})

    def cost(rows, shift):
        return np.sum(rows**2, axis=1) + shift + 0.01 * noise.normal(size=len(rows))

    first = swarm.optimize(cost, 30, verbose=False, shift=0)[0]
    second = swarm.optimize(cost, 1, verbose=False, shift=shift)[0]
    assert second > 2.9 if shift else second <= first
