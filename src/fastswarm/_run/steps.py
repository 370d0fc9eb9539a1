"""Getting an engine's points answered, a little at a time."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Generator, Iterator

from .. import _core
from .._objective.objective import Objective, Question, asking
from .._problem.answer import Answer

_SECONDS_PER_STEP = 0.05


def steps(
    engine: _core.Engine, objective: Objective, iterations: int
) -> Generator[None, None, None]:
    """Runs to the end. It yields often, and at least after so many iterations."""
    lender = None
    while not engine.done:
        if objective.evaluator is not None:
            try:
                engine.advance(objective.evaluator, iterations, _SECONDS_PER_STEP)
            except _core.CompiledFailure as failure:
                raise objective.explain(failure) from None
        elif engine.is_eager and objective.overlaps:
            lender = lender or _core.Lender(engine)
            yield from _lend(engine, lender, objective)
        else:
            _answer_a_batch(engine, objective)
        yield


def _answer_a_batch(engine: _core.Engine, objective: Objective) -> None:
    points = engine.ask()
    # To stop in mid-batch costs nothing where no worker would have to wait for the others.
    seconds = min(engine.seconds_left, _SECONDS_PER_STEP if objective.width() == 1 else 1e300)
    deadline = time.monotonic() + seconds
    ask = asking(points, lambda: time.monotonic() < deadline)
    answers: dict[int, Answer] = {}
    try:
        with contextlib.closing(objective.replies(ask, len(points))) as replies:
            for question, answer in replies if len(points) else ():
                answers[question.ticket] = answer
    finally:  # what came before a failure is kept
        ready = next(k for k in range(len(points) + 1) if k not in answers)
        engine.tell_answers([answers[k] for k in range(ready)], True)


def _lend(engine: _core.Engine, lender: _core.Lender, objective: Objective) -> Iterator[None]:
    """Each particle moves as soon as its own value has come."""

    def ask(_most: int) -> list[Question]:
        loan = lender.lend()
        return [] if loan is None else [Question(*loan)]

    with contextlib.closing(objective.replies(ask, 0)) as replies:
        for question, answer in replies:
            if not engine.done:
                lender.settle(question.ticket, answer)
                yield
            if engine.done:
                return
