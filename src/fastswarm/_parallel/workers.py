"""Running one task on many items, wherever `workers` says."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import Any

Task = Callable[[Any], Any]


@dataclass(frozen=True)
class Workers:
    task: Task
    width: int
    """How many items they can work on at once, as far as is known."""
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
            for result in self.mapper(self.task, list(items)):
                take(result)
            return
        futures = []
        try:
            for item in items:
                futures.append(self.submit(item))
            for future in futures:
                take(future.result())
        finally:
            for future in futures:
                future.cancel()
