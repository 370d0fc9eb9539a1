"""What users stored with a release opens in this one. The archives are never written again."""

import pickle
import sys
import zipfile

import numpy as np
import pytest
import stored
from support import DATA, drive

import fastswarm as fs


@pytest.fixture(scope="module", params=sorted(DATA.glob("release-*.zip")), ids=lambda p: p.stem)
def files(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(folder)
    return folder


@pytest.mark.parametrize("call", stored.CALLS)
def test_the_same_call_continues_a_checkpoint(files, call):
    path = files / f"{call}.checkpoint"
    if not path.exists():
        pytest.skip("this release could not make the call")
    before = fs.Optimizer.load(path, constraints=stored.CALLS[call].get("constraints")).result
    after = stored.minimize(call, path, 3000)
    assert before.nfev == 130 < after.nfev and after.success
    if call == "noisy":  # the run is not told so, and seeks the luckiest value
        assert after.fun < before.fun
    else:
        assert stored.bowl(after.x) < stored.bowl(before.x) or before.fun == after.fun == 0
    np.testing.assert_array_equal(after.history[: before.nit], before.history[:-1])


def is_bound_to_another_python(study):
    """0.1.0 knew a study's own functions by their bytecode."""
    return b'"digest"' in study.read_bytes() and sys.version_info[:2] != (3, 11)


def test_the_same_call_continues_a_study(files):
    lines = (files / "study.jsonl").read_bytes().splitlines(keepends=True)
    (path := files / "cut.jsonl").write_bytes(b"".join(lines[:4]))
    before = fs.Study.load(path).runs()
    if is_bound_to_another_python(path):
        with pytest.raises(fs.CheckpointError, match="version of Python"):
            stored.study(path)
        return
    after = stored.study(path).runs()
    assert len(before) < len(after) == 12 and set(before["fun"]) < set(after["fun"])


def test_another_problem_is_refused(files, monkeypatch):
    monkeypatch.setattr(stored, "CENTRE", stored.CENTRE + 1)
    with pytest.raises(fs.CheckpointError, match="another problem"):
        stored.minimize("auto", files / "auto.checkpoint", 3000)
    reason = "Python" if is_bound_to_another_python(files / "study.jsonl") else "another problem"
    with pytest.raises(fs.CheckpointError, match=reason):
        stored.study(files / "study.jsonl")


def test_pickles(files):
    loaded, fresh = pickle.loads((files / "objects.pickle").read_bytes()), stored.objects()
    assert loaded["method"] == fresh["method"] and loaded["function"] == fresh["function"]
    assert loaded["problem"].name == "rastrigin-4" and loaded["error"].args == ("refused",)
    assert loaded["study"].summary().to_csv() == loaded["table"].to_csv()
    result = loaded["result"]
    assert result.fun == stored.bowl(result.x) and "running" in repr(result)
    assert all(hasattr(result, name) for name in vars(fresh["result"]))
    assert drive(loaded["optimizer"], stored.bowl).result.fun == pytest.approx(2, abs=1e-6)
    swarm = loaded["pyswarms"]
    swarm.optimize(lambda rows: np.sum(rows**2, axis=1), 5, verbose=False)
    assert len(swarm.cost_history) == 10


def test_a_pickled_jit(files):
    jitted = pickle.loads((files / "jit.pickle").read_bytes())
    result = fs.minimize(jitted, stored.BOX, (stored.CENTRE,), rng=1)
    np.testing.assert_allclose(result.x, stored.CENTRE)


def test_named_variables_and_fronts(files):
    if not (files / "later.pickle").exists():
        pytest.skip("this release had neither")
    then = pickle.loads((files / "later.pickle").read_bytes())
    assert (then["space"], then["zdt"]) == (stored.SPACE, fs.functions.zdt1)
    assert stored.named(files / "named.checkpoint", 130).params == then["named"].params
    assert stored.named(files / "named.checkpoint", 900).fun == pytest.approx(11)
    assert stored.front(files / "front.checkpoint", 130).table == then["front"].table
    longer, corner = stored.front(files / "front.checkpoint", 900), [50, 50]
    assert longer.hypervolume(corner) > then["front"].hypervolume(corner)
    assert stored.front_study(files / "fronts.jsonl").table("igd_plus") == then["study"].table(
        "igd_plus"
    )


def test_a_log_keeps_its_rows_and_its_best(files):
    if not (files / "log.csv").exists():
        pytest.skip("this archive has no log")
    then, logged = pickle.loads((files / "logged.pickle").read_bytes())
    now, rows = stored.logged(files / "log.csv")
    assert len(logged) == 60 and rows.rows[:60] == logged.rows and now.fun <= then.fun
