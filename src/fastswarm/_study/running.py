"""`study`: making the runs, wherever they can go fastest."""

from __future__ import annotations

import contextlib
import math
import sys
from collections import deque
from collections.abc import Callable

from .. import _core
from .._parallel.opening import open_workers
from .._problem.answer import Answer
from .._run.termination import Terminated, Termination
from .._support.convert import (
    Seed,
    count,
    is_serial,
    names_its_keywords,
    number,
    seed_of,
    seed_or_fresh,
)
from .._support.types import Count, FilePath, Number, WorkersLike
from .confirming import Confirmer
from .design import Problem
from .fronts import front_facts
from .identity import adopt, described
from .labels import MethodsLike, ProblemsLike, labelled_methods, labelled_problems, settings_of
from .outcome import Finished, Outcome, Take
from .plan import Facts, Plan
from .results import Study
from .runner import Job, Runner, StudyWorkers
from .storage import StudyFile

Wanted = dict[int, list[int]]
"""By cell, the runs that are still to be made."""

_SECONDS_PER_TAKE = 0.05


@names_its_keywords
def study(
    methods: MethodsLike,
    problems: ProblemsLike,
    runs: Count = 30,
    *,
    rng: Seed = None,
    seed: Seed = None,
    swarm_size: Count | None = None,
    maxiter: Count | None = None,
    maxfev: Count | None = None,
    maxtime: Number | None = None,
    patience: Count | None = None,
    tol: Number | None = None,
    tolerance: Number = 1e-8,
    stop_at_threshold: bool = False,
    curves: bool = False,
    path: FilePath | None = None,
    threads: Count | None = None,
    workers: WorkersLike = 1,
    progress: bool | None = None,
) -> Study:
    """Runs every method on every problem, `runs` times.

    Parameters
    ----------
    methods
        Names, `PSO` objects and grids, in a list, or in a dict by label.
    problems
        Built-in functions or their names, suites, (func, bounds) pairs and `Problem` objects, in a
        list, or in a dict by label.
    swarm_size, maxiter, maxfev, maxtime, patience, tol
        As for `minimize`, for every run.
    tolerance, stop_at_threshold
        How near its minimum a problem without a threshold counts as solved, and whether a run ends
        when it succeeds.
    curves
        Keeps each run's best value per iteration.
    path
        A file that gets the results as they come. The same call continues it.
    threads, workers
        Runs on native objectives go to `threads` cores, by default all. With `workers`, as for
        `minimize`, whole runs go there.
    progress
        Shows a progress bar; by default, on a terminal.

    Examples
    --------
    >>> result = study(["ldiw", "de"], ["booth", "easom"], runs=5, rng=1, maxiter=300)
    >>> result.table("success_rate").columns
    ('problem', 'ldiw', 'de')
    """
    given = {"swarm_size": swarm_size, "maxiter": maxiter, "maxfev": maxfev, "maxtime": maxtime}
    given |= {"patience": patience, "tol": tol}
    limits = {name: number(name, value) for name, value in given.items() if value is not None}
    if not number("tolerance", tolerance) >= 0:
        raise ValueError(f"tolerance must be 0 or more, got {tolerance!r}")
    methods, problems = labelled_methods(methods), labelled_problems(problems)
    if not methods or not problems:
        raise ValueError("a study needs at least one method and one problem")
    given_seed = seed_of(rng, seed)
    plan = Plan(
        seed=seed_or_fresh(given_seed),
        runs=count("runs", runs),
        methods={label: settings_of(method) for label, method in methods.items()},
        problems={label: _facts(problem, tolerance) for label, problem in problems.items()},
        settings=limits | {"stop_at_threshold": bool(stop_at_threshold), "curves": bool(curves)},
    )
    cores = _core.usable_threads() if threads is None else count("threads", threads)
    runner = Runner(plan, methods, problems, limits)
    runner.check()

    with contextlib.ExitStack() as stack:
        stack.callback(runner.close)
        termination, file = Termination(), None
        confirmer = Confirmer(runner, not is_serial(workers), stack)
        if path is not None or not is_serial(workers):
            stack.enter_context(termination)
        if path is not None:
            with termination.interruptible():
                file = StudyFile(
                    path,
                    lambda: described(runner, confirmer),
                    lambda plan, runs: adopt(runner, confirmer, plan, runs, given_seed is None),
                )
            stack.callback(file.close)
            runner.plan = plan = file.plan
        result = Study(plan, file.finished if file else ())
        wanted = {
            cell: missing
            for cell in range(len(plan.cells))
            if (missing := [run for run in range(plan.runs) if _is_due(result, cell, run)])
        }
        advance = _progress(stack, progress, len(plan.cells) * plan.runs, wanted)

        def store(finished: list[Finished]) -> None:
            if file and finished:
                file.add(finished)
            result._add(finished)

        def take(finished: list[Finished]) -> None:
            store(finished)
            confirmer.note(finished, pool)
            advance(len(finished))
            termination.check()

        try:
            pool = (
                None if is_serial(workers) else stack.enter_context(open_workers(workers, runner))
            )
            with termination.interruptible():
                if pool is None:
                    wanted = _run_native(runner, wanted, cores, take)
                jobs = deque((cell, run) for cell, runs in wanted.items() for run in runs)
                while jobs:
                    if pool is None:
                        take([runner.run(*jobs.popleft())])
                    else:
                        _run_on_workers(jobs, pool, confirmer, take)
                    confirmer.test(store)
        except KeyboardInterrupt as interrupt:
            interrupt.result = result  # type: ignore[attr-defined]
            raise
        confirmer.conclude(store)
    return result


