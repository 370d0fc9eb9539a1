"""A whole run: an engine, a way to evaluate its points, and whoever is watching."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from .. import _core
from .._convert import LARGEST_COUNT
from .._front import Front
from .._objective.objective import Objective
from .._objective.task import Task, is_simulation
from .._parallel.sharing import is_serial
from .._result import STATUSES, Status
from .arguments import Arguments, Setting
from .identity import witnesses_in
from .steps import Steps, open_steps, steps_here
from .watchers import Callback, progress_bar

if TYPE_CHECKING:
    from .._simulation.journal import Journal

Watcher = Callable[[], None]


def run(given: Arguments) -> Any:
    """`given` has all the arguments of `minimize`, or of `pareto`."""
    callback, func = given["callback"], given["func"]
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable or None, got {callback!r}")
    setting = Setting(given["bounds"], given)
    task = setting.task(func, given["args"], given["vectorized"])
    is_watched = callback is not None or given["progress"] or given["checkpoint"] is not None
    if is_watched or is_simulation(func) or not is_serial(given["workers"]):
        with contextlib.ExitStack() as stack:
            return _Attended(given, setting, task, stack).run()
    engine = setting.new_engine()  # a short run is worth this shorter way
    try:
        steps = steps_here(engine, setting.domain, task)
        _drive(engine, steps, (), LARGEST_COUNT)
    except BaseException as error:
        _attach_best(error, engine, setting)
        raise
    return _confirmed(setting.result(engine), steps.objective, setting)


def _drive(
    engine: _core.Engine, steps: Steps, watchers: Iterable[Watcher], iterations: int
) -> None:
    while not engine.done:
        steps.step(iterations)
        for watcher in watchers:
            watcher()


class _Attended:
    """A run with something that must be ended on every way out: files, workers or a bar."""

    def __init__(
        self, given: Arguments, setting: Setting, task: Task, stack: contextlib.ExitStack
    ) -> None:
        from .checkpoint import Checkpoint
        from .termination import Termination

        self._given, self._setting, self._task, self._stack = given, setting, task, stack
        self._journal: Journal | None = None
        self._file: Checkpoint | None = None
        path, simulates = given["checkpoint"], is_simulation(task.func)
        self._termination = Termination()
        if simulates or path is not None or not is_serial(given["workers"]):
            stack.enter_context(self._termination)
        if simulates:
            from .._simulation.journal import Journal

            self._journal = Journal(task, setting.domain, setting.options.noisy, stack)
            is_resumed = isinstance(path, str | os.PathLike) and os.path.exists(path)
            if setting.options.seed is None and not is_resumed:
                setting.options.seed = self._journal.seed
        if path is not None:
            self._file = Checkpoint(path, given["checkpoint_interval"], setting)
        self._engine = setting.new_engine() if self._file is None else self._file.engine

    def run(self) -> Any:
        engine, setting, given = self._engine, self._setting, self._given
        try:
            steps, watchers = self._open()
            every_save = self._file is not None and given["checkpoint_interval"] == 0
            each_iteration = given["callback"] is not None or every_save
            with self._termination.interruptible():
                _drive(engine, steps, watchers, 1 if each_iteration else LARGEST_COUNT)
        except _core.CheckpointError:
            raise  # the file's best point is not one of this problem
        except BaseException as error:
            _attach_best(error, engine, setting)
            raise
        result = _confirmed(setting.result(engine), steps.objective, setting)
        if self._journal is None:
            return result
        from .simulated import with_logged_best

        self._journal.raise_if_all_failed()
        return (
            result
            if isinstance(result, Front)
            else with_logged_best(result, self._journal, engine, setting)
        )

    def _open(self) -> tuple[Steps, list[Watcher]]:
        engine, setting, given, stack = self._engine, self._setting, self._given, self._stack
        steps: Steps
        if self._journal is None:
            steps = open_steps(engine, setting.domain, self._task, given["workers"], stack)
            known_by: object = self._task[:3]
        else:
            from .simulated import Simulated

            with self._termination.interruptible():
                steps = Simulated(
                    engine, self._journal, self._task, setting, given["workers"], stack
                )
            known_by = self._task.func.func, self._task.args
        watchers: list[Watcher] = [self._termination.check]
        if self._file is not None:
            with self._termination.interruptible():
                self._file.start(steps.evaluate, known_by)
            stack.callback(self._file.finish)
            watchers.append(self._file.save_if_due)
        if given["progress"]:
            watchers.append(progress_bar(engine, stack))
        if given["callback"] is not None:
            watchers.append(Callback(engine, setting, given["callback"]))
        return steps, watchers


def _confirmed(result: Any, objective: Objective, setting: Setting) -> Any:
    """Compares whatever was compiled with its original, at the answer."""
    doubt = ""
    for x, fun in witnesses_in(result) if objective.doubt or setting.conditions else ():
        doubt = doubt or (objective.doubt(x, fun) if objective.doubt else "")
        for condition in setting.conditions:
            doubt = doubt or condition.doubt(x)
    if not doubt:
        return result
    warnings.warn(doubt, RuntimeWarning, stacklevel=5)
    return dataclasses.replace(result, success=False, message=f"{doubt} {result.message}")


def _attach_best(error: BaseException, engine: _core.Engine, setting: Setting) -> None:
    engine.stop(STATUSES.index(Status.INTERRUPTED))
    best = setting.result(engine, isinstance(error, KeyboardInterrupt))
    if isinstance(error, KeyboardInterrupt) or isinstance(best, Front):
        error.result = best  # type: ignore[attr-defined]
    if isinstance(best, Front):
        if len(best):
            error.add_note(
                f"fastswarm: the front after {best.nfev} evaluations is this error's .result"
            )
    elif best.nfev > best.n_invalid:
        error.add_note(
            f"fastswarm: the best point so far, after {best.nfev} evaluations, is "
            f"x = {best.params or best.x.tolist()} with fun = {best.fun!r} (rng={best.seed})"
        )
