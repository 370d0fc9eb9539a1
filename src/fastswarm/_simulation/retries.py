"""Which of a log's failures are tried again. The bug may be mended, or the outage over."""

from __future__ import annotations

import itertools
import math
import re

from .._problem.answer import Answer
from .child import time_limit_in
from .failures import LONG_RUN
from .sheet import Row

_SHARE = 1 / 20  # of the time in the log, that may go into failing once more
_LEAST_SECONDS = 1.0


class Retries:
    """All are, until that proves too dear. Then a kind that has only failed again is believed."""

    def __init__(self, rows: list[Row], timeout: float | None, is_waived: bool) -> None:
        self._timeout, self._is_waived = timeout or math.inf, is_waived
        spent = math.fsum(row.seconds for row in rows if row.seconds > 0)
        self._allowance = max(_LEAST_SECONDS, _SHARE * spent)
        self._has_failed_again: dict[str, bool] = {}
        last = list(itertools.takewhile(lambda r: not Answer(r.values).is_sound, reversed(rows)))
        is_outage = len(last) >= LONG_RUN or len(last) == len(rows)
        self._in_outage = {row.point for row in last} if is_outage else set()

    def is_due(self, row: Row) -> bool:
        if row.point in self._in_outage or time_limit_in(row.outcome) * 1.0001 < self._timeout:
            return True
        is_dear = not row.seconds <= self._allowance
        return not (self._is_waived or (is_dear and self._has_failed_again.get(_kind(row))))

    def note(self, row: Row, answer: Answer, seconds: float) -> None:
        kind = _kind(row)
        self._has_failed_again[kind] = (
            self._has_failed_again.get(kind, True) and not answer.is_sound
        )
        self._allowance -= 0 if answer.is_sound else seconds


def _kind(row: Row) -> str:
    return re.sub(r"[-+\d.]+(e[-+]?\d+)?", "", row.outcome)[:40]
