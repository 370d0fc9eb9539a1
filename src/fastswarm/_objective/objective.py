"""What every kind of objective is turned into."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._convert import Floats


@dataclass(frozen=True)
class Objective:
    evaluator: _core.Evaluator
    native: bool
    """Whether it runs without the GIL."""
    replay: Callable[[Floats], object] | None = None
    """Calls compiled code from Python, where its exceptions can be raised."""
    keep_alive: object = None

    def explain(self, failure: _core.CompiledFailure) -> BaseException:
        """The exception behind a failure of compiled code."""
        try:
            if self.replay is not None:
                self.replay(np.array(failure.args[1]))
        except Exception as error:
            return error.with_traceback(None)
        return RuntimeError(f"{failure.args[0]} at x = {failure.args[1]}")
