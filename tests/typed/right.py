"""A user's script, in which a type checker must find nothing. It also runs."""

import ctypes
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import assert_type

import numpy as np
from numpy.typing import NDArray
from scipy import LowLevelCallable
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import fastswarm as fs

Floats = NDArray[np.float64]


def bowl(x: Floats, centre: float = 0.0) -> float:
    return float(np.sum((x - centre) ** 2))


box = [(-5, 5), (-1.5, 2.5)]
result = fs.minimize(bowl, box, args=(1.5,), maxfev=1e2, target=np.float32(0), rng=np.int64(1))
assert_type(result, fs.Result)
assert_type(result.x, Floats)
assert_type(result.fun, float)
assert_type(result.status, fs.Status)
assert_type(fs.info()["threads"], int)
best = fs.maximize(lambda x: -x[0], box, maxiter=2, rng=1, callback=lambda so_far: so_far.nit > 1)
assert_type(best, fs.Result)

# Bounds and starts. The variables are there because a checker infers less for them than in a call.
lists, open_ends = [[0, 1], [0, 2]], [(0, None), (-1.0, 1.0)]
kinds = [fs.Log(1e-3, 1), (0, 1)]
space = {"rate": fs.Log(1e-3, 1), "n": fs.Integer(1, 9), "kind": fs.Choice(["a", 2])}
mixed = {"rate": fs.Log(1e-3, None), "offset": (0, 1)}
start = {"rate": 0.1, "kind": "a"}
fs.Optimizer(lists, x0=[[0, 1], [1, 1]], integrality=[True, False])
fs.Optimizer(open_ends, x0=np.zeros(2), x0_scale=0.5)
fs.Optimizer(kinds, x0=(0.1, 0.5), swarm_size=np.int32(8))
fs.Optimizer(mixed, x0=[{"rate": 0.1}], x0_scale={"offset": 0.1})
fs.Optimizer(np.array(box), x0=result.x, rng=np.random.default_rng(1))
fs.Optimizer(zip(np.zeros(2), np.ones(2), strict=True))
fs.Optimizer(Bounds([0, 0], [1, 1]))
named = fs.minimize(lambda p: p["rate"] * p["n"], space, x0=start, maxiter=2, rng=1)
rate: float = named.params["rate"]

# Constraints
above = {"type": "ineq", "fun": lambda x: x[0] - 1}
objects = [LinearConstraint([[1, 1]], 0, 1), NonlinearConstraint(lambda x: x[0], 0, 9)]
several = [above, Bounds(-1, 2), fs.Returned(upper=[1, None])]
fs.Optimizer(box, constraints=above)
fs.Optimizer(box, constraints=objects)
fs.Optimizer(box, constraints=several)
fs.Optimizer(box, constraints=(above, NonlinearConstraint(fs.jit(bowl), 0, 9)))

# Objectives and workers
double, address = ctypes.c_double, ctypes.c_void_p
pointer = ctypes.CFUNCTYPE(double, ctypes.POINTER(double), ctypes.c_size_t, address)(
    lambda x, n, data: x[0]
)
fs.minimize(pointer, box, maxiter=2, rng=1)
fs.minimize(LowLevelCallable(pointer), box, maxiter=2, rng=1)
fs.minimize(fs.jit(backend="trace")(lambda x: x[0]), box, maxiter=2, rng=1, workers=np.int64(1))
fs.minimize(fs.Simulation(bowl), box, maxiter=2, rng=1, checkpoint=Path("run.checkpoint"))
fs.minimize(fs.functions.sphere.shifted(rng=1), fs.functions.get("booth").bounds(), rng=1)
fs.minimize(bowl, box, maxiter=2, rng=1, workers=map)
with ThreadPoolExecutor(2) as pool:
    fs.minimize(bowl, box, maxiter=2, rng=1, workers=pool)
    fs.minimize(bowl, box, maxiter=2, rng=1, workers=pool.map)

# Methods
method = fs.preset("ldiw", inertia=fs.inertia.Linear(0.9, 0.4), c1=lambda s: 2 - s, vmax=None)
method = method.replace(remedies=["R1"], swarm_size=fs.SwarmSize(4, 2), c2=np.float32(2))

# Your own loop
optimizer = fs.Optimizer(box, method=method, maxiter=2, rng=1)
optimizer.tell([bowl(x) for x in optimizer.ask()])
assert_type(optimizer.result, fs.Result)
assert_type(fs.Optimizer.load("run.checkpoint"), fs.Optimizer)

# Several objectives
zdt = fs.functions.zdt1
front = fs.pareto(zdt, zdt.bounds(2), objectives=["a", "b"], maximize="a", maxfev=99, rng=1)
assert_type(front.fun, Floats)
assert_type(front.hypervolume([0, 9]), float)
assert_type(front.table.to_csv(), str)
searcher = fs.ParetoOptimizer(box, maximize=[True, False], maxfev=99, x0=[0, 0], rng=1)
searcher.tell([(x[0], x[1]) for x in searcher.ask()])
assert_type(searcher.result, fs.Front)
