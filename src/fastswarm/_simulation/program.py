"""An outside program as an objective."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from .._system import describe_exit

_LARGEST_SCRIPT = 50_000_000  # bytes
_KEPT_BYTES = 1 << 16  # of the end of its output
_LONGEST_NUMBER = 10_000  # characters


class ProgramError(RuntimeError):
    pass


class Program:
    """Each {name} in the command becomes that variable's value. With none, the values follow the
    command in their order, or go to standard input as a JSON object."""

    def __init__(self, command: Sequence[str], names: Sequence[str], as_json: bool) -> None:
        found = shutil.which(command[0])
        if found is None:
            raise ValueError(f"there is no program {command[0]!r}, or it may not be run")
        if found.lower().endswith((".bat", ".cmd")):
            raise ValueError(f"{found} would pass the values through a shell: name a program")
        self._command, self._as_json = [os.path.abspath(found), *command[1:]], as_json
        self._pattern = r"\{(" + "|".join(map(re.escape, names)) + r")\}"
        used = {name for word in command[1:] for name in re.findall(self._pattern, word)}
        if used and not as_json and (unused := [name for name in names if name not in used]):
            raise ValueError(f"the command has no {{{unused[0]}}}, so it would never see it")
        self._appends = not used and not as_json
        # By these, a log notices that the program or a script has been edited.
        self._checksums = [_checksum(word) for word in self._command if os.path.isfile(word)]

    def __call__(self, params: Mapping[str, Any]) -> float:
        words = [re.sub(self._pattern, lambda m: str(params[m[1]]), w) for w in self._command[1:]]
        words += map(str, params.values()) if self._appends else ()
        given = json.dumps(params).encode() + b"\n" if self._as_json else b""
        line = _last_line(_output_of([self._command[0], *words], given))
        if len(line) > _LONGEST_NUMBER:
            raise ProgramError(f"its last line of output has over {_LONGEST_NUMBER} characters")
        try:
            return float(re.sub(r"(?<=[\d.])[dD](?=[-+]?\d+$)", "e", line))  # Fortran's 1.0D-3
        except ValueError:
            raise ProgramError(f"its last line of output must be a number, got {line!r}") from None


def _output_of(command: list[str], given: bytes) -> bytes:
    """Only its end, because a solver can print more than memory holds."""
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as complaints:
        source.write(given)
        source.seek(0)
        source.flush()
        output = b""
        with subprocess.Popen(
            command, stdin=source, stdout=subprocess.PIPE, stderr=complaints
        ) as process:
            assert process.stdout is not None
            while block := process.stdout.read(_KEPT_BYTES):
                output = (output + block)[-_KEPT_BYTES:]
        if process.returncode == 0:
            return output
        complaints.seek(max(0, complaints.seek(0, os.SEEK_END) - _KEPT_BYTES))
        raise ProgramError(f"{describe_exit(process.returncode)}: {_last_line(complaints.read())}")


def _last_line(output: bytes) -> str:
    lines = output.decode("utf-8-sig", "replace").strip().splitlines()
    return lines[-1].strip() if lines else ""


def _checksum(path: str) -> int:
    try:
        with open(path, "rb") as file:
            return zlib.crc32(file.read(_LARGEST_SCRIPT))
    except OSError:
        return 0
