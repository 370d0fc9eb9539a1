"""SciPy's forms of constraint, as the core takes them."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._convert import Floats, one_of, real_array


@dataclass(frozen=True)
class OfRows:
    """lb <= fun(points) <= ub, for a function that takes (n, d) and gives (n, m)."""

    fun: Callable[[Floats], Any]
    lb: Any
    ub: Any


def as_list(constraints: Any) -> list[Any]:
    if constraints is None:
        return []
    single = isinstance(constraints, Mapping | str) or not isinstance(constraints, Iterable)
    return [constraints] if single else list(constraints)


class Condition:
    """One constraint in one form: lower <= values(points) <= upper."""

    def __init__(self, name: str, constraint: Any, probe: Floats, vectorized: bool) -> None:
        """It is called once at `probe`, to learn how many values it has."""
        self.name = name
        self.function, lower, upper, self._takes_rows = _parts(name, constraint, len(probe))
        if vectorized and not self._takes_rows:
            try:
                self.function(probe.copy())
            except (IndexError, ValueError):  # written for rows, as in X[:, 0] or X.sum(axis=1)
                self._takes_rows = True
        self.lower, self.upper = real_array(name, lower), real_array(name, upper)
        self._components = self._unshaped(probe[None].copy()).size
        try:
            self.lower, self.upper = (
                np.broadcast_to(end, self._components) for end in (self.lower, self.upper)
            )
        except ValueError:
            raise ValueError(
                f"{name} gives {self._components} values per point, but its limits have the shapes "
                f"{np.shape(lower)} and {np.shape(upper)}"
            ) from None

    def values(self, points: Floats) -> Floats:
        values, shape = self._unshaped(points), (len(points), self._components)
        if values.shape[:1] != shape[:1] or values.size != math.prod(shape):
            raise ValueError(
                f"{self.name} must give shape {shape} for {len(points)} points, "
                f"got shape {values.shape}"
            )
        return values

    def native(self) -> _core.Constraint:
        return _core.Constraint(self.values, self.lower, self.upper)

    def _unshaped(self, points: Floats) -> Floats:
        if self._takes_rows:
            return self._numbers(self.function(points))
        returned = map(self.function, points)
        rows = [value if isinstance(value, float) else self._numbers(value) for value in returned]
        return real_array(f"the values of {self.name}", rows)

    def _numbers(self, returned: Any) -> Floats:
        return numbers_of(self.name, returned, self.lower, self.upper)


def conditions_of(constraints: Any, box: _core.Box, vectorized: bool) -> list[Condition]:
    return [
        Condition(f"constraints[{index}]", constraint, box.probes()[0], vectorized)
        for index, constraint in enumerate(as_list(constraints))
    ]


def numbers_of(name: str, returned: Any, lower: Any, upper: Any) -> Floats:
    """A copy of what a constraint returned, since it may fill the same array next time."""
    values = real_array(f"the values of {name}", returned).copy()
    if _holds_truth_value(returned) and not _admits_only_true(returned, lower, upper):
        raise TypeError(
            f"{name} must return numbers that say how far it is from its limit, not truth "
            f"values, got {reprlib.repr(returned)}. For x[0] >= 1, write "
            "{'type': 'ineq', 'fun': lambda x: x[0] - 1}; for x[0] == 1, use the type 'eq'."
        )
    return values


def _admits_only_true(returned: Any, lower: Any, upper: Any) -> bool:
    """Truth values count as 1 and 0, so with such limits they mean what they say."""
    lower, upper = np.ravel(lower), np.ravel(upper)
    fitting = (lower > 0) & (lower <= 1) & (upper >= 1)
    truths = [isinstance(item, bool | np.bool_) for item in np.array(returned, dtype=object).flat]
    return bool((fitting[truths] if len(truths) == len(fitting) else fitting).all())


def _holds_truth_value(returned: Any) -> bool:
    if isinstance(returned, list | tuple):
        return any(not isinstance(item, float) and _holds_truth_value(item) for item in returned)
    array = np.asarray(returned)
    if array.dtype.kind == "O":
        return any(isinstance(item, bool | np.bool_) for item in array.flat)
    return array.dtype.kind == "b"


def _parts(name: str, constraint: Any, dimension: int) -> tuple[Callable[..., Any], Any, Any, bool]:
    """The function, its two limits, and whether it takes all the points at once."""
    if isinstance(constraint, Mapping):
        for key in constraint:
            one_of(f"a key of {name}", key, ("type", "fun", "args", "jac"))
        kind = constraint.get("type")
        kind = kind.lower() if isinstance(kind, str) else kind  # as SciPy does
        one_of(f"the type of {name}", kind, ("ineq", "eq"))
        function, args = constraint.get("fun"), tuple(constraint.get("args", ()))
        if not callable(function):
            raise TypeError(f"{name} must have a callable 'fun', got {function!r}")
        upper = 0.0 if kind == "eq" else np.inf
        return (lambda x: function(x, *args)) if args else function, 0.0, upper, False
    if not (hasattr(constraint, "lb") and hasattr(constraint, "ub")):
        raise TypeError(
            f"{name} must be a NonlinearConstraint, a LinearConstraint, Bounds, or a dict with "
            f"'type' and 'fun', got {constraint!r}"
        )
    if np.any(getattr(constraint, "keep_feasible", False)):
        raise ValueError(
            f"{name} has keep_feasible, but a swarm also evaluates infeasible points: "
            "return NaN from the objective where it is undefined"
        )
    if hasattr(constraint, "fun"):
        return constraint.fun, constraint.lb, constraint.ub, isinstance(constraint, OfRows)
    if not hasattr(constraint, "A"):
        return (lambda points: points), constraint.lb, constraint.ub, True
    matrix = (
        constraint.A.toarray() if hasattr(constraint.A, "toarray") else np.asarray(constraint.A)
    )
    if matrix.shape[1] != dimension:
        raise ValueError(f"{name} must have {dimension} columns in A, got shape {matrix.shape}")
    # Unlike a matrix product, einsum rounds a point alike however many others come with it.
    return lambda points: np.einsum("nd,md->nm", points, matrix), constraint.lb, constraint.ub, True
