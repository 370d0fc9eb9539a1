"""Single runs of a study."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import NamedTuple

import numpy as np

from .. import _core
from .._confirm.judge import restate, witnesses_in
from .._confirm.places import are_barred
from .._methods.method import PSO
from .._objective.compiled import Compiled
from .._objective.objective import Direct, Objective
from .._objective.task import is_simulation
from .._parallel.workers import Workers
from .._problem.answer import Answer
from .._problem.answer import failed as failed_answer
from .._run.arguments import Arguments
from .._run.layers import in_this_process, with_copies
from .._run.setting import Setting
from .._simulation.layers import unlogged
from .._support.convert import Floats
from .._support.types import UserFunction, UserValue
from .design import Problem
from .fronts import claims_of
from .outcome import Finished, Outcome, failed
from .plan import Plan

_CONFIRMING = threading.RLock()  # workers that are threads share a problem's engine and judge
_ARGUMENTS = {f.name for f in fields(Arguments)} & {f.name for f in fields(Problem)}


def own_functions(method: PSO) -> list[UserFunction]:
    return [value for value in method.__getstate__().values() if callable(value)]


class Point(NamedTuple):
    label: str
    x: Floats


Job = tuple[int, int] | Point
"""The numbers of a cell and of a run, or one evaluation for a test."""
StudyWorkers = Workers[Job, Finished | Answer]


class Bound(NamedTuple):
    """A problem's objective in this process."""

    direct: Direct
    whole: Objective
    """With the layer that confirms what was compiled, if anything was."""
    engine: _core.Engine
    """It never runs, but knows the constraints."""


@dataclass
class Runner:
    """Makes any run of a study, here or on a worker."""

    plan: Plan
    methods: dict[str, PSO]
    problems: dict[str, Problem]
    limits: dict[str, UserValue]
    _bound: dict[str, Bound] = field(default_factory=dict)
    _closers: list[Callable[[], None]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._cells = self.plan.cells

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_bound": {}, "_closers": []}

    def close(self) -> None:
        for close in self._closers:
            close()

    def bound(self, label: str) -> Bound:
        if label not in self._bound:
            setting = self.setting(label, next(iter(self.methods)))
            engine, copy = setting.new_engine(), None
            if is_simulation(setting.task.func):
                direct, close = unlogged(setting.task, setting.domain)
                self._closers.append(close)
            else:
                runs = self.plan.runs * len(self.methods)
                direct, copy = in_this_process(setting, engine, runs)
            self._bound[label] = Bound(direct, with_copies(direct, copy, setting, engine), engine)
        return self._bound[label]

    def setting(self, problem: str, method: str | None = None) -> Setting:
        p, stops = self.problems[problem], self.plan.settings["stop_at_threshold"]
        given = Arguments(**{name: getattr(p, name) for name in _ARGUMENTS}, **self.limits, rng=0)
        given.target = self.plan.problems[problem]["threshold"] if stops else None
        given.method = "auto" if method is None else self.methods[method]
        return Setting(given)

    def check(self) -> None:
        """Bad settings are an error now, not a failed run later."""
        for problem, method in self._cells:
            try:
                self.setting(problem, method).new_engine()
                self.bound(problem)
            except Exception as error:
                error.add_note(f"It concerns the method {method!r} on the problem {problem!r}.")
                raise

    def is_native(self, cell: int) -> bool:
        problem, method = self._cells[cell]
        in_python = any(not c.is_native for c in self.setting(problem).conditions)
        calls_python = in_python or own_functions(self.methods[method])
        return self.bound(problem).direct.native and not calls_python

    def native_cell(self, cell: int, runs: list[int]) -> _core.Cell:
        problem, method = self._cells[cell]
        threshold = self.plan.problems[problem]["threshold"]
        setting = self.setting(problem, method)
        return _core.Cell(
            self.bound(problem).direct.evaluator,
            setting.domain,
            setting.options,
            self.plan.seeds(problem, method, runs),
            -math.inf if threshold is None else threshold,
            bool(self.plan.settings["curves"]),
        )

    def __call__(self, job: Job) -> Finished | Answer:
        return self.answer(*job) if isinstance(job, Point) else self.run(*job)

    def answer(self, label: str, x: Floats) -> Answer:
        """In a study, an exception is a failed run, and does not end the others."""
        direct, _, engine = self.bound(label)
        if are_barred(engine, x[None])[0]:
            return Answer((), outcome="keep_feasible bars the point")
        try:
            return direct.answers(x[None])[0]
        except Exception as error:
            return failed_answer(error)

    def run(self, cell: int, run: int) -> Finished:
        try:
            outcome = Outcome._make(self.native_cell(cell, [run]).run(0)[2])
        except _core.CompiledFailure as failure:
            return cell, run, failed(self.bound(self._cells[cell][0]).direct.explain(failure))
        except Exception as error:
            return cell, run, failed(error)
        with _CONFIRMING:
            return cell, run, self.confirmed(cell, outcome)

    def confirmed(self, cell: int, run: Outcome) -> Outcome:
        """With an answer that the user's own functions give, if they were compiled."""
        label = self._cells[cell][0]
        direct, compiled, engine = self.bound(label)
        claims = claims_of(run, self.plan.problems[label])
        if not isinstance(compiled, Compiled) or not claims:
            return run
        if engine.has_outputs:  # which a run does not keep
            answers = direct.answers(np.array([x for x, _ in claims]))
            claims = [w._replace(answer=a) for w, a in zip(claims, answers, strict=True)]
        own, doubt = compiled.confirmed(engine, claims, np.empty((0, engine.dimension)))
        if doubt:
            return failed(ValueError(doubt))
        if engine.front_size is not None:
            restate(engine, own)
            return run._replace(
                x=np.ravel([[*x, *a.values] for x, a in witnesses_in(engine, True)])
            )
        if len(own) > 1:
            restate(engine, own)
            own = witnesses_in(engine)
        return run._replace(x=own[0].x, fun=own[0].answer.values[0])
