"""Why a function is not traced, in words for its author."""

from __future__ import annotations

import functools
import itertools
import traceback
import types

from ..._support.types import UserFunction
from ..fallback import NotTraced
from .trace import HasOutput, Hopeless, TooManyPaths, Untraceable, is_users

_WAYS_OUT = {
    "random": "Draw them beforehand and pass them in args, or leave out jit.",
    "into text": "Keep it a number, or leave out jit.",
    "no rule": "Write that with what docs/native.md lists, or leave out jit.",
    "count": "Narrow the range of that count, or leave out jit.",
    "needs a number": "Use arrays of float64 whose size does not depend on x, or leave out jit.",
    "operations": "Write its longest loop with arrays, or leave out jit.",
}
_IF_BRANCHED = "Let both arms give values of one type and size, or leave out jit."
_IF_WITHOUT_SOURCE = "Define it in a file or a notebook, so that jit can read its source."


def place_of(func: object) -> str:
    while isinstance(func, functools.partial | types.MethodType):
        func = func.func if isinstance(func, functools.partial) else func.__func__
    code = getattr(func, "__code__", None) or getattr(type(func).__call__, "__code__", None)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else type(func).__name__


def explained(error: BaseException, func: UserFunction, ending: str = "") -> NotTraced:
    first_line = str(error).partition("\n")[0]
    reason = (
        first_line
        if isinstance(error, Untraceable)
        else f"on symbols it raises {type(error).__name__}: {first_line}"
    )
    if isinstance(error, RecursionError):
        reason = "it calls itself to a depth that depends on x"
    frames = list(traceback.walk_tb(getattr(error, "place", None) or error.__traceback__))
    inner = list(itertools.takewhile(lambda item: not is_users(item[0]), reversed(frames)))
    if len(inner) == len(frames):
        refusal, line = NotTraced(f"{place_of(func)}: {reason}{ending}"), "?"
    else:
        place = traceback.StackSummary.extract([frames[-1 - len(inner)]])[0]
        line = place.line or ""
        if (called := _library_in(inner)) and not (isinstance(error, Hopeless) or "rule" in reason):
            reason = f"it calls {called}, for which there is no rule"
        text = f"{place.filename}, line {place.lineno}: {reason}{ending}"
        refusal = NotTraced(text + (f"\n    {line[:120]}" if line else ""))
    if isinstance(error, HasOutput):
        refusal.has_output, refusal.way_out = True, "Move that to a callback, or leave out jit."
    elif isinstance(error, TooManyPaths) or hasattr(error, "site"):
        refusal.way_out = _IF_BRANCHED if line else _IF_WITHOUT_SOURCE
    for words, way_out in _WAYS_OUT.items():
        refusal.way_out = way_out if words in reason else refusal.way_out
    return refusal


def _library_in(frames: list[tuple[types.FrameType, int]]) -> str:
    """The function that the user's line has called, if that is a library's. They go outwards."""
    for frame, _ in reversed(frames):
        library = str(frame.f_globals.get("__name__")).partition(".")[0]
        if library != "fastswarm":
            return f"{frame.f_code.co_qualname} of {library}"
    return ""
