"""The layer that records a simulation's evaluations, and replays those of its log."""

from __future__ import annotations

import hashlib
import math
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from typing import NoReturn

import numpy as np

from .. import _core
from .._confirm.judge import A_MOMENT, Witness, restate, witnesses_in
from .._confirm.places import are_barred
from .._objective.objective import Ask, Layer, Objective, Question, Refused, Replies
from .._objective.task import Task
from .._problem.answer import Answer, key_of
from .._problem.space import Space
from .._support.convert import Floats
from .log_format import visible
from .log_writing import LogFile
from .retries import Retries
from .sheet import Row, Sheet

_SHARE = 1 / 50  # of the time in the log, for tests beyond the first
_ROWS_PER_TEST = 25


def space_digest(task: Task, domain: _core.Domain) -> str:
    whole = domain.integrality or [False] * domain.dimension
    parts = [domain.lower.tolist(), domain.upper.tolist(), whole, task.has_outputs]
    parts += ["several"] if task.objectives != 1 else []
    if isinstance(domain, Space):
        parts += [domain.descriptions, domain.labels]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


class Logged(Layer):
    def __init__(
        self,
        inner: Objective,
        sheet: Sheet,
        file: LogFile | None,
        space: str,
        timeout: float | None,
        new_engine: Callable[[], _core.Engine],
    ) -> None:
        """`space` is the `space_digest`. A new engine ranks the log's rows as the run would."""
        super().__init__(inner)
        self._sheet, self._file, self._space, self._new_engine = sheet, file, space, new_engine
        if file is not None and file.found is not None:
            if file.found.stamp.space != space:
                self._refuse("its variables, their bounds or its outputs differ")
            self.seed = file.found.stamp.seed
            sheet.take_over(file.found.sheet)
        self._retries = Retries(sheet.rows, timeout, self.judge.is_waived)
        self._allowance = _SHARE * math.fsum(r.seconds for r in sheet.rows if r.seconds > 0)
        self._unused: dict[bytes, deque[Row] | Row] = {}
        self._replayed: set[bytes] = set()
        self._best: list[Witness] = []

    def start(self, engine: _core.Engine, saved: dict[str, object] | None) -> None:
        """Makes sure that the log is of this function, and then begins to write."""
        self._engine, rows = engine, self._sheet.rows
        self.inner.start(engine, saved)
        self._require_same_function([row for row in rows if Answer(row.values).is_sound])
        if self._file is not None:
            self._file.start(self._sheet, engine.seed, self._space)
        if saved is not None and engine.done and not engine.is_noisy:
            self._warn_if_a_failure_is_mended()
        if not engine.is_noisy:  # of two rows at one point, the failure has been tried again
            by_soundness = sorted(rows, key=lambda row: Answer(row.values).is_sound)
            self._unused = {row.point: row for row in by_soundness}
            return
        # A resumed run has had the draws up to its checkpoint, and none may count twice.
        had = 0 if saved is None else saved.get("rows")
        if type(had) is not int or (had and saved != self.state(had)):
            had = len(rows)
        for row in rows[had:]:
            self._unused.setdefault(row.point, deque()).append(row)  # type: ignore[union-attr]

    def _warn_if_a_failure_is_mended(self) -> None:
        """A run that has ended comes to no point again."""
        latest = {row.point: row for row in self._sheet.rows}.values()
        failures = [_witness(row) for row in latest if not Answer(row.values).is_sound]
        for x, failure in self._allowed([] if self.judge.is_waived else failures[-1:]):
            if self.inner.answers(x[None])[0].is_sound:
                warnings.warn(
                    f"A point that failed in this run ({failure.outcome}) works now. If you have "
                    "mended the cause, delete the checkpoint, and the run goes on from its log.",
                    RuntimeWarning,
                    stacklevel=2,
                )

    def state(self, count: int | None = None) -> dict[str, object]:
        """How many rows there are, and a mark by which a log that has been sorted is noticed."""
        rows = self._sheet.rows
        count = len(rows) if count is None else count
        last = rows[count - 1] if 0 < count <= len(rows) else None
        return {"rows": count, "last row": last and [last.point.hex(), repr(last.values)]}

    def _require_same_function(self, rows: list[Row]) -> None:
        if not rows:
            return
        witnesses, judge = list(map(_witness, rows)), self.judge
        judge.note_sizes(answer for _, answer in witnesses[:2])
        if self._engine.is_noisy:  # its last rows are at its answer, and were not picked for luck
            tested = witnesses[-1:]
        else:
            ranking = self._new_engine()
            restate(ranking, witnesses)
            self._best = witnesses_in(ranking)
            tested = [*self._best[:3], *self._others(witnesses)]
        others = self._allowed(witnesses[:: 1 + len(witnesses) // 20])
        tested = self._allowed(tested) or others[:1]
        least = min(3, max(1, len(self._best)))  # of a front, its ends and its middle
        difference = judge.first_difference(judge.within(A_MOMENT, tested, least), others)
        if difference is not None:
            self._refuse(
                f"{difference.told('it has', 'the function now')}. If the function is random, say "
                "noisy=True. If it cannot run now, Simulation(..., check=False) trusts the log"
            )

    def _others(self, witnesses: list[Witness]) -> list[Witness]:
        """For a cheap function: a row with each other option of the choices, or else the first."""
        choices = [j for j, kind in enumerate(self._sheet.kinds) if kind == "c"]
        best = self._best[0].x
        by_option = {(j, w.x[j]): w for w in reversed(witnesses) for j in choices}
        others = [w for (j, option), w in by_option.items() if option != best[j]]
        return (others or witnesses[:1])[: max(1, len(witnesses) // _ROWS_PER_TEST - 1)]

    def _allowed(self, witnesses: list[Witness]) -> list[Witness]:
        barred = are_barred(self._engine, np.array([x for x, _ in witnesses]))
        return [w for w, is_barred in zip(witnesses, barred, strict=True) if not is_barred]

    def _refuse(self, reason: str) -> NoReturn:
        assert self._file is not None
        raise _core.CheckpointError(
            f"{self._file.path} is the log of another problem: {reason}. The file is untouched. To "
            "start afresh, delete it or give another path."
        )

    def replies(self, ask: Ask, expected: int) -> Replies:
        ready: deque[tuple[Question, Answer]] = deque()
        under_way: dict[int, tuple[bytes, Row | None, float]] = {}
        twins: dict[bytes, list[Question]] = {}  # particles that are lent may meet

        def ask_for_new(most: int) -> list[Question]:
            new: list[Question] = []
            while len(new) < most and (questions := ask(1)):
                key = key_of((question := questions[0]).x)
                row = self._take(key)
                if key in twins:
                    twins[key].append(question)
                elif row is None or not (Answer(row.values).is_sound or self._is_believed(row)):
                    under_way[question.ticket] = key, row, time.perf_counter()
                    twins.update({} if self._engine.is_noisy else {key: []})
                    new.append(question)
                else:
                    self._replayed.add(key)
                    ready.append((question, _witness(row).answer))
            return new

        replies = self.inner.replies(ask_for_new, expected)
        try:
            for question, answer in replies:
                key, before, asked = under_way.pop(question.ticket)
                if before is None or self._is_news(before, answer, time.perf_counter() - asked):
                    self._record(key, question.x, answer)
                ready += [(each, answer) for each in (question, *twins.pop(key, ()))]
                yield from _drained(ready)
        except Refused as refusal:
            raise Refused(f"{refusal}{self._set_aside()}") from None
        finally:
            replies.close()
        yield from _drained(ready)

    def _is_believed(self, failure: Row) -> bool:
        return not self._retries.is_due(failure)

    def _take(self, key: bytes) -> Row | None:
        found = self._unused.get(key)
        if isinstance(found, deque):
            return found.popleft() if found else None
        return found and self._unused.pop(key)  # type: ignore[return-value]

    def _is_news(self, failure: Row, answer: Answer, seconds: float) -> bool:
        self._retries.note(failure, answer, seconds)
        return (
            answer.is_sound or visible(failure.outcome).split() != visible(answer.outcome).split()
        )

    def _record(self, key: bytes, x: Floats, answer: Answer) -> None:
        values, outputs = tuple(answer.values), tuple(answer.outputs)
        violation = self._engine.violation(x, outputs) if values else math.nan
        seconds = float(f"{answer.seconds:.4g}")
        row = Row(key, values, outputs, seconds, answer.outcome, violation)
        self._sheet.add(row)
        if self._file is not None:
            self._file.add(row)

    def conclude(self, engine: _core.Engine) -> str:
        """Another budget or seed takes another path, and must not lose what the log has found."""
        own = witnesses_in(engine)
        keys = {key_of(x) for x, _ in own}
        if left_over := [w for w in self._best if key_of(w.x) not in keys]:
            restate(engine, [*own, *left_over])
        if doubt := self.inner.conclude(engine):
            return doubt + self._set_aside()
        if not (self._replayed or self._best):
            return ""
        answer, judge = witnesses_in(engine), self.judge
        logged = self._replayed | {key_of(x) for x, _ in self._best}
        second_hand = self._allowed([w for w in answer if key_of(w.x) in logged])
        tested = judge.within(max(A_MOMENT, self._allowance), second_hand, int(len(answer) == 1))
        difference = judge.first_difference(tested)
        judge.have_the_last_word(engine, is_flagged=difference is not None)
        if difference is None:
            return ""
        return f"The log is of another problem: {difference.told('it has', 'the function now')}."

    def _set_aside(self) -> str:
        if self._file is None:
            return ""
        copy = self._file.set_aside()
        return f" This run's rows have been taken out of the log, and are kept in {copy}."


def _witness(row: Row) -> Witness:
    answer = Answer(row.values, row.outputs, 0.0, row.outcome)
    return Witness(np.frombuffer(row.point, "<f8"), answer)


def _drained(ready: deque[tuple[Question, Answer]]) -> Iterator[tuple[Question, Answer]]:
    while ready:
        yield ready.popleft()
