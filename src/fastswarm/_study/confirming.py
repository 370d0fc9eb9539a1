"""Holding a study's stored runs, and those of workers, against the functions as they are here."""

from __future__ import annotations

import contextlib
import functools
import warnings
from collections.abc import Callable, Sequence

import numpy as np

from .. import _core
from .._confirm.judge import A_MOMENT, Judge, Witness
from .._confirm.stored import Probed, probed, require_same
from .._convert import Floats
from .._objective.compiled import Compiled
from .._objective.kinds import is_built_in
from .._objective.objective import Refused
from .._objective.task import is_simulation
from .._parallel.checked import TOLERANCE, why_settings_differ
from .._problem.answer import Answer, failed
from .._simulation.layers import own_function
from .outcome import Finished, Outcome, witnesses_of
from .runner import Runner


class Confirmer:
    def __init__(self, runner: Runner, has_workers: bool, cleanup: contextlib.ExitStack) -> None:
        self._runner, self._has_workers, self._cleanup = runner, has_workers, cleanup
        self._labels = [problem for problem, _ in runner.plan.cells]
        self._own = functools.cache(self._own_function)
        self._judges: dict[str, Judge] = {}
        self._best: dict[str, Outcome] = {}
        self._has_worked: set[str] = set()

    def probed(self, label: str) -> Probed:
        domain = self._runner.setting(label).domain
        return probed(lambda x: self._answer(label, x).values or [np.nan], domain)

    def require_same(self, label: str, probes: list[Witness], runs: Sequence[Outcome]) -> None:
        """`probes` and `runs` are those of a file."""
        if is_built_in(self._runner.problems[label].func):
            return
        judge = self._judge(label)
        probes = [witness for witness in probes if witness.answer.is_sound]
        judge.note_sizes(answer for _, answer in probes[:2])
        ranked = sorted((run for run in runs if self._claims(label, run)), key=_rank)
        bests = [self._claims(label, run)[0] for run in ranked[: 1 if probes else 3]]
        tested = judge.within(A_MOMENT, [*bests, *probes], 1 if judge.is_costly else 4)
        try:
            require_same("this objective", judge, tested, probes if judge.is_costly else ())
        except _core.CheckpointError:
            if label in self._has_worked:  # else it may run on workers only
                raise
        if ranked and (reason := self._broken_limit(label, ranked[0])):
            raise _core.CheckpointError(f"it is from another problem: {reason}")

    def note(self, finished: Sequence[Finished]) -> None:
        """Before they are stored. A problem's first run is tested now, and its best in the end."""
        for cell, _, run in finished:
            label = self._labels[cell]
            if is_built_in(self._runner.problems[label].func) or not self._claims(label, run):
                continue
            if label not in self._best and (doubt := self._doubt_of_process(label, run)):
                raise Refused(doubt)
            self._best[label] = min(self._best.get(label, run), run, key=_rank)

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
        if not (self._has_workers or (is_simulation(func) and (func.isolate or func.timeout))):
            return ""
        difference = self._judge(label).first_difference(self._claims(label, run)[:1])
        if difference is None or label not in self._has_worked:
            reason = self._broken_limit(label, run)
        else:
            reason = difference.told("a worker gave", "called here the function")
        cause = reason and why_settings_differ(self._runner.problems[label])
        return reason and f"The workers' values for {label!r} are wrong: {reason}. {cause}"

    def _broken_limit(self, label: str, run: Outcome) -> str:
        """A run does not keep its outputs, but it keeps their violation."""
        judge, engine = self._judge(label), self._runner.bound(label).engine
        own = judge.first_hand(claim := self._claims(label, run)[0])
        if own is claim:
            return ""
        now = engine.violation(own.x, own.answer.outputs)
        again = Judge(lambda x: Answer([engine.violation(x, self._answer(label, x).outputs)]), 1e-6)
        if again.agree(Answer([run.maxcv]), Answer([now])):
            return ""
        difference = again.first_difference([Witness(own.x, Answer([run.maxcv]))])
        return difference.told("the violation was", "it now") if difference else ""

    def _claims(self, label: str, run: Outcome) -> list[Witness]:
        dimension = self._runner.problems[label].dimension
        found = witnesses_of(run, self._runner.plan.problems[label])
        return [witness for witness in found if witness.x.shape == (dimension,)]

    def _judge(self, label: str) -> Judge:
        if label not in self._judges:
            func = self._runner.problems[label].func
            self._judges[label] = Judge(
                functools.partial(self._answer, label),
                TOLERANCE if self._has_workers else 1e-9,
                is_costly=is_simulation(func),
                is_waived=is_simulation(func) and not func.check,
            )
        return self._judges[label]

    def _own_function(self, label: str) -> Callable[[Floats], Answer]:
        setting, direct = self._runner.setting(label), self._runner.bound(label).direct
        own = None
        if is_simulation(setting.task.func):
            own = own_function(setting.task, setting.domain, self._has_workers, self._cleanup)
        return own or (lambda x: direct.answers(x[None])[0])

    def _answer(self, label: str, x: Floats) -> Answer:
        """In a study, an exception is a failed run, and does not end the others."""
        if self._runner.bound(label).engine.violations(x[None], np.empty((1, 0)))[1][0]:
            return Answer((), outcome="keep_feasible bars the point")
        try:
            answer = self._own(label)(x)
        except Exception as error:
            return failed(error)
        self._has_worked |= {label} if len(answer.values) else set()
        return answer


def _rank(run: Outcome) -> tuple[float, float]:
    return run.maxcv, run.fun
