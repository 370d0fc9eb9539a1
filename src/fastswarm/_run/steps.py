"""Ways to get an engine's points evaluated. Each is a `Step`."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from .. import _core
from .._objective.call import Call
from .._objective.jit import Jit
from .._objective.kinds import objective_of
from .._objective.pointer import is_pointer
from .._parallel.sharing import Sharing, is_serial
from ..functions import Function

if TYPE_CHECKING:
    from concurrent.futures import Future

    from .._parallel.workers import Workers

Step = Callable[[int], None]
"""Moves the run on by at most that many iterations, and returns soon."""

_SECONDS_PER_STEP = 0.05


@contextlib.contextmanager
def open_step(
    engine: _core.Engine, func: Any, args: tuple[Any, ...], vectorized: bool, workers: Any
) -> Iterator[Step]:
    # No worker can beat the core on its own functions.
    if is_serial(workers) or isinstance(func, Function):
        objective = objective_of(func, args, vectorized, engine.dimension)

        def step(iterations: int) -> None:
            try:
                engine.advance(objective.evaluator, iterations, _SECONDS_PER_STEP)
            except _core.CompiledFailure as failure:
                raise objective.explain(failure) from None

        yield step
        return
    if is_pointer(func):
        raise ValueError("workers must be 1 for a function pointer, which uses threads instead")
    if not callable(func):
        raise TypeError(f"func must be callable, got {func!r}")
    from .._parallel.opening import open_workers

    call = Call(func, args, vectorized and not isinstance(func, Jit))
    with open_workers(workers, call) as opened:
        step_on_workers = _OnWorkers(engine, opened, call)
        try:
            yield step_on_workers
        finally:
            step_on_workers.cancel()


class _OnWorkers:
    def __init__(self, engine: _core.Engine, workers: Workers, call: Call) -> None:
        self._engine = engine
        self._workers = workers
        self._sharing = Sharing(workers, call.vectorized)
        self._lent: dict[Future[Any], int] = {}

    def __call__(self, _iterations: int) -> None:
        if self._engine.lends and self._workers.executor is not None:
            self._settle_one()
        else:
            self._evaluate_batch()

    def _evaluate_batch(self) -> None:
        points = self._engine.ask()
        values: list[float] = []
        try:
            self._sharing.evaluate(points, values.extend)
        except BaseException:
            self._engine.tell(values, True)  # what came before the failure is kept
            raise
        self._engine.tell(values, False)

    def _settle_one(self) -> None:
        from concurrent.futures import FIRST_COMPLETED, wait

        # One more than there are workers, so that none waits for this process.
        while len(self._lent) <= self._workers.width and (loan := self._engine.lend()):
            self._lent[self._workers.submit(loan[1][None])] = loan[0]
        future = wait(self._lent, return_when=FIRST_COMPLETED).done.pop()
        self._engine.settle(self._lent.pop(future), future.result()[0])

    def cancel(self) -> None:
        for future in self._lent:
            future.cancel()
