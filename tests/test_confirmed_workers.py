"""Other processes get the caller's settings, and their values are held against the caller's."""

import functools
import importlib
import multiprocessing
import os
import signal
import sys
import textwrap
import threading
import time
import uuid
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from support import dask_cluster, eventually, run_python

import fastswarm as fs
from fastswarm._cli import main
from fastswarm.compat.scipy import particle_swarm

LINE = [(-5, 5)]
SPAWN = multiprocessing.get_context("spawn")


@pytest.fixture
def plant(tmp_path, monkeypatch):
    # As a global, this text would be a setting, for which each child would import these tests.
    source = """
        import os, tempfile, threading
        import numpy as np

        CENTRE = 0.0
        OPTIONS = {"shift": 0.0}
        DATA = np.zeros(3)
        FOLDER = tempfile.mkdtemp()
        _is_ready, _lock = False, None

        class Plant:
            gain = 0.0

        def helper():
            return 0.0

        def cost(x, defaults=[0.0]):
            global _is_ready, _lock
            if not _is_ready:
                _is_ready, _lock = True, threading.Lock()
            with _lock, open(os.path.join(FOLDER, str(os.getpid())), "w"):
                centre = CENTRE + OPTIONS["shift"] + DATA[2] + Plant.gain + helper() + defaults[0]
            return (x[0] - centre) ** 2

        class Device:
            def __init__(self):
                self.centre, self.lock = 0.0, threading.Lock()

        DEVICE = Device()

        def measured(x):
            return (x[0] - DEVICE.centre) ** 2

        class Holder:
            def __init__(self, values):
                self.values, self.lock = values, threading.Lock()

        HOLDER, VIEW = Holder(OPTIONS), DATA[2:]

        def through_shared_objects(x):
            OPTIONS["x"] = x[0]
            return (HOLDER.values["x"] - HOLDER.values["shift"] - VIEW[0] - 0 * DATA[0]) ** 2

        def set_up():
            global CENTRE
            CENTRE = 1.0
    """
    name = f"plant_{uuid.uuid4().hex}"
    (tmp_path / f"{name}.py").write_text(textwrap.dedent(source))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", None)
    return importlib.import_module(name)


def solve(func, **given):
    return fs.minimize(func, LINE, **{"maxfev": 60, "rng": 1} | given)


@pytest.mark.parametrize("where", ["count", "child", "pool", "study", "scipy"])
def test_settings_reach_the_other_process(plant, where):
    plant.cost([0.0])  # which sets the module up in this process only
    plant.CENTRE = plant.Plant.gain = plant.OPTIONS["shift"] = plant.DATA[2] = 0.5
    plant.helper, plant.cost.__defaults__[0][0] = lambda: 0.5, 0.5
    if where == "pool":
        with ProcessPoolExecutor(2, SPAWN) as pool:
            assert solve(plant.cost, workers=pool).x == pytest.approx(3)
            plant.CENTRE = -0.5
            assert solve(plant.cost, workers=pool).x == pytest.approx(2)
    elif where == "study":
        study = fs.study("auto", {"p": (plant.cost, LINE)}, 2, maxfev=60, workers=2)
        assert study.points("p", "auto") == pytest.approx(3)
    elif where == "scipy":
        assert particle_swarm(plant.cost, LINE, workers=2, maxiter=5, rng=1).x == pytest.approx(3)
    elif where == "child":
        assert solve(fs.Simulation(plant.cost, timeout=60, check=False)).x == pytest.approx(3)
    else:
        assert solve(plant.cost, workers=2).x == pytest.approx(3)
    assert os.listdir(plant.FOLDER) == [str(os.getpid())]  # each process has kept its own folder


@pytest.mark.parametrize("where", ["count", "child", "study"])
def test_a_setting_that_cannot_travel_is_named(plant, where, tmp_path):
    plant.DEVICE.centre = 3.0
    with pytest.raises(ValueError, match=r"values.* are wrong.*plant_\w+.DEVICE could not be sent"):
        if where == "study":
            fs.study("auto", (plant.measured, LINE), 2, maxfev=60, workers=2)
        elif where == "child":
            solve(fs.Simulation(plant.measured, timeout=60, log=tmp_path / "log.csv"))
        else:
            solve(plant.measured, workers=2)
    if where == "child":
        assert len(fs.Simulation(sum, log=tmp_path / "log.csv").evaluations) == 0
        assert len(fs.Simulation(sum, log=tmp_path / "log.unconfirmed.csv").evaluations) == 25


def test_what_a_module_shares_stays_shared(plant):
    plant.OPTIONS["shift"], plant.DATA[2] = 1.0, 2.0
    assert solve(plant.through_shared_objects, workers=2).x == pytest.approx(3)


def test_a_short_run_is_flagged_and_has_the_true_value(plant):
    with (
        ProcessPoolExecutor(2, SPAWN, initializer=plant.set_up) as pool,
        pytest.warns(RuntimeWarning, match="not the same in the other process"),
    ):
        result = solve(plant.cost, workers=pool, maxfev=20)
    assert not result.success and result.fun == plant.cost(result.x) > 0.5