def _is_due(result: Study, cell: int, run: int) -> bool:
    """A run that has failed is made again, as its cause may have been mended."""
    outcome = result._cells[cell].get(run)
    return outcome is None or bool(outcome.failure)


def _facts(problem: Problem, tolerance: Number) -> Facts:
    minimum, threshold = (
        v if v is None else float(v) for v in (problem.minimum, problem.threshold)
    )
    if threshold is None and minimum is not None:
        threshold = minimum + float(tolerance)
    facts = Facts(minimum=minimum, threshold=threshold)
    return facts if problem.objectives is None else facts | front_facts(problem)


def _progress(
    stack: contextlib.ExitStack, shown: bool | None, total: int, wanted: Wanted
) -> Callable[[int], object]:
    if not (shown or (shown is None and sys.stderr is not None and sys.stderr.isatty())):
        return lambda _: None
    from tqdm.auto import tqdm

    done = total - sum(map(len, wanted.values()))
    update: Callable[[int], object]
    update = stack.enter_context(tqdm(total=total, initial=done, unit="run", leave=False)).update
    return update


def _run_native(runner: Runner, wanted: Wanted, cores: int, take: Take) -> Wanted:
    """Returns the others."""
    native = {cell: runs for cell, runs in wanted.items() if runner.is_native(cell)}
    if native:
        _run_in_pool(runner, native, cores, take)
    return {cell: runs for cell, runs in wanted.items() if cell not in native}


def _run_in_pool(runner: Runner, wanted: Wanted, cores: int, take: Take) -> None:
    cells = list(wanted)
    pool = _core.RunPool([runner.native_cell(*item) for item in wanted.items()], cores)

    def collect(seconds: float) -> int:
        finished = []
        for place, index, fields in pool.take(seconds):
            job, outcome = (cells[place], wanted[cells[place]][index]), Outcome._make(fields)
            # Only a call from Python can say what compiled code raised.
            confirmed = None if outcome.failure else runner.confirmed(job[0], outcome)
            finished.append(runner.run(*job) if confirmed is None else (*job, confirmed))
        take(finished)
        return len(finished)

    left = sum(map(len, wanted.values()))
    try:
        while left:
            left -= collect(_SECONDS_PER_TAKE)
    except (KeyboardInterrupt, Terminated):
        pool.cancel()
        collect(0)
        raise
    finally:
        pool.cancel()


def _run_on_workers(
    jobs: deque[tuple[int, int]], workers: StudyWorkers, confirmer: Confirmer, take: Take
) -> None:
    """Until none is left, or a test is due."""

    def supply() -> tuple[None, Job] | None:
        return (None, jobs.popleft()) if jobs and not confirmer.is_due else None

    spare = math.inf if workers.executor is None else workers.width()
    with contextlib.closing(workers.as_they_end(supply, spare)) as ending:
        for _, finished in ending:
            assert not isinstance(finished, Answer)
            take([finished])
