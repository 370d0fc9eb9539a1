"""Every contender as a call that runs the same swarm for the same number of evaluations.

All use the global topology, the same coefficients and clamping, with logging and histories off
where that is possible. Each gets the fastest form of the objective that it accepts.
"""

import contextlib
import itertools
import logging
import math
import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pygmo
import pyswarm
import turboswarm
from baselines import INERTIA, PULL, numpy_pso, python_pso
from compiled_peers import evosax_pso, jnp, numba_pso

import fastswarm as fs

_LOG_FOLDER = tempfile.TemporaryDirectory()  # pyswarms writes a log into the working directory


def in_log_folder() -> contextlib.AbstractContextManager[None]:
    return contextlib.chdir(_LOG_FOLDER.name)


with in_log_folder():
    import pyswarms
logging.disable(logging.INFO)

COMPILED = ("Numba", "evosax")  # with the objective, which is not counted
METHOD = fs.PSO(inertia=INERTIA, c1=PULL, c2=PULL, boundary="clamp")


@dataclass(frozen=True)
class Objective:
    limit: float
    of_array: Callable[[Any], float]
    of_list: Callable[[Any], float]
    of_rows: Callable[[Any], Any]
    name: str | None = None
    """Set if contenders may use their built-in version."""
    of_loop: Callable[[Any], float] | None = None
    """Set if contenders may compile it with Numba."""
    of_jax: Callable[[Any], Any] | None = None


def _rosenbrock(x: np.ndarray) -> Any:
    head = x[..., :-1]
    return (100 * (x[..., 1:] - head * head) ** 2 + (head - 1) ** 2).sum(axis=-1)


def _rastrigin(x: np.ndarray) -> Any:
    return (x * x - 10 * np.cos(2 * np.pi * x)).sum(axis=-1) + 10 * x.shape[-1]


def _sphere_loop(x: np.ndarray) -> float:
    total = 0.0
    for value in x:
        total += value * value
    return total


def _rosenbrock_loop(x: np.ndarray) -> float:
    total = 0.0
    for j in range(len(x) - 1):
        total += 100 * (x[j + 1] - x[j] * x[j]) ** 2 + (x[j] - 1) ** 2
    return total


def _rastrigin_loop(x: np.ndarray) -> float:
    total = 10.0 * len(x)
    for value in x:
        total += value * value - 10 * math.cos(2 * math.pi * value)
    return total


SPHERE = Objective(
    100,
    lambda x: np.dot(x, x),
    lambda x: sum([t * t for t in x]),
    lambda x: np.einsum("ij,ij->i", x, x),
    "sphere",
    _sphere_loop,
    lambda x: (x * x).sum(axis=1),
)
ROSENBROCK = Objective(
    30,
    _rosenbrock,
    lambda x: sum([100 * (b - a * a) ** 2 + (a - 1) ** 2 for a, b in itertools.pairwise(x)]),
    _rosenbrock,
    "rosenbrock",
    _rosenbrock_loop,
    _rosenbrock,
)
RASTRIGIN = Objective(
    5.12,
    _rastrigin,
    lambda x: sum([t * t - 10 * math.cos(math.tau * t) + 10 for t in x]),
    _rastrigin,
    "rastrigin",
    _rastrigin_loop,
    lambda x: (x * x - 10 * jnp.cos(2 * np.pi * x)).sum(axis=1) + 10 * x.shape[1],
)


def scalar(func: Callable[[Any], float], limit: float) -> Objective:
    """A function of one array, which every contender must call point by point."""
    return Objective(
        limit, func, lambda x: func(np.array(x)), lambda rows: np.array([func(x) for x in rows])
    )


def ours(func: Any, limit: float, n: int, d: int, iterations: int, **options: Any) -> fs.Result:
    options = {"method": METHOD, "threads": 1, "history": None, "rng": 1} | options
    return fs.minimize(func, [(-limit, limit)] * d, swarm_size=n, maxiter=iterations, **options)


class _PygmoProblem:
    def __init__(self, objective: Objective, d: int) -> None:
        self.func, self.box = objective.of_array, ([-objective.limit] * d, [objective.limit] * d)

    def fitness(self, x: np.ndarray) -> tuple[float]:
        return (self.func(x),)

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return self.box


def _pygmo(objective: Objective, n: int, d: int, iterations: int) -> None:
    if objective.name == "sphere" and d != 4:
        problem = pygmo.cec2013(1, d)  # its only built-in sphere, which has no d = 4
    elif objective.name not in (None, "sphere"):
        problem = getattr(pygmo, objective.name)(d)
    else:
        problem = _PygmoProblem(objective, d)
    swarm = pygmo.pso(iterations, INERTIA, PULL, PULL, max_vel=1, variant=1, neighb_type=1, seed=1)
    pygmo.algorithm(swarm).evolve(pygmo.population(problem, n, seed=1))


def _turboswarm(objective: Objective, n: int, d: int, iterations: int) -> None:
    turboswarm.minimize(
        objective.name or objective.of_rows, [(-objective.limit, objective.limit)] * d,
        n_particles=n, max_iter=iterations, w=INERTIA, c1=PULL, c2=PULL, seed=1,
        record_history=False, vectorized=objective.name is None,
    )  # fmt: skip


def _pyswarms(objective: Objective, n: int, d: int, iterations: int) -> None:
    edge = np.full(d, float(objective.limit))
    options = {"w": INERTIA, "c1": PULL, "c2": PULL}
    with in_log_folder():
        swarm = pyswarms.single.GlobalBestPSO(n, d, options, (-edge, edge), bh_strategy="nearest")
    swarm._populate_history = lambda _: None
    swarm.optimize(objective.of_rows, iterations + 1, verbose=False)


def _pyswarm(objective: Objective, n: int, d: int, iterations: int) -> None:
    edge = np.full(d, float(objective.limit))
    result = pyswarm.pso(
        objective.of_array, -edge, edge, swarmsize=n, omega=INERTIA, phip=PULL, phig=PULL,
        maxiter=iterations, minstep=0, minfunc=0, seed=1,
    )  # fmt: skip
    if result.nit != iterations:
        raise RuntimeError("pyswarm stopped early, so its time would not compare")


def contenders(objective: Objective, *size: int) -> dict[str, Callable[[], object]]:
    """`size` is particles, dimensions and iterations. PEERS=NumPy,pygmo leaves the others out."""
    runs = {
        "Python": lambda: python_pso(objective.of_list, objective.limit, *size),
        "NumPy": lambda: numpy_pso(objective.of_rows, objective.limit, *size),
        "pyswarms": lambda: _pyswarms(objective, *size),
        "pyswarm": lambda: _pyswarm(objective, *size),
        "turboswarm": lambda: _turboswarm(objective, *size),
        "pygmo": lambda: _pygmo(objective, *size),
    }
    n, d, iterations = size
    box = [(-objective.limit, objective.limit)] * d
    if objective.of_loop is not None:
        runs["Numba"] = numba_pso(objective.of_loop, (), box, n, iterations)
    if objective.of_jax is not None:
        runs["evosax"] = evosax_pso(objective.of_jax, box, n, iterations)
    wanted = os.environ.get("PEERS", ",".join(runs)).split(",")
    return {name: run for name, run in runs.items() if name in wanted}
