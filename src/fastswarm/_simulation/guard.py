"""Where a simulation runs: in the calling thread, or in a child process of that thread."""

from __future__ import annotations

import os
import threading
import time
import weakref
from collections.abc import Callable

from .._confirm.judge import Judge
from .._objective.objective import Ask, Objective, Replies
from .._parallel.shipment import AsHere, pickled
from .._problem.answer import Answer
from .._support.convert import Floats
from .._support.system import ENDING_SIGNAL
from .child import Child

_SECONDS_FOR_OUR_TURN = 2.0


class Guard:
    """A task for workers. In another process it always uses a child, to spare that worker."""

    def __init__(
        self,
        work: AsHere[Floats, Answer] | bytes,
        timeout: float | None,
        noisy: bool,
        home: int | None,
    ) -> None:
        """`work` may be pickled. It runs without a child only in the process `home`."""
        self._timeout, self._noisy = timeout, noisy
        self._home = home
        self._work = work
        if home is None:
            self._content()  # what cannot travel is refused before anything starts
        self._lock = threading.Lock()
        self._idle: list[Child] = []
        self._all: set[Child] = set()
        self._closed = threading.Event()
        weakref.finalize(self, _end_all, self._all, os.getpid())

    def __reduce__(self) -> tuple[object, ...]:
        return Guard, (self._content(), self._timeout, self._noisy, self._home)

    def __call__(self, points: Floats) -> list[Answer]:
        return list(map(self.answer, points))

    def answer(self, x: Floats) -> Answer:
        answer = self._attempt(x)
        # A scheduler signals every process of a job, in any order. If that is what has ended the
        # evaluation, this process is next, and the point is not to blame.
        if ENDING_SIGNAL.name in answer.outcome:
            self._closed.wait(_SECONDS_FOR_OUR_TURN)
            return self._attempt(x)
        return answer

    def _attempt(self, x: Floats) -> Answer:
        if isinstance(self._work, AsHere) and os.getpid() == self._home:
            return self._work(x)
        child = self._ready_child()
        answer = child.attempt(x)
        with self._lock:
            self._idle.append(child)
        return answer

    def _content(self) -> bytes:
        if isinstance(self._work, bytes):
            return self._work
        content = pickled(self._work)
        self._work = content if self._home is None else self._work
        return content

    def _ready_child(self) -> Child:
        with self._lock:
            if self._closed.is_set():
                raise RuntimeError("the run has ended")
            while self._idle:
                if (child := self._idle.pop()).is_ready:
                    return child
                self._all.remove(child)
                child.end()
            self._all.add(child := Child(self._timeout))
        child.load(self._content(), self._noisy)
        return child

    def close(self) -> None:
        """Also kills the evaluations under way."""
        with self._lock:
            self._closed.set()
            for child in self._all:
                child.kill()
            for child in self._idle:
                child.end()


def _end_all(children: set[Child], owner: int) -> None:
    for child in children if os.getpid() == owner else ():
        child.end()


class OneByOne(Objective):
    def __init__(self, guard: Guard, judge: Judge) -> None:
        self._guard, self.judge = guard, judge

    def replies(self, ask: Ask, expected: int) -> Replies:
        while questions := ask(1):
            yield questions[0], self._guard.answer(questions[0].x)


class Twin:
    """Calls the function in a fork, which has all that this process has, and may still crash."""

    def __init__(self, work: AsHere[Floats, Answer], time_limit: Callable[[], float]) -> None:
        self._work, self._time_limit = work, time_limit
        self._child: Child | None = None
        self._used_at = 0.0

    def __call__(self, x: Floats) -> Answer:
        # Draws that follow each other share a fork, or they would all have the same noise.
        if self._child is None or not self._child.is_ready or time.monotonic() > self._used_at + 1:
            self.close()
            self._child = Child(self._time_limit(), self._work)
        answer = self._child.attempt(x)
        self._used_at = time.monotonic()
        return answer

    def close(self) -> None:
        if self._child is not None:
            self._child.end()
