from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ...._support.types import UserValue

Options: TypeAlias = dict[str, UserValue]
"""Numbers, arrays of weights, and whatever a part of the user's own needs."""


def _empty() -> np.ndarray:
    return np.empty(0)


@dataclass(eq=False)
class Swarm:
    """The particles and what they know. Any field may be changed at any time."""

    position: np.ndarray
    velocity: np.ndarray
    n_particles: int = 0
    dimensions: int = 0
    options: Options = field(default_factory=dict)
    pbest_pos: np.ndarray = None  # type: ignore[assignment]  # until __post_init__
    best_pos: np.ndarray = field(default_factory=_empty)
    pbest_cost: np.ndarray = field(default_factory=_empty)
    best_cost: float = np.inf
    current_cost: np.ndarray = field(default_factory=_empty)

    def __post_init__(self) -> None:
        self.n_particles, self.dimensions = np.shape(self.position)
        if self.pbest_pos is None:
            self.pbest_pos = np.array(self.position)
