"""`study`: making the runs, wherever they can go fastest."""

from __future__ import annotations

import contextlib
import itertools
import math
import sys
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from typing import Any

from .. import _core
from .._convert import Seed, count, names_its_keywords, number, seed_of, seed_or_fresh
from .._method import PSO
from .._objective.kinds import as_args, objective_of
from .._objective.objective import Objective
from .._parallel.opening import open_workers
from .._parallel.sharing import is_serial
from .._problem.constraints import as_list
from .._run.arguments import native_box, native_options
from .._run.fingerprint import fingerprint
from .design import Problem, labelled_methods, labelled_problems, settings_of
from .outcome import Finished, Outcome, failed
from .plan import Plan
from .results import Study
from .storage import Path, StudyFile

Take = Callable[[list[Finished]], None]
Wanted = dict[int, list[int]]
"""By cell, the runs that are still to be made."""

_SECONDS_PER_TAKE = 0.05


@names_its_keywords
def study(
    methods: Any,
    problems: Any,
    runs: int = 30,
    *,
    rng: Seed = None,
    seed: Seed = None,
    swarm_size: int | None = None,
    maxiter: int | None = None,
    maxfev: int | None = None,
    maxtime: float | None = None,
    patience: int | None = None,
    tol: float | None = None,
    tolerance: float = 1e-8,
    stop_at_threshold: bool = False,
    curves: bool = False,
    path: Path | None = None,
    threads: int | None = None,
    workers: Any = 1,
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
    limits = {"swarm_size": swarm_size, "maxiter": maxiter, "maxfev": maxfev, "maxtime": maxtime}
    limits |= {"patience": patience, "tol": tol}
    limits = {name: number(name, value) for name, value in limits.items() if value is not None}
    if not number("tolerance", tolerance) >= 0:
        raise ValueError(f"tolerance must be 0 or more, got {tolerance!r}")
    methods, problems = labelled_methods(methods), labelled_problems(problems)
    if not methods or not problems:
        raise ValueError("a study needs at least one method and one problem")
    given_seed = seed_of(rng, seed)
    plan = Plan(
        seed=seed_or_fresh(given_seed),
        runs=count("runs", runs),
        methods={label: _identity(method) for label, method in methods.items()},
        problems={label: _facts(problem, tolerance) for label, problem in problems.items()},
        settings=limits | {"stop_at_threshold": bool(stop_at_threshold), "curves": bool(curves)},
    )
    cores = _core.usable_cores() if threads is None else count("threads", threads)
    runner = _Runner(plan, methods, problems, limits)
    runner.check()

    with contextlib.ExitStack() as stack:
        file = None
        if path is not None:
            file = stack.enter_context(
                contextlib.closing(StudyFile(path, plan, given_seed is None))
            )
            runner.plan = plan = file.plan
        result = Study(plan, file.finished if file else ())
        wanted = {
            cell: missing
            for cell in range(len(plan.cells))
            if (missing := [run for run in range(plan.runs) if run not in result._cells[cell]])
        }
        advance = _progress(stack, progress, len(plan.cells) * plan.runs, wanted)

        def take(finished: list[Finished]) -> None:
            if file and finished:
                file.add(finished)
            result._add(finished)
            advance(len(finished))

        try:
            if is_serial(workers):
                _run_here(runner, wanted, cores, take)
            else:
                _run_on_workers(runner, wanted, workers, take)
        except KeyboardInterrupt as interrupt:
            interrupt.result = result  # type: ignore[attr-defined]
            raise
    return result


def _own_functions(method: PSO) -> list[Any]:
    return [value for value in method.__getstate__().values() if callable(value)]


def _identity(method: PSO) -> dict[str, Any]:
    code = _own_functions(method)
    return settings_of(method) | ({"digest": fingerprint(code)} if code else {})


def _facts(problem: Problem, tolerance: float) -> dict[str, Any]:
    threshold = problem.threshold
    if threshold is None and problem.minimum is not None:
        threshold = problem.minimum + float(tolerance)
    constraints = [c if isinstance(c, dict) else vars(c) for c in as_list(problem.constraints)]
    parts = (problem.func, problem.bounds, problem.args, problem.integrality, constraints)
    return {"minimum": problem.minimum, "threshold": threshold, "digest": fingerprint(parts)}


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


@dataclass
class _Runner:
    """Makes any run of a study, here or on a worker."""

    plan: Plan
    methods: dict[str, PSO]
    problems: dict[str, Problem]
    limits: dict[str, Any]
    _objectives: dict[str, Objective] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._cells = self.plan.cells

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_objectives": {}}

    def _objective(self, label: str) -> Objective:
        objective = self._objectives.get(label)
        if objective is None:
            p = self.problems[label]
            objective = objective_of(p.func, as_args(p.args), p.vectorized, len(p.bounds))
            self._objectives[label] = objective
        return objective

    def _options(self, problem: str, method: str) -> tuple[_core.Box, _core.Options]:
        p, stops = self.problems[problem], self.plan.settings["stop_at_threshold"]
        target = self.plan.problems[problem]["threshold"] if stops else None
        given = vars(p) | self.limits | {"method": self.methods[method], "rng": 0, "target": target}
        space = native_box(p.bounds, p.integrality)
        return space, native_options(space, given)

    def check(self) -> None:
        """Bad settings are an error now, not a failed run later."""
        for problem, method in self._cells:
            try:
                self._objective(problem)
                _core.Engine(*self._options(problem, method))
            except Exception as error:
                error.add_note(f"It concerns the method {method!r} on the problem {problem!r}.")
                raise

    def is_native(self, cell: int) -> bool:
        problem, method = self._cells[cell]
        calls_python = self.problems[problem].constraints or _own_functions(self.methods[method])
        return self._objective(problem).native and not calls_python

    def native_cell(self, cell: int, runs: list[int]) -> _core.Cell:
        problem, method = self._cells[cell]
        threshold = self.plan.problems[problem]["threshold"]
        return _core.Cell(
            self._objective(problem).evaluator,
            *self._options(problem, method),
            self.plan.seeds(problem, method, runs),
            -math.inf if threshold is None else threshold,
            self.plan.settings["curves"],
        )

    def __call__(self, job: tuple[int, int]) -> Finished:
        cell, run = job
        try:
            return cell, run, Outcome._make(self.native_cell(cell, [run]).run(0)[2])
        except _core.CompiledFailure as failure:
            return cell, run, failed(self._objective(self._cells[cell][0]).explain(failure))
        except Exception as error:
            return cell, run, failed(error)


def _jobs(wanted: Wanted) -> list[tuple[int, int]]:
    return [(cell, run) for cell, runs in wanted.items() for run in runs]


def _run_here(runner: _Runner, wanted: Wanted, cores: int, take: Take) -> None:
    native = {cell: runs for cell, runs in wanted.items() if runner.is_native(cell)}
    if native:
        _run_in_pool(runner, native, cores, take)
    for job in _jobs({cell: runs for cell, runs in wanted.items() if cell not in native}):
        take([runner(job)])


def _run_in_pool(runner: _Runner, wanted: Wanted, cores: int, take: Take) -> None:
    cells = list(wanted)
    pool = _core.RunPool([runner.native_cell(*item) for item in wanted.items()], cores)

    def collect(seconds: float) -> int:
        finished = []
        for place, index, fields in pool.take(seconds):
            job, outcome = (cells[place], wanted[cells[place]][index]), Outcome._make(fields)
            # Only a call from Python can say what compiled code raised.
            finished.append(runner(job) if outcome.failure else (*job, outcome))
        take(finished)
        return len(finished)

    left = sum(map(len, wanted.values()))
    try:
        while left:
            left -= collect(_SECONDS_PER_TAKE)
    except KeyboardInterrupt:
        pool.cancel()
        collect(0)
        raise
    finally:
        pool.cancel()


def _run_on_workers(runner: _Runner, wanted: Wanted, given: Any, take: Take) -> None:
    jobs = iter(_jobs(wanted))
    with open_workers(given, runner) as workers:
        if workers.executor is None:
            workers.collect(jobs, lambda finished: take([finished]))
            return
        under_way: set[Future[Finished]] = set()
        try:
            while True:
                room = 2 * workers.width - len(under_way)
                under_way.update(map(workers.submit, itertools.islice(jobs, room)))
                if not under_way:
                    return
                done, under_way = wait(under_way, return_when=FIRST_COMPLETED)
                for future in done:
                    take([future.result()])
        finally:
            for future in under_way:
                future.cancel()
