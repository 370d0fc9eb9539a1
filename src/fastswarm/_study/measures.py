"""The measures that the papers report, for the runs of one method on one problem."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._support.convert import Floats
from .outcome import Outcome


@dataclass(frozen=True)
class Sample:
    """Arrays with one entry for each run that did not raise."""

    values: Floats
    """A run that found nothing finite and feasible has the value inf."""
    nfev: Floats
    hit_iterations: Floats
    hit_evaluations: Floats
    minimum: float
    judged: bool
    """Whether the problem has a threshold of success."""
    failed: int
    igd_plus: Floats | None = None
    """For several objectives, whose `values` are the shares of the hypervolume that they lack."""

    @classmethod
    def of(cls, outcomes: Sequence[Outcome], minimum: float | None, judged: bool) -> Sample:
        rows = np.array([run[:6] for run in outcomes if not run.failure], float).reshape(-1, 6)
        fun, maxcv, _, nfev, iterations, evaluations = rows.T
        values = np.where(np.isfinite(fun) & (maxcv == 0), fun, np.inf)
        known = math.nan if minimum is None else minimum
        return cls(values, nfev, iterations, evaluations, known, judged, len(outcomes) - len(rows))

    @property
    def errors(self) -> Floats:
        return self.values - self.minimum

    @property
    def succeeded(self) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
        return self.hit_iterations >= 0


def over(reduce: Callable[[Floats], float], values: Floats) -> float:
    """NaN for no values."""
    return float(reduce(values)) if len(values) else math.nan


def _deviation(values: Floats) -> float:
    if len(values) < 2:
        return math.nan
    with np.errstate(invalid="ignore", over="ignore"):
        # Scaled, since the squares of errors like 1e-200 would vanish.
        scale = np.abs(values).max() or 1.0
        return float(scale * np.std(values / scale, ddof=1))


def _success_rate(sample: Sample) -> float:
    runs = len(sample.values) + sample.failed
    return int(sample.succeeded.sum()) / runs if sample.judged and runs else math.nan


def _expected_running_time(sample: Sample) -> float:
    """All evaluations spent on the way to the threshold, per success (Hansen et al. 2009)."""
    if not sample.judged:
        return math.nan
    successes = int(sample.succeeded.sum())
    spent = np.where(sample.succeeded, sample.hit_evaluations, sample.nfev).sum()
    return float(spent) / successes if successes else math.inf


MEASURES: dict[str, Callable[[Sample], float]] = {
    "best": lambda s: over(np.min, s.values),
    "mean": lambda s: over(np.mean, s.values),
    "median": lambda s: over(np.median, s.values),
    "worst": lambda s: over(np.max, s.values),
    "std": lambda s: _deviation(s.values),
    "best_error": lambda s: over(np.min, s.errors),
    "mean_error": lambda s: over(np.mean, s.errors),
    "worst_error": lambda s: over(np.max, s.errors),
    "std_error": lambda s: _deviation(s.errors),
    "success_rate": _success_rate,
    "mean_iterations": lambda s: over(np.mean, s.hit_iterations[s.succeeded]),
    "least_iterations": lambda s: over(np.min, s.hit_iterations[s.succeeded]),
    "mean_evaluations": lambda s: over(np.mean, s.hit_evaluations[s.succeeded]),
    "least_evaluations": lambda s: over(np.min, s.hit_evaluations[s.succeeded]),
    "ert": _expected_running_time,
}

FRONT_MEASURES: dict[str, Callable[[Sample], float]] = {
    "hypervolume": lambda s: math.nan if s.igd_plus is None else 1 - over(np.mean, s.values),
    "igd_plus": lambda s: math.nan if s.igd_plus is None else over(np.mean, s.igd_plus),
}
ALL_MEASURES = MEASURES | FRONT_MEASURES
