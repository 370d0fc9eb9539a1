"""A simulation's log: replayed, refused, and saved again by spreadsheets."""

import contextlib
import csv
import io
import re
import shutil

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT

import fastswarm as fs

SPACE = {"=rate": fs.Log(1e-9, 1), "n": fs.Integer(1, 9), "kind": fs.Choice(["@a;b", "ü,1", "1-2"])}
LOG_1 = ROOT / "tests/data/log-1.csv"


def model(p):
    if p["n"] == 9:
        raise ValueError('=cmd()\n"failed"; badly')
    return (np.log10(p["=rate"]) + 4) ** 2 + p["n"] / 3 + len(p["kind"])


def run(path, func=model, space=SPACE, **given):
    """The result, and the number of evaluations that the log did not have."""
    simulation = fs.Simulation(func, log=path)
    had = len(simulation.evaluations) if path.exists() else 0
    result = fs.minimize(simulation, space, **{"maxfev": 60} | given)
    return result, len(simulation.evaluations) - had


@pytest.fixture
def log(tmp_path):
    run(tmp_path / "runs.csv", rng=1)
    return tmp_path / "runs.csv"


def test_the_same_call_replays_also_without_a_seed(tmp_path):
    first, made = run(tmp_path / "runs.csv")
    again, remade = run(tmp_path / "runs.csv")
    assert (made, remade) == (60, 0) and (again.params, again.fun) == (first.params, first.fun)


def test_a_replay_calls_only_to_check(tmp_path):
    def counted(p):
        with open(tmp_path / "calls", "a") as calls:
            calls.write(".")
        return model(p)

    for _ in range(2):
        run(tmp_path / "runs.csv", counted, rng=1)
    table = fs.Simulation(model, log=tmp_path / "runs.csv").evaluations  # n = 9 is tried again
    assert 61 <= len((tmp_path / "calls").read_text()) <= 62 + list(table["n"]).count(9)


def test_each_row_is_on_disk_before_the_next_evaluation(tmp_path):
    path, lines = tmp_path / "runs.csv", []
    run(path, lambda p: lines.append(path.read_bytes().count(b"\n")) or 1 / p["n"], rng=1)
    assert lines == list(range(1, 61))


def test_another_seed_or_budget_keeps_the_best(log):
    best = np.nanmin(fs.Simulation(model, log=log).evaluations["value"])
    assert run(log, rng=2, maxfev=3)[0].fun <= best


@pytest.mark.parametrize(
    "other",
    [
        {"func": lambda p: model(p) + 1},
        {"space": SPACE | {"n": fs.Integer(1, 8)}},
        {"space": SPACE | {"kind": fs.Choice(["a", "b", "c"])}},
        {"space": SPACE | {"more": (0, 1)}},
    ],
)
def test_a_log_of_another_problem_is_refused_untouched(log, other):
    before = log.read_bytes()
    with pytest.raises(fs.CheckpointError, match="another problem"):
        run(log, rng=1, **other)
    assert log.read_bytes() == before


def rows_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def test_no_text_is_a_formula(log):
    cells = {cell for row in rows_of(log.read_text("utf-8-sig")) for cell in row}
    assert {"'=rate", "'@a;b"} <= cells and not any(cell.startswith(("=", "@")) for cell in cells)


def resaved(text, separator=",", decimal=".", digits=15, line_end="\r\n"):
    def shown(cell):
        is_number = re.fullmatch(r"-?\d+\.?\d*(e-?\d+)?", cell)
        return f"{float(cell):.{digits}G}".replace(".", decimal) if is_number else cell

    saved = io.StringIO()
    writer = csv.writer(saved, delimiter=separator, lineterminator=line_end)
    writer.writerows(map(shown, row) for row in rows_of(text))
    return saved.getvalue()


