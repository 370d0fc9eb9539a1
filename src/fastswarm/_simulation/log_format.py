"""What the reader and the writer of a log agree on. docs/formats.md gives the format."""

from __future__ import annotations

import base64
import math
import re
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .sheet import KINDS, Row

VERSION = 2
MARK = "fastswarm-log-"
MOST_NUMBERS = 10_000
"""In a row. Python's CSV reader takes no longer cell."""

LONGEST_HEADER = 4_000_000
"""In bytes, with any lines above it."""
LONGEST_LINE = 16_000_000
"""In characters, which is more than the writer's cells can add up to."""
_LONGEST_CELL = 32_767
"""In characters, that Excel keeps whole."""

_STAMP = re.compile(
    rf"{MARK}[12] seed=(\d{{1,20}}) kinds=([{KINDS}]+) space=([0-9a-f]{{16}})"
    r"(?: code=([0-9a-f]{16}/[0-9a-f]{16}))?"
)
_HEAD = struct.Struct("<HHdd")
"""Of an exact cell: how many values and outputs it has, the violation and the seconds."""
_LABEL_END = b"\xff"  # no part of any UTF-8
_SPOILED = (
    "its last cell, which holds the exact numbers, is cut short or changed. Delete the row to have "
    "the point evaluated again"
)


class Stamp(NamedTuple):
    """The name of the last column, which says whose log this is."""

    seed: int
    kinds: str
    space: str
    code: str = ""
    """Only format 1 has these digests. They are kept for the releases that read them."""

    @property
    def version(self) -> int:
        return 1 if self.code else VERSION

    def __str__(self) -> str:
        text = f"{MARK}{self.version} seed={self.seed} kinds={self.kinds} space={self.space}"
        return f"{text} code={self.code}" if self.code else text

    @classmethod
    def parse(cls, text: str) -> Stamp:
        if found := _STAMP.fullmatch(text):
            stamp = cls(int(found[1]), *found.groups("")[1:])
            if stamp.seed < 2**64 and text.startswith(f"{MARK}{stamp.version}"):
                return stamp
        raise ValueError(f"the name of the column that starts with {MARK!r} has been changed")


@dataclass(frozen=True)
class Dialect:
    """How a file was saved. New rows are added in the same way."""

    encoding: str = "utf-8"
    separator: str = ","
    decimal: str = "."
    line_end: str = "\r\n"


def visible(text: str) -> str:
    """As much of it as a cell shows."""
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", text)[:1000]


def packed(row: Row, labels: Sequence[str] = ()) -> str:
    """A row's numbers, and the labels of its choices, as text that no spreadsheet will change."""
    numbers = (*row.values, *row.outputs)
    content = _HEAD.pack(len(row.values), len(row.outputs), row.violation, row.seconds)
    content += struct.pack(f"<{len(numbers)}d", *numbers) + row.point
    texts = b"".join(label.encode(errors="surrogatepass") + _LABEL_END for label in labels)
    cell = "s" + _sealed(content + texts)
    return cell if len(cell) <= _LONGEST_CELL else "s" + _sealed(content)


def packed_in_format_1(row: Row) -> str:
    numbers = (*row.values, *row.outputs)
    return "r" + _sealed(struct.pack(f"<H{len(numbers)}d", len(row.values), *numbers) + row.point)


def unpacked(text: str, dimension: int) -> tuple[Row, list[str]]:
    """The row without its outcome, and any labels. What the cell does not hold is NaN."""
    content = _unsealed(text[1:])
    try:
        if text.startswith("s"):
            values, outputs, violation, seconds = _HEAD.unpack_from(content)
            start = _HEAD.size
        else:
            (values,), start = struct.unpack_from("<H", content), 2
            outputs = (len(content) - start) // 8 - dimension - values
            violation = seconds = math.nan
        *numbers, point = struct.unpack_from(
            f"<{values + outputs}d{8 * dimension}s", content, start
        )
        *texts, rest = content[start + 8 * len(numbers) + len(point) :].split(_LABEL_END)
        labels = [label.decode(errors="surrogatepass") for label in texts]
    except (struct.error, UnicodeDecodeError):
        raise ValueError(_SPOILED) from None
    if rest or outputs < 0:
        raise ValueError(_SPOILED)
    row = Row(point, tuple(numbers[:values]), tuple(numbers[values:]), seconds, "", violation)
    return row, labels


def _sealed(content: bytes) -> str:
    checked = content + struct.pack("<I", zlib.crc32(content))
    return base64.urlsafe_b64encode(checked).decode().rstrip("=")


def _unsealed(text: str) -> bytes:
    try:
        checked = base64.urlsafe_b64decode(text + "==")
    except ValueError:
        raise ValueError(_SPOILED) from None
    if checked[-4:] != struct.pack("<I", zlib.crc32(checked[:-4])):
        raise ValueError(_SPOILED)
    return checked[:-4]
