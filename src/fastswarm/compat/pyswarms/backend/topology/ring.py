import numpy as np

from ....._support.convert import Floats, count
from ..swarms import Options
from .base import Neighbourhoods, option


class Ring(Neighbourhoods):
    """The k nearest positions in the p-norm, the particle's own included. Not a ring of indices."""

    _options: tuple[str, ...] = ("p", "k")

    def _count(self, positions: Floats, options: Options) -> int:
        k = count("options['k']", option(options, "k"))
        if k > len(positions):
            raise IndexError(
                f"options['k'] must be at most n_particles = {len(positions)}, got {k}"
            )
        return k

    def _neighbours(self, positions: Floats, options: Options) -> np.ndarray:
        from scipy.spatial import cKDTree

        k = self._count(positions, options)
        nearest = cKDTree(positions).query(positions, k=k, p=option(options, "p"))[1]
        return np.reshape(nearest, (len(positions), k))
