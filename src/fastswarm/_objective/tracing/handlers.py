"""Handlers that have not been rewritten, and so take only true exceptions.

Where a point may raise under one, the function is traced once each way.
"""

from __future__ import annotations

import contextlib
import inspect
import sys
import types
from collections.abc import Generator, Iterator

from .errors import Doubtful, is_meant, require_meant
from .trace import Rule, Trace, Value, is_users


def catching(trace: Trace, function: types.FunctionType) -> Rule:
    """For a function with a `try`."""

    def call(*args: object, **keywords: object) -> object:
        trace.require_rewriting()
        result = _watched(trace, lambda: function(*args, **keywords))
        return _suspended(trace, result) if inspect.isgeneratorfunction(function) else result

    call.__name__ = function.__name__
    return call


def _watched(trace: Trace, call: Rule, *args: object) -> Value:
    """Its handlers must not hide what goes wrong only because of a symbol."""

    def watch(frame: types.FrameType, event: str, details: Value) -> Value:
        error = details[1].with_traceback(details[2]) if event == "exception" else None
        if isinstance(error, Exception) and not is_meant(error):
            trace.refusal = Doubtful(error)
        frame.f_trace_lines = False
        return watch if frame.f_code.co_exceptiontable and is_users(frame) else None

    trace.has_handlers, debugger = True, sys.gettrace()
    sys.settrace(watch)
    try:
        return call(*args)
    finally:
        sys.settrace(debugger)


def _suspended(trace: Trace, generator: Value) -> Generator[object, object, object]:
    """As a context manager, it catches what others raise."""
    resume, given = generator.send, None
    with trace.handled_by(generator.__name__):
        while True:
            try:
                item = _watched(trace, resume, given)
            except StopIteration as end:
                return end.value
            try:
                resume, given = generator.send, (yield item)
            except BaseException as error:
                resume, given = generator.throw, error


def mark_as_handler(trace: Trace, kind: type) -> None:
    """For a class whose `__exit__` may swallow an exception."""
    enter, leave = getattr(kind, "__enter__", None), vars(kind)["__exit__"]
    entered = contextlib.ExitStack()

    def entering(self: object) -> object:
        entered.enter_context(trace.handled_by(kind.__name__))
        return self if enter is None else enter(self)

    def leaving(self: object, kind: object, error: BaseException | None, place: object) -> object:
        entered.close()
        require_meant(error)
        return isinstance(error, Exception | None) and leave(self, kind, error, place)

    type.__setattr__(kind, "__enter__", entering)
    type.__setattr__(kind, "__exit__", leaving)


@contextlib.contextmanager
def suppress(trace: Trace, *kinds: type[BaseException]) -> Iterator[None]:
    try:
        with trace.handled_by("contextlib.suppress"):
            yield
    except Exception as error:
        if not isinstance(error, kinds):
            raise
        require_meant(error)
