"""What is asked of a compiled function before a run."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import _core
from .._confirm.copies import Answers, Copy
from .._confirm.judge import Judge
from .._confirm.places import Places
from .._problem.answer import Answer, failed
from .._support.convert import Floats
from .._support.types import UserFunction
from .batches import difference_in
from .fallback import NotTraced, warn
from .kinds import Evaluate, direct
from .original import Original, Read
from .task import Task

if TYPE_CHECKING:
    from .tracing.tracer import Traced

# Numba sums float32 data in another way than NumPy does, which shows from the sixth digit.
_NUMBA_TOLERANCE = 1e-5


class Job(NamedTuple):
    """What a function is compiled for."""

    func: UserFunction
    name: str
    args: tuple[object, ...]
    domain: _core.Domain
    read: Read
    places: Places | None
    """Where it may be compared with the original. A worker leaves that to its caller."""
    started: float
    length: tuple[float, float]
    """The evaluations that it is likely to be used for, and the most seconds."""
    takes_rows: bool


def _copy(job: Job, answers: Answers, tolerance: float, program: _core.Program | None) -> Copy:
    assert job.places is not None
    original = Original(job.func, job.args, job.domain, job.read, job.takes_rows)
    return Copy(job.name, answers, Judge(original, tolerance), job.places, job.started, program)


def checked_trace(job: Job, answers: Answers, found: Traced) -> Copy | None:
    copy = None
    if job.places is not None:
        copy = _copy(job, answers, found.tolerance, found.program)
        copy.may_not_end, place = found.may_not_end, found.place
        difference = copy.difference_before_run()
        if copy.judge.has_varied:
            raise NotTraced(f"{place}: two calls at one point differ, by noise or a side effect")
        if difference is not None:
            raise NotTraced(f"{place}: {copy.told(difference)}")
        if copy.error:
            raise NotTraced(f"{place}: in Python it raises {copy.error}")
        if found.side_effect:
            copy.leaves_marks = True
            warn(
                f"{place}: the function changes its own data ({found.side_effect}). Traced, it "
                "no longer does, so its value must not depend on that."
            )
    return copy


def checked_numba(job: Job, answer: Callable[[Floats], Answer]) -> Copy | None:
    """Whoever compiled a function may rely on what Numba does. A difference is then only a
    warning, and the compiled function is the user's own."""

    def forgiving(x: Floats) -> Answer:
        try:
            return answer(x)
        except Exception as error:
            return failed(error)

    copy = None
    if job.places is not None:
        copy = _copy(job, lambda p: list(map(forgiving, p)), _NUMBA_TOLERANCE, None)
        if (difference := copy.difference_before_run()) is not None:
            message = (
                f"{copy.told(difference)} Numba's integers have 64 bits and no negative "
                "powers, so pass them as floats; pandas objects and array subclasses become "
                "plain arrays; and numba.njit keeps the globals that it first saw. Or leave "
                "out jit."
            )
            if not hasattr(job.func, "py_func"):
                raise ValueError(message)
            warn(message)
            copy = None
        elif copy.error and not hasattr(job.func, "py_func"):
            warn(f"jit could not check {copy.name}, which in Python raises {copy.error}")
    return copy


def is_vectorized(
    func: UserFunction, task: Task, domain: _core.Domain, places: Places | None
) -> bool:
    """`vectorized` may also be given for a function of one point. A worker has been told."""
    if not task.vectorized or places is None:
        return task.vectorized
    points = _batch(places, 3)
    try:
        with np.errstate(all="ignore"):
            direct(task._replace(func=func), domain).answers(points)
    except Exception:
        with contextlib.suppress(Exception), np.errstate(all="ignore"):
            return not Original(func, task.args, domain, task.answer)(points[0]).values
        return not hasattr(func, "py_func")
    return True


def trials(job: Job) -> Floats:
    return np.empty((0, 0)) if job.places is None else job.places.landmarks()[:3]


def _batch(places: Places, size: int) -> Floats:
    """Not as many points as variables, so that rows cannot pass for columns."""
    points = places.anywhere(size + 1, 0)
    return points[:-1] if len(points) == points.shape[1] else points


def require_own_rows(job: Job, found: Traced, rows_at: Evaluate) -> None:
    """The program has been traced on one row, and `rows_at` calls the function on many."""

    if job.places is None or not job.takes_rows:
        return
    points = _batch(job.places, 16)
    claimed = found.program.evaluate(points)
    is_sound = ~np.isnan(claimed).all(axis=1)  # or Python may raise, or never end
    points, claimed = points[is_sound], claimed[is_sound]
    try:
        with np.errstate(all="ignore"):
            own = np.reshape(rows_at(points.copy()), claimed.shape)
    except Exception:
        return  # it may need a whole swarm, and is still compared row by row
    if difference := difference_in(points, claimed, own, found.tolerance):
        raise NotTraced(f"{found.place}: a point's value depends on the other rows: {difference}")
