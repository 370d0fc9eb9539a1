"""Saving and resuming."""

import os
import pickle
import shutil
import subprocess

import numpy as np
import pytest
from support import (
    DATA,
    ROOT,
    Recorder,
    assert_same_run,
    bumpy,
    decode,
    drive,
    encode,
    failing_at,
    python_command,
    run_python,
)

import fastswarm as fs

BOX = [(-5, 5)] * 3
OPTIONS = {"bounds": BOX, "maxfev": 700, "rng": 1}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.mark.parametrize("method", fs.methods())
def test_the_same_call_resumes_and_repeats_three_evaluations_only(path, method):
    recorder, expected = Recorder(bumpy), fs.minimize(bumpy, method=method, **OPTIONS)
    for call, error in [(4, ValueError), (111, KeyboardInterrupt), (250, ValueError)]:
        with pytest.raises(error):
            fs.minimize(
                failing_at(call, recorder, error()), method=method, checkpoint=path, **OPTIONS
            )
    for _ in range(2):  # the second finds the run finished
        objective = failing_at(0, recorder, None)
        assert_same_run(fs.minimize(objective, method=method, checkpoint=path, **OPTIONS), expected)
    assert len(recorder.points) == 700 + 2 + 3 * 3  # at first the best is one of the first two


def test_a_run_without_a_seed_resumes_with_the_saved_one(path):
    options = OPTIONS | {"rng": None, "history": "swarm"}
    stopped = fs.minimize(bumpy, checkpoint=path, callback=lambda r: r.nit == 5, **options)
    expected = fs.minimize(bumpy, **(options | {"rng": stopped.seed}))
    assert_same_run(fs.minimize(bumpy, checkpoint=path, **options), expected)


def test_a_larger_budget_continues_a_finished_run(path):
    options = OPTIONS | {"method": "constriction"}
    fs.minimize(bumpy, checkpoint=path, **(options | {"maxfev": 130}))
    assert_same_run(fs.minimize(bumpy, checkpoint=path, **options), fs.minimize(bumpy, **options))


def test_a_killed_process_resumes(path):
    code = f"""
        import os, sys, fastswarm as fs
        def objective(x, calls=[]):
            calls.append(None)
            if len(calls) == 400 and sys.argv[1:]:
                os.kill(os.getpid(), 9)
            return x @ x
        result = fs.minimize(objective, {BOX}, maxfev=700, rng=1, checkpoint={str(path)!r},
                             checkpoint_interval=0)
        print(result.fun, len(objective.__defaults__[0]))
    """
    assert subprocess.run([*python_command(code), "die"]).returncode == -9
    fun, calls = run_python(code).split()
    assert float(fun) == fs.minimize(lambda x: x @ x, **OPTIONS).fun and 300 < int(calls) < 320


def test_a_full_disk_leaves_the_previous_file_and_the_result(path):
    fs.minimize(bumpy, BOX, maxfev=50, rng=1, checkpoint=path)
    before = path.read_bytes()
    code = f"""
        import resource, warnings, fastswarm as fs
        from support import bumpy
        optimizer = fs.Optimizer.load({str(path)!r})
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        try:
            optimizer.save({str(path)!r})
        except OSError as error:
            print(error.strerror)
        with warnings.catch_warnings(record=True) as caught:
            result = fs.minimize(bumpy, {BOX}, maxfev=90, checkpoint={str(path)!r})
        print(result.nfev, caught[0].message)
    """
    printed = run_python(code, cwd=ROOT / "tests")
    assert printed.startswith("File too large\n90 the checkpoint was not saved")
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda saved: saved[:-9], "damaged: its checksum"),
        (lambda saved: saved[:10], "damaged: it ends too early"),
        (lambda saved: saved[:99] + b"?" + saved[100:], "damaged: its checksum"),
        (lambda saved: b"", "not a fastswarm checkpoint"),
        (lambda saved: pickle.dumps(saved), "not a fastswarm checkpoint"),
        (lambda saved: encode(decode(saved), version=2), "format 2, newer than"),
        (lambda saved: encode(decode(saved) | {"state.restarts.size": np.array([1e12])}), "size"),
    ],
)
def test_a_bad_file_is_refused_and_left_alone(path, spoil, message):
    fs.minimize(bumpy, checkpoint=path, **OPTIONS)
    path.write_bytes(spoiled := spoil(path.read_bytes()))
    for use in (fs.Optimizer.load, lambda p: fs.minimize(bumpy, checkpoint=p, **OPTIONS)):
        with pytest.raises(fs.CheckpointError, match=message):
            use(path)
    assert path.read_bytes() == spoiled


