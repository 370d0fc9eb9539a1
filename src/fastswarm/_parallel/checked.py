"""The layer that holds what workers give against the function in this process."""

from __future__ import annotations

import functools
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Unpack

import numpy as np

from .. import _core
from .._confirm.judge import A_MOMENT, Difference, Judge, Manner, Witness, witnesses_in
from .._objective.objective import Objective, Pausing, Question, Refused
from .._problem.answer import Answer, failed
from .._support.convert import Floats

# Another process may sum in another order, or start a solver from its last solution.
TOLERANCE = 1e-6
_ROUNDS_BEFORE_TEST = 25  # so that it costs a twenty-fifth of the run at most
_TRIES_HERE = 3  # as it may fail at random
_MOST_TWINS = 2
_PAIRS_UNDER_NOISE = 6
_SHARE_FOR_A_FRONT = 1 / 50
_SHARING = (
    "Evaluations that run at once seem to share something, such as a file or a folder. Give each "
    "its own, or use one worker. If the function is random, say that it is noisy."
)


class Checked(Pausing):
    """It tests the answer, one early value, and two far points that have the very same value.

    Those are the mark of evaluations that share a file: both read what the later one wrote.
    """

    def __init__(
        self,
        inner: Objective,
        own: Callable[[Floats], Answer] | None,
        task: object,
        **manner: Unpack[Manner],
    ) -> None:
        """`own` calls the function as the user would, if it can."""
        super().__init__(inner)
        self._own, self._task, self._manner = own, task, manner
        self._started, self._count = time.perf_counter(), 0
        self._runs_here = None if own else False
        self._recent: dict[tuple[float, ...], Witness] = {}
        self._twins: set[tuple[float, ...]] = set()
        self._suspects: list[Witness] = []
        self._first: list[Witness] = []
        self._early_test_at = _ROUNDS_BEFORE_TEST * inner.width()
        self._most_recent = 8 * inner.width() if inner.width() > 1 else 0
        self._lowest: Witness | None = None

    @functools.cached_property
    def judge(self) -> Judge:
        return Judge(self._first_hand, TOLERANCE, **self._manner)

    def note(self, question: Question, answer: Answer) -> None:
        if self.judge.is_waived or not answer.is_sound:
            return
        witness = Witness(question.x.copy(), answer)
        self._count += 1
        if self._count == 1:
            self.judge.note_sizes([answer])
        if self._count <= self._early_test_at and self._most_recent:
            self._first.append(witness)
        if self._lowest is None or answer.values[0] < self._lowest.answer.values[0]:
            self._lowest = witness
        self.watch(witness, is_suspect=self._count == self._early_test_at)

    def watch(self, witness: Witness, is_suspect: bool) -> None:
        """A test is due if it is a suspect, or the twin of a recent one."""
        values = tuple(witness.answer.values)
        if is_suspect:
            self._suspects.append(witness)
        if len(self._twins) < _MOST_TWINS and self._most_recent and values not in self._twins:
            twin = self._recent.setdefault(values, witness)
            if twin is not witness and _are_far(twin.x, witness.x):
                self._twins.add(values)
                self._suspects += [twin, witness]
            if len(self._recent) > self._most_recent:
                del self._recent[next(iter(self._recent))]
        self.is_due = bool(self._suspects)

    def test(self) -> None:
        if doubt := self.doubt_of_suspects() or self._doubt_under_noise():
            raise Refused(doubt)

    def doubt_of_suspects(self, *others: Witness) -> str:
        """No worker may be busy."""
        suspects, self._suspects, self.is_due = self._suspects, [], False
        return self._doubt([*suspects, *others])

    def conclude(self, engine: _core.Engine) -> str:
        witnesses = witnesses_in(engine)
        elapsed = time.perf_counter() - self._started
        allowance = max(A_MOMENT, self.judge.seconds + _SHARE_FOR_A_FRONT * elapsed)
        doubt = self.doubt_of_suspects(*witnesses[:1]) or self._doubt(
            self.judge.within(allowance, witnesses[1:], least=2)
        )
        self.judge.have_the_last_word(engine, is_flagged=bool(doubt))
        return doubt

    def doubt_of_lowest(self) -> str:
        """In place of `conclude`, for a loop that keeps its own answer."""
        return self._doubt([self._lowest] if self._lowest else [])

    def _doubt(self, witnesses: Iterable[Witness]) -> str:
        heard: list[Witness] = []

        def afresh() -> Iterator[Witness]:
            while True:  # a best value under noise is a lucky one, and these are not
                yield Witness(heard[-1].x, self._on_workers(heard[-1].x))

        for witness in witnesses:
            heard.append(witness)
            if (difference := self.judge.first_difference([witness], afresh())) is not None:
                return _told(difference, self._cause(difference.x))
        return ""

    def _doubt_under_noise(self) -> str:
        """Noise hides twins, so the pairs are heard whose values are most alike for their gap."""
        if not self.judge.is_noisy or len(self._first) < 2:
            return ""
        first, self._first = self._first, []
        points, values = np.array([x for x, _ in first]), [a.values[0] for _, a in first]
        gaps = np.linalg.norm(np.diff(points, axis=0) / (np.ptp(points, axis=0) + 1e-300), axis=1)
        pairs = np.argsort(np.abs(np.diff(values)) / (gaps + 1e-9))[:_PAIRS_UNDER_NOISE]
        doubts: list[Difference] = []
        for count, k in enumerate(dict.fromkeys(np.ravel([pairs, pairs + 1], "F").tolist())):
            if count < 4 or doubts:
                doubts += filter(None, [self.judge.first_difference([first[k]], is_wary=True)])
        return _told(doubts[0], _SHARING) if len(doubts) > _PAIRS_UNDER_NOISE / 2 else ""

    def _cause(self, x: Floats) -> str:
        if self.judge.agree(self._on_workers(x), self.judge.answer(x)):
            return _SHARING
        return why_settings_differ(self._task)

    def _on_workers(self, x: Floats) -> Answer:
        return self.inner.answers(x[None])[0]

    def _first_hand(self, x: Floats) -> Answer:
        """Some functions work on the workers only. One that runs alone there is the next best."""
        if self._own is not None and self._runs_here is not False:
            for _ in range(_TRIES_HERE):
                try:
                    here = self._own(x.copy())
                except Exception as error:
                    here = failed(error)
                if len(here.values) or self._runs_here:
                    self._runs_here = True
                    return here
                if here.outcome.startswith("timeout"):
                    break
        there = self._on_workers(x)
        if self._runs_here is None and len(there.values):
            self._runs_here = False
            warn_that_it_fails_here(here)
        return there


def _told(difference: Difference, cause: str) -> str:
    reason = difference.told("a worker gave", "called here and alone the function")
    return wrong_values(reason, cause)


def wrong_values(reason: str, cause: str) -> str:
    return f"The workers' values are wrong: {reason}. {cause}"


def warn_that_it_fails_here(answer: Answer) -> None:
    warnings.warn(
        f"The workers' values could not be confirmed: called here, the function gave no value "
        f"({answer.outcome}).",
        RuntimeWarning,
        stacklevel=3,
    )


def why_settings_differ(task: object) -> str:
    from .settings import settings_of

    left = ", ".join(settings_of(task)[1][:5])
    return (
        "A setting or some data that it reads are not the same in the other process"
        + (f" ({left} could not be sent)" if left else "")
        + ". Pass them through args, or set them when their module is imported."
    )


def _are_far(a: Floats, b: Floats) -> bool:
    """In most variables, so that neither a converged search nor an idle variable counts."""
    return bool(np.mean(np.abs(a - b) > 1e-3 * (np.abs(a) + np.abs(b))) > 0.5)
