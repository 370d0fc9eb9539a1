"""The user's objective as compiled code."""

import ctypes
import pickle
import shutil
import sys
import threading
from pathlib import Path

import numba
import numpy as np
import pytest
from numba import types
from numpy.testing import assert_allclose
from scipy import LowLevelCallable
from support import ROOT, assert_same_run, run, run_python

import fastswarm as fs

BOX = [(-5, 5)] * 2
CENTRE = np.array([1.0, -2.0])
DOUBLES = ctypes.POINTER(ctypes.c_double)
PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_double, DOUBLES, ctypes.c_size_t, ctypes.c_void_p)
SIGNATURE = types.float64(types.CPointer(types.float64), types.uintp, types.voidptr)


def solve(func, *args, **options):
    return fs.minimize(func, BOX, args, **({"maxfev": 900, "rng": 1, "threads": 2} | options))


def bowl(x, centre):
    return (x[0] - centre[0]) * (x[0] - centre[0]) + (x[1] - centre[1]) * (x[1] - centre[1])


@numba.cfunc(SIGNATURE)
def c_bowl(x, n, data):
    centre = numba.carray(data, n, np.float64)
    return (x[0] - centre[0]) * (x[0] - centre[0]) + (x[1] - centre[1]) * (x[1] - centre[1])


@pytest.mark.parametrize("prepare", [lambda f: f, numba.njit, fs.jit])
def test_jit_gives_the_run_that_python_gives(prepare):
    jitted = fs.jit(prepare(bowl), backend="numba")
    assert_same_run(solve(jitted, CENTRE), solve(bowl, CENTRE))
    assert_same_run(solve(jitted, -CENTRE), solve(bowl, -CENTRE))
    assert len(jitted._compiler.entries) == 1  # new data, but no new compilation
    assert pickle.loads(pickle.dumps(jitted))([1, 1], [1, 3]) == 4


def test_jit_takes_many_kinds_of_args():
    def model(x, table, column, weights, scale, pair, name, nothing):
        if name == "skip" or nothing is not None:
            return 0.0
        return (x[0] - table[1, column] * scale) ** 2 + (
            x[1] - weights[1] - pair[0] - pair[1][0]
        ) ** 2

    table = np.asfortranarray(np.arange(6, dtype=np.float32).reshape(2, 3))
    args = (table, 2, [9, 1], 0.5, (1, np.arange(4.0)[::-3]), "fit", None)
    assert_allclose(solve(fs.jit(model), *args).x, [2.5, 5], atol=1e-4)


def test_jitted_code_may_change_its_array():
    def destructive(x):
        x -= 1
        return x[0] * x[0] + x[1] * x[1]

    assert_same_run(solve(fs.jit(destructive)), solve(destructive))


def raises_far_right(x):
    if x[0] > 4:
        raise ArithmeticError("too far")
    return -x[0]


@pytest.mark.parametrize(
    ("func", "error"),
    [
        (raises_far_right, ArithmeticError),
        (lambda x: x[2], IndexError),
        (lambda x: 1 / (len(x) - 2), ZeroDivisionError),
    ],
)
def test_an_exception_in_jitted_code_is_raised(func, error):
    with pytest.raises(error):
        solve(fs.jit(func, backend="numba"))


def test_a_traced_point_that_raises_has_no_value():
    result = solve(fs.jit(raises_far_right))
    assert result.n_invalid > 0 and result.fun == raises_far_right(result.x)


def test_an_exception_in_a_cfunc_is_raised():
    @numba.cfunc(SIGNATURE)
    def faulty(x, n, data):
        if x[0] > 4:
            raise ArithmeticError("too far")
        return -x[0]

    with pytest.raises(ArithmeticError, match="too far") as caught:
        solve(faulty)
    assert "best point so far" in caught.value.__notes__[0]


def test_nan_from_jitted_code_is_only_nan():
    result = solve(fs.jit(lambda x: np.sqrt(x[0]) + abs(x[1])))
    assert result.n_invalid > 0 and result.success


@pytest.mark.parametrize(
    "func", [lambda x: Path(str(x)).stat().st_size, lambda x: x, lambda x, y: 0.0]
)
def test_code_that_numba_cannot_compile(func):
    with pytest.raises(TypeError, match="Numba cannot compile"):
        solve(fs.jit(func, backend="numba"))


def test_jit_refuses_args_that_it_cannot_pass():
    with pytest.raises(TypeError, match="args of a jitted function must be"):
        solve(fs.jit(bowl, backend="numba"), {"a": 1})


def test_pointers():
    expected = solve(bowl, CENTRE)
    pointer = PROTOTYPE(c_bowl.address)
    assert_same_run(solve(c_bowl, CENTRE), expected)
    assert_same_run(solve(pointer, CENTRE), expected)
    assert_same_run(solve(LowLevelCallable(pointer), CENTRE), expected)
    assert_same_run(solve(LowLevelCallable(pointer, ctypes.c_void_p(CENTRE.ctypes.data))), expected)


def test_a_python_function_behind_ctypes_stays_on_the_calling_thread():
    threads = set()
    callback = PROTOTYPE(lambda x, n, data: threads.add(threading.get_ident()) or bowl(x, CENTRE))
    assert_same_run(solve(callback), solve(bowl, CENTRE))
    assert_same_run(solve(LowLevelCallable(callback)), solve(bowl, CENTRE))
    assert threads == {threading.get_ident()}


def test_wrong_signatures():
    scalar = numba.cfunc("float64(float64)")(lambda x: x)
    for func in (scalar, scalar.ctypes, LowLevelCallable(scalar.ctypes)):
        with pytest.raises(
            TypeError, match=r"must be double f\(const double\* x, size_t n, void\*"
        ):
            solve(func)
    with pytest.raises(ValueError, match="null pointer"):
        solve(PROTOTYPE())
    with pytest.raises(TypeError, match="one contiguous array"):
        solve(c_bowl, 1.0)


def test_the_cython_example(tmp_path):
    shutil.copy(ROOT / "examples/cython/bowl.pyx", tmp_path)
    build = [sys.executable, "-m", "Cython.Build.Cythonize", "-i", "bowl.pyx"]
    run(build, cwd=tmp_path, CFLAGS="-O0")
    code = """
        import bowl, numpy as np, fastswarm as fs
        centre = np.array([1.0, -2.0])
        result = fs.minimize(bowl.objective, [(-5, 5)] * 2, (centre,), threads=2, rng=1)
        print(result.x.round(6))
    """
    assert run_python(code, cwd=tmp_path) == "[ 1. -2.]\n"
