"""Compares a traced program with its function, at points with ties, NaN and infinities."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fastswarm._objective.fallback import NotTraced
from fastswarm._objective.tracing.tracer import traced
from fastswarm._problem.bounds import domain_of

ODD = (np.nan, np.inf, -np.inf)


def program_of(func, size=6):
    return traced(func, (), domain_of([(-3, 3)] * size), 10**6, True).program


def points_with(odd, size, count):
    rng = np.random.default_rng(1)
    points = rng.uniform(-3, 3, (count, size))
    points = np.where(rng.random(points.shape) < 0.3, np.rint(points) + 0.0, points)
    points[:4] = [[-3], [3], [0], [1]]
    if odd:
        is_odd = rng.random(points.shape) < np.linspace(-0.5, 0.6, count)[:, None]
        points[is_odd] = rng.choice(odd, is_odd.sum())
    return points


def assert_alike(func, odd=ODD, size=6, count=120, has_no_value=lambda x: False, rtol=1e-12):
    """All results are NaN where the function raises."""
    program, points, expected = program_of(func, size), points_with(odd, size, count), []
    for x in points:
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                value = func(x.copy())
            items = value if isinstance(value, tuple | list) else [value]
            row = np.concatenate([np.ravel(np.asarray(item, float)) for item in items])
            expected.append(row * np.nan if has_no_value(x) else row)
        except (ArithmeticError, ValueError, LookupError):
            expected.append(np.full(program.outputs, np.nan))
    assert np.isfinite(expected).any()
    assert_allclose(program.evaluate(points), expected, rtol=rtol, atol=rtol)


def assert_refused(func, reason):
    with pytest.raises(NotTraced, match=reason):
        program_of(func)
