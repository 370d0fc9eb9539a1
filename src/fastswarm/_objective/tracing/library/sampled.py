"""Derivatives and integrals of sampled values, and grids of equal ratios."""

from __future__ import annotations

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from ..symbols import FUNCTIONS, is_live, is_truth, raise_where
from ..trace import Value
from .operands import cover, fixed, floats, no_rule, replaced


def _derivative(f: Value, spacing: Value, edge_order: int) -> Value:
    """Along the last axis: the slope of the parabola through each three neighbours."""
    if f.shape[-1] <= edge_order or spacing.shape not in ((), f.shape[-1:]):
        raise ValueError("there are too few values, or the coordinates do not match them")
    steps = np.diff(spacing) if spacing.ndim else np.broadcast_to(spacing, f.shape[-1] - 1)
    before, after = steps[:-1], steps[1:]
    # With equal steps NumPy does not read the middle value, which may be NaN.
    is_even = np.all(steps == steps[0]) if spacing.ndim else np.True_
    inner = (f[..., 2:] - f[..., :-2]) / (2 * steps[0])
    if is_live(is_even) or not is_even:
        span = before + after
        uneven = (
            -after / (before * span) * f[..., :-2]
            + (after - before) / (before * after) * f[..., 1:-1]
            + before / (after * span) * f[..., 2:]
        )
        inner = replaced(is_even, inner, uneven)
    first = _end_slope(f, steps, edge_order)
    last = _end_slope(f[..., ::-1], -steps[:-3:-1], edge_order)
    return np.concatenate([first[..., None], inner, last[..., None]], -1)


def _end_slope(f: Value, steps: Value, order: int) -> Value:
    if order == 1:
        return (f[..., 1] - f[..., 0]) / steps[0]
    near, far = steps[:2]
    span = near + far
    return (
        -(near + span) / (near * span) * f[..., 0]
        + span / (near * far) * f[..., 1]
        - near / (far * span) * f[..., 2]
    )


def _gradient(f: Value, *spacings: Value, axis: Value = None, edge_order: int = 1) -> Value:
    f = floats(f)
    axes = range(f.ndim) if axis is None else normalize_axis_tuple(axis, f.ndim)
    given = [floats(spacing) for spacing in spacings or (1.0,)]
    given = given * len(axes) if len(given) == 1 and given[0].ndim == 0 else given
    if edge_order not in (1, 2):
        no_rule("gradient", f"with edge_order={edge_order}")
    slopes = tuple(
        np.moveaxis(_derivative(np.moveaxis(f, k, -1), spacing, edge_order), -1, k)
        for k, spacing in zip(axes, given, strict=True)
    )
    return slopes[0] if len(slopes) == 1 else slopes


def _heights(y: Value) -> Value:
    if is_truth(y):  # which SciPy adds by "or"
        no_rule("an integral", "on truth values")
    return floats(y)


def _samples(y: Value, x: Value, dx: Value, axis: int) -> tuple[Value, Value]:
    """The values and the steps between them, with the axis last."""
    y = np.moveaxis(_heights(y), axis, -1)
    if y.shape[-1] < 2 or np.ndim(dx):
        no_rule("an integral", "on under two samples, or with an array as dx")
    if x is None:
        return y, np.broadcast_to(floats(dx), y.shape[-1] - 1)
    x = floats(x)
    x = np.moveaxis(x, axis, -1) if x.ndim > 1 else x
    if x.ndim not in (1, y.ndim) or x.shape[-1] != y.shape[-1]:
        raise ValueError("the shapes of x and y do not match")
    return y, np.diff(x)


def _cumulative_trapezoid(
    y: Value, x: Value = None, dx: Value = 1.0, axis: int = -1, initial: Value = None
) -> Value:
    y, steps = _samples(y, x, dx, axis)
    if fixed("cumulative_trapezoid", initial)[0] not in (None, 0):
        raise ValueError("initial must be None or 0")
    totals = np.cumsum(steps / 2 * (y[..., 1:] + y[..., :-1]), -1)
    if initial is not None:
        totals = np.concatenate([np.zeros((*totals.shape[:-1], 1)), totals], -1)
    return np.moveaxis(totals, -1, axis)


def _quotient(a: Value, b: Value) -> Value:
    """SciPy drops the terms that a step of zero would make infinite."""
    return replaced(b == 0, 0.0, a / b)


def _simpson(y: Value, x: Value = None, *, dx: Value = 1.0, axis: int = -1) -> Value:
    """An odd interval at the end is taken as by Cartwright (2017), equation 8."""
    y, steps = _samples(y, x, dx, axis)
    if y.shape[-1] == 2:
        return steps[..., 0] / 2 * (y[..., 0] + y[..., 1])
    end = (y.shape[-1] - 1) // 2 * 2
    left, middle, right = y[..., :end:2], y[..., 1:end:2], y[..., 2 : end + 1 : 2]
    if x is None:
        total = np.sum(left + 4 * middle + right, -1) * (steps[0] / 3)
    else:
        before, after = steps[..., :end:2], steps[..., 1:end:2]
        span = before + after
        parts = (
            left * (span / 6 * (2 - _quotient(after, before)))
            + middle * (span / 6 * span * _quotient(span, before * after))
            + right * (span / 6 * (2 - _quotient(before, after)))
        )
        total = np.sum(parts, -1)
    if y.shape[-1] % 2:
        return total
    before, last = steps[..., -2], steps[..., -1]
    return total + (
        _quotient(last * (2 * last + 3 * before), 6 * (before + last)) * y[..., -1]
        + _quotient(last * (last + 3 * before), 6 * before) * y[..., -2]
        - _quotient(last**3, 6 * before * (before + last)) * y[..., -3]
    )


def _evenly(name: str, start: Value, stop: Value, num: int, endpoint: bool) -> Value:
    num, endpoint = fixed(name, num, endpoint)
    if num < 2:
        no_rule(name, "for under two points")
    return FUNCTIONS[np.linspace](start, stop, num, endpoint)


def _logspace(
    start: Value, stop: Value, num: int = 50, endpoint: bool = True, base: Value = 10.0
) -> Value:
    start, stop, base = floats(start), floats(stop), floats(base)
    if base.ndim:
        no_rule("logspace", "with an array of bases")
    return base ** _evenly("logspace", start, stop, num, endpoint)


def _geomspace(start: Value, stop: Value, num: int = 50, endpoint: bool = True) -> Value:
    start, stop = floats(start), floats(stop)
    raise_where((start == 0) | (stop == 0), ValueError)
    sign = np.sign(start)
    logarithms = _evenly("geomspace", np.log10(start * sign), np.log10(stop * sign), num, endpoint)
    first, last = (np.broadcast_to(a * sign, logarithms[:1].shape) for a in (start, stop))
    inner = 10.0 ** logarithms[1 : -1 if endpoint else None]
    return np.concatenate([first, inner, last] if endpoint else [first, inner]) * sign


cover("numpy", gradient=_gradient, logspace=_logspace, geomspace=_geomspace)
cover(
    "scipy.integrate",
    trapezoid=lambda y, x=None, dx=1.0, axis=-1: FUNCTIONS[np.trapezoid](_heights(y), x, dx, axis),
    cumulative_trapezoid=_cumulative_trapezoid,
    simpson=_simpson,
)
