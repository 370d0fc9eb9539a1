"""One evaluation of a simulation, however it ends."""

from __future__ import annotations

import math
import pickle
import time
import traceback

from .. import _core
from .._objective.task import Task
from .._problem.answer import OK, Answer, failed
from .._problem.space import taking_arrays
from .._support.convert import Floats
from .._support.system import is_timer


class Failure:
    """An exception on its way between processes, which it may not survive whole."""

    def __init__(self, error: BaseException | bytes, story: str = "") -> None:
        self._error, self._story = error, story

    def __reduce__(self) -> tuple[object, ...]:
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


def error_of(answer: Answer) -> Exception:
    """Of one that `failed_with` has made."""
    assert isinstance(answer.failure, Failure)
    return answer.failure.rebuilt(answer.outcome)


def failed_with(error: BaseException, seconds: float, outcome: str = "") -> Answer:
    answer = failed(error, seconds, Failure(error))
    return answer._replace(outcome=outcome) if outcome else answer


class Attempter:
    """Calls the function in this process."""

    def __init__(self, task: Task, domain: _core.Domain) -> None:
        assert callable(task.func)
        self._task = task
        self._func = taking_arrays(task.func, domain, False)

    def __call__(self, x: Floats) -> Answer:
        started = time.perf_counter()
        try:
            values, outputs = self._task.answer(self._func(x.copy(), *self._task.args))
        except (Exception, SystemExit) as error:
            if _is_from_outside(error):
                raise
            return failed_with(error, time.perf_counter() - started)
        outcome = OK if all(map(math.isfinite, values)) else "not finite"
        return Answer(values, outputs, time.perf_counter() - started, outcome)


def _is_from_outside(error: BaseException) -> bool:
    """Whether a signal's handler has raised it, so that it says nothing of the point.

    A handler is known by its arguments: the signal, and the frame that it has interrupted.
    """
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    for interrupted, frame in zip(frames, frames[1:], strict=False):  # noqa: RUF007
        if frame.f_code.co_name == "<module>":
            continue
        values = list(frame.f_locals.values())
        values += [item for v in values if type(v) is tuple and len(v) <= 3 for item in v]
        for number, given in zip(values, values[1:], strict=False):  # noqa: RUF007
            if given is interrupted and isinstance(number, int):
                return not is_timer(number)
    return False
