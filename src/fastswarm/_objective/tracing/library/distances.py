"""The metrics of `scipy.spatial.distance`, and tests of closeness."""

from __future__ import annotations

import math

import numpy as np

from ..python_numbers import in_python
from ..symbols import as_array, raise_where
from ..trace import Rule, Value
from .operands import cover, fixed, floats, no_rule, numbers, require_finite


def _total(terms: Value, w: Value) -> Value:
    if w is None:
        return np.sum(terms, -1)
    if (w := floats(w)).shape != terms.shape[-1:]:
        raise ValueError("there must be one weight for each coordinate")
    raise_where(w < 0, ValueError)
    return np.sum(terms * w, -1)


def _minkowski(u: Value, v: Value, p: Value = 2, w: Value = None) -> Value:
    if not 0 < fixed("minkowski", p)[0] < math.inf:
        no_rule("minkowski", f"with p={p}")
    return _total((u - v) ** 2 if p == 2 else abs(u - v) ** p, w) ** (1 / p)


def _cosine(u: Value, v: Value) -> Value:
    lengths = np.sqrt(np.sum(u * u, -1)) * np.sqrt(np.sum(v * v, -1))
    return 1 - np.clip(np.sum(u * v, -1) / lengths, -1.0, 1.0)


def _mahalanobis(u: Value, v: Value, VI: Value) -> Value:
    gaps = u - v
    return np.sqrt(np.sum(gaps @ np.atleast_2d(floats(VI)) * gaps, -1))


def _chebyshev(u: Value, v: Value) -> Value:
    """SciPy's loops pass over NaN."""
    gaps = abs(u - v)
    return np.max(np.where(gaps > 0, gaps, 0.0), -1)


_METRICS: dict[str, Rule] = {
    "euclidean": lambda u, v, w=None: np.sqrt(_total((u - v) ** 2, w)),
    "sqeuclidean": lambda u, v, w=None: _total((u - v) ** 2, w),
    "cityblock": lambda u, v, w=None: _total(abs(u - v), w),
    "chebyshev": _chebyshev,
    "minkowski": _minkowski,
    "seuclidean": lambda u, v, V: np.sqrt(np.sum((u - v) ** 2 / floats(V), -1)),
    "mahalanobis": _mahalanobis,
    "cosine": _cosine,
    "correlation": lambda u, v: _cosine(*(a - np.mean(a, -1, keepdims=True) for a in (u, v))),
}


def _of_vectors(name: str) -> Rule:
    def rule(u: Value, v: Value, *args: Value, **keywords: Value) -> Value:
        u, v = floats(u), floats(v)
        if u.ndim != 1 or v.ndim != 1 or u.size == 0:
            no_rule(name, "on other than vectors")
        if name in ("euclidean", "minkowski"):  # which go through scipy.linalg.norm
            require_finite(u - v)
        found = _METRICS[name](u, v, *args, **keywords)
        if name == "chebyshev":  # by Python's max, which keeps a NaN that comes first
            return np.where(np.isnan(u[0] - v[0]), np.nan, found)
        return found

    return rule


def _points(name: str, points: Value) -> Value:
    points = floats(points)
    if points.ndim != 2 or points.size == 0:
        no_rule(name, f"on the shape {points.shape}")
    return points


def _between(u: Value, v: Value, metric: Value, settings: dict[str, Value]) -> Value:
    if not isinstance(metric, str) or metric not in _METRICS or "out" in settings:
        no_rule("cdist or pdist", f"with the metric {getattr(metric, '__name__', metric)!r}")
    return _METRICS[metric](u, v, **settings)


def _cdist(XA: Value, XB: Value, metric: Value = "euclidean", **settings: Value) -> Value:
    a, b = _points("cdist", XA), _points("cdist", XB)
    if a.shape[1] != b.shape[1]:
        raise ValueError("XA and XB must have the same number of columns")
    return _between(a[:, None], b, metric, settings)


def _pdist(X: Value, metric: Value = "euclidean", **settings: Value) -> Value:
    points = _points("pdist", X)
    first, second = np.triu_indices(len(points), 1)
    return _between(points[first], points[second], metric, settings) if len(first) else np.empty(0)


def _squareform(X: Value, force: str = "no", checks: bool = True) -> Value:
    import scipy.spatial.distance

    table = as_array(X)
    if table.ndim == 2 and checks:
        raise_where(table != table.T, ValueError)
        raise_where(np.diagonal(table) != 0, ValueError)
    places = np.arange(1, table.size + 1).reshape(table.shape)
    entries = np.concatenate([np.zeros(1, table.dtype), np.ravel(table)])
    return entries[scipy.spatial.distance.squareform(places, force, False)]


def _isclose(
    a: Value, b: Value, rtol: Value = 1e-5, atol: Value = 1e-8, equal_nan: bool = False
) -> Value:
    a, b = numbers(a), numbers(b)
    # With an infinite b the limit is NaN, so that only equality counts.
    size = abs(b)
    close = (abs(a - b) <= floats(atol) + floats(rtol) * size + (size - size)) | (a == b)
    return close | (np.isnan(a) & np.isnan(b)) if equal_nan else close


def _allclose(a: Value, b: Value, *args: Value, **keywords: Value) -> Value:
    return in_python(np.all(_isclose(a, b, *args, **keywords)))


def _array_equal(a1: Value, a2: Value, equal_nan: bool = False) -> Value:
    a, b = numbers(a1), numbers(a2)
    if a.shape != b.shape:
        return False
    return in_python(np.all((a == b) | (np.isnan(a) & np.isnan(b)) if equal_nan else a == b))


def _math_isclose(a: Value, b: Value, *, rel_tol: Value = 1e-9, abs_tol: Value = 0.0) -> Value:
    a, b, rel_tol, abs_tol = operands = list(map(floats, (a, b, rel_tol, abs_tol)))
    if any(operand.ndim for operand in operands):
        no_rule("math.isclose", "on an array")
    raise_where((rel_tol < 0) | (abs_tol < 0), ValueError)
    gap, size = abs(a - b), np.maximum(abs(a), abs(b))
    is_near = (gap <= rel_tol * size) | (gap <= abs_tol)
    return in_python((a == b) | (is_near & (size < math.inf)))


cover("math", isclose=_math_isclose)
cover("numpy", isclose=_isclose, allclose=_allclose, array_equal=_array_equal)
cover(
    "scipy.spatial.distance",
    cdist=_cdist,
    pdist=_pdist,
    squareform=_squareform,
    **{name: _of_vectors(name) for name in _METRICS},
)
