"""Evaluation in other threads and processes."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from support import Recorder, assert_same_run, bumpy, dask_cluster, failing_at, run_python, sphere

import fastswarm as fs

OPTIONS = {
    "bounds": [(-5, 5)] * 3,
    "method": "constriction",
    "swarm_size": 8,
    "maxiter": 5,
    "rng": 1,
}
SPAWN = multiprocessing.get_context("spawn")


class Large:
    """Notes in a file each process that unpickles it."""

    def __init__(self, log):
        self.log, self.ballast = log, bytes(1_000_000)

    def __setstate__(self, state):
        vars(self).update(state)
        with open(self.log, "a") as log:
            print(os.getpid(), file=log)

    def arrivals(self):
        return [pid for pid in self.log.read_text().split() if int(pid) != os.getpid()]


@pytest.fixture(scope="module")
def client():
    with dask_cluster(2, 1) as opened:
        yield opened


@pytest.fixture(params=["count", "executor", "map", "dask"])
def workers(request):
    if request.param == "executor":
        with ProcessPoolExecutor(2, SPAWN) as executor:
            yield executor
    elif request.param == "map":
        with SPAWN.Pool(2) as pool:
            yield pool.map
    else:
        yield 2 if request.param == "count" else request.getfixturevalue("client")


def test_every_kind_of_workers(workers, tmp_path):
    expected = fs.minimize(bumpy, **OPTIONS)
    large = Large(tmp_path / "log")
    assert_same_run(
        fs.minimize(lambda x, _: bumpy(x), args=large, workers=workers, **OPTIONS), expected
    )
    assert 1 <= len(large.arrivals()) == len(set(large.arrivals()))
    assert_same_run(fs.minimize(bumpy, vectorized=True, workers=workers, **OPTIONS), expected)
    with pytest.raises(ZeroDivisionError):
        fs.minimize(lambda x: 1 / 0, workers=workers, **OPTIONS)

    problems = ["booth", fs.Problem(lambda x: bumpy(x), [(-1, 1)])]
    there, here = (fs.study("de", problems, 3, rng=1, maxiter=4, workers=w) for w in (workers, 1))
    assert there.summary().to_csv() == here.summary().to_csv()


def test_a_dask_worker_is_killed_in_mid_run(client, tmp_path):
    from distributed import get_worker  # here, as every worker imports these tests

    def fatal_once(x):
        if x[0] > 0 and get_worker().state.executed_count > 5:
            try:
                (tmp_path / "killed").touch(exist_ok=False)
            except FileExistsError:
                return bumpy(x)
            os.kill(os.getpid(), signal.SIGKILL)
        return bumpy(x)

    assert_same_run(
        fs.minimize(fatal_once, workers=client, **OPTIONS), fs.minimize(bumpy, **OPTIONS)
    )
    assert (tmp_path / "killed").exists()


def test_a_dask_cluster_that_starts_empty_is_used_as_it_grows(tmp_path):
    def objective(rows):
        (tmp_path / str(len(rows))).touch()
        return bumpy(rows)

    with dask_cluster(0, 4) as opened:
        threading.Timer(0.5, opened.cluster.scale, [1]).start()
        fs.minimize(objective, vectorized=True, workers=opened, **OPTIONS)
    assert (tmp_path / "2").exists()  # 8 points among 4 threads


def test_our_pool_is_closed_on_every_way_out(tmp_path):
    def objective(x, error):
        (tmp_path / str(os.getpid())).touch()
        if error and x[0] > 2:
            raise error
        return 0.0

    fs.minimize(objective, args=(None,), workers=2, callback=lambda _: True, **OPTIONS)
    for error in (ValueError, KeyboardInterrupt):
        with pytest.raises(error):
            fs.minimize(objective, args=(error,), workers=-1, **OPTIONS)
    (tmp_path / str(os.getpid())).unlink()  # from the call that confirms the answer
    assert list(tmp_path.iterdir())
    for pid in tmp_path.iterdir():
        with pytest.raises(ProcessLookupError):
            os.kill(int(pid.name), 0)


def test_a_count_works_without_the_extra():
    code = """
        import sys
        sys.modules["loky"] = None
        import numpy as np, fastswarm as fs
        print(fs.minimize(np.sum, [(0, 1)], workers=2, maxfev=20).nfev)
        print(fs.minimize(lambda x: 0, [(0, 1)], workers=2, maxfev=30).nfev)
    """
    assert run_python(code, timeout=120) == "20\n30\n"


@pytest.mark.parametrize("loky", ["installed", "missing"])
def test_what_cannot_be_pickled_is_refused_before_a_pool_starts(loky, monkeypatch):
    """A pool that meets such a task in its own thread can hang when it is shut down."""
    pools = []
    monkeypatch.setattr("concurrent.futures.ProcessPoolExecutor", pools.append)
    monkeypatch.setattr("loky.ProcessPoolExecutor", pools.append)
    if loky == "missing":
        monkeypatch.setitem(sys.modules, "loky", None)
    lock = threading.Lock()
    with pytest.raises(TypeError, match="must be picklable"):
        fs.minimize(lambda x: lock.locked(), workers=2, **OPTIONS)
    with pytest.raises(TypeError, match="must be picklable"):
        fs.study("de", fs.Problem(lambda x: lock.locked(), [(0, 1)]), 3, workers=2)
    assert not pools


def test_values_before_a_failure_are_kept():
    with pytest.raises(KeyError) as caught:
        fs.minimize(failing_at(6, sphere, KeyError()), workers=map, **OPTIONS)
    assert "after 5 evaluations" in caught.value.__notes__[0]


EAGER = OPTIONS | {"method": fs.PSO(update="eager")}


def test_eager_particles_do_not_wait_for_a_slow_one():
    calls, others_went_on = iter(range(10**6)), threading.Event()

    def objective(x):
        call = next(calls)
        if call == 9:
            assert others_went_on.wait(60)
        elif call == 40:  # four iterations later
            others_went_on.set()
        return sphere(x)

    with ThreadPoolExecutor(3) as pool:
        assert fs.minimize(objective, workers=pool, **EAGER).nit == 5


@pytest.mark.parametrize(
    ("budget", "nfev"), [({"maxiter": 150}, 1208), ({"maxiter": None, "maxfev": 1003}, 1003)]
)
def test_eager_keeps_the_budget_and_pairs_points_with_values(budget, nfev):
    recorder, seen = Recorder(sphere), []
    above = {"type": "ineq", "fun": lambda x: x[0] - 0.5}

    def objective(x):  # the calls in the main thread only confirm values
        return (sphere if threading.current_thread() is threading.main_thread() else recorder)(x)

    with ThreadPoolExecutor(4) as pool:
        result = fs.minimize(
            objective, workers=pool, integrality=[1, 0, 0], constraints=above, callback=seen.append,
            **(EAGER | budget),
        )  # fmt: skip
    assert result.nfev == len(recorder.points) == nfev and len(seen) == (nfev - 8) // 8
    assert result.fun == sphere(result.x) and result.x[0] >= 1
    np.testing.assert_array_equal(result.population_energies, list(map(sphere, result.population)))


def test_an_eager_run_resumes(tmp_path):
    with ThreadPoolExecutor(3) as pool:
        options = EAGER | {"workers": pool, "checkpoint": tmp_path / "run"}
        with pytest.raises(KeyError):
            fs.minimize(failing_at(30, sphere, KeyError()), **options)
        assert fs.minimize(sphere, **options).nfev == 48
