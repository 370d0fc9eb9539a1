"""A compiled copy of a function, held against the original."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from .. import _core
from .._problem.answer import Answer
from .._support.convert import Floats
from .judge import A_MOMENT, Difference, Judge, Witness
from .places import Places, scattered

Answers = Callable[[Floats], list[Answer]]

_MOST_SHARE = 1 / 7  # of a run, which with the work around the calls makes less than a fifth
_USUAL_SHARE = 1 / 50  # for points beyond the first few dozen
_BLOCK, _MOST_BLOCKS = 12, 100
_AROUND, _NUDGES = 5, 12
_LONG_PROGRAM, _FEW = 100_000, 4  # operations, and points


def witnesses_at(answers: Answers, points: Floats) -> list[Witness]:
    return list(map(Witness, points, answers(points))) if len(points) else []


class Copy:
    def __init__(
        self,
        name: str,
        answers: Answers,
        judge: Judge,
        places: Places,
        started: float,
        program: _core.Program | None,
    ) -> None:
        """`answers` are those of the copy, which has a `program` if it is traced. `started` is when
        the work on it began."""
        self.name, self.answers, self.judge, self.places = name, answers, judge, places
        self._started, self.program = started, program
        self.error = ""
        """What the original has raised, if it has never given a value where the copy gave one."""
        self.has_run = False
        self.may_not_end = False
        """Whether the original must not be asked where the copy has no value."""
        self.leaves_marks = False
        """Whether each call shows in the user's data, so that a long run should not make more."""

    def told(self, difference: Difference) -> str:
        where = difference.told("it gives", "in Python it")
        return f"Once compiled, {self.name} differs from itself in Python: {where}."

    def difference_before_run(self) -> Difference | None:
        points = np.concatenate([self.places.landmarks(), self.places.anywhere(_BLOCK, 0)])
        witnesses = self._in_blocks(points)
        first = list(itertools.islice(witnesses, 3))
        self.judge.note_sizes((answer for _, answer in first), np.inf)
        return self._first_difference(itertools.chain(first, witnesses))

    def difference_after_run(self, answer: Floats, visited: Floats) -> Difference | None:
        """Away from the answer, where a wrong value may have hidden a better one."""
        spread = visited[:: 1 + len(visited) // _BLOCK]
        near = np.concatenate([self.places.allowed(spread), self.places.around(answer, _AROUND)])

        def further() -> Iterator[Witness]:
            for block in range(1, 0 if self.leaves_marks else _MOST_BLOCKS):
                if self.judge.seconds > _USUAL_SHARE * self._elapsed():
                    return
                yield from witnesses_at(self.answers, self.places.anywhere(_BLOCK, block * _BLOCK))

        return self._first_difference(itertools.chain(self._in_blocks(near), further()))

    def rounding_explains(self, x: Floats, found: Answer) -> bool:
        """Whether the copy gives about `found` when the last bits of x change, as it does on the
        edge of a step, or where errors grow."""
        sizes = np.geomspace(1e-6, 1e-2, _NUDGES // 2)[:, None] * self.judge.tolerance
        steps = sizes * np.sign(scattered(len(sizes), len(x)) - 0.5)
        steps = np.vstack([steps, -steps])
        points = self.places.nudged(x, steps)
        # A program calls no code of the user's, and takes any number for an integer.
        if self.program is not None:
            points = np.vstack([points, x * (1 + steps * self.places.is_integer)])
        answers = self.answers(np.vstack([[x], self.places.allowed(points)]))
        if not found.is_sound:
            return not all(answer.is_sound for answer in answers)
        numbers = np.array([[*a.values, *a.outputs] for a in answers if a.is_sound])
        own = np.array([*found.values, *found.outputs])
        if numbers.shape[1:] != own.shape:
            return False
        with np.errstate(all="ignore"):
            low, high = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
            margin = 4 * (high - low) + self.judge.tolerance * (np.abs(own) + self.judge.size / 1e3)
            is_near = np.abs(own - (low / 2 + high / 2)) <= margin
        return bool(np.all(is_near | (~np.isfinite(own) & ~np.isfinite(numbers).all(axis=0))))

    @np.errstate(all="ignore")
    def original(self, x: Floats) -> Sequence[float]:
        """Its values, for where they are within rounding of a limit."""
        is_on_a_grid = not self.places.is_continuous.any()  # where a search comes back to a point
        return (self.judge.answer(x) if is_on_a_grid else self.judge.draw(x)).values

    def allowance(self) -> float:
        """The seconds that all the tests may take."""
        return max(A_MOMENT, _MOST_SHARE * self._elapsed())

    def _elapsed(self) -> float:
        return time.perf_counter() - self._started

    def _in_blocks(self, points: Floats) -> Iterator[Witness]:
        """A long program takes few at a time, as there may be no time to compare more."""
        length = 0 if self.program is None else self.program.steps + self.program.elements
        size = _FEW if length > _LONG_PROGRAM else 4 * _BLOCK
        for first in range(0, len(points), size):
            yield from witnesses_at(self.answers, points[first : first + size])

    @np.errstate(all="ignore")
    def _first_difference(self, witnesses: Iterable[Witness]) -> Difference | None:
        judge = self.judge
        for x, claimed in judge.within(self.allowance(), witnesses, 0 if self.has_run else 2):
            if not len(claimed.values):  # the run will raise it, if it ever comes here
                continue
            if self.may_not_end and np.isnan(claimed.values).all():
                continue
            found = judge.draw(x)
            if not len(found.values):  # Python raises at some places where compiled code goes on
                if claimed.is_sound and not self.has_run:
                    self.error = self.error or found.outcome
                continue
            self.has_run, self.error = True, ""
            if judge.agree(claimed, found):
                continue
            if judge.varies_at(x):  # no two draws of noise need agree
                return None
            if not self.rounding_explains(x, found):
                return Difference(x, claimed, found)
        return None
