"""A `Simulation` as the layers of one run."""

from __future__ import annotations

import contextlib
import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from .. import _core
from .._confirm.judge import Judge, Manner
from .._objective.objective import Direct, Objective
from .._objective.task import Task
from .._parallel.checked import Checked
from .._parallel.opening import is_count, open_workers, width_of
from .._parallel.shared_out import SharedOut
from .._parallel.shipment import AsHere
from .._parallel.workers import Workers
from .._problem.answer import Answer
from .._support.convert import Floats, is_serial
from .._support.system import CAN_FORK
from .._support.types import WorkersLike
from .attempt import Attempter
from .failures import Failures
from .guard import Guard, OneByOne, Twin
from .log_writing import LogFile
from .logged import Logged, space_digest
from .program import Program
from .sheet import Sheet
from .simulation import Simulation

_SECONDS_TO_SPARE = 5  # before a fork is given up, in which some threaded libraries hang
_SECONDS_IF_UNKNOWN = 200


def unlogged(task: Task, domain: _core.Domain) -> tuple[Direct, Callable[[], None]]:
    """For a study, which keeps results of its own. It comes with a function that closes it."""
    if _simulation_of(task).log is not None:
        raise ValueError("a study cannot write a Simulation's log: give the study a path instead")
    guard = _guard(task, _work(task, domain), False, is_isolated(task.func))
    evaluator = _core.python_answers(guard.answer, (), False, lambda answer: answer)
    return Direct(evaluator, native=False), guard.close


def twin_of(
    task: Task, domain: _core.Domain, longest: Callable[[], float], cleanup: contextlib.ExitStack
) -> Twin | None:
    """The function as the user would call it, where it may crash. `longest` is how many seconds an
    evaluation has taken at most. An outside program needs none, as it gets nothing from here."""
    if not CAN_FORK or isinstance(_simulation_of(task).func, Program):
        return None
    limit = _simulation_of(task).timeout or math.inf
    twin = Twin(_work(task, domain), lambda: min(3 * longest() + _SECONDS_TO_SPARE, limit))
    cleanup.callback(twin.close)
    return twin


def layers_of(
    task: Task,
    domain: _core.Domain,
    engine: _core.Engine,
    new_engine: Callable[[], _core.Engine],
    is_constrained: bool,
    workers: WorkersLike,
    cleanup: contextlib.ExitStack,
) -> Objective:
    simulation = _simulation_of(task)
    work, sheet = _work(task, domain), Sheet.of(domain, is_constrained)
    file = None
    if simulation.log is not None:
        file = LogFile(simulation.log)
        cleanup.callback(file.close)
    starts_processes = is_count(workers) and not is_serial(workers)
    guard = _guard(task, work, engine.is_noisy, starts_processes or is_isolated(simulation))
    manner = Manner(is_costly=True, is_waived=not simulation.check)
    is_timed = engine.is_timed

    objective: Objective
    if is_serial(workers):
        objective = OneByOne(guard, Judge(guard.answer, **manner))
    elif starts_processes:  # each thread waits for a child process of its own
        width = width_of(workers)
        pool = cleanup.enter_context(ThreadPoolExecutor(width))
        objective = SharedOut(Workers(guard, lambda: width, executor=pool), "single", is_timed)
    else:
        opened = cleanup.enter_context(open_workers(workers, guard))
        objective = SharedOut(opened, "single", is_timed)
    cleanup.callback(guard.close)

    if is_isolated(simulation) or not is_serial(workers):
        may_crash = is_isolated(simulation) or not isinstance(workers, ThreadPoolExecutor)
        own = twin_of(task, domain, lambda: _longest(sheet), cleanup) if may_crash else work
        objective = Checked(objective, own, work, **manner)
    objective = Failures(objective, sheet)
    space = space_digest(task, domain)
    logged = Logged(objective, sheet, file, space, simulation.timeout, new_engine)
    simulation._sheet = sheet
    return logged


def _simulation_of(task: Task) -> Simulation:
    assert isinstance(task.func, Simulation)
    return task.func


def _work(task: Task, domain: _core.Domain) -> AsHere[Floats, Answer]:
    if task.vectorized:
        raise ValueError("a Simulation takes one point at a time, so leave out vectorized")
    return AsHere(Attempter(task._replace(func=_simulation_of(task).func), domain))


def is_isolated(func: object) -> bool:
    return isinstance(func, Simulation) and (func.isolate or func.timeout is not None)


def _guard(task: Task, work: AsHere[Floats, Answer], noisy: bool, isolate: bool) -> Guard:
    return Guard(work, _simulation_of(task).timeout, noisy, None if isolate else os.getpid())


def _longest(sheet: Sheet) -> float:
    seconds = (row.seconds for row in sheet.rows[-1000:] if row.values and row.seconds >= 0)
    return max(seconds, default=_SECONDS_IF_UNKNOWN)
