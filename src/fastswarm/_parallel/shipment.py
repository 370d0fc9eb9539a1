"""Getting a task to other processes."""

from __future__ import annotations

import contextlib
import functools
import os
import tempfile
import threading
import uuid
from dataclasses import dataclass
from typing import Any

from .remote import Remote
from .workers import Work

_LARGEST_INLINE_BYTES = 50_000


def pickled(task: Work) -> bytes:
    """For `Remote` to unpack."""
    import cloudpickle  # handles lambdas and functions from notebooks

    try:
        return bytes(cloudpickle.dumps((os.getpid(), task)))
    except Exception as error:
        error.add_note("The objective and its args must be picklable to reach another process.")
        raise


class Shipment:
    """A task that is pickled at most once, and not at all if it stays in this process.

    A large one waits in a temporary file, which each worker reads once.
    """

    def __init__(self, task: Work, cleanup: contextlib.ExitStack) -> None:
        self._task = task
        self._cleanup = cleanup
        self._lock = threading.Lock()
        self._parcel: _Parcel | None = None

    def __call__(self, item: Any) -> Any:
        return self._task(item)

    def __reduce__(self) -> tuple[Any, ...]:
        parcel = self.pack()
        return _Parcel, (parcel.key, parcel.content)

    def pack(self) -> _Parcel:
        with self._lock:
            if self._parcel is None:
                self._parcel = _Parcel(uuid.uuid4().hex, self._content())
            return self._parcel

    def _content(self) -> bytes | str:
        content = pickled(self._task)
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

    def __call__(self, item: Any) -> Any:
        return _unpacked(self)(item)


@functools.lru_cache(maxsize=2)
def _unpacked(parcel: _Parcel) -> Any:
    if isinstance(parcel.content, bytes):
        return Remote(parcel.content)
    try:
        with open(parcel.content, "rb") as file:
            return Remote(file.read())
    except FileNotFoundError as error:
        error.add_note("Workers on other machines need TMPDIR on a shared disk, or a Dask client.")
        raise
