"""What a program prints, taken in such a way that no process it leaves behind is waited for."""

from __future__ import annotations

import os
import subprocess
import tempfile
import threading
from collections.abc import Sequence

_KEPT_BYTES = 1 << 16  # of the end, because a solver can print more than memory holds


class Output:
    """Runs a command to its exit, and keeps the last lines that it printed.

    A process in the background holds the pipe open, so the end of the pipe does not tell when the
    program's own output is complete. A mark does, which is sent down the pipe after the exit.
    """

    def __init__(self, command: Sequence[str], given: bytes) -> None:
        self._mark = os.urandom(16)
        self._marked, self._closed = threading.Event(), threading.Event()
        self._at_exit = self._latest = b""
        with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as complaints:
            source.write(given)
            source.seek(0)
            source.flush()
            reading, writing = os.pipe()
            with open(writing, "wb") as pipe:
                threading.Thread(target=self._read, args=(reading,), daemon=True).start()
                self.status = subprocess.call(command, stdin=source, stdout=pipe, stderr=complaints)
                pipe.write(self._mark)
            complaints.seek(max(0, complaints.seek(0, os.SEEK_END) - _KEPT_BYTES))
            self.complaints = _lines(complaints.read(_KEPT_BYTES))
        self._marked.wait()
        self.at_exit = _lines(self._at_exit)

    def whole(self, seconds: float) -> list[str]:
        """With what other processes have added, if they all end within that time. Else nothing."""
        return _lines(self._latest) if self._closed.wait(seconds) else []

    def _read(self, descriptor: int) -> None:
        """It reads on after the mark, or a process that was left behind would die of writing."""
        with open(descriptor, "rb", buffering=0) as pipe:
            while block := pipe.read(_KEPT_BYTES):
                before, mark, after = (self._latest + block).partition(self._mark)
                self._latest = (before + after)[-_KEPT_BYTES:]
                if mark:
                    self._at_exit = before
                    self._marked.set()
        self._closed.set()


def _lines(output: bytes) -> list[str]:
    lines = output.decode("utf-8-sig", "replace").splitlines()
    return list(filter(None, map(str.strip, lines)))
