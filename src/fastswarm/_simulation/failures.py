"""The layer that tells a simulation which fails at some points from one that does not work."""

from __future__ import annotations

import itertools
import math

import numpy as np

from .. import _core
from .._confirm.judge import witnesses_in
from .._objective.objective import Objective, Pausing, Question, Stopped
from .._problem.answer import Answer
from .._results.result import Status, result_of
from .._support.convert import Floats
from .attempt import error_of
from .sheet import Sheet

_MOST_AT_FIRST = 12
LONG_RUN = 24
"""Of failures in a row."""
_CHANCE, _CHANCE_AT_THE_END = 1e-9, 1e-5  # of a run of failures that is worth a test


class Failures(Pausing):
    """After a long run of failures, it goes back to a point that has worked."""

    def __init__(self, inner: Objective, sheet: Sheet) -> None:
        super().__init__(inner)
        self._sheet = sheet
        self._good: Floats | None = None
        self._has_answered = False
        self._first: Answer | None = None
        self._last = Answer(())
        self._count = self._failures = self._in_a_row = 0
        self._patience = LONG_RUN

    def start(self, engine: _core.Engine, saved: dict[str, object] | None) -> None:
        super().start(engine, saved)
        is_exhausted = engine.done and result_of(engine, False).status is Status.EXHAUSTED
        if is_exhausted and not self.judge.is_waived:  # all that is left to try is what has failed
            engine.forget_failures()
        rows = (row for row in reversed(self._sheet.rows) if Answer(row.values).is_sound)
        logged = (np.frombuffer(row.point, "<f8") for row in rows)
        self._good = next(itertools.chain((x for x, _ in witnesses_in(engine)), logged), None)
        self._has_answered = self._good is not None or self._sheet.widths is not None

    def note(self, question: Question, answer: Answer) -> None:
        self._count += 1
        self._has_answered |= len(answer.values) > 0
        if answer.is_sound:
            self._good, self._in_a_row = question.x.copy(), 0
        else:
            self._first, self._last = self._first or answer, answer
            self._failures += 1
            self._in_a_row += 1
        if not self._has_answered:
            self.is_due = self._failures >= _MOST_AT_FIRST
        else:
            self.is_due = self._is_a_long_run(self._patience, _CHANCE)

    def _is_a_long_run(self, least: int, chance: float) -> bool:
        if self._in_a_row < least or self._good is None:
            return False
        rate_before = (self._failures - self._in_a_row + 1) / (self._count - self._in_a_row + 2)
        return self._in_a_row * math.log(rate_before) < math.log(chance)

    def test(self) -> None:
        self._raise_if_all_failed()
        assert self._good is not None
        if not any(self.inner.answers(self._good[None])[0].is_sound for _ in range(2)):
            raise Stopped(
                f"The simulation has stopped working: the last {self._in_a_row} evaluations "
                f"failed, and so does a point that worked before ({self._last.outcome}). With a "
                "log or a checkpoint, the same call carries on when it works again."
            )
        self._patience = 4 * self._in_a_row

    def conclude(self, engine: _core.Engine) -> str:
        self._raise_if_all_failed()
        if self._is_a_long_run(self._patience // 3, _CHANCE_AT_THE_END):
            self.test()
        return super().conclude(engine)

    def _raise_if_all_failed(self) -> None:
        if self._has_answered or self._first is None:
            return
        error = error_of(self._first)
        error.add_note(
            f"fastswarm: the first {self._failures} evaluations all failed, and this was the first "
            "error. If the simulation does fail that often, give a point that works as x0."
        )
        raise error
