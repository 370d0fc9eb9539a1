"""The file behind `minimize(checkpoint=...)`."""

from __future__ import annotations

import contextlib
import json
import math
import os
import time
import warnings
from collections.abc import Iterator

import numpy as np

from .. import _core
from .._confirm.judge import A_MOMENT, Witness, witnesses_in
from .._confirm.stored import check_problem, outline, require_same, saved_identity
from .._objective.objective import Objective
from .._problem.answer import Answer
from .._results.result import result_of
from .._support.convert import number
from .._support.types import FilePath, Number
from .setting import Setting

_DRAWS_FOR_A_LIMIT = 16


class Checkpoint:
    """Nothing is written before `start`."""

    def __init__(self, path: FilePath, interval: Number, setting: Setting) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be a path, got {path!r}")
        self._interval = number("checkpoint_interval", interval)
        if not self._interval >= 0:
            raise ValueError(f"checkpoint_interval must be 0 or more seconds, got {interval!r}")
        self._path = os.path.abspath(path)  # the objective may change the working directory
        self._setting = setting
        self._identity: dict[str, object] = {}
        self.resumed: _core.Engine | None = None
        """The run in the file, if that exists."""
        self.saved_state: dict[str, object] | None = None
        """What its objective has left there."""
        if not os.path.exists(self._path):
            return
        with self._refusing():
            saved = _core.read_checkpoint(self._path)
            _core.follow_saved(saved, setting.options)
            self.resumed = setting.new_engine()
            self.resumed.resume(saved)
            self._identity = saved_identity(saved)
            check_problem(self.resumed, setting.conditions, setting.domain, self._identity)
        self._identity.pop("data", None)  # digests, which 0.2.0 kept
        state = self._identity.get("objective")
        self.saved_state = state if isinstance(state, dict) else {}

    def start(self, engine: _core.Engine, objective: Objective) -> None:
        """Makes sure that the file is of this objective, or else that it can be written."""
        self._engine, self._objective, setting = engine, objective, self._setting
        if self.resumed:
            with self._refusing():
                self._require_same_objective()
        if "constraints" not in self._identity:
            self._identity |= outline(setting.conditions, setting.domain)
        if setting.names:
            self._identity["names"] = setting.names
        if not self.resumed:
            _core.replace_file(self._path, self._content())
        self._saved_at = time.monotonic()

    def _require_same_objective(self) -> None:
        engine, judge = self._engine, self._objective.judge
        is_front = engine.front_size is not None
        answer, first = witnesses_in(engine), self._first_values()
        judge.note_sizes(w.answer for w in [*first, *answer][:2])
        tested = judge.within(
            A_MOMENT, [*answer, *first], 3 if is_front or not judge.is_costly else 1
        )
        name = "this objective"
        if (self.saved_state or {}).get("compiled") and not self._objective.state().get("compiled"):
            name += " (without jit, under which the run was saved and can be resumed)"
        require_same(name, judge, tested, first * 2 if judge.is_costly else ())
        # A file from before outputs were saved still knows their violation.
        lacking = [w for w in answer if engine.has_outputs and not len(w.answer.outputs)]
        for x, own in map(judge.first_hand, [] if engine.is_noisy else lacking):
            then = self._setting.result(engine, with_history=False).maxcv
            now = engine.violation(x, own.outputs) if len(own.outputs) else then
            if not judge.agree(Answer([then]), Answer([now]), 1000):
                raise _core.CheckpointError(
                    f"it is from another problem: its answer broke the limits by {then!r}, but "
                    f"this objective's outputs break them by {now!r}"
                )

    def doubt(self) -> str:
        """0.2.0 could end a noisy run at a point that met its limits by luck, or not at all."""
        engine = self._engine
        if not (engine.is_noisy and engine.has_outputs) or self._objective.judge.is_waived:
            return ""
        for x in (x for x, answer in witnesses_in(engine) if not len(answer.outputs)):
            draws = [self._objective.judge.draw(x) for _ in range(_DRAWS_FOR_A_LIMIT)]
            if len(outputs := [draw.outputs for draw in draws if draw.is_sound]) < 2:
                continue
            mean, error = np.mean(outputs, 0), np.std(outputs, 0) / math.sqrt(len(outputs))
            if all(engine.violation(x, mean + k * error) > 0 for k in (-2, 0, 2)):
                return (
                    f"The answer in {self._path} breaks the limits on its outputs. Give a much "
                    "larger budget, or start afresh."
                )
        return ""

    def _first_values(self) -> list[Witness]:
        """Unlike the best, they lie all over the box, and were not picked for their luck."""
        if self._engine.front_size is not None:
            return []
        if not (found := self._engine.samples()):  # a file of 0.1.0
            best = result_of(self._engine, with_history=False)
            pairs = zip(best.population, best.population_energies, strict=True)
            found = sorted((p for p in pairs if math.isfinite(p[1])), key=lambda p: -p[1])[:2]
        return [Witness(x, Answer([value])) for x, value in found]

    @contextlib.contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except _core.CheckpointError as error:
            raise _core.CheckpointError(
                f"{self._path}: {error}. The file is untouched. To start afresh, delete it or give "
                "another checkpoint path."
            ) from None

    def _content(self) -> bytes:
        return self._engine.to_bytes(
            json.dumps(self._identity | {"objective": self._objective.state()})
        )

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at >= self._interval:
            self.save()

    def save(self) -> None:
        """A full disk is no reason to lose the run as well, so failure is a warning."""
        try:
            _core.replace_file(self._path, self._content())
        except OSError as error:
            warnings.warn(f"the checkpoint was not saved: {error}", RuntimeWarning, stacklevel=2)
        self._saved_at = time.monotonic()
