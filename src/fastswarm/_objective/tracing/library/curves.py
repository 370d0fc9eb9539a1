"""The values of SciPy's interpolants at points that depend on x."""

from __future__ import annotations

import functools
import math

import numpy as np

from ..symbols import is_live, raise_where
from ..trace import Rule, Untraceable, Value
from .interpolation import floats, interp, polynomial_pieces
from .selections import Selection
from .tables import count_below, entries

_BEYOND_THE_ENDS = {"extrapolate": 0, "zeros": 1, "raise": 2, "const": 3}


def at_points(rule: Rule, x: Value, harmless: Value, axis: int = 0) -> Value:
    """`rule` puts the axes of x first, and SciPy puts them at `axis`."""
    if isinstance(x, Selection):
        return x.values.mapped(lambda full: rule(floats(full)), harmless)
    found = rule(x := floats(x))
    if axis and x.ndim:
        return np.moveaxis(found, range(x.ndim), range(axis, axis + x.ndim))
    return found


def ppoly(curve: Value, c: Value, x: Value, nu: int = 0, extrapolate: Value = None) -> Value:
    """With the coefficients `c` in place of its own."""
    beyond = curve.extrapolate if extrapolate is None else extrapolate
    rule = functools.partial(
        polynomial_pieces, breaks=curve.x, c=floats(c), nu=nu, extrapolate=beyond
    )
    return at_points(rule, x, curve.x[0], curve.axis)


def taylor_pieces(t: Value, c: Value, k: int) -> tuple[Value, Value]:
    """The breakpoints and the coefficients of a B-spline, as `polynomial_pieces` takes them."""
    from scipy.interpolate import BSpline

    if k == 0:
        return t, floats(c)[None, : len(t) - 1]
    breaks, spline = np.unique(t[k : len(t) - k]), BSpline(t, floats(c), k)
    if t[k] == t[k + 1] or t[-k - 1] == t[-k - 2]:
        raise Untraceable("it evaluates a spline whose first or last piece is empty")
    return breaks, np.stack([spline(breaks[:-1], m) / math.factorial(m) for m in range(k, -1, -1)])


def _with_own_limits(rule: Rule, own: Rule, x: Value) -> Value:
    """B-splines and powers differ in what they make of infinities and NaN."""
    found = rule(x)
    for odd in np.array([[-np.inf], [np.inf], [np.nan]]):
        if not np.array_equal(rule(odd), expected := own(odd), equal_nan=True):
            is_odd = np.isnan(x) if np.isnan(odd[0]) else x == odd[0]
            column = (*x.shape, *[1] * (expected.ndim - 1))
            found = np.where(np.reshape(is_odd, column), expected[0], found)
    return found


def _finite_pieces(t: Value, c: Value, k: int) -> tuple[Value, Value]:
    breaks, pieces = taylor_pieces(t, c, k)
    if not np.all(np.isfinite(pieces)):
        raise Untraceable("it evaluates a spline whose coefficients are not finite")
    return breaks, pieces


def bspline(curve: Value, x: Value, nu: int = 0, extrapolate: Value = None) -> Value:
    beyond = curve.extrapolate if extrapolate is None else extrapolate
    breaks, c = _finite_pieces(curve.t, curve.c, curve.k)
    rule = functools.partial(polynomial_pieces, breaks=breaks, c=c, nu=nu, extrapolate=beyond)

    def own(points: Value) -> Value:
        return np.moveaxis(curve(points, nu, beyond), curve.axis, 0)

    return at_points(functools.partial(_with_own_limits, rule, own), x, breaks[0], curve.axis)


def splev(x: Value, tck: Value, der: int = 0, ext: Value = 0) -> Value:
    from scipy import interpolate

    if isinstance(tck, interpolate.BSpline):
        if ext != 0 or tck.c.ndim > 1:
            raise ValueError("splev does not take this BSpline in this way")
        return (
            tck(x, der, extrapolate=True) if hasattr(tck, "_rule") else bspline(tck, x, der, True)
        )
    t, c, k = floats(tck[0]), floats(tck[1]), tck[2]
    if c.ndim > 1:
        return [splev(x, (t, row, k), der, ext) for row in c]
    interpolate.splev(t[k], (t, c, k), der, ext)  # raises if SciPy does
    if ext == 3 and der:
        raise Untraceable("it takes the derivative of a spline that is constant beyond its ends")
    breaks, pieces = _finite_pieces(t, c, k)

    def rule(points: Value) -> Value:
        inside = np.clip(points, breaks[0], breaks[-1]) if ext == 3 else points
        found = polynomial_pieces(inside, breaks, pieces, der, True)
        return (
            np.where((points < breaks[0]) | (points > breaks[-1]), 0.0, found)
            if ext == 1
            else found
        )

    def own(points: Value) -> Value:
        return interpolate.splev(points, (t, c, k), der, 0 if ext == 2 else ext)

    def checked(points: Value) -> Value:
        if ext == 2:
            raise_where((points < breaks[0]) | (points > breaks[-1]), ValueError)
        return _with_own_limits(rule, own, points)

    return at_points(checked, x, breaks[0])


