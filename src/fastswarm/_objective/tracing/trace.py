"""The record that symbols write to."""

from __future__ import annotations

import contextlib
import contextvars
import enum
import sys
import types
from collections.abc import Callable, Iterator
from typing import NoReturn, TypeAlias, TypeVar

from ... import _core
from ..._support.types import UserFunction, UserValue
from ..captured import is_library
from .bytecode import is_in_try
from .pairs import Pairs

Value: TypeAlias = UserValue
"""What the function computes with: a symbol, a number, an array, a list, or an object of its own.
Symbols get their operators at run time and pass for all of these, which no static type can say."""
Rule: TypeAlias = Callable[..., Value]

CODES = _core.operation_codes()
CURRENT: contextvars.ContextVar[Trace | None] = contextvars.ContextVar("trace", default=None)
"""Set while the function runs."""
ORIGINAL = "__stands_for__"
"""The attribute by which a class that stands in for another names that one."""
MEANT = "__is_meant__"

_Error = TypeVar("_Error", bound=BaseException)


class Storage(enum.IntEnum):
    """Which arrays can take symbols. Each kind includes those before it."""

    NONE = 0
    NEW_FLOATS = 1
    ALL_FLOATS = 2
    """Copies of the function's data too."""
    ALL = 3
    """Arrays of integers and of truth values too."""


class Untraceable(BaseException):
    """Not an Exception, so that the function's own handlers let it pass."""

    def __init__(self, reason: str, storage: Storage | None = None) -> None:
        super().__init__(reason)
        self.storage = storage
        """With which another attempt may succeed."""
        if (trace := CURRENT.get()) is not None:
            trace.refusal = self


class NeedsOptions(Untraceable):
    """The function must be traced once for each option of these choices, given by position."""

    def __init__(self, choices: frozenset[int]) -> None:
        super().__init__("it does more with a choice than compare it or compute with it")
        self.choices = choices


class Trace:
    def __init__(self, dimension: int, most_nodes: int, storage: Storage) -> None:
        self.dimension, self.storage = dimension, storage
        self.graph = _core.Graph(dimension)
        self.apply, self.number = self.graph.apply, self.graph.number
        self.last_id = most_nodes << 32
        self.pairs = Pairs()
        self.has_single_precision = False
        self.has_whole_arrays = False
        """Whether it has met an array that only `Storage.ALL` lets symbols into."""
        self.has_python_truths = False
        self.mixed_choices: set[int] = set()
        """Those that have both ints and floats, so that the type of their symbol may be wrong."""
        self.failures: int | None = None
        """The id of the number of places at which Python would have raised."""
        self.refusal: Untraceable | None = None
        """The last one, which a bare `except` may have swallowed."""
        self.has_handlers = False
        self.loans: list[Callable[[], object]] = []
        """For each plain copy of an array that a library was given, what ends the loan."""
        self.has_stale_copy = False
        self._handlers: list[str] = []

    def too_long(self) -> NoReturn:
        raise Untraceable(f"its loops make over {self.last_id >> 32} operations; use arrays")

    def end_loans(self) -> None:
        while self.loans:
            self.loans.pop()()

    def decide(self, truth: int) -> bool:
        raise Untraceable("it branches on x; np.where, np.minimum and np.maximum can be traced")

    def before_write(self, ids: object, key: object = ...) -> None:
        """To `ids[key]` of an Array."""

    def before_change(self, value: object) -> None:
        """Of any other kind, to an object that the function may hold."""

    def is_new(self, value: object) -> None:
        """Of an array that has just been made."""

    def raises_if(self, truth: int, kind: type[Exception] | None = None) -> None:
        self.require_no_handler()
        so_far = self.failures
        self.failures = truth if so_far is None else self.apply(CODES["add"], so_far, truth)

    @contextlib.contextmanager
    def handled_by(self, name: str) -> Iterator[None]:
        """For a handler that is not on the stack, as that of a `with` statement is not."""
        self.has_handlers = True
        self._handlers.append(name)
        try:
            yield
        finally:
            self._handlers.remove(name)

    def require_no_handler(self) -> None:
        """A program cannot take a handler's branch."""
        if self._handlers:
            raise Untraceable(f"{self._handlers[-1]} catches exceptions, which is a branch")
        frame: types.FrameType | None = sys._getframe(1)
        while frame is not None and frame.f_code is not call_traced.__code__:
            if frame.f_code.co_exceptiontable and is_users(frame) and is_in_try(frame):
                raise Untraceable(f"{frame.f_code.co_name} catches exceptions, which is a branch")
            frame = frame.f_back


def meant(error: _Error) -> _Error:
    """Marks an exception as one that Python would raise too, and not only for symbols."""
    vars(error)[MEANT] = True
    return error


def call_traced(trace: Trace, func: UserFunction, *args: object) -> Value:
    token = CURRENT.set(trace)
    try:
        return func(*args)
    finally:
        CURRENT.reset(token)


def is_users(frame: types.FrameType) -> bool:
    module = types.SimpleNamespace(__module__=str(frame.f_globals.get("__name__")))
    return not (is_library(module) or module.__module__.startswith("fastswarm."))
