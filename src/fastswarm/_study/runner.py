"""Single runs of a study."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from .. import _core
from .._method import PSO
from .._objective.kinds import objective_of
from .._objective.objective import Objective
from .._objective.task import is_simulation
from .._run.arguments import Setting
from .._run.simulated import lone_objective
from .design import Problem
from .outcome import Finished, Outcome, failed
from .plan import Plan


def own_functions(method: PSO) -> list[Any]:
    return [value for value in method.__getstate__().values() if callable(value)]


@dataclass
class Runner:
    """Makes any run of a study, here or on a worker."""

    plan: Plan
    methods: dict[str, PSO]
    problems: dict[str, Problem]
    limits: dict[str, Any]
    _objectives: dict[str, Objective] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._cells = self.plan.cells

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_objectives": {}}

    def objective(self, label: str) -> Objective:
        objective = self._objectives.get(label)
        if objective is None:
            p = self.problems[label]
            setting = self.setting(label)
            task = setting.task(p.func, p.args, p.vectorized)
            make = lone_objective if is_simulation(p.func) else objective_of
            objective = make(task, setting.domain)
            self._objectives[label] = objective
        return objective

    def setting(self, problem: str, method: str | None = None) -> Setting:
        p, stops = self.problems[problem], self.plan.settings["stop_at_threshold"]
        target = self.plan.problems[problem]["threshold"] if stops else None
        chosen = "auto" if method is None else self.methods[method]
        return Setting(
            p.bounds, vars(p) | self.limits | {"method": chosen, "rng": 0, "target": target}
        )

    def check(self) -> None:
        """Bad settings are an error now, not a failed run later."""
        for problem, method in self._cells:
            try:
                self.objective(problem)
                self.setting(problem, method).new_engine()
            except Exception as error:
                error.add_note(f"It concerns the method {method!r} on the problem {problem!r}.")
                raise

    def is_native(self, cell: int) -> bool:
        problem, method = self._cells[cell]
        in_python = any(not c.is_native for c in self.setting(problem).conditions)
        calls_python = in_python or own_functions(self.methods[method])
        return self.objective(problem).native and not calls_python

    def native_cell(self, cell: int, runs: list[int]) -> _core.Cell:
        problem, method = self._cells[cell]
        threshold = self.plan.problems[problem]["threshold"]
        setting = self.setting(problem, method)
        return _core.Cell(
            self.objective(problem).evaluator,
            setting.domain,
            setting.options,
            self.plan.seeds(problem, method, runs),
            -math.inf if threshold is None else threshold,
            self.plan.settings["curves"],
        )

    def __call__(self, job: tuple[int, int]) -> Finished:
        cell, run = job
        try:
            return cell, run, Outcome._make(self.native_cell(cell, [run]).run(0)[2])
        except _core.CompiledFailure as failure:
            return cell, run, failed(self.objective(self._cells[cell][0]).explain(failure))
        except Exception as error:
            return cell, run, failed(error)
