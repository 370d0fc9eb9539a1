"""The record that symbols write to."""

from __future__ import annotations

import contextlib
import contextvars
import enum
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from typing import NamedTuple, NoReturn, Protocol, TypeAlias, TypeVar

from ... import _core
from ..._support.convert import Floats
from ..._support.types import UserFunction, UserValue
from ..captured import is_library
from .bytecode import is_in_try
from .journal import Aliases, Elements, Journal, Site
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
INTO_TEXT = "it turns a value that depends on x into text"
MOST_PATHS = 256
NOWHERE: Site = ("", 0, 0)

_ADD, _MULTIPLY, _EQUAL = CODES["add"], CODES["multiply"], CODES["equal"]
_Error = TypeVar("_Error", bound=BaseException)


class Storage(enum.IntEnum):
    """Which arrays can take symbols. Each kind includes those before it."""

    NONE = 0
    NEW_FLOATS = 1
    ALL_FLOATS = 2
    """Copies of the function's data too."""
    ALL = 3
    """Arrays of integers and of truth values too."""


class Manner(NamedTuple):
    """How a trace goes about it."""

    storage: Storage = Storage.NEW_FLOATS
    rewrites: bool = False
    """Whether the function's source is rewritten, so that it takes both arms of a branch."""
    split: frozenset[Site] = frozenset()
    """The branches that are traced once for each way instead, and the loops that are unrolled."""


class Untraceable(BaseException):
    """Not an Exception, so that the function's own handlers let it pass."""

    def __init__(self, reason: str, storage: Storage | None = None) -> None:
        super().__init__(reason)
        self.storage = storage
        """With which another attempt may succeed."""
        if (trace := CURRENT.get()) is not None:
            trace.refusal = self


class Hopeless(Untraceable):
    """No other manner of tracing would do better."""


class HasOutput(Hopeless):
    pass


class TooLong(Hopeless):
    pass


class NeedsOptions(Untraceable):
    """The function must be traced once for each option of these choices, given by position."""

    def __init__(self, choices: frozenset[int]) -> None:
        super().__init__("it does more with a choice than compare it or compute with it")
        self.choices = choices


class NeedsRewriting(Untraceable):
    def __init__(self) -> None:
        super().__init__("it branches on x")


class Unmergeable(Untraceable):
    """What the arms of a branch leave behind is not one thing that depends on x."""

    def __init__(self, site: Site, what: str, storage: Storage | None = None) -> None:
        super().__init__(f"{what} depends on x, by the branch or loop in line {site[1]}", storage)
        self.site = site


class TooManyPaths(Untraceable):
    def __init__(self, place: types.TracebackType | None) -> None:
        self.place = place
        super().__init__(
            "it branches on x so that each combination needs a trace of its own, and there are "
            "too many"
        )


class Handler(Protocol):
    def takes_over(self, truth: int | None, error: Exception) -> bool:
        """The points that raise this, which are all if `truth` is None, if it catches that."""


