"""Where Numba's rules differ from Python's, the answer is right or the difference is named."""

import collections

import numba
import numpy as np
import pandas as pd
import pytest
from numba import types
from numpy.testing import assert_allclose
from support import assert_same_run, run_python

import fastswarm as fs

SIGNATURE = types.float64(types.CPointer(types.float64), types.uintp, types.voidptr)
CENTRE = np.array([1.0])


def compiled(func):
    return fs.jit(func, backend="numba")


def solve(func, *args, **options):
    return fs.minimize(func, [(-5, 5)], args, **({"maxfev": 600, "rng": 1, "threads": 2} | options))


@compiled
def spread(x, y):
    return np.sum((y - x[0]) ** 2)


class Quantity(np.ndarray):
    unit = "km"

    def to(self, unit):
        raise NotImplementedError


def test_args_that_conversion_would_change():
    with pytest.raises(TypeError, match="drop the mask"):
        solve(spread, np.ma.masked_equal([2.0, 4, -999], -999))
    with pytest.raises(TypeError, match="drop the unit"):
        solve(spread, np.ones(2).view(Quantity))
    with pytest.raises(ValueError, match="differs from itself in Python"):
        solve(spread, pd.Series([2, 4, np.nan]))  # pandas sums past NaN


@pytest.mark.parametrize("y", [np.array([2, 4], ">f8"), pd.Series([2.0, 4]), np.ma.array([2.0, 4])])
def test_args_that_conversion_leaves_alone(y):
    assert_allclose(solve(spread, y).x, 3, rtol=1e-6)


def test_named_tuples_with_their_fields_in_another_order():
    jitted = compiled(lambda x, p: (x[0] - p.a) ** 2)
    for fields, expected in [("a b", 1), ("b a", 2)]:
        assert_allclose(solve(jitted, collections.namedtuple("P", fields)(1.0, 2.0)).x, expected)


def test_cfuncs_made_in_a_loop():
    made = []
    for centre in (1.0, 2.0):
        made.append(numba.cfunc(SIGNATURE)(lambda x, n, data: (x[0] - centre) ** 2))  # noqa: B023
    assert_allclose([solve(func).x[0] for func in made], [1, 2])


def test_changed_globals_and_closures_are_seen(monkeypatch):
    offset = 0.0
    jitted = compiled(lambda x: (x[0] - CENTRE[0] - offset) ** 2)
    monkeypatch.setitem(globals(), "CENTRE", CENTRE.copy())
    assert_allclose(solve(jitted).x, 1)
    CENTRE[0] = 2
    assert_allclose(solve(jitted).x, 2)
    offset = 1.0
    assert_allclose(solve(jitted).x, 3)
    assert jitted([3.0]) == 0


@pytest.mark.parametrize(
    ("func", "n"), [(lambda x, n: (x[0] - n**-1) ** 2, 4), (lambda x, n: x[0] * n**20, 10)]
)
def test_integer_arithmetic_that_differs_is_refused(func, n):
    with pytest.raises(ValueError, match=r"differs from itself in Python.*pass them as floats"):
        solve(compiled(func), n)


def test_a_difference_that_shows_only_at_the_answer():
    jitted = compiled(lambda x, n: (x[0] - 2) ** 2 + (n**-1 if abs(x[0] - 2) < 0.01 else 0))
    with pytest.warns(RuntimeWarning, match="differs from itself in Python"):
        result = solve(jitted, 4)
    assert not result.success and "differs from itself" in result.message


def assigns(x, scratch):
    scratch[:] = x[0] - 1
    return scratch.sum() ** 2


def fills(x, scratch):
    scratch.fill(x[0] - 1)
    return scratch.sum() ** 2


@pytest.mark.parametrize("func", [assigns, fills])
def test_a_scratch_array_is_not_shared_between_threads(func):
    jitted, scratch = compiled(func), np.zeros(500_000)  # so that calls overlap on a busy machine
    options = {"method": "constriction", "maxfev": 80}
    assert_same_run(solve(jitted, scratch, **options), solve(jitted, scratch, threads=1, **options))


def test_rng_repeats_a_noisy_run():
    jitted = compiled(lambda x: x[0] ** 2 + np.random.normal())
    first = solve(jitted, method="constriction")
    assert_same_run(solve(jitted, method="constriction", threads=1), first)
    assert len(set(first.population_energies - first.population[:, 0] ** 2)) == 40


def test_parallel_code_under_the_workqueue_layer():
    code = """
        import numba, numpy as np, fastswarm as fs
        @numba.njit(parallel=True)
        def cost(x):
            total = 0.0
            for i in numba.prange(2000):
                total += (x[0] - 1) ** 2
            return total
        options = {"method": "constriction", "maxiter": 100, "threads": 2, "rng": 1}
        print(fs.minimize(fs.jit(cost), [(-5, 5)], **options).x.round(3))
    """
    assert run_python(code, NUMBA_THREADING_LAYER="workqueue") == "[1.]\n"
