"""A process that runs a simulation, so that a crash or a hang costs one evaluation only.

It is a plain subprocess, because the daemons of pools and of Dask may start no other kind.
"""

from __future__ import annotations

import contextlib
import functools
import math
import os
import pickle
import re
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO

import numpy as np

from .. import _core
from .._parallel.remote import Remote
from .._problem.answer import Answer
from .._support.convert import Floats
from .._support.system import OWN_GROUP, Fork, close_in_forks, describe_exit, kill_family
from .attempt import error_of, failed_with

# A worker of someone else's pool is never told that the run is over, so its child ends by itself.
_IDLE_SECONDS = 60.0
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)


class Alarm:
    """Acts once it has been set for `seconds`. One thread serves all its uses, as each is brief."""

    def __init__(self, seconds: float, act: Callable[[], object]) -> None:
        self._seconds, self._act = seconds, act
        self._due = math.inf
        self._closed = threading.Event()
        self.has_rung = False
        if seconds < math.inf:
            threading.Thread(target=self._watch, daemon=True).start()

    def __enter__(self) -> None:
        self._due = time.monotonic() + self._seconds

    def __exit__(self, *_: object) -> None:
        self._due = math.inf

    def close(self) -> None:
        self._closed.set()

    def _watch(self) -> None:
        # Whatever is set during a sleep is due after it.
        while (left := self._due - time.monotonic()) > 0:
            if self._closed.wait(min(left, self._seconds, 3600)):
                return
        self.has_rung = True
        self._act()


class Child:
    def __init__(
        self, timeout: float | None, forked: Callable[[Floats], Answer] | None = None
    ) -> None:
        """A new Python, which needs `load`, or a fork of this one that calls `forked`."""
        self._process: subprocess.Popen[bytes] | Fork
        if forked is None:
            # With -P, no file in the working folder can stand in for a module of Python's own.
            command, pipe = [sys.executable, "-P", "-c", _START], subprocess.PIPE
            self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, **OWN_GROUP)
        else:
            self._process = Fork(functools.partial(_serve_in_a_fork, os.getpid(), forked))
        self._guard = threading.Lock()
        self._timeout, self._alarm = timeout, Alarm(timeout or math.inf, self.kill)
        self._used_at = time.monotonic()

    def load(self, content: bytes, noisy: bool) -> None:
        """The time that this takes is not held against a time-out."""
        try:
            self._send(sys.path)
            reply = self._exchange((os.getpid(), content, noisy))
        except (OSError, EOFError, pickle.UnpicklingError):
            raise RuntimeError(f"the simulation's process did not start: {self.end()}") from None
        if reply is not None:
            self.end()
            raise error_of(reply)
        self._used_at = time.monotonic()

    @property
    def is_ready(self) -> bool:
        is_fresh = time.monotonic() - self._used_at < _IDLE_SECONDS / 2
        return is_fresh and not self._alarm.has_rung and self._process.poll() is None

    def attempt(self, x: Floats) -> Answer:
        attempt: Answer | None = None
        try:
            while attempt is None:  # a call that must be made again gets the whole time again
                started = time.perf_counter()
                with self._alarm:
                    attempt = self._exchange(x.tobytes())
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            seconds = time.perf_counter() - started
            ending = self.end()
            if self._alarm.has_rung:
                reason = f"timeout: no answer within {self._timeout:g} s"
                return failed_with(TimeoutError(reason), seconds, reason)
            reason = f"crash: the process died with {ending}"
            return failed_with(RuntimeError(reason), seconds, reason)
        except BaseException:
            self.end()
            raise
        if self._alarm.has_rung:  # in the very moment of its answer
            self.end()
        self._used_at = time.monotonic()
        return attempt

    def kill(self) -> None:
        with self._guard:
            if self._process.returncode is None:  # or the number may be another's by now
                kill_family(self._process)

    def end(self) -> str:
        """Says how it ended."""
        self._alarm.close()
        self.kill()
        with self._guard:
            code = self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                assert pipe is not None
                pipe.close()
        return describe_exit(code)

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        self._process.stdin.write(pickle.dumps(message))
        self._process.stdin.flush()

    def _exchange(self, message: object) -> Answer | None:
        assert self._process.stdout is not None
        self._send(message)
        reply: Answer | None = pickle.load(self._process.stdout)
        return reply


def time_limit_in(outcome: str) -> float:
    """That of an evaluation which has timed out, and else infinity."""
    found = re.fullmatch(r"timeout: no answer within (\d+\.?\d*(e[-+]\d+)?) s", outcome)
    return float(found[1]) if found else math.inf


def serve() -> None:
    """The side of a new Python."""
    owner, content, noisy = pickle.load(sys.stdin.buffer)
    questions, answers = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    _become_a_child(owner, answers)
    try:
        remote = Remote(content, is_seeded_afresh=noisy)
    except Exception as error:
        return _reply(answers, failed_with(error, 0))
    _reply(answers, None)
    return _answer_all(remote.attempt, questions, answers)


def _serve_in_a_fork(
    owner: int, work: Callable[[Floats], Answer], questions: IO[bytes], answers: IO[bytes]
) -> None:
    _become_a_child(owner, answers)
    _answer_all(work, questions, answers)


def _become_a_child(owner: int, answers: IO[bytes]) -> None:
    """What the simulation prints goes to standard error."""
    close_in_forks(answers.fileno())
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    _core.die_with(owner)


def _answer_all(work: Callable[[Floats], object], questions: IO[bytes], answers: IO[bytes]) -> None:
    idle = Alarm(_IDLE_SECONDS, lambda: os._exit(0))
    while True:
        try:
            with idle:
                x = np.frombuffer(pickle.load(questions))
        except EOFError:
            return
        _reply(answers, work(x))


def _reply(answers: IO[bytes], message: object) -> None:
    with contextlib.suppress(Exception):
        sys.stdout.flush()
    answers.write(pickle.dumps(message))
    answers.flush()
