import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ...._support.convert import Floats, one_value


def cost(cost_func: Callable[..., Any]) -> Callable[..., Floats]:
    """Turns a function of one particle into a function of all."""

    @functools.wraps(cost_func)
    def of_all(particles: Any, **kwargs: Any) -> Floats:
        return np.array([one_value(cost_func(particle, **kwargs)) for particle in particles])

    return of_all
