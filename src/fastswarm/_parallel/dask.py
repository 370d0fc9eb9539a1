"""A Dask client as `Workers`."""

from __future__ import annotations

import contextlib
import functools
import threading
import uuid
from collections.abc import Iterator
from typing import Any

from distributed import WorkerPlugin, get_worker

from .remote import Remote
from .shipment import pickled
from .workers import Work, Workers


class _Holder(WorkerPlugin):  # type: ignore[misc]
    """The scheduler gives a plugin once to each worker, also to one that replaces a dead one."""

    def __init__(self, content: bytes) -> None:
        self.content = content

    def setup(self, worker: Any) -> None:
        self._lock = threading.Lock()
        self._task: Remote | None = None

    def run(self, item: Any) -> Any:
        # Not in setup(), whose errors on a worker that joins later are only logged.
        with self._lock:
            self._task = self._task or Remote(self.content)
        return self._task(item)


def _run_held(name: str, item: Any) -> Any:
    return get_worker().plugins[name].run(item)


@contextlib.contextmanager
def open_client(client: Any, task: Work) -> Iterator[Workers]:
    name = f"fastswarm-{uuid.uuid4().hex}"
    client.register_plugin(_Holder(pickled(task)), name=name)
    executor = client.get_executor(pure=False)

    def width() -> int:
        return max(1, int(sum(client.nthreads().values())))

    try:
        yield Workers(functools.partial(_run_held, name), width, executor=executor)
    finally:
        # A cluster that has gone away must not cost the caller the result.
        with contextlib.suppress(Exception):
            executor.shutdown(wait=False)
            client.unregister_worker_plugin(name)
