"""Tells what a spreadsheet makes of a log's visible cells from what a person has typed there."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from decimal import Decimal

from .log_format import visible

_NUMBER = re.compile(r"[-+]?(\d{1,400}\.?\d{0,400}|\.\d{1,400})([eE][-+]?\d{1,3})?", re.ASCII)
_NUMPY_NUMBER = re.compile(r"np[.,]\w+\((.*)\)")
"""As release 0.2.0 wrote some."""
_DATE = re.compile(r"\d{1,4}([./:-]) ?\d{1,2}\1 ?\d|\d[-./ ]*[^\W\d]{3}|[^\W\d]{3}[-./ ]+\d|\d月")
_WORDS_OF_DATES = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*|[ap]m|t")
_ERROR_CODE = re.compile(r"#.*|[^\W\d]+:5\d\d")
_INFINITY = re.compile(r"([-+]?)(inf|infinity|∞)", re.IGNORECASE)
_MISSING = ("", "none", "nan", "na", "n/a", "#n/a", "<na>", "null")
_TRUTHS = ("true", "false")


def readings(cell: str) -> list[Decimal]:
    """With a decimal point, and with a decimal comma."""
    if wrapped := _NUMPY_NUMBER.fullmatch(cell):
        cell = wrapped[1]
    bare = re.sub(r"[\s'’$€£¥]", "", cell).replace("−", "-")  # noqa: RUF001
    bare = re.sub(r"^\((.*)\)$|^(.*)-$", r"-\1\2", bare)  # as accountants write it
    bare = re.sub(r"%$", "e-2", bare)
    forms = [bare.replace(",", ""), bare.replace(".", "").replace(",", ".")]
    if bare.rfind(",") > bare.rfind("."):
        forms.reverse()
    return [Decimal(form) for form in forms if _NUMBER.fullmatch(form)]


def shows_number(cell: str, exact: float) -> bool:
    if cell == (written := repr(exact)):
        return True
    if math.isfinite(exact):
        return _may_come_from(cell, written)
    if infinity := _INFINITY.fullmatch(cell):
        return float(infinity[1] + "inf") == exact
    return not re.search(r"\d", _NUMPY_NUMBER.sub(r"\1", cell)) or bool(_ERROR_CODE.fullmatch(cell))


def shows_label(cell: str, label: str, options: Collection[str]) -> bool:
    """`options` has the labels of the variable, as far as they are known."""
    shown, written = _bare(cell), _bare(visible(label))
    if shown == written:
        return True
    if (number := readings(written)[:1]) and number == readings(shown)[:1]:
        return True
    if cell in options:
        return False
    if _NUMBER.fullmatch(written):
        return _may_come_from(cell, written)
    shown, written = shown.lower(), written.lower()
    if written in _TRUTHS:  # which a spreadsheet translates
        return shown == written or shown not in ("", *_TRUTHS)
    if written in _MISSING:
        return shown in _MISSING
    is_date_or_amount = not any(map(str.isalpha, _WORDS_OF_DATES.sub("", written)))
    if is_date_or_amount and re.search(r"\d", written):
        return bool(re.search(r"\d", shown))
    return _is_same_in_ascii(shown, written)


def _may_come_from(cell: str, written: str) -> bool:
    """By rounding, or because the point was taken for a mark of thousands or for that of a date."""
    shown = readings(cell)
    if any(_is_rounding(number, float(written)) for number in shown):
        return True
    if re.search(r"\.\d{3}", written):
        large = float(written.replace(".", ""))
        if any(_is_rounding(n, large) and math.isclose(n, large, rel_tol=0.01) for n in shown):
            return True
    if (parts := re.fullmatch(r"(\d{1,4})\.(\d{1,4})", written)) and _DATE.search(cell):
        in_date = {int(digits[-2:]) for digits in re.findall(r"\d+", cell)}
        return any(int(part[-2:]) in in_date for part in parts.groups())
    return False


def _is_rounding(shown: Decimal, exact: float) -> bool:
    last_digit = float(f"1e{shown.as_tuple().exponent}")
    return abs(float(shown) - exact) <= max(0.51 * last_digit, 2e-14 * abs(exact))


def _bare(text: str) -> str:
    """Without what the writer or a spreadsheet may add or take away."""
    return re.sub(r"[\s'\"]", "", text)


def _is_same_in_ascii(shown: str, written: str) -> bool:
    """A code page can make anything of the other characters."""
    first, *pieces = re.split(r"[^\x00-\x7f]+", written)
    if not pieces:
        return shown == written
    place = len(first)
    for piece in pieces:
        if (place := shown.find(piece, place)) < 0:
            return False
    return shown.startswith(first) and shown.endswith(pieces[-1])
