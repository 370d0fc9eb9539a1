"""Holding a study's stored runs, and those of workers, against the functions as they are here."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Sequence

import numpy as np

from .. import _core
from .._confirm.judge import A_MOMENT, Judge, Witness
from .._confirm.stored import Probed, probed, require_same
from .._objective.compiled import Compiled
from .._objective.kinds import is_built_in
from .._objective.objective import Refused
from .._objective.task import is_simulation
from .._parallel.checked import TOLERANCE, warn_that_it_fails_here, why_settings_differ
from .._problem.answer import Answer, failed
from .._simulation.layers import twin_of
from .._support.convert import Floats
from .outcome import Finished, Outcome, witnesses_of
from .runner import Runner


class Confirmer:
    def __init__(self, runner: Runner, has_workers: bool, cleanup: contextlib.ExitStack) -> None:
        self._runner, self._has_workers, self._cleanup = runner, has_workers, cleanup
        self._labels = [problem for problem, _ in runner.plan.cells]
        self._judges: dict[tuple[str, bool], Judge] = {}
        self._best: dict[str, Outcome] = {}
        self._failing_here: set[str] = set()

    def probed(self, label: str) -> Probed:
        domain, answer = self._runner.setting(label).domain, self._function(label, False)
        return probed(lambda x: answer(x).values or [np.nan], domain)

    def require_same(self, label: str, probes: list[Witness], runs: Sequence[Outcome]) -> None:
        """`probes` and `runs` are those of a file."""
        if is_built_in(self._runner.problems[label].func):
            return
        judge = self._judge(label, False)
        probes = [witness for witness in probes if witness.answer.is_sound]
        judge.note_sizes(answer for _, answer in probes[:2])
        ranked = sorted((run for run in runs if self._claims(label, run)), key=_rank)
        witnesses = [
            *(self._claims(label, run)[0] for run in ranked[: 1 if probes else 3]),
            *probes,
        ]
        if not witnesses or judge.is_waived or self._fails_here(label, judge, witnesses[0]):
            return
        tested = judge.within(A_MOMENT, witnesses, 1 if judge.is_costly else 4)
        require_same("this objective", judge, tested, probes if judge.is_costly else ())
        if ranked and (reason := self._broken_limit(label, judge, ranked[0])):
            raise _core.CheckpointError(f"it is from another problem: {reason}")

    def note(self, finished: Sequence[Finished]) -> None:
        """Before they are stored. A problem's first run is tested now, and its best in the end."""
        for cell, _, run in finished:
            label = self._labels[cell]
            if is_built_in(self._runner.problems[label].func) or not self._claims(label, run):
                continue
            is_first = label not in self._best
            self._best[label] = min(self._best.get(label, run), run, key=_rank)
            if is_first and (doubt := self._doubt_of_process(label, run)):
                raise Refused(doubt)

    def conclude(self) -> None:
        for label, run in self._best.items():
            doubt, compiled = self._doubt_of_process(label, run), self._runner.bound(label).whole
            if not doubt and isinstance(compiled, Compiled):
                x = self._claims(label, run)[0].x
                doubt = compiled.doubt_elsewhere(x, x[None])
            if doubt:
                warnings.warn(f"{label}: {doubt}", RuntimeWarning, stacklevel=4)

    def _doubt_of_process(self, label: str, run: Outcome) -> str:
        func = self._runner.problems[label].func
        is_isolated = is_simulation(func) and (func.isolate or func.timeout)
        if not (self._has_workers or is_isolated) or label in self._failing_here:
            return ""
        judge, claim = self._judge(label, True), self._claims(label, run)[0]
        if judge.is_waived or self._fails_here(label, judge, claim, is_allowed=True):
            return ""
        if (difference := judge.first_difference([claim])) is None:
            reason = self._broken_limit(label, judge, run)
        else:
            reason = difference.told("a worker gave", "called here the function")
        cause = reason and why_settings_differ(self._runner.problems[label])
        return reason and f"The workers' values for {label!r} are wrong: {reason}. {cause}"

    def _fails_here(self, label: str, judge: Judge, at: Witness, is_allowed: bool = False) -> bool:
        """Some functions work on the workers only."""
        if not (self._has_workers or is_allowed) or len((own := judge.answer(at.x)).values):
            return False
        if label not in self._failing_here:
            self._failing_here.add(label)
            warn_that_it_fails_here(own)
        return True

    def _broken_limit(self, label: str, judge: Judge, run: Outcome) -> str:
        """A run does not keep its outputs, but it keeps their violation."""
        engine = self._runner.bound(label).engine
        own = judge.first_hand(claim := self._claims(label, run)[0])
        again = Judge(lambda x: Answer([engine.violation(x, judge.draw(x).outputs)]), 1e-2)
        then, now = Answer([run.maxcv]), Answer([engine.violation(own.x, own.answer.outputs)])
        if own is claim or again.agree(then, now):
            return ""
        difference = again.first_difference([Witness(own.x, then)])
        return difference.told("the violation was", "it now") if difference else ""

    def _claims(self, label: str, run: Outcome) -> list[Witness]:
        dimension = self._runner.problems[label].dimension
        found = witnesses_of(run, self._runner.plan.problems[label])
        return [witness for witness in found if witness.x.shape == (dimension,)]

    def _judge(self, label: str, is_of_processes: bool) -> Judge:
        func = self._runner.problems[label].func
        key = label, is_of_processes and is_simulation(func)
        if key not in self._judges:
            self._judges[key] = Judge(
                self._function(*key),
                TOLERANCE if self._has_workers or is_of_processes else 1e-9,
                is_costly=is_simulation(func),
                is_waived=is_simulation(func) and not func.check,
            )
        return self._judges[key]

    def _function(self, label: str, in_a_fork: bool) -> Callable[[Floats], Answer]:
        """In a study, an exception is a failed run, and does not end the others."""
        (direct, _, engine), twin = self._runner.bound(label), None
        if in_a_fork:
            setting = self._runner.setting(label)
            twin = twin_of(
                setting.task, setting.domain, lambda: self._best[label].seconds, self._cleanup
            )

        def answer(x: Floats) -> Answer:
            if engine.violations(x[None], np.empty((1, 0)))[1][0]:
                return Answer((), outcome="keep_feasible bars the point")
            try:
                return twin(x) if twin else direct.answers(x[None])[0]
            except Exception as error:
                return failed(error)

        return answer


def _rank(run: Outcome) -> tuple[float, float]:
    return run.maxcv, run.fun
