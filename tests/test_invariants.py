"""What holds for every method, whatever the objective."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint
from support import Recorder, assert_same_run, bumpy, drive, run_python

import fastswarm as fs

OBJECTIVES = {
    "bumpy": bumpy,
    "negative": lambda x: -10 - bumpy(x),
    "zero": lambda x: 0.0,
    "constant": lambda x: 7.0,
    "partly NaN": lambda x: np.nan if x[0] > 0.5 else bumpy(x),
    "partly infinite": lambda x: np.inf * np.sign(x[0]) if abs(x[0]) > 1 else bumpy(x),
}


def check_run(func, bounds, maxfev, **options):
    recorder = Recorder(func)
    result = fs.minimize(recorder, bounds, maxfev=maxfev, **options)
    points, values = np.array(recorder.points), np.array(recorder.values)
    low, high = np.array(bounds).T
    assert ((low <= points) & (points <= high)).all()
    whole = points[:, np.flatnonzero(options.get("integrality", []))]
    assert (whole == np.round(whole)).all()
    assert result.nfev == len(points) and (len(points) == maxfev or result.status == "exhausted")
    assert result.n_invalid == np.sum(~np.isfinite(values))
    assert len(result.history) == result.nit + 1
    if np.isfinite(values).any():
        assert result.fun == func(result.x) == result.history[-1]
        assert options.get("constraints") or result.fun == values[np.isfinite(values)].min()


def smallest_swarm(method):
    for size in range(1, 5):
        try:
            fs.Optimizer([(0, 1)], method=method, swarm_size=size)
        except ValueError:
            continue
        return size
    raise AssertionError("no swarm of up to 4 is legal")


@pytest.mark.parametrize("method", fs.methods())
def test_every_preset_on_awkward_objectives(method):
    for func in OBJECTIVES.values():
        check_run(func, [(-2, 3), (1, 1), (-4, 2)], 437, method=method, rng=1)
        check_run(func, [(-2, 3)], 211, method=method, swarm_size=smallest_swarm(method), rng=2)


def optional(*values):
    return st.sampled_from([None, None, *values])


@st.composite
def mixtures(draw):
    """Ingredients combined at random, as far as the library accepts them."""
    choices = {
        "inertia": st.sampled_from([2.0, -1.5, *(fs.preset(m).inertia for m in fs.methods())]),
        "vmax": optional(0.01, 3.0),
        "boundary": st.sampled_from(
            ["clamp", "absorb", "reflect", "periodic", "random", "midpoint"]
        ),
        "topology": st.sampled_from(["global", "ring", "von_neumann", "random"]),
        "update": st.sampled_from(["sync", "async", "eager"]),
        "move": st.sampled_from(
            ["standard"] * 3 + ["fully_informed", "comprehensive", "hypersphere", "eigen"]
        ),
        "remedies": st.sets(st.sampled_from(["R1", "R2", "R3"])).map(tuple),
        "de_phase": optional(fs.DEPhase(0.7)),
        "shrink": optional(fs.Shrink(after=1)),
        "mutation": optional(fs.Mutation(0.5)),
        "local_search": optional(fs.CLUS(trials=5), fs.CLUS("same", 3, relative=True)),
        "exchange": optional(fs.Exchange()),
        "refinement": optional(fs.Refinement(2)),
        "restarts": optional(fs.Restarts()),
    }
    method = fs.PSO(c1=2.05, c2=2.05, swarm_size=draw(st.integers(4, 9)))
    for name in draw(st.permutations(list(choices))):
        try:
            method = method.replace(**{name: draw(choices[name])})
        except ValueError as error:
            assert "cannot be combined" in str(error)
    return method


METHODS = st.sampled_from(fs.methods()) | mixtures()
ENDS = st.floats(-1e100, 1e100) | st.floats(-10, 10) | st.just(0.0)
SEEDS = st.integers(0, 2**64 - 1)


@settings(max_examples=250)
@given(
    METHODS,
    st.lists(st.tuples(ENDS, ENDS, st.booleans()), min_size=1, max_size=10),
    st.sampled_from(list(OBJECTIVES.values())),
    SEEDS,
)
def test_any_mixture_in_any_box(method, variables, func, seed):
    bounds = [sorted(variable[:2]) for variable in variables]
    integrality = [
        whole and np.ceil(low) <= high and max(-low, high) < 1e15
        for (low, high), (*_, whole) in zip(bounds, variables, strict=True)
    ]
    check_run(func, bounds, 300, method=method, integrality=integrality, rng=seed)


@pytest.mark.parametrize("method", fs.methods())
def test_the_widest_box(method):
    check_run(lambda x: -abs(x[0]), [(-1e300, 1e300)] * 2, 600, method=method, rng=1)


@settings(max_examples=120)
@given(METHODS, SEEDS, st.integers(0, 30), st.booleans())
def test_one_seed_is_one_run_however_it_is_driven(method, seed, pause, constrained):
    options = {"method": method, "maxfev": 350, "rng": seed, "history": "swarm"}
    if constrained:
        options["integrality"] = [True] + [False] * 8
        options["constraints"] = [
            LinearConstraint(np.ones(9), 0),
            {"type": "eq", "fun": np.arange(9.0).dot},
        ]
    bounds, func = [(-3, 4)] * 9, fs.functions.rastrigin
    expected = fs.minimize(func, bounds, threads=1, **options)

    assert_same_run(fs.minimize(func, bounds, threads=3, **options), expected)
    assert_same_run(fs.minimize(lambda x: func(x), bounds, **options), expected)
    assert_same_run(fs.minimize(lambda x: func(x), bounds, vectorized=True, **options), expected)
    assert_same_run(fs.minimize(lambda x: func(x), bounds, workers=map, **options), expected)
    optimizer = drive(fs.Optimizer(bounds, **options), func, pause)
    assert_same_run(drive(pickle.loads(pickle.dumps(optimizer)), func).result, expected)


@given(METHODS, SEEDS)
def test_a_pool_of_threads_gives_the_same_run(method, seed):
    assume(isinstance(method, str) or method.update != "eager")
    options = {"bounds": [(-3, 4)] * 3, "method": method, "maxfev": 150, "rng": seed}
    with ThreadPoolExecutor(3) as pool:
        assert_same_run(fs.minimize(bumpy, workers=pool, **options), fs.minimize(bumpy, **options))


@pytest.mark.parametrize("method", ["constriction", "pso-hs", "fips", "auto"])
def test_threads_on_a_swarm_large_enough_to_be_split(method):
    func = fs.functions.noisy_quartic
    options = {"method": method, "swarm_size": 700, "maxiter": 30, "rng": 5}
    runs = [fs.minimize(func, func.bounds(40), threads=t, **options) for t in (1, 2, 5, None)]
    for other in runs[1:]:
        assert_same_run(other, runs[0])


def test_no_global_state(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    before = pickle.dumps((np.random.get_state(), random.getstate()))
    fs.minimize(fs.functions.noisy_quartic, [(-1, 1)] * 2, maxiter=5, init="sobol")
    assert pickle.dumps((np.random.get_state(), random.getstate())) == before
    assert not list(tmp_path.iterdir())
    assert capfd.readouterr() == ("", "")


def test_importing_loads_nothing_heavy():
    loaded = run_python("""
        import sys, fastswarm as fs
        fs.minimize(lambda x: x[0], [(0, 1)], maxiter=2)
        print(*sys.modules)
    """)
    assert not {"scipy", "tqdm", "matplotlib", "numba", "pandas", "logging"} & set(loaded.split())


@pytest.mark.parametrize("name", ["sphere", "rastrigin"])
@pytest.mark.parametrize(
    "changes",
    [{}, {"boundary": "random"}, {"mutation": fs.Mutation()}, {"local_search": fs.CLUS()}],
)
def test_speculation_gives_the_run_of_one_particle_at_a_time(name, changes):
    func, method = fs.functions.get(name), fs.preset("ldiw", **changes)
    given = {"bounds": func.bounds(5), "method": method, "maxfev": 3333, "rng": 1}
    recorder = Recorder(func)
    assert_same_run(fs.minimize(func, **given), fs.minimize(recorder, **given))
    assert len(recorder.points) == 3333
