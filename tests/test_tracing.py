"""`jit` by tracing: what it follows, what it refuses, and where it can be used."""

import collections
import contextlib
import dataclasses
import functools
import math
import pickle
import sys
from math import sin

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse import csr_array
from support import assert_same_run, run_python, sphere

import fastswarm as fs
from fastswarm._cli import main

BOX = [(-5, 5)] * 2
CENTRE = np.array([1.0, -2.0])
NOISE = np.random.default_rng(1)


def traced(func):
    return fs.jit(func, backend="trace")


def solve(func, *args, **options):
    return fs.minimize(func, BOX, args, **({"maxfev": 2000, "rng": 1} | options))


def bowl(x, centre):
    return np.sum((x - centre) ** 2)


def test_the_run_is_the_one_that_python_gives_on_any_number_of_threads():
    def cost(x, centre):  # local, so that the workers need not import this file
        return np.sum((x - centre) ** 2)

    fast = fs.jit(cost)
    assert fast.backend is None
    for options in ({"threads": 1}, {"threads": 2}, {"workers": 2, "maxfev": 100}):
        assert_same_run(solve(fast, CENTRE, **options), solve(cost, CENTRE, **options))
    assert fast.backend == "trace"


def helper(a):
    return sin(a) ** 2 + math.cos(a) ** 2


@dataclasses.dataclass(frozen=True, slots=True)
class Model:
    centre: np.ndarray

    @property
    def first(self):
        return self.centre[0]

    def residuals(self, x):
        out = np.empty(2)
        out[0], out[1] = x[0] - self.first, (x[1] - self.centre[1]) * helper(x[0])
        return out

    def __call__(self, x):
        return sphere(self.residuals(x))


def with_scratch(x, scratch):
    np.subtract(x, CENTRE, out=scratch)
    return scratch @ scratch


Pair = collections.namedtuple("Pair", "b a")


