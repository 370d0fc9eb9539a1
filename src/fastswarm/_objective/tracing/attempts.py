"""The ways to trace a function, and which to try when one has failed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..._problem.space import INTEGER, Space
from .choices import MOST_COMBINATIONS, choices_of, options_of
from .trace import (
    MOST_PATHS,
    NOWHERE,
    Manner,
    NeedsOptions,
    NeedsRewriting,
    Storage,
    TooManyPaths,
    Trace,
    Unmergeable,
)

_MOST_ATTEMPTS, _FEW_PATHS = 24, 12
_MOST_OPERATIONS, _OF_ANY_CALL = 600_000, 300


class Attempt(NamedTuple):
    manner: Manner = Manner()
    is_plain: bool = False
    """Whether lists and pandas objects in `args` are passed as arrays."""
    fixed: frozenset[int] = frozenset()
    """The choices that the function is given each option of."""
    counts: bool = False
    """Whether an Integer may be one of those."""

    def but(self, **changes: object) -> Attempt:
        return self._replace(manner=self.manner._replace(**changes))  # type: ignore[arg-type]


class Effort:
    """Keeps a hopeless function from being traced on and on. It counts operations, not seconds."""

    def __init__(self) -> None:
        self._attempts = self._spent = self._longest = 0
        self.length = 0
        """Of the first call of the last attempt."""

    def note_call(self, trace: Trace, is_first: bool) -> None:
        """Later calls share the operations of the first, but take as long."""
        self.length = trace.length() + _OF_ANY_CALL if is_first else self.length
        self._longest, self._spent = max(self._longest, self.length), self._spent + self.length

    def allows_an_attempt(self) -> bool:
        self._attempts += 1
        return self._attempts <= _MOST_ATTEMPTS and self._spent < self._most()

    def allows_paths(self, paths: float, further: int) -> bool:
        is_affordable = self._spent + further * self.length < self._most()
        return paths <= _FEW_PATHS or (paths <= MOST_PATHS and is_affordable)

    def _most(self) -> int:
        return _MOST_OPERATIONS + 5 * self._longest


def remedies(last: Attempt, error: BaseException, space: Space | None) -> Iterator[Attempt]:
    """For an error that says what it needs. It is then not the one to tell the user of."""
    manner = last.manner
    if isinstance(error, NeedsRewriting | NeedsOptions) and not manner.rewrites:
        yield last.but(rewrites=True)  # a look-up is faster than a trace for each option
    if isinstance(error, NeedsOptions) and space and not excess(space, last.fixed | error.choices):
        yield last._replace(fixed=last.fixed | error.choices)


def guesses(
    last: Attempt, error: BaseException, trace: Trace, args: tuple[object, ...], space: Space | None
) -> Iterator[Attempt]:
    manner = last.manner
    storage = getattr(error, "storage", Storage.ALL_FLOATS if "read-only" in str(error) else None)
    if storage is not None and manner.storage == Storage.NEW_FLOATS:
        yield last.but(storage=storage)
        if not isinstance(error, Unmergeable):
            return
    if storage is not None and trace.has_whole_arrays and manner.storage != Storage.NONE:
        yield last.but(storage=Storage.ALL)
    if not manner.rewrites:
        yield last.but(rewrites=True)
    if site := trace.rolled_site or getattr(error, "site", None):
        yield last.but(split=manner.split | {site})
    if space and (integers := choices_of(space, (INTEGER,))):
        is_few = last.counts and not excess(space, last.fixed | integers)
        yield last._replace(counts=True, fixed=last.fixed | integers if is_few else last.fixed)
    if isinstance(error, TooManyPaths | Unmergeable):
        return
    if trace.has_whole_arrays and manner.storage != Storage.NONE:
        yield last.but(storage=Storage.ALL)
    if isinstance(error, Exception) and any(map(_is_converted, args)):
        yield last._replace(is_plain=True).but(storage=Storage.NEW_FLOATS)
    if isinstance(error, Exception) and manner.storage == Storage.NEW_FLOATS:
        yield last.but(storage=Storage.NONE)  # a library may want a true array
    if space and not excess(space, choices_of(space)):
        yield last._replace(fixed=last.fixed | choices_of(space))
    if trace.merged_sites:  # a merge may have made a symbol of what must be a plain number
        yield last.but(split=frozenset([NOWHERE]))


def excess(space: Space, fixed: frozenset[int]) -> str:
    count = math.prod(len(options_of(space, j)) for j in fixed)
    if count <= MOST_COMBINATIONS:
        return ""
    names = ", ".join(repr(space.names[j]) for j in sorted(fixed))
    return (
        f", so it must be traced for each combination of {names}. "
        f"There are {count}, and the most is {MOST_COMBINATIONS}"
    )


def _is_converted(value: object) -> bool:
    """`jit` passes lists as arrays, if the function is written for that."""
    if isinstance(value, tuple):
        return any(map(_is_converted, value))
    return isinstance(value, list) or type(value).__module__.startswith("pandas")
