"""Tells a mistyped {name} in a command from the braces that belong to a script."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence

_BRACES = re.compile(
    r"""
      \b[rR]?[fF][rR]?\\?(?P<quote>"{3}|'{3}|["']).*?(?P=quote)  # an f-string
    | (?:[$@\\]\w*|[%\#{])\{                                     # ${VAR}, $hash{key}, {{ field }}
    | \{\s*(?P<name>[\w.-]+)\s*(?::[\d.]*[defg])?\}
    """,
    re.VERBOSE | re.DOTALL,
)
_AWK_STATEMENTS = ("print", "next", "nextfile", "exit", "getline", "break", "continue", "return")
_LEAST_LIKENESS = 0.75  # that of two words of four letters that differ in one


def refuse_mistyped(word: str, names: Sequence[str]) -> None:
    for found in _BRACES.finditer(word):
        name = found["name"]
        if name is None or found[0][1:-1] in names or _is_the_scripts_own(name, word):
            continue
        if (meant := _nearest(name, names)) is not None:
            raise ValueError(
                f"the command has {found[0]}, which stands for no variable: write {{{meant}}}. "
                f"If the braces are the program's own, give {meant!r} another name"
            )


def _is_the_scripts_own(name: str, word: str) -> bool:
    is_assigned = re.search(rf"(?<![-\w]){re.escape(name)}\s*=(?!\W{{0,2}}\{{)", word)
    return name in _AWK_STATEMENTS or ".format" in word or is_assigned is not None


def _nearest(written: str, names: Sequence[str]) -> str | None:
    bare = _bare(written)
    # With another first letter it is another word, as date is to rate.
    alike = {_bare(name): name for name in names if _bare(name)[:1] == bare[:1]}
    nearest = difflib.get_close_matches(bare, alike, 1, _LEAST_LIKENESS)
    return alike[nearest[0]] if nearest else None


def _bare(name: str) -> str:
    return re.sub(r"[-_.]", "", name).casefold()
