"""The local search that ends `particle_swarm`."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy import optimize

from .._objective.kinds import Evaluate
from .._problem.constraints import OfRows
from .._support.convert import Floats
from .._support.types import UserFunction
from ._constraints import excesses, value_at

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class _NotFinite(Exception):
    """Ends trust-constr, whose linear algebra would fail on such a value."""


def polish_result(
    result: optimize.OptimizeResult,
    evaluate: Evaluate,
    lower: Floats,
    upper: Floats,
    integrality: ArrayLike | None,
    constraints: list[OfRows],
    polish: bool | UserFunction,
) -> None:
    """Replaces the best point if a local search finds a better one that is no less feasible."""
    held = np.broadcast_to(False if integrality is None else integrality, lower.shape).astype(bool)
    if held.all() or not np.isfinite(result.fun):
        return
    lower, upper = np.where(held, result.x, lower), np.where(held, result.x, upper)

    def inside(
        func: Callable[[Floats], ArrayLike],
    ) -> Callable[..., ArrayLike]:  # some methods step outside
        def clipped(x: Floats, *_: object) -> ArrayLike:
            values = func(np.clip(x, lower, upper))
            if constraints and not callable(polish) and not np.isfinite(values).all():
                raise _NotFinite
            return values

        return clipped

    def objective(x: Floats) -> float:
        result.nfev += 1
        return float(evaluate(x[None])[0])

    method = "trust-constr" if constraints else "L-BFGS-B"
    search = polish if callable(polish) else functools.partial(optimize.minimize, method=method)
    limits = [
        optimize.NonlinearConstraint(inside(functools.partial(value_at, c)), c.lb, c.ub)
        for c in constraints
    ]
    box = optimize.Bounds(lower, upper)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "delta_grad == 0.0|Singular Jacobian")
        try:
            found = search(inside(objective), result.x.copy(), bounds=box, constraints=limits)
        except _NotFinite:
            return
    if not isinstance(found, optimize.OptimizeResult):
        raise ValueError(f"polish must return an OptimizeResult, got {type(found).__name__}")
    if not (found.success and found.fun < result.fun):
        return
    x = np.clip(found.x, lower, upper)
    fields = excesses(constraints, x)
    if constraints and not fields["maxcv"] <= result.maxcv:
        return
    result.update(fields, x=x, fun=found.fun, jac=found.get("jac"))
    result.population[0], result.population_energies[0] = x, found.fun
