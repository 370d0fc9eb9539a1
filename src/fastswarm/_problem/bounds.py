"""The forms in which bounds are given."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Iterator

import numpy as np

from .. import _core
from .._support.convert import Floats, real_array
from .space import has_kinds


def ends_of(bounds: object) -> Floats:
    """The lower and the upper ends of plain bounds, as two rows. None is an open end."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    expected = "bounds must be one (low, high) pair per variable, of shape (d, 2), or a dict"
    given = list(bounds) if isinstance(bounds, Iterator) else bounds
    try:
        pairs = real_array("bounds", given)
    except TypeError:
        try:
            if not isinstance(given, Iterable):
                raise
            opened = [(-np.inf if a is None else a, np.inf if b is None else b) for a, b in given]
            pairs = real_array("bounds", opened)
        except (TypeError, ValueError):
            raise ValueError(f"{expected}, got {reprlib.repr(bounds)}") from None
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"{expected}, got shape {pairs.shape}: {reprlib.repr(bounds)}")
    return pairs.T


def domain_of(bounds: object, integrality: object = None) -> _core.Domain:
    """From any form of bounds."""
    if isinstance(bounds, _core.Domain):
        return bounds
    if type(bounds) is list and integrality is None and set(map(type, bounds)) == {tuple}:
        try:  # the usual form, which a short run should not wait for
            lower, upper = zip(*bounds, strict=True)
            return _core.Domain(lower, upper, ())
        except (TypeError, ValueError):
            pass
    if has_kinds(bounds):
        from .describing import space_of

        return space_of(bounds, _flags(integrality, len(bounds)))
    lower, upper = ends_of(bounds).tolist()
    return _core.Domain(lower, upper, _flags(integrality, len(lower)))


def _flags(integrality: object, dimension: int) -> list[bool]:
    if integrality is None:
        return []
    flags = real_array("integrality", integrality)
    if flags.ndim > 1 or not np.isin(flags, (0, 1)).all():
        raise ValueError(f"integrality must be True or False per variable, got {integrality!r}")
    flags = np.broadcast_to(flags, dimension) if flags.size == 1 else flags
    return [bool(flag) for flag in flags]
