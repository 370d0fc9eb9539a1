import math

from ...._support.types import Numbers
from .._limits import Limits
from ..backend.swarms import Options
from ..backend.topology import Ring
from ..backend.topology.base import option
from ..base import DiscreteSwarmOptimizer


class BinaryPSO(DiscreteSwarmOptimizer):
    """The swarm of bits of Kennedy and Eberhart 1997, in which each knows its k nearest."""

    def __init__(
        self,
        n_particles: int,
        dimensions: int,
        options: Options,
        init_pos: Numbers | None = None,
        velocity_clamp: Limits | None = None,
        vh_strategy: str = "unmodified",
        ftol: float = -math.inf,
        ftol_iter: int = 1,
    ) -> None:
        self.k, self.p = option(options, "k"), option(options, "p")
        super().__init__(
            n_particles, dimensions, options, Ring(), velocity_clamp, vh_strategy, ftol, ftol_iter,
            init_pos,
        )  # fmt: skip