def univariate(curve: Value, x: Value, nu: int = 0, ext: Value = None) -> Value:
    mode = curve.ext if ext is None else _BEYOND_THE_ENDS.get(ext, ext)
    return splev(x, curve._eval_args, nu, mode)


def interp1d(curve: Value, knots: Value, y: Value, spline: Value, fill: Value, x: Value) -> Value:
    """With the settings of `curve`. The knots are sorted, and the first axis of y is theirs."""
    extrapolates = isinstance(fill, str)
    below, above = fill if isinstance(fill, tuple) and len(fill) == 2 else (fill, fill)

    def rule(x: Value) -> Value:
        column = (*x.shape, *[1] * (y.ndim - 1))
        if curve._kind == "spline":
            found = spline(x)
        elif curve._kind != "linear":
            found = _stepwise(curve._kind, knots, y, x, column)
        elif y.ndim == 1 and not extrapolates:
            found = interp(x, knots, y)
        else:
            piece = count_below(knots[1:-1], x, False)
            slopes = (y[1:] - y[:-1]) / np.diff(knots).reshape(-1, *[1] * (y.ndim - 1))
            offset = np.reshape(x - entries(knots, piece), column)
            found = entries(slopes, piece) * offset + entries(y[:-1], piece)
        if extrapolates:
            return found
        if curve.bounds_error:
            raise_where((x < knots[0]) | (x > knots[-1]), ValueError)
            return found
        found = np.where(np.reshape(x < knots[0], column), floats(below).squeeze(), found)
        return np.where(np.reshape(x > knots[-1], column), floats(above).squeeze(), found)

    if len(knots) < 2 or (not is_live(knots) and not np.all(np.diff(knots) >= 0)):
        raise Untraceable("it calls interp1d with a single knot, or knots that are not sorted")
    return at_points(rule, x, knots[0], curve.axis)


def _stepwise(kind: str, knots: Value, y: Value, x: Value, column: tuple[int, ...]) -> Value:
    if kind.startswith("nearest"):
        return entries(y, count_below(knots[1:] / 2 + knots[:-1] / 2, x, kind == "nearest-up"))
    if kind == "previous":
        piece, is_outside = count_below(knots[1:], x, True), x < knots[0]
    else:
        piece, is_outside = count_below(knots[:-1], x, False), x > knots[-1]
    return np.where(np.reshape(is_outside, column), np.nan, entries(y, piece))


def on_grid(grid: Value, xi: Value, method: str | None = None) -> Value:
    """Of a linear `RegularGridInterpolator`: a weighted sum of the corners of a cell."""
    count, values = len(grid.grid), floats(grid.values)
    if (method or grid.method) != "linear" or values.ndim != count or min(values.shape) < 2:
        raise Untraceable("it interpolates on a grid in a way for which there is no rule")
    if isinstance(xi, tuple):
        points = list(np.broadcast_arrays(*map(floats, xi)))
    else:
        xi = floats(xi)
        points = list(np.moveaxis(xi.reshape(-1, count) if xi.ndim == 1 else xi, -1, 0))
    corners: list[tuple[Value, Value]] = [(0, 1.0)]
    is_inside: Value = True
    for knots, x in zip(map(floats, grid.grid), map(floats, points), strict=True):
        piece = count_below(knots[1:-1], x, True)
        share = (x - entries(knots, piece)) / entries(np.diff(knots), piece)
        corners = [
            (place * len(knots) + piece + step, weight * part)
            for place, weight in corners
            for step, part in ((0, 1 - share), (1, share))
        ]
        is_inside = is_inside & (x >= knots[0]) & (x <= knots[-1])
    found = sum(entries(values.ravel(), place) * weight for place, weight in corners)
    if grid.bounds_error:
        raise_where(~is_inside, ValueError)
    elif grid.fill_value is not None:
        has_nan = functools.reduce(np.logical_or, map(np.isnan, points))
        return np.where(is_inside | has_nan, found, grid.fill_value)
    return found
