"""SciPy's forms of constraint, as the core takes them."""

from __future__ import annotations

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


def native_constraints(constraints: Any, probe: Floats, vectorized: bool) -> list[_core.Constraint]:
    """Each is called once at `probe`, to learn how many values it has."""
    return [
        _native(f"constraints[{index}]", constraint, probe, vectorized)
        for index, constraint in enumerate(as_list(constraints))
    ]


def _native(name: str, constraint: Any, probe: Floats, vectorized: bool) -> _core.Constraint:
    function, lower, upper, takes_batches = _parts(name, constraint, len(probe))
    if vectorized and not takes_batches:
        try:
            function(probe.copy())
        except (IndexError, ValueError):  # written for rows, as in X[:, 0] or X.sum(axis=1)
            takes_batches = True

    def values_of(points: Floats) -> Floats:
        returned = function(points) if takes_batches else [function(x) for x in points]
        return real_array(f"the values of {name}", returned)

    components = values_of(probe[None].copy()).size
    try:
        lower, upper = (
            np.broadcast_to(real_array(name, end), components) for end in (lower, upper)
        )
    except ValueError:
        raise ValueError(
            f"{name} gives {components} values per point, but its limits have the shapes "
            f"{np.shape(lower)} and {np.shape(upper)}"
        ) from None

    def checked(points: Floats) -> Floats:
        values = values_of(points)
        if values.shape[:1] != (len(points),) or values.size != len(points) * components:
            raise ValueError(
                f"{name} must give shape {(len(points), components)} for {len(points)} points, "
                f"got shape {values.shape}"
            )
        return values

    return _core.Constraint(checked, lower, upper)


def _parts(name: str, constraint: Any, dimension: int) -> tuple[Callable[..., Any], Any, Any, bool]:
    """The function, its two limits, and whether it takes all the points at once."""
    if isinstance(constraint, Mapping):
        for key in constraint:
            one_of(f"a key of {name}", key, ("type", "fun", "args", "jac"))
        one_of(f"the type of {name}", constraint.get("type"), ("ineq", "eq"))
        function, args = constraint.get("fun"), tuple(constraint.get("args", ()))
        if not callable(function):
            raise TypeError(f"{name} must have a callable 'fun', got {function!r}")
        upper = 0.0 if constraint["type"] == "eq" else np.inf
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
