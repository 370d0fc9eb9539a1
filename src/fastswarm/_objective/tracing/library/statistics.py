"""Correlation, regression and moments, of NumPy and `scipy.stats`."""

from __future__ import annotations

import math
import warnings
from typing import ClassVar

import numpy as np

from ..dispatch import is_labelled
from ..symbols import as_array, raise_where
from ..trace import Value
from .operands import EPSILON, cover, fixed, floats, no_rule, replaced, special
from .selections import Selection


class _Result(tuple[Value, ...]):
    """As SciPy's, it has attributes that unpacking does not give."""

    _fields: ClassVar[tuple[str, ...]]

    def __getattr__(self, name: str) -> Value:
        if name == "confidence_interval":
            no_rule(name, "of a statistic that depends on x")
        if name not in self._fields:
            raise AttributeError(name)
        return self[self._fields.index(name)]


class _Correlation(_Result):
    _fields = ("statistic", "pvalue")
    correlation = property(lambda self: self[0])


class _Regression(_Result):
    _fields = ("slope", "intercept", "rvalue", "pvalue", "stderr")
    intercept_stderr: Value


def _sample(name: str, a: Value, nan_policy: str = "propagate") -> Value:
    a = floats(a)
    if a.size == 0 or nan_policy not in ("propagate", "raise"):
        no_rule(name, f"with nan_policy={nan_policy!r}" if a.size else "on an empty sample")
    if nan_policy == "raise":
        raise_where(np.isnan(a), ValueError)
    return np.atleast_1d(a)


def _centred(a: Value, axis: Value = -1) -> Value:
    return a - np.mean(a, axis, keepdims=True)


def _variables(m: Value, y: Value, rowvar: bool) -> list[Value]:
    """Apart, so that what does not depend on x is worked out at once."""
    variables = []
    for part in [floats(m)] if y is None else [floats(m), floats(y)]:
        if part.ndim > 2 or part.size == 0 or (not rowvar and part.shape[:-1] == (1,)):
            no_rule("cov", f"on the shape {part.shape}")  # versions of NumPy differ on the last
        variables.append(np.atleast_2d(part if rowvar else part.T))
    return variables


def _cov(
    m: Value,
    y: Value = None,
    rowvar: bool = True,
    bias: bool = False,
    ddof: int | None = None,
    fweights: Value = None,
    aweights: Value = None,
) -> Value:
    rowvar, bias, ddof, fweights = fixed("cov", rowvar, bias, ddof, fweights)
    parts = _variables(m, y, rowvar)
    count = parts[0].shape[1]
    np.cov(np.arange(count), ddof=ddof and ddof % 1, fweights=fweights)  # raises if they are bad
    ddof = int(not bias) if ddof is None else ddof
    if fweights is None and aweights is None:
        weighted = parts = list(map(_centred, parts))
        freedom = count - ddof
    else:
        aweights = np.ones(count) if aweights is None else floats(aweights)
        if aweights.shape != (count,):
            raise RuntimeError("there must be one weight for each sample")
        raise_where(aweights < 0, ValueError)
        weights = aweights if fweights is None else aweights * floats(fweights)
        total = np.sum(weights)
        raise_where(total == 0, ZeroDivisionError)
        parts = [part - (part @ weights / total)[:, None] for part in parts]
        weighted = [part * weights for part in parts]
        freedom = total - ddof * (weights @ aweights) / total
    blocks: dict[tuple[int, int], Value] = {}
    for i, j in np.ndindex(len(parts), len(parts)):
        blocks[i, j] = blocks[j, i].T if j < i else parts[i] @ weighted[j].T
    rows = [np.hstack([blocks[i, j] for j in range(len(parts))]) for i in range(len(parts))]
    return np.squeeze(np.vstack(rows) * (1 / np.maximum(freedom, 0.0)))


def _corrcoef(x: Value, y: Value = None, rowvar: bool = True) -> Value:
    if isinstance(x, Selection) and isinstance(y, Selection):
        return _corrcoef_of_selected(x, y)
    c = _cov(x, y, rowvar)
    if c.ndim == 0:
        return c / c
    spread = np.sqrt(np.diagonal(c))
    return np.clip(c / spread[:, None] / spread, -1.0, 1.0)


