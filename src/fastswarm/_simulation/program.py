"""An outside program as an objective."""

from __future__ import annotations

import json
import os
import re
import shutil
from collections.abc import Mapping, Sequence

import numpy as np

from .._support.system import describe_exit
from .output import Output
from .placeholders import refuse_mistyped

_LONGEST_NUMBER = 10_000  # characters
_JSON_NUMBER = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?"

# A filter such as tee can pass on a program's output after its exit. It gets a moment to end, and
# longer if no number has come.
_MOMENT, _LONGER = 0.1, 2.0  # seconds

_SHOWN_LINES = 5
_SHOWN_CHARACTERS = 280  # of each of a reason's three parts, as a log keeps 1000 in all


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
        for word in command[1:]:
            refuse_mistyped(word, names)
        self._pattern = r"\{(" + "|".join(map(re.escape, names)) + r")\}"
        used = {name for word in command[1:] for name in re.findall(self._pattern, word)}
        if used and not as_json and (unused := [name for name in names if name not in used]):
            raise ValueError(f"the command has no {{{unused[0]}}}, so it would never see it")
        self._appends = not used and not as_json

    def __call__(self, params: Mapping[str, object]) -> float:
        texts = {name: _as_word(value) for name, value in params.items()}
        words = [re.sub(self._pattern, lambda m: texts[m[1]], word) for word in self._command[1:]]
        words += texts.values() if self._appends else ()
        given = _as_json(params).encode() if self._as_json else b""
        return _value_in(Output([self._command[0], *words], given))


def _as_word(value: object) -> str:
    """Parsers of arguments take -1e-06 for an option, and -0.000001 for a number."""
    if type(value) is float and value < 0:
        return np.format_float_positional(value, trim="0")
    return str(value)


def _as_json(params: Mapping[str, object]) -> str:
    """A number among the choices keeps its spelling, if JSON has it."""
    members = []
    for name, value in params.items():
        is_literal = not isinstance(value, str) and re.fullmatch(_JSON_NUMBER, str(value))
        members.append(f"{json.dumps(name)}: {value if is_literal else json.dumps(value)}")
    return "{" + ", ".join(members) + "}\n"


def _value_in(output: Output) -> float:
    if output.status != 0:
        printed = output.whole(_MOMENT) or output.at_exit
        last = "".join(f": {line[:_SHOWN_CHARACTERS]}" for line in output.complaints[-1:])
        raise ProgramError(
            describe_exit(output.status)
            + last
            + _ending("standard output", printed)
            + _ending("earlier on standard error", output.complaints[:-1])
        )
    at_exit = _last_number(output.at_exit)
    printed = output.whole(_LONGER if at_exit is None else _MOMENT) or output.at_exit
    for value in (_last_number(printed), at_exit):
        if value is not None:
            return value
    last = printed[-1] if printed else ""
    fault = f"must be a number, got {last[:_SHOWN_CHARACTERS]!r}"
    if len(last) > _LONGEST_NUMBER:
        fault = f"has over {_LONGEST_NUMBER} characters"
    raise ProgramError(
        f"its last line of output {fault}"
        + _ending("standard error", output.complaints)
        + _ending("earlier on standard output", printed[:-1])
    )


def _last_number(lines: list[str]) -> float | None:
    if not lines or len(lines[-1]) > _LONGEST_NUMBER:
        return None
    try:
        return float(re.sub(r"(?<=[\d.])[dD](?=[-+]?\d+$)", "e", lines[-1]))  # Fortran's 1.0D-3
    except ValueError:
        return None


def _ending(title: str, lines: list[str]) -> str:
    text = " / ".join(line[:_SHOWN_CHARACTERS] for line in lines[-_SHOWN_LINES:])
    return f" [{title}: {text[-_SHOWN_CHARACTERS:]}]" if lines else ""
