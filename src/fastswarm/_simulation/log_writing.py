"""Adds to a log."""

from __future__ import annotations

import math
import os
import re
from typing import Any

from .._core import CheckpointError
from .._system import try_lock
from .._table import defused
from .log_format import LONGEST_HEADER, MOST_NUMBERS, Dialect, Stamp, packed
from .log_reading import Log, read_log
from .sheet import Row, Sheet


def _creating(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_CREAT, 0o666)


class LogFile:
    """Holds the file, and changes nothing in it before `start`."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._file = open(path, "r+b", opener=_creating)  # noqa: SIM115
        try:
            if not try_lock(self._file):
                raise CheckpointError(f"{path} is being written by another run")
            self.found: Log | None = read_log(self._file) if os.path.getsize(path) else None
        except BaseException:
            self._file.close()
            raise

    def start(self, sheet: Sheet, stamp: Stamp) -> None:
        self._sheet = sheet
        if self.found is None:
            self._stamp, self._dialect = stamp, Dialect()
            return self.rewrite()
        self._stamp, self._dialect = self.found.stamp, self.found.dialect
        self._file.truncate(self.found.whole)
        self.restamp(stamp)
        ends = tuple(end.encode(self._dialect.encoding) for end in "\r\n")
        self._file.seek(-len(ends[0]), os.SEEK_END)
        if not self._file.read().endswith(ends):
            self._write(self._dialect.line_end)
        return None

    def rewrite(self) -> None:
        """For when the columns become known, which is before any evaluation has succeeded."""
        self._dialect = Dialect()
        lines = [self._line([*self._sheet.columns, str(self._stamp)])]
        if len(lines[0].encode(errors="replace")) > LONGEST_HEADER // 4:  # it may become UTF-32
            raise ValueError("the names of the variables are too long for the header of a log")
        lines += [self._line([*self._sheet.cells(row), packed(row)]) for row in self._sheet.rows]
        text = "".join(lines)
        # Without this mark, some spreadsheets take a file for one of their code page.
        is_ascii = text.isascii() and all(
            s.isascii() for c in self._sheet.labels for s in c.values()
        )
        self._file.seek(0)
        self._write(text if is_ascii else "\ufeff" + text)
        self._file.truncate()

    def restamp(self, stamp: Stamp) -> None:
        """In place: it differs only in its digests, which have a fixed length."""
        old, new = (str(s).encode(self._dialect.encoding) for s in (self._stamp, stamp))
        self._file.seek(0)
        if old != new and (place := self._file.read(2 * LONGEST_HEADER).find(old)) >= 0:
            self._file.seek(place)
            self._file.write(new)
            self._file.flush()
            self._stamp = stamp
        self._file.seek(0, os.SEEK_END)

    def add(self, row: Row) -> None:
        self._write(self._line([*self._sheet.cells(row), packed(row)]))

    def close(self) -> None:
        with self._file:
            self._file.flush()
            os.fsync(self._file)

    def _write(self, text: str) -> None:
        self._file.write(text.encode(self._dialect.encoding, "backslashreplace"))
        self._file.flush()

    def _line(self, cells: list[Any]) -> str:
        if len(cells) > MOST_NUMBERS:
            raise ValueError(f"a log can have up to {MOST_NUMBERS} columns, got {len(cells)}")
        *shown, last = cells
        texts = [*map(self._cell, shown), last]
        return self._dialect.separator.join(texts) + self._dialect.line_end

    def _cell(self, value: Any) -> str:
        if isinstance(value, str) or math.isinf(value):
            # A spreadsheet that expects another separator would split at these, quoted or not.
            text = re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", str(value))[:1000]
            text = re.sub(r'([,;|][\s"]*)(?=[=+@]|-\D)', r"\1'", defused(text))
            return '"' + text.replace('"', '""') + '"'
        if math.isnan(value):
            return ""
        text = repr(value).replace(".", self._dialect.decimal)
        return f'"{text}"' if self._dialect.separator in text else text