def _corrcoef_of_selected(x: Value, y: Value) -> Value:
    """As after `dropna`, on the way to the efficiency of Kling and Gupta."""
    a, b = (own.values - np.mean(own.values) for own in (x, y))
    if a.ndim != 1 or b.ndim != 1:
        no_rule("corrcoef", "on matrices whose length depends on x")
    squares = np.sum(a * a), np.sum(b * b)
    r = np.clip(np.sum(a * b) / np.sqrt(squares[0]) / np.sqrt(squares[1]), -1.0, 1.0)
    return as_array([[squares[0] / squares[0], r], [r, squares[1] / squares[1]]])


def _p_value(r: Value, count: int, alternative: str) -> Value:
    """Among independent normal samples, (1 + r) / 2 has a beta distribution."""
    beyond = {"two-sided": abs(r), "greater": r, "less": -r}[alternative]
    tail = special("betainc")(count / 2 - 1, count / 2 - 1, (1 - beyond) / 2)
    return 2 * tail if alternative == "two-sided" else tail


def _direction(a: Value) -> Value:
    """The deviations from the mean in units of the range, and their length."""
    top, bottom = np.max(a, -1, keepdims=True), np.min(a, -1, keepdims=True)
    deviations = _centred(a) / (top - bottom)
    return deviations, np.sqrt(np.sum(deviations * deviations, -1))


def _pearsonr(x: Value, y: Value, *, alternative: str = "two-sided", axis: Value = 0) -> Value:
    x, y = floats(x), floats(y)
    if axis is None:
        x, y, axis = np.ravel(x), np.ravel(y), 0
    ndim = max(x.ndim, y.ndim)
    x, y = (np.moveaxis(a.reshape((1,) * (ndim - a.ndim) + a.shape), axis, -1) for a in (x, y))
    count = x.shape[-1]
    if count != y.shape[-1] or count < 2:
        raise ValueError("x and y must have the same length, of at least 2")
    (x, x_length), (y, y_length) = _direction(x), _direction(y)
    r = np.clip(np.sum(x * y, -1) / (x_length * y_length), -1.0, 1.0)
    if count == 2:
        return _Correlation((np.rint(r), r - r + 1))
    return _Correlation((r, _p_value(r, count, alternative)))


def _linregress(x: Value, y: Value, alternative: str = "two-sided") -> Value:
    x, y = floats(x), floats(y)
    if x.ndim != 1 or x.shape != y.shape or len(x) < 3:
        no_rule("linregress", "on other than two vectors of three or more points")
    count, x_mean, y_mean = len(x), np.mean(x), np.mean(y)
    is_vertical = (np.max(x) == np.min(x)) & ~np.isnan(np.max(y))
    if _raises_if_vertical():
        raise_where(is_vertical, ValueError)
    else:
        x_mean = replaced(is_vertical, np.nan, x_mean)
    x, y = x - x_mean, y - y_mean
    xx, xy, yy = x @ x / count, x @ y / count, y @ y / count
    r = np.clip(xy / np.sqrt(xx * yy), -1.0, 1.0)
    r = replaced((xx == 0) | (yy == 0), replaced(xy == 0, _r_without_spread(), 0.0), r)
    slope, error = xy / xx, np.sqrt((1 - r * r) * yy / xx / (count - 2))
    result = _Regression(
        (slope, y_mean - slope * x_mean, r, _p_value(r, count, alternative), error)
    )
    result.intercept_stderr = error * np.sqrt(xx + x_mean * x_mean)
    return result


def _raises_if_vertical() -> bool:
    """From version 1.18 on, SciPy gives NaN."""
    import scipy.stats

    try:
        with warnings.catch_warnings(action="ignore"):
            scipy.stats.linregress([0.0, 0.0, 0.0], [0.0, 1.0, 2.0])
    except ValueError:
        return True
    return False


def _r_without_spread() -> float:
    """0 or NaN, by the version of SciPy."""
    import scipy.stats

    return float(scipy.stats.linregress([0.0, 1.0, 2.0], [0.0, 0.0, 0.0]).rvalue)


