"""Features in combination. Each case runs, stops, resumes, and is then held against its function.

The tests cover every pair of values, and `python tests/crossing.py` covers every triple. A new
feature is one more value or one more line in FEATURES.
"""

import itertools
import linecache
import pickle
import random
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.optimize import NonlinearConstraint
from support import dask_cluster

import fastswarm as fs

FEATURES = {
    "entry": ["minimize", "pareto", "ask and tell", "study"],
    "space": ["box", "whole", "named", "open"],
    "sign": [1, -1],
    "noise": [0, 0.01],
    "limits": ["none", "function", "kept", "outputs", "jit and outputs"],
    "jit": ["no", "trace", "trace of long data", "trace of loops", "numba"],
    "workers": ["none", "threads", "processes", "map", "dask"],
    "wrapping": ["none", "simulation", "log", "child and log"],
    "checkpoint": [False, True],
    "returns": ["float", "numpy", "tuple", "list", "array"],
    "method": ["auto", "constriction", "eager"],
}
SLOW = {"numba", "processes", "dask", "child and log"}
BUDGET = 160
SPACES = {
    "box": [(-2, 3)] * 3,
    "whole": [(-2, 3), (-2, 3), fs.Integer(-2, 3)],
    "named": {"a": fs.Log(0.01, 3), "b": (-2, 3), "c": fs.Choice(["low", "high"])},
    "open": [(-2, None), (-2, 3), (None, 3)],
}


def is_possible(chosen):
    """Of some or all of the features. Each rule is about two of them."""

    def has(name, *values):
        return name in chosen and chosen[name] in values

    def differs(name, value):
        return name in chosen and chosen[name] != value

    is_noisy = has("noise", 0.01)
    return not (
        (is_noisy and (has("entry", "pareto", "study") or differs("jit", "no")))
        or (is_noisy and has("method", "eager"))
        or (has("entry", "study") and (has("sign", -1) or has("wrapping", "log", "child and log")))
        or (has("entry", "ask and tell") and (differs("workers", "none") or differs("jit", "no")))
        or (has("entry", "ask and tell") and differs("wrapping", "none"))
    )


def cases(strength):
    """Every possible combination of so many features' values is in one of them. The slow
    values get their combinations first, so that they are in few cases."""
    rng = random.Random(strength)

    def combinations(chosen):
        return set(itertools.combinations(sorted(chosen.items()), strength))

    def slowness(chosen):
        return len(SLOW.intersection(chosen.values()))

    def merit(chosen):
        return len(combinations(chosen) & wanted), -slowness(chosen)

    wanted = {
        tuple(zip(names, values, strict=True))
        for names in itertools.combinations(sorted(FEATURES), strength)
        for values in itertools.product(*(FEATURES[name] for name in names))
        if is_possible(dict(zip(names, values, strict=True)))
    }
    while wanted:
        case = dict(min(wanted, key=lambda c: (-slowness(dict(c)), repr(c))))
        for name in rng.sample(
            [name for name in FEATURES if name not in case], len(FEATURES) - strength
        ):
            options = [case | {name: value} for value in FEATURES[name]]
            rng.shuffle(options)
            case = max(filter(is_possible, options), key=merit)
        wanted -= combinations(case)
        yield SimpleNamespace(**{name: case[name] for name in FEATURES})


_SOURCE = """
def margin(p):
    return {a} + {b} - 0.5

def settled(value):
    if value > 2.9:
        return 1.0
    while abs(value) > 1e-3:
        value /= 3
    return 1 + value**2

def model(p):
    a, b, c = {a}, {b}, {c}
    {record}
    near = {sign} * ((a - 0.1) ** 2 + (b + 0.3) ** 2 + (c - 0.8) ** 2 + {one}) {noise}
    far = {sign} * ((a - 2) ** 2 + b**2 + c**2)
    return {returned}
"""


