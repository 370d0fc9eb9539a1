"""Ways to get an engine's points evaluated."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from .. import _core
from .._convert import Floats
from .._objective.call import BoundCall, Call
from .._objective.jit import Jit
from .._objective.kinds import objective_of
from .._objective.objective import Objective
from .._objective.pointer import is_pointer
from .._objective.task import Task, values_of
from .._parallel.sharing import Sharing, is_serial
from .._problem.space import taking_arrays
from ..functions import FrontFunction, Function

if TYPE_CHECKING:
    from concurrent.futures import Future

    from .._parallel.workers import Workers

SECONDS_PER_STEP = 0.05


class Steps(Protocol):
    objective: Objective

    def evaluate(self, points: Floats) -> Floats:
        """The objective's values, outside the run."""

    def step(self, iterations: int) -> None:
        """Moves the run on by at most that many iterations, and returns soon."""


def steps_here(engine: _core.Engine, domain: _core.Domain, task: Task) -> Here:
    return Here(engine, objective_of(task, domain, engine.lone_points))


def open_steps(
    engine: _core.Engine,
    domain: _core.Domain,
    task: Task,
    workers: Any,
    cleanup: contextlib.ExitStack,
) -> Steps:
    func, args, vectorized = task[:3]
    # No worker can beat the core on its own functions.
    if is_serial(workers) or isinstance(func, Function | FrontFunction):
        return steps_here(engine, domain, task)
    if is_pointer(func):
        raise ValueError("workers must be 1 for a function pointer, which uses threads instead")
    from .._parallel.opening import open_workers

    objective = objective_of(task, domain)
    call: Any = BoundCall(task, domain, objective)
    if not isinstance(func, Jit) and not task.gives_answers:
        call = Call(taking_arrays(func, domain, vectorized), args, vectorized)
    opened = cleanup.enter_context(open_workers(workers, call))
    steps = OnWorkers(engine, objective, opened, vectorized and not isinstance(func, Jit))
    cleanup.callback(steps.cancel)
    return steps


class Here:
    def __init__(self, engine: _core.Engine, objective: Objective) -> None:
        self._engine = engine
        self.objective = objective

    def evaluate(self, points: Floats) -> Floats:
        return self.objective.evaluate(points)

    def step(self, iterations: int) -> None:
        try:
            self._engine.advance(self.objective.evaluator, iterations, SECONDS_PER_STEP)
        except _core.CompiledFailure as failure:
            raise self.objective.explain(failure) from None


class OnWorkers:
    def __init__(
        self, engine: _core.Engine, objective: Objective, workers: Workers, vectorized: bool
    ) -> None:
        self._engine = engine
        self.objective = objective
        self._workers = workers
        self._sharing = Sharing(workers, vectorized)
        self._gives_answers = objective.evaluator.gives_answers
        self._lent: dict[Future[Any], int] = {}

    def evaluate(self, points: Floats) -> Floats:
        results: list[Any] = []
        self._sharing.evaluate(points, results.extend)
        return values_of(results) if self._gives_answers else np.array(results)

    def step(self, iterations: int) -> None:
        if self._engine.lends and self._workers.executor is not None:
            self._settle_one()
        else:
            self._evaluate_batch()

    def _evaluate_batch(self) -> None:
        points = self._engine.ask()
        values: list[Any] = []
        tell = self._engine.tell_answers if self._gives_answers else self._engine.tell
        try:
            self._sharing.evaluate(points, values.extend)
        except BaseException:
            tell(values, True)  # what came before the failure is kept
            raise
        tell(values, False)

    def _settle_one(self) -> None:
        from concurrent.futures import FIRST_COMPLETED, wait

        # One more than there are workers, so that none waits for this process.
        width = self._workers.width()
        while len(self._lent) <= width and (loan := self._engine.lend()):
            self._lent[self._workers.submit(loan[1][None])] = loan[0]
        # The time-out gives a cluster that has grown more to do.
        if done := wait(self._lent, timeout=1, return_when=FIRST_COMPLETED).done:
            future = done.pop()
            result = future.result()[0]
            answer: Any = result if self._gives_answers else ([result], [])
            self._engine.settle(self._lent.pop(future), answer)

    def cancel(self) -> None:
        for future in self._lent:
            future.cancel()
