"""Studies, their tables and their files."""

import csv
import dataclasses
import io
import json
import random
import shutil
import subprocess
import tracemalloc
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from stored import two_bowls
from support import DATA, FUZZ_ROUNDS, Recorder, failing_at, python_command, run_python, sphere

import fastswarm as fs

BOX = [(-5, 5)] * 2


def small(methods=("ldiw", "de"), problems=("booth", "easom"), runs=4, **options):
    return fs.study(list(methods), list(problems), runs, **({"rng": 1, "maxiter": 30} | options))


def results(study):
    return [(*row[:10], row[11]) for row in study.runs().rows]  # all but the seconds


def test_a_run_depends_only_on_its_own_identity():
    larger = small(["pso-c", "de", "ldiw"], ["easom", "branin", "booth"], 6, threads=3)
    assert set(results(small(threads=1))) < set(results(larger))
    assert len(set(larger.runs()["seed"])) == 54
    assert results(small(rng=2)) != results(small())


def test_each_run_is_the_run_that_minimize_makes():
    study, func = small(curves=True), fs.functions.easom
    _, method, index, seed, fun, *_ = study.runs().rows[-1]
    result = fs.minimize(func, func.bounds(), method=method, maxiter=30, rng=seed)
    assert result.fun == fun
    assert_array_equal(study.points("easom-2", method)[index], result.x)
    assert_array_equal(
        study.curves("easom-2", method)[index], [result.history_nfev, result.history]
    )


def test_the_measures_against_every_evaluation():
    recorder = Recorder(lambda x: 3 + sphere(x))
    problem = fs.Problem(recorder, BOX, minimum=3)
    study = fs.study("constriction", problem, 20, rng=1, maxiter=9, swarm_size=5, tolerance=0.1)
    values = np.reshape(recorder.values, (20, 50))
    final, hit = values.min(axis=1), values <= 3.1
    solved = hit.any(axis=1)
    first = hit.argmax(axis=1)[solved]
    assert 0 < solved.sum() < 20
    expected = {
        "best": final.min(),
        "mean": final.mean(),
        "median": np.median(final),
        "worst": final.max(),
        "std": final.std(ddof=1),
        "best_error": final.min() - 3,
        "mean_error": final.mean() - 3,
        "worst_error": final.max() - 3,
        "std_error": final.std(ddof=1),
        "success_rate": solved.mean(),
        "mean_iterations": (first // 5).mean(),
        "least_iterations": (first // 5).min(),
        "mean_evaluations": (first + 1).mean(),
        "least_evaluations": first.min() + 1,
        "ert": ((first + 1).sum() + 50 * (~solved).sum()) / solved.sum(),
    }
    summary = study.summary()
    assert summary.columns[3:-2] == tuple(expected)
    assert_allclose(summary.rows[0][3:-2], list(expected.values()))


def test_measures_that_are_not_defined():
    never = fs.Problem(sphere, BOX, name="never", threshold=-1)
    summary = small(["de"], [never, (sphere, BOX)], maxiter=1).summary()
    assert_array_equal(summary["success_rate"], [0, np.nan])
    assert_array_equal(summary["ert"], [np.inf, np.nan])
    assert np.isnan(summary["mean_iterations"]).all() and np.isnan(summary["mean_error"]).all()


def test_stop_at_threshold():
    runs = small(["de"], ["booth"], stop_at_threshold=True, maxiter=500).runs()
    assert_array_equal(runs["nit"], runs["hit_iteration"])


def test_labels():
    methods = ["de", fs.PSO(c1=2.0), fs.grid("ldiw", vmax=np.array([0.1, 0.5])), {"mine": "fips"}]
    problems = [
        fs.functions.booth.shifted(rng=1),
        (sphere, BOX),
        fs.suite("ali2008", "Table 5")[:1],
    ]
    study = small(methods, problems, maxiter=1)
    assert study.methods == ["de", "PSO(c1=2.0)", "ldiw vmax=0.1", "ldiw vmax=0.5", "mine"]
    assert study.problems == ["booth.shifted(rng=1)-2", "sphere-2", "H6"]


@pytest.mark.parametrize(
    ("paper", "size"),
    [
        ("amoshahy2016", 36),
        ("arasomwan2013", 36),
        ("chatterjee2006", 19),
        ("ali2008", 55),
        ("arasomwan2014", 49),
    ],
)
def test_suites(paper, size):
    problems = fs.suite(paper)
    assert len({problem.name for problem in problems}) == size
    assert all(p.threshold is None or p.threshold > p.minimum for p in problems)


def test_a_run_that_raises_is_recorded_and_the_others_go_on():
    def compiled(x):
        if x[0] > 4.99:
            raise ArithmeticError("too far")
        return -x[0]

    problems = {
        "python": (failing_at(700, sphere, KeyError("mine")), BOX),
        "jit": (fs.jit(compiled, "numba"), BOX),
    }
    study = fs.study("de", problems, 3, rng=1, maxiter=30)
    assert study.summary()["failed"].tolist() == [1, 3]
    assert study.summary()["failure"].tolist() == ["KeyError: 'mine'", "ArithmeticError: too far"]
    assert len(study.values("python", "de")) == 2 and "too far" in repr(study)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"methods": ["de", "de"]}, ValueError, "two methods have the label 'de'"),
        ({"methods": []}, ValueError, "at least one method"),
        ({"problems": [sphere]}, TypeError, "needs bounds"),
        ({"runs": 0}, ValueError, "runs must be at least 1"),
        ({"swarm_size": 2}, ValueError, "at least 4 for differential"),
        ({"max_iter": 2}, TypeError, "maxiter"),
    ],
)
def test_bad_input_is_found_before_any_run(tmp_path, options, error, message):
    with pytest.raises(error, match=message):
        small(path=tmp_path / "study", **options)
    assert not list(tmp_path.iterdir())


