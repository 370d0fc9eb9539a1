"""Our estimate of a published figure, and whether the two agree."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from .._study.results import Study
from .._support.convert import Floats
from .._support.types import UserValue

RULE = (
    "A published figure agrees with ours if any of these holds. (1) They differ by at most three "
    "standard errors of the difference, plus half a unit of the last digit printed. The standard "
    "error is a bootstrap of our runs, scaled to both run counts; for a success rate it is that of "
    "the pooled proportion. (2) They differ by at most 10% of the published figure, which for a "
    "function value is measured from the known minimum. (3) Both are errors, or deviations, below "
    "1e-8. 'Never' agrees with 'never' alone. Figures that a paper only quotes are not judged."
)

_CONVERGED = 1e-8
_RESAMPLES = 300
_REDUCTIONS: dict[str, Callable[..., Floats]] = {
    "best": np.min,
    "least": np.min,
    "mean": np.mean,
    "worst": np.max,
    "std": lambda values, **axis: np.std(values, ddof=min(1, values.shape[-1] - 1), **axis),
}


@dataclass(frozen=True)
class Estimate:
    value: float
    """NaN if no run succeeded and the measure is of successful runs."""
    error: float
    runs: int
    origin: float | None = None
    """For a function value or a deviation, what a perfect run would give."""


def _bootstrap(values: Floats, reduction: str, runs: int, origin: float | None = None) -> Estimate:
    if not len(values):
        return Estimate(math.nan, math.nan, runs)
    reduce = _REDUCTIONS[reduction]
    resamples = np.random.default_rng(0).choice(values, (_RESAMPLES, len(values)))
    return Estimate(float(reduce(values)), float(reduce(resamples, axis=1).std()), runs, origin)


def estimate(
    study: Study, problem: str, method: str, measure: str, first: int | None = None
) -> Estimate:
    """`measure` is one of a study's, with the success rate in per cent; "cost", the mean
    evaluations of successful runs up to their end; or "mean@T", the mean value at iteration T.
    Only the `first` runs count, if that is given."""
    sample = study._sample(problem, method)
    arrays: dict[str, UserValue] = {
        k: a[:first] for k, a in vars(sample).items() if isinstance(a, np.ndarray)
    }
    sample = replace(sample, **arrays)
    runs, succeeded = len(sample.values), sample.succeeded
    if measure == "success_rate":
        return _bootstrap(100 * succeeded.astype(float), "mean", runs)
    if measure == "cost":
        return _bootstrap(sample.nfev[succeeded], "mean", runs)
    if measure.startswith("mean@"):
        values = np.array([best[int(measure[5:])] for _, best in study.curves(problem, method)])
        return _bootstrap(values, "mean", runs, sample.minimum)
    reduction, _, subject = measure.partition("_")
    if subject == "iterations":
        return _bootstrap(sample.hit_iterations[succeeded], reduction, runs)
    if subject == "error" or reduction == "std":
        return _bootstrap(sample.errors, reduction, runs, 0.0)
    return _bootstrap(sample.values, reduction, runs, sample.minimum)


def total(parts: list[Estimate]) -> Estimate:
    """The sum of those that are defined."""
    defined = [part for part in parts if not math.isnan(part.value)]
    error = math.hypot(*(part.error for part in defined))
    return Estimate(sum(part.value for part in defined), error, parts[0].runs)


def agrees(printed: str, ours: Estimate, measure: str, paper_runs: int) -> bool:
    if printed == "never" or math.isnan(ours.value):
        return printed == "never" and math.isnan(ours.value)
    published = float(printed)
    rounding = 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
    if published == 0 and "e" in printed:
        rounding = 0  # in that notation, zero means zero
    error = ours.error
    if measure == "success_rate":
        pooled = (published * paper_runs + ours.value * ours.runs) / (paper_runs + ours.runs)
        error = math.sqrt(pooled * (100 - pooled) / ours.runs)
    difference, origin = abs(published - ours.value), ours.origin or 0.0
    return (
        difference <= 3 * error * math.sqrt(1 + ours.runs / paper_runs) + rounding
        or difference <= 0.1 * abs(published - origin)
        or (ours.origin is not None and max(published, ours.value) - origin < _CONVERGED)
    )
