"""`np.interp`, and piecewise polynomials. Any of the points and the table may depend on x."""

from __future__ import annotations

import math

import numpy as np

from ..symbols import FUNCTIONS, is_live
from ..trace import Untraceable, Value
from .order import require_sorted
from .tables import count_below, entries, no_value_where, numbers


def floats(value: Value) -> Value:
    value = numbers(value)
    if value.dtype.kind not in "fiub":
        raise Untraceable(f"it interpolates data of type {value.dtype}")
    return value.astype(float, copy=False)


def interp(
    x: Value, xp: Value, fp: Value, left: Value = None, right: Value = None, period: Value = None
) -> Value:
    x, xp, fp = floats(x), floats(xp), floats(fp)
    if xp.ndim != 1 or xp.shape != fp.shape or not len(xp):
        raise ValueError("xp and fp must be rows of one length")
    if period is not None:
        if is_live([period, xp]) or period == 0:
            raise Untraceable("it calls interp with a period, on knots that depend on x")
        period, left, right = abs(period), None, None
        x, order = x % period, np.argsort(xp := xp % period)
        xp = np.concatenate([xp[order[-1:]] - period, xp[order], xp[order[:1]] + period])
        fp = fp[np.concatenate([order[-1:], order, order[:1]])]
    if not is_live(xp) and not np.all(np.isfinite(xp)):
        raise Untraceable("it calls interp on knots that are not finite")
    no_value_where(~np.isfinite(xp))
    require_sorted(xp, "interp")
    found = _between_knots(x, xp, fp) if len(xp) > 1 else np.broadcast_to(fp[0], x.shape)
    if left is not None or is_live(xp) or len(xp) == 1 or xp[0] == xp[1]:
        found = np.where(x < xp[0], fp[0] if left is None else floats(left), found)
    return (found if right is None else np.where(x > xp[-1], floats(right), found))[()]


def _between_knots(x: Value, xp: Value, fp: Value) -> Value:
    inside = np.minimum(np.maximum(x, xp[0]), xp[-1])
    piece = count_below(xp[1:], inside, True)
    slopes, starts = (fp[1:] - fp[:-1]) / (xp[1:] - xp[:-1]), fp[:-1]
    is_regular = np.isfinite(slopes)
    has_gaps = is_live(slopes) or not np.all(is_regular)
    if has_gaps:  # NumPy tries from the left knot, then from the right, then for equal values
        level = np.where(fp[1:] == starts, starts, fp[1:] - slopes)
        level = np.where(np.isnan(starts + slopes), level, starts + slopes)
        slopes, starts = np.where(is_regular, slopes, 0.0), np.where(is_regular, starts, level)
    offset = inside - entries(xp, piece)
    found = entries(np.append(slopes, 0.0), piece) * offset + entries(
        np.append(starts, fp[-1]), piece
    )
    is_knot = offset == 0
    if has_gaps and (is_live(is_knot) or np.any(is_knot)):
        return np.where(is_knot, entries(fp, piece), found)
    return found


def polynomial_pieces(x: Value, breaks: Value, c: Value, nu: int, extrapolate: Value) -> Value:
    """As `PPoly` has them: `c[m, k]` goes with `(x - breaks[k]) ** (len(c) - 1 - m)`.

    The result has the axes of x, and then the further ones of c.
    """
    if breaks[0] > breaks[-1] or nu < 0:
        raise Untraceable("it evaluates pieces whose breakpoints fall, or a negative derivative")
    if extrapolate == "periodic":
        x, extrapolate = breaks[0] + (x - breaks[0]) % (breaks[-1] - breaks[0]), False
    piece = count_below(breaks[1:-1], x, True)
    column = (*np.shape(x), *[1] * (c.ndim - 2))
    offset = np.reshape(x - entries(breaks, piece), column)
    found: Value = np.zeros(np.shape(x) + c.shape[2:])
    power: Value = None
    for degree in range(nu, len(c)):
        factors = c[len(c) - 1 - degree]
        term = entries(factors * math.perm(degree, nu) if nu else factors, piece)
        found = term if power is None else found + term * power
        power = offset if power is None else power * offset
    if not extrapolate:
        return np.where(np.reshape((x >= breaks[0]) & (x <= breaks[-1]), column), found, np.nan)
    return found if len(c) > nu + 1 else np.where(np.isnan(offset), np.nan, found)


def hermite_pieces(breaks: Value, y: Value, slopes: Value) -> Value:
    """The cubics with these values and slopes at the breakpoints (de Boor 1978, chapter IV)."""
    widths = np.diff(breaks).reshape(-1, *[1] * (y.ndim - 1))
    chords = (y[1:] - y[:-1]) / widths
    bend = (slopes[:-1] + slopes[1:] - 2 * chords) / widths
    return np.stack([bend / widths, (chords - slopes[:-1]) / widths - bend, slopes[:-1], y[:-1]])


def monotone_slopes(breaks: Value, y: Value) -> Value:
    """Weighted harmonic means of the chords (Fritsch and Butland 1984)."""
    h = np.diff(breaks).reshape(-1, *[1] * (y.ndim - 1))
    m = (y[1:] - y[:-1]) / h
    if len(m) == 1:
        return np.concatenate([m, m])
    before, after = 2 * h[1:] + h[:-1], h[1:] + 2 * h[:-1]
    mean = (before + after) / (before / m[:-1] + after / m[1:])
    inner = np.where(np.sign(m[:-1]) * np.sign(m[1:]) > 0, mean, 0.0)
    # At the ends, a parabola's slope, limited so that the shape is kept (Moler 2004, section 3.6).
    h0, h1, m0, m1 = h[[0, -1]], h[[1, -2]], m[[0, -1]], m[[1, -2]]
    ends = ((2 * h0 + h1) * m0 - h0 * m1) / (h0 + h1)
    limited = np.where((np.sign(m0) != np.sign(m1)) & (abs(ends) > 3 * abs(m0)), 3 * m0, ends)
    ends = np.where(np.sign(ends) != np.sign(m0), 0.0, limited)
    return np.concatenate([ends[:1], inner, ends[1:]])


FUNCTIONS[np.interp] = interp
