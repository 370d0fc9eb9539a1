"""Right and wrong calls of studies, simulations, statistics and the drop-in layers. Never run."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import fastswarm as fs
from fastswarm import stats
from fastswarm.compat import pyswarms as ps
from fastswarm.compat.pyswarm import pso
from fastswarm.compat.pyswarms.utils.functions import single_obj
from fastswarm.compat.scipy import particle_swarm


def cost(x: NDArray[np.float64]) -> float:
    return float(x @ x)


box = [(-5, 5)] * 2
problem = fs.Problem(cost, box, minimum=0, x0=[1, 1], name="bowl")
problems = ["booth", fs.functions.sphere, problem, (cost, box), fs.suite("arasomwan2013")]
methods = ["de", fs.PSO(), fs.grid("ldiw", vmax=[0.05, 0.5])]
study = fs.study(methods, problems, 5, maxfev=1e3, path=Path("study"), workers=ThreadPoolExecutor())
fs.study({"a": "de", "b": fs.PSO()}, {"p": (cost, box)}, workers=2)
fs.study("de", fs.Problem(cost, {"k": fs.Log(1, 9)}, objectives=["a", "b"], maximize=["b"]))
mean: float = fs.Study.load("study").values("booth", "de").mean()
fs.study(5, "booth")  # arg-type
fs.study("de", 5)  # arg-type
fs.study("de", "booth", workers="all")  # arg-type
fs.Problem(cost, 5)  # arg-type
fs.Problem(5, box)  # arg-type
fs.grid("ldiw", vmax=0.5)  # arg-type

simulation = fs.Simulation(cost, timeout=60, log=Path("log.csv"))
fs.Simulation("model.exe")  # arg-type
fs.Simulation(cost, timeout="1 min")  # arg-type

p: float = stats.friedman(study.table()).p + stats.wilcoxon([1, 2], np.ones(2)).p
stats.holm([[1, 2], [3, 4]], control=0).significant.any()
stats.friedman(study)  # arg-type

particle_swarm(cost, box, seed=np.random.RandomState(1), workers=map, x0=np.zeros(2)).x.round()
particle_swarm(cost, 5)  # arg-type
x, f = pso(cost, [-5, -5], [5, 5], swarmsize=20)
gap: float = abs(f - 1)
message: str = pso(cost, bounds=box).message
pso(cost, "low", "high")  # arg-type

options = {"c1": 0.5, "c2": 0.3, "w": 0.9, "k": 3, "p": 2}
swarm = ps.single.LocalBestPSO(10, 2, options, bounds=(-np.ones(2), np.ones(2)), static=True)
best, position = swarm.optimize(single_obj.sphere, iters=100)
ps.single.GlobalBestPSO(10, 2, options, ftol="small")  # arg-type
ps.single.GlobalBestPSO(10, 2, options, bound=box)  # call-arg

listed = [(cost, box), "sphere"]
fs.study(["de"], listed, rng=np.random.RandomState(1))
fs.minimize(cost, box, noisy=np.any([True]))
swarm.optimize(single_obj.sphere, iters=100, verbose=2)
