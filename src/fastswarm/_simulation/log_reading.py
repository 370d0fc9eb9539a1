"""Reads a log, also after a spreadsheet has saved it in its own way."""

from __future__ import annotations

import codecs
import csv
import dataclasses
import io
import math
import os
import re
import struct
from collections import defaultdict
from typing import IO, NamedTuple

from .._core import CheckpointError, require_memory
from .log_cells import readings, shows_label, shows_number
from .log_format import (
    LONGEST_HEADER,
    LONGEST_LINE,
    MARK,
    MOST_NUMBERS,
    VERSION,
    Dialect,
    Stamp,
    unpacked,
)
from .sheet import Sheet

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_WAY_OUT = "Undo the change, or delete the row to have the point evaluated again"

_LinesOfTexts = dict[str, list[int]]


class Log(NamedTuple):
    stamp: Stamp
    sheet: Sheet
    dialect: Dialect
    whole: int
    """How many bytes are whole: a kill can cut the last line short."""
    shown_widths: tuple[int, int]
    """How many columns of values and of outputs the header has."""
    shown_labels: dict[tuple[int, int], _LinesOfTexts]
    """For a variable and an option of it, what the cells say, and where."""


def read_log(file: IO[bytes]) -> Log:
    try:
        return _read(file)
    except MemoryError as error:
        if str(error):
            raise
    # Not in the handler, which still holds all that was read.
    raise MemoryError(
        f"{file.name}, of {os.fstat(file.fileno()).st_size / 1e6:.1f} MB, is too large to open in "
        "the memory that this process can get. Raise its limit (ulimit -v), or delete rows"
    )


def _read(file: IO[bytes]) -> Log:
    start = file.read(LONGEST_HEADER)
    encoding = _encoding(start)
    if not re.search(MARK, start.decode(encoding, "replace"), re.IGNORECASE):
        is_workbook = start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
        reason = (
            "it is a workbook; save it as CSV"
            if is_workbook
            else f"no column has a name that starts with {MARK!r}"
        )
        raise CheckpointError(f"{file.name} is not a fastswarm log: {reason}")
    require_memory(10 * os.fstat(file.fileno()).st_size, "opening this log")
    return _parsed(file.name, start + file.read(), encoding)


def require_labels(path: str, log: Log, labels: list[dict[int, str]], are_exact: bool) -> None:
    """Raises if a choice's cell has been edited."""
    options = [set(known.values() if are_exact else ()) for known in labels]
    for (j, option), texts in log.shown_labels.items():
        label = labels[j].get(option)
        for text, lines in texts.items():
            if label is not None and not shows_label(text, label, options[j]):
                raise CheckpointError(
                    f"{path}, line {lines[0]}: {log.sheet.names[j]} is {text!r}, but {label!r} was "
                    f"logged. {_WAY_OUT}"
                )


def _parsed(path: str, content: bytes, encoding: str) -> Log:
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(content)
    except UnicodeDecodeError:
        # Some code page. Only the text for people can be affected.
        encoding = "latin-1" if encoding == "utf-8" else encoding
        text = content.decode(encoding, "replace")
    reader = _Reader(text, encoding)
    try:
        log = reader.read()
    except (ValueError, csv.Error) as error:
        raise CheckpointError(f"{path}, line {reader.line}: {error}") from None
    require_labels(path, log, log.sheet.labels, are_exact=log.stamp.version > 1)
    return log


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if MARK.encode("utf-16-le") in start[:100_000] or MARK.encode("utf-16-be") in start[:100_000]:
        return "utf-16-le" if start.find(MARK.encode("utf-16-le")) % 2 == 0 else "utf-16-be"
    return "utf-8"


