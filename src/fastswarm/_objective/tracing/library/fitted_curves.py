"""Interpolants whose values depend on x.

A spline is linear in its values, so SciPy fits one to each unit vector.
"""

from __future__ import annotations

import functools
import inspect

import numpy as np

from ..symbols import concrete, is_live, raise_where
from ..trace import Rule, Untraceable, Value
from . import curves
from .held_curves import family, plainly, refuse
from .interpolation import floats, hermite_pieces, monotone_slopes, polynomial_pieces
from .tables import entries, no_value_where, rising_order

_MOST_VALUES = 500


class _Combination:
    """A sum of splines with weights that depend on x. `basis` has the splines in its last axis."""

    def __init__(self, basis: Value, weights: Value, axis: int = 0) -> None:
        self._basis, self._weights, self._axis = basis, weights, axis

    def _weighted(self, parts: Value) -> Value:
        rest = self._weights.shape[1:]
        columns = self._weights.reshape(len(self._weights), -1) if rest else self._weights
        return np.reshape(parts.reshape(-1, len(columns)) @ columns, parts.shape[:-1] + rest)

    @functools.cached_property
    def _pieces(self) -> tuple[Value, Value]:
        basis = self._basis
        if family(type(basis)) == "PPoly":
            return basis.x, self._weighted(basis.c)
        breaks, c = curves.taylor_pieces(basis.t, basis.c, basis.k)
        return breaks, self._weighted(c)

    def __call__(self, x: Value, nu: int = 0, extrapolate: Value = None) -> Value:
        beyond = self._basis.extrapolate if extrapolate is None else extrapolate

        def rule(points: Value) -> Value:
            if is_live(points) and family(type(self._basis)) != "PPoly":
                no_value_where(np.isinf(points))
            if is_live(points) or (len(self._weights) > 8 and points.size > 4 * len(self._weights)):
                return polynomial_pieces(points, *self._pieces, nu, beyond)
            return self._weighted(self._basis(points, nu, beyond))

        return curves.at_points(rule, x, 0.0, self._axis)

    def derivative(self, nu: int = 1) -> _Combination:
        return _Combination(self._basis.derivative(nu), self._weights, self._axis)

    def antiderivative(self, nu: int = 1) -> _Combination:
        return _Combination(self._basis.antiderivative(nu), self._weights, self._axis)

    def integrate(self, a: Value, b: Value, extrapolate: Value = None) -> Value:
        return self._weighted(plainly(self._basis.integrate, a, b, extrapolate))

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            raise AttributeError(name)
        refuse(f".{name}")


def _values(y: Value, axis: int, must_be_finite: bool = True) -> tuple[Value, int]:
    """With the axis of the knots first, and where that was."""
    y = floats(y)
    if y.shape[axis] > _MOST_VALUES:
        raise Untraceable(f"it fits a spline to over {_MOST_VALUES} values that depend on x")
    if must_be_finite:
        raise_where(~np.isfinite(y), ValueError)
    else:
        no_value_where(~np.isfinite(y))  # which would reach every piece, and not just its own
    return np.moveaxis(y, axis, 0).copy(), axis % y.ndim


def _cubic_spline(
    kind: Rule, x: Value, y: Value, axis: int = 0, bc_type: Value = "not-a-knot", **keywords: Value
) -> Value:
    y, axis = _values(y, axis)
    ends = [bc_type] * 2 if isinstance(bc_type, str) else list(bc_type)
    given = [k for k, end in enumerate(ends) if not isinstance(end, str)]
    units = np.eye(len(y) + len(given))
    weights = np.concatenate([y, *(floats(ends[k][1]).reshape(1, *y.shape[1:]) for k in given)])
    for row, k in enumerate(given, len(y)):
        ends[k] = ends[k][0], units[row]
    if bc_type == "periodic":
        raise_where(abs(y[0] - y[-1]) > 1e-15 + 1e-15 * abs(y[-1]), ValueError)
        units[-1] = units[0]
    basis = plainly(kind, x, units[: len(y)], bc_type=tuple(ends) if given else bc_type, **keywords)
    return _Combination(basis._real, weights, axis)


def _interp_spline(
    kind: Rule, x: Value, y: Value, k: int = 3, *, bc_type: Value = None, axis: int = 0
) -> Value:
    if bc_type not in (None, "natural", "clamped", "not-a-knot"):
        refuse("bc_type")
    y, axis = _values(y, axis)
    return _Combination(plainly(kind, x, np.eye(len(y)), k, bc_type=bc_type)._real, y, axis)


