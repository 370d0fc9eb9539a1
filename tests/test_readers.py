"""Whatever the readers are given, they read it or refuse it by name, and soon.

FUZZ_ROUNDS makes the fuzzing longer. That of study files is in test_study.py, and that of the
core's own records in cpp/checkpoint_test.cpp.
"""

import contextlib
import json
import random
import re
import sys
import zipfile

import numpy as np
import pytest
from support import DATA, FUZZ_ROUNDS, decode, encode

import fastswarm as fs
from fastswarm._cli.variables import space_of, start_of
from fastswarm._simulation.log_format import packed, packed_in_format_1
from fastswarm._simulation.program import Program, ProgramError
from fastswarm._simulation.sheet import Row

LOG = (DATA / "log-1.csv").read_bytes()
READERS = {
    "checkpoint": (fs.Optimizer.load, (DATA / "format-1-auto.checkpoint").read_bytes()),
    "study": (fs.Study.load, (DATA / "format-1.study.jsonl").read_bytes()),
    "log": (lambda path: fs.Simulation(sum, log=path).evaluations, LOG),
}


@pytest.fixture
def path(tmp_path):
    yield tmp_path / "file"
    (tmp_path / "file").unlink(missing_ok=True)


@pytest.mark.skipif(sys.platform == "win32", reason="the file would not be sparse")
@pytest.mark.parametrize("kind", READERS)
def test_a_terabyte_is_refused_without_being_read(path, kind):
    read, good = READERS[kind]
    for start, error, message in [(good, MemoryError, "needs"), (b"", fs.CheckpointError, "not a")]:
        with open(path, "wb") as file:
            file.write(start)
            file.truncate(2**40)
        with pytest.raises(error, match=message):
            read(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: LOG + b"," * 17_000_000, "line 62: it has over 16000000 characters"),
        (lambda: LOG.replace(b"kinds=", b"kinds=" + b"r" * 10_000), "up to 10000 columns"),
        (lambda: b"\n" * 4_000_000 + LOG, "not a fastswarm log"),
    ],
    ids=["line", "columns", "header"],
)
def test_the_limits_of_a_log(path, content, message):
    path.write_bytes(content())
    with pytest.raises(fs.CheckpointError, match=message):
        READERS["log"][0](path)


def test_no_log_is_begun_that_could_not_be_read(path):
    space = {f"{j:01000}": (0, 1) for j in range(1001)}
    with pytest.raises(ValueError, match="names of the variables are too long"):
        fs.minimize(fs.Simulation(len, log=path), space, maxfev=1)


@pytest.mark.parametrize("pack", [packed, packed_in_format_1])
def test_a_row_with_a_sound_checksum_and_any_numbers(path, pack):
    rng, outcomes = random.Random(1), set()
    odd = [0.0, 1.0, -1.0, 0.5, 1e300, 5e-324, np.inf, np.nan]
    start = b"".join(LOG.splitlines(keepends=True)[:4])
    for _ in range(FUZZ_ROUNDS):
        point = [rng.choice(odd) for _ in range(rng.choice([3, 3, 3, 2, 4]))]
        values = tuple(rng.choice(odd) for _ in range(rng.choice([1, 1, 0, 2])))
        cells = [*map(repr, point[:2]), "1-2", repr([*values, np.nan][0]), "1e999", "ok"]
        row = Row(np.array(point).tobytes(), values, (), 0, "")
        path.write_bytes(start + ",".join([*cells, pack(row)]).encode() + b"\r\n")
        try:
            outcomes.add(len(READERS["log"][0](path)))
        except fs.CheckpointError:
            outcomes.add("refused")
    assert outcomes == {4, "refused"}


