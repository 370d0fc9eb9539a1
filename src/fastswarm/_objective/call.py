"""The objective as a task for workers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._convert import Floats, batch_values, one_value


@dataclass(frozen=True)
class Call:
    """The objective as a worker runs it: from a block of points to their values."""

    func: Callable[..., Any]
    args: tuple[Any, ...]
    vectorized: bool

    def __call__(self, points: Floats) -> Floats:
        if not points.flags.writeable:  # as when it has come over a network
            points = points.copy()
        if self.vectorized:
            return batch_values(self.func(points, *self.args), len(points))
        values = [self.func(x, *self.args) for x in points]
        return np.array([v if isinstance(v, float) else one_value(v) for v in values])