def _bspline(
    kind: Rule, t: Value, c: Value, k: int, extrapolate: Value = True, axis: int = 0
) -> Value:
    c, axis = _values(c, axis, must_be_finite=False)
    return _Combination(plainly(kind, t, np.eye(len(c)), k, extrapolate)._real, c, axis)


def _hermite(
    kind: Rule, x: Value, y: Value, dydx: Value, axis: int = 0, extrapolate: Value = None
) -> Value:
    (y, _), (dydx, axis) = _values(y, axis), _values(dydx, axis)
    if y.shape != dydx.shape:
        raise ValueError("the shapes of y and dydx must be the same")
    zeros = np.moveaxis(np.zeros(y.shape), 0, axis)
    curve = plainly(kind, x, zeros, zeros, axis, extrapolate)
    return functools.partial(curves.ppoly, curve, hermite_pieces(curve.x, y, dydx))


def _pchip(kind: Rule, x: Value, y: Value, axis: int = 0, extrapolate: Value = None) -> Value:
    curve = plainly(kind, x, np.zeros(floats(y).shape), axis, extrapolate)
    y, _ = _values(y, axis)
    pieces = hermite_pieces(curve.x, y, monotone_slopes(curve.x, y))
    return functools.partial(curves.ppoly, curve, pieces)


def _interp1d(make: Rule, /, *args: Value, **keywords: Value) -> Value:
    given = inspect.signature(make).bind(*args, **keywords).arguments
    knots, y, fill = floats(given.pop("x")), floats(given.pop("y")), given.get("fill_value", np.nan)
    if is_live(fill):
        given["fill_value"] = np.nan
    if not given.get("copy", True):
        refuse("copy=False")
    curve = plainly(make, np.arange(len(knots)), np.zeros(y.shape), **given)._real
    y, spline = np.moveaxis(y, curve.axis, 0).copy(), None
    if given.get("assume_sorted"):
        no_value_where(knots[1:] < knots[:-1])
        knots = knots.copy()
    else:
        order = rising_order(knots)
        knots, y = entries(knots, order), entries(y, order)
    no_value_where(np.isnan(knots))
    if curve._kind == "spline":
        basis = plainly(make, knots, np.eye(len(y)), given["kind"], axis=0)._spline
        spline = _Combination(basis, _values(y, 0, must_be_finite=False)[0])
    return functools.partial(curves.interp1d, curve, knots, y, spline, concrete(fill))


def _splrep(make: Rule, x: Value, y: Value, *, k: int = 3, s: Value = 0) -> Value:
    if is_live([x, s]) or s or np.ndim(y := floats(y)) != 1:
        refuse("splrep")
    y, _ = _values(y, 0, must_be_finite=False)
    fits = [plainly(make, x, unit, k=k, s=0) for unit in np.eye(len(y))]
    return fits[0][0], np.column_stack([fit[1] for fit in fits]) @ y, k


def _splev(_original: Rule, x: Value, tck: Value, der: int = 0, ext: int = 0) -> Value:
    from scipy.interpolate import BSpline

    if not is_live(tck):
        return curves.splev(x, tck, der, ext)
    t, c, k = tck
    if ext != 0 or not 0 <= der <= k or floats(c).ndim != 1:
        refuse("splev")
    return _bspline(BSpline, t, floats(c)[: len(t) - k - 1], k)(x, der)


def _interpolating(kind: Rule, x: Value, y: Value, *, k: int = 3, s: Value = None) -> Value:
    from scipy.interpolate import splrep

    if is_live(s) or (s != 0 and kind.__name__ == "UnivariateSpline"):
        refuse(kind.__name__)
    tck = _splrep(splrep, x, y, k=k)
    return lambda x, nu=0: _splev(splrep, x, tck, nu)


OF_SYMBOLS: dict[str, Rule] = {
    "CubicSpline": _cubic_spline,
    "CubicHermiteSpline": _hermite,
    "PchipInterpolator": _pchip,
    "BSpline": _bspline,
    "make_interp_spline": _interp_spline,
    "interp1d": _interp1d,
    "splev": _splev,
    "splrep": _splrep,
    "UnivariateSpline": _interpolating,
    "InterpolatedUnivariateSpline": _interpolating,
}
