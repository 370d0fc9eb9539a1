"""What to do with a function that cannot be traced, and how to say so."""

from __future__ import annotations

import contextlib
import functools
import importlib.util
import sys
import traceback
import types
import warnings
from collections.abc import Callable, Iterator

import numpy as np

from .._support.convert import Floats

# Rough costs, in seconds. They are counted, and not timed, so that a seed gives one run.
_COMPILING, _A_CALL, _A_LINE = 2.0, 2e-6, 0.5e-6


class NotTraced(Exception):
    """The function's line, and what it does there."""

    way_out = "See docs/native.md for what can be traced, or leave out jit."
    has_output = False
    """Whether it prints or writes, which no backend is to take."""
    is_of_a_limit = False
    """Whether it may be traced with more operations, or if it may write to its data."""


def has_numba() -> bool:
    return sys.modules["numba"] is not None if "numba" in sys.modules else _can_find_numba()


@functools.cache
def _can_find_numba() -> bool:
    try:
        return importlib.util.find_spec("numba") is not None
    except ImportError:
        return False


def pays_to_compile(
    function: Callable[[Floats], object], trials: Floats, evaluations: float, seconds: float
) -> bool:
    """For a run with these limits. A function that raises in Python may be written for Numba."""
    if np.isinf(evaluations):
        return seconds > 2 * _COMPILING
    enough = (_COMPILING / evaluations - _A_CALL) / _A_LINE
    counts = []
    for x in trials:  # several, as a guard may cut a call short
        with contextlib.suppress(Exception), np.errstate(all="ignore"), _lines(enough) as count:
            function(x.copy())
            counts.append(count[0])
            if count[0] >= enough:
                break
    return (max(counts) >= enough and seconds > _COMPILING) if counts else len(trials) > 0


@contextlib.contextmanager
def _lines(most: float) -> Iterator[list[int]]:
    count, debugger = [0], sys.gettrace()

    def note(_frame: types.FrameType, _event: str, _details: object) -> object:
        count[0] += 1
        if count[0] > most:
            sys.settrace(None)
        return note

    sys.settrace(note)  # type: ignore[arg-type]
    try:
        yield count
    finally:
        sys.settrace(debugger)


def warn(message: str) -> None:
    """From the line of the user's that has started the run."""
    modules = (
        frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe())
    )
    level = next((k for k, name in enumerate(modules, 1) if not name.startswith("fastswarm.")), 2)
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def warn_of_python(name: str, reason: str, way_out: str) -> None:
    warn(f"jit cannot trace {name}, so it runs in Python. {reason}\n{way_out}")
