"""A Dask client as `Workers`."""

from __future__ import annotations

import contextlib
import functools
import pickle
import uuid
from collections.abc import Iterator
from typing import Any

from distributed import WorkerPlugin, get_worker

from .shipment import pickled
from .workers import Task, Workers


class _Holder(WorkerPlugin):  # type: ignore[misc]
    """The scheduler gives a plugin once to each worker, also to one that replaces a dead one."""

    def __init__(self, content: bytes) -> None:
        self.content = content

    def setup(self, worker: Any) -> None:
        self.task = pickle.loads(self.content)


def _run_held(name: str, item: Any) -> Any:
    return get_worker().plugins[name].task(item)


@contextlib.contextmanager
def open_client(client: Any, task: Task) -> Iterator[Workers]:
    name = f"fastswarm-{uuid.uuid4().hex}"
    client.register_plugin(_Holder(pickled(task)), name=name)
    executor = client.get_executor(pure=False)
    try:
        width = max(1, sum(client.nthreads().values()))
        yield Workers(functools.partial(_run_held, name), width, executor=executor)
    finally:
        # A cluster that has gone away must not cost the caller the result.
        with contextlib.suppress(Exception):
            executor.shutdown(wait=False)
            client.unregister_worker_plugin(name)
