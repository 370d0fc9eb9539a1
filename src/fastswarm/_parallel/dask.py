"""A Dask client as `Workers`."""

from __future__ import annotations

import contextlib
import functools
import threading
import time
from collections.abc import Iterator

from distributed import Client, Worker, WorkerPlugin, get_worker

from .._support.types import Untyped
from .remote import Remote
from .shipment import Shipment, at_home
from .workers import Item, Reply, Workers

_PREFIX = "fastswarm-"


class _Holder(WorkerPlugin):  # type: ignore[misc]
    """The scheduler gives a plugin once to each worker, also to one that replaces a dead one."""

    def __init__(self, content: bytes) -> None:
        self.content = content

    def setup(self, worker: Worker) -> None:
        self._lock = threading.Lock()
        self._task: Remote | None = None

    def run(self, item: object) -> object:
        # Not in setup(), whose errors on a worker that joins later are only logged.
        with self._lock:
            self._task = self._task or Remote(self.content)
        return self._task(item)


def _run_held(name: str, item: object) -> Untyped:
    return (at_home(name.removeprefix(_PREFIX)) or get_worker().plugins[name].run)(item)


@contextlib.contextmanager
def open_client(client: Client, shipment: Shipment[Item, Reply]) -> Iterator[Workers[Item, Reply]]:
    name = _PREFIX + shipment.key
    client.register_plugin(_Holder(shipment.pickled()), name=name)
    executor = client.get_executor(pure=False)

    @functools.lru_cache(maxsize=1)
    def threads(_tenth_of_a_second: int) -> int:
        return int(sum(client.nthreads().values()))

    def width() -> int:
        # The futures of a client that is closed may never end.
        if client.status != "running":
            raise RuntimeError(f"the Dask client is {client.status}, so the run cannot go on")
        return max(1, threads(int(10 * time.monotonic())))

    try:
        yield Workers(functools.partial(_run_held, name), width, executor=executor)
    finally:
        # A cluster that has gone away must not cost the caller the result.
        with contextlib.suppress(Exception):
            if client.status == "running":
                executor.shutdown(wait=False)
                client.unregister_worker_plugin(name)
