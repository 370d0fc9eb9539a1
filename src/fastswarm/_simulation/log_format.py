"""What the reader and the writer of a log agree on. docs/formats.md gives the format."""

from __future__ import annotations

import base64
import re
import struct
import zlib
from dataclasses import dataclass
from typing import NamedTuple

from .sheet import KINDS, Row

VERSION = 1
MARK = "fastswarm-log-"
MOST_NUMBERS = 10_000
"""In a row. Python's CSV reader takes no longer cell."""

LONGEST_HEADER = 4_000_000
"""In bytes, with any lines above it."""
LONGEST_LINE = 16_000_000
"""In characters, which is more than the writer's cells can add up to."""

_STAMP = re.compile(
    rf"{MARK}1 seed=(\d{{1,20}}) kinds=([{KINDS}]+) space=([0-9a-f]{{16}}) "
    r"code=([0-9a-f]{16})/([0-9a-f]{16})"
)


class Stamp(NamedTuple):
    """The name of the last column, which says whose log this is."""

    seed: int
    kinds: str
    space: str
    code_before: str
    code_after: str
    """Digests of the function and its data, when the latest run began and when it ended."""

    def __str__(self) -> str:
        return (
            f"{MARK}{VERSION} seed={self.seed} kinds={self.kinds} space={self.space} "
            f"code={self.code_before}/{self.code_after}"
        )

    @classmethod
    def parse(cls, text: str) -> Stamp:
        found = _STAMP.fullmatch(text.strip())
        if found is None or int(found[1]) >= 2**64:
            raise ValueError(f"the name of the column that starts with {MARK!r} has been changed")
        return cls(int(found[1]), *found.groups()[1:])


@dataclass(frozen=True)
class Dialect:
    """How a file was saved. New rows are added in the same way."""

    encoding: str = "utf-8"
    separator: str = ","
    decimal: str = "."
    line_end: str = "\r\n"


def packed(row: Row) -> str:
    """A row's numbers as text that no spreadsheet will round."""
    numbers = (*row.values, *row.outputs)
    content = struct.pack(f"<H{len(numbers)}d", len(row.values), *numbers) + row.point
    checked = content + struct.pack("<I", zlib.crc32(content))
    return "r" + base64.urlsafe_b64encode(checked).decode().rstrip("=")


def unpacked(text: str, dimension: int) -> tuple[bytes, tuple[float, ...], tuple[float, ...]]:
    """The point, the values and the outputs."""
    try:
        checked = base64.urlsafe_b64decode(text[1:] + "==")
    except ValueError:
        checked = b""
    content, count = checked[:-4], (len(checked) - 6) // 8 - dimension
    if count < 0 or len(checked) % 8 != 6 or checked[-4:] != struct.pack("<I", zlib.crc32(content)):
        raise ValueError("its last cell, which holds the exact numbers, is cut short or changed")
    values, *numbers = struct.unpack_from(f"<H{count}d", content)
    return content[2 + 8 * count :], tuple(numbers[:values]), tuple(numbers[values:])
