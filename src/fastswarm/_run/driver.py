"""A whole run: an engine, an objective, and whoever is watching."""

from __future__ import annotations

import contextlib
import dataclasses
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

from .. import _core
from .._objective.objective import Objective, Refused, Stopped
from .._objective.task import is_simulation
from .._results.result import STATUSES, Result, Status
from .._support.convert import LARGEST_COUNT, is_serial
from .arguments import Arguments
from .layers import open_objective
from .setting import Setting
from .steps import steps
from .watchers import Callback, progress_bar

if TYPE_CHECKING:
    from .._results.front import Front
    from .checkpoint import Checkpoint

Watcher = Callable[[], None]


def run(given: Arguments) -> Result | Front:
    if given.callback is not None and not callable(given.callback):
        raise TypeError(f"callback must be callable or None, got {given.callback!r}")
    setting = Setting(given)
    with contextlib.ExitStack() as cleanup:
        watchers: list[Watcher] = []
        interruptible = _heed_the_ending_signal(given, watchers, cleanup)
        file = _checkpoint(given, setting)
        resumed = file and file.resumed
        engine = resumed or setting.new_engine()
        objective = open_objective(setting, engine, cleanup)
        if objective.seed is not None and setting.options.seed is None and not resumed:
            setting.options.seed = objective.seed
            engine = setting.new_engine()
        try:
            with interruptible(True):
                objective.start(engine, file.saved_state if file else None)
                if file is not None:
                    file.start(engine, objective)
                    watchers.append(file.save_if_due)
                try:
                    doubt = _search(engine, objective, setting, watchers, cleanup)
                finally:
                    if file is not None:
                        with interruptible(False):
                            file.save()
                if resumed:  # the answer may still be the file's, which was tested at the start
                    objective.judge.have_the_last_word(engine)
                doubt = doubt or objective.conclude(engine) or (file.doubt() if file else "")
        except Stopped as reason:  # when the search had ended
            doubt = str(reason)
        except (_core.CheckpointError, Refused):
            raise  # its best point is not one of this problem
        except BaseException as error:
            _attach_best(error, engine, setting)
            raise
    result = setting.result(engine)
    if not doubt:
        return result
    warnings.warn(doubt, RuntimeWarning, stacklevel=4)
    return dataclasses.replace(result, success=False, message=f"{doubt} {result.message}")


def _heed_the_ending_signal(
    given: Arguments, watchers: list[Watcher], cleanup: contextlib.ExitStack
) -> Callable[[bool], contextlib.AbstractContextManager[object]]:
    """If there are files or processes to look after. Gives `Termination.interruptible`."""
    if given.checkpoint is None and not is_simulation(given.func) and is_serial(given.workers):
        return contextlib.nullcontext
    from .termination import Termination

    termination = cleanup.enter_context(Termination())
    watchers.append(termination.check)
    return termination.interruptible


def _checkpoint(given: Arguments, setting: Setting) -> Checkpoint | None:
    if given.checkpoint is None:
        return None
    from .checkpoint import Checkpoint

    return Checkpoint(given.checkpoint, given.checkpoint_interval, setting)


def _search(
    engine: _core.Engine,
    objective: Objective,
    setting: Setting,
    watchers: list[Watcher],
    cleanup: contextlib.ExitStack,
) -> str:
    """Says why it was cut short, if the objective has done that."""
    given = setting.given
    if given.progress:
        watchers.append(progress_bar(engine, cleanup))
    if given.callback is not None:
        watchers.append(Callback(engine, setting, given.callback))
    saves_always = given.checkpoint is not None and given.checkpoint_interval == 0
    is_close = given.callback is not None or saves_always
    moving = steps(engine, objective, 1 if is_close else LARGEST_COUNT)
    try:
        for _ in moving:
            for watcher in watchers:
                watcher()
    except Stopped as reason:
        engine.forget_failures()
        engine.stop(STATUSES.index(Status.INTERRUPTED))
        return str(reason)
    except RuntimeError as error:  # which is what a generator makes of the objective's own
        if isinstance(error.__cause__, StopIteration) and str(error).startswith("generator"):
            raise error.__cause__ from None
        raise
    finally:
        moving.close()
    return ""


def _attach_best(error: BaseException, engine: _core.Engine, setting: Setting) -> None:
    engine.stop(STATUSES.index(Status.INTERRUPTED))
    best = setting.result(engine, isinstance(error, KeyboardInterrupt))
    if best.success:  # the search had ended, but its answer has not been confirmed
        best = dataclasses.replace(best, success=False, status=Status.INTERRUPTED)
    if isinstance(error, KeyboardInterrupt) or not isinstance(best, Result):
        error.result = best  # type: ignore[attr-defined]
    if not isinstance(best, Result):
        if len(best):
            error.add_note(
                f"fastswarm: the front after {best.nfev} evaluations is this error's .result"
            )
    elif best.nfev > best.n_invalid:
        error.add_note(
            f"fastswarm: the best point so far, after {best.nfev} evaluations, is "
            f"x = {best.params or best.x.tolist()} with fun = {best.fun!r} (rng={best.seed})"
        )