def test_memory_does_not_grow_with_iterations():
    tracemalloc.start()
    small(runs=5, maxiter=10000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500_000  # the curves would take 3 MB
    with pytest.raises(ValueError, match="curves=True"):
        small().curves("booth-2", "de")


def test_progress(capsys):
    small()
    assert capsys.readouterr().err == ""
    small(progress=True)
    assert "/16" in capsys.readouterr().err


LABELS = ["=SUM(A1)", " @x", "-1+2", "a|b_c *d*\n<e>", r"50% & $_{\x}^~#", "[été]"]


def test_exports_keep_labels_as_text(tmp_path):
    table = fs.study(dict.fromkeys(LABELS, "de"), {"+p": "booth"}, 2, rng=1, maxiter=99).table(
        "best"
    )
    table.to_csv(tmp_path / "table.csv")
    header, row = csv.reader(io.StringIO((tmp_path / "table.csv").read_bytes().decode()))
    assert header[1:] == ["'" + label for label in LABELS[:3]] + LABELS[3:] and row[0] == "'+p"
    assert_array_equal(np.array(row[1:], float), np.asarray(table)[0])
    assert r"| a\|b_c \*d\* \<e\> |" in table.to_markdown()
    latex = table.to_latex()
    assert r"50\% \& \$\_\{\textbackslash{}x\}\textasciicircum{}\textasciitilde{}\#" in latex
    assert r"\times 10^{-" in latex
    frame = table.to_pandas()
    assert frame.columns.tolist() == LABELS and frame.loc["+p", "[été]"] == table["[été]"][0]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.jsonl"


def test_a_killed_study_continues_without_repeating_or_losing_a_run(path):
    code = f"""
        import os, sys, fastswarm as fs
        calls = []
        def objective(x):
            calls.append(None)
            if len(calls) == 65 and sys.argv[1:]:
                os.kill(os.getpid(), 9)
            return x @ x
        problems = ["booth", (objective, {BOX})]
        study = fs.study("de", problems, 5, maxfev=20, path={str(path)!r})
        print(len(calls))
        again = fs.study("de", problems, 5, maxfev=20, rng=study.seed)
        assert again.summary().to_csv() == study.summary().to_csv()
    """
    assert subprocess.run([*python_command(code), "die"]).returncode == -9
    assert fs.Study.load(path).summary()["runs"].tolist() == [5, 3]
    assert run_python(code) == "44\n"  # 4 check the objective


def test_an_interrupted_study_keeps_its_runs():
    with pytest.raises(KeyboardInterrupt) as caught:
        fs.study("de", (failing_at(50, sphere, KeyboardInterrupt()), BOX), 5, maxfev=20)
    assert len(caught.value.result.runs()) == 2


@pytest.mark.parametrize("cut", [1, 2, 200])
def test_a_last_line_that_was_cut_short(path, cut):
    expected = results(small(path=path))
    path.write_bytes(path.read_bytes()[:-cut])
    assert results(small(path=path)) == results(fs.Study.load(path)) == expected


def test_a_file_that_an_editor_has_saved_again(path):
    expected = results(small(path=path))
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b" \r\n\r\n"))
    assert results(small(path=path)) == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rng": 2}, "its seed"),
        ({"runs": 5}, "its runs"),
        ({"maxiter": 31}, "its settings"),
        ({"methods": [{"ldiw": fs.preset("ldiw", c1=1)}, "de"]}, "its methods"),
        ({"problems": [fs.Problem("booth", BOX), "easom"]}, "its problems"),
    ],
)
def test_a_different_study_is_refused(path, change, message):
    small(path=path)
    path.write_bytes(before := path.read_bytes()[:-5])
    with pytest.raises(fs.CheckpointError, match=message):
        small(path=path, **change)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda saved: b"a,b\n1,2\n", "not a fastswarm study file"),
        (lambda saved: saved.decode().encode("utf-16"), "UTF-16"),
        (lambda saved: saved.replace(b'"version":1', b'"version":2'), "format 2, newer"),
        (lambda saved: saved.replace(b",30,", b",31,"), "damaged at line 2: its checksum"),
    ],
)
def test_a_bad_file_is_refused(path, spoil, message):
    small(path=path)
    path.write_bytes(spoiled := spoil(path.read_bytes()))
    with pytest.raises(fs.CheckpointError, match=message):
        small(path=path)
    assert path.read_bytes() == spoiled


