"""The forms in which bounds are given."""

from __future__ import annotations

import reprlib
from typing import Any

import numpy as np

from .._convert import Floats, real_array


def box(bounds: Any) -> Floats:
    """The lower and the upper ends, as two rows."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    expected = "bounds must be one finite (low, high) pair per variable, of shape (d, 2)"
    try:
        pairs = real_array("bounds", list(bounds) if isinstance(bounds, zip) else bounds)
    except TypeError:
        raise ValueError(f"{expected}, got {reprlib.repr(bounds)}") from None
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"{expected}, got shape {pairs.shape}: {reprlib.repr(bounds)}")
    return pairs.T
