from collections.abc import Callable

import numpy as np

from ....._support.types import UserFunction
from ..._limits import Limits
from ..._optimizer import Optimizer
from ...backend.swarms import Options
from .base_search import SearchBase


class RandomSearch(SearchBase):
    """Draws c1, c2, w and k from their (low, high) ranges. p is fixed."""

    def __init__(
        self,
        optimizer: Callable[..., Optimizer],
        n_particles: int,
        dimensions: int,
        options: Options,
        objective_func: UserFunction,
        iters: int,
        n_selection_iters: int,
        bounds: Limits | None = None,
        velocity_clamp: Limits | None = (0, 1),
    ) -> None:
        if not isinstance(n_selection_iters, int):
            raise TypeError(f"n_selection_iters must be an int, got {n_selection_iters!r}")
        super().__init__(
            optimizer,
            n_particles,
            dimensions,
            options,
            objective_func,
            iters,
            bounds,
            velocity_clamp,
        )
        self.n_selection_iters = n_selection_iters

    def generate_grid(self) -> list[Options]:
        return [
            {name: np.random.uniform(*self.options[name]) for name in ("c1", "c2", "w")}
            | {"k": np.random.randint(*self.options["k"]), "p": self.options["p"]}
            for _ in range(self.n_selection_iters)
        ]