def test_damage_to_a_log_of_format_2_is_refused_or_changes_no_number_or_label(path):
    rng, outcomes, good = random.Random(1), set(), (DATA / "log-2.csv").read_bytes()
    rows = {repr(row[:-2]) for row in READERS["log"][0](DATA / "log-2.csv").rows}
    for _ in range(FUZZ_ROUNDS):
        content, place = bytearray(good), rng.randrange(len(good))
        content[place : place + rng.randrange(4)] = rng.choices(b'0.,e-"\n\xffs%(', k=2)
        path.write_bytes(content)
        try:
            assert {repr(row[:-2]) for row in READERS["log"][0](path).rows} <= rows
            outcomes.add("read")
        except fs.CheckpointError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def released_records(name):
    with zipfile.ZipFile(DATA / "release-2bac6fe.zip") as archive:
        return decode(archive.read(f"{name}.checkpoint"))


def test_a_small_checkpoint_cannot_claim_endless_options(path):
    fs.Optimizer({f"c{j}": fs.Choice(["a", "b"]) for j in range(11)}).save(path)
    records = decode(path.read_bytes())
    records["problem.bounds.upper"][:] = 1e6
    path.write_bytes(encode(records))
    with pytest.raises(fs.CheckpointError, match="ten million options"):
        fs.Optimizer.load(path)


@pytest.mark.parametrize("name", ["named", "front"])
def test_a_spoiled_record_of_the_problem_is_refused_or_runs(path, name):
    rng, outcomes, records = random.Random(1), set(), released_records(name)
    odd = [None, 1, "x", [], {}, [[]], [1], ["a"], ["a", "b", "c"], [[], [{}, []], []], [[[1]]]]
    for _ in range(FUZZ_ROUNDS // 3):
        identity = json.loads(records["identity"])
        identity[rng.choice([*identity, "names", "labels"])] = rng.choice(odd)
        path.write_bytes(encode(records | {"identity": json.dumps(identity)}))
        try:
            optimizer = fs.Optimizer.load(path)
        except fs.CheckpointError:
            outcomes.add("refused")
        else:
            assert repr(optimizer.result)
            if name == "front":
                assert np.shape(optimizer.result.table.rows) == (10, 5)
                assert len(optimizer.result.table.columns) == 5
            optimizer.save(path)
            outcomes.add("read")
    assert outcomes == {"refused", "read"}


def test_any_words_for_a_variable_give_a_point_or_an_error_by_name():
    rng, made = random.Random(1), 0
    ends = [
        "",
        "0",
        "1",
        "-3",
        "2.5",
        "1e400",
        "nan",
        "inf",
        "1_0",
        "9" * 5000,
        "a,b",
        "1,1",
        "\u0663",
    ]
    for _ in range(FUZZ_ROUNDS):
        kind = rng.choice(["", "", "log:", "int:", "choice:", "="])
        written = kind + ":".join(rng.choices(ends, k=rng.choice([2, 2, 2, 1, 3])))
        with contextlib.suppress(ValueError, TypeError):
            space = space_of([f"v={written}"])
            x0 = start_of("--x0", [f"v={rng.choice(ends)}"] * rng.randrange(2), space)
            point = fs.Optimizer(space, x0=x0, rng=1).ask()[0]
            made += 1
            assert isinstance(point["v"], str) or np.isfinite(float(point["v"]))
    assert 0 < made < FUZZ_ROUNDS


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("print('working\\n' * 10**6, '2.5D1', sep='')", 25),
        ("import os; os.write(1, b'\\xff\\0\\r\\n -4 \\r\\n\\r\\n')", -4),
        ("print('1' + '0' * 10**5)", "over 10000 characters"),
        ("import sys; sys.exit('x\\n' * 10**6 + 'diverged')", "exit status 1: diverged"),
    ],
)
def test_what_a_program_prints(code, expected):
    program = Program([sys.executable, "-c", code], ["n"], as_json=False)
    if isinstance(expected, str):
        with pytest.raises(ProgramError, match=re.escape(expected)):
            program({"n": 1})
    else:
        assert program({"n": 1}) == expected
