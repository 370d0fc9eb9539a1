"""Running one task on many items, wherever `workers` says."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from typing import Generic, TypeVar

from .._support.types import UserValue

Item = TypeVar("Item")
Reply = TypeVar("Reply")
_Label = TypeVar("_Label")


@dataclass(frozen=True)
class Workers(Generic[Item, Reply]):
    task: Callable[[Item], Reply]
    width: Callable[[], int]
    """How many items they can work on at once, as far as is known now."""
    executor: Executor | None = None
    mapper: Callable[..., Iterable[UserValue]] | None = None

    def as_they_end(
        self, supply: Callable[[], tuple[_Label, Item] | None], spare: float
    ) -> Generator[tuple[_Label, Reply], None, None]:
        """From labelled items to their labels and results, until none is under way and `supply` has
        none. Only `spare` items wait for a worker, so that a stop wastes little."""
        under_way: dict[Future[Reply], _Label] = {}
        try:
            while self.mapper is not None and (items := _taken(supply, self._round(spare))):
                yield from _mapped(self.mapper, self.task, items)
            while self.executor is not None:
                for label, item in _taken(supply, self.width() + spare - len(under_way)):
                    under_way[self.executor.submit(self.task, item)] = label
                if not under_way:
                    return
                # The time-out gives a cluster that has grown more to do, and notices a lost one.
                wait(under_way, timeout=1, return_when=FIRST_COMPLETED)
                ended = [future for future in under_way if future.done()]  # also if cancelled
                for future in sorted(ended, key=lambda f: f.cancelled() or bool(f.exception())):
                    if future.cancelled():
                        raise RuntimeError("the workers were closed, so the run cannot go on")
                    yield under_way.pop(future), future.result()
        finally:
            for future in under_way:
                future.cancel()

    def _round(self, spare: float) -> float:
        """A map takes no more items once it has begun, so one that waits would make a round."""
        return spare if spare == math.inf else self.width()


def _taken(supply: Callable[[], Item | None], most: float) -> list[Item]:
    items: list[Item] = []
    while len(items) < most and (item := supply()) is not None:
        items.append(item)
    return items


@dataclass(frozen=True)
class _Numbered(Generic[Item, Reply]):
    task: Callable[[Item], Reply]

    def __call__(self, numbered: tuple[int, Item]) -> tuple[int, Reply]:
        return numbered[0], self.task(numbered[1])


def _mapped(
    mapper: Callable[..., Iterable[UserValue]],
    task: Callable[[Item], Reply],
    items: list[tuple[_Label, Item]],
) -> Iterable[tuple[_Label, Reply]]:
    """Items are numbered, because some maps, such as Pool.imap_unordered, keep no order."""
    results = 0
    for number, result in mapper(_Numbered(task), list(enumerate(item for _, item in items))):
        results += 1
        yield items[number][0], result
    if results != len(items):
        raise RuntimeError(f"the map function gave {results} results for {len(items)} items")
