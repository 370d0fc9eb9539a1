"""Getting an engine's points evaluated by a Simulation."""

from __future__ import annotations

import contextlib
import dataclasses
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from .. import _core
from .._convert import Floats
from .._objective.objective import Objective
from .._objective.task import Answer, Task, values_of
from .._parallel.opening import is_count, open_workers, width_of
from .._parallel.sharing import is_serial
from .._parallel.workers import Workers
from .._problem.space import Space
from .._result import Result
from .._simulation.attempt import Attempt
from .._simulation.journal import Journal, guard_of, key_of
from .arguments import Setting
from .steps import SECONDS_PER_STEP


def lone_objective(task: Task, domain: _core.Domain) -> Objective:
    """For a study, which keeps results of its own."""
    if task.func.log is not None:
        raise ValueError("a study cannot write a Simulation's log: give the study a path instead")
    evaluator = _core.python_answers(
        guard_of(task, domain, False), (), False, lambda attempt: attempt
    )
    return Objective(evaluator, native=False)


class Simulated:
    def __init__(
        self,
        engine: _core.Engine,
        journal: Journal,
        task: Task,
        setting: Setting,
        workers: Any,
        cleanup: contextlib.ExitStack,
    ) -> None:
        self._engine, self._journal = engine, journal
        self._workers: Workers | None = None
        self._under_way: dict[Future[Attempt], tuple[Floats, list[int]]] = {}
        self._noisy = setting.options.noisy
        starts_processes = is_count(workers) and not is_serial(workers)
        self._guard = guard = guard_of(task, setting.domain, self._noisy, isolate=starts_processes)
        if starts_processes:  # each thread waits for a child process of its own
            width = width_of(workers)
            pool = cleanup.enter_context(ThreadPoolExecutor(width))
            self._workers = Workers(guard, lambda: width, executor=pool)
        elif not is_serial(workers):
            self._workers = cleanup.enter_context(open_workers(workers, guard))
        cleanup.callback(guard.close)
        cleanup.callback(self._cancel)
        evaluator = _core.python_answers(self._answer, (), False, lambda answer: answer)
        self.objective = Objective(evaluator, native=False)
        journal.start(engine.seed, self._attempt)

    def evaluate(self, points: Floats) -> Floats:
        """Outside the run, and unrecorded."""
        return values_of([self._journal.look_up(x) or self._attempt(x)[:2] for x in points])

    def step(self, iterations: int) -> None:
        if self._workers is None:
            self._engine.advance(self.objective.evaluator, iterations, SECONDS_PER_STEP)
        elif self._engine.lends and self._workers.executor is not None:
            self._settle_some(self._workers)
        else:
            self._evaluate_batch(self._workers)

    def _attempt(self, x: Floats) -> Attempt:
        if self._workers is None:
            return self._guard(x)
        attempts: list[Attempt] = []
        self._workers.collect([x], attempts.append)
        return attempts[0]

    def _answer(self, x: Floats) -> Answer:
        return self._journal.replay(x) or self._journal.record(x, self._guard(x))

    def _evaluate_batch(self, workers: Workers) -> None:
        points = self._engine.ask()
        answers = [self._journal.replay(x) for x in points]
        wanted = [k for k, answer in enumerate(answers) if answer is None]
        try:
            for k, attempt in workers.as_they_end(points[wanted]):
                answers[wanted[k]] = self._journal.record(points[wanted[k]], attempt)
        finally:
            ready = answers.index(None) if None in answers else len(answers)
            self._engine.tell_answers(answers[:ready], True)

    def _settle_some(self, workers: Workers) -> None:
        while len(self._under_way) <= workers.width() and (loan := self._engine.lend()):
            slot, x = loan
            if (answer := self._journal.replay(x)) is not None:
                return self._engine.settle(slot, answer)
            twins = (slots for y, slots in self._under_way.values() if key_of(y) == key_of(x))
            if (slots := next(twins, None)) is not None:
                slots.append(slot)
            else:
                self._under_way[workers.submit(x)] = x, [slot]
        for future in wait(self._under_way, timeout=1, return_when=FIRST_COMPLETED).done:
            x, slots = self._under_way.pop(future)
            answer = self._journal.record(x, future.result())
            for slot in slots:
                if not self._engine.done:
                    self._engine.settle(slot, answer)
        return None

    def _cancel(self) -> None:
        for future in self._under_way:
            future.cancel()


def with_logged_best(
    result: Result, journal: Journal, engine: _core.Engine, setting: Setting
) -> Result:
    """Another budget or seed takes another path, and must not lose what the log has found."""
    sign = -1 if setting.options.maximize else 1
    bar = sign * result.fun if np.isfinite(result.fun) and result.maxcv == 0 else np.inf
    better = [row for row in journal.left_over() if -np.inf < sign * row.values[0] < bar]
    for row in sorted(better, key=lambda row: sign * row.values[0]):
        x, fun = np.frombuffer(row.point, "<f8").copy(), row.values[0]
        if engine.violation(x, row.outputs) > 0:
            continue
        history = None if result.history is None else np.append(result.history[:-1], fun)
        others = [o for o in result.optima[1:] if not np.allclose(o[0], x, 1e-3, 0)]
        at_end = (x == setting.domain.lower) != (x == setting.domain.upper)
        return dataclasses.replace(
            result,
            x=x,
            fun=fun,
            maxcv=0.0,
            params=setting.domain.params(x) if isinstance(setting.domain, Space) else None,
            optima=[(x, fun), *others],
            on_bounds=tuple(j for j in result.on_bounds if at_end[j]),
            history=history,
            message=f"{result.message} The best point is from an earlier run in the log.",
        )
    return result
