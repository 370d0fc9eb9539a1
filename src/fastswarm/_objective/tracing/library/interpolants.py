"""Stand-ins for the objects of scipy.interpolate, which can be called on symbols.

A spline is linear in its values. If those depend on x, SciPy fits one to each unit vector.
"""

from __future__ import annotations

import copy
import functools
import inspect
import sys
from typing import NoReturn

import numpy as np

from ..symbols import STAND_INS, concrete, is_live, raise_where
from ..trace import ORIGINAL, Rule, Trace, Untraceable, Value
from . import curves
from .interpolation import floats, hermite_pieces, monotone_slopes, polynomial_pieces
from .tables import entries, no_value_where, rising_order

_FAMILIES = ("PPoly", "BSpline", "UnivariateSpline", "interp1d")
_FUNCTIONS = "splev make_interp_spline make_lsq_spline make_smoothing_spline make_splrep"
_MOST_VALUES = 500


def _family(kind: type) -> str | None:
    if not str(kind.__module__).startswith("scipy.interpolate"):
        return None
    return next((base.__name__ for base in kind.__mro__ if base.__name__ in _FAMILIES), None)


def _refuse(name: str) -> NoReturn:
    raise Untraceable(f"it uses {name} of scipy.interpolate in a way for which there is no rule")


class _Curve:
    """One of SciPy's that is fitted to constants."""

    def __init__(self, real: Value) -> None:
        vars(self)["_real"] = real

    __class__ = property(lambda self: type(self._real))  # which `isinstance` looks at

    def __call__(self, *args: Value, **keywords: Value) -> Value:
        if is_live([args, *keywords.values()]):
            return self._rule(*args, **keywords)
        return _plainly(self._real, *args, **keywords)

    @functools.cached_property
    def _rule(self) -> Rule:
        real, family = self._real, _family(type(self._real))
        if family == "PPoly":
            return functools.partial(curves.ppoly, real, real.c)
        if family != "interp1d":
            return functools.partial(
                curves.bspline if family == "BSpline" else curves.univariate, real
            )
        y = np.moveaxis(floats(real.y), real.axis, 0)
        if real.y.dtype != float or (real._kind == "spline" and np.isnan(y).any()):
            _refuse("interp1d")

        def spline(x: Value) -> Value:
            return np.reshape(curves.bspline(real._spline, x), x.shape + y.shape[1:])

        fill = "extrapolate" if real._extrapolate else real.fill_value
        if real._kind in ("previous", "next") and isinstance(fill, tuple):
            fill = (real._fill_value_below, real._fill_value_above)
        return functools.partial(curves.interp1d, real, floats(real.x), y, spline, fill)

    def __getattr__(self, name: str) -> Value:
        if name in ("extend", "set_smoothing_factor"):
            _refuse(name)
        found = getattr(self._real, name)
        return functools.partial(_plainly, found) if inspect.ismethod(found) else found

    def __setattr__(self, name: str, value: object) -> None:
        _refuse(name)


def _plainly(func: Rule, /, *args: Value, **keywords: Value) -> Value:
    if is_live([args, *keywords.values()]):
        _refuse(func.__name__)

    def real(value: Value) -> Value:
        return value._real if type(value) is _Curve else concrete(value)

    result = func(*map(real, args), **{name: real(item) for name, item in keywords.items()})
    return _Curve(result) if _family(type(result)) else result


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
        if _family(type(basis)) == "PPoly":
            return basis.x, self._weighted(basis.c)
        breaks, c = curves.taylor_pieces(basis.t, basis.c, basis.k)
        return breaks, self._weighted(c)

    def __call__(self, x: Value, nu: int = 0, extrapolate: Value = None) -> Value:
        beyond = self._basis.extrapolate if extrapolate is None else extrapolate

        def rule(points: Value) -> Value:
            if is_live(points) and _family(type(self._basis)) != "PPoly":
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
        return self._weighted(_plainly(self._basis.integrate, a, b, extrapolate))

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            raise AttributeError(name)
        _refuse(f".{name}")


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
    basis = _plainly(
        kind, x, units[: len(y)], bc_type=tuple(ends) if given else bc_type, **keywords
    )
    return _Combination(basis._real, weights, axis)


