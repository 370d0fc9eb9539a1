"""Telling the exceptions that Python would raise too from those that a symbol has caused."""

from __future__ import annotations

import traceback

from .symbols import is_live
from .trace import CURRENT, MEANT, Untraceable, is_users
from .unusable import Opaque

# No symbol causes these where a number would not.
_SURELY_MEANT = (LookupError, NameError, ImportError, OSError, StopIteration)
_MEANT_WORDS = ("has no len()", "is not iterable", "not in list")


class Doubtful(Untraceable):
    """An exception that may have been raised only because of a symbol. No handler may take it."""

    def __init__(self, error: Exception) -> None:
        super().__init__(f"{type(error).__name__}: {error}")
        self.error = error


def is_certain(error: BaseException) -> bool:
    """Whether the function raises it on purpose, or by its arithmetic."""
    if MEANT in vars(error) or isinstance(error, ArithmeticError):
        return True
    return str(error).startswith(("math domain", "expected a"))  # the second from 3.14 on


def is_meant(error: BaseException) -> bool:
    if is_certain(error) or isinstance(error, _SURELY_MEANT):
        return True
    if any(words in str(error) for words in _MEANT_WORDS):
        return True
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    values = (value for frame in frames if is_users(frame) for value in frame.f_locals.values())
    is_ours = any(str(f.f_globals.get("__name__")).endswith(".symbols") for f in frames)
    return not (is_ours or "read-only" in str(error) or any(map(_holds_x, values)))


def require_meant(error: BaseException | None) -> None:
    """Before a handler may take it."""
    if isinstance(error, Exception) and not is_meant(error):
        trace = CURRENT.get()
        if trace is not None and trace.refusal is not None:  # which code in C has replaced
            raise trace.refusal.with_traceback(error.__traceback__)
        raise Doubtful(error)


def _holds_x(value: object) -> bool:
    if issubclass(type(value), Opaque):
        return True
    return is_live(list(value.values()) if type(value) is dict else value)
