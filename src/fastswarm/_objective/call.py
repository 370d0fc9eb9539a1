"""The objective as a task for workers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._convert import Floats, batch_values, one_value
from .jit import Jit
from .objective import Objective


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
class CompiledCall:
    """Each process compiles the function for itself."""

    func: Jit
    args: tuple[Any, ...]
    box: _core.Box
    objective: Objective | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return CompiledCall, (self.func, self.args, self.box)

    def __call__(self, points: Floats) -> Floats:
        if self.objective is None:
            self.objective = self.func._bind(self.args, self.box)
        return self.objective.evaluate(points)
