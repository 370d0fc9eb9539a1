"""What an installation with no extras must be able to do."""

import os
import tempfile
from typing import Any

import numpy as np
import scipy

import fastswarm as fs
from fastswarm.compat.scipy import particle_swarm


def rosenbrock(x: Any) -> Any:
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def rate_error(params: dict[str, Any]) -> float:
    return float(np.log10(params["rate"]) + 3) ** 2 + len(params["law"])


def main(folder: str) -> None:
    box, traced = [(-5, 5)] * 4, fs.jit(rosenbrock)
    assert fs.minimize(traced, box, rng=1, checkpoint=os.path.join(folder, "run")).fun < 1e-8
    assert traced.backend == "trace"
    assert fs.minimize(lambda x: x @ x, box, maxfev=200, workers=2, rng=1).fun < 1e-8
    assert particle_swarm(rosenbrock, box, rng=1).fun < 1e-8

    simulation = fs.Simulation(rate_error, timeout=60, log=os.path.join(folder, "log.csv"))
    space = {"rate": fs.Log(1e-6, 1), "law": fs.Choice(["a", "bb"])}
    assert fs.minimize(simulation, space, maxfev=200, rng=1).fun < 1.001

    for func in (fs.functions.zdt1, fs.functions.dtlz2.with_objectives(8)):
        assert fs.pareto(func, func.bounds(), rng=1).hypervolume() > 0.5
    assert (
        fs.study("de", "booth", 3, maxiter=300, tol=0, rng=1).values("booth-2", "de").max() < 1e-8
    )
    print(f"All work with NumPy {np.__version__} and SciPy {scipy.__version__}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(temporary)