def functions_of(case, calls=None):
    """Written out for the case, as a user would. With `calls`, a file gets each point's margin."""
    is_named, is_front = case.space == "named", case.entry == "pareto"
    a, b, c = (
        ("p['a']", "p['b']", "1.0 * (p['c'] == 'high')") if is_named else ("p[0]", "p[1]", "p[2]")
    )
    kind = {"float": "float({})", "numpy": "np.float64({})"}.get(case.returns, "{}")
    several = {"list": "[{}]", "array": "np.array([{}])"}.get(case.returns, "({},)")
    values = kind.format("near")
    if is_front or (case.returns != "float" and case.returns != "numpy" and case.jit != "numba"):
        values = several.format(", ".join(map(kind.format, ["near", "far"][: 1 + is_front])))
    if "outputs" in case.limits:
        values += ", " + several.format(f"{kind.format('b - a')}, {kind.format('a * b')}")
    ones = {"data": "np.mean(np.cos(a * DATA))", "loops": "settled(a)"}
    source = _SOURCE.format(
        a=a, b=b, c=c, sign=case.sign, returned=values,
        one=ones.get(case.jit.split()[-1], 1),
        noise=f"+ {case.noise} * noise.normal()" if calls and case.noise else "",
        record=f"with open({str(calls)!r}, 'a') as f: print(margin(p), file=f)" if calls else "",
    )  # fmt: skip
    names = {"np": np, "noise": np.random.default_rng(1), "__name__": "__main__"}
    names["DATA"] = np.linspace(0, 0.1, 20_003)
    name = f"<cell {hash(source)}>"  # as in a notebook, whose source no other process has
    linecache.cache[name] = len(source), None, source.splitlines(True), name
    exec(compile(source, name, "exec"), names)
    return names["model"], names["margin"]


def arguments_of(case, margin):
    """Those that every entry point takes."""
    limits = []
    if case.limits in ("function", "kept", "jit and outputs"):
        margin = fs.jit(margin) if "jit" in case.limits else margin
        limits.append(NonlinearConstraint(margin, 0, np.inf, keep_feasible=case.limits == "kept"))
    if "outputs" in case.limits:
        limits.append(fs.Returned([0.2, None], [None, 9]))
    start = {"x0": [1, 2, 0]} if case.space == "open" else {}
    return {"bounds": SPACES[case.space], "constraints": limits} | start


def wrapped(case, model, folder):
    func = model if case.jit == "no" else fs.jit(model, backend=case.jit.split()[0])
    if case.wrapping == "none":
        return func
    log = folder / "log.csv" if "log" in case.wrapping else None
    return fs.Simulation(func, log=log, timeout=60 if "child" in case.wrapping else None)


def method_of(case):
    return fs.PSO(update="eager", swarm_size=10) if case.method == "eager" else case.method


def by_a_call(case, func, given, workers, folder):
    given = given | {"method": method_of(case), "maxfev": BUDGET, "rng": 1, "workers": workers}
    given["checkpoint"] = folder / "run" if case.checkpoint else None
    if case.entry == "pareto":
        search, given = fs.pareto, given | {"maximize": case.sign < 0, "front_size": 8}
    else:
        search = fs.minimize if case.sign > 0 else fs.maximize
        given["noisy"] = case.noise > 0
    stopped = search(func, callback=lambda so_far: so_far.nfev >= BUDGET // 3, **given)
    assert stopped.status == "callback" and not stopped.success
    result = search(func, **given)
    if case.checkpoint:
        stored = fs.Optimizer.load(folder / "run", constraints=given["constraints"]).result
        assert stored.nfev == result.nfev
    if "log" in case.wrapping:
        table = fs.Simulation(sum, log=folder / "log.csv").evaluations
        assert len(table) >= result.nfev and set(table["outcome"]) == {"ok"}
        assert ("violation" in table.columns) == (case.limits != "none")
    return result


def by_asking(case, func, given, folder):
    constraints = given["constraints"]
    optimizer = fs.Optimizer(
        method=method_of(case), maxfev=BUDGET, rng=1, maximize=case.sign < 0, noisy=case.noise > 0,
        **given,
    )  # fmt: skip
    while not optimizer.done:
        returned = list(map(func, optimizer.ask()))
        optimizer.tell(*zip(*returned, strict=True) if "outputs" in case.limits else [returned])
        if optimizer.result.nit == 2 and case.checkpoint:
            optimizer.save(folder / "run")
            optimizer = fs.Optimizer.load(folder / "run", constraints=constraints)
        elif optimizer.result.nit == 2:
            import cloudpickle

            optimizer = pickle.loads(cloudpickle.dumps(optimizer))
    return optimizer.result


def by_a_study(case, func, given, workers, folder):
    path = folder / "study" if case.checkpoint else None

    def study():
        methods, problems = {"m": method_of(case)}, {"p": fs.Problem(func, **given)}
        return fs.study(methods, problems, 2, rng=1, maxfev=BUDGET // 2, workers=workers, path=path)

    found = study()
    if path is not None:  # as if it had been killed before any run but one was stored
        path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:2]))
        found = study()
        assert fs.Study.load(path).summary().to_csv() == found.summary().to_csv()
    runs = found.runs()
    assert list(runs["failure"]) == ["", ""]
    x, maxcv = found.points("p", "m")[1], runs["maxcv"][1]
    params = None
    if case.space == "named":
        params = {"a": x[0], "b": x[1], "c": ["low", "high"][int(x[2])]}
    fields = {"fun": runs["fun"][1], "nfev": runs["nfev"].sum(), "maxcv": maxcv}
    return SimpleNamespace(x=x, params=params, success=maxcv == 0, fun_error=0, **fields)


