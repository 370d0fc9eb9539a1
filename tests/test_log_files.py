"""A log as a file: its two formats, its visible cells, and rows that are set aside."""

import contextlib
import csv
import io
import math
import os
import shutil
import sys

import numpy as np
import pytest
from support import DATA, run_python

import fastswarm as fs
from fastswarm._simulation.log_writing import LogFile
from fastswarm._simulation.sheet import Row, Sheet

DIGEST = "0123456789abcdef"


def table_of(path):
    return fs.Simulation(abs, log=path).evaluations


def row_at(point, values=(), outputs=(), violation=math.nan):
    outcome = "ok" if values else "failed"
    return Row(np.array(point, "<f8").tobytes(), values, outputs, 1.125, outcome, violation)


def new_sheet(name="x", options=None, is_constrained=False):
    labels = [dict(enumerate(options or []))]
    return Sheet([name], "c" if options else "r", labels, shows_violation=is_constrained)


@contextlib.contextmanager
def written(path, sheet, rows):
    with contextlib.closing(LogFile(str(path))) as file:
        if file.found:
            sheet.take_over(file.found.sheet)
        file.start(sheet, 1, DIGEST)
        for row in rows:
            sheet.add(row)
            file.add(row)
        yield file


def write(path, sheet, rows):
    with written(path, sheet, rows):
        return sheet


def edit(path, line, column, cell):
    rows = list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))
    rows[line - 1][rows[0].index(column)] = cell
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.csv"


def test_a_log_of_format_2_opens_whole():
    table = table_of(DATA / "log-2.csv")
    assert table.columns == (
        "t", "n", "code", "value", "output[0]", "violation", "seconds", "outcome",
    )  # fmt: skip
    assert len(table) == 12 and table.rows[0] == (1.125, 1, "007", 1.125, 8, 6.5, 8.403e-5, "ok")
    np.testing.assert_array_equal(table["violation"], np.maximum(table["output[0]"] - 1.5, 0))
    assert table["code"][:4].tolist() == ["007", "steel", "1-2", "Grüße"]


def test_a_log_of_format_1_stays_so_when_it_grows(path):
    shutil.copy(DATA / "log-1-front.csv", path)
    sheet = write(path, new_sheet("x[0]", is_constrained=True), [row_at([2], (4, 1), (), 3)])
    old, new = (DATA / "log-1-front.csv").read_bytes(), path.read_bytes()
    assert new.startswith(old) and new[len(old) :].startswith(b'2.0,4.0,1.0,1.125,"ok",r')
    assert sheet.table().columns == table_of(path).columns
    assert "violation" not in sheet.columns


def test_a_violation_is_kept_without_its_column(path):
    write(path, new_sheet(), [row_at([1], (2,))])
    write(path, new_sheet(is_constrained=True), [row_at([1], (2,), (), 0.25)])
    with written(path, new_sheet(), []) as file:
        np.testing.assert_array_equal([r.violation for r in file.found.sheet.rows], [np.nan, 0.25])
    assert table_of(path).columns == ("x", "value", "seconds", "outcome")


@pytest.mark.parametrize("name", ["violation", "value", "seconds"])
def test_a_variable_may_be_named_like_a_result(path, name):
    write(path, new_sheet(name, is_constrained=True), [row_at([7], (2,), (), 0.5)])
    table = table_of(path)
    assert table.columns == (f"x[{name}]", "value", "violation", "seconds", "outcome")
    assert table.rows == ((7, 2, 0.5, 1.125, "ok"),)


def test_the_widths_cannot_change():
    sheet = new_sheet()
    sheet.add(row_at([1], (2,), (3,)))
    with pytest.raises(ValueError, match=r"1 values and 0 outputs, but before that .* \(1, 1\)"):
        sheet.add(row_at([1], (2,)))
    assert len(sheet.rows) == 1


