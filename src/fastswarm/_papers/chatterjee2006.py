"""Inertia that falls along a power of time."""

from __future__ import annotations

import dataclasses
import re

from .. import inertia, plot
from .._methods.method import PSO, preset
from .._study.design import suite
from .report import Contents, Reading, Report, Under, from_studies
from .robustness import Claims, outrank, show_robustness

TITLE = "Chatterjee and Siarry 2006: nonlinear inertia"

_RUNS = 100
_THIRTY = Reading(
    "The sphere had 30 dimensions, as it has in Table 5, and not 6.",
    "Its published iterations are ten times ours, and far above those of the sphere in three "
    "dimensions in the same table. It was found on the exponent 1.2.",
    "medium",
)
CONTENTS: Contents = {
    "Tables 1 to 3, 5": ("redone", "Iterations to the target, and mean values."),
    "Tables 4, 6": ("redone", "The column of the proposed swarm."),
    "The rivals in Tables 4, 6": ("only quoted", "From their own papers."),
    "Figure 1": ("no experiment", "The algorithm."),
    "Figure 2": ("redone", "The weights over time."),
    "Figure 3": ("redone", "Convergence in 30 dimensions."),
}
_CLAIMS: Claims = {
    "The exponent 1.2 needs fewer iterations than the linear rule.": lambda study: outrank(
        study.methods[1:], study.methods[:1], by_speed=True
    )(study),
    "One setting solves all twelve problems in every run.": lambda study: bool(
        (study.table("success_rate")[study.methods[1]] == 1).all()
    ),
}


def _methods(report: Report, table: int) -> dict[str, PSO]:
    """A table's labels hold the parameters of the rule; Table 1 is of the linear case."""
    methods = {}
    for _, label, _ in report.published(table):
        parameters = {name: float(value) for name, value in re.findall(r"(\w+)=(\S+)", label)}
        methods[label] = preset("nliw", inertia=inertia.NLIW(**({"exponent": 1.0} | parameters)))
    return methods


def fill(report: Report) -> None:
    easy, hard = suite("chatterjee2006", "Table 3"), suite("chatterjee2006", "Table 5")
    curves = {f"n = {n}": inertia.NLIW(exponent=n) for n in (0.3, 0.6, 1, 1.2, 2)}
    report.show("Figure 2: the weights", "", [lambda ax: plot.inertia(curves, 2000, ax=ax)])

    report.rejected.append(
        "synchronous updates, five other boundary rules, a ring, smaller velocity limits and a "
        "rising weight. None brings the small problems of Table 3 to their published iterations, "
        "and each that helps one row of Table 5 harms another."
    )
    merged = "The paper's merged cells leave the start of some rows uncertain."
    for table, caption, problems, note in [
        (1, "start and slope on the sphere", easy[:1], merged),
        (2, "the exponent on the sphere", easy[:1], ""),
        (3, "linear against nonlinear", easy, "The paper states only the sphere's box."),
    ]:
        study, larger = (
            report.study(_methods(report, table), chosen, _RUNS, stop_at_threshold=True)
            for chosen in (problems, dataclasses.replace(easy[0], bounds=None, dimension=30))
        )
        under = [Under(_THIRTY, from_studies(larger, study))]
        report.compare(table, caption, from_studies(study), _RUNS, note, under)
    report.compare(4, "against other metaheuristics", from_studies(study), _RUNS, under=under)

    sizes = {f"n={n}": preset("nliw", swarm_size=n) for n in range(20, 101, 20)}
    study = report.study(sizes, hard, _RUNS, curves=True)
    report.compare(5, "mean value by swarm size", from_studies(study), _RUNS, "It states no boxes.")
    report.compare(6, "against other swarms", from_studies(study), _RUNS)
    report.show_curves(
        "Figure 3: convergence in 30 dimensions", [(study, p.name) for p in hard[4:]]
    )
    show_robustness(
        report, _methods(report, 3), easy, _CLAIMS, by_speed=True, stop_at_threshold=True
    )
