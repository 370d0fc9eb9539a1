"""Reads a log, also after a spreadsheet has saved it in its own way."""

from __future__ import annotations

import codecs
import csv
import dataclasses
import decimal
import io
import math
import os
import re
import struct
from typing import IO, NamedTuple

from .._core import CheckpointError, require_memory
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


class Log(NamedTuple):
    stamp: Stamp
    sheet: Sheet
    dialect: Dialect
    whole: int
    """How many bytes are whole: a kill can cut the last line short."""
    shown_widths: tuple[int, int]
    """How many columns of values and of outputs the header has."""


def read_log(file: IO[bytes]) -> Log:
    start = file.read(LONGEST_HEADER)
    encoding = _encoding(start)
    if MARK not in start.decode(encoding, "replace"):
        is_workbook = start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
        reason = (
            "it is a workbook; save it as CSV"
            if is_workbook
            else f"no column has a name that starts with {MARK!r}"
        )
        raise CheckpointError(f"{file.name} is not a fastswarm log: {reason}")
    require_memory(10 * os.fstat(file.fileno()).st_size, "opening this log")
    content = start + file.read()
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(content)
    except UnicodeDecodeError:
        # Some code page. Only the text for people can be affected.
        encoding = "latin-1" if encoding == "utf-8" else encoding
        text = content.decode(encoding, "replace")
    reader = _Reader(text, encoding)
    try:
        return reader.read()
    except (ValueError, csv.Error) as error:
        raise CheckpointError(f"{file.name}, line {reader.line}: {error}") from None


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
        self.line = 1

    def read(self) -> Log:
        text = self._text
        found = re.search(rf'([,;\t|]) *"?{MARK}(\d{{1,9}}) ', text)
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
        size = len(text[:whole].encode(self._dialect.encoding))
        return Log(stamp, self._sheet, self._dialect, size, self._widths)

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
        marked = [k for k, cell in enumerate(cells) if cell.startswith(MARK)]
        self._last = marked[-1] if marked else 0
        stamp = Stamp.parse(cells[self._last])
        d = len(stamp.kinds)
        if max(d, self._last) >= MOST_NUMBERS:
            raise ValueError(f"a log can have up to {MOST_NUMBERS} columns")
        self._sheet = Sheet([_plain(c) for c in cells[:d]], stamp.kinds, [{} for _ in range(d)])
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
            raise ValueError(f"it is cut short, with {len(cells)} of {self._last + 1} cells")
        sheet, d = self._sheet, len(self._sheet.names)
        row, _ = unpacked(cells[self._last], d)
        point, values, outputs = row[:3]
        if (len(values), len(outputs)) not in (self._widths, (0, 0)):
            raise ValueError("its numbers do not fit the columns")
        for j, exact in enumerate((*struct.unpack(f"<{d}d", point), *values, *outputs)):
            if j < d and not math.isfinite(exact):
                raise ValueError("its point is not finite")
            if j < d and sheet.kinds[j] == "c":
                sheet.labels[j].setdefault(int(exact), _plain(cells[j]))
            elif cells[j] != repr(exact) and math.isfinite(exact):
                self._require_rounding_of(exact, cells[j], self._header[j])
        seconds = next(iter(self._readings(cells[self._last - 2])), math.nan)
        outcome = _plain(cells[self._last - 1])
        sheet.add(row._replace(seconds=float(seconds), outcome=outcome))

    def _readings(self, cell: str) -> list[decimal.Decimal]:
        """With a decimal point, and with a decimal comma."""
        bare = re.sub(r"[\s'’]", "", cell).replace("−", "-")  # noqa: RUF001
        forms = [bare.replace(",", ""), bare.replace(".", "").replace(",", ".")]
        if bare.rfind(",") > bare.rfind("."):
            forms.reverse()
        pattern = r"[-+]?(\d{1,400}\.?\d{0,400}|\.\d{1,400})([eE][-+]?\d{1,3})?"
        return [decimal.Decimal(form) for form in forms if re.fullmatch(pattern, form, re.ASCII)]

    def _require_rounding_of(self, exact: float, cell: str, column: str) -> None:
        for shown in self._readings(cell):
            last_digit = float(f"1e{shown.as_tuple().exponent}")
            if abs(float(shown) - exact) <= max(0.51 * last_digit, 2e-14 * abs(exact)):
                if self._dialect.decimal == "." and re.fullmatch(r"-?\d+,\d{4,}.*", cell):
                    self._dialect = dataclasses.replace(self._dialect, decimal=",")
                return
        raise ValueError(
            f"{column} is {cell!r}, but {exact!r} was logged, and rounding does not explain that. "
            "Undo the change, or delete the row to have the point evaluated again"
        )


def _plain(cell: str) -> str:
    """Without the apostrophe that keeps it from being a formula."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", cell)
