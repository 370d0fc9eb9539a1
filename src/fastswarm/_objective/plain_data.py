"""Array-like data as the plain arrays that compiled code can read."""

from __future__ import annotations

import numpy as np

from .._support.convert import Floats, real_array
from .._support.types import UserValue


def as_plain(value: UserValue) -> UserValue:
    """Lists, pandas objects and odd arrays become contiguous ones in the machine's byte order.

    What is known to lose its meaning that way is refused. The comparison with the function itself
    guards against the rest.
    """
    if isinstance(value, tuple):
        items = map(as_plain, value)
        return type(value)._make(items) if hasattr(value, "_make") else tuple(items)
    if not isinstance(value, list) and (np.isscalar(value) or not hasattr(value, "__array__")):
        return value
    for part in value if isinstance(value, list) else [value]:
        require_plain_meaning(part)
    array = np.asarray(value)
    return np.require(array, array.dtype.newbyteorder("="), ["C", "A"])


def require_plain_meaning(value: object) -> None:
    kind = type(value)
    if kind.__module__ in ("builtins", "numpy"):
        return
    if isinstance(value, np.ndarray) and np.any(getattr(value, "mask", False)):
        raise TypeError(
            "jit would drop the mask of a masked array: pass its compressed() or filled(...) "
            "values, or leave out jit"
        )
    if hasattr(kind, "to") and (hasattr(kind, "unit") or hasattr(kind, "units")):
        raise TypeError(
            f"jit would drop the unit of a {kind.__name__}: pass its values in the unit that the "
            "function expects, or leave out jit"
        )


def joined(returned: object) -> Floats:
    """All the numbers that a function has returned, such as (value, outputs), in one row."""
    parts = returned if isinstance(returned, tuple | list) and returned else [returned]
    return np.concatenate([real_array("the value", part).ravel() for part in parts])
