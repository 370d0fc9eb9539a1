from collections.abc import Callable
from dataclasses import dataclass

from ....._support.types import UserFunction
from ..._limits import Limits
from ..._optimizer import Optimizer
from ...backend.swarms import Options


@dataclass
class SearchBase:
    optimizer: Callable[..., Optimizer]
    n_particles: int
    dimensions: int
    options: Options
    objective_func: UserFunction
    iters: int
    bounds: Limits | None = None
    velocity_clamp: Limits | None = (0, 1)

    def __post_init__(self) -> None:
        if not (isinstance(self.optimizer, type) and hasattr(self.optimizer, "optimize")):
            raise TypeError(f"optimizer must be a class of optimiser, got {self.optimizer!r}")
        self.dims, self.vclamp = self.dimensions, self.velocity_clamp

    def generate_grid(self) -> list[Options]:
        raise NotImplementedError

    def generate_score(self, options: Options) -> float:
        """The best cost of one run with these options."""
        swarm = self.optimizer(
            self.n_particles, self.dims, options, self.bounds, velocity_clamp=self.vclamp
        )
        return swarm.optimize(self.objective_func, self.iters, verbose=False)[0]

    def search(self, maximum: bool = False) -> tuple[float, Options]:
        """The lowest score, or the highest, and its options."""
        scored = [(self.generate_score(options), options) for options in self.generate_grid()]
        self.best_score, self.best_options = (max if maximum else min)(scored, key=lambda s: s[0])
        return self.best_score, self.best_options
