"""Settings for the plots."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ....._support.convert import Floats
from ....._support.types import Numbers, UserValue
from ...._shared import open_evaluation

if TYPE_CHECKING:
    from matplotlib.colors import Colormap


@dataclass
class Designer:
    figsize: Sequence[float] = (10, 8)
    title_fontsize: str | float = "large"
    text_fontsize: str | float = "medium"
    legend: str = "Cost"
    label: Sequence[str] = field(default_factory=lambda: ["x-axis", "y-axis", "z-axis"])
    limits: Sequence[Sequence[float]] = field(default_factory=lambda: [(-1, 1)] * 3)
    colormap: str | Colormap = "viridis"


@dataclass
class Animator:
    interval: int = 80
    repeat_delay: int | None = None
    repeat: bool = True


@dataclass
class Mesher:
    func: Callable[[Floats], UserValue]
    delta: float = 0.001
    limits: Sequence[Sequence[float]] = field(default_factory=lambda: [(-1, 1)] * 2)
    levels: Numbers = field(default_factory=lambda: np.arange(-2, 2, 0.07))
    alpha: float = 0.3

    def compute_history_3d(
        self, pos_history: Iterable[np.ndarray], n_processes: int | None = None
    ) -> Floats:
        """The positions with their costs as a third coordinate, of shape (iters, n, 3)."""
        with open_evaluation(self.func, (), {}, True, n_processes) as evaluate:
            return np.array([np.column_stack((x, evaluate(np.array(x)))) for x in pos_history])

    def _mesh(self, n_processes: int | None) -> tuple[Floats, Floats, Floats]:
        xs, ys = np.meshgrid(*(np.arange(low, high, self.delta) for low, high in self.limits[:2]))
        with open_evaluation(self.func, (), {}, True, n_processes) as evaluate:
            return xs, ys, evaluate(np.column_stack((xs.ravel(), ys.ravel()))).reshape(xs.shape)
