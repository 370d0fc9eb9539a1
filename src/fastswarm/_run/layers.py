"""The layers that a run's arguments ask for, stacked into one objective."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._objective.kinds import Compilable, direct, is_built_in
from .._objective.objective import Direct, Objective
from .._objective.pointer import is_pointer
from .._objective.task import Task, is_simulation
from .._problem.answer import Answer
from .._support.convert import Floats, is_serial
from .setting import Setting

if TYPE_CHECKING:
    from .._confirm.copies import Copy


def open_objective(
    setting: Setting, engine: _core.Engine, cleanup: contextlib.ExitStack
) -> Objective:
    task, workers, copy = setting.task, setting.given.workers, None
    objective: Objective
    if is_simulation(task.func):
        from .._simulation.layers import layers_of

        is_constrained = setting.has_outputs or bool(setting.conditions)
        objective = layers_of(
            task, setting.domain, engine, setting.new_engine, is_constrained, workers, cleanup
        )
    else:
        objective, copy = in_this_process(setting, engine)
        # No worker can beat the core on its own functions.
        if not is_serial(workers) and not is_built_in(task.func):
            objective = _on_workers(setting, engine, objective, cleanup)
    if setting.has_outputs or setting.given.noisy:
        objective.judge.is_said_to_vary = engine.is_noisy
        objective.judge.is_limited = setting.limited_outputs
    return with_copies(objective, copy, setting, engine)


def in_this_process(
    setting: Setting, engine: _core.Engine, runs: int = 1
) -> tuple[Direct, Copy | None]:
    func, domain = setting.task.func, setting.domain
    if isinstance(func, Compilable):
        return func._bind(setting.task, domain, engine, runs)
    return direct(setting.task, domain), None


def with_copies(
    objective: Objective, copy: Copy | None, setting: Setting, engine: _core.Engine
) -> Objective:
    """`copy` is the objective's, if that is compiled. The constraints have their own."""
    if copy is None and not (setting.conditions and any(c.copy for c in setting.conditions)):
        return objective
    from .._confirm.copies import Copy
    from .._confirm.mending import Limit
    from .._confirm.places import Places
    from .._objective.compiled import Compiled

    limits = []
    for c in setting.conditions:
        if isinstance(c.copy, Copy):
            slack = np.where(c.lower == c.upper, setting.given.eq_tol or 0.0, 0.0)
            limits.append(Limit(c.copy, c.lower - slack, c.upper + slack))
    places = Places(setting.domain, engine) if copy is None else copy.places
    return Compiled(objective, places, copy, limits)


def _on_workers(
    setting: Setting, engine: _core.Engine, here: Direct, cleanup: contextlib.ExitStack
) -> Objective:
    from .._parallel.checked import Checked
    from .._parallel.opening import open_workers
    from .._parallel.shared_out import SharedOut

    task = setting.task
    if is_pointer(task.func):
        raise ValueError("workers must be 1 for a function pointer, which uses threads instead")
    if isinstance(task.func, Compilable):
        task = task.func._for_workers(task)
    is_compiled = isinstance(task.func, Compilable)
    call = _Call(task, setting.domain, here if is_compiled and here.native else None)
    workers = cleanup.enter_context(open_workers(setting.given.workers, call))
    blocks = "whole" if task.vectorized and not is_compiled else "timed"
    shared = SharedOut(workers, blocks, engine.is_timed)
    if setting.given.workers is map:  # which calls it here, one point after another
        return shared
    return Checked(shared, lambda x: here.answers(x[None])[0], call)


class _Call:
    """From a block of points to their answers. Each process binds the function for itself."""

    def __init__(self, task: Task, domain: _core.Domain, bound: Direct | None = None) -> None:
        self._task, self._domain, self._bound = task, domain, bound

    def __reduce__(self) -> tuple[object, ...]:
        return _Call, (self._task, self._domain)

    def __call__(self, points: Floats) -> list[Answer]:
        objective = self._bound
        if objective is None and isinstance(self._task.func, Compilable):
            func = self._task.func
            objective = func._bind(self._task, self._domain, None)[0]
            self._task = func._for_workers(self._task)  # which is not tried in vain again
            self._bound = objective if objective.native else None
        # The binding of a Python function cannot be shared between threads.
        return (objective or direct(self._task, self._domain)).answers(points)
