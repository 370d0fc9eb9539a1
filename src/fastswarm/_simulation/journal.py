"""A simulation during one run: what is replayed, what is recorded, and when to give up."""

from __future__ import annotations

import contextlib
import math
import os
import warnings
from collections import deque
from collections.abc import Callable
from typing import NoReturn, cast

import numpy as np

from .. import _core
from .._convert import Floats
from .._objective.task import Answer, Task
from .attempt import Attempt, Attempter
from .guard import Guard
from .log_writing import LogFile
from .recognition import space_digest
from .sheet import Row, Sheet
from .simulation import Simulation

_MOST_FAILURES_AT_FIRST = 12


def guard_of(task: Task, domain: _core.Domain, noisy: bool, isolate: bool = False) -> Guard:
    """`task` has a Simulation as its function."""
    simulation: Simulation = task.func
    if task.vectorized:
        raise ValueError("a Simulation takes one point at a time, so leave out vectorized")
    isolate = isolate or simulation.isolate or simulation.timeout is not None
    attempter = Attempter(task._replace(func=simulation.func), domain)
    return Guard(attempter, simulation.timeout, noisy, None if isolate else os.getpid())


def key_of(x: Floats) -> bytes:
    return (x + 0.0).astype("<f8", copy=False).tobytes()  # no negative zero


class Journal:
    def __init__(
        self, task: Task, domain: _core.Domain, noisy: bool, cleanup: contextlib.ExitStack
    ) -> None:
        self._simulation: Simulation = task.func
        self._task, self._domain, self._noisy = task._replace(func=task.func.func), domain, noisy
        self._cleanup = cleanup
        self._sheet = Sheet.of(domain, task.has_outputs)
        self._logged: dict[bytes, deque[Row] | Row] = {}
        self._first_failure: Attempt | None = None
        self._failures = 0
        self._file: LogFile | None = None
        self.seed: int | None = None
        """That of the run which began the log."""
        if self._simulation.log is not None:
            self._file = LogFile(self._simulation.log)
            cleanup.callback(self._file.close)
            if (found := self._file.found) is not None:
                if found.stamp.space != space_digest(self._task, domain):
                    self._refuse("its variables, their bounds or its outputs differ")
                self.seed = found.stamp.seed
                self._sheet.take_over(found.sheet)

    def start(self, seed: int, attempt: Callable[[Floats], Attempt]) -> None:
        """Makes sure that the log is of this function, and then begins to write."""
        file, sheet = self._file, self._sheet
        if file is not None:
            if file.found is not None:
                self._require_same_answer(attempt)
            file.start(sheet, seed, space_digest(self._task, self._domain))
        # If nothing has ever worked, the failures were those of a bug that may be mended now.
        for row in sheet.rows if sheet.widths else ():
            if self._noisy:
                cast("deque[Row]", self._logged.setdefault(row.point, deque())).append(row)
            else:
                self._logged[row.point] = row
        self._simulation._sheet = sheet

    def _require_same_answer(self, attempt: Callable[[Floats], Attempt]) -> None:
        """The code or its data have changed, so the quickest evaluation is made again."""
        assert self._file is not None
        sound = [r for r in self._sheet.rows if r.values and all(map(math.isfinite, r.values))]
        if not sound:
            return
        if self._noisy:
            warnings.warn(
                f"{self._file.path}: the function or its data have changed since the log was "
                "written, and noise hides whether that matters. If it does, give another log.",
                RuntimeWarning,
                stacklevel=2,
            )
            return
        row = min(sound[:20], key=lambda row: row.seconds)
        again = attempt(np.frombuffer(row.point, "<f8").copy())
        then, now = row.values + row.outputs, (*again.values, *again.outputs)
        if len(then) != len(now) or not np.allclose(then, now, 1e-9, 0, equal_nan=True):
            gives = again.values if again.values else again.outcome
            self._refuse(
                f"the function or its data have changed, and where it gave {list(row.values)} it "
                f"now gives {gives} (if it is random, say noisy=True)"
            )

    def _refuse(self, reason: str) -> NoReturn:
        raise _core.CheckpointError(
            f"{self._simulation.log} is the log of another problem: {reason}. The file is "
            "untouched. To start afresh, delete it or give another path."
        )

    def replay(self, x: Floats) -> Answer | None:
        """The logged answer, if there is one that this run has not had yet."""
        if not self._logged or not (found := self._logged.get(key := key_of(x))):
            return None
        row = found.popleft() if isinstance(found, deque) else self._logged.pop(key)
        return list(row.values), list(row.outputs)  # type: ignore[union-attr]

    def look_up(self, x: Floats) -> Answer | None:
        """Likewise, but it stays to be replayed."""
        found = self._logged.get(key_of(x))
        return (found.values, found.outputs) if isinstance(found, Row) else None

    def left_over(self) -> list[Row]:
        """The logged answers at points that this run did not come to."""
        return [row for row in self._logged.values() if isinstance(row, Row) and row.values]

    def record(self, x: Floats, attempt: Attempt) -> Answer:
        sheet = self._sheet
        seconds = float(f"{attempt.seconds:.4g}")
        row = Row(
            key_of(x), tuple(attempt.values), tuple(attempt.outputs), seconds, attempt.outcome
        )
        sheet.add(row)
        if attempt.values:
            self._first_failure = None
        if self._file is not None:
            self._file.add(row)
        if sheet.widths is None:
            self._first_failure = self._first_failure or attempt
            self._failures += 1
            if self._failures >= _MOST_FAILURES_AT_FIRST:
                self.raise_if_all_failed()
        return attempt.values, attempt.outputs

    def raise_if_all_failed(self) -> None:
        if (first := self._first_failure) is None or first.failure is None:
            return
        error = first.failure.rebuilt(first.outcome)
        error.add_note(
            f"fastswarm: the first {self._failures} evaluations all failed, and this was the first "
            "error. If the simulation does fail that often, give a point that works as x0."
        )
        raise error
