"""The layer that confirms the answer of a run whose objective or constraints were compiled."""

from __future__ import annotations

from collections.abc import Sequence

from .. import _core
from .._confirm.copies import Copy
from .._confirm.judge import Witness, are_same, restate, witnesses_in
from .._confirm.mending import Limit, Mender
from .._confirm.places import Places, visited_by
from .._problem.answer import Answer
from .._support.convert import Floats
from .objective import Layer, Objective


class Compiled(Layer):
    def __init__(
        self, inner: Objective, places: Places, copy: Copy | None, limits: Sequence[Limit]
    ) -> None:
        super().__init__(inner)
        self.evaluator = inner.evaluator
        self._places, self._copy, self._limits = places, copy, limits

    def answers(self, points: Floats) -> list[Answer]:
        return self.inner.answers(points) if self._copy is None else self._copy.answers(points)

    def state(self) -> dict[str, object]:
        return self.inner.state() | ({} if self._copy is None else {"compiled": True})

    def conclude(self, engine: _core.Engine) -> str:
        if (doubt := self.inner.conclude(engine)) or not (witnesses := witnesses_in(engine)):
            return doubt
        visited = visited_by(engine)
        # A noisy run ends at a mean, which only a function without noise gives again.
        is_exact = self._copy is not None and self._copy.program is not None
        if is_exact or not engine.is_noisy:
            own, doubt = self.confirmed(engine, witnesses, visited)
            if not are_same(own, witnesses):
                restate(engine, own)
        return doubt or self.doubt_elsewhere(witnesses[0].x, visited)

    def confirmed(
        self, engine: _core.Engine, witnesses: Sequence[Witness], visited: Floats
    ) -> tuple[list[Witness], str]:
        """What may take their place, and why that is in doubt, if it is."""
        mender = Mender(engine, self._places, self.answers, self._copy, self._limits)
        own = mender.confirmed(witnesses, visited)
        if engine.front_size is None and not mender.doubt:
            own += mender.rival(witnesses[0], own)
        return own, mender.doubt

    def doubt_elsewhere(self, answer: Floats, visited: Floats) -> str:
        for copy in filter(None, [self._copy, *(limit.copy for limit in self._limits)]):
            if copy.judge.is_noisy or copy.error:
                continue
            if (difference := copy.difference_after_run(answer, visited)) is not None:
                return copy.told(difference)
        return ""
