"""The ways to trace a function, and which to try when one has failed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..._problem.space import INTEGER, Space
from .choices import MOST_COMBINATIONS, choices_of, options_of
from .trace import (
    NOWHERE,
    Manner,
    NeedsOptions,
    NeedsRewriting,
    Storage,
    TooManyPaths,
    Trace,
    Unmergeable,
)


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
    if space and not last.counts and choices_of(space, (INTEGER,)):
        yield last._replace(counts=True)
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
