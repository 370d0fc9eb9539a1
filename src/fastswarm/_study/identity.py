"""Whether a study's file is of the study that is asked for now."""

from __future__ import annotations

import ast
import contextlib
import json
from collections.abc import Mapping, Sequence

import numpy as np

from .. import _core, functions, inertia
from .._confirm.stored import probed, require_same_constraints, witnesses_of
from .._methods import ingredients
from .._methods.method import PSO
from .._problem.constraints import as_list, returned_limits
from .._problem.space import Space
from .._support.types import UserValue
from .confirming import Confirmer
from .design import Problem
from .fingerprint import fingerprint
from .labels import settings_of
from .outcome import Finished
from .plan import Facts, Plan
from .runner import Runner, own_functions


def described(runner: Runner, confirmer: Confirmer) -> Plan:
    """The runner's plan, with all that a later call needs to recognise its functions."""
    plan = runner.plan
    methods = {label: plan.methods[label] | _schedules(m) for label, m in runner.methods.items()}
    problems = {}
    for label, problem in runner.problems.items():
        setting = runner.setting(label)
        facts: Facts = {"outline": _outline(runner, label)}
        facts["constraints"] = [probed(c.values_at, setting.domain) for c in setting.conditions]
        if not isinstance(problem.func, functions.Function):
            facts["values"] = confirmer.probed(label)
        problems[label] = plan.problems[label] | facts
    return Plan(plan.seed, plan.runs, methods, problems, plan.settings)


def adopt(
    runner: Runner, confirmer: Confirmer, stored: Plan, finished: Sequence[Finished], any_seed: bool
) -> None:
    """Makes the runner carry on the stored study, or raises CheckpointError."""
    plan = runner.plan
    _require(any_seed or plan.seed == stored.seed, "seed")
    _require(plan.runs == stored.runs, "runs")
    _require(list(plan.methods) == list(stored.methods), "methods")
    _require(list(plan.problems) == list(stored.problems), "problems")
    _require(plan.settings == stored.settings, "settings")
    for label, method in runner.methods.items():
        runner.methods[label] = _stored_method(method, stored.methods[label])
    latest, cells = {(cell, number): run for cell, number, run in finished}, stored.cells
    for label in runner.problems:
        runs = [run for (cell, _), run in latest.items() if cells[cell][0] == label]
        try:
            facts = stored.problems[label]
            _require_same_problem(runner, label, facts)
            domain = runner.setting(label).domain
            probes = witnesses_of(facts["values"], domain) if "values" in facts else []
            confirmer.require_same(label, probes, runs)
        except _core.CheckpointError as error:
            raise _core.CheckpointError(
                f"it differs in its problems: for {label!r}, {error}"
            ) from None
    runner.plan = stored


def _require(condition: bool, part: str) -> None:
    if not condition:
        raise _core.CheckpointError(f"it differs in its {part}")


def _other_cause(stored: Mapping[str, object]) -> str:
    """0.1.0 took a digest of bytecode."""
    return ", or 0.1.0 began it under another minor version of Python" if "digest" in stored else ""


def _schedules(method: PSO) -> dict[str, str]:
    """The user's own schedules, by their values. One that is random cannot be told from another."""
    shares = np.linspace(0, 1, 16, endpoint=False).tolist()
    curves = []
    for schedule in own_functions(method):
        first, second = (
            [f"{np.asarray(schedule(s)).item():.9g}" for s in shares] for _ in range(2)
        )
        curves.append(first if first == second else None)
    return {"schedules": fingerprint(curves)} if curves else {}


def _stored_method(given: PSO, stored: dict[str, object]) -> PSO:
    """`given`, or the method that its preset was when the study began."""
    marks = _schedules(given)
    if "digest" in stored:  # written by 0.1.0
        marks = {"digest": fingerprint(own_functions(given), with_code=True)}
    if json.dumps(settings_of(given) | marks) == json.dumps(stored):
        return given
    with contextlib.suppress(Exception):  # whatever cannot be rebuilt was no preset
        earlier = PSO(**{name: _rebuilt(value) for name, value in stored.items()})
        if _core.is_earlier_form(earlier._native, given._native):
            return earlier
    raise _core.CheckpointError("it differs in its methods" + _other_cause(stored))


def _rebuilt(shown: object) -> UserValue:
    """A field of PSO, from what `settings_of` made of it."""
    if not isinstance(shown, str) or not shown.endswith(")"):
        return shown
    call = ast.parse(shown, mode="eval").body
    if not isinstance(call, ast.Call):
        return ast.literal_eval(call)
    classes = [*vars(ingredients).values(), *inertia.Schedule.__subclasses__()]
    kinds = {kind.__name__: kind for kind in classes if isinstance(kind, type)}
    fields = {str(keyword.arg): ast.literal_eval(keyword.value) for keyword in call.keywords}
    return kinds[ast.unparse(call.func)](**fields)


def _outline(runner: Runner, label: str) -> str:
    problem = runner.problems[label]
    built_in = problem.func if isinstance(problem.func, functions.Function) else None
    setting = runner.setting(label)
    limits = [(c.lower, c.upper) for c in setting.conditions]
    domain, returned = setting.domain, returned_limits(problem.constraints)
    bounds = (domain.descriptions, domain.labels) if isinstance(domain, Space) else problem.bounds
    parts = (built_in, bounds, problem.args, problem.integrality, limits)
    later = (problem.x0, problem.x0_scale, returned)  # which the first files did not have
    return fingerprint(parts if all(part is None for part in later) else parts + later)


def _first_release_digest(problem: Problem) -> str:
    constraints = [c if isinstance(c, dict) else vars(c) for c in as_list(problem.constraints)]
    parts = (problem.func, problem.bounds, problem.args, problem.integrality, constraints)
    return fingerprint(parts, with_code=True)


def _require_same_problem(runner: Runner, label: str, stored: Facts) -> None:
    problem, setting = runner.problems[label], runner.setting(label)
    if "digest" in stored:
        facts = {"digest": _first_release_digest(problem)}
    else:
        facts = {"outline": _outline(runner, label)}
    if any(
        stored.get(key) != value for key, value in (runner.plan.problems[label] | facts).items()
    ):
        changed = "the function, box, args, limits or threshold have changed"
        raise _core.CheckpointError(changed + _other_cause(stored))
    if "constraints" in stored:
        require_same_constraints(setting.conditions, setting.domain, stored["constraints"])
