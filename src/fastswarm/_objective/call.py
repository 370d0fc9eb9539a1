"""The objective as a task for workers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._convert import Floats, batch_values, one_value
from .jit import Jit
from .kinds import objective_of
from .objective import Objective
from .task import Answer, Task


@dataclass(frozen=True)
class Call:
    """From a block of points to their values, which are copied: `func` may reuse its array."""

    func: Callable[..., Any]
    args: tuple[Any, ...]
    vectorized: bool

    def __call__(self, points: Floats) -> Floats:
        if not points.flags.writeable:  # as when it has come over a network
            points = points.copy()
        if self.vectorized:
            return batch_values(self.func(points, *self.args), len(points)).copy()
        values = (self.func(x, *self.args) for x in points)
        return np.array([v if isinstance(v, float) else one_value(v) for v in values])


@dataclass
class BoundCall:
    """Any other task, as values or as a list of answers. Each process binds it for itself."""

    task: Task
    domain: _core.Domain
    objective: Objective | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return BoundCall, (self.task, self.domain)

    def __call__(self, points: Floats) -> Floats | list[Answer]:
        if isinstance(self.task.func, Jit):
            objective = self.objective = self.objective or objective_of(self.task, self.domain)
        else:  # the binding of a Python function cannot be shared between threads
            objective = objective_of(self.task, self.domain)
        return objective.answers(points) if self.task.gives_answers else objective.evaluate(points)
