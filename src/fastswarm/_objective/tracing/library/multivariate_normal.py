"""The density of `scipy.stats.multivariate_normal`, with SciPy's tests of the covariance."""

from __future__ import annotations

import math

import numpy as np

from ..symbols import is_live, raise_where
from ..trace import Rule, Value
from .operands import EPSILON, fixed, floats, no_rule, replaced, require_finite
from .rotations import diagonalised

_NEGLIGIBLE = 1e6 * EPSILON
"""The share of the largest variance up to which SciPy takes another for zero."""


def _principal_axes(mean: Value, cov: Value, allow_singular: bool) -> Value:
    """The mean, the variances, their axes in columns or None, and what counts as no variance."""
    (allow_singular,) = fixed("multivariate_normal", allow_singular)
    if type(cov).__module__.startswith("scipy."):
        no_rule("multivariate_normal", "with a Covariance object")
    cov = floats(1.0 if cov is None else cov)
    mean = np.zeros(len(cov) if cov.ndim > 1 else 1) if mean is None else floats(mean)
    size = mean.size
    if size == 1:
        mean, cov = mean.reshape(1), cov.reshape(1)
    if mean.ndim != 1 or cov.shape not in ((), (size,), (size, size)):
        raise ValueError("the shapes of the mean and the covariance do not match")
    require_finite(cov)
    if cov.ndim < 2:
        variances, axes = np.broadcast_to(cov, size), None
    else:
        variances, axes = diagonalised(cov, True) if is_live(cov) else np.linalg.eigh(cov)
    least, negligible = np.min(variances), _NEGLIGIBLE * np.max(abs(variances))
    raise_where(least < -negligible, ValueError)
    if not allow_singular:
        raise_where(least <= negligible, np.linalg.LinAlgError)
    return mean, variances, axes, negligible


def _logpdf(x: Value, mean: Value = None, cov: Value = 1, allow_singular: bool = False) -> Value:
    mean, variances, axes, negligible = _principal_axes(mean, cov, allow_singular)
    x = floats(x)
    offsets = (x.reshape(-1, 1) if x.ndim < 2 and mean.size == 1 else np.atleast_2d(x)) - mean
    squares = (offsets if axes is None else offsets @ axes) ** 2
    is_flat = variances <= negligible if allow_singular else np.False_
    logarithms = replaced(is_flat, 0.0, np.log(2 * math.pi * variances))
    value = squares @ replaced(is_flat, 0.0, -0.5 / variances) - 0.5 * np.sum(logarithms)
    if allow_singular:
        is_inside = np.sqrt(squares @ (1.0 * is_flat)) < 1e3 * negligible
        value = replaced(np.any(is_flat) & ~is_inside, -np.inf, value)
    return np.squeeze(value)[()]


def _pdf(x: Value, mean: Value = None, cov: Value = 1, allow_singular: bool = False) -> Value:
    return np.exp(_logpdf(x, mean, cov, allow_singular))


def rule_for(_original: object, method: str) -> Rule | None:
    return {"pdf": _pdf, "logpdf": _logpdf}.get(method)


def checked(
    mean: Value = None, cov: Value = 1, allow_singular: bool = False, *more: Value, **others: Value
) -> Value:
    """The parameters of a frozen distribution, which raises when it is made and keeps its cov."""
    if more or others.keys() - {"seed"}:
        no_rule("multivariate_normal", "with settings for its cdf")
    if type(cov).__module__.startswith("scipy.") and not is_live(mean):
        return mean, cov, allow_singular
    _principal_axes(mean, cov, allow_singular)
    return mean, None if cov is None else floats(cov).copy(), allow_singular