@pytest.mark.parametrize("row", [row_at([3]), row_at([3], (4,)), row_at([3], (4,), (5,))])
def test_a_log_grows_after_its_only_answer_was_deleted(path, row):
    write(path, new_sheet(), [row_at([1]), row_at([2], (3,), (4,))])
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:2]))
    write(path, new_sheet(), [row])
    assert table_of(path)["x"].tolist() == [1, 3]


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.longdouble, np.int8, np.bool_])
def test_numbers_are_written_plainly(path, kind):
    write(path, new_sheet(is_constrained=True), [row_at([2], (kind(1),), (kind(0),), kind(1))])
    assert path.read_text().splitlines()[1].startswith("2.0,1.0,0.0,1.0,1.125,")


def parabolas(x):
    return x[0] ** 2, (x[0] - 1) ** 2


def coded(p):
    if p["n"] == 3:
        raise ValueError("no mesh")
    return np.sqrt(p["t"]) * p["n"] + len(p["code"]), np.nan if p["n"] == 2 else 1 / p["t"]


CODED = {"t": (0.5, 4), "n": fs.Integer(1, 5), "code": fs.Choice(["007", "steel"])}


@pytest.mark.parametrize("is_saved_again", [False, True])
@pytest.mark.parametrize(
    ("name", "func", "space"),
    [("log-1-front.csv", parabolas, [(-5, 5)]), ("log-1-named-front.csv", coded, CODED)],
)
def test_a_log_with_numpy_numbers_opens_and_grows(path, name, func, space, is_saved_again):
    text, before = (DATA / name).read_text(), table_of(DATA / name)
    assert "np.float64(" in text and len(before) == 12
    if is_saved_again:
        text = text.replace('"007"', "7").replace(",", ";").replace('"', "")
    path.write_text(text)
    fs.pareto(fs.Simulation(func, log=path), space, maxfev=20, rng=2)
    after = table_of(path)
    assert len(after) > 12 and path.read_text().startswith(text)
    np.testing.assert_array_equal(after["value[1]"][:12], before["value[1]"])
    assert "np." not in path.read_text()[len(text) :]


@pytest.mark.parametrize(
    ("value", "cells"),
    [
        (1.125, ["1125", "1,125", "1,13", "112.5%", "$1.13", "np,float64(1,125)"]),
        (-12.375, ["-12375", "(12.38)", "12,375-"]),
        (6.1373994252010755, ["61.373.994.252.010.700", "6,14E+16"]),
        (1.125e-07, ["1,13E-04"]),
        (1234567.5, ["1,234,567.50", "1.234.567,5", "1 234 567,5", "1'234'568"]),
        (1.5, ["01. Mai", "01.05.2026", "1-May", "2026-05-01"]),
        (12.25, ["Dez 25", "12.25.00"]),
        (math.nan, ["NaN", "NA", "#N/A", "#DIV/0!", "np.float64(nan)"]),
        (-math.inf, ["-Inf", "#NAME?", "Err:509"]),
    ],
)
def test_what_a_spreadsheet_makes_of_a_number_opens(path, value, cells):
    write(path, new_sheet(), [row_at([1], (value,))])
    for cell in cells:
        edit(path, 2, "value", cell)
        np.testing.assert_array_equal(table_of(path)["value"], [value])


def test_seconds_survive_a_spreadsheet_and_may_be_edited(path):
    write(path, new_sheet(), [row_at([1], (2,))] * 2)
    edit(path, 2, "seconds", "1125")
    edit(path, 3, "seconds", "9")
    assert table_of(path)["seconds"].tolist() == [1.125, 9]


@pytest.mark.parametrize(
    ("line", "column", "cell"),
    [
        (2, "value", "1e3"),
        (2, "value", "11250"),
        (2, "violation", "0"),
        (2, "code", "8"),
        (2, "code", "steel"),
        (3, "t", "15"),
        (3, "t", "03. Feb"),
        (3, "n", "5000"),
        (3, "code", "brass"),
        (3, "code", ""),
        (4, "value", "3.5"),
        (4, "value", "inf"),
        (4, "output[0]", "0"),
        (4, "violation", "0"),
        (4, "code", "007"),
        (5, "value", "3,5"),
        (5, "code", "brass"),
    ],
)
def test_what_is_typed_in_is_named(path, line, column, cell):
    shutil.copy(DATA / "log-2.csv", path)
    edit(path, line, column, cell)
    with pytest.raises(fs.CheckpointError, match="Undo the change, or delete the row") as raised:
        table_of(path)
    assert f"line {line}: {column} is {cell!r}" in str(raised.value)