class _Reader:
    def __init__(self, text: str, encoding: str) -> None:
        self._text = text
        self._dialect = Dialect(encoding)
        self._shown_labels: dict[tuple[int, int], _LinesOfTexts] = defaultdict(dict)
        self.line = 1

    def read(self) -> Log:
        text = self._text
        found = re.search(rf'([,;\t|]) *"?{MARK}(\d{{1,9}}) ', text, re.IGNORECASE)
        if found is None and re.search(rf'^\ufeff?"?{MARK}', text, re.MULTILINE):
            raise ValueError(f"columns have been moved: the one named {MARK}... must be the last")
        if found is None:
            raise ValueError("the separator must be a comma, a semicolon, a tab or a bar")
        if int(found[2]) > VERSION:
            raise ValueError(
                f"it has format {found[2]}, newer than the format {VERSION} that this release "
                "reads: upgrade fastswarm"
            )
        line_end = re.compile(r"\r\n|\r|\n").search(text, found.end())
        self._dialect = dataclasses.replace(
            self._dialect, separator=found[1], line_end=line_end[0] if line_end else "\r\n"
        )
        lines = io.StringIO(text, newline="")
        for line in lines:
            if lines.tell() > found.start():
                stamp = self._read_header(self._cells(line.lstrip("\ufeff")))
                break
            self.line += 1
        whole = lines.tell()
        for line in lines:
            self.line += 1
            try:
                self._read_row(self._cells(line))
            except (ValueError, csv.Error):
                is_cut = not line.endswith(("\n", "\r")) and len(line) <= LONGEST_LINE
                if not is_cut or self._has_exact_cell(line):
                    raise
                break
            whole += len(line)
        for (j, option), texts in self._shown_labels.items():
            if option not in self._sheet.labels[j]:
                self._sheet.labels[j][option] = _likeliest_label(texts)
        size = len(text[:whole].encode(self._dialect.encoding))
        return Log(stamp, self._sheet, self._dialect, size, self._widths, self._shown_labels)

    def _cells(self, line: str) -> list[str]:
        """No cell of a log holds a line break."""
        if len(line) > LONGEST_LINE:
            raise ValueError(f"it has over {LONGEST_LINE} characters")
        rows = csv.reader([line], delimiter=self._dialect.separator, skipinitialspace=True)
        return [cell.strip() for cell in next(rows, [])]

    def _has_exact_cell(self, line: str) -> bool:
        try:
            unpacked(self._cells(line)[self._last], len(self._sheet.names))
        except (ValueError, IndexError, csv.Error):
            return False
        return True

    def _read_header(self, cells: list[str]) -> Stamp:
        marked = [k for k, cell in enumerate(cells) if cell.lower().startswith(MARK)]
        self._last = marked[-1] if marked else 0
        stamp = Stamp.parse(cells[self._last].lower())
        d = len(stamp.kinds)
        if max(d, self._last) >= MOST_NUMBERS:
            raise ValueError(f"a log can have up to {MOST_NUMBERS} columns")
        self._sheet = Sheet([_plain(c) for c in cells[:d]], stamp.kinds, [{} for _ in range(d)])
        self._choices = [j for j, kind in enumerate(stamp.kinds) if kind == "c"]
        self._header = list(map(_plain, cells))
        results = [cell.lower() for cell in cells[d : self._last]]
        values = sum(bool(re.fullmatch(r"value(\[\d+\])?", cell)) for cell in results)
        outputs = sum(bool(re.fullmatch(r"output\[\d+\]", cell)) for cell in results)
        self._widths = values, outputs
        self._sheet.shows_violation = stamp.version > 1 and "violation" in results
        ending = ["violation"] * self._sheet.shows_violation + ["seconds", "outcome"]
        if not values or results[values + outputs :] != ending:
            raise ValueError(
                "columns have been added, removed or moved. Your own may stand to the right of "
                f"the one named {MARK}..."
            )
        return stamp

    def _read_row(self, cells: list[str]) -> None:
        if not any(cells):
            return
        if len(cells) <= self._last:
            raise ValueError(
                f"it is cut short, with {len(cells)} of {self._last + 1} cells. Delete it, or take "
                "out the line break if a cell holds one"
            )
        if not cells[self._last]:
            raise ValueError(
                f"its cell under {MARK}... is empty, and a log takes no row that is typed in. "
                "Delete the row"
            )
        sheet, d = self._sheet, len(self._sheet.names)
        row, labels = unpacked(cells[self._last], d)
        if (len(row.values), len(row.outputs)) not in (self._widths, (0, 0)):
            raise ValueError("its numbers do not fit the columns")
        point = struct.unpack(f"<{d}d", row.point)
        if not all(map(math.isfinite, point)):
            raise ValueError("its point is not finite")
        answer = row.values + row.outputs or (math.nan,) * sum(self._widths)
        for j, exact in enumerate((*point, *answer, *[row.violation] * sheet.shows_violation)):
            if j >= d or sheet.kinds[j] != "c":
                self._require_number(_plain(cells[j]), exact, self._header[j])
        for j in self._choices:
            self._shown_labels[j, int(point[j])].setdefault(_plain(cells[j]), []).append(self.line)
        for j, label in zip(self._choices, labels, strict=False):
            sheet.labels[j].setdefault(int(point[j]), label)
        seconds, outcome = cells[self._last - 2 : self._last]
        if not shows_number(seconds, row.seconds):  # no answer depends on them, so they may change
            row = row._replace(seconds=float(next(iter(readings(seconds)), math.nan)))
        sheet.add(row._replace(outcome=_plain(outcome)))

    def _require_number(self, cell: str, exact: float, column: str) -> None:
        if not shows_number(cell, exact):
            logged = "no number" if math.isnan(exact) else repr(exact)
            reason = (
                "rounding does not explain that"
                if math.isfinite(exact)
                else "a log takes none that is typed in"
            )
            raise ValueError(
                f"{column} is {cell!r}, but {logged} was logged, and {reason}. {_WAY_OUT}"
            )
        if "," in cell and self._dialect.decimal == "." and re.match(r"-?\d+,\d{4}", cell):
            self._dialect = dataclasses.replace(self._dialect, decimal=",")


def _likeliest_label(texts: _LinesOfTexts) -> str:
    """Of the most frequent few, one of which a spreadsheet could have made all the others."""
    frequent = sorted(texts, key=lambda text: -len(texts[text]))[:4]
    sources = (label for label in frequent if all(shows_label(t, label, ()) for t in frequent))
    return next(sources, frequent[0])


def _plain(cell: str) -> str:
    """Without the apostrophe that keeps it from being a formula."""
    return cell[1:] if cell.startswith("'") and re.match(r"'\s*[=+\-@]", cell) else cell
