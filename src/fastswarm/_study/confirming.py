"""Holding a study's stored runs, and those of workers, against the functions as they are here."""

from __future__ import annotations

import contextlib
import functools
import warnings
from collections.abc import Sequence

import numpy as np

from .. import _core
from .._confirm.judge import A_MOMENT, Judge, Witness
from .._confirm.stored import Probed, judge_of_violations, probed, require_same
from .._objective.compiled import Compiled
from .._objective.kinds import is_built_in
from .._objective.objective import Ask, Objective, Question, Refused, Replies
from .._objective.task import is_simulation
from .._parallel.checked import (
    TOLERANCE,
    Checked,
    warn_that_it_fails_here,
    why_settings_differ,
    wrong_values,
)
from .._problem.answer import Answer
from .._simulation.layers import is_isolated, twin_of
from .._simulation.simulation import Simulation
from .fronts import claims_of
from .outcome import Finished, Outcome, Take, failed
from .runner import Point, Runner, StudyWorkers


class _OnWorkers(Objective):
    def __init__(self, workers: StudyWorkers, label: str) -> None:
        self._workers, self._label = workers, label

    def width(self) -> int:
        return self._workers.width()

    def replies(self, ask: Ask, expected: int) -> Replies:
        def supply() -> tuple[Question, Point] | None:
            return next(((question, Point(self._label, question.x)) for question in ask(1)), None)

        for question, answer in self._workers.as_they_end(supply, 0):
            assert isinstance(answer, Answer)
            yield question, answer


class Confirmer:
    """Each problem's runs on workers are `Checked`, with their answers in place of evaluations."""

    def __init__(self, runner: Runner, has_workers: bool, cleanup: contextlib.ExitStack) -> None:
        self._runner, self._has_workers, self._cleanup = runner, has_workers, cleanup
        self._labels = [problem for problem, _ in runner.plan.cells]
        self._checked: dict[str, Checked] = {}
        self._made: dict[str, list[Finished]] = {}
        """The runs of this call that claim a value for a function of the user's."""

    @property
    def is_due(self) -> bool:
        """Whether the workers should come to rest for a `test`."""
        return any(checked.is_due for checked in self._checked.values())

    def probed(self, label: str) -> Probed:
        domain = self._runner.setting(label).domain
        return probed(lambda x: self._runner.answer(label, x).values or [np.nan], domain)

    def require_same(self, label: str, probes: list[Witness], runs: Sequence[Outcome]) -> None:
        """`probes` and `runs` are those of a file."""
        func, own = self._runner.problems[label].func, functools.partial(self._runner.answer, label)
        if is_built_in(func) or _is_trusted(func):
            return
        judge = Judge(own, TOLERANCE if self._has_workers else 1e-9, is_costly=is_simulation(func))
        probes = [witness for witness in probes if witness.answer.is_sound]
        judge.note_sizes(answer for _, answer in probes[:2])
        ranked = sorted((run for run in runs if self._claims(label, run)), key=_rank)
        witnesses = [
            *(self._claims(label, run)[0] for run in ranked[: 1 if probes else 3]),
            *probes,
        ]
        if not witnesses:
            return
        if self._has_workers and not len((here := judge.answer(witnesses[0].x)).values):
            warn_that_it_fails_here(here)  # some functions work on the workers only
            return
        tested = judge.within(A_MOMENT, witnesses, 1 if judge.is_costly else 4)
        require_same("this objective", judge, tested, probes if judge.is_costly else ())
        if ranked and (reason := self._broken_limit(label, judge, ranked[0])):
            raise _core.CheckpointError(f"it is from another problem: {reason}")

    def note(self, finished: Sequence[Finished], workers: StudyWorkers | None) -> None:
        """A test is due after a problem's first run, and after two that are twins."""
        for cell, number, run in finished:
            label = self._labels[cell]
            func = self._runner.problems[label].func
            if is_built_in(func) or not (claims := self._claims(label, run)):
                continue
            is_first = label not in self._made
            self._made.setdefault(label, []).append((cell, number, run))
            if is_first and not _is_trusted(func) and (workers or is_isolated(func)):
                self._checked[label] = self._new_checked(label, workers)
            if label in self._checked:
                self._checked[label].watch(claims[0], is_suspect=is_first)

    def test(self, store: Take) -> None:
        for label, checked in self._checked.items():
            if checked.is_due and (doubt := self._doubt_of_workers(label)):
                raise Refused(self._withdraw(label, doubt, store))

    def conclude(self, store: Take) -> None:
        for label in self._made:
            doubt = self._doubt_of_workers(label) or self._doubt_of_any_run(label)
            compiled = self._runner.bound(label).whole
            if not doubt and isinstance(compiled, Compiled):
                x = self._claims(label, self._best(label))[0].x
                doubt = compiled.doubt_elsewhere(x, x[None])
            if doubt:
                warnings.warn(self._withdraw(label, doubt, store), RuntimeWarning, stacklevel=4)

    def _withdraw(self, label: str, doubt: str, store: Take) -> str:
        """The other runs came from the same source, so they all count as failed."""
        store([(cell, number, failed(ValueError(doubt))) for cell, number, _ in self._made[label]])
        return f"{label}: {doubt}"

    def _new_checked(self, label: str, workers: StudyWorkers | None) -> Checked:
        problem, setting, twin = self._runner.problems[label], self._runner.setting(label), None
        if is_costly := is_simulation(problem.func):
            twin = twin_of(
                setting.task, setting.domain, lambda: self._best(label).seconds, self._cleanup
            )
        there = _OnWorkers(workers, label) if workers else self._runner.bound(label).direct
        own = twin or functools.partial(self._runner.answer, label)
        return Checked(there, own, problem, is_costly=is_costly, picked_from=self._best(label).nfev)

    def _doubt_of_workers(self, label: str) -> str:
        if (checked := self._checked.get(label)) is None:
            return ""
        best = self._best(label)
        if doubt := checked.doubt_of_suspects(self._claims(label, best)[0]):
            return doubt
        reason = self._broken_limit(label, checked.judge, best)
        return reason and wrong_values(reason, why_settings_differ(self._runner.problems[label]))

    def _doubt_of_any_run(self, label: str) -> str:
        """That is one evaluation for each. Under noise, some would differ by chance."""
        checked = self._checked.get(label)
        for _, _, run in self._made[label]:
            if checked is None or checked.judge.is_noisy:
                break
            if doubt := checked.doubt_of_suspects(self._claims(label, run)[0]):
                return doubt
        return ""

    def _best(self, label: str) -> Outcome:
        return min((run for _, _, run in self._made[label]), key=_rank)

    def _broken_limit(self, label: str, judge: Judge, run: Outcome) -> str:
        """A run does not keep its outputs, but it keeps their violation."""
        engine = self._runner.bound(label).engine
        own = judge.first_hand(claim := self._claims(label, run)[0])
        again = judge_of_violations(engine, lambda x: judge.draw(x).outputs)
        then, now = Answer([run.maxcv]), Answer([engine.violation(own.x, own.answer.outputs)])
        if own is claim or again.agree(then, now):
            return ""
        difference = again.first_difference([Witness(own.x, then)])
        return difference.told("the violation was", "it now") if difference else ""

    def _claims(self, label: str, run: Outcome) -> list[Witness]:
        dimension = self._runner.problems[label].dimension
        found = claims_of(run, self._runner.plan.problems[label])
        return [witness for witness in found if witness.x.shape == (dimension,)]


def _is_trusted(func: object) -> bool:
    return isinstance(func, Simulation) and not func.check


def _rank(run: Outcome) -> tuple[float, float]:
    return run.maxcv, run.fun
