import numpy as np

from ....._support.convert import Floats, count
from ..swarms import Options
from .base import Neighbourhoods, option, padded


class Random(Neighbourhoods):
    """k random links each, made mutual, and then as many more as join everyone up."""

    _options = ("k",)

    def _neighbours(self, positions: Floats, options: Options) -> np.ndarray:
        from scipy.sparse.csgraph import connected_components

        size, k = len(positions), count("options['k']", option(options, "k"), 0)
        if k >= size:
            raise ValueError(f"options['k'] must be below n_particles = {size}, got {k}")
        chosen = np.argsort(np.random.random((size, size)) + np.eye(size), axis=1)[:, :k]
        linked = np.zeros((size, size), dtype=bool)
        linked[np.arange(size)[:, None], chosen] = True
        _, heads = np.unique(connected_components(linked, directed=False)[1], return_index=True)
        linked[heads[:-1], heads[1:]] = True
        return padded(linked | linked.T)
