"""`minimize`: an engine, a way to evaluate its points, and whoever is watching."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from . import _core
from ._convert import LARGEST_COUNT, Seed, names_its_keywords
from ._objective.kinds import as_args
from ._objective.objective import Objective
from ._parallel.sharing import is_serial
from ._result import STATUSES, Result, Status, result_of
from ._run.arguments import Setting
from ._run.steps import Steps, Task, open_steps, steps_here
from ._run.watchers import Callback, progress_bar

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._method import PSO
    from ._run.checkpoint import Checkpoint

Watcher = Callable[[], None]


@names_its_keywords
def minimize(
    func: Any,
    bounds: Any,
    args: Any = (),
    *,
    method: str | PSO = "auto",
    swarm_size: int | None = None,
    maxiter: int | None = None,
    maxfev: int | None = None,
    maxtime: float | None = None,
    target: float | None = None,
    patience: int | None = None,
    tol: float | None = None,
    x0: ArrayLike | None = None,
    x0_scale: ArrayLike | None = None,
    init: str = "random",
    integrality: ArrayLike | None = None,
    constraints: Any = (),
    eq_tol: float = 1e-6,
    noisy: bool = False,
    vectorized: bool = False,
    workers: Any = 1,
    threads: int | None = None,
    rng: Seed = None,
    seed: Seed = None,
    callback: Callable[[Result], object] | None = None,
    history: str | None = "best",
    progress: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = 60.0,
) -> Result:
    """Finds the least value of `func` in a box.

    Parameters
    ----------
    func
        func(x, *args) for x of shape (d,), returning one number. NaN and inf never win. Also a
        built-in function, a function from `jit`, or a C function pointer.
    bounds
        (low, high) pairs, an array of shape (d, 2), or `scipy.optimize.Bounds`. Equal ends fix a
        variable.
    method, swarm_size
        A name from `methods()` or a `PSO`, and the number of particles if not the method's own.
    maxiter, maxfev, maxtime
        Budgets in iterations, points and seconds. With none, the method's own rule applies.
    target, patience, tol
        Stop at a value of `target` or below, after `patience` iterations without a better point,
        or when all personal bests are within `tol` in value.
    x0, init
        Points for the first swarm, (d,) or (k, d), and how to place the others: "random",
        "latinhypercube", "sobol" or "halton".
    x0_scale
        How far from `x0` the answer is thought to lie: one number, or one per variable.
    integrality
        True for each variable that must be whole.
    constraints, eq_tol
        SciPy's constraint objects or dicts, and how closely an equality must hold.
    noisy
        Says that `func` is random. `fun` is then a mean, and `fun_error` its standard error.
    vectorized
        If true, `func` gets (n, d), one point a row, and returns (n,).
    workers
        Where to evaluate a Python objective: a number of processes (-1 for all cores), an
        Executor, a Dask client or a map function.
    threads
        OpenMP threads for the moves and for native objectives. None picks by the size of the job.
    rng, seed
        An int or a NumPy Generator, under either name.
    callback
        Gets the result so far after each iteration. True or StopIteration stops the run.
    history
        None, "best" for the best value per iteration, or "swarm" for the positions too.
    progress
        Shows a progress bar.
    checkpoint, checkpoint_interval
        A file that is saved every so many seconds and on every way out. The same call resumes it.

    Examples
    --------
    >>> import numpy as np
    >>> result = minimize(lambda x, a: np.sum((x - a) ** 2), [(-5, 5)] * 3, args=(2,), rng=1)
    >>> result.x.round(6), result.success
    (array([2., 2., 2.]), True)
    """
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable or None, got {callback!r}")
    args = as_args(args)
    setting = Setting(bounds, locals())
    task, file = (func, args, vectorized), None
    if checkpoint is not None:
        from ._run.checkpoint import Checkpoint

        file = Checkpoint(checkpoint, checkpoint_interval, setting)
    engine = setting.new_engine() if file is None else file.engine
    try:
        if file is None and callback is None and not progress and is_serial(workers):
            objective = _drive(engine, steps_here(engine, setting.box, task), (), LARGEST_COUNT)
        else:
            with contextlib.ExitStack() as stack:
                steps, watchers = _open(engine, setting, task, workers, file, stack)
                if progress:
                    watchers.append(progress_bar(engine, stack))
                if callback is not None:
                    watchers.append(Callback(engine, callback))
                each_iteration = callback is not None or (file and checkpoint_interval == 0)
                objective = _drive(engine, steps, watchers, 1 if each_iteration else LARGEST_COUNT)
    except _core.CheckpointError:
        raise  # the file's best point is not one of this problem
    except BaseException as error:
        _attach_best(error, engine)
        raise
    return _confirmed(result_of(engine), objective, setting)


def _drive(
    engine: _core.Engine, steps: Steps, watchers: Iterable[Watcher], iterations: int
) -> Objective:
    while not engine.done:
        steps.step(iterations)
        for watcher in watchers:
            watcher()
    return steps.objective


def _open(
    engine: _core.Engine,
    setting: Setting,
    task: Task,
    workers: Any,
    file: Checkpoint | None,
    stack: contextlib.ExitStack,
) -> tuple[Steps, list[Watcher]]:
    """Starts what must be ended on every way out: the workers and the checkpoint."""
    if file is None and is_serial(workers):
        return steps_here(engine, setting.box, task), []
    from ._run.termination import Termination

    termination = stack.enter_context(Termination())
    steps, watchers = open_steps(engine, setting.box, task, workers, stack), [termination.check]
    if file is not None:
        with termination.interruptible():
            file.start(steps.evaluate, task)
        stack.callback(file.finish)
        watchers.append(file.save_if_due)
    stack.enter_context(termination.interruptible())
    return steps, watchers


def _confirmed(result: Result, objective: Objective, setting: Setting) -> Result:
    """Compares whatever was compiled with its original, at the answer."""
    doubt = objective.doubt(result.x, result.fun) if objective.doubt else ""
    for condition in setting.conditions:
        doubt = doubt or condition.doubt(result.x)
    if not doubt:
        return result
    warnings.warn(doubt, RuntimeWarning, stacklevel=4)
    return dataclasses.replace(result, success=False, message=f"{doubt} {result.message}")


def _attach_best(error: BaseException, engine: _core.Engine) -> None:
    engine.stop(STATUSES.index(Status.INTERRUPTED))
    best = result_of(engine, with_history=isinstance(error, KeyboardInterrupt))
    if isinstance(error, KeyboardInterrupt):
        error.result = best  # type: ignore[attr-defined]
    if best.nfev > 0:
        error.add_note(
            f"fastswarm: the best point so far, after {best.nfev} evaluations, is "
            f"x = {best.x.tolist()} with fun = {best.fun!r} (rng={best.seed})"
        )
