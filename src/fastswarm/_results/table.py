"""Rows of labels and numbers, and their exports."""

from __future__ import annotations

import csv
import io
import math
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from .._support.convert import import_extra, one_of
from .._support.types import FilePath, Untyped, UserValue

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # would be an argument of the line break before it, and so would a star
    "]": "{]}",
    "*": "{*}",
} | {character: "\\" + character for character in "&%$#_{}"}


@dataclass(frozen=True, repr=False)
class Table:
    """Rows under named columns. `table["mean"]` is a column, and `np.asarray(table)` the numbers.

    Each export to text returns it, and also writes it as UTF-8 if given a path.
    """

    columns: tuple[str, ...]
    rows: tuple[tuple[UserValue, ...], ...]
    _labels: int = 1
    """How many leading columns name the row."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> np.ndarray:
        one_of("the column", column, self.columns)
        place = self.columns.index(column)
        return np.array([row[place] for row in self.rows])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return np.array([row[self._labels :] for row in self.rows], dtype=dtype)

    def __repr__(self) -> str:
        lines = self._cells(_one_line)
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        pads = [str.ljust if text else str.rjust for text in self._is_text()]
        return "\n".join(
            "  ".join(
                pad(cell, n) for pad, cell, n in zip(pads, line, widths, strict=True)
            ).rstrip()
            for line in lines
        )

    def to_pandas(self) -> Untyped:
        """A DataFrame, indexed by the labels. It needs the extra "pandas"."""
        frame = import_extra("pandas", "pandas").DataFrame(
            list(self.rows), columns=range(len(self.columns))
        )
        labels = list(range(self._labels))
        frame = frame.set_index(labels).rename_axis(list(self.columns[: self._labels]))
        return frame.set_axis(list(self.columns[self._labels :]), axis=1)

    def to_csv(self, path: FilePath | None = None) -> str:
        """With all digits. Text that a spreadsheet would take for a formula gets a leading '."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\r\n")
        for row in (self.columns, *self.rows):
            writer.writerow(defused(cell) if isinstance(cell, str) else cell for cell in row)
        return _written(text.getvalue(), path)

    def to_markdown(self, path: FilePath | None = None) -> str:
        """With four significant digits."""
        header, *body = self._cells(_as_markdown)
        rule = ["---" if text else "--:" for text in self._is_text()]
        return _written("".join(f"| {' | '.join(r)} |\n" for r in (header, rule, *body)), path)

    def to_latex(self, path: FilePath | None = None) -> str:
        """A tabular that needs no package, with four significant digits."""
        header, *body = (" & ".join(row) + r" \\" for row in self._cells(_as_latex, _latex_number))
        alignment = "".join("l" if text else "r" for text in self._is_text())
        lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *body]
        return _written("\n".join([*lines, r"\hline", r"\end{tabular}", ""]), path)

    def _is_text(self) -> list[bool]:
        return [isinstance(cell, str) for cell in (self.rows[0] if self.rows else self.columns)]

    def _cells(
        self, escape: Callable[[str], str], show: Callable[[float], str] | None = None
    ) -> list[Sequence[str]]:
        return [
            [escape(cell) if isinstance(cell, str) else (show or short)(cell) for cell in row]
            for row in (self.columns, *self.rows)
        ]


def short(value: float) -> str:
    if isinstance(value, int):
        return str(value)
    if math.isnan(value):
        return "-"
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


def defused(text: str) -> str:
    return "'" + text if re.match(r"\s*[=+\-@]|[\t\r\n]", text) else text


def _as_markdown(text: str) -> str:
    # An underscore inside a word is no emphasis, and is left readable.
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", _one_line(text))


def _as_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in _one_line(text))


def _latex_number(value: float) -> str:
    text = re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", short(value))
    return "--" if text == "-" else "$" + text.replace("inf", r"\infty") + "$"


def _written(text: str, path: FilePath | None) -> str:
    if path is not None:
        with open(os.fspath(path), "wb") as file:
            file.write(text.encode(errors="backslashreplace"))
    return text