def test_a_cached_helper_of_the_main_script_travels():
    code = """
        import functools, fastswarm as fs
        @functools.cache
        def fib(n):
            return n if n < 2 else fib(n - 1) + fib(n - 2)
        def cost(x):
            return (x[0] - fib(4)) ** 2
        for func, workers in [(cost, 2), (fs.Simulation(cost, isolate=True), 1)]:
            print(fs.minimize(func, [(-5, 5)], maxfev=40, rng=1, workers=workers).x.round(4))
    """
    assert run_python(code) == "[3.]\n" * 2


@pytest.mark.parametrize("where", ["count", "threads", "child"])
def test_numpys_settings_for_errors_travel(where):
    def cost(x):
        try:
            return np.sqrt(x[0]) + 1
        except FloatingPointError:
            return 0.0

    with ThreadPoolExecutor(2) as pool, np.errstate(invalid="raise"):
        func = fs.Simulation(cost, isolate=True) if where == "child" else cost
        assert solve(func, workers={"count": 2, "threads": pool}.get(where, 1), maxfev=20).fun == 0


def test_a_function_that_runs_on_workers_only():
    home = os.getpid()
    with pytest.warns(RuntimeWarning, match=r"could not be confirmed: called here.*ZeroDivision"):
        assert solve(lambda x: x[0] ** 2 + 1 / (os.getpid() != home), workers=2).success


@pytest.mark.parametrize("noise", ["normal", "standard_cauchy", "lognormal"])
@pytest.mark.parametrize("is_said", [True, False])
def test_noise_on_workers_is_no_difference(noise, is_said):
    for seed in range(20):
        draws = iter(getattr(np.random.default_rng(seed), noise)(size=1000))
        with ThreadPoolExecutor(1) as pool:
            func = lambda x, draws=draws: x @ x + next(draws)  # noqa: E731
            assert solve(func, workers=pool, noisy=is_said, maxfev=200).success


@pytest.mark.parametrize("noise", [0, 0.01])
def test_evaluations_that_share_something_are_refused(noise):
    shared, both, draw = [0.0], threading.Barrier(2), np.random.default_rng(1).normal

    def cost(x):
        shared[0] = x[0]
        if threading.current_thread() is not threading.main_thread():
            try:
                both.wait(0.3)
            except threading.BrokenBarrierError:
                both.reset()
        return (shared[0] - 1) ** 2 + draw(0, noise)

    with ThreadPoolExecutor(2) as pool, pytest.raises(ValueError, match="share something"):
        solve(cost, workers=pool, maxfev=80 if noise else 8, method="constriction")


@pytest.mark.skipif(sys.platform == "win32", reason="it is a shell script")
def test_copies_of_a_program_that_share_a_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    script = 'echo $1 > in.dat; sleep 0.3; awk "{print (\\$1-1)^2}" in.dat'
    words = ["run", "--var", "x=-5:5", "--maxfev", "12", "--workers", "2", "--log", "w.csv"]
    assert main([*words, "--seed", "3", "--", "sh", "-c", script, "sh", "{x}"]) == 2
    assert "such as a file or a folder" in capsys.readouterr().err
    assert len(fs.Simulation(sum, log="w.csv").evaluations) == 0


def test_one_good_point_is_waited_for():
    def cost(x):
        if abs(x - 1).max() > 0:
            raise ValueError("no mesh")
        eventually(lambda: len(model.evaluations) >= 12)  # so many failures would end the run
        return 2.0

    model = fs.Simulation(cost)
    with ThreadPoolExecutor(16) as pool:
        assert solve(model, x0=[1], method="constriction", maxfev=16, workers=pool).fun == 2


@pytest.mark.parametrize("wrap", [lambda f: f, functools.partial(fs.Simulation, check=False)])
@pytest.mark.parametrize("as_map", [False, True])
def test_no_evaluation_begins_when_the_time_is_up(wrap, as_map):
    with ThreadPoolExecutor(2) as pool:
        func, workers = wrap(lambda x: time.sleep(0.2) or x @ x), pool.map if as_map else pool
        result = solve(func, method="constriction", maxtime=0.3, workers=workers)
    assert result.status == "maxtime" and 1 <= result.nfev <= 4


def test_finding_out_about_noise_is_not_held_against_the_time_limit():
    class Model:
        def __init__(self):
            self.rng, self.calls = np.random.default_rng(1), 0

        def __call__(self, x):
            self.calls += 1
            time.sleep(0.6 if self.calls <= 2 else 0)  # the first call is made twice
            return x[0] + np.random.normal()

    model = fs.Simulation(Model(), timeout=1.1, check=False)
    assert solve(model, noisy=True, maxfev=4).n_invalid == 0


