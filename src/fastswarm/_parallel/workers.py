"""Running one task on many items, wherever `workers` says."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from typing import Any

Work = Callable[[Any], Any]


@dataclass(frozen=True)
class Workers:
    task: Work
    width: Callable[[], int]
    """How many items they can work on at once, as far as is known now."""
    executor: Executor | None = None
    mapper: Callable[..., Iterable[Any]] | None = None

    def submit(self, item: Any) -> Future[Any]:
        if self.executor is None:
            raise TypeError(
                "workers must be a count, an Executor or a Dask client to take values as they "
                "return, got a map function"
            )
        return self.executor.submit(self.task, item)

    def collect(self, items: Iterable[Any], take: Callable[[Any], None]) -> None:
        """Passes the results to `take` in the order of the items, up to the first that fails."""
        if self.mapper is not None:
            return _collect_mapped(self.mapper, self.task, list(items), take)
        futures = []
        try:
            for item in items:
                futures.append(self.submit(item))
            for future in futures:
                take(future.result())
        finally:
            for future in futures:
                future.cancel()

    def as_they_end(self, items: Any, each: int = 1) -> Iterator[tuple[int, Any]]:
        """The number of each item and its result. Only about `each` per worker are under way, so a
        stop wastes little."""
        waiting = list(enumerate(items))[::-1]
        while self.mapper is not None and waiting:
            some = [waiting.pop() for _ in range(min(self.width(), len(waiting)))]
            results = 0
            for numbered in self.mapper(_Numbered(self.task), some):
                results += 1
                yield numbered
            if results != len(some):
                raise RuntimeError(f"the map function gave {results} results for {len(some)} items")
        under_way: dict[Future[Any], int] = {}
        try:
            while waiting or under_way:
                while waiting and len(under_way) <= each * self.width():
                    number, item = waiting.pop()
                    under_way[self.submit(item)] = number
                # The time-out gives a cluster that has grown more to do.
                done = wait(under_way, timeout=1, return_when=FIRST_COMPLETED).done
                for future in sorted(done, key=under_way.__getitem__):
                    yield under_way.pop(future), future.result()
        finally:
            for future in under_way:
                future.cancel()


@dataclass(frozen=True)
class _Numbered:
    task: Work

    def __call__(self, numbered: tuple[int, Any]) -> tuple[int, Any]:
        return numbered[0], self.task(numbered[1])


def _collect_mapped(
    mapper: Callable[..., Iterable[Any]], task: Work, items: list[Any], take: Callable[[Any], None]
) -> None:
    """Items are numbered, because some maps, such as Pool.imap_unordered, keep no order."""
    early: dict[int, Any] = {}
    taken = 0
    for number, result in mapper(_Numbered(task), list(enumerate(items))):
        early[number] = result
        while taken in early:
            take(early.pop(taken))
            taken += 1
    if taken != len(items):
        raise RuntimeError(f"the map function gave {taken} results for {len(items)} items")
