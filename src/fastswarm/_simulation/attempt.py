"""One evaluation of a simulation, however it ends."""

from __future__ import annotations

import math
import pickle
import time
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

from .. import _core
from .._convert import Floats
from .._objective.task import Task
from .._problem.space import taking_arrays

OK = "ok"


class Failure:
    """An exception on its way between processes, which it may not survive whole."""

    def __init__(self, error: BaseException | bytes, story: str = "") -> None:
        self._error, self._story = error, story

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self._error, bytes):
            return Failure, (self._error, self._story)
        story = "".join(traceback.format_exception(self._error))
        try:
            import cloudpickle

            return Failure, (cloudpickle.dumps(self._error), story)
        except Exception:
            return Failure, (b"", story)

    def rebuilt(self, outcome: str) -> Exception:
        try:
            error = pickle.loads(self._error) if isinstance(self._error, bytes) else self._error
        except Exception:
            error = None
        if not isinstance(error, Exception):
            error = RuntimeError(outcome)
        if self._story:
            error.add_note(f"In the simulation's process:\n{self._story}")
        return error


class Attempt(NamedTuple):
    values: list[float]
    """Empty if it failed."""
    outputs: list[float]
    seconds: float
    outcome: str
    failure: Failure | None = None


def failed(error: BaseException, seconds: float, outcome: str = "") -> Attempt:
    try:
        outcome = outcome or f"{type(error).__name__}: {error}"
    except Exception:  # from its __str__
        outcome = type(error).__name__
    return Attempt([], [], seconds, outcome, Failure(error))


class Attempter:
    """Calls the function in this process."""

    def __init__(self, task: Task, domain: _core.Domain) -> None:
        self._task = task
        self._func: Callable[..., Any] = taking_arrays(task.func, domain, False)

    def __call__(self, x: Floats) -> Attempt:
        started = time.perf_counter()
        try:
            values, outputs = self._task.answer(self._func(x.copy(), *self._task.args))
        except (Exception, SystemExit) as error:
            return failed(error, time.perf_counter() - started)
        outcome = OK if all(map(math.isfinite, values)) else "not finite"
        return Attempt(values, outputs, time.perf_counter() - started, outcome)
