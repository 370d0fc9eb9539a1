"""The forms in which `workers` is given."""

from __future__ import annotations

import concurrent.futures
import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any, cast

from .. import _core
from .._convert import whole
from .shipment import Shipment
from .workers import Task, Workers


@contextlib.contextmanager
def open_workers(workers: Any, task: Task) -> Iterator[Workers]:
    """Closes whatever it has started, on every way out. The user's own pools stay open."""
    with contextlib.ExitStack() as stack:
        if hasattr(workers, "register_plugin"):
            from .dask import open_client

            yield stack.enter_context(open_client(workers, task))
            return
        shipment = Shipment(task, stack)
        cores = _core.usable_cores()
        if isinstance(workers, Executor):
            yield Workers(shipment, getattr(workers, "_max_workers", cores), executor=workers)
        elif callable(workers):
            yield Workers(shipment, cores, mapper=workers)
        else:
            processes = _process_count(workers, cores)
            shipment.pack()  # what cannot travel is refused before any process starts
            yield Workers(shipment, processes, executor=_start_pool(processes, stack))


def _start_pool(processes: int, cleanup: contextlib.ExitStack) -> Executor:
    pool: Any
    try:
        import loky
    except ImportError:
        pool = concurrent.futures.ProcessPoolExecutor(processes)
        # Callers cancel their own futures: in Python 3.11, cancel_futures=True can wait for ever
        # on one that fails to pickle.
        cleanup.callback(pool.shutdown)
    else:  # it needs no guard in the main script, and can stop a worker in mid-evaluation
        pool = loky.ProcessPoolExecutor(processes)
        cleanup.callback(pool.shutdown, kill_workers=True)
    return cast(Executor, pool)


def _process_count(workers: Any, cores: int) -> int:
    allowed = "workers must be a count, -1, an Executor, a Dask client or a map function"
    try:
        processes = whole("workers", workers)
    except TypeError:
        raise TypeError(f"{allowed}, got {workers!r}") from None
    if processes < 1 and processes != -1:
        raise ValueError(f"{allowed}, got {workers!r}")
    return cores if processes == -1 else processes
