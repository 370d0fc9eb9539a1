"""Settings for the plots."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....._support.convert import Floats
from ...._shared import open_evaluation


@dataclass
class Designer:
    figsize: Any = (10, 8)
    title_fontsize: Any = "large"
    text_fontsize: Any = "medium"
    legend: str = "Cost"
    label: Any = field(default_factory=lambda: ["x-axis", "y-axis", "z-axis"])
    limits: Any = field(default_factory=lambda: [(-1, 1)] * 3)
    colormap: Any = "viridis"


@dataclass
class Animator:
    interval: int = 80
    repeat_delay: int | None = None
    repeat: bool = True


@dataclass
class Mesher:
    func: Callable[[Floats], Any]
    delta: float = 0.001
    limits: Any = field(default_factory=lambda: [(-1, 1)] * 2)
    levels: Any = field(default_factory=lambda: np.arange(-2, 2, 0.07))
    alpha: float = 0.3

    def compute_history_3d(self, pos_history: Any, n_processes: int | None = None) -> Floats:
        """The positions with their costs as a third coordinate, of shape (iters, n, 3)."""
        with open_evaluation(self.func, (), {}, True, n_processes) as evaluate:
            return np.array([np.column_stack((x, evaluate(np.array(x)))) for x in pos_history])

    def _mesh(self, n_processes: int | None) -> tuple[Floats, Floats, Floats]:
        xs, ys = np.meshgrid(*(np.arange(low, high, self.delta) for low, high in self.limits[:2]))
        with open_evaluation(self.func, (), {}, True, n_processes) as evaluate:
            return xs, ys, evaluate(np.column_stack((xs.ravel(), ys.ravel()))).reshape(xs.shape)
