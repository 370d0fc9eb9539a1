"""Whole numbers that depend on x and set a size, as the length of a unit hydrograph does.

If the box leaves such a number few values, the function is traced once for each.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from ..._support.convert import Floats
from .trace import CODES, Trace

MOST_VALUES = 32
_MOST_VARIABLES, _HALVINGS = 64, 64


def limits_of(trace: Trace, id_: int) -> tuple[float, float]:
    """On this path."""
    count = trace.counts.get(id_)
    return trace.graph.range_of(id_, *trace.box) if count is None else (count, count)


def count_of(trace: Trace, id_: int) -> int | None:
    """Its value on this path. None if it has too many."""
    low, high = limits_of(trace, id_)
    if not high - low < MOST_VALUES:
        return None
    count, less = math.ceil(low), functools.partial(trace.apply, CODES["less"])
    while count < high and trace.decide(less(trace.number(count), id_)):
        count += 1
    if low < high:  # the points that wait must keep to it too, so that the box holds for all
        others = trace.total(less(trace.number(count), id_), less(id_, trace.number(count)))
        trace.failures, trace.counts[id_] = trace.total(trace.failures, others), count
        if trace.dimension <= _MOST_VARIABLES:
            trace.box = _narrowed(trace, id_, count, *(ends.copy() for ends in trace.box))
    return count


def _narrowed(trace: Trace, id_: int, count: int, *box: Floats) -> tuple[Floats, ...]:
    """Without edges at which the count is another, so that a second count of the same variable is
    not traced for values that cannot go with this one."""

    def may_hold(j: int, a: float, b: float) -> bool:
        lower, upper = (ends.copy() for ends in box)
        lower[j], upper[j] = min(a, b), max(a, b)
        low, high = trace.graph.range_of(id_, lower, upper)
        return low <= count <= high

    for j in np.flatnonzero(np.isfinite(box[1] - box[0])).tolist():
        for ends, others in (box, box[::-1]):
            outside, inside = ends[j], others[j]
            if may_hold(j, outside, outside):
                continue
            for _ in range(_HALVINGS):
                middle = outside / 2 + inside / 2
                outside, inside = (
                    (outside, middle) if may_hold(j, ends[j], middle) else (middle, inside)
                )
            ends[j] = np.nextafter(outside, others[j])
    return box
