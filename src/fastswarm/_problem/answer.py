"""What an objective gives for one point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._support.convert import Floats

OK = "ok"


class Answer(NamedTuple):
    values: Sequence[float]
    """One per objective, or none if the evaluation has failed."""
    outputs: Sequence[float] = ()
    seconds: float = 0.0
    outcome: str = OK
    failure: object = None
    """What is needed to raise the error of an evaluation that has failed."""
    scatter: float = 0.0
    """If the value is a mean: at least the standard deviation of one draw."""

    @property
    def is_sound(self) -> bool:
        return len(self.values) > 0 and all(map(math.isfinite, self.values))


def failed(error: BaseException, seconds: float = 0.0, failure: object = None) -> Answer:
    try:
        outcome = f"{type(error).__name__}: {error}"
    except Exception:  # from its __str__
        outcome = type(error).__name__
    return Answer((), (), seconds, outcome, failure)


def key_of(x: Floats) -> bytes:
    return (x + 0.0).astype("<f8", copy=False).tobytes()  # no negative zero
