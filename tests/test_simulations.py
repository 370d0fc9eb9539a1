"""Simulations that raise, crash and hang, here and on workers, and outside programs."""

import json
import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from support import dask_cluster, has_ended

import fastswarm as fs
from fastswarm._cli import main

GRID = {"n": fs.Integer(0, 5)}


def moody():
    """Made here, so that it is sent whole and no child has to import these tests."""

    def model(p):
        if p["n"] == 0:
            raise ArithmeticError("diverged")
        if p["n"] == 1:
            os._exit(7)
        if p["n"] == 2:
            time.sleep(600)
        return (p["n"] - 4) ** 2

    return model


def check_moody(workers):
    simulation = fs.Simulation(moody(), timeout=1)
    result = fs.minimize(simulation, GRID, workers=workers, rng=1)
    assert (result.params, result.nfev, result.n_invalid) == ({"n": 4}, 6, 3)
    table = simulation.evaluations
    assert dict(zip(table["n"], table["outcome"], strict=True)) == {
        0: "ArithmeticError: diverged",
        1: "crash: the process died with exit status 7",
        2: "timeout: no answer within 1 s",
    } | dict.fromkeys([3, 4, 5], "ok")


@pytest.mark.parametrize("workers", [1, 2, map])
def test_each_failure_is_recorded_and_the_run_goes_on(workers):
    check_moody(workers)


def test_on_an_executor():
    with ThreadPoolExecutor(2) as pool:
        check_moody(pool)


def test_on_processes_that_are_spawned():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        check_moody(pool)


def test_on_dask():
    with dask_cluster(1, 2) as client:
        check_moody(client)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("own_session", [False, True])
def test_a_time_out_kills_the_children_too(tmp_path, own_session):
    def model(p):
        if p["n"] == 0:
            child = subprocess.Popen(["sleep", "600"], start_new_session=own_session)
            (tmp_path / "pid").write_text(str(child.pid))
            child.wait()
        return p["n"]

    fs.minimize(fs.Simulation(model, timeout=1), {"n": fs.Integer(0, 1)}, rng=1)
    assert has_ended((tmp_path / "pid").read_text())


@pytest.mark.parametrize("isolate", [False, True])
def test_a_bug_is_raised_as_itself(isolate):
    simulation = fs.Simulation(lambda p: p["typo"], isolate=isolate)
    with pytest.raises(KeyError, match="typo"):
        fs.minimize(simulation, {"x": (0, 1)})
    assert len(simulation.evaluations) == 12


@pytest.mark.parametrize("method", ["auto", "constriction", "ldiw"])
def test_no_point_is_evaluated_twice(method):
    seen = []
    simulation = fs.Simulation(lambda x: seen.append(tuple(x)) or x.sum())
    result = fs.minimize(simulation, [(0, 1), fs.Integer(0, 3)], method=method, maxfev=800, rng=1)
    assert len(seen) == len(set(seen)) == result.nfev


def test_a_noisy_run_repeats_points():
    noise = np.random.default_rng(1)
    simulation = fs.Simulation(lambda p: (p["n"] - 2) ** 2 + noise.normal(0, 0.3))
    result = fs.minimize(simulation, GRID, noisy=True, maxfev=300, rng=1)
    assert result.params == {"n": 2} and len(simulation.evaluations) == result.nfev > 100


def test_outputs_are_recorded():
    simulation = fs.Simulation(lambda p: (p["n"], [p["n"] ** 2]))
    result = fs.minimize(simulation, GRID, constraints=fs.Returned(5, None), rng=1)
    table = simulation.evaluations
    assert result.params == {"n": 3} and list(table["output[0]"]) == list(table["n"] ** 2)


def command(capsys, *words):
    status = main(["run", "--json", "--seed", "1", *map(str, words)])
    printed = capsys.readouterr()
    return status, json.loads(printed.out) if printed.out else printed.err


PYTHON = ["--", sys.executable, "-S", "-c"]


def test_a_program_gets_arguments_that_no_shell_has_seen(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "import sys; print('working'); print(int(sys.argv[1][2:]) * len(sys.argv[2]))"
    words = [
        "--var",
        "n=int:1:3",
        "--var",
        "k=choice:a,$(touch x); b",
        "--maximize",
        "--workers",
        2,
    ]
    words += ["--log", "runs.csv", *PYTHON, code, "n={n}", "{k}"]
    status, result = command(capsys, *words)
    assert (
        status == 0 and result["params"] == {"n": 3, "k": "$(touch x); b"} and result["fun"] == 39
    )
    logged = (tmp_path / "runs.csv").read_bytes()
    assert command(capsys, *words)[1] == result
    assert os.listdir() == ["runs.csv"] and (tmp_path / "runs.csv").read_bytes() == logged


def test_a_program_gets_json_and_may_fail(capsys):
    code = "import json, sys; n = json.load(sys.stdin)['n']; print(1 / n + n / 4)"
    status, result = command(capsys, "--var", "n=int:0:3", "--stdin-json", *PYTHON, code)
    assert (status, result["params"], result["n_invalid"]) == (0, {"n": 2}, 1)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--var", "n=int:0:1", *PYTHON, "print('hello')"], 1, "must be a number, got 'hello'"),
        (["--var", "n=int:0:1", "--", "no-such-program"], 2, "no program"),
        (["--var", "n=log:0:1", *PYTHON, ""], 2, "'n'"),
        (["--var", "n=0:", *PYTHON, ""], 2, "x0"),
        (["--var", "n=lin:0:1", *PYTHON, ""], 2, "--var must be"),
        (["--var", "n=0:1", "--var", "m=0:1", *PYTHON, "", "{n}"], 2, "{m}"),
    ],
)
def test_the_command_says_what_is_wrong(capsys, words, status, message):
    ended = command(capsys, *words)
    assert ended[0] == status and message in ended[1]
