"""The answer of a compiled run, as one that the user's own functions give.

A search goes to the last bit of an edge, where a copy and its original round differently. There,
one of them has a step penalty or a broken limit and the other has not.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._convert import Floats
from .._problem.answer import Answer
from .copies import Answers, Copy
from .judge import Difference, Witness
from .places import Places, scattered

_Flags: TypeAlias = "np.ndarray[Any, np.dtype[np.bool_]]"

_SLACK = 1000  # a neighbour may be worse by this many tolerances
_SCALES = 4.0 ** np.arange(-10, 3)  # of a step, in tolerances
_TRIES_PER_SCALE = 2


class Limit(NamedTuple):
    """A compiled constraint. Its limits include the tolerance of an equality."""

    copy: Copy
    lower: Floats
    upper: Floats

    def holds_at(self, x: Floats) -> bool:
        """By the original, unless that cannot be asked."""
        values = np.array(self.copy.judge.answer(x).values)
        if len(values) != len(self.lower) or self.copy.judge.is_noisy:
            return not self.copy.has_run or self.copy.judge.is_noisy
        return not np.any((values < self.lower) | (values > self.upper))


class Mender:
    def __init__(
        self,
        engine: _core.Engine,
        places: Places,
        answers: Answers,
        copy: Copy | None,
        limits: Sequence[Limit],
    ) -> None:
        """`answers` are the objective's, whether it has a `copy` or not."""
        self._engine, self._places, self._answers = engine, places, answers
        self._copy = copy if copy is not None and not copy.judge.is_noisy else None
        self._limits = limits
        self.doubt = ""

    @np.errstate(all="ignore")
    def confirmed(self, witnesses: Sequence[Witness], visited: Floats) -> list[Witness]:
        """What may take their place. If one cannot be mended, `doubt` says why."""
        own = [self._first_hand(witness) for witness in witnesses]
        was_feasible, is_feasible = self._are_feasible([*witnesses, *own]).reshape(2, -1)
        kept: list[Witness] = []
        for claim, found, was, still in zip(witnesses, own, was_feasible, is_feasible, strict=True):
            agrees = self._copy is None or self._copy.judge.agree(claim.answer, found.answer)
            holds = not was or (still and self._own_limits_hold(claim.x))
            if not self._is_only_rounding(claim, found, agrees):
                kept.append(found if found.answer.is_sound else claim)
            elif holds and (agrees or self._is_about(claim.answer, found.answer)):
                kept.append(found)
            else:
                kept += self._in_place_of(claim, found, bool(was), visited)
        return kept

    def _first_hand(self, witness: Witness) -> Witness:
        if self._copy is None:
            return witness
        judge = self._copy.judge
        found = judge.answer(witness.x)
        cannot_run = not len(found.values) and self._copy.error
        is_noise = not judge.agree(witness.answer, found) and judge.varies_at(witness.x)
        return witness if cannot_run or is_noise else Witness(witness.x, found)

    def _is_only_rounding(self, claim: Witness, found: Witness, agrees: bool) -> bool:
        copies = [] if agrees or self._copy is None else [(self._copy, claim.answer)]
        copies += [(limit.copy, limit.copy.answers(claim.x[None])[0]) for limit in self._limits]
        for copy, claimed in copies:
            own = copy.judge.answer(claim.x)
            if copy.error or copy.judge.agree(claimed, own) or copy.rounding_explains(claim.x, own):
                continue
            if not copy.judge.varies_at(claim.x):
                self.doubt = self.doubt or copy.told(Difference(claim.x, claimed, own))
                return False
        return True

    def _in_place_of(
        self, claim: Witness, found: Witness, was_feasible: bool, visited: Floats
    ) -> list[Witness]:
        for neighbour in self._neighbours(claim, was_feasible, visited):
            own = self._first_hand(neighbour)
            holds = not was_feasible or self._holds(own)
            if holds and self._is_about(claim.answer, own.answer):
                return [own]
        # The edge is at a whole number, or errors grow so fast that no neighbour is alike.
        places = self._places
        points = [places.whole_steps_from(claim.x)[:16], places.allowed(visited[:8])]
        others = self._witnesses(np.vstack(points)) if self._copy is not None else []
        own_ones = [found, *map(self._first_hand, others)]
        if sound := [w for w in own_ones if w.answer.is_sound and self._holds(w)]:
            return sound
        self.doubt = self.doubt or (
            "The answer lies on an edge, and no point near it has a value and meets the "
            "constraints when they run in Python. Leave out jit."
        )
        return [found if found.answer.is_sound else claim]

    def _neighbours(self, claim: Witness, feasible: bool, visited: Floats) -> Iterator[Witness]:
        """Ever further away, those that the compiled code finds as good."""
        x, places = claim.x, self._places
        tolerance = max(c.judge.tolerance for c in self._copies())
        towards = (visited[:16] - x) / places.units_at(x).clip(1e-300) * places.is_continuous
        towards = towards / np.abs(towards).max(axis=1, keepdims=True, initial=1e-300)
        at_random = np.sign(scattered(64, len(x)) - 0.5)
        for scale in _SCALES * tolerance:
            axes = np.eye(len(x)) * scale
            sides = self._look_alike(claim, places.nudged(x, np.vstack([axes, -axes])), feasible)
            inwards = sides[: len(x)] * 1.0 - sides[len(x) :]  # away from every edge at once
            points = places.nudged(x, scale * np.vstack([inwards, towards, at_random]))
            is_good = self._look_alike(claim, points, feasible) & (points != x).any(axis=1)
            yield from self._witnesses(points[is_good][:_TRIES_PER_SCALE])

    def _look_alike(self, claim: Witness, points: Floats, feasible: bool) -> _Flags:
        """It asks the objective only if that is compiled."""
        violations, is_barred = self._engine.violations(points, np.empty((len(points), 0)))
        is_good: _Flags = ~is_barred & ((violations == 0) | (not feasible))
        if self._copy is not None:
            witnesses = self._witnesses(points[is_good])
            alike = np.array([self._is_about(claim.answer, w.answer) for w in witnesses], bool)
            is_good[is_good] = alike & (self._are_feasible(witnesses) | (not feasible))
        return is_good

    def _copies(self) -> list[Copy]:
        return [*([self._copy] if self._copy else []), *(limit.copy for limit in self._limits)]

    def _witnesses(self, points: Floats) -> list[Witness]:
        return list(map(Witness, points, self._answers(points))) if len(points) else []

    def _is_about(self, claimed: Answer, found: Answer) -> bool:
        """In its values. An output may jump, as long as it keeps its limits."""
        judge = self._copies()[0].judge
        return judge.agree(Answer(claimed.values), found, _SLACK)

    def _holds(self, witness: Witness) -> bool:
        return bool(self._are_feasible([witness])[0]) and self._own_limits_hold(witness.x)

    def _own_limits_hold(self, x: Floats) -> bool:
        return all(limit.holds_at(x) for limit in self._limits)

    def _are_feasible(self, witnesses: Sequence[Witness]) -> _Flags:
        """By the run's own constraints, which may be compiled ones."""
        width = max((len(answer.outputs) for _, answer in witnesses), default=0)
        outputs = [a.outputs if len(a.outputs) else [np.nan] * width for _, a in witnesses]
        points = np.reshape([x for x, _ in witnesses], (len(witnesses), self._engine.dimension))
        violations = self._engine.violations(points, np.reshape(outputs, (len(points), width)))[0]
        return np.equal(violations, 0)
