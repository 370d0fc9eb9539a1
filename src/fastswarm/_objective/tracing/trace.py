"""The record that symbols write to."""

from __future__ import annotations

from typing import NoReturn

from ... import _core

CODES = _core.operation_codes()


class Untraceable(BaseException):
    """Not an Exception, so that the function's own handlers let it pass."""

    def __init__(self, reason: str, needs_storage: bool = False) -> None:
        super().__init__(reason)
        self.needs_storage = needs_storage
        """Whether it may only have tried to put a symbol into a plain array."""


class Trace:
    def __init__(self, dimension: int, most_nodes: int) -> None:
        self.dimension = dimension
        self.graph = _core.Graph(dimension)
        self.apply, self.number = self.graph.apply, self.graph.number
        self.last_id = most_nodes << 32
        self.has_single_precision = False
        self.is_opaque = False
        """Whether it has used something, such as a file, that could change unseen."""

    def too_long(self) -> NoReturn:
        raise Untraceable(f"its loops make over {self.last_id >> 32} operations; use arrays")
