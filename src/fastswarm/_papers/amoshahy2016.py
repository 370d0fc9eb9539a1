"""Fourteen inertia strategies on 26 functions."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .. import plot, stats
from .._results.table import Table
from .._study.design import suite
from .._study.results import Study
from .._support.convert import Floats
from .._support.types import Numbers
from .page import Panel
from .report import Contents, Reading, Report, Under, from_studies, panel
from .robustness import outrank, show_robustness

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = "Amoshahy, Shamsi and Sedaaghi 2016: flexible exponential inertia"

_RUNS = 100
_FEIW = [f"FEIW-{number}" for number in range(1, 7)]
_CLASSIC = {name: name.lower() for name in ["CIW", "RIW", "LDIW", "CHIW", *_FEIW]}
_RECENT = {name: name.lower() for name in ["GLBIW", "AIW", "NEIW", "EDIW", *_FEIW]}
_SPEED = ("mean_iterations", "least_iterations", "success_rate")
_ACCURACY = ("mean_error", "best_error", "std_error")


_SCHEDULE = Reading(
    "Tables 7 and 8 stop a schedule of 3000 iterations at iteration 1000.",
    "Their errors for falling weights contradict Table 5, where the same runs all reach 1e-10. It "
    "was found on FEIW-4 and LDIW.",
    "high",
)
_FEWER_RUNS = Reading(
    "The tables of errors come from 15 runs, or 30 in Tables 9 and 10, and not from 100.",
    "The number of runs bounds (std / mean) squared, and the published values pile up at these two "
    "bounds. Fewer runs also widen the standard errors, which accounts for part of the gain.",
    "medium",
)
CONTENTS: Contents = {
    "Tables 1, 2": ("no experiment", "The properties and parameters of the FEIW curves."),
    "Tables 3, 4": ("no experiment", "The functions, which are the suite 'amoshahy2016'."),
    "Tables 5 to 14": ("redone", "Success, iterations and errors, figure by figure."),
    "Tables 15 to 22": (
        "redone",
        "The best strategies, as counts of the functions that each wins.",
    ),
    "Table 23": ("redone", "The share of functions on which a FEIW variant is the best."),
    "Tables 24 to 29": ("redone", "Wilcoxon tests."),
    "Tables 30 to 35": ("redone", "Friedman tests."),
    "Figure 1": ("no experiment", "A flow chart."),
    "Figure 2": ("redone", "The weights over time."),
    "Figures 3 to 8": ("redone", "Bonferroni-Dunn charts and box plots."),
    "Figure 9": ("redone", "Convergence over 30,000 iterations."),
}
_OLDER = ("CIW", "RIW", "LDIW", "CHIW")
_CLAIMS = {
    "FEIW-1, 5 and 6 reach the target sooner than CIW, RIW, LDIW and CHIW.": outrank(
        ("FEIW-1", "FEIW-5", "FEIW-6"), _OLDER, by_speed=True
    ),
    "Some FEIW variant ends with smaller errors than those four.": lambda study: any(
        outrank([name], _OLDER, by_speed=False)(study) for name in _FEIW
    ),
}


def fill(report: Report) -> None:
    ten, fifty = suite("amoshahy2016", "10 dimensions"), suite("amoshahy2016", "50 dimensions")
    report.show(
        "Figure 2: the FEIW curves", "", [panel(plot.inertia, [name.lower() for name in _FEIW])]
    )
    classic = report.study(_CLASSIC, ten[:10], _RUNS, maxiter=1000)
    recent = report.study(_RECENT, ten[10:], _RUNS, maxiter=1000)
    shares = []
    for table, study in ((5, classic), (6, recent)):
        report.compare(table, "success and iterations, d = 10", from_studies(study), _RUNS)
        shares += _show_tests(report, study, (table,), table + 25, _SPEED)

    # 50 particles, evaluated at the start and in each of 1000 iterations.
    cut_short = report.study(_CLASSIC, ten[:10], _RUNS, maxiter=3000, maxfev=50 * 1001)
    brief, long = (report.study(_CLASSIC, fifty, _RUNS, maxiter=n) for n in (500, 1000))
    # The first of two tables, that of their Friedman test, and how many runs they seem to be of.
    for first, test_table, study, subject, runs in [
        (7, 32, classic, "1000 iterations, d = 10", 15),
        (9, 33, recent, "1000 iterations, d = 10", 30),
        (11, 34, brief, "500 iterations, d = 50", 15),
        (13, 35, long, "1000 iterations, d = 50", 15),
    ]:
        under = [Under(_SCHEDULE, from_studies(cut_short))] if first == 7 else []
        fewer = from_studies(cut_short if under else study, first=runs)
        under.append(Under(_FEWER_RUNS, fewer, runs))
        for table in (first, first + 1):
            report.compare(table, f"error after {subject}", from_studies(study), _RUNS, under=under)
        shares += _show_tests(report, study, (first, first + 1), test_table, _ACCURACY)
    report.show(
        "Table 23 redone",
        "The per cent of functions on which a FEIW variant is the best, or one of the best. The "
        "paper's side is computed from its published figures.",
        Table(("figures", "measure", "paper", "ours"), tuple(shares), 2),
    )
    shown = report.runs.illustration(_CLASSIC | _RECENT, ten[:4], 2, maxiter=30_000)
    report.show(
        "Figure 9 redone: convergence over 30,000 iterations",
        "The paper's text does not name the functions, so these are its first four, in two runs.",
        [
            panel(functools.partial(plot.convergence, x="iterations"), shown, p)
            for p in shown.problems
        ],
    )
    show_robustness(report, _CLASSIC, ten[:10], _CLAIMS, by_speed=True)


def _for_ranking(values: Numbers, measure: str) -> Floats:
    """Lower is better, and errors are on the paper's logarithmic scale."""
    array = np.asarray(values, dtype=float)
    if measure in _ACCURACY:
        return np.asarray(np.log10(np.maximum(array, 1e-300)))
    return -array if measure == "success_rate" else array