@pytest.mark.parametrize(
    ("func", "args"),
    [
        (Model(CENTRE), ()),
        (Model(CENTRE).__call__, ()),
        (lambda x, model: model(x), (Model(CENTRE),)),
        (functools.partial(bowl, centre=CENTRE), ()),
        (lambda x, f, data: f(x, data["centre"]), (fs.jit(bowl), {"centre": [1, -2]})),
        (lambda x, p: (x[0] - p.a) ** 2 + (x[1] - p.b) ** 2, (Pair(-2, 1),)),
        (lambda x, frame: bowl(x, frame["c"].to_numpy()), (pd.DataFrame({"c": CENTRE}),)),
        (lambda x, y: np.sum((y - x) ** 2), (pd.Series(CENTRE),)),
        (lambda x, y: bowl(x, y**1), ([1, -2],)),
        (bowl, (CENTRE.astype(">f4"),)),
        (lambda x, n: bowl(x, [4 * n**-1, -2 * n**40 / 4.0**40]), (4,)),
        (lambda x: bowl(x, CENTRE) * (isinstance(x, np.ndarray) and isinstance(x[0], float)), ()),
        (with_scratch, (np.zeros(2),)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*changes its own data")
def test_ways_to_hold_code_and_data(func, args):
    assert_allclose(solve(traced(func), *args).x, CENTRE, rtol=1e-7)


def test_data_changed_between_runs_are_seen(tmp_path, monkeypatch):
    monkeypatch.setitem(globals(), "CENTRE", CENTRE.copy())
    series, state, path = pd.Series([0.0]), {"shift": 0}, tmp_path / "shift"
    path.write_text("0")

    def near_the_answer(x, shift):  # no probe sees this shift
        return np.minimum(
            bowl(x, CENTRE), bowl(x, CENTRE + shift) - 1e-3 + 9 * (bowl(x, CENTRE) > 0.5)
        )

    changes = [
        (lambda x: near_the_answer(x, state["shift"]), lambda: state.update(shift=0.01)),
        (lambda x: near_the_answer(x, series[0]), lambda: series.update([0.01])),
        (lambda x: near_the_answer(x, float(path.read_text())), lambda: path.write_text("0.01")),
        (lambda x: bowl(x, CENTRE), lambda: np.add(CENTRE, 0.01, out=CENTRE)),
    ]
    for func, change in changes:
        fast = traced(func)
        before = solve(fast).x
        change()
        assert_allclose(solve(fast).x, before + 0.01, rtol=1e-6)


def sifts(x):
    """Numba takes it, but its array has too many sizes."""
    return np.sum(np.arange(20 * abs(x[0]) + 1)) + x[1] ** 2


def drifts(x, calls=[]):  # noqa: B006
    calls.append(None)
    return x @ x + len(calls)


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (sifts, r"test_tracing.py, line \d+: it uses .* a count\n +return np.sum\(np.arange"),
        (lambda x: x @ x + NOISE.normal(), r"line \d+: it draws random numbers"),
        (lambda x: x @ x + (np.random.rand() < 1e-6), "it draws random numbers"),
        (lambda x: x @ x + np.random.default_rng().random(), "two calls at one point differ"),
        (drifts, "by noise or a side effect"),
        (lambda x: np.roots(x)[0], "it calls roots"),
        (lambda x: quad(sin, 0, x[0])[0], "it calls quad of scipy"),
        (lambda x: None, "it returns None"),
        (lambda x: x[0] * (x.__class__ is np.ndarray), "differs from itself in Python"),
        (lambda x: abs(np.max(x * 1j)), "it calls max on complex numbers"),
        (lambda x: bowl(x, np.ma.masked_equal([1, 9], 9)), "drop the mask"),
    ],
)
def test_what_cannot_be_traced_is_named(func, reason):
    with pytest.raises(TypeError, match=f"(?s)cannot trace.*({reason}).*leave out jit"):
        solve(traced(func))


def load(pumps):
    with contextlib.suppress(ZeroDivisionError):
        return 6 / pumps
    return 0.0


@pytest.mark.parametrize("workers", [1, map])
def test_what_no_backend_takes_runs_in_python(tmp_path, workers):
    def cost(p):
        with open(tmp_path / "log", "a") as log:
            print(p["n"], file=log)
        return load(p["n"]) + p["n"]

    fast, limit = fs.jit(cost), fs.jit(lambda p: 1 - load(p["n"]) + 0 * NOISE.random())
    with pytest.warns(RuntimeWarning, match="so it runs in Python") as caught:
        result = fs.minimize(
            fast,
            {"n": fs.Integer(0, 9)},
            constraints={"type": "ineq", "fun": limit},
            workers=workers,
        )
    assert (result.params, fast.backend, limit.backend) == ({"n": 0}, "python", "python")
    assert len(caught) == 2 and set((tmp_path / "log").read_text().split()) == set("0123456789")


def test_numba_is_tried_only_for_a_run_that_pays_for_it():
    fast = fs.jit(sifts)
    with pytest.warns(RuntimeWarning) as caught:
        solve(fast)
    assert fast.backend == "python" and caught[0].filename == __file__
    (message,) = (str(warning.message) for warning in caught)
    assert len(message.splitlines()) == 3 and "np.arange" in message and "leave out" in message
    assert solve(fast, maxfev=10**7, target=1.1).fun <= 1.1 and fast.backend == "numba"


def test_a_function_that_prints_stays_in_python_however_long_the_run_is(capsys):
    def cost(x):
        print(x[0])
        return x[0] ** 2

    with pytest.warns(RuntimeWarning, match="(?s)it prints.*print\\(x.*to a callback"):
        result = solve(fast := fs.jit(cost), maxfev=10**7, target=0.1)
    assert fast.backend == "python" and len(capsys.readouterr().out.split()) == result.nfev


def test_a_mistake_is_raised_as_it_is_without_jit():
    with pytest.warns(RuntimeWarning, match="runs in Python"), pytest.raises(AttributeError):
        solve(fs.jit(lambda x: x.weight))


def test_a_point_at_which_python_never_ends_is_not_put_to_it():
    def halvings(x):
        size, count = abs(x[0]) + 1, 0
        while size > 1e-3:
            size, count = size * (0.5 if x[1] < 1 else 1), count + 1
        return count + (x[1] + 1) ** 2

    result = solve(traced(halvings))
    assert result.fun == pytest.approx(10) and result.success and result.n_invalid > 0


def test_numba_takes_a_long_loop_when_points_come_one_at_a_time():
    def stepped(x):
        total = x[0]
        for _ in range(3000):
            total = 0.5 * total + x[1]
        return total**2

    fast, used = fs.jit(stepped), []
    for method in ("constriction", "ldiw"):
        solve(fast, method=method, maxfev=10**6, target=1e-3)
        used.append(fast.backend)
    assert used == ["trace", "numba"]


def test_a_log_gets_a_warning_and_no_symbols():
    log = []
    with pytest.warns(RuntimeWarning, match="changes its own data"):
        result = solve(traced(lambda x: log.append(x[0]) or bowl(x, CENTRE)))
    assert result.fun < 1e-20 and len(log) < 100 and all(isinstance(x, float) for x in log)


def test_constraints_run_in_the_core():
    def margins(x, low):
        return [x[0] - low, x[1] - 2]

    options = {"constraints": {"type": "ineq", "fun": margins, "args": (1,)}}
    expected = solve(sphere, **options)
    equivalents = [
        {"type": "ineq", "fun": traced(margins), "args": (1,)},
        {"type": "ineq", "fun": fs.jit(margins, backend="numba"), "args": (1.0,)},
        NonlinearConstraint(traced(lambda x: x), [1, 2], np.inf),
        LinearConstraint(np.eye(2), [1, 2]),
        LinearConstraint(csr_array(np.eye(2)), [1, 2]),
        Bounds([1, 2]),
    ]
    # The slopes of x - low and of x differ in their last bits, so each has its own plain run.
    unshifted = solve(sphere, constraints=NonlinearConstraint(lambda x: x, [1, 2], np.inf))
    for k, constraints in enumerate(equivalents):
        result = solve(traced(sphere), constraints=constraints)
        assert_same_run(result, expected if k < 2 else unshifted)

    calls = []
    both = [equivalents[0], LinearConstraint([[1, 1]], 4, 4)]
    sys.setprofile(lambda frame, *_: calls.append(frame.f_code.co_name))
    try:
        result = solve(traced(sphere), constraints=both, maxfev=200_000)
    finally:
        sys.setprofile(None)
    assert_allclose(result.x, [2, 2], atol=1e-6)
    assert calls.count("margins") + calls.count("values") < 5000  # those that confirm it


def test_a_traced_truth_value_is_refused():
    with pytest.raises(TypeError, match="not truth values"):
        solve(sphere, constraints={"type": "ineq", "fun": traced(lambda x: x[0] >= 1)})


def test_a_study_gives_what_python_gives():
    above = NonlinearConstraint(traced(lambda x: x[0]), 2, 9)
    tables = [
        fs.study("de", fs.Problem(f, BOX, args=(CENTRE,), constraints=above), 4, maxiter=20, rng=1)
        for f in (bowl, traced(bowl))
    ]
    assert tables[0].summary().to_csv() == tables[1].summary().to_csv()


def test_pickles_keep_the_backend_that_was_asked_for():
    with pytest.raises(TypeError, match="Use backend='numba'"):
        solve(pickle.loads(pickle.dumps(traced(lambda x: sifts(x)))))


def test_without_any_extra():
    code = """
        import sys
        sys.modules["numba"] = sys.modules["loky"] = None
        import pickle, fastswarm as fs
        @fs.jit
        def cost(x):
            return (x[0] - 1) ** 2
        print(fs.minimize(pickle.loads(pickle.dumps(cost)), [(-5, 5)], rng=1).x.round(6))
        import warnings
        with warnings.catch_warnings(record=True) as caught:
            kinked = fs.jit(lambda x: abs(float(str(x[0])) - 1))
            print(fs.minimize(kinked, [(-5, 5)]).x.round(3))
        print(caught[0].message)
    """
    printed = run_python(code)
    assert printed.startswith("[1.]\n[1.]\n") and "so it runs in Python" in printed


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "model.py").write_text("def cost(x):\n    return (x[0] - 1.5) ** 2\n")
    assert main(["minimize", f"{path}:cost", "--bounds=-5:5", "--jit", "--seed=1"]) == 0
    assert "x: [1.5]" in capsys.readouterr().out


def test_an_unknown_backend():
    with pytest.raises(ValueError, match="backend must be one of 'auto', 'trace', 'numba'"):
        fs.jit(bowl, backend="jax")
