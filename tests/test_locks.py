"""Only one run at a time writes a log or a study file."""

import contextlib
import os
import subprocess
import sys

import pytest
from support import python_command, run_python, sphere

import fastswarm as fs
from fastswarm._simulation.log_writing import LogFile

BOUNDS = [(-5, 5)] * 2
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it forks, or uses lockf")


def log_run(path, func=sphere):
    fs.minimize(fs.Simulation(func, log=path), BOUNDS, maxfev=3, rng=1)


def study_run(path, func=sphere):
    fs.study("auto", {"f": fs.Problem(func, BOUNDS)}, runs=1, maxfev=3, rng=1, path=path)


@contextlib.contextmanager
def holder(code):
    """A process that has run `code`. Its children live until the block ends."""
    command = python_command(code)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"ready"
        yield process


@pytest.mark.parametrize("run", [log_run, study_run])
def test_reading_the_file_lets_no_second_run_in(tmp_path, run):
    path, answers = tmp_path / "file", []
    code = f"""
        from fastswarm._support.system import try_lock
        print(try_lock(open({str(path)!r}, "r+b")))
    """

    def reading(x):
        if not answers and path.exists() and path.read_bytes():
            answers.append(run_python(code).strip())
            try:
                run(path)
            except fs.CheckpointError as error:
                answers.append(str(error))
        return sphere(x)

    run(path, reading)
    assert answers[0] == "False" and "is being written by another" in answers[1]


@posix_only
@pytest.mark.parametrize(
    "start_child",
    [
        "if not os.fork(): print('ready', flush=True); os.read(0, 1); os._exit(0)",
        "subprocess.Popen(['sh', '-c', 'echo ready; read line'], close_fds=False)",
    ],
)
def test_a_child_does_not_keep_the_lock_of_a_killed_run(tmp_path, start_child):
    path = str(tmp_path / "runs.csv")
    code = f"""
        import os, subprocess
        from fastswarm._simulation.log_writing import LogFile
        file = LogFile({path!r})
        {start_child}
        os.read(0, 1)
    """
    with holder(code) as process:
        with pytest.raises(fs.CheckpointError, match="another run"):
            LogFile(path)
        process.kill()
        process.wait()
        log_run(path)


@posix_only
def test_a_fork_that_ends_leaves_the_lock_and_the_file(tmp_path):
    path = str(tmp_path / "runs.csv")
    code = f"""
        import os
        from fastswarm._simulation.log_writing import LogFile
        file = LogFile({path!r})
        if not os.fork():
            file.close()
            os._exit(0)
        print("ready" if os.wait()[1] == 0 else "failed", flush=True)
        os.read(0, 1)
    """
    with holder(code), pytest.raises(fs.CheckpointError, match="another run"):
        LogFile(path)


def test_closing_ends_the_lock_while_the_file_is_shared(tmp_path):
    log_run(path := str(tmp_path / "runs.csv"))
    file = LogFile(path)
    shared = os.dup(file._file.fileno())  # as in a child that has not begun to run
    file.close()
    log_run(path)
    os.close(shared)


@posix_only
def test_the_lock_of_an_earlier_release_is_respected(tmp_path):
    path = str(tmp_path / "runs.csv")
    code = f"""
        import fcntl, os
        fcntl.lockf(file := open({path!r}, "wb"), fcntl.LOCK_EX)
        print("ready", flush=True)
        os.read(0, 1)
    """
    with holder(code), pytest.raises(fs.CheckpointError, match="another run"):
        log_run(path)
