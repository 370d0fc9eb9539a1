"""`minimize` and `maximize`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from ._results.result import Result
from ._run.arguments import Arguments
from ._run.driver import run
from ._support.convert import Seed, names_its_keywords

if TYPE_CHECKING:
    from ._methods.method import PSO
    from ._problem.forms import BoundsLike, ConstraintsLike
    from ._support.types import (
        Count,
        FilePath,
        Flag,
        FuncLike,
        Number,
        Numbers,
        StartLike,
        WorkersLike,
    )


@names_its_keywords
def minimize(
    func: FuncLike,
    bounds: BoundsLike,
    args: object = (),
    *,
    method: str | PSO = "auto",
    swarm_size: Count | None = None,
    maxiter: Count | None = None,
    maxfev: Count | None = None,
    maxtime: Number | None = None,
    target: Number | None = None,
    patience: Count | None = None,
    tol: Number | None = None,
    x0: StartLike | None = None,
    x0_scale: StartLike | None = None,
    init: str = "random",
    integrality: Numbers | None = None,
    constraints: ConstraintsLike = (),
    eq_tol: Number = 1e-6,
    noisy: Flag = False,
    vectorized: bool = False,
    workers: WorkersLike = 1,
    threads: Count | None = None,
    rng: Seed = None,
    seed: Seed = None,
    callback: Callable[[Result], object] | None = None,
    history: str | None = "best",
    progress: bool = False,
    checkpoint: FilePath | None = None,
    checkpoint_interval: Number = 60.0,
) -> Result:
    """Finds the least value of `func` in a box.

    Parameters
    ----------
    func
        func(x, *args) for x of shape (d,), returning one number. NaN and inf never win. Also a
        built-in function, a function from `jit`, a `Simulation`, or a C function pointer.
    bounds
        (low, high) pairs, an array of shape (d, 2), or `scipy.optimize.Bounds`. Equal ends fix a
        variable, and None is an open end, which needs `x0`. A `Log`, `Integer` or `Choice` may
        stand for a pair. With a dict of these by name, `func` and the constraints get a dict.
    args
        Further arguments of `func`, such as the data of a fit.
    method, swarm_size
        A name from `methods()` or a `PSO`, and the number of particles if not the method's own.
    maxiter, maxfev, maxtime
        Budgets in iterations, points and seconds. With none, the method's own rule applies.
    target, patience, tol
        Stop at a value of `target` or below, after `patience` iterations without a better point,
        or when all personal bests are within `tol` in value.
    x0, init
        Points for the first swarm, (d,), (k, d) or dicts, and how to place the others:
        "random", "latinhypercube", "sobol" or "halton".
    x0_scale
        How far from `x0` the answer is thought to lie: one number, or one per variable.
    integrality
        True for each variable that must be whole.
    constraints, eq_tol
        SciPy's constraint objects or dicts, or `Returned`, and how closely an equality must hold.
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
    given = Arguments(
        func, bounds, args, method, swarm_size, maxiter, maxfev, maxtime, target, patience, tol, x0,
        x0_scale, init, integrality, constraints, eq_tol, noisy, vectorized, workers, threads, rng,
        seed, callback, history, progress, checkpoint, checkpoint_interval,
    )  # fmt: skip
    return cast(Result, run(given))


@names_its_keywords
def maximize(
    func: FuncLike,
    bounds: BoundsLike,
    args: object = (),
    *,
    method: str | PSO = "auto",
    swarm_size: Count | None = None,
    maxiter: Count | None = None,
    maxfev: Count | None = None,
    maxtime: Number | None = None,
    target: Number | None = None,
    patience: Count | None = None,
    tol: Number | None = None,
    x0: StartLike | None = None,
    x0_scale: StartLike | None = None,
    init: str = "random",
    integrality: Numbers | None = None,
    constraints: ConstraintsLike = (),
    eq_tol: Number = 1e-6,
    noisy: Flag = False,
    vectorized: bool = False,
    workers: WorkersLike = 1,
    threads: Count | None = None,
    rng: Seed = None,
    seed: Seed = None,
    callback: Callable[[Result], object] | None = None,
    history: str | None = "best",
    progress: bool = False,
    checkpoint: FilePath | None = None,
    checkpoint_interval: Number = 60.0,
) -> Result:
    """Finds the greatest value of `func`, with the arguments of `minimize`.

    `target` and every value in the result keep the sign that `func` gives them.

    Examples
    --------
    >>> result = maximize(lambda p: 3 - (p["a"] - 1) ** 2, {"a": (-5, 5)}, rng=1)
    >>> result.fun, round(result.params["a"], 6)
    (3.0, 1.0)
    """
    given = Arguments(
        func, bounds, args, method, swarm_size, maxiter, maxfev, maxtime, target, patience, tol, x0,
        x0_scale, init, integrality, constraints, eq_tol, noisy, vectorized, workers, threads, rng,
        seed, callback, history, progress, checkpoint, checkpoint_interval, maximize=True,
    )  # fmt: skip
    return cast(Result, run(given))