def spoil_one_value(data, rng):
    while True:
        key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
        if not (isinstance(data[key], list | dict) and data[key] and rng.random() < 0.8):
            data[key] = rng.choice(
                [None, -1, 10**400, 10**12, 0.5, np.nan, "x", [], {}, [[1], 2], True]
            )
            return
        data = data[key]


@pytest.mark.parametrize("kind", ["points", "fronts"])
def test_a_spoiled_file_is_refused_or_read(path, kind):
    rng, outcomes = random.Random(1), set()
    good = (DATA / "format-1.study.jsonl").read_text().splitlines()
    if kind == "fronts":
        known = fs.Problem(two_bowls, BOX, objectives=2, front=[[0, 9], [9, 0]])
        problems = {"known": known, "unknown": dataclasses.replace(known, front=None)}
        fs.study("auto", problems, 1, rng=1, maxfev=40, path=path)
        good = path.read_text().splitlines()
    for _ in range(FUZZ_ROUNDS):
        lines = [json.loads(line) for line in good]
        line = rng.choice(lines)
        spoil_one_value(line["data"], rng)
        line["crc32"] = zlib.crc32(json.dumps(line["data"], separators=(",", ":")).encode())
        text = bytearray("".join(json.dumps(line) + "\n" for line in lines).encode())
        if rng.random() < 0.3:
            text[rng.randrange(len(text))] = rng.randrange(256)
        path.write_bytes(text)
        try:
            study = fs.Study.load(path)
        except fs.CheckpointError:
            outcomes.add("refused")
        else:
            assert study.summary().to_csv() and study.runs().to_markdown()
            outcomes.add("read")
    assert outcomes == {"refused", "read"}


def test_the_format_1_file_continues(path):
    """The file was written by release 0.1.0, and must never be written again."""
    shutil.copy(DATA / "format-1.study.jsonl", path)
    stored = results(fs.Study.load(path))
    finished = results(
        small(
            problems=["booth", fs.Problem("sphere", dimension=3)],
            runs=2,
            maxiter=3,
            curves=True,
            path=path,
        )
    )
    assert len(stored) == 6 and len(finished) == 8 and set(stored) < set(finished)
