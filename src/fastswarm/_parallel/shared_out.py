"""An objective whose points are divided among workers."""

from __future__ import annotations

import math
import time

import numpy as np

from .._objective.objective import Ask, Objective, Question, Replies
from .._problem.answer import Answer
from .._support.convert import Floats
from .workers import Workers

_SECONDS_PER_BLOCK = 0.08  # sending one takes about a millisecond


class SharedOut(Objective):
    def __init__(
        self, workers: Workers[Floats, list[Answer]], blocks: str, is_timed: bool = False
    ) -> None:
        """`blocks` is "whole" for one per worker, "single" for one point each, or "timed" for ones
        that are just long enough to be worth sending. If the run `is_timed`, none is queued."""
        self._workers, self._blocks, self._is_timed = workers, blocks, is_timed
        self._seconds_per_point = math.inf
        self.overlaps = workers.executor is not None

    def width(self) -> int:
        return self._workers.width()

    def replies(self, ask: Ask, expected: int) -> Replies:
        width, started, count = self.width(), time.perf_counter(), 0
        size = self._block_size(expected, width)

        def supply() -> tuple[list[Question], Floats] | None:
            questions = ask(size)
            return (questions, np.array([q.x for q in questions])) if questions else None

        # All of a batch are sent at once if nothing is gained by holding them back.
        spare = 0 if self._is_timed else 1 if self._blocks == "single" or not expected else math.inf
        ending = self._workers.as_they_end(supply, spare)
        try:
            for questions, answers in ending:
                count += len(questions)
                yield from zip(questions, answers, strict=True)
        finally:
            ending.close()
        if count >= width:
            self._seconds_per_point = (time.perf_counter() - started) * width / count

    def _block_size(self, expected: int, width: int) -> int:
        if self._blocks == "single" or not expected:
            return 1
        rounds = min(self._seconds_per_point / _SECONDS_PER_BLOCK, 1) * expected / width
        return math.ceil(expected / width / (1 if self._blocks == "whole" else math.ceil(rounds)))
