"""Pairs of a lower and an upper end, as pyswarms writes bounds and clamps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ..._support.convert import Floats, real_array
from ..._support.types import Numbers

Limits: TypeAlias = Sequence[Numbers] | np.ndarray


def limits_of(name: str, pair: Limits, dimensions: int) -> tuple[Floats, Floats]:
    expected = f"{name} must be (lower, upper), each a number or {dimensions} of them"
    if not hasattr(pair, "__iter__"):
        raise TypeError(f"{expected}, got {pair!r}")
    try:
        low, high = (np.broadcast_to(real_array(name, end), dimensions) for end in pair)
    except ValueError:
        raise ValueError(f"{expected}, got {pair!r}") from None
    if not (low <= high).all():
        raise ValueError(f"{name} must have lower <= upper, got {pair!r}")
    return low, high