def _interp_spline(
    kind: Rule, x: Value, y: Value, k: int = 3, *, bc_type: Value = None, axis: int = 0
) -> Value:
    if bc_type not in (None, "natural", "clamped", "not-a-knot"):
        _refuse("bc_type")
    y, axis = _values(y, axis)
    return _Combination(_plainly(kind, x, np.eye(len(y)), k, bc_type=bc_type)._real, y, axis)


def _bspline(
    kind: Rule, t: Value, c: Value, k: int, extrapolate: Value = True, axis: int = 0
) -> Value:
    c, axis = _values(c, axis, must_be_finite=False)
    return _Combination(_plainly(kind, t, np.eye(len(c)), k, extrapolate)._real, c, axis)


def _hermite(
    kind: Rule, x: Value, y: Value, dydx: Value, axis: int = 0, extrapolate: Value = None
) -> Value:
    (y, _), (dydx, axis) = _values(y, axis), _values(dydx, axis)
    if y.shape != dydx.shape:
        raise ValueError("the shapes of y and dydx must be the same")
    zeros = np.moveaxis(np.zeros(y.shape), 0, axis)
    curve = _plainly(kind, x, zeros, zeros, axis, extrapolate)
    return functools.partial(curves.ppoly, curve, hermite_pieces(curve.x, y, dydx))


def _pchip(kind: Rule, x: Value, y: Value, axis: int = 0, extrapolate: Value = None) -> Value:
    curve = _plainly(kind, x, np.zeros(floats(y).shape), axis, extrapolate)
    y, _ = _values(y, axis)
    pieces = hermite_pieces(curve.x, y, monotone_slopes(curve.x, y))
    return functools.partial(curves.ppoly, curve, pieces)


def _interp1d(make: Rule, /, *args: Value, **keywords: Value) -> Value:
    given = inspect.signature(make).bind(*args, **keywords).arguments
    knots, y, fill = floats(given.pop("x")), floats(given.pop("y")), given.get("fill_value", np.nan)
    if is_live(fill):
        given["fill_value"] = np.nan
    if not given.get("copy", True):
        _refuse("copy=False")
    curve = _plainly(make, np.arange(len(knots)), np.zeros(y.shape), **given)._real
    y, spline = np.moveaxis(y, curve.axis, 0).copy(), None
    if given.get("assume_sorted"):
        no_value_where(knots[1:] < knots[:-1])
        knots = knots.copy()
    else:
        order = rising_order(knots)
        knots, y = entries(knots, order), entries(y, order)
    no_value_where(np.isnan(knots))
    if curve._kind == "spline":
        basis = _plainly(make, knots, np.eye(len(y)), given["kind"], axis=0)._spline
        spline = _Combination(basis, _values(y, 0, must_be_finite=False)[0])
    return functools.partial(curves.interp1d, curve, knots, y, spline, concrete(fill))


_OF_SYMBOLS: dict[str, Rule] = {
    "CubicSpline": _cubic_spline,
    "CubicHermiteSpline": _hermite,
    "PchipInterpolator": _pchip,
    "BSpline": _bspline,
    "make_interp_spline": _interp_spline,
    "interp1d": _interp1d,
    "splev": lambda _splev, *args, **keywords: curves.splev(*args, **keywords),
}


def _call(func: Rule, /, *args: Value, **keywords: Value) -> Value:
    if is_live([args, *keywords.values()]) and func.__name__ in _OF_SYMBOLS:
        return _OF_SYMBOLS[func.__name__](func, *args, **keywords)
    return _plainly(func, *args, **keywords)


class _Maker(type):
    """Of the classes, which must go on working in `isinstance`."""

    def __call__(cls, *args: Value, **keywords: Value) -> Value:
        return _call(vars(cls)[ORIGINAL], *args, **keywords)

    def __getattr__(cls, name: str) -> Value:
        found = getattr(vars(cls)[ORIGINAL], name)
        return functools.partial(_plainly, found) if inspect.ismethod(found) else found


def _stand_in(value: Value, _trace: Trace) -> object:
    if (module := sys.modules.get("scipy.interpolate")) is None:
        return None
    if isinstance(value, type):
        return _Maker(value.__name__, (), {ORIGINAL: value}) if _family(value) else None
    if _family(type(value)):
        return _Curve(copy.deepcopy(value))
    is_function = inspect.isfunction(value) and value.__name__ in _FUNCTIONS.split()
    is_scipys = is_function and getattr(module, value.__name__, None) is value
    return functools.partial(_call, value) if is_scipys else None


STAND_INS.append(_stand_in)
