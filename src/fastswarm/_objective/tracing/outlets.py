"""Keeps a function from writing anything while it is traced, since the core would not repeat it."""

from __future__ import annotations

import contextlib
import functools
import io
import logging
import os
import sys
import traceback
from typing import NoReturn

from .trace import CURRENT, HasOutput, Value, call_traced

_WRITING_FLAGS = os.O_WRONLY | os.O_RDWR | os.O_APPEND | os.O_CREAT | os.O_TRUNC
_EVENTS = {
    "open": "opens a file for writing",
    **dict.fromkeys(
        ("os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.truncate", "os.link", "os.symlink"),
        "changes files",
    ),
    **dict.fromkeys(("os.system", "os.posix_spawn", "subprocess.Popen"), "starts a program"),
    **dict.fromkeys(("socket.connect", "socket.sendto"), "uses the network"),
    "os.putenv": "changes the environment",
}
_WRITERS = ("write", "writerow", "put", "send", "execute")
_CHANGERS = (*_WRITERS, "recv", "truncate", "close", "commit", "task_done", "get_nowait")


def refuse(deed: str, *_args: object, **_keywords: object) -> NoReturn:
    raise HasOutput(f"it {deed}, which the core would not repeat")


@functools.cache
def watch_files() -> None:
    """Python tells such a hook before any library opens a file. It cannot be taken out again."""
    sys.addaudithook(_audit)


def _audit(event: str, args: tuple[Value, ...]) -> None:
    if event not in _EVENTS or CURRENT.get() is None:
        return
    if event == "open" and not args[2] & _WRITING_FLAGS:
        return
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if frame.f_code is call_traced.__code__:
            refuse(_EVENTS[event])
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return  # an import happens once in Python too, and may store its bytecode


def is_outlet(value: object) -> bool:
    """A stream, a queue, a connection or the like."""
    return any(hasattr(type(value), name) for name in _WRITERS)


def is_stream_or_queue(value: object) -> bool:
    """A copy of one might take what is written without complaint."""
    return isinstance(value, io.IOBase) or hasattr(type(value), "put_nowait")


class Outlet:
    """It can only be read, and is put back to where it was afterwards."""

    def __init__(self, real: Value, cleanup: contextlib.ExitStack) -> None:
        self._real, self._cleanup = real, cleanup

    def __getattr__(self, name: str) -> Value:
        real = self._real
        found = getattr(real, name)
        refusal = functools.partial(refuse, f"calls {name} of a {type(real).__name__}")
        if not callable(found):
            return self._guarded(found)
        if name == "execute":
            return lambda query, *args: found(query, *args) if _is_query(query) else refusal()
        if name.startswith(_CHANGERS) or (name == "get" and is_stream_or_queue(real)):
            return refusal
        if name == "fileno" and isinstance(real, io.IOBase) and real.writable():
            return refusal
        self._keep_place()
        return lambda *args, **keywords: self._guarded(found(*args, **keywords))

    def _guarded(self, value: object) -> object:
        return (
            Outlet(value, self._cleanup)
            if is_outlet(value) and not hasattr(value, "shape")
            else value
        )

    def _keep_place(self) -> None:
        with contextlib.suppress(AttributeError, OSError, ValueError):
            self._cleanup.callback(self._real.seek, self._real.tell())

    def __iter__(self) -> Value:
        return iter(self.readlines() if isinstance(self._real, io.IOBase) else self._real)

    def __getitem__(self, key: object) -> Value:
        return self._real[key]

    def __enter__(self) -> Outlet:
        return self

    def __exit__(self, *_: object) -> None:
        pass


def _is_query(statement: object) -> bool:
    return str(statement).lstrip().lower().startswith("select")


def silent_logger(logger: logging.Logger) -> logging.Logger:
    """A message below the logger's level is no output, and passes."""
    twin = object.__new__(type(logger))
    vars(twin).update(vars(logger), _cache={}, handle=functools.partial(refuse, "logs a message"))
    return twin
