"""Two swarms with and without the collective local unimodal search."""

from __future__ import annotations

from typing import Unpack

import numpy as np

from .. import plot, stats
from .._methods.ingredients import CLUS
from .._methods.method import PSO, Changes, preset
from .._results.table import Table
from .._study.design import Problem, suite
from .._study.results import Study
from .report import Contents, Reading, Report, Source, Under, from_studies, panel
from .robustness import outrank, show_robustness

TITLE = "Arasomwan and Adewumi 2014: a collective local search"

_RUNS = 25
_METHODS = {
    "RIW-PSO": preset("r-psoclus", local_search=None),
    "R-PSOCLUS": preset("r-psoclus"),
    "LDIW-PSO": preset("l-psoclus", local_search=None),
    "L-PSOCLUS": preset("l-psoclus"),
}
_WITH_SEARCH = {name: method for name, method in _METHODS.items() if method.local_search}
_ITERATIONS = {"fixed dimension": 1000, "10 dimensions": 1000, "20 dimensions": 2000}
_ITERATIONS["30 dimensions"] = 3000
_DRAWN = ("fixed dimension", "30 dimensions")
_FIVE = ("Ackley", "Griewank", "Rastrigin", "Rosenbrock", "Sphere")

_ASYNC = Reading(
    "The best was updated after each particle, although Algorithm 2 prints otherwise.",
    "The same authors' paper of 2013 reads so too. It was found on Rosenbrock's function in 30 "
    "dimensions.",
    "high",
)
_LONGER = Reading(
    "The runs in 10 dimensions had 1500 iterations.",
    "Under a falling weight, the iterations to a target grow with the length of the run. It was "
    "found on the sphere.",
    "high",
)
_SHORTER = Reading(
    "Tables 4 to 9 ran 1000 iterations in every dimension.",
    "The paper gives no number. It was found on Rastrigin's function in 100 dimensions.",
    "high",
)
_ONE_WAY = Reading(
    "On Michalewicz's function no velocity was negative.",
    "Its box starts at 0, and the paper's lower limit on velocities is 0.05 times that. It was "
    "found on RIW-PSO.",
    "high",
)
CONTENTS: Contents = {
    "Tables 1 to 3": ("no experiment", "Settings and functions."),
    "Tables 4 to 10": ("redone", "The columns of R-PSOCLUS and L-PSOCLUS."),
    "GLSPSO and PSOlis in Tables 4 to 10": ("only quoted", "From their own papers."),
    "Tables 11 to 18": ("redone", "Four swarms, without a few cells that cannot be read."),
    "Tables 19, 20": ("redone", "Wilcoxon tests."),
    "Figures 1, 2": ("redone", "Convergence."),
    "Figure 3": ("redone", "Box plots."),
}
_CLAIMS = {
    f"The local search improves the swarm with {kind} inertia.": outrank([new], [old], False)
    for kind, new, old in (("random", "R-PSOCLUS", "RIW-PSO"), ("linear", "L-PSOCLUS", "LDIW-PSO"))
}


def _changed(methods: dict[str, PSO], **changes: Unpack[Changes]) -> dict[str, PSO]:
    return {name: method.replace(**changes) for name, method in methods.items()}


def _readings(report: Report, part: str) -> list[Under]:
    problems, methods = suite("arasomwan2014", part), _changed(_METHODS, update="async")
    study = report.study(methods, problems, _RUNS, maxiter=_ITERATIONS[part])
    under = [Under(_ASYNC, from_studies(study))]
    if part == "10 dimensions":
        longer = report.study(methods, problems, _RUNS, maxiter=1500)
        under.append(Under(_LONGER, from_studies(longer)))
    if part == "fixed dimension":
        michalewicz = [p for p in problems if p.name == "Michalewicz"]
        one_way = report.study(_changed(methods, vmin=0), michalewicz, _RUNS)
        under.append(Under(_ONE_WAY, from_studies(one_way, study)))
    return under


