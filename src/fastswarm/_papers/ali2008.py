"""Three remedies and a hybrid with differential evolution, on 50 problems."""

from __future__ import annotations

import dataclasses

from .. import functions, plot
from .._methods.ingredients import DEPhase
from .._methods.method import preset
from .._study.design import Problem, suite
from .._study.results import Study
from .agreement import Estimate, total
from .report import Contents, Reading, Report, Source, Under, from_studies
from .robustness import outrank, show_robustness

TITLE = "Ali and Kaelo 2008: improved particle swarms"

_RUNS = 100
_CIV = preset("pso-civ")
_HYBRID = _CIV.replace(de_phase=DEPhase())
_SIXTEEN = [
    *(_CIV.replace(inertia=w) for w in (0.0, 0.3, 0.6)),
    *(_CIV.replace(c1=c1, c2=c2) for c1, c2 in ((1, 2), (2, 1), (1, 1))),
    *(
        _CIV.replace(remedies=tuple(names.split()))
        for names in ("R3", "R2", "R2 R3", "R1", "R1 R3", "R1 R2 R3", "R1 R2")
    ),
    *(_HYBRID.replace(remedies=tuple(names.split())) for names in ("R3", "R2 R3", "R2")),
]
_VERSIONS = {f"version {number}": method for number, method in enumerate(_SIXTEEN, 1)}
_COST = "Cost is the mean number of evaluations of the successful runs, up to their end."

_GRIEWANK = Reading(
    "The swarms' Griewank function lacked its product, which leaves the sum of squares over 4000.",
    "They solve it in every run, at the cost of a sphere, and hardly ever do here. It was found on "
    "PSO-C in 10 dimensions.",
    "very high",
)
_FIXED_DE = Reading(
    "The column of DE has F = CR = 0.5, and the true Griewank function.",
    "With the ranges that the paper prints for its hybrid, DE costs several times the published "
    "figures. It was found on RG and GW.",
    "high from 10 dimensions on",
)
CONTENTS: Contents = {
    "Table 1": ("no experiment", "The parameters."),
    "Tables 2 to 4": ("redone", "Sixteen versions, as totals over the problems."),
    "Tables 5, 6": ("redone", "Five methods, problem by problem. The paper has no figure."),
}
_CLAIMS = {
    "PSO-RPB and PSO-HS need fewer evaluations than PSO-C and PSO-DIV.": outrank(
        ("PSO-RPB", "PSO-HS"), ("PSO-C", "PSO-DIV"), by_speed=True
    ),
    "PSO-HS needs fewer than differential evolution.": outrank(["PSO-HS"], ["DE"], by_speed=True),
}


def _with_totals(solved: list[str], *studies: Study) -> Source:
    """Adds sums over groups of problems to the figures of single problems."""
    single = from_studies(*studies)

    def least_success(problem: str) -> float:
        rates = (single(problem, version, "success_rate") for version in list(_VERSIONS)[:9])
        return min(rate.value for rate in rates if rate is not None)

    def source(problem: str, method: str, measure: str) -> Estimate | None:
        if problem == "solved by all":  # the paper does not list these 39
            group = sorted(solved, key=least_success, reverse=True)[:39]
        elif problem in ("the 44", "all 50"):
            unsolved = suite("ali2008", "unsolved") if problem == "all 50" else []
            group = solved + [p.name for p in unsolved]
        else:
            return single(problem, method, measure)
        part = "cost" if measure == "total_cost" else "success_rate"
        parts = [found for name in group if (found := single(name, method, part)) is not None]
        if measure == "problems_solved":
            return Estimate(sum(p.value > 0 for p in parts), 0, parts[0].runs)
        return total(parts)

    return source


def _without_product(problems: list[Problem]) -> Problem:
    """The sum of squares over 4000 is the sphere on a smaller box."""
    griewank = next(p for p in problems if p.name == "GW")
    return dataclasses.replace(griewank, func=functions.sphere, bounds=griewank.bounds / 4000**0.5)


def fill(report: Report) -> None:
    solved, unsolved = suite("ali2008", "Table 5"), suite("ali2008", "unsolved")
    names = [problem.name for problem in solved]
    main = report.study(_VERSIONS, solved, _RUNS)
    rest = report.study(dict(list(_VERSIONS.items())[:9]), unsolved, _RUNS)
    bowl = report.study(_VERSIONS, _without_product(solved), _RUNS)
    source = _with_totals(names, main, rest)
    under = [Under(_GRIEWANK, _with_totals(names, bowl, main, rest))]
    note = (
        f"{_COST} Successes are out of 100 runs per problem. The paper does not list its 39 "
        "problems solved by all, so we take the 39 on which our weakest version does best."
    )
    report.compare(2, "nine versions of PSO-CIV", source, _RUNS, note, under)
    report.compare(3, "the remedies with R1", source, _RUNS, under=under)
    note = "Version 16's cost seems to lack a digit."
    report.compare(4, "the remedies in the hybrid", source, _RUNS, note, under)

    swarms = ("PSO-RPB", "PSO-HS", "PSO-C", "PSO-DIV")
    study = _against_de(report, 5, "five methods on 44 problems", swarms, solved)
    report.show(
        "Table 5 as ranks",
        "The paper has no figure and no test. These are ours, of the expected running time.",
        [lambda ax: plot.bonferroni_dunn(study.table("ert"), ax=ax)],
    )
    larger = suite("ali2008", "30 dimensions")
    thirty = _against_de(report, 6, "30 dimensions", ("PSO-CIV", "PSO-RPB", "PSO-HS"), larger)
    report.show(
        "Success in 30 dimensions",
        "The paper says that no method solved RB, and leaves it out of Table 6.",
        thirty.table("success_rate"),
    )
    methods = {name: name.lower() for name in study.methods}
    show_robustness(report, methods, solved, _CLAIMS, by_speed=True, stop_at_threshold=True)


def _against_de(
    report: Report, table: int, caption: str, swarms: tuple[str, ...], problems: list[Problem]
) -> Study:
    methods, names = {name: name.lower() for name in swarms}, [p.name for p in problems]
    study = report.study({"DE": "de"} | methods, problems, _RUNS)
    bowl = report.study(methods, _without_product(problems), _RUNS)
    fixed = report.study({"DE": preset("de", de_scale=0.5, de_crossover=0.5)}, problems, _RUNS)
    under = [
        Under(_GRIEWANK, _with_totals(names, bowl, study)),
        Under(_FIXED_DE, _with_totals(names, fixed, bowl, study)),
    ]
    report.compare(table, caption, _with_totals(names, study), _RUNS, _COST, under)
    return study
