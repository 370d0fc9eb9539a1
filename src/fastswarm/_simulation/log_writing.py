"""Adds to a log."""

from __future__ import annotations

import math
import os
import re
import shutil
from typing import BinaryIO, NamedTuple

from .._core import CheckpointError
from .._results.table import defused
from .._support.system import close_and_remove, try_lock, unlock
from .log_format import (
    LONGEST_HEADER,
    MOST_NUMBERS,
    Dialect,
    Stamp,
    packed,
    packed_in_format_1,
    visible,
)
from .log_reading import Log, read_log, require_labels
from .sheet import Row, Sheet


def _creating(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_CREAT, 0o666)


def _new_file_beside(path: str) -> BinaryIO:
    stem, extension = os.path.splitext(path)
    name, count = f"{stem}.unconfirmed{extension}", 1
    while True:
        try:
            return open(name, "xb")
        except FileExistsError:
            count += 1
            name = f"{stem}.unconfirmed-{count}{extension}"


class _State(NamedTuple):
    size: int
    rows: int
    widths: tuple[int, int] | None
    shown_widths: tuple[int, int]
    dialect: Dialect


class LogFile:
    """Holds the file, and changes nothing in it before `start`."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._is_own_creation = not os.path.exists(path)
        self._owner = os.getpid()
        self._file = open(path, "r+b", opener=_creating)  # noqa: SIM115
        try:
            # A run that ends without having started removes its file, perhaps just now.
            if not try_lock(self._file) or not os.fstat(self._file.fileno()).st_nlink:
                raise CheckpointError(f"{path} is being written by another run")
            self.found: Log | None = read_log(self._file) if os.path.getsize(path) else None
        except BaseException:
            self._file.close()
            raise

    def start(self, sheet: Sheet, seed: int, space: str) -> None:
        """A log that was found keeps its own stamp."""
        self._sheet = sheet
        if (found := self.found) is None:
            self._stamp = Stamp(seed, sheet.kinds, space)
            self._rewrite()
        else:
            require_labels(self.path, found, sheet.labels, are_exact=True)  # format 1 has none
            self._stamp, self._dialect = found.stamp, found.dialect
            self._shown_widths = found.shown_widths
            self._file.truncate(found.whole)
            ends = tuple(end.encode(self._dialect.encoding) for end in "\r\n")
            self._file.seek(-len(ends[0]), os.SEEK_END)
            if not self._file.read().endswith(ends):
                self._write(self._dialect.line_end)
        self._at_start = _State(
            self._file.tell(), len(sheet.rows), sheet.widths, self._shown_widths, self._dialect
        )
        self._overwritten: bytes | None = None

    def add(self, row: Row) -> None:
        """`row` is the sheet's last."""
        if self._sheet.shown_widths == self._shown_widths:
            return self._write(self._row_line(row))
        if self._overwritten is None:
            self._file.seek(0)
            self._overwritten = self._file.read(self._at_start.size)
        return self._rewrite()

    def set_aside(self) -> str:
        """Takes the rows since `start` out of the log and the sheet. Returns a full copy's path."""
        with _new_file_beside(self.path) as copy:
            self._file.seek(0)
            shutil.copyfileobj(self._file, copy)
            copy.flush()
            os.fsync(copy)
        size, rows, self._sheet.widths, self._shown_widths, self._dialect = self._at_start
        del self._sheet.rows[rows:]
        self._file.seek(0)
        self._file.write(self._overwritten or b"")
        self._file.truncate(size)
        self._file.seek(size)
        return copy.name

    def close(self) -> None:
        if self._file.closed or os.getpid() != self._owner:  # a fork has nothing to finish
            return
        with self._file:
            self._file.flush()
            if self._is_own_creation and not os.fstat(self._file.fileno()).st_size:
                close_and_remove(self._file)
            else:
                os.fsync(self._file)
                unlock(self._file)

    def _rewrite(self) -> None:
        """For when the columns become known, which is before any evaluation has succeeded."""
        self._dialect, self._shown_widths = Dialect(), self._sheet.shown_widths
        lines = [self._line([*self._sheet.columns, str(self._stamp)])]
        if len(lines[0].encode(errors="replace")) > LONGEST_HEADER // 4:  # it may become UTF-32
            raise ValueError("the names of the variables are too long for the header of a log")
        lines += map(self._row_line, self._sheet.rows)
        text = "".join(lines)
        # Without this mark, some spreadsheets take a file for one of their code page.
        is_ascii = text.isascii() and all(
            s.isascii() for c in self._sheet.labels for s in c.values()
        )
        self._file.seek(0)
        self._write(text if is_ascii else "\ufeff" + text)
        self._file.truncate()

    def _write(self, text: str) -> None:
        self._file.write(text.encode(self._dialect.encoding, "backslashreplace"))
        self._file.flush()

    def _row_line(self, row: Row) -> str:
        if self._stamp.version == 1:
            exact = packed_in_format_1(row)
        else:
            exact = packed(row, self._sheet.labels_at(row.point))
        return self._line([*self._sheet.cells(row), exact])

    def _line(self, cells: list[float | str]) -> str:
        if len(cells) > MOST_NUMBERS:
            raise ValueError(f"a log can have up to {MOST_NUMBERS} columns, got {len(cells)}")
        *shown, last = cells
        texts = [*map(self._cell, shown), str(last)]
        return self._dialect.separator.join(texts) + self._dialect.line_end

    def _cell(self, value: float | str) -> str:
        if type(value) is float and self._dialect.decimal == "." and math.isfinite(value):
            return repr(value)  # the usual case
        if isinstance(value, str) or math.isinf(value):
            # A spreadsheet that expects another separator would split at these, quoted or not.
            text = re.sub(r'([,;|][\s"]*)(?=[=+@]|-\D)', r"\1'", defused(visible(str(value))))
            return '"' + text.replace('"', '""') + '"'
        if math.isnan(value):
            return ""
        text = repr(value).replace(".", self._dialect.decimal)
        return f'"{text}"' if self._dialect.separator in text else text
