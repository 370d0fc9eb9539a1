"""Medians and quantiles, of all the numbers along some axes or of those that a mask keeps."""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from ..reductions import Axis
from ..symbols import FUNCTIONS, TRUTH, is_live, raise_where
from ..trace import Rule, Untraceable, Value
from .tables import entries_in_rows, numbers, rising

# Alpha and beta of Hyndman and Fan (1996), definitions 4, 5, 6, 8 and 9.
_PLOTTING_POSITIONS = {
    "interpolated_inverted_cdf": (0, 1),
    "hazen": (0.5, 0.5),
    "weibull": (0, 0),
    "median_unbiased": (1 / 3, 1 / 3),
    "normal_unbiased": (3 / 8, 3 / 8),
}
_ROUNDINGS = {"lower": np.floor, "higher": np.ceil, "nearest": np.rint}


class _Sample:
    """Sorted rows, one for each result, with what is left out at their ends."""

    def __init__(self, a: Value, keep: Value, axis: Axis, keepdims: bool) -> None:
        a = numbers(a)
        axes = range(a.ndim) if axis is None else normalize_axis_tuple(axis, a.ndim)
        others = [k for k in range(a.ndim) if k not in axes]
        rows = [a.shape[k] for k in others]
        if a.size == 0:
            raise Untraceable("it takes a quantile of an empty array")
        self.shape = [1 if k in axes else n for k, n in enumerate(a.shape)] if keepdims else rows

        def in_rows(array: Value) -> Value:
            return np.transpose(array, [*others, *axes]).reshape(*rows, -1)

        self.count: Value = math.prod(a.shape[k] for k in axes)
        if keep is not None:
            self.count = np.sum(in_rows(np.broadcast_to(keep, a.shape)), -1)
            a = np.where(keep, a, np.nan)
        self._sorted = rising(in_rows(a))
        self.last = self.at(self.count - 1)

    def at(self, places: Value) -> Value:
        return entries_in_rows(self._sorted, np.minimum(np.maximum(places, 0), self.count - 1))

    def finished(self, found: Value, leading: tuple[int, ...] = ()) -> Value:
        """NaN for a row that has one, or that is empty."""
        if self._sorted.dtype.kind == "f":
            found = np.where(np.isnan(self.last) | (self.count == 0), np.nan, found)
        return np.reshape(found, (*leading, *self.shape))[()]


def median(a: Value, keep: Value = None, axis: Axis = None, keepdims: bool = False) -> Value:
    sample = _Sample(a, keep, axis, keepdims)
    half = (sample.count - 1) / 2
    low = sample.at(np.floor(half)).astype(float)
    is_odd = half == np.floor(half)
    if not is_live(is_odd) and np.all(is_odd):
        return sample.finished(low)
    mean = (low + sample.at(np.ceil(half))) / 2
    return sample.finished(np.where(is_odd, low, mean))


def quantile(
    a: Value,
    q: Value,
    keep: Value = None,
    axis: Axis = None,
    method: str = "linear",
    keepdims: bool = False,
) -> Value:
    q = numbers(q)
    raise_where(~((q >= 0) & (q <= 1)), ValueError)
    if numbers(a).dtype == TRUTH:
        raise Untraceable("it takes a quantile of truth values")
    sample, leading = _Sample(a, keep, axis, keepdims), q.shape
    n, q = sample.count, q.reshape(leading + (1,) * np.ndim(sample.last))
    if method in _ROUNDINGS:
        return sample.finished(sample.at(_ROUNDINGS[method]((n - 1) * q)), leading)
    if method == "inverted_cdf":
        return sample.finished(sample.at(np.ceil(n * q - 1)), leading)
    if method == "linear" and q.dtype.kind != "f":  # NumPy takes these without arithmetic
        return sample.finished(sample.at((n - 1) * q), leading)
    if method in _PLOTTING_POSITIONS:
        alpha, beta = _PLOTTING_POSITIONS[method]
        place = n * q + (alpha + q * (1 - alpha - beta)) - 1
    elif method == "midpoint":
        place = (np.floor((n - 1) * q) + np.ceil((n - 1) * q)) / 2
    elif method == "linear":
        place = (n - 1) * q
    else:
        raise Untraceable(f"it takes a quantile by the method {method!r}, which has no rule")
    below = np.floor(place)
    low, high, share = sample.at(below), sample.at(below + 1), place - below
    gap = high - low
    found = np.where(share < 0.5, low + gap * share, high - gap * (1 - share))
    return sample.finished(found, leading)


def _median(a: Value, axis: Axis = None, *, keepdims: bool = False) -> Value:
    return median(a, None, axis, keepdims)


def _out_of(whole: int) -> Rule:
    def rule(
        a: Value, q: Value, axis: Axis = None, *, method: str = "linear", keepdims: bool = False
    ) -> Value:
        return quantile(a, q if whole == 1 else numbers(q) / whole, None, axis, method, keepdims)

    return rule


FUNCTIONS.update({np.median: _median, np.quantile: _out_of(1), np.percentile: _out_of(100)})
