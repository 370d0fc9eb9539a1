from typing import Unpack

from ...._support.types import UserValue
from ..backend.swarms import Options
from ..backend.topology import Ring
from ..backend.topology.base import option
from ..base import Named, SwarmOptimizer

_SHARED_ARGUMENTS = 9  # from bounds to init_pos


class LocalBestPSO(SwarmOptimizer):
    """A swarm in which each knows its k nearest in the p-norm. It takes the arguments of
    `GlobalBestPSO`, and then `static`, which keeps the first neighbours."""

    def __init__(
        self,
        n_particles: int,
        dimensions: int,
        options: Options,
        *more: UserValue,
        static: bool = False,
        **named: Unpack[Named],
    ) -> None:
        self.k, self.p = option(options, "k"), option(options, "p")
        ring = Ring(*more[_SHARED_ARGUMENTS:] or [static])
        super().__init__(n_particles, dimensions, options, ring, *more[:_SHARED_ARGUMENTS], **named)
