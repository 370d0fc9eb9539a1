"""The user's objective as it was given, and what it returns."""

from __future__ import annotations

import reprlib
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._support.convert import Floats, batch_values, one_value, real_array

if TYPE_CHECKING:
    from .._support.types import FuncLike


class Task(NamedTuple):
    func: FuncLike | None
    args: tuple[object, ...]
    vectorized: bool
    has_outputs: bool = False
    objectives: int = 1
    """How many values a point has; 0 for several, where the first answer will say."""

    @property
    def gives_answers(self) -> bool:
        """Whether a point gives more than one number."""
        return self.has_outputs or self.objectives != 1

    def answer(self, returned: object) -> tuple[list[float], list[float]]:
        """The values and the outputs in what the function has returned for one point."""
        if isinstance(returned, float) and self.objectives == 1 and not self.has_outputs:
            return [float(returned)], []  # the usual case
        value, outputs = self._split(returned)
        if self.objectives == 1:
            values = [float(value) if isinstance(value, float) else one_value(value)]
        elif type(value) is tuple and all(isinstance(v, float) for v in value) and value:
            values = list(map(float, value))
        else:
            values = _several(value)
        return values, _outputs(outputs).ravel().tolist() if self.has_outputs else []

    def answers(self, returned: object, count: int) -> tuple[Floats, Floats]:
        """Likewise for many, with a row for each."""
        given, beside = self._split(returned)
        values = (
            batch_values(given, count)[:, None] if self.objectives == 1 else _rows(given, count)
        )
        if not self.has_outputs:
            return values, np.empty((count, 0))
        outputs = _outputs(beside)
        if outputs.shape[:1] != (count,) or outputs.ndim > 2:
            raise ValueError(
                f"the outputs must have a row for each of the {count} points, "
                f"got shape {outputs.shape}"
            )
        return values, outputs.reshape(count, outputs.size // max(count, 1))

    def first_answer(self, returned: object) -> tuple[list[float], list[float]]:
        """For a batch of one point."""
        values, outputs = self.answers(returned, 1)
        return values[0].tolist(), outputs[0].tolist()

    def _split(self, returned: object) -> tuple[object, object]:
        if not self.has_outputs:
            return returned, None
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            raise TypeError(
                "with Returned, the objective must return (value, outputs), "
                f"got {reprlib.repr(returned)}"
            )
        return returned[0], returned[1]


def is_simulation(func: object) -> bool:
    """By a mark, so that a plain run need not import the class."""
    return hasattr(func, "_is_simulation")


def _several(returned: object) -> list[float]:
    values = real_array("the objective's values", returned)
    if values.size == 0 or values.squeeze().ndim > 1:
        raise ValueError(f"the objective must return one value per objective, got {values.shape}")
    return values.ravel().tolist()


def _rows(returned: object, count: int) -> Floats:
    """A tuple has an array for each objective, and anything else a row for each point."""
    values = real_array("the objective's values", returned)
    is_by_objective = isinstance(returned, tuple) and values.shape[1:] == (count,)
    values = values.T if is_by_objective else values
    if values.shape[:1] != (count,) or values.ndim > 2:
        raise ValueError(
            f"the values of {count} points must be an array of shape ({count}, m), or a tuple of "
            f"m arrays of shape ({count},), got shape {values.shape}"
        )
    return values.reshape(count, -1)


def _outputs(outputs: object) -> Floats:
    return real_array("the objective's outputs", outputs)
