from typing import Unpack

from ...._support.types import UserValue
from ..backend.swarms import Options
from ..backend.topology import Star
from ..base import Named, SwarmOptimizer


class GlobalBestPSO(SwarmOptimizer):
    """A swarm in which everyone knows the best. The arguments after `options` are bounds,
    oh_strategy, bh_strategy, velocity_clamp, vh_strategy, center, ftol, ftol_iter and init_pos."""

    def __init__(
        self,
        n_particles: int,
        dimensions: int,
        options: Options,
        *more: UserValue,
        **named: Unpack[Named],
    ) -> None:
        super().__init__(n_particles, dimensions, options, Star(), *more, **named)
