"""A jitted function for the drop-in layers, which have loops of their own."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._confirm.judge import Difference, Judge
from .._problem.answer import Answer
from .._problem.bounds import domain_of
from .._support.convert import Floats
from .fallback import NotTraced, warn
from .kinds import Evaluate

if TYPE_CHECKING:
    from .tracing.tracer import Traced

_MOST_RECORDS = 64
_NEARLY = 1000  # tolerances


def difference_in(points: Floats, claimed: Floats, found: Floats, tolerance: float) -> str:
    """Between the values that a program and the function give for one batch, a row for each."""
    judge = Judge(lambda _: Answer(()), tolerance)
    judge.note_sizes(map(Answer, found.tolist()), np.inf)
    pairs = zip(points, map(Answer, claimed.tolist()), map(Answer, found.tolist()), strict=True)
    differences = [Difference(*triple) for triple in pairs if not judge.agree(*triple[1:])]
    return differences[0].told("it gives", "in Python it") if differences else ""


class Batches:
    """The first batch goes to the function itself, and the program must give the same."""

    def __init__(
        self,
        plain: Evaluate,
        trace: Callable[[_core.Domain], Traced],
        settle: Callable[[NotTraced | None], None],
    ) -> None:
        """`settle` is told why the function stays in Python, or else None."""
        self._plain, self._trace, self._settle = plain, trace, settle
        self._traced: Traced | None = None
        self._size = 0
        self._records: deque[tuple[float, Floats]] = deque([(np.inf, np.empty(0))], _MOST_RECORDS)

    def __call__(self, points: Floats) -> Floats:
        if self._traced is None:
            values = self._plain(points) if self._size else self._first(points)
        else:
            values = self._traced.program.evaluate(points)[:, 0]
        if (least := np.fmin.reduce(values)) < self._records[-1][0]:
            self._records.append((least, points[np.argmax(values == least)].copy()))
        return values

    def _first(self, points: Floats) -> Floats:
        given, values = points.copy(), self._plain(points)
        self._size = len(points)
        try:
            found = self._trace(domain_of([(-1e300, 1e300)] * points.shape[1]))
            if found.changes_x or found.side_effect:
                change = "its points" if found.changes_x else found.side_effect
                raise NotTraced(f"{found.place}: it changes {change}, which the core would not")
            claimed = found.program.evaluate(given)
            if difference := difference_in(given, claimed, values[:, None], found.tolerance):
                raise NotTraced(f"{found.place}: once compiled it differs: {difference}")
        except NotTraced as error:
            self._settle(error)
        else:
            self._traced = found
            self._settle(None)
        return values

    def confirmed(self, x: Floats, value: float) -> tuple[Floats, float]:
        """The answer with the function's own value. If rounding has put it on the wrong side of a
        step, one of the bests before it takes its place."""
        if self._traced is None or not np.isfinite(value):
            return x, value
        earlier = [point for _, point in reversed(self._records) if len(point)]
        points = np.array([x, *earlier], x.dtype)
        judge = Judge(lambda _: Answer(()), self._traced.tolerance)
        own: list[float] = []
        for first in range(0, len(points), self._size):  # it may need a whole swarm
            own += self._plain(points[np.arange(first, first + self._size) % len(points)]).tolist()
            for point, found in zip(points[first:], own[first:], strict=False):
                if judge.agree(Answer([value]), Answer([found]), _NEARLY):
                    return point, found
        difference = Difference(x, Answer([value]), Answer(own[:1])).told(
            "it gives", "in Python it"
        )
        warn(f"Once compiled, the objective differs from itself in Python: {difference}.")
        best = int(np.argmin(np.where(np.isnan(own), np.inf, own)))
        return points[best % len(points)], own[best]
