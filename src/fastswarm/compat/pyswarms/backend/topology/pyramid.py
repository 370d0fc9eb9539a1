import numpy as np

from ....._support.convert import Floats
from ..swarms import Options
from .base import Neighbourhoods, padded


class Pyramid(Neighbourhoods):
    """Neighbours in the Delaunay triangulation, or everyone if there is none."""

    def _neighbours(self, positions: Floats, options: Options) -> np.ndarray:
        from scipy.spatial import Delaunay, QhullError

        size = len(positions)
        try:
            # Joggled, since a swarm that has converged is nearly flat.
            corners = Delaunay(positions - positions.mean(axis=0), qhull_options="QJ Qbb").simplices
        except (QhullError, ValueError):
            return padded(np.ones((size, size), dtype=bool))
        linked = np.zeros((size, size), dtype=bool)
        linked[corners[:, :, None], corners[:, None, :]] = True
        return padded(linked)