def scaled(x, factor):
    return factor * bumpy(x)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bounds": [(-5, 6)] * 3}, "differs in bounds.upper"),
        ({"bounds": BOX[:2]}, "differs in bounds"),
        ({"method": "ldiw"}, "differs in method"),
        ({"swarm_size": 9}, "differs in swarm_size"),
        ({"integrality": True}, "differs in integrality"),
        ({"constraints": {"type": "ineq", "fun": np.sum}}, "differs in constraints"),
        ({"rng": 2}, "its seed is 1, not 2"),
        ({"args": (2.0,)}, "this objective gives"),
        ({"func": fs.functions.sphere, "args": ()}, "this objective gives"),
    ],
)
def test_another_problem_is_refused(path, change, message):
    options = OPTIONS | {"func": scaled, "args": (1.0,), "checkpoint": path}
    fs.minimize(**options)
    before = path.read_bytes()
    with pytest.raises(fs.CheckpointError, match=message):
        fs.minimize(**(options | change))
    assert path.read_bytes() == before


def test_a_noisy_objective_resumes(path):
    rng = np.random.default_rng(1)
    for maxfev in (100, 200):
        assert (
            fs.minimize(lambda x: rng.random(), BOX, maxfev=maxfev, checkpoint=path).nfev == maxfev
        )


def test_an_optimizer_saved_between_ask_and_tell(path):
    optimizer = drive(fs.Optimizer(**OPTIONS), bumpy, 20)
    values = bumpy(optimizer.ask())
    optimizer.save(path)
    loaded = fs.Optimizer.load(path)
    loaded.tell(values)
    assert_same_run(drive(loaded, bumpy).result, fs.minimize(bumpy, **OPTIONS))


def test_code_must_be_given_again(path):
    code = {
        "method": fs.PSO(inertia=lambda s: 0.9 - s / 2),
        "constraints": {"type": "ineq", "fun": np.sum},
    }
    drive(fs.Optimizer(**OPTIONS, **code), bumpy, 4).save(path)
    for name in code:
        with pytest.raises(fs.CheckpointError, match=r"no file can hold: give th.* again"):
            fs.Optimizer.load(path, **{name: code[name]})
    loaded = fs.Optimizer.load(path, **code)
    assert_same_run(drive(loaded, bumpy).result, fs.minimize(bumpy, **OPTIONS, **code))


def bowl(x):
    return float(np.sum((x - 1) ** 2))


def test_saving_keeps_the_permissions(path):
    path.touch(0o600)
    fs.Optimizer(**OPTIONS).save(path)
    assert path.stat().st_mode & 0o777 == 0o600 and fs.Optimizer.load(path).result.nfev == 0


def test_only_a_file_is_replaced(path):
    os.mkfifo(path)
    with pytest.raises(ValueError, match=r"must be that of a file.*run\.checkpoint"):
        fs.Optimizer(**OPTIONS).save(path)
    with pytest.raises(ValueError, match="must be that of a file"):
        fs.study("de", "booth", 1, path=path)
    assert path.is_fifo() and list(path.parent.iterdir()) == [path]


MIXTURE = fs.PSO(
    inertia=fs.inertia.Chaotic(), vmax=0.3, topology="random", remedies=("R1", "R2", "R3"),
    de_phase=fs.DEPhase(), shrink=fs.Shrink(), mutation=fs.Mutation(), swarm_size=12,
    local_search=fs.CLUS(trials=5),
)  # fmt: skip


@pytest.mark.parametrize(("name", "method"), [("auto", "auto"), ("mixture", MIXTURE)])
def test_format_1_files_resume(path, name, method):
    """The files were written by release 0.1.0, and must never be written again."""
    shutil.copy(DATA / f"format-1-{name}.checkpoint", path)
    before = fs.Optimizer.load(path).result
    assert before.nfev == 250 and before.fun == bowl(before.x) == before.history[-1]
    after = fs.minimize(bowl, BOX, method=method, maxfev=4000, rng=1, checkpoint=path)
    assert after.nfev == 4000 and after.fun < 1e-6 * before.fun
    np.testing.assert_array_equal(after.history[: before.nit], before.history[:-1])