class Trace:
    """Truths are ids of numbers that are 0 or 1."""

    def __init__(self, domain: _core.Domain, most_nodes: int, manner: Manner) -> None:
        self.dimension, self.manner, self.storage = domain.dimension, manner, manner.storage
        self._domain = domain
        self.graph = _core.Graph(self.dimension)
        self.apply, self.number = self.graph.apply, self.graph.number
        self.zero, self.one = self.number(0.0), self.number(1.0)
        self.last_id = most_nodes << 32
        self.pairs = Pairs()
        self.has_single_precision = False
        self.has_whole_arrays = False
        """Whether it has met an array that only `Storage.ALL` lets symbols into."""
        self.has_python_truths = False
        self.has_loops = False
        """Whether the core repeats something, so that Python may never end at some points."""
        self.mixed_choices: set[int] = set()
        """Those that have both ints and floats, so that the type of their symbol may be wrong."""
        self.refusal: Untraceable | None = None
        """The last one, which a bare `except` may have swallowed."""
        self.has_handlers = False
        self.loans: list[Callable[[], object]] = []
        """For each plain copy of an array that a library was given, what ends the loan."""
        self.has_stale_copy = False
        self.merged_sites: dict[Site, None] = {}
        """The branches whose arms have both been taken, and the loops that the core repeats."""
        self.last_decision: types.TracebackType | None = None
        self.begin_call(())

    def begin_call(self, first_ways: tuple[bool, ...]) -> None:
        self._first_ways = first_ways
        self.decisions: dict[int, bool] = {}
        """Which way this call goes at each truth that Python itself has asked for."""
        self.mask = self.one
        """The points that are running the present line."""
        self.failures = self.zero
        """Above 0 at the points for which this call gives no value."""
        self.counts: dict[int, int] = {}
        """By their ids, the values that sizes have on this path."""
        self.box: tuple[Floats, ...] = self._domain.lower, self._domain.upper
        """The lower and the upper ends of one that holds the points of this path."""
        self.journal, self.aliases = Journal(), Aliases()
        self.site = NOWHERE
        """Where points were last set aside."""
        self.rolled_site: Site | None = None
        """Of the innermost loop of which a round is being traced for the core to repeat."""
        self.handlers: list[Handler] = []
        self._unseen_handlers: list[str] = []

    def length(self) -> int:
        """Its operations so far."""
        return int(self.graph.unknowns(1)[0]) >> 32

    def too_long(self) -> NoReturn:
        raise TooLong(f"its loops make over {self.last_id >> 32} operations")

    def end_loans(self) -> None:
        while self.loans:
            self.loans.pop()()

    def both(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return self.zero
        return b if a in (self.one, b) else a if b == self.one else self.apply(_MULTIPLY, a, b)

    def total(self, a: int, b: int) -> int:
        """Which is a truth if they exclude each other."""
        return b if a == self.zero else a if b == self.zero else self.apply(_ADD, a, b)

    def negated(self, truth: int) -> int:
        if truth in (self.zero, self.one):
            return self.zero + self.one - truth
        return self.apply(_EQUAL, truth, self.zero)

    def select(self, truth: int, a: int, b: int) -> int:
        if a == b:
            return a
        if a + b == self.zero + self.one and a in (self.zero, self.one):
            return truth if a == self.one else self.negated(truth)
        return self.graph.where(truth, a, b)

    def require_rewriting(self) -> None:
        if not self.manner.rewrites:
            raise NeedsRewriting

    def decide(self, truth: int) -> bool:
        """Takes one way. The points that go the other get their value from another call."""
        self.require_rewriting()
        if self.rolled_site is not None:
            raise Unmergeable(self.rolled_site, "the way through a round")
        count = len(self.decisions)
        if truth not in self.decisions:
            self.last_decision = _users_place()
        holds = self.decisions.setdefault(truth, any(self._first_ways[count : count + 1]))
        if len(self.decisions) >= MOST_PATHS:
            raise TooManyPaths(self.last_decision)
        self.fail(self.negated(truth) if holds else truth)
        return holds

    def fail(self, truth: int) -> None:
        self.failures = self.total(self.failures, self.both(self.mask, truth))

    def raises_if(self, truth: int, kind: type[Exception] | None = None) -> None:
        """Without a `kind`, these points have no value whatever the handlers are."""
        if kind is None:
            return self.fail(truth)
        if self.unseen_handler():
            if self.decide(truth):
                raise without_message(kind)
        elif not (self.handlers and self.hand_over(truth, without_message(kind))):
            self.fail(truth)
        return None

    def hand_over(self, truth: int | None, error: Exception) -> bool:
        return any(handler.takes_over(truth, error) for handler in reversed(self.handlers))

    def before_write(self, array: Value, key: object = ...) -> None:
        """To `array[key]`, of an Array."""
        self.require_no_alias(array.ids)
        if self.journal.waiting:
            self.journal.note(Elements(array.ids, array.dtype, key))

    def before_change(self, value: object) -> None:
        """Of a kind that the journal cannot undo."""
        self.require_no_alias(value)
        if self.journal.waiting and self.journal.birth_of(value) < self.journal.clock:
            raise Unmergeable(self.site, f"a change to a {type(value).__name__}")

    def require_no_alias(self, value: object) -> None:
        if self.aliases.has_any and (site := self.aliases.cause_of(value)):
            raise Unmergeable(site, "which array or list it writes to")

    def is_new(self, value: object) -> None:
        """Of an object that has just been made."""
        self.journal.note_birth(value, self.journal.clock)

    @contextlib.contextmanager
    def handled_by(self, name: str) -> Iterator[None]:
        """For a handler that is not on the stack, as that of a `with` statement is not."""
        self.has_handlers = True
        self._unseen_handlers.append(name)
        try:
            yield
        finally:
            self._unseen_handlers.remove(name)

    def unseen_handler(self) -> str:
        """The name of one that has not been rewritten, which only a true exception reaches."""
        if self._unseen_handlers:
            return self._unseen_handlers[-1]
        frame: types.FrameType | None = sys._getframe(1)
        while frame is not None and frame.f_code is not call_traced.__code__:
            if frame.f_code.co_exceptiontable and is_in_try(frame) and is_users(frame):
                return frame.f_code.co_name
            frame = frame.f_back
        return ""

    def require_no_handler(self) -> None:
        if name := self.unseen_handler():
            raise Untraceable(f"{name} catches exceptions, and gives x to a library")


def meant(error: _Error) -> _Error:
    """Marks an exception as one that Python would raise too, and not only for symbols."""
    vars(error)[MEANT] = True
    return error


class _Message:
    """That of an exception, which only Python itself could give."""

    def __str__(self) -> NoReturn:
        raise Untraceable(INTO_TEXT)

    __repr__ = __str__


_MESSAGE = (_Message(),)


def without_message(kind: type[_Error]) -> _Error:
    error = kind.__new__(kind)
    error.args = _MESSAGE
    return meant(error)


def call_traced(trace: Trace, func: UserFunction, *args: object) -> Value:
    token = CURRENT.set(trace)
    try:
        return func(*args)
    finally:
        CURRENT.reset(token)


def _users_place() -> types.TracebackType | None:
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()) if is_users(frame))
    frame = next(frames, None)
    return frame and types.TracebackType(None, frame, frame.f_lasti, frame.f_lineno)


def is_users(frame: types.FrameType) -> bool:
    module = types.SimpleNamespace(__module__=str(frame.f_globals.get("__name__")))
    return not (is_library(module) or module.__module__.startswith("fastswarm."))
