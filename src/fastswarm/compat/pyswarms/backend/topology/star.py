import numpy as np

from ....._support.types import UserValue
from ..swarms import Swarm
from .base import Topology


class Star(Topology):
    """Everyone informs everyone."""

    def __init__(self, static: bool | None = None, **kwargs: object) -> None:
        super().__init__(True)

    def compute_gbest(
        self, swarm: Swarm, *values: UserValue, **options: UserValue
    ) -> tuple[np.ndarray, float]:
        """The best position so far, and its cost."""
        size = len(swarm.pbest_cost)
        if self.neighbor_idx is None:
            self.neighbor_idx = np.broadcast_to(np.arange(size), (size, size))
        costs = np.where(np.isfinite(swarm.pbest_cost), swarm.pbest_cost, np.inf)
        best = costs.argmin()
        if np.size(swarm.best_pos) and swarm.best_cost <= costs[best]:
            return swarm.best_pos, swarm.best_cost
        return swarm.pbest_pos[best].copy(), costs[best]
