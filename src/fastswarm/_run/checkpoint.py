"""The file behind `minimize(checkpoint=...)`."""

from __future__ import annotations

import math
import os
import time
import warnings
from typing import Any

import numpy as np

from .. import _core
from .._convert import number
from .._objective.kinds import objective_of
from .arguments import new_engine
from .fingerprint import fingerprint


class Checkpoint:
    """Resumes the engine if the file exists, and otherwise makes sure that it can be written."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        interval: float,
        engine: _core.Engine,
        objective: tuple[Any, tuple[Any, ...], bool],
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be a path, got {path!r}")
        self._interval = number("checkpoint_interval", interval)
        if not self._interval >= 0:
            raise ValueError(f"checkpoint_interval must be 0 or more seconds, got {interval!r}")
        self._path = os.path.abspath(path)  # the objective may change the working directory
        self._engine = engine
        self._label = fingerprint(objective[:2])
        if os.path.exists(self._path):
            self._resume(objective)
        else:
            _core.replace_file(self._path, engine.to_bytes(self._label))
        self._saved_at = time.monotonic()

    def _resume(self, objective: tuple[Any, tuple[Any, ...], bool]) -> None:
        with open(self._path, "rb") as file:
            saved = file.read()
        try:
            if self._engine.resume(saved) != self._label:
                self._require_same_value(*objective)
        except _core.CheckpointError as error:
            raise _core.CheckpointError(f"{self._path}: {error}") from None

    def _require_same_value(self, func: Any, args: tuple[Any, ...], vectorized: bool) -> None:
        """The code or its arguments have changed, as they do when a fault has been mended."""
        best = self._engine.result(False)
        if not math.isfinite(best["fun"]):
            return
        objective = objective_of(func, args, vectorized, self._engine.dimension)
        single = new_engine(np.column_stack([best["x"]] * 2), {"method": "auto", "maxfev": 1})
        single.advance(objective.evaluator, 1, math.inf)
        if not math.isclose(single.fun, best["fun"], rel_tol=1e-9, abs_tol=1e-300):
            raise _core.CheckpointError(
                f"the checkpoint is from another problem: its best point had the value "
                f"{best['fun']!r}, but this objective gives {single.fun!r}"
            )

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at >= self._interval:
            self.save()

    def save(self) -> None:
        """A full disk is no reason to lose the run as well, so failure is a warning."""
        try:
            _core.replace_file(self._path, self._engine.to_bytes(self._label))
        except OSError as error:
            warnings.warn(f"the checkpoint was not saved: {error}", RuntimeWarning, stacklevel=2)
        self._saved_at = time.monotonic()
