from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._support.convert import Floats


class Outcome(NamedTuple):
    """One run. The core fills in these fields in this order, and a study file stores them so."""

    fun: float
    maxcv: float
    nit: int
    nfev: int
    hit_iteration: int
    """When the run first reached the threshold, or -1."""
    hit_evaluations: int
    seconds: float
    failure: str
    """What the run raised, or nothing."""
    x: Floats
    history: Floats | None
    history_nfev: Floats | None


def failed(error: BaseException) -> Outcome:
    message = f"{type(error).__name__}: {error}"
    return Outcome(np.nan, 0.0, 0, 0, -1, -1, 0.0, message, np.empty(0), None, None)


Finished = tuple[int, int, Outcome]
"""The number of a cell (problem by problem, then method by method), of a run, and its outcome."""
Take = Callable[[list[Finished]], None]
