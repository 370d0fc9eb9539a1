"""Signals, forks and the lives of workers."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from support import eventually, has_ended, run_python

import fastswarm as fs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they read /proc")

JOB = """
import multiprocessing, os, signal, subprocess, sys, fastswarm as fs
if "standard" in sys.argv:
    sys.modules["loky"] = None
if "handler" in sys.argv:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(7))

def objective(x, calls=[]):
    calls.append(None)
    if len(calls) > 50:
        with subprocess.Popen(["sleep", "600"]) as child:
            open(f"pids-{os.getpid()}-{child.pid}", "w").close()
            try:
                child.wait()
            finally:
                child.kill()
    return x @ x

if __name__ == "__main__":
    if method := "spawn" if "spawn" in sys.argv else os.environ.get("START_METHOD"):
        multiprocessing.set_start_method(method)
    box, workers = [(-5, 5)] * 2, 1 if "serial" in sys.argv else 2
    if "study" in sys.argv:
        fs.study("de", (objective, box), 99, maxfev=20, workers=workers, path="run")
    else:
        method = fs.PSO(swarm_size=10)  # so the first call that hangs is after five whole batches
        fs.minimize(objective, box, method=method, workers=workers, checkpoint="run")
"""


@pytest.mark.parametrize(
    ("words", "sent", "status"),
    [
        ("serial", signal.SIGTERM, -15),
        ("loky", signal.SIGTERM, -15),
        ("standard", signal.SIGTERM, -15),
        ("standard spawn", signal.SIGTERM, -15),
        ("study", signal.SIGTERM, -15),
        ("handler", signal.SIGTERM, 7),
        ("loky", signal.SIGKILL, -9),
        ("standard", signal.SIGKILL, -9),
    ],
)
def test_a_job_that_is_ended_leaves_nothing_running(tmp_path, words, sent, status):
    (tmp_path / "job.py").write_text(JOB)
    with subprocess.Popen([sys.executable, "job.py", *words.split()], cwd=tmp_path) as job:
        try:
            eventually(lambda: list(tmp_path.glob("pids-*")))
            job.send_signal(sent)
            assert job.wait(60) == status
        finally:
            job.kill()
    pids = [pid for path in tmp_path.glob("pids-*") for pid in path.name.split("-")[1:]]
    eventually(lambda: all(map(has_ended, pids)))
    if words == "study":
        assert len(fs.Study.load(tmp_path / "run").runs()) >= 1
    elif sent == signal.SIGTERM:
        assert fs.Optimizer.load(tmp_path / "run").result.nfev >= 50


def test_the_signal_handler_is_put_back(tmp_path):
    fs.minimize(np.sum, [(0, 1)], maxfev=9, checkpoint=tmp_path / "run")
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.parametrize("imported", ["import fastswarm", ""])
def test_a_fork_after_another_library_has_used_openmp(imported):
    code = f"""
        import ctypes, os, signal
        {imported}
        work = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
        ctypes.CDLL("libgomp.so.1").GOMP_parallel(work, None, 2, 0)
        if os.fork() == 0:
            signal.alarm(60)
            import fastswarm as fs
            result = fs.minimize(fs.functions.sphere, [(-1, 1)] * 9, maxfev=500, threads=2)
            os._exit(result.nfev != 500)
        print(os.wait()[1])
    """
    assert run_python(code) == "0\n"


def test_all_workers_means_all_cpus_whatever_openmp_is_told():
    code = """
        import loky, numpy as np, fastswarm as fs
        from concurrent.futures import ThreadPoolExecutor
        class Pool(ThreadPoolExecutor):
            def __init__(self, count, **_):
                print(count)
                super().__init__(count)
            def shutdown(self, **_):
                super().shutdown()
        loky.ProcessPoolExecutor = Pool
        fs.minimize(np.sum, [(0, 1)], maxfev=9, workers=-1)
        print(fs.info()["threads"])
    """
    cpus = run_python(code, OMP_NUM_THREADS=str(os.cpu_count())).split()[1]
    assert run_python(code, OMP_NUM_THREADS="1").split() == [cpus, "1"]


@pytest.mark.parametrize("loky", ["", "sys.modules['loky'] = None"])
def test_each_worker_draws_its_own_noise(tmp_path, loky):
    code = f"""
        import copy, sys, time, numpy as np, fastswarm as fs
        {loky}
        np.random.seed(1)
        rng, common = np.random.default_rng(1), np.random.RandomState(1)
        def objective(x):
            time.sleep(0.01)
            with open("draws", "a") as log:
                print(np.random.rand(), rng.random(), copy.deepcopy(common).rand(), file=log)
            return copy.deepcopy(common).rand()
        result = fs.minimize(objective, [(0, 1)], maxfev=100, workers=2)
        print(set(result.history.tolist()))
    """
    assert run_python(code, cwd=tmp_path) == f"{ ({np.random.RandomState(1).rand()}) }\n"
    draws = np.loadtxt(tmp_path / "draws")[:, :2]
    assert len(np.unique(draws)) == draws.size >= 200


def test_an_exception_that_cannot_be_rebuilt_still_arrives():
    class Diverged(Exception):
        def __init__(self, step, size):
            super().__init__(f"at step {step} of {size}")

    def objective(x):
        raise Diverged(3, 9)

    with pytest.raises(RuntimeError, match="Diverged: at step 3 of 9"):
        fs.minimize(objective, [(0, 1)], workers=2)