def test_a_module_in_the_working_folder_does_not_break_a_child(tmp_path, monkeypatch):
    (tmp_path / "struct.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(filter(None, sys.path)))
    assert solve(fs.Simulation(lambda x: x @ x, isolate=True), maxfev=5).n_invalid == 0


@pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
class TestSignals:
    @pytest.mark.parametrize("raised", [SystemExit, RuntimeError])
    def test_what_a_handler_raises_ends_the_run(self, raised, tmp_path):
        def handler(*_):
            raise raised

        def cost(x):
            if len(model.evaluations) == 5:
                signal.raise_signal(signal.SIGTERM)
            return x @ x

        model, before = fs.Simulation(cost), signal.signal(signal.SIGTERM, handler)
        try:
            with pytest.raises(raised):
                solve(model, checkpoint=tmp_path / "c")
        finally:
            signal.signal(signal.SIGTERM, before)
        assert list(model.evaluations["outcome"]) == ["ok"] * 5
        assert fs.Optimizer.load(tmp_path / "c").result.nfev == 5

    def test_the_functions_own_exit_and_alarm_are_failures(self):
        def cost(p):
            if p["n"] == 0:
                sys.exit(2)
            if p["n"] == 1:
                signal.raise_signal(signal.SIGALRM)
            return p["n"]

        before = signal.signal(signal.SIGALRM, lambda *_: 1 / 0)
        try:
            assert fs.minimize(fs.Simulation(cost), {"n": fs.Integer(0, 3)}).n_invalid == 2
        finally:
            signal.signal(signal.SIGALRM, before)

    def test_a_child_that_is_told_to_end_has_not_crashed(self, tmp_path, monkeypatch):
        monkeypatch.setattr("fastswarm._simulation.guard._SECONDS_FOR_OUR_TURN", 0.1)

        def cost(x):
            if not (tmp_path / "told").exists():
                (tmp_path / "told").touch()
                os.kill(os.getpid(), signal.SIGTERM)
            return x @ x

        assert solve(fs.Simulation(cost, isolate=True), maxfev=5).n_invalid == 0


def test_a_pool_that_cancels_its_work_ends_the_run():
    def cost(x):
        pool.shutdown(wait=False, cancel_futures=True)
        return 0.0

    with ThreadPoolExecutor(1) as pool, pytest.raises(RuntimeError, match=r"closed|shutdown"):
        solve(cost, workers=pool, method="constriction")


def test_a_study_on_threads_gives_each_run_its_own_front():
    problem = fs.Problem(fs.jit(lambda x: (x @ x, np.exp(x).sum())), LINE * 2, objectives=2)
    with ThreadPoolExecutor(4) as pool:
        studies = [
            fs.study("auto", {"p": problem}, 40, maxfev=200, rng=1, workers=w) for w in (1, pool)
        ]
    np.testing.assert_equal(*(study.fronts("p", "auto") for study in studies))


@pytest.mark.skipif(sys.platform != "linux", reason="only there is the check made in a fork")
def test_the_fork_spares_threaded_libraries():
    code = """
        import sys, warnings, numpy as np, fastswarm as fs
        from scipy.linalg import lu_factor
        import sklearn.cluster
        from threadpoolctl import threadpool_limits
        warnings.simplefilter("error", RuntimeWarning)
        data = np.random.default_rng(1).random((600, 216))
        def cost(x):
            if cluster := sys.modules.get("sklearn.cluster"):  # a new Python is spared the import
                cluster.KMeans(2, max_iter=2, random_state=1).fit(data)
            return x[0]
        cost([0])
        threadpool_limits(4, "blas")
        print(fs.minimize(fs.Simulation(cost, isolate=True), [(0, 1)], maxfev=2).success)
        lu_factor(data[:216])
    """
    assert run_python(code, timeout=120, OMP_NUM_THREADS="2", OPENBLAS_NUM_THREADS="2") == "True\n"


def test_progress_without_standard_error(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert solve(np.sum, progress=True).success


def test_dask_workers_that_are_threads_draw_different_noise(tmp_path):
    noise = np.random.default_rng(1)

    def cost(x):
        with open(tmp_path / "draws", "a") as draws:
            print(value := noise.normal(), file=draws)
        return value

    with dask_cluster(2, 1, processes=False, protocol="tcp") as client:
        solve(cost, workers=client, noisy=True)
    draws = np.loadtxt(tmp_path / "draws")
    assert len(np.unique(draws)) == len(draws) >= 60


def test_workers_within_a_task_of_dask_and_a_client_that_is_closed(tmp_path):
    def nested():
        return fs.minimize(lambda x: x @ x, [(-5, 5)], maxfev=20, workers=2).nfev

    def cost(x):
        (tmp_path / "begun").touch()
        eventually((tmp_path / "over").exists)
        return 0.0

    def close_once_begun():
        eventually((tmp_path / "begun").exists)
        client.close()

    with dask_cluster(1, 1) as client, ThreadPoolExecutor(1) as pool:
        assert client.submit(nested).result(120) == 20
        pool.submit(close_once_begun)
        with pytest.raises(RuntimeError, match=r"closed|closing"):
            solve(cost, workers=client)
        (tmp_path / "over").touch()