def fill(report: Report) -> None:
    _against_other_searches(report)
    studies = {
        part: report.study(
            _METHODS, suite("arasomwan2014", part), _RUNS, maxiter=n, curves=part in _DRAWN
        )
        for part, n in _ITERATIONS.items()
    }
    readings = {part: _readings(report, part) for part in studies}
    for first_table, test_table, plain, searching in [
        (11, 19, "RIW-PSO", "R-PSOCLUS"),
        (15, 20, "LDIW-PSO", "L-PSOCLUS"),
    ]:
        for table, (part, study) in enumerate(studies.items(), first_table):
            caption = f"{plain} and {searching}, {part}"
            report.compare(table, caption, from_studies(study), _RUNS, under=readings[part])
        report.show(
            f"Table {test_table} redone: Wilcoxon tests of {searching} against {plain}",
            "On the mean values. Means that agree to nine digits count as equal.",
            _wilcoxon_table(studies, report.published(test_table), plain, searching),
        )

    small, large = (studies[part] for part in _DRAWN)
    shown = [(small, name) for name in small.problems if name != "Michalewicz"]
    shown += [(large, name) for name in (*_FIVE, "Noisy Quartic")]
    report.show_curves("Figures 1 and 2 redone: six small problems, and six at d = 30", shown)
    report.show(
        "Figure 3 redone: final errors in 30 dimensions",
        "",
        [panel(plot.boxplot, *c) for c in shown[6:]],
    )

    same_donor = preset("l-psoclus", local_search=CLUS(donor="same"))
    methods = _METHODS | {"L-PSOCLUS, same donor": same_donor}
    problems = [p for p in suite("arasomwan2014", "10 dimensions") if p.threshold is not None]
    show_robustness(report, methods, problems, _CLAIMS, by_speed=False)


def _against_other_searches(report: Report) -> None:
    def run(dimension: int, iterations: int, limit: float | None, update: str = "sync") -> Source:
        box = None if limit is None else [(-limit, limit)] * dimension
        problems = [Problem(name.lower(), box, dimension=dimension, name=name) for name in _FIVE]
        methods = _changed(_WITH_SEARCH, update=update)
        return from_studies(report.study(methods, problems, _RUNS, maxiter=iterations))

    sources = {10: run(10, 1000, 500), 30: run(30, 3000, 500), 100: run(100, 3000, 500)}
    readings = {d: [Under(_ASYNC, run(d, 1000, 500, "async"))] for d in sources}
    for d in (30, 100):
        readings[d].insert(0, Under(_SHORTER, run(d, 1000, 500)))
    note = "Settings assumed: the paper calls the box large and does not give it; we use +-500."
    for first_table, method in ((4, "R-PSOCLUS"), (7, "L-PSOCLUS")):
        for table, (d, source) in enumerate(sources.items(), first_table):
            report.compare(table, f"{method} and GLSPSO, d = {d}", source, _RUNS, note, readings[d])
    note = "Settings assumed: 10 dimensions, the usual boxes and 1000 iterations."
    under = [Under(_ASYNC, run(10, 1000, None, "async"))]
    report.compare(10, "against PSOlis", run(10, 1000, None), _RUNS, note, under)


def _wilcoxon_table(
    studies: dict[str, Study],
    printed: dict[tuple[str, str, str], float],
    plain: str,
    searching: str,
) -> Table:
    measures = ("better", "worse", "z", "p", "effect_size")
    rows: list[tuple[object, ...]] = []
    for part, study in studies.items():
        means = study.table("mean")
        a, b = (np.array([float(f"{v:.9g}") for v in means[name]]) for name in (searching, plain))
        test = stats.wilcoxon(a, b)
        rows.append((part, "paper", *(printed.get((part, searching, m), np.nan) for m in measures)))
        rows.append((part, "ours", int((a < b).sum()), int((a > b).sum()), *test[2:]))
    return Table(("problems", "figures", *measures), tuple(rows))
