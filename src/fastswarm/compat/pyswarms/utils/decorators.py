import functools
from collections.abc import Callable, Iterable

import numpy as np

from ...._support.convert import Floats, one_value
from ...._support.types import UserFunction


def cost(cost_func: UserFunction) -> Callable[..., Floats]:
    """Turns a function of one particle into a function of all."""

    @functools.wraps(cost_func)
    def of_all(particles: Iterable[object], **kwargs: object) -> Floats:
        return np.array([one_value(cost_func(particle, **kwargs)) for particle in particles])

    return of_all