def _zscore(a: Value, axis: Value = 0, ddof: int = 0, nan_policy: str = "propagate") -> Value:
    import scipy.stats

    if is_labelled(a) and is_labelled(scipy.stats.zscore(a.sample().cumsum())):
        no_rule("zscore", "on a pandas object, whose labels this SciPy keeps")
    a = _sample("zscore", a, nan_policy)
    mean = np.mean(a, axis, keepdims=True)
    deviations = a - mean
    freedom = a.size // mean.size - fixed("zscore", ddof)[0]
    spread = np.sqrt(np.sum(deviations**2, axis, keepdims=True) / (max(freedom, 0) or np.nan))
    return deviations / np.where(spread <= abs(EPSILON * mean), np.nan, spread)


def _standard_moment(a: Value, order: int, axis: Value, keepdims: bool) -> tuple[Value, int]:
    """And the size of each sample. NaN if its spread is no more than rounding."""
    mean = np.mean(a, axis, keepdims=True)
    deviations = a - mean
    squares = deviations * deviations
    variance = np.mean(squares, axis, keepdims=True)
    moment = np.mean(squares * (deviations if order == 3 else squares), axis, keepdims=True)
    value = np.where(variance <= (EPSILON * mean) ** 2, np.nan, moment / variance ** (order / 2))
    return value if keepdims else np.squeeze(value, axis), a.size // mean.size


def _skew(
    a: Value,
    axis: Value = 0,
    bias: bool = True,
    nan_policy: str = "propagate",
    *,
    keepdims: bool = False,
) -> Value:
    value, n = _standard_moment(_sample("skew", a, nan_policy), 3, axis, keepdims)
    # Joanes and Gill (1998), G1
    return value if bias or n < 3 else value * (math.sqrt(n * (n - 1)) / (n - 2))


def _kurtosis(
    a: Value,
    axis: Value = 0,
    fisher: bool = True,
    bias: bool = True,
    nan_policy: str = "propagate",
    *,
    keepdims: bool = False,
) -> Value:
    value, n = _standard_moment(_sample("kurtosis", a, nan_policy), 4, axis, keepdims)
    if not bias and n > 3:  # Joanes and Gill (1998), G2
        value = ((n + 1) * (value - 3) + 6) * ((n - 1) / (n - 2) / (n - 3)) + 3
    return value - 3 if fisher else value


def _entropy(
    pk: Value,
    qk: Value = None,
    base: Value = None,
    axis: Value = 0,
    *,
    nan_policy: str = "propagate",
    keepdims: bool = False,
) -> Value:
    p = _sample("entropy", pk, nan_policy)
    if qk is None:
        p = p / np.sum(p, axis, keepdims=True)
        terms = np.where(p < 0, -np.inf, np.where(p == 0, 0.0, -p * np.log(p)))
    else:
        q = _sample("entropy", qk, nan_policy)
        shape = np.broadcast_shapes(p.shape, q.shape)
        p, q = (np.broadcast_to(a, shape) for a in (p, q))
        p, q = p / np.sum(p, axis, keepdims=True), q / np.sum(q, axis, keepdims=True)
        # The quotient keeps more digits than a difference of logarithms, but can overflow.
        lift = np.where(q < 1e-290, 2.0**100, 1.0)
        logarithm = np.log(p / (q * lift)) + np.where(q < 1e-290, 100 * math.log(2), 0.0)
        terms = np.where(p == 0, 0 * q, p * logarithm)
        terms = np.where(np.minimum(p, q) < 0, np.inf, terms)
    total = np.sum(terms, axis, keepdims=keepdims)
    if base is None:
        return total
    raise_where(floats(base) <= 0, ValueError)
    return total / np.log(floats(base))


def _gmean(
    a: Value,
    axis: Value = 0,
    *,
    weights: Value = None,
    nan_policy: str = "propagate",
    keepdims: bool = False,
) -> Value:
    logarithms = np.log(_sample("gmean", a, nan_policy))
    if weights is None:
        return np.exp(np.mean(logarithms, axis, keepdims=keepdims))
    weights = _sample("gmean", weights, nan_policy)
    weights = np.broadcast_to(weights, np.broadcast_shapes(weights.shape, logarithms.shape))
    total = np.sum(logarithms * weights, axis, keepdims=keepdims)
    return np.exp(total / np.sum(weights, axis, keepdims=keepdims))


cover("numpy", cov=_cov, corrcoef=_corrcoef)
cover(
    "scipy.stats",
    pearsonr=_pearsonr,
    linregress=_linregress,
    zscore=_zscore,
    skew=_skew,
    kurtosis=_kurtosis,
    entropy=_entropy,
    gmean=_gmean,
)
