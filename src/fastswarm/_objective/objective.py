"""The one shape that every objective takes: points in, answers out.

Compiling, workers, child processes and logs are layers of this shape, and a run knows none of them.
"""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._problem.answer import Answer
from .._support.convert import Floats

if TYPE_CHECKING:
    from .._confirm.judge import Judge


class Question(NamedTuple):
    ticket: int
    x: Floats


Ask: TypeAlias = Callable[[int], list[Question]]
"""Gives up to so many questions. It may have more later, when some have been answered."""
Replies: TypeAlias = Generator[tuple[Question, Answer], None, None]


class Stopped(Exception):
    """Ends a run that has no use in going on. What it has found is kept, but is no success."""


class Refused(ValueError):
    """Ends a run whose values have proved wrong."""


class Objective:
    evaluator: _core.Evaluator | None = None
    """The same objective for the core to call, if no layer needs to see the points."""
    seed: int | None = None
    """That of an earlier run, whose path is worth taking again."""
    overlaps = False
    """Whether it can take a new question as soon as any one is answered."""

    @functools.cached_property
    def judge(self) -> Judge:
        """For values that are said to be this objective's."""
        from .._confirm.judge import Judge

        return Judge(lambda x: self.answers(x[None])[0])

    def width(self) -> int:
        """How many points it works on at once."""
        return 1

    def replies(self, ask: Ask, expected: int) -> Replies:
        """Takes questions as it has room, and gives each with its answer as soon as it can, until
        none is under way and `ask` has none. `expected` is their number, or 0 if that is open."""
        raise NotImplementedError

    def answers(self, points: Floats) -> list[Answer]:
        replies = self.replies(asking(points), len(points))
        found = {question.ticket: answer for question, answer in replies}
        return [found[k] for k in range(len(points))]

    def start(self, engine: _core.Engine, saved: dict[str, object] | None) -> None:
        """Before a run. If that is resumed, `saved` has what `state` gave."""

    def state(self) -> dict[str, object]:
        """What a checkpoint must keep, as JSON can hold it."""
        return {}

    def conclude(self, engine: _core.Engine) -> str:
        """After a run: confirms or mends its answer, or says why that is in doubt."""
        return ""

    def explain(self, failure: _core.CompiledFailure) -> BaseException:
        """The exception behind a failure of `evaluator`."""
        return RuntimeError(f"{failure.args[0]} at x = {failure.args[1]}")


def asking(points: Floats, may_go_on: Callable[[], bool] = lambda: True) -> Ask:
    """The tickets are the rows' numbers."""
    taken = 0

    def ask(most: int) -> list[Question]:
        nonlocal taken
        first = taken
        taken = min(taken + most, len(points)) if first == 0 or may_go_on() else first
        return [Question(k, points[k]) for k in range(first, taken)]

    return ask


class Direct(Objective):
    """A function that is called in this process."""

    evaluator: _core.Evaluator

    def __init__(
        self,
        evaluator: _core.Evaluator,
        native: bool,
        replay: Callable[[Floats], object] | None = None,
        keep_alive: object = None,
    ) -> None:
        """`native` is whether it runs on any thread, without the GIL. `replay` calls compiled code
        from Python, where its exceptions can be raised."""
        self.evaluator, self.native = evaluator, native
        self._replay, self._keep_alive = replay, keep_alive

    def replies(self, ask: Ask, expected: int) -> Replies:
        while questions := ask(max(expected, 1)):
            yield from zip(questions, self.answers(np.array([q.x for q in questions])), strict=True)

    def answers(self, points: Floats) -> list[Answer]:
        try:
            pairs = self.evaluator.answer(points, int.from_bytes(os.urandom(8)))  # fresh noise
        except _core.CompiledFailure as failure:
            raise self.explain(failure) from None
        return [Answer(values, outputs) for values, outputs in pairs]

    def explain(self, failure: _core.CompiledFailure) -> BaseException:
        try:
            if self._replay is not None:
                self._replay(np.array(failure.args[1]))
        except Exception as error:
            return error.with_traceback(None)
        return super().explain(failure)


class Layer(Objective):
    """Passes everything on to another objective."""

    def __init__(self, inner: Objective) -> None:
        self.inner, self.seed, self.overlaps = inner, inner.seed, inner.overlaps

    @functools.cached_property
    def judge(self) -> Judge:
        return self.inner.judge

    def width(self) -> int:
        return self.inner.width()

    def replies(self, ask: Ask, expected: int) -> Replies:
        return self.inner.replies(ask, expected)

    def start(self, engine: _core.Engine, saved: dict[str, object] | None) -> None:
        self.inner.start(engine, saved)

    def state(self) -> dict[str, object]:
        return self.inner.state()

    def conclude(self, engine: _core.Engine) -> str:
        return self.inner.conclude(engine)

    def explain(self, failure: _core.CompiledFailure) -> BaseException:
        return self.inner.explain(failure)


class Pausing(Layer):
    """Watches the answers, and now and then lets those under way end, to make a test in peace."""

    is_due = False

    def note(self, question: Question, answer: Answer) -> None:
        raise NotImplementedError

    def test(self) -> None:
        raise NotImplementedError

    def replies(self, ask: Ask, expected: int) -> Replies:
        while True:
            replies = self.inner.replies(lambda most: [] if self.is_due else ask(most), expected)
            try:
                for question, answer in replies:
                    self.note(question, answer)
                    yield question, answer
            finally:
                replies.close()
            if not self.is_due:
                return
            self.is_due = False
            self.test()
