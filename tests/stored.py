"""The calls behind the archives in tests/data.

`python tests/stored.py NAME`, run once under a release, writes that release's archive. The calls
must not change afterwards, because the archives record them. An archive lacks the later ones.
"""

import contextlib
import pickle
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

import fastswarm as fs

BOX = [(-5, 5)] * 3
CENTRE = np.array([1.0, -2.0, 0.5])
NOISE = np.random.default_rng(1)


def bowl(x):
    return float(np.sum((x - CENTRE) ** 2))


def noisy_bowl(x):
    return bowl(x) + NOISE.normal()


def distance(x, centre):
    return np.sum((x - centre) ** 2)


def margins(x):
    return [x[0] - 2, x[1] + 1]


def falling(s):
    return 0.9 - s / 2


CONSTRAINED = {"constraints": {"type": "ineq", "fun": margins}, "integrality": [0, 1, 0]}
CALLS = {name: {"func": bowl, "method": name} for name in fs.methods()} | {
    "noisy": {"func": noisy_bowl},
    "constrained": {"func": bowl, **CONSTRAINED},
    "derived": {"func": bowl, "method": fs.preset("auto", topology="ring")},
    "declared-noisy": {"func": noisy_bowl, "noisy": True},
    "scaled": {"func": bowl, "x0": [0, 0, 0], "x0_scale": 1},
}


def minimize(call, path, maxfev):
    return fs.minimize(bounds=BOX, maxfev=maxfev, rng=1, checkpoint=path, **CALLS[call])


def study(path):
    methods = ["auto", "chiw", {"own": fs.PSO(inertia=falling)}]
    problems = [fs.Problem(bowl, BOX, minimum=0, **CONSTRAINED), "booth"]
    return fs.study(methods, problems, 2, rng=1, maxfev=200, path=path, threads=1)


SPACE = {"rate": fs.Log(1e-6, 1), "kind": fs.Choice(["a", "bb"]), "offset": (0, None)}


def named_cost(p):
    return (np.log10(p["rate"]) + 3) ** 2 + len(p["kind"]), [p["offset"]]


def two_bowls(x):
    return bowl(x), bowl(-x)


def named(path, maxfev):
    limit, start = fs.Returned(7, 8), {"offset": 1}
    return fs.maximize(
        named_cost, SPACE, x0=start, constraints=limit, maxfev=maxfev, rng=1, checkpoint=path
    )


def front(path, maxfev):
    given = {"objectives": ["near", "far"], "front_size": 10, "maxfev": maxfev, "rng": 1}
    return fs.pareto(two_bowls, BOX, checkpoint=path, **given)


def front_study(path):
    problem = fs.Problem(two_bowls, BOX, objectives=2, front_size=5)
    return fs.study(["auto", "de"], problem, 2, rng=1, maxfev=200, path=path)


def logged(path):
    simulation = fs.Simulation(named_cost, log=path)
    limit, start = fs.Returned(7, 8), {"offset": 1}
    result = fs.minimize(simulation, SPACE, x0=start, constraints=limit, maxfev=60, rng=1)
    return result, simulation.evaluations


def objects():
    from fastswarm.compat.pyswarms.single import GlobalBestPSO

    method = fs.PSO(
        inertia=fs.inertia.Linear(0.9, 0.4), de_phase=fs.DEPhase(), shrink=fs.Shrink(),
        mutation=fs.Mutation(), local_search=fs.CLUS(), exchange=fs.Exchange(), vmax=0.5,
        refinement=fs.Refinement(), restarts=fs.Restarts(), swarm_size=fs.SwarmSize(4, 2),
    )  # fmt: skip
    optimizer = fs.Optimizer(BOX, maxfev=3000, rng=1, **CONSTRAINED)
    for _ in range(20):
        optimizer.tell([bowl(x) for x in optimizer.ask()])
    swarm = GlobalBestPSO(8, 3, {"c1": 0.5, "c2": 0.3, "w": 0.9})
    swarm.optimize(lambda rows: np.sum(rows**2, axis=1), 5, verbose=False)
    finished = study(None)
    return {
        "method": method,
        "optimizer": optimizer,
        "result": optimizer.result,
        "function": fs.functions.sphere.shifted(rng=1),
        "problem": fs.Problem("rastrigin", dimension=4),
        "study": finished,
        "table": finished.summary(),
        "pyswarms": swarm,
        "error": fs.CheckpointError("refused"),
    }


def write(archive):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for call in CALLS:
            minimize(call, f"{call}.checkpoint", 130)
        study("study.jsonl")
        later = {"named": named("named.checkpoint", 130), "front": front("front.checkpoint", 130)}
        later |= {"study": front_study("fronts.jsonl"), "space": SPACE, "zdt": fs.functions.zdt1}
        Path("logged.pickle").write_bytes(pickle.dumps(logged("log.csv")))
        Path("later.pickle").write_bytes(pickle.dumps(later))
        Path("objects.pickle").write_bytes(pickle.dumps(objects()))
        Path("jit.pickle").write_bytes(pickle.dumps(fs.jit(distance)))
        with zipfile.ZipFile(archive, "x", zipfile.ZIP_DEFLATED) as files:
            for path in sorted(Path().iterdir()):
                files.write(path)


if __name__ == "__main__":
    import stored  # so that pickles name this module, and not __main__

    stored.write(Path(__file__).resolve().parent / "data" / f"release-{sys.argv[1]}.zip")
