"""Whether a paper's claims and ranking survive when the optima leave the origin and the axes."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable
from typing import Unpack

import numpy as np
from scipy.stats import kendalltau, rankdata

from .. import stats
from .._results.table import Table
from .._study.design import Problem
from .._study.labels import MethodsLike
from .._study.results import Study
from .._support.convert import Floats
from .report import Report
from .runs import Settings

Claims = dict[str, Callable[[Study], bool]]

_RUNS = 25
_TEXT = (
    f"Beyond the paper: its main comparison again, by default with {_RUNS} runs per cell, with "
    "each optimum moved at random within the middle 80% of its box, and with each function turned "
    "about its optimum. The table has mean ranks over the problems; 1 is best. A ranking survives "
    "if the same method is first and Kendall's tau with the original is at least 0.5. The claims "
    "at the top of this page are judged by these mean ranks. "
)
_BY_SPEED = "Methods rank by expected running time, and those that never succeed by mean error."
_BY_ERROR = "Methods rank by mean error, and errors below 1e-8 tie."


def _mean_ranks(study: Study, by_speed: bool) -> Floats:
    scores = np.maximum(study.table("mean_error"), 1e-8)
    if by_speed:
        times = np.asarray(study.table("ert"))
        scores = np.where(np.isfinite(times), times, 1e100 * rankdata(scores, axis=1))
    return np.asarray(stats.friedman(scores).mean_ranks)


def outrank(
    winners: Iterable[str], losers: Iterable[str], by_speed: bool
) -> Callable[[Study], bool]:
    """The claim that each of some methods has a better mean rank than each of some others."""

    def holds(study: Study) -> bool:
        ranks = dict(zip(study.methods, _mean_ranks(study, by_speed), strict=True))
        return bool(max(ranks[name] for name in winners) < min(ranks[name] for name in losers))

    return holds


def _verdict(original: Floats, ranks: Floats, tau: float) -> str:
    if np.ptp(original) == 0:
        return "was a tie"
    return (
        "survives" if ranks[original.argmin()] == ranks.min() and tau >= 0.5 else "does not survive"
    )


def show_robustness(
    report: Report,
    methods: MethodsLike,
    problems: list[Problem],
    claims: Claims,
    by_speed: bool,
    **settings: Unpack[Settings],
) -> None:
    """`by_speed` is for a paper that compares costs rather than final values."""
    rows: list[tuple[object, ...]] = []
    for form in ("original", "shifted", "rotated"):
        moved = [
            dataclasses.replace(problem, func=getattr(problem.func, form)(rng=seed))
            for seed, problem in enumerate(problems)
            if form != "original"
        ]
        study = report.study(methods, moved or problems, _RUNS, **settings)
        for claim, holds in claims.items():
            report.claims.setdefault(claim, []).append(holds(study))
        ranks = _mean_ranks(study, by_speed)
        if not moved:
            original = ranks
        tau = float(kendalltau(original, ranks).statistic)
        success = 100 * float(np.asarray(study.table("success_rate")).mean())
        rows.append(
            (form, *ranks.tolist(), success, tau, _verdict(original, ranks, tau) if moved else "")
        )
    columns = ("optima", *study.methods, "success, all methods (%)", "tau", "the ranking")
    text = _TEXT + (_BY_SPEED if by_speed else _BY_ERROR)
    report.show("Shifted and rotated optima", text, Table(columns, tuple(rows)))
