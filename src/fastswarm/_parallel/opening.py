"""The forms in which `workers` is given."""

from __future__ import annotations

import concurrent.futures
import contextlib
import functools
import multiprocessing
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import TYPE_CHECKING, TypeGuard

from .. import _core
from .._support.convert import whole
from .._support.system import MOST_PROCESSES, reset_ending_signal
from .._support.types import WorkersLike
from .shipment import Shipment
from .workers import Item, Reply, Workers

if TYPE_CHECKING:
    from distributed import Client


@contextlib.contextmanager
def open_workers(
    workers: WorkersLike, task: Callable[[Item], Reply]
) -> Iterator[Workers[Item, Reply]]:
    """Closes whatever it has started, on every way out. The user's own pools stay open."""
    with contextlib.ExitStack() as stack:
        # A pool with an initializer has been set up as its owner wants it.
        pool = getattr(workers, "__self__", workers)  # of pool.map
        shipment = Shipment(task, stack, getattr(pool, "_initializer", None) is None)
        if _is_dask(workers):
            from .dask import open_client

            yield stack.enter_context(open_client(workers, shipment))
            return
        cores = _core.usable_cpus()
        if isinstance(workers, Executor):
            yield Workers(shipment, lambda: _stated_width(workers, cores), executor=workers)
        elif callable(workers):
            yield Workers(shipment, lambda: _stated_width(workers, cores), mapper=workers)
        else:
            processes = _process_count(workers, cores)
            shipment.pack()  # what cannot travel is refused before any process starts
            yield Workers(shipment, lambda: processes, executor=_start_pool(processes, stack))


def _is_dask(workers: object) -> TypeGuard[Client]:
    return hasattr(workers, "register_plugin")


def is_count(workers: WorkersLike) -> bool:
    """Whether it asks for processes, and is no pool of the user's own."""
    return not (isinstance(workers, Executor) or callable(workers) or _is_dask(workers))


def width_of(workers: WorkersLike) -> int:
    """How many items they can work on at once now, or 1 if they do not say."""
    if _is_dask(workers):
        return int(sum(workers.nthreads().values()))
    if isinstance(workers, Executor) or callable(workers):
        return _stated_width(workers, 1)
    return _process_count(workers, _core.usable_cpus())


def _stated_width(workers: WorkersLike, otherwise: int) -> int:
    pool = getattr(workers, "__self__", workers)
    counts = (getattr(pool, name, None) for name in ("_max_workers", "_processes"))
    return 1 if workers is map else next((n for n in counts if isinstance(n, int)), otherwise)


def _start_pool(processes: int, cleanup: contextlib.ExitStack) -> Executor:
    if (process := multiprocessing.current_process()).daemon:
        # As in a task of Dask. A daemon may not leave orphans, and ours end with their owner.
        process.daemon = False
        cleanup.callback(setattr, process, "daemon", True)
    owner = (os.getpid(),)
    try:
        import loky
    except ImportError:
        pool = concurrent.futures.ProcessPoolExecutor(
            processes, initializer=_become_worker, initargs=owner
        )
        # Callers cancel their own futures: in Python 3.11, cancel_futures=True can wait for ever on
        # one that fails to pickle.
        cleanup.callback(pool.shutdown)
    else:  # it needs no guard in the main script
        pool = loky.ProcessPoolExecutor(processes, initializer=_become_worker, initargs=owner)
        cleanup.callback(pool.shutdown, kill_workers=True)
    cleanup.push(functools.partial(_kill_after_error, pool))
    return pool


def _become_worker(owner: int) -> None:
    reset_ending_signal()  # a fork inherits the owner's handler
    _core.die_with(owner)


def _kill_after_error(
    pool: concurrent.futures.ProcessPoolExecutor, error: object, *_: object
) -> None:
    """The standard pool would wait for the evaluations under way. loky kills a worker without
    stopping it first, and so misses a program that it starts in that moment."""
    if error is None:
        return
    for pid in list(pool._processes or ()):
        _core.kill_process_tree(pid)


def _process_count(workers: WorkersLike, cores: int) -> int:
    allowed = "workers must be a count, -1, an Executor, a Dask client or a map function"
    try:
        processes = whole("workers", workers)
    except TypeError:
        raise TypeError(f"{allowed}, got {workers!r}") from None
    if processes < 1 and processes != -1:
        raise ValueError(f"{allowed}, got {workers!r}")
    return min(cores, MOST_PROCESSES) if processes == -1 else processes
