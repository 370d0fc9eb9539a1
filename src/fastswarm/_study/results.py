"""A study's results."""

from __future__ import annotations

import dataclasses
import functools
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from .._results.table import Table
from .._support.convert import Floats, one_of
from .._support.types import FilePath
from . import storage
from .fronts import Judge, rows_of
from .measures import ALL_MEASURES, MEASURES, Sample
from .outcome import Finished, Outcome
from .plan import Plan


class Study:
    """What `study` returns. Problems and methods are named by their labels.

    The measures are: best, mean, median, worst and std of the final values; best_error,
    mean_error, worst_error and std_error; success_rate, from 0 to 1; mean_iterations,
    least_iterations, mean_evaluations and least_evaluations, up to the threshold in the runs that
    reached it; and ert, the expected running time in evaluations. A measure that is not defined
    is NaN.

    With several objectives, a run's final value is the share of the best hypervolume that it lacks.
    The measures hypervolume and igd_plus are then the means of that share and of IGD+.
    """

    _judges: dict[str, Judge] | None = None

    def __init__(self, plan: Plan, finished: Iterable[Finished]) -> None:
        self._plan = plan
        self._cells: defaultdict[int, dict[int, Outcome]] = defaultdict(dict)
        self._add(finished)

    @classmethod
    def load(cls, path: FilePath) -> Study:
        """Opens a study file, finished or not. It needs none of the study's code."""
        with open(path, "rb") as file:
            return cls(*storage.read(file)[:2])

    @property
    def methods(self) -> list[str]:
        return list(self._plan.methods)

    @property
    def problems(self) -> list[str]:
        return list(self._plan.problems)

    @property
    def seed(self) -> int:
        """Repeats the study when passed as `rng`."""
        return self._plan.seed

    def summary(self, *measures: str) -> Table:
        """One row per problem and method, with the measures named, or all of them."""
        for measure in measures:
            one_of("a measure", measure, ALL_MEASURES)
        measures = measures or tuple(ALL_MEASURES if self._has_fronts else MEASURES)
        rows = []
        for cell in self._plan.cells:
            sample, runs = self._sample(*cell), self._outcomes(*cell).values()
            failure = next((run.failure for run in runs if run.failure), "")
            numbers = (ALL_MEASURES[measure](sample) for measure in measures)
            rows.append((*cell, len(runs), *numbers, sample.failed, failure))
        return Table(("problem", "method", "runs", *measures, "failed", "failure"), tuple(rows), 2)

    def table(self, measure: str = "mean") -> Table:
        """One measure with a row per problem and a column per method, as `stats` takes it."""
        one_of("measure", measure, ALL_MEASURES)
        rows = (
            (problem, *(ALL_MEASURES[measure](self._sample(problem, m)) for m in self.methods))
            for problem in self.problems
        )
        return Table(("problem", *self.methods), tuple(rows))

    def runs(self) -> Table:
        """One row per run. Its `seed`, with the study's settings, repeats it in `minimize`."""
        rows = []
        for cell in self._plan.cells:
            outcomes = self._outcomes(*cell)
            seeds = self._plan.seeds(*cell, list(outcomes))
            for seed, (index, run) in zip(seeds, outcomes.items(), strict=True):
                rows.append((*cell, index, seed, *run[:8]))
        return Table(("problem", "method", "run", "seed", *Outcome._fields[:8]), tuple(rows), 3)

    def values(self, problem: str, method: str) -> Floats:
        """The final value of each run that did not raise; inf if not finite and feasible."""
        return self._sample(problem, method).values

    def points(self, problem: str, method: str) -> Floats:
        """The best point of each of those runs, of shape (runs, d)."""
        if "front" in self._plan.problems.get(problem, ()):
            raise ValueError(f"{problem!r} has several objectives, so use fronts()")
        return np.array(
            [run.x for run in self._outcomes(problem, method).values() if not run.failure]
        )

    def fronts(self, problem: str, method: str) -> list[tuple[Floats, Floats]]:
        """With several objectives, each of those runs' feasible front, as its x and its fun."""
        runs, facts = self._outcomes(problem, method).values(), self._plan.problems[problem]
        if "front" not in facts:
            raise ValueError(f"{problem!r} has one objective, so it has no fronts")
        return [rows_of(run, facts) for run in runs if not run.failure]

    def curves(self, problem: str, method: str) -> list[tuple[Floats, Floats]]:
        """For each of those runs, the evaluations and the best value after each iteration."""
        if not self._plan.settings.get("curves"):
            raise ValueError("this study kept no curves: run it with curves=True")
        runs = self._outcomes(problem, method).values()
        pairs = ((run.history_nfev, run.history) for run in runs)
        return [(nfev, best) for nfev, best in pairs if nfev is not None and best is not None]

    def __repr__(self) -> str:
        usual = ("best", "mean", "worst", "std", "success_rate")
        summary = self.summary(*(("hypervolume", "igd_plus", "std") if self._has_fronts else usual))
        if summary["failed"].any():
            return repr(summary)
        return repr(Table(summary.columns[:-2], tuple(row[:-2] for row in summary.rows), 2))

    @property
    def _has_fronts(self) -> bool:
        return any("front" in facts for facts in self._plan.problems.values())

    @functools.cached_property
    def _places(self) -> dict[tuple[str, str], int]:
        return {cell: place for place, cell in enumerate(self._plan.cells)}

    def _add(self, finished: Iterable[Finished]) -> None:
        self._judges = None
        for cell, run, outcome in finished:
            self._cells[cell][run] = outcome

    def _outcomes(self, problem: str, method: str) -> dict[int, Outcome]:
        one_of("problem", problem, self._plan.problems)
        one_of("method", method, self._plan.methods)
        return dict(sorted(self._cells[self._places[problem, method]].items()))

    def _sample(self, problem: str, method: str) -> Sample:
        outcomes = list(self._outcomes(problem, method).values())
        facts = self._plan.problems[problem]
        sample = Sample.of(outcomes, facts["minimum"], facts["threshold"] is not None)
        if "front" not in facts:
            return sample
        judges = self._judges = self._judges or {}
        if problem not in judges:
            everyone = (run for m in self.methods for run in self._outcomes(problem, m).values())
            judges[problem] = Judge(facts, everyone)
        runs, judge = [run for run in outcomes if not run.failure], judges[problem]
        lacking = 1 - np.array([judge.hypervolume(run) for run in runs])
        distances = np.array([judge.igd_plus(run) for run in runs])
        return dataclasses.replace(sample, values=lacking, minimum=0.0, igd_plus=distances)