def _show_tests(
    report: Report,
    study: Study,
    tables: tuple[int, ...],
    test_table: int,
    measures: tuple[str, ...],
) -> list[tuple[object, ...]]:
    """Gives the rows for Table 23."""
    figures = {key: value for table in tables for key, value in report.published(table).items()}
    ours = {measure: _for_ranking(study.table(measure), measure) for measure in measures}
    theirs = {
        measure: _for_ranking(
            [[figures[problem, m, measure] for m in study.methods] for problem in study.problems],
            measure,
        )
        for measure in measures
    }
    source = f"Table {' and '.join(map(str, tables))}"
    report.show(
        f"Table {test_table - 6} redone: Wilcoxon tests on {source}",
        "R+ is the sum of the ranks that the FEIW variant wins. The paper's side is computed from "
        "its published figures.",
        _wilcoxon_table(study.methods, measures[:2], theirs, ours),
    )
    report.show(
        f"Table {test_table} redone: Friedman tests on {source}",
        "As in the paper, a high rank is good for the success rate, and a low one otherwise.",
        _friedman_table(study.methods, report.published(test_table), ours),
    )
    report.show(
        f"Figures 3 to 8 redone for {source}",
        "Bonferroni-Dunn charts of our ranks, where 1 is best, and box plots over the problems.",
        [_panel(plot.bonferroni_dunn, study, ours[measure], measure) for measure in measures]
        + [_panel(plot.boxplot, study, study.table(measure), measure) for measure in measures],
    )
    report.show(
        f"Tables 15 to 22 redone for {source}",
        "On how many problems each method is the best, or one of the best.",
        Table(
            ("measure", "figures", *study.methods),
            tuple(
                (measure, side, *_wins(values[measure]))
                for measure in measures
                for side, values in (("paper", theirs), ("ours", ours))
            ),
        ),
    )
    return [
        (source, measure, *(_share_of_feiw(side[measure]) for side in (theirs, ours)))
        for measure in measures
    ]


def _share_of_feiw(values: Floats) -> float:
    """Its variants are the last columns."""
    best = np.fmin.reduce(values, axis=1, keepdims=True)
    return 100 * float((values == best)[:, -len(_FEIW) :].any(axis=1).mean())


def _wins(values: Floats) -> list[int]:
    best = np.fmin.reduce(values, axis=1, keepdims=True)
    return [int(count) for count in (values == best).sum(axis=0)]


def _panel(draw: Callable[..., Axes], study: Study, values: Numbers, measure: str) -> Panel:
    table = Table(tuple(study.methods), tuple(map(tuple, np.asarray(values))), 0)
    return lambda ax: draw(table, ax=ax).set_title(measure.replace("_", " "))


def _wilcoxon_table(
    methods: list[str],
    measures: tuple[str, ...],
    theirs: dict[str, Floats],
    ours: dict[str, Floats],
) -> Table:
    def summary(values: Floats, rival: str, variant: str) -> str:
        test = stats.wilcoxon(values[:, methods.index(rival)], values[:, methods.index(variant)])
        return f"R+ {test.r_plus:g}, R- {test.r_minus:g}, p {test.p:.3f}"

    rows = tuple(
        (
            measure,
            variant,
            side,
            *(summary(values[measure], rival, variant) for rival in methods[:4]),
        )
        for measure in measures
        for variant in _FEIW
        for side, values in (("paper", theirs), ("ours", ours))
    )
    return Table(("measure", "variant", "figures", *methods[:4]), rows)


def _friedman_table(
    methods: list[str], printed: dict[tuple[str, str, str], float], ours: dict[str, Floats]
) -> Table:
    from scipy.stats import chi2

    rows: list[tuple[object, ...]] = []
    for measure, values in ours.items():
        statistic = printed["chi-square", "all", measure]
        ranks = [printed["mean rank", method, measure] for method in methods]
        rows.append(
            (measure, "paper", statistic, float(chi2.sf(statistic, len(methods) - 1)), *ranks)
        )
        test = stats.friedman(-values if measure == "success_rate" else values)
        rows.append((measure, "ours", test.statistic, test.p, *test.mean_ranks.tolist()))
    return Table(("measure", "figures", "chi-square", "p", *methods), tuple(rows))
