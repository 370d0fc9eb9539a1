"""Linearly decreasing inertia with a well-chosen velocity limit, against five later variants."""

from __future__ import annotations

import dataclasses
from typing import Unpack

from .. import plot
from .._methods.method import PSO, preset
from .._study.design import Problem, suite
from .._study.results import Study
from .report import Contents, Reading, Report, Under, from_studies, panel
from .robustness import outrank, show_robustness
from .runs import Settings

TITLE = "Arasomwan and Adewumi 2013: the velocity limit decides"

_DELTAS = {"f1": 0.05, "f2": 0.0075, "f3": 0.05, "f4": 0.015, "f5": 0.075, "f6": 0.015}  # Table 1
_SWEPT = [1, 0.75, 0.5, 0.25, 0.15, 0.1, 0.075, 0.05, 0.025, 0.015, 0.01, 0.0075, 0.005]
_SWEPT += [0.0025, 0.0015, 0.001]
_RIVAL = (
    "Beside the rival's quoted figures stand those of our preset, with the same velocity limit."
)

_ASYNC = Reading(
    "The best was updated after each particle, and Tables 9 to 12 ran 1000, 2000 and 3000 "
    "iterations in 10, 30 and 50 dimensions.",
    "With the smallest velocity limits, the printed settings cannot cross the box in time. It was "
    "found on Griewank's function and the sphere in 50 dimensions.",
    "high",
)
CONTENTS: Contents = {
    "Tables 1 to 3": ("no experiment", "Settings, boxes and goals."),
    "Tables 4 to 8": ("redone", "The columns of LDIW."),
    "The rivals in Tables 4 to 8": (
        "only quoted",
        "From their own papers; ours stand beside them.",
    ),
    "Tables 9 to 13": ("redone", "The velocity limit on five functions. The paper has no figure."),
}
_CLAIMS = {
    "LDIW does better with a velocity limit of 0.05 than with one of 1.": outrank(
        ["LDIW delta=0.05"], ["LDIW delta=1"], by_speed=False
    ),
    "With that limit it beats CDIW as that was published, with a limit of 1.": outrank(
        ["LDIW delta=0.05"], ["CDIW delta=1"], by_speed=False
    ),
}


def _with_limit(name: str, delta: float, size: int, update: str = "sync") -> PSO:
    return preset(name, vmax=delta / 2, swarm_size=size, update=update)


def _duels(report: Report, update: str) -> dict[int, list[Study]]:
    """By table."""

    def duel(
        rival: str,
        problem: Problem,
        size: int,
        runs: int,
        suffix: str = "",
        **settings: Unpack[Settings],
    ) -> Study:
        own = {("REPSO", "f2"): 0.015, ("REPSO", "f3"): 0.25, ("DLPSO2", "f3"): 0.25}
        delta = own.get((rival, problem.name), _DELTAS[problem.name[:2]])
        methods = {n + suffix: _with_limit(n.lower(), delta, size, update) for n in (rival, "LDIW")}
        return report.study(methods, problem, runs, **settings)

    first, second, third, fourth, fifth = (
        suite("arasomwan2013", f"experiment {number}") for number in range(1, 6)
    )
    lengths = {"f2": 2000, "f3": 1000, "f4": 3000, "f6": 1000}
    return {
        4: [duel("CDIW", p, 20, 500, maxiter=1500) for p in first],
        5: [
            duel("REPSO", p, 30, 50, maxiter=lengths[p.name], curves=True)
            for p in second
            if p.name in lengths
        ],
        6: [duel("DAPSO", p, 30, 50, maxiter=3000) for p in third],
        7: [
            duel("APSO", p, n, 30, f" n={n}", maxiter=500 + 50 * (p.dimension or 0))
            for p in fourth
            for n in (20, 40, 80)
        ],
        8: [duel("DLPSO2", p, 20, 20, maxiter=2000) for p in fifth],
    }


def _sweep(report: Report, base: Problem, update: str, lengths: dict[int, int]) -> list[Study]:
    methods = {
        f"delta={delta:g} n={size}": _with_limit("ldiw", delta, size, update)
        for delta in _SWEPT
        for size in (20, 30)
    }
    studies = []
    for d, iterations in ({2: 1000} if base.name == "f5" else lengths).items():
        problem = dataclasses.replace(base, bounds=None, dimension=d, name=f"{base.name} d={d}")
        studies.append(report.study(methods, problem, 500, maxiter=iterations))
    return studies


def fill(report: Report) -> None:
    printed, read = _duels(report, "sync"), _duels(report, "async")
    repso = (
        " Each column is read off one run as long as its last row. The paper says that its f2 and "
        "f4 differ slightly from the usual ones, and not how."
    )
    rivals = {"CDIW": 500, "REPSO": 50, "DAPSO": 50, "APSO": 30, "DLPSO2": 20}
    for table, (rival, runs) in enumerate(rivals.items(), 4):
        source, under = from_studies(*printed[table]), [Under(_ASYNC, from_studies(*read[table]))]
        report.compare(
            table, f"against {rival}", source, runs, _RIVAL + repso * (table == 5), under
        )
    report.show_curves("Convergence behind Table 5", [(s, s.problems[0]) for s in printed[5]])

    problems, panels = {p.name: p for p in suite("arasomwan2013", "experiment 1")}, []
    for table, label in enumerate(("f2", "f3", "f4", "f6", "f5"), 9):
        studies = _sweep(report, problems[label], "sync", {10: 1000, 30: 1500, 50: 2000})
        longer = _sweep(report, problems[label], "async", {10: 1000, 30: 2000, 50: 3000})
        note = "The paper gives no number of iterations for d = 2; we use 1000." * (label == "f5")
        caption = f"the velocity limit on {getattr(problems[label].func, 'name', label)}"
        under = [Under(_ASYNC, from_studies(*longer))]
        report.compare(table, caption, from_studies(*studies), 500, note, under)
        panels.append(panel(plot.sweep, studies[len(studies) // 2], "vmax"))
    report.show("Tables 9 to 13 as curves", "Our mean value against vmax = delta / 2.", panels)

    methods = {f"LDIW delta={delta}": _with_limit("ldiw", delta, 20) for delta in (1, 0.25, 0.05)}
    methods["CDIW delta=1"] = _with_limit("cdiw", 1, 20)
    show_robustness(report, methods, list(problems.values()), _CLAIMS, by_speed=False, maxiter=1500)
