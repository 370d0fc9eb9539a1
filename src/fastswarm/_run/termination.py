"""The signal by which a batch scheduler ends a job."""

from __future__ import annotations

import contextlib
import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator

from .._support.system import ENDING_SIGNAL, die_of_ending_signal, reset_ending_signal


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
        if in_main_thread and signal.getsignal(ENDING_SIGNAL) == signal.SIG_DFL:
            signal.signal(ENDING_SIGNAL, self._receive)
            self._installed = True
        return self

    def __exit__(self, *_: object) -> None:
        if self._installed and signal.getsignal(ENDING_SIGNAL) == self._receive:
            reset_ending_signal()
        if self._received:
            gc.collect()  # releases the semaphores of a pool
            for stream in (sys.stdout, sys.stderr):
                with contextlib.suppress(Exception):
                    stream.flush()
            die_of_ending_signal()

    @contextlib.contextmanager
    def interruptible(self, is_so: bool = True) -> Iterator[None]:
        """Where it is not, as during the last save, the signal waits."""
        before, self._interruptible = self._interruptible, is_so
        try:
            if is_so:
                self.check()
            yield
        finally:
            self._interruptible = before and not self._received

    def check(self) -> None:
        """For when an objective has swallowed the exception."""
        if self._received:
            self._interruptible = False
            raise Terminated

    def _receive(self, *_: object) -> None:
        if os.getpid() != self._pid:  # a forked child has inherited the handler
            die_of_ending_signal()
        self._received = True
        if self._interruptible:
            self.check()
