"""How good a front is. All values here are to be minimised."""

from __future__ import annotations

import numpy as np

from .._support.convert import Floats

REFERENCE = 1.1
"""In each objective, after scaling to the range of a front."""

_MOST_EXACT = 6  # objectives; the exact volume takes minutes with ten


def scaled(values: Floats, by: Floats) -> Floats:
    """So that the front `by` spans 0 to 1 in each objective."""
    span = np.ptp(by, axis=0)
    return np.asarray((values - by.min(axis=0)) / np.where(span > 0, span, 1))


def nondominated(values: Floats) -> Floats:
    import moocore

    return np.asarray(values[moocore.is_nondominated(values)])


def hypervolume(values: Floats, reference: Floats | float = REFERENCE) -> float:
    import moocore

    corner = np.broadcast_to(reference, values.shape[1])
    inside = values[(values < corner).all(axis=1)]
    if not len(inside):
        return 0.0
    if values.shape[1] > _MOST_EXACT:
        # The estimate follows rays from the corner, which miss the long sides of a box unless it
        # is made a cube.
        sides = corner - inside.min(axis=0)
        share = moocore.hv_approx((inside - corner) / sides, ref=np.zeros(len(sides)), seed=1)
        return float(share * sides.prod())
    return float(moocore.hypervolume(inside, ref=corner.copy()))


def igd_plus(values: Floats, front: Floats) -> float:
    """Ishibuchi et al. 2015."""
    import moocore

    return float(moocore.igd_plus(values, ref=front)) if len(values) else np.inf
