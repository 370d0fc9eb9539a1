import math

from ....._support.convert import Floats, count
from ..swarms import Options
from .base import option
from .ring import Ring


class VonNeumann(Ring):
    """A static `Ring` with as many neighbours as a lattice has within r steps. Not a grid."""

    _options = ("p", "r")

    def __init__(self, static: bool | None = None) -> None:
        super().__init__(True)

    @staticmethod
    def delannoy(d: int, r: int) -> int:
        return sum(math.comb(d, k) * math.comb(r, k) << k for k in range(min(d, r) + 1))

    def _count(self, positions: Floats, options: Options) -> int:
        reach = count("options['r']", option(options, "r"), 0)
        return min(len(positions), self.delannoy(positions.shape[1], reach))
