"""The constraints of `particle_swarm`."""

from __future__ import annotations

import functools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from .. import _core
from .._problem.constraints import OfRows, as_list, numbers_of
from .._problem.forms import ConstraintsLike
from .._run.setting import new_engine
from .._support.convert import Floats

EQ_TOL = 1e-6
_THIN = 1e-3  # a band's width, as a share of what its constraint spans over the box


def of_rows(constraints: ConstraintsLike, vectorized: bool) -> list[OfRows]:
    def converted(c: object) -> OfRows:
        if isinstance(c, Bounds):
            return OfRows(lambda rows: rows, c.lb, c.ub)
        if isinstance(c, LinearConstraint):
            return OfRows(lambda rows: np.asarray(c.A @ rows.T).T, c.lb, c.ub)
        if not isinstance(c, NonlinearConstraint):
            raise ValueError(
                f"constraints must be NonlinearConstraint, LinearConstraint or Bounds, got {c!r}"
            )
        values = functools.partial(numbers_of, "a constraint")
        if vectorized:
            return OfRows(lambda rows: values(c.fun(rows.T), c.lb, c.ub).T, c.lb, c.ub)
        return OfRows(lambda rows: [values(c.fun(x), c.lb, c.ub) for x in rows], c.lb, c.ub)

    return list(map(converted, as_list(constraints)))


def limits_of(constraint: OfRows) -> tuple[Floats, Floats]:
    return np.asarray(constraint.lb, float), np.asarray(constraint.ub, float)


def with_bands_as_equalities(constraint: OfRows, domain: _core.Domain) -> OfRows:
    """No search hits a thin band by chance, but the core moves points onto an equality. The band's
    values are scaled so that it is as wide as an equality's tolerance."""
    low, high = np.broadcast_arrays(*limits_of(constraint))
    is_band = np.isfinite(low) & np.isfinite(high) & (low < high)
    if not is_band.any():
        return constraint
    samples = new_engine(domain, {"method": "constriction", "swarm_size": 15, "rng": 0}).ask()
    values = np.reshape(constraint.fun(samples), (len(samples), -1))
    if low.size not in (1, values.shape[1]):
        return constraint  # the run will say what is wrong with it
    with np.errstate(all="ignore"):
        spans = np.median(np.abs(values - np.median(values, axis=0)), axis=0) * 4
        is_thin = is_band & (high - low < _THIN * spans)
        centre = np.where(is_thin, low / 2 + high / 2, 0)
        scale = np.where(is_thin, 2.000001 * EQ_TOL / (high - low), 1)
    if not is_thin.any():
        return constraint
    return OfRows(
        lambda rows: (np.reshape(constraint.fun(rows), (len(rows), -1)) - centre) * scale,
        np.where(is_thin, 0, low),
        np.where(is_thin, 0, high),
    )


def value_at(constraint: OfRows, x: Floats) -> Floats:
    return np.ravel(constraint.fun(np.array([x]))).astype(float)


def excesses(constraints: list[OfRows], x: Floats) -> dict[str, Floats | list[Floats]]:
    """The fields that SciPy's result has for constraints."""
    if not constraints:
        return {}
    values = [value_at(constraint, x) for constraint in constraints]
    constr = [
        np.maximum(0, np.maximum(low - v, v - high))
        for (low, high), v in zip(map(limits_of, constraints), values, strict=True)
    ]
    largest = np.concatenate(constr).max()
    return {"constr": constr, "constr_violation": largest, "maxcv": largest}
