"""The study file. docs/formats.md gives the format."""

from __future__ import annotations

import codecs
import dataclasses
import json
import math
import os
import zlib
from collections.abc import Callable, Iterable
from typing import BinaryIO, TypeVar

import numpy as np

from .._core import CheckpointError, replace_file, require_memory
from .._support.system import try_lock, unlock
from .._support.types import FilePath
from .fronts import row_width
from .outcome import Finished, Outcome
from .plan import Facts, Plan

_Kind = TypeVar("_Kind")

_FORMAT = "fastswarm-study"
_VERSION = 1
_ENOUGH_TO_TELL = 1000  # bytes, whether a file is JSON at all


def _text(data: object) -> str:
    return json.dumps(data, separators=(",", ":"), default=np.ndarray.tolist)


def _line(data: object, head: str = "") -> bytes:
    text = _text(data)
    return f'{{{head}"crc32":{zlib.crc32(text.encode())},"data":{text}}}\n'.encode()


def _data(line: bytes, kind: type[_Kind]) -> _Kind:
    entry = json.loads(line)
    if entry["crc32"] != zlib.crc32(_text(entry["data"]).encode()):
        raise ValueError("its checksum does not match")
    if not isinstance(data := entry["data"], kind):
        raise ValueError("its data make no sense")
    return data


def _is(value: object, *kinds: type) -> bool:
    return type(value) in kinds


def _is_front(facts: Facts) -> bool:
    flags, rows = facts["maximize"], facts["front"]
    return (
        _is(facts["dimension"], int)
        and 0 < facts["dimension"] < 2**31
        and _is(flags, list)
        and 2 <= len(flags) <= 10
        and all(_is(flag, bool) for flag in flags)
        and (rows is None or _are_rows(rows, len(flags)))
    )


def _are_rows(rows: list[list[float]], width: int) -> bool:
    has_shape = _is(rows, list) and all(_is(row, list) and len(row) == width for row in rows)
    return has_shape and all(_is(v, float) and math.isfinite(v) for row in rows for v in row)


def _plan(line: bytes) -> Plan:
    plan = Plan(**_data(line, dict))
    numbers = [p[key] for p in plan.problems.values() for key in ("minimum", "threshold")]
    if not (
        _is(plan.seed, int)
        and _is(plan.runs, int)
        and all(_is(settings, dict) for settings in (plan.settings, *plan.methods.values()))
        and all(_is(number, float, type(None)) for number in numbers)
        and all(_is_front(facts) for facts in plan.problems.values() if "front" in facts)
    ):
        raise ValueError("its plan makes no sense")
    return plan


def _finished(entry: Finished, plan: Plan, problems: list[Facts]) -> Finished:
    cell, run, (*scalars, x, history, history_nfev) = entry
    kinds = (int, int, float, float, int, int, int, int, float, str)
    if not (
        all(_is(value, kind) for value, kind in zip((cell, run, *scalars), kinds, strict=True))
        and all(abs(count) < 2**63 for count in entry[2][2:6])
        and 0 <= cell < len(plan.problems) * len(plan.methods)
        and 0 <= run < plan.runs
    ):
        raise ValueError("a run makes no sense")
    point, facts = np.array(x, float), problems[cell // len(plan.methods)]
    if "front" in facts and not np.isfinite(point.reshape(-1, row_width(facts))).all():
        raise ValueError("a front is not finite")
    curves = [None, None] if history is None else np.array([history, history_nfev], float)
    return cell, run, Outcome._make((*scalars, point, *curves))


def read(file: BinaryIO) -> tuple[Plan, list[Finished], int]:
    """The plan, the runs, and how many bytes are whole: a kill can cut the last line short."""
    first = file.readline(_ENOUGH_TO_TELL)
    if first.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{"):
        require_memory(4 * os.fstat(file.fileno()).st_size, "opening this study file")
        first += b"" if first.endswith(b"\n") else file.readline()
    try:
        header = json.loads(first.decode("utf-8-sig"))
        version = header["version"] if header["format"] == _FORMAT else 0
    except (ValueError, LookupError, TypeError, RecursionError):
        version = 0
    if not _is(version, int) or version < 1:
        wide = first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        reason = "it is in UTF-16, not UTF-8" if wide else "its first line does not say so"
        raise CheckpointError(f"{file.name} is not a fastswarm study file: {reason}")
    if version > _VERSION:
        raise CheckpointError(
            f"{file.name} has format {version}, newer than the format {_VERSION} that this "
            "release reads: upgrade fastswarm"
        )

    number, whole, runs = 1, len(first), []
    try:
        plan = _plan(first)
        problems = list(plan.problems.values())
        for line in file:
            number += 1
            try:
                entries = _data(line, list) if line.strip() else []
            except json.JSONDecodeError:
                if line.endswith(b"\n"):
                    raise
                break
            runs += [_finished(entry, plan, problems) for entry in entries]
            whole += len(line)
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise CheckpointError(f"{file.name} is damaged at line {number}: {error}") from None
    return plan, runs, whole


class StudyFile:
    """Opens a study's file for more runs, or starts it. A file that is refused is not touched."""

    def __init__(
        self,
        path: FilePath,
        describe: Callable[[], Plan],
        require_same: Callable[[Plan, list[Finished]], None],
    ) -> None:
        is_new = not os.path.exists(path) or os.path.getsize(path) == 0
        if is_new:
            head = f'"format":"{_FORMAT}","version":{_VERSION},'
            replace_file(path, _line(dataclasses.asdict(describe()), head))
        self._file = open(path, "r+b")  # noqa: SIM115 (closed by close)
        try:
            self._lock()
            self.plan, self.finished, whole = read(self._file)
            if not is_new:
                self._require_same(require_same)
            self._file.truncate(whole)
            self._file.seek(whole - 1)
            if self._file.read() != b"\n":
                self._file.write(b"\n")
        except BaseException:
            self._file.close()
            raise

    def _lock(self) -> None:
        if not try_lock(self._file):
            raise CheckpointError(f"{self._file.name} is being written by another study")

    def _require_same(self, require_same: Callable[[Plan, list[Finished]], None]) -> None:
        try:
            require_same(self.plan, self.finished)
        except CheckpointError as error:
            raise CheckpointError(
                f"{self._file.name} is from a different study: {error}. The file is untouched. To "
                "start afresh, delete it or give another path."
            ) from None

    def add(self, finished: Iterable[Finished]) -> None:
        self._file.write(_line(list(finished)))
        self._file.flush()

    def close(self) -> None:
        with self._file:
            os.fsync(self._file)
            unlock(self._file)
