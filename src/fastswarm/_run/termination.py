"""SIGTERM, by which a batch scheduler ends a job."""

from __future__ import annotations

import contextlib
import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import NoReturn


class Terminated(BaseException):
    pass


class Termination:
    """Turns the signal into an exception, so that files are saved and workers ended on the way
    out, and then lets it end the process. A handler of the user's own is left in charge."""

    def __init__(self) -> None:
        self._pid = os.getpid()
        self._received = self._interruptible = self._installed = False

    def __enter__(self) -> Termination:
        in_main_thread = threading.current_thread() is threading.main_thread()
        if in_main_thread and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
            signal.signal(signal.SIGTERM, self._receive)
            self._installed = True
        return self

    def __exit__(self, *_: object) -> None:
        if self._installed and signal.getsignal(signal.SIGTERM) == self._receive:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if self._received:
            gc.collect()  # releases the semaphores of a pool
            for stream in (sys.stdout, sys.stderr):
                with contextlib.suppress(Exception):
                    stream.flush()
            _die()

    @contextlib.contextmanager
    def interruptible(self) -> Iterator[None]:
        """Outside this, as during the last save, the signal waits."""
        self._interruptible = True
        try:
            self.check()
            yield
        finally:
            self._interruptible = False

    def check(self) -> None:
        """For when an objective has swallowed the exception."""
        if self._received:
            self._interruptible = False
            raise Terminated

    def _receive(self, *_: object) -> None:
        if os.getpid() != self._pid:  # a forked child has inherited the handler
            _die()
        self._received = True
        if self._interruptible:
            self.check()


def _die() -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.raise_signal(signal.SIGTERM)
    raise SystemExit(128 + signal.SIGTERM)  # the first process of a container ignores the signal
