"""What differs between POSIX and Windows. The core's share is in cpp/src/support/system*."""

from __future__ import annotations

import contextlib
import ctypes
import errno
import math
import os
import signal
import struct
import subprocess
import sys
import warnings
import weakref
from collections.abc import Callable
from typing import IO, NoReturn, TypedDict

import numpy as np

from .. import _core


class _Grouping(TypedDict, total=False):
    creationflags: int
    start_new_session: bool


if sys.platform == "win32":
    import msvcrt

    ENDING_SIGNAL = signal.SIGBREAK  # Ctrl-Break: nothing there sends SIGTERM
    MOST_PROCESSES = 60  # that a pool can wait for
    OWN_GROUP: _Grouping = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}

    def _set_lock(file: IO[bytes], is_held: bool) -> None:
        # A lock here keeps readers out as well, so it is on a byte far beyond the end.
        place = file.tell()
        file.seek(2**31 - 2)
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK if is_held else msvcrt.LK_UNLCK, 1)
        finally:
            file.seek(place)

    def close_and_remove(file: IO[bytes]) -> None:
        file.close()
        with contextlib.suppress(OSError):  # another process has opened it
            os.remove(os.path.realpath(file.name))

    def _kill_group(leader: int) -> None:
        """The core's job object has done that."""

    def close_in_forks(descriptor: int) -> None:
        """There are no forks."""

else:
    import fcntl

    ENDING_SIGNAL = signal.SIGTERM
    MOST_PROCESSES = sys.maxsize
    OWN_GROUP: _Grouping = {"start_new_session": True}

    _locked: weakref.WeakSet[IO[bytes]] = weakref.WeakSet()

    def _set_lock(file: IO[bytes], is_held: bool) -> None:
        # Not lockf, whose lock ends when the process closes any descriptor of the file. These two
        # belong to the open file, and keep out a holder of lockf (but for flock on Linux).
        _locked.add(file)
        if sys.platform == "linux":
            # A struct flock starts with the kind, and zeros in the rest mean the whole file.
            request = struct.pack("h62x", fcntl.F_WRLCK if is_held else fcntl.F_UNLCK)
            try:
                fcntl.fcntl(file, getattr(fcntl, "F_OFD_SETLK", 37), request)
                return
            except OSError as error:
                if error.errno != errno.EINVAL:  # from a kernel without such locks
                    raise
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB if is_held else fcntl.LOCK_UN)

    def _let_go(descriptor: int) -> None:
        """Its number stays taken, for the file object that still has it."""
        with open(os.devnull, "r+b") as nothing:
            os.dup2(nothing.fileno(), descriptor, inheritable=False)

    def _let_go_of_locked_files() -> None:
        """A fork shares them, and would keep them locked after its parent has been killed."""
        for file in _locked:
            if not file.closed:
                _let_go(file.fileno())

    os.register_at_fork(after_in_child=_let_go_of_locked_files)

    def close_and_remove(file: IO[bytes]) -> None:
        with file, contextlib.suppress(OSError):
            os.remove(os.path.realpath(file.name))  # while it is still locked

    def _kill_group(leader: int) -> None:
        os.killpg(leader, signal.SIGKILL)

    def close_in_forks(descriptor: int) -> None:
        os.register_at_fork(after_in_child=lambda: _let_go(descriptor))


def try_lock(file: IO[bytes]) -> bool:
    """False if the file is held, by this process or another. Closing it ends the lock."""
    try:
        _set_lock(file, True)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # a file system without locks
    return True


def unlock(file: IO[bytes]) -> None:
    """Unlike closing, it works even while a child that is just starting shares the file."""
    with contextlib.suppress(OSError):
        _set_lock(file, False)


def kill_family(process: subprocess.Popen[bytes] | Fork) -> None:
    """Of a process that was started with OWN_GROUP, and has not been waited for."""
    _core.kill_process_tree(process.pid)
    with contextlib.suppress(OSError):
        _kill_group(process.pid)  # those whose parent has died already


def reset_ending_signal() -> None:
    signal.signal(ENDING_SIGNAL, signal.SIG_DFL)


def die_of_ending_signal() -> NoReturn:
    reset_ending_signal()
    signal.raise_signal(ENDING_SIGNAL)
    raise SystemExit(128 + ENDING_SIGNAL)  # the first process of a container ignores the signal


def describe_exit(code: int) -> str:
    with contextlib.suppress(ValueError):
        return f"signal {signal.Signals(-code).name}"
    return f"exit status {code}"


CAN_FORK = sys.platform == "linux"  # the libraries of macOS abort in a fork


class Fork:
    """A copy of this process as it is now, with as much of `subprocess.Popen` as is used here."""

    def __init__(self, serve: Callable[[IO[bytes], IO[bytes]], object]) -> None:
        """The copy calls `serve` with the other ends of `stdin` and `stdout`, and then ends."""
        (inlet, to_inlet), (from_outlet, outlet) = os.pipe(), os.pipe()
        for stream in (sys.stdout, sys.stderr):  # or the copy would print what they hold again
            with contextlib.suppress(Exception):
                stream.flush()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self.pid = os.fork()  # a copy that hangs on another thread's lock is killed in time
        if self.pid == 0:
            try:
                os.setsid()
                reset_ending_signal()
                _use_one_openmp_thread()
                os.close(to_inlet)
                os.close(from_outlet)
                serve(open(inlet, "rb"), open(outlet, "wb"))  # noqa: SIM115
            finally:
                os._exit(0)
        _restart_blas_threads()
        os.close(inlet)
        os.close(outlet)
        self.stdin, self.stdout = open(to_inlet, "wb"), open(from_outlet, "rb")  # noqa: SIM115
        self.returncode: int | None = None

    def poll(self) -> int | None:
        return self._reaped(os.WNOHANG)

    def wait(self) -> int:
        return self._reaped(0) or 0

    def _reaped(self, options: int) -> int | None:
        if self.returncode is None:
            try:
                pid, status = os.waitpid(self.pid, options)
            except ChildProcessError:  # the program leaves its children to the system
                pid, status = self.pid, 0
            self.returncode = os.waitstatus_to_exitcode(status) if pid else None
        return self.returncode


def _use_one_openmp_thread() -> None:
    """In a fork, GCC's runtime would wait for the parent's threads. Packages bring their own."""
    paths = set()
    with contextlib.suppress(OSError), open("/proc/self/maps", errors="replace") as maps:
        paths = {line.split(maxsplit=5)[-1].strip() for line in maps if "/libgomp" in line}
    for path in paths:
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(path).omp_set_num_threads(1)


def _restart_blas_threads() -> None:
    """A fork ends them in the parent too, and OpenBLAS 0.3.30 then hangs if the next call is an LU
    decomposition. A product starts them safely. NumPy and SciPy each have their own."""
    square = np.ones((300, 300))
    square @ square
    if (blas := sys.modules.get("scipy.linalg.blas")) is not None:
        blas.dgemm(1.0, square, square)


def is_timer(number: object) -> bool:
    """Whether it is the signal by which a function sets itself a time limit."""
    timers = ("SIGALRM", "SIGVTALRM", "SIGPROF")
    return any(number == getattr(signal, name, math.nan) for name in timers)
