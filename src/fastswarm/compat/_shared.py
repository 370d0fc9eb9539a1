"""What the adapters have in common."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._objective.kinds import Compilable, Evaluate, with_keywords
from .._objective.objective import Refused
from .._problem.answer import Answer
from .._support.convert import Floats, batch_values, is_serial, one_value
from .._support.types import UserFunction, UserValue, WorkersLike


class HasMap(Protocol):
    """A pool or an Executor."""

    @property
    def map(self) -> Callable[..., Iterable[UserValue]]: ...


def global_seed(state: np.random.RandomState | None = None) -> int:
    """A seed by default from NumPy's global generator, so that np.random.seed repeats a run."""
    return int((state or np.random).randint(2**63 - 1, dtype=np.int64))


@contextlib.contextmanager
def open_evaluation(
    func: UserFunction,
    args: tuple[object, ...],
    keywords: Mapping[str, object],
    vectorized: bool,
    workers: WorkersLike,
) -> Iterator[Evaluate]:
    func = with_keywords(func, keywords)
    if isinstance(func, Compilable) and is_serial(workers):
        yield func._on_batches(lambda own: _Call(own, args, vectorized).values, args, vectorized)
        return
    call = _Call(func, args, vectorized)
    if is_serial(workers):
        yield call.values
        return
    from .._parallel.checked import Checked
    from .._parallel.opening import open_workers
    from .._parallel.shared_out import SharedOut

    with open_workers(workers, call) as opened:
        shared = SharedOut(opened, "whole" if vectorized else "timed")
        objective = shared if workers is map else Checked(shared, lambda x: call(x[None])[0], call)
        yield lambda points: np.array([answer.values[0] for answer in objective.answers(points)])
        if isinstance(objective, Checked) and (doubt := objective.doubt_of_lowest()):
            raise Refused(doubt)


def confirmed(evaluate: Evaluate, x: Floats, value: float) -> tuple[Floats, float]:
    """A jitted function has the last word on the answer."""
    return evaluate.confirmed(x, value) if hasattr(evaluate, "confirmed") else (x, value)


@dataclass(frozen=True)
class _Call:
    """Unlike the core, it passes on the very array that it gets, as the original libraries do."""

    func: UserFunction
    args: tuple[object, ...]
    vectorized: bool

    def __call__(self, points: Floats) -> list[Answer]:
        # Points that have come over a network cannot be written to.
        return [Answer([value]) for value in self.values(np.array(points)).tolist()]

    def values(self, points: Floats) -> Floats:
        """They are copied, because `func` may reuse its array."""
        if self.vectorized:
            return batch_values(self.func(points, *self.args), len(points)).copy()
        values = (self.func(x, *self.args) for x in points)
        return np.array([v if isinstance(v, float) else one_value(v) for v in values])
