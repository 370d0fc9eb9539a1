"""What every kind of objective is turned into."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._convert import Floats


@dataclass(frozen=True)
class Objective:
    evaluator: _core.Evaluator
    native: bool
    """Whether it runs on any thread, without the GIL."""
    replay: Callable[[Floats], object] | None = None
    """Calls compiled code from Python, where its exceptions can be raised."""
    keep_alive: object = None
    doubt: Callable[[Floats, float], str] | None = None
    """For a compiled copy: says how the original disagrees with an answer, if it does."""

    def evaluate(self, points: Floats) -> Floats:
        """Outside a run, with fresh noise."""
        try:
            return self.evaluator.evaluate(points, int.from_bytes(os.urandom(8)))
        except _core.CompiledFailure as failure:
            raise self.explain(failure) from None

    def explain(self, failure: _core.CompiledFailure) -> BaseException:
        """The exception behind a failure of compiled code."""
        try:
            if self.replay is not None:
                self.replay(np.array(failure.args[1]))
        except Exception as error:
            return error.with_traceback(None)
        return RuntimeError(f"{failure.args[0]} at x = {failure.args[1]}")