SAVES = {
    "semicolons": lambda text: resaved(text, ";", ",").encode("cp1252"),
    "quoted commas": lambda text: resaved(text, ",", ",").encode("utf-8-sig"),
    "unicode text": lambda text: resaved(text, "\t").encode("utf-16"),
    "old mac": lambda text: resaved(text, line_end="\r").encode("mac-roman"),
    "rounded": lambda text: resaved(text, digits=3, line_end="\n").encode(),
    "empty rows": lambda text: resaved(text).replace("\r\n", "\r\n,,,\r\n\r\n").encode(),
    "no last line end": lambda text: resaved(text).rstrip().encode(),
}


@pytest.mark.parametrize("save", SAVES)
def test_a_log_saved_again_reads_the_same_and_can_grow(log, tmp_path, save):
    log.write_bytes(SAVES[save](log.read_text("utf-8-sig")))
    assert run(log, rng=1)[1] == 0
    longer = run(log, rng=1, maxfev=90)[0]
    assert longer.fun <= run(tmp_path / "fresh.csv", rng=1, maxfev=90)[0].fun
    assert run(log, rng=1, maxfev=90)[1] == 0


@pytest.mark.parametrize("lost", [3, 30, 70])
def test_a_cut_last_line_is_evaluated_again(log, lost):
    whole = fs.Simulation(model, log=log).evaluations["value"]
    log.write_bytes(log.read_bytes()[:-lost])
    assert run(log, rng=1)[1] == 1
    np.testing.assert_array_equal(fs.Simulation(model, log=log).evaluations["value"], whole)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text.replace("log-2 ", "log-3 "), "format 3"),
        (lambda text: text.replace('"seconds",', ""), "columns have been"),
        (lambda text: re.sub(r"\n[^,]+,", "\n0.777,", text, count=1), "line 2: =rate is '0.777'"),
        (lambda text: "a,b\n1,2\n", "not a fastswarm log"),
    ],
)
def test_an_edit_is_named(log, edit, message):
    log.write_text(edit(log.read_text("utf-8-sig")), "utf-8")
    with pytest.raises(fs.CheckpointError, match=message):
        run(log, rng=1)


def test_a_log_of_format_1_opens_whole(tmp_path):
    path = shutil.copy(LOG_1, tmp_path / "runs.csv")
    table = fs.Simulation(model, log=path).evaluations
    assert len(table) == 60 and table.columns[:4] == ("=rate", "n", "kind", "value")
    assert run(path)[0].fun <= np.nanmin(table["value"])


@given(
    st.lists(st.tuples(st.integers(0, 7000), st.integers(0, 9), st.binary(max_size=4)), max_size=4)
)
def test_damage_is_refused_or_changes_no_number(tmp_path_factory, edits):
    content = bytearray(LOG_1.read_bytes())
    for place, length, new in edits:
        content[place : place + length] = new
    (path := tmp_path_factory.getbasetemp() / "damaged.csv").write_bytes(content)
    with contextlib.suppress(fs.CheckpointError):
        values = fs.Simulation(model, log=path).evaluations["value"]
        assert np.isin(
            values[~np.isnan(values)], fs.Simulation(model, log=LOG_1).evaluations["value"]
        ).all()


@pytest.mark.parametrize("source", ["path", "simulation", "table", "result"])
def test_plots_show_each_evaluation(log, source):
    simulation = fs.Simulation(model, log=log)
    result = fs.minimize(simulation, SPACE, maxfev=60)
    table = simulation.evaluations
    shown = {"path": log, "simulation": simulation, "table": table, "result": result}[source]
    rate, n, kind = fs.plot.variables(shown)
    assert (rate.get_xscale(), n.get_xlabel()) == ("log", "n")
    assert {label.get_text() for label in kind.get_xticklabels()} == set(SPACE["kind"].options)
    assert set(n.lines[1].get_ydata()) >= set(table["value"][table["outcome"] == "ok"])
    ax = fs.plot.parallel_coordinates(shown)
    assert [label.get_text() for label in ax.get_xticklabels()] == [*SPACE, "value"]
    assert ax.collections[0].get_segments()[-1][-1, 1] == 0  # the best is on top
    plt.close("all")
