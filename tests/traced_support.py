"""Compares a traced program with the function that it was made from."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fastswarm._objective.fallback import NotTraced
from fastswarm._objective.tracing.tracer import traced
from fastswarm._problem.bounds import domain_of


def program_of(func, dimension, args=()):
    return traced(func, args, domain_of([(0, 1)] * dimension), 10**6, False).program


def in_python(func, point, args, size):
    """All its numbers in a row, or NaN where it raises."""
    try:
        with warnings.catch_warnings(action="ignore"):
            result = func(point.copy(), *args)
    except (ValueError, ArithmeticError, IndexError):
        return np.full(size, np.nan)
    parts = result if isinstance(result, tuple | list) else [result]
    return np.concatenate([np.ravel(part) for part in parts]).astype(float)


def assert_same(func, points, args=(), rtol=1e-12, atol=1e-13):
    def with_shapes(x, *args):
        result = func(x, *args)
        parts = list(result) if isinstance(result, tuple | list) else [result]
        return [*parts, *(np.array([*np.shape(part), -1.0]) for part in parts)]

    points = np.array(points, float)
    found = program_of(with_shapes, points.shape[1], args).evaluate(points)
    expected = np.array([in_python(with_shapes, p, args, found.shape[1]) for p in points])
    assert np.isfinite(expected).all(1).any()
    assert_allclose(found, expected, rtol=rtol, atol=atol)


def assert_refused(func, dimension, reason):
    with pytest.raises(NotTraced) as refusal:
        program_of(func, dimension)
    assert reason in str(refusal.value).splitlines()[0]  # the next line is the function's own


def spoiled(points, *values):
    """With further points, in each of which one number is replaced by one of the values."""
    extra = np.repeat(points[:1], len(values) * points.shape[1], 0)
    for k, row in enumerate(extra):
        row[k % len(row)] = values[k // len(row)]
    return np.vstack([points, extra])