def test_a_row_that_is_typed_in_is_named(path):
    path.write_bytes((DATA / "log-2.csv").read_bytes() + b"1,1,steel,1,9,7.5,1,ok,\r\n")
    with pytest.raises(fs.CheckpointError, match=r"line 14: .* no row that is typed in"):
        table_of(path)


def test_a_label_that_is_edited_in_format_1_is_named(path):
    shutil.copy(DATA / "log-1-named-front.csv", path)
    edit(path, 3, "code", "brass")
    with pytest.raises(fs.CheckpointError, match="line 3: code is 'brass', but 'steel'"):
        table_of(path)
    before = (DATA / "log-1-named-front.csv").read_bytes().replace(b"steel", b"brass")
    path.write_bytes(before)
    with pytest.raises(fs.CheckpointError, match="line 3: code is 'brass', but 'steel'"):
        fs.pareto(fs.Simulation(coded, log=path), CODED, maxfev=20)
    assert path.read_bytes() == before


def test_labels_are_exact_whatever_their_cells_became(path):
    cells = {
        "007": "7", "1.10": "1.1", "1.1": "01. Jan", "1-2": "2-Jan", "MARCH1": "1-Mar",
        "50%": "0.5", "(1)": "-1", "-1": "-1",
        "True": "WAHR", "False": "FALSE", "None": "", "Grüße": "Gr??e",
        "a\nb;=c": "a b;'=c", "\udc80": "?", "x" * 2000: "x" * 1000,
    }  # fmt: skip
    write(path, new_sheet(options=list(cells)), [row_at([k], (1,)) for k in range(len(cells))])
    assert table_of(path)["x"].tolist() == list(cells)
    for line, cell in enumerate(cells.values(), 2):
        edit(path, line, "x", cell)
    assert table_of(path)["x"].tolist() == list(cells)


def test_a_label_too_long_for_the_exact_cell_is_shortened(path):
    write(path, new_sheet(options=["x" * 200_000]), [row_at([0], (1,))])
    write(path, new_sheet(options=["x" * 200_000]), [])
    assert table_of(path)["x"].tolist() == ["x" * 1000]


def test_a_header_in_capitals_opens(path):
    header, rest = (DATA / "log-2.csv").read_bytes().split(b"\n", 1)
    path.write_bytes(header.upper() + b"\n" + rest)
    assert len(table_of(path)) == 12


@pytest.mark.parametrize("earlier", [[], [row_at([1])], [row_at([1], (2,), (3,))]])
def test_rows_are_set_aside(path, earlier):
    write(path, new_sheet(), earlier)
    before = path.read_bytes()
    for name in ("runs.unconfirmed.csv", "runs.unconfirmed-2.csv"):
        with written(path, sheet := new_sheet(), [row_at([4]), row_at([5], (6,), (7,))]) as file:
            assert file.set_aside() == str(path.with_name(name))
        assert path.read_bytes() == before and len(sheet.rows) == len(earlier)
        assert table_of(path.with_name(name))["x"].tolist() == [1] * len(earlier) + [4, 5]


def test_a_log_grows_after_rows_were_set_aside(path):
    with written(path, sheet := new_sheet(), [row_at([5], (6,), (7,))]) as file:
        file.set_aside()
        sheet.add(row := row_at([8], (9,)))
        file.add(row)
    assert table_of(path).rows == ((8, 9, 1.125, "ok"),)


def test_a_log_that_was_not_started_leaves_the_folder_as_it_was(path):
    LogFile(str(path)).close()
    assert os.listdir(path.parent) == []
    path.touch()
    LogFile(str(path)).close()
    assert path.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_log_too_large_for_the_limit_of_the_process_says_so(path):
    header, rows = (DATA / "log-2.csv").read_bytes().split(b"\n", 1)
    path.write_bytes(header + b"\n" + rows * 4000)
    code = f"""
        import resource, fastswarm as fs
        simulation = fs.Simulation(abs, log={str(path)!r})
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 30_000_000, resource.RLIM_INFINITY))
        try:
            simulation.evaluations
        except MemoryError as error:
            print(error)
    """
    assert "MB, is too large to open" in run_python(code)
