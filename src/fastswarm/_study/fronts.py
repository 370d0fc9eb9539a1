"""The runs of a problem with several objectives. Each keeps its front in place of a best point, as
rows of a point and its values."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from .._confirm.judge import Witness
from .._problem.answer import Answer
from .._results import indicators
from .._support.convert import Floats
from .design import Problem
from .outcome import Outcome
from .plan import Facts


def front_facts(problem: Problem) -> Facts:
    """What a plan holds. The true front is rounded, as its last bits depend on the machine."""
    rows = None if problem.front is None else np.asarray(problem.front).tolist()
    return {
        "dimension": int(problem.dimension or 0),
        "maximize": np.asarray(problem.maximize).tolist(),
        "front_size": int(problem.front_size or 0),
        "front": rows and [[float(f"{value:.8g}") for value in row] for row in rows],
    }


def row_width(facts: Facts) -> int:
    return facts["dimension"] + len(facts["maximize"])


def _unpacked(run: Outcome, facts: Facts) -> tuple[Floats, Floats]:
    points, values = np.hsplit(run.x.reshape(-1, row_width(facts)), [facts["dimension"]])
    return points, values


def rows_of(run: Outcome, facts: Facts) -> tuple[Floats, Floats]:
    """Its points and their values. A run that found nothing feasible has none."""
    return _unpacked(run if run.maxcv == 0 else run._replace(x=np.empty(0)), facts)


def claims_of(run: Outcome, facts: Facts) -> list[Witness]:
    """Its front, or its best point if the problem has one objective."""
    if "front" not in facts:
        return [Witness(run.x, Answer([run.fun]))] if math.isfinite(run.fun) else []
    points, values = _unpacked(run, facts)
    return list(map(Witness, points, map(Answer, values.tolist())))


class Judge:
    """Measures fronts against the true one, or the best of `everyone`, scaled to its range."""

    def __init__(self, facts: Facts, everyone: Iterable[Outcome]) -> None:
        self._facts, self._signs = facts, np.where(facts["maximize"], -1.0, 1.0)
        found = [facts["front"]] if facts["front"] else [rows_of(r, facts)[1] for r in everyone]
        best = np.vstack([np.empty((0, len(self._signs))), *found]) * self._signs
        self._best = indicators.nondominated(best) if len(best) else np.zeros((1, best.shape[1]))
        self._scaled = indicators.scaled(self._best, self._best)
        self._volume = indicators.hypervolume(self._scaled)

    def _values(self, run: Outcome) -> Floats:
        return indicators.scaled(rows_of(run, self._facts)[1] * self._signs, self._best)

    def hypervolume(self, run: Outcome) -> float:
        return indicators.hypervolume(self._values(run)) / self._volume

    def igd_plus(self, run: Outcome) -> float:
        return indicators.igd_plus(self._values(run), self._scaled)
