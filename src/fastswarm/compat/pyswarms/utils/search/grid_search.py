import itertools

from ...backend.swarms import Options
from .base_search import SearchBase


class GridSearch(SearchBase):
    """Tries every combination of the options that are lists."""

    def generate_grid(self) -> list[Options]:
        choices = (value if isinstance(value, list) else [value] for value in self.options.values())
        return [dict(zip(self.options, one, strict=True)) for one in itertools.product(*choices)]