def hold(case, result):
    """The user's function gives `fun` at `x`, and a success is feasible."""
    model, margin = functions_of(case)
    is_front = case.entry == "pareto"
    points = result.params if case.space == "named" else result.x
    assert result.success and result.maxcv == 0 and result.nfev <= BUDGET
    for k, point in enumerate(points if is_front else [points]):
        returned = model(point)
        values, outputs = returned if "outputs" in case.limits else (returned, None)
        fun = result.fun[k] if is_front else result.fun
        if case.noise:
            assert result.fun_error > 0 and abs(np.ravel(values)[0] - fun) < 5 * case.noise
        else:
            assert np.array_equal(np.ravel(values), np.ravel(fun))
        assert case.limits in ("none", "outputs") or margin(point) >= 0
        assert outputs is None or (outputs[0] >= 0.2 and outputs[1] <= 9)
        if case.entry != "study":
            found = result.outputs if result.outputs is None or not is_front else result.outputs[k]
            np.testing.assert_array_equal(found, outputs)


def check(case, folder, dask_client):
    calls = folder / "calls" if case.jit == "no" else None
    model, margin = functions_of(case, calls)
    func, given = wrapped(case, model, folder), arguments_of(case, margin)
    with warnings.catch_warnings(), ThreadPoolExecutor(3) as threads:
        warnings.simplefilter("error", RuntimeWarning)
        kinds = {"none": 1, "threads": threads, "processes": 2, "map": map, "dask": dask_client}
        workers = kinds[case.workers]
        if case.entry == "ask and tell":
            result = by_asking(case, func, given, folder)
        else:
            run = by_a_study if case.entry == "study" else by_a_call
            result = run(case, func, given, workers, folder)
    hold(case, result)
    if calls is not None:
        margins = np.loadtxt(calls)
        assert case.limits != "kept" or margins.min() >= 0
        # What is not stored is made again, and what is stored costs only its tests.
        is_stored = case.checkpoint or "log" in case.wrapping or case.entry == "ask and tell"
        follows_its_log = (
            case.method != "eager" or case.checkpoint or case.workers in ("none", "map")
        )
        repeated = (
            0 if is_stored and follows_its_log and case.entry != "study" else BUDGET // 2 + 10
        )
        assert len(margins) <= BUDGET + repeated + (60 if case.noise else 30)


def main():
    failures = 0
    with dask_cluster(2, 1) as dask_client:
        for count, case in enumerate(cases(3), 1):
            with tempfile.TemporaryDirectory() as folder:
                try:
                    check(case, Path(folder), dask_client)
                except Exception as error:
                    failures += 1
                    print(f"{count}: {case}\n    {error!r}", flush=True)
    print(f"{count - failures} passed, {failures} failed")
    return failures > 0


if __name__ == "__main__":
    sys.exit(main())
