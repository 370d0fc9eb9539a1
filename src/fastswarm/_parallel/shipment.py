"""Getting a task to other threads and processes."""

from __future__ import annotations

import contextlib
import functools
import os
import pickle
import tempfile
import threading
import uuid
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

import numpy as np

from .._support.types import UserValue
from .remote import Remote
from .workers import Item, Reply

_LARGEST_INLINE_BYTES = 50_000
_at_home: weakref.WeakValueDictionary[tuple[int, str], Callable[..., object]] = (
    weakref.WeakValueDictionary()
)


class AsHere(Generic[Item, Reply]):
    """A task that runs under NumPy's present settings for errors, which are each thread's own."""

    def __init__(self, task: Callable[[Item], Reply]) -> None:
        self._task = task
        self._errors: dict[str, UserValue] = dict(np.geterr())
        if {"call", "log"} & set(self._errors.values()):
            self._errors["call"] = np.geterrcall()

    def __call__(self, item: Item) -> Reply:
        with np.errstate(**self._errors):
            return self._task(item)


def pickled(task: object, with_settings: bool = True) -> bytes:
    """For `Remote` to unpack."""
    from .pickling import dumps
    from .settings import settings_of

    try:
        content = dumps(task)
    except Exception as error:
        error.add_note("The objective and its args must be picklable to reach another process.")
        raise
    return pickle.dumps((os.getpid(), settings_of(task)[0] if with_settings else b"", content))


def at_home(key: str) -> Callable[..., object] | None:
    """The task itself, for workers that turn out to be threads of the process that sent it."""
    return _at_home.get((os.getpid(), key))


class Shipment(Generic[Item, Reply]):
    """A task that is pickled at most once, and not at all if it stays in this process.

    A large one waits in a temporary file, which each worker reads once.
    """

    def __init__(
        self, task: Callable[[Item], Reply], cleanup: contextlib.ExitStack, with_settings: bool
    ) -> None:
        self._task = AsHere(task)
        self._cleanup, self._with_settings = cleanup, with_settings
        self._lock = threading.Lock()
        self._parcel: _Parcel | None = None
        self.key = uuid.uuid4().hex
        _at_home[os.getpid(), self.key] = self

    def __call__(self, item: Item) -> Reply:
        return self._task(item)

    def __reduce__(self) -> tuple[object, ...]:
        return _Parcel, (self.key, self.pack().content)

    def pickled(self) -> bytes:
        return pickled(self._task, self._with_settings)

    def pack(self) -> _Parcel:
        with self._lock:
            if self._parcel is None:
                self._parcel = _Parcel(self.key, self._content())
            return self._parcel

    def _content(self) -> bytes | str:
        content = self.pickled()
        if len(content) <= _LARGEST_INLINE_BYTES:
            return content
        folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="fastswarm-"))
        with open(os.path.join(folder, "task"), "wb") as file:
            file.write(content)
        return file.name


@dataclass(frozen=True)
class _Parcel:
    key: str
    content: bytes | str
    """The pickle, or the path of its file."""

    def __call__(self, item: object) -> object:
        return (at_home(self.key) or _unpacked(self))(item)


@functools.lru_cache(maxsize=2)
def _unpacked(parcel: _Parcel) -> Remote:
    if isinstance(parcel.content, bytes):
        return Remote(parcel.content)
    try:
        with open(parcel.content, "rb") as file:
            return Remote(file.read())
    except FileNotFoundError as error:
        error.add_note("Workers on other machines need TMPDIR on a shared disk, or a Dask client.")
        raise
