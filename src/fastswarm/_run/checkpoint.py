"""The file behind `minimize(checkpoint=...)`."""

from __future__ import annotations

import contextlib
import json
import math
import os
import time
import warnings
from collections.abc import Iterator
from typing import Any

from .. import _core
from .._convert import number
from .._front import Front
from .._objective.captured import data_digest, reachable
from .._objective.comparison import Witness
from .arguments import Setting
from .identity import (
    Evaluate,
    check_problem,
    outline,
    require_same_values,
    saved_identity,
    witnesses_in,
)


class Checkpoint:
    """Its engine carries on from the file, if that exists. Nothing is written before `start`."""

    def __init__(self, path: str | os.PathLike[str], interval: float, setting: Setting) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be a path, got {path!r}")
        self._interval = number("checkpoint_interval", interval)
        if not self._interval >= 0:
            raise ValueError(f"checkpoint_interval must be 0 or more seconds, got {interval!r}")
        self._path = os.path.abspath(path)  # the objective may change the working directory
        self._setting = setting
        self._identity: dict[str, Any] = {}
        self._resumed = os.path.exists(self._path)
        if not self._resumed:
            self.engine = setting.new_engine()
            return
        with self._refusing():
            saved = _core.read_checkpoint(self._path)
            _core.follow_saved(saved, setting.options)
            self.engine = setting.new_engine()
            self.engine.resume(saved)
            self._identity = saved_identity(saved)

    def start(self, evaluate: Evaluate, objective: object) -> None:
        """Makes sure that the file is of this problem, or else that it can be written."""
        self._objective = objective
        data = data_digest(reachable(objective))
        conditions, domain = self._setting.conditions, self._setting.domain
        if self._resumed:
            with self._refusing():
                check_problem(self.engine, conditions, domain, self._identity)
                noisy = require_same_values("this objective", evaluate, self._witnesses())
            known = self._identity.get("data")
            if noisy and isinstance(known, list) and data not in known:
                warnings.warn(
                    f"{self._path}: data that the objective reads have changed since it was saved, "
                    "and its noise could hide the difference. If the problem has changed, delete "
                    "the file and start again.",
                    RuntimeWarning,
                    stacklevel=4,
                )
        if "constraints" not in self._identity:
            self._identity |= outline(conditions, domain)
        self._identity["data"] = [data]
        if self._setting.names:
            self._identity["names"] = self._setting.names
        if not self._resumed:
            _core.replace_file(self._path, self._content())
        self._saved_at = time.monotonic()

    def _witnesses(self) -> list[Witness]:
        best = self._setting.result(self.engine, with_history=False)
        if isinstance(best, Front):
            return witnesses_in(best)
        found: list[Witness] = list(self.engine.samples())
        if not found:  # a file of 0.1.0
            points = best.population
            pairs = zip(points, best.population_energies, strict=True)
            found = sorted((p for p in pairs if math.isfinite(p[1])), key=lambda p: -p[1])[:2]
        return found + witnesses_in(best) if math.isfinite(best.fun) else found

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
        return self.engine.to_bytes(json.dumps(self._identity))

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at >= self._interval:
            self._save()

    def finish(self) -> None:
        # The objective's own counters and logs have moved on, which makes no other problem.
        self._identity["data"].append(data_digest(reachable(self._objective)))
        self._save()

    def _save(self) -> None:
        """A full disk is no reason to lose the run as well, so failure is a warning."""
        try:
            _core.replace_file(self._path, self._content())
        except OSError as error:
            warnings.warn(f"the checkpoint was not saved: {error}", RuntimeWarning, stacklevel=2)
        self._saved_at = time.monotonic()
