"""How good the answers are, on the 24 noiseless BBOB functions (Hansen et al. 2009).

python bench/bbob.py [--dim 10] [--budget 10000] [--instances 4-6] [--plot FILE] [SOLVER ...]

The score is the share reached of 51 targets, log-spaced from 1e2 down to 1e-8 above the minimum.
A solver that stops early is started again. Needs the extra "bench".
"""

import argparse
import contextlib
import itertools
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import cocoex
import numpy as np
from timing import machine, table

import fastswarm as fs

TARGETS = np.logspace(2, -8, 51)
GROUPS = {"1-5": (0, 5), "6-9": (5, 9), "10-14": (9, 14), "15-19": (14, 19), "20-24": (19, 24)}
LIMIT = 5.0


class Finished(BaseException):
    """The budget is spent, or the last target is reached."""


class Problem:
    """Notes the evaluation at which each target is first reached."""

    def __init__(self, function: int, d: int, instance: int, budget: int) -> None:
        self.func = cocoex.BareProblem("bbob", function, d, instance)
        self.d, self.budget, self.spent = d, budget, 0
        self.bounds = [(-LIMIT, LIMIT)] * d
        self.waiting = (self.func.best_value() + TARGETS[::-1]).tolist()
        self.reached_at: list[int] = []

    @property
    def left(self) -> int:
        return self.budget - self.spent

    def __call__(self, x: Any) -> float:
        if self.left == 0 or not self.waiting:
            raise Finished
        self.spent += 1
        value = float(self.func(x))
        while self.waiting and value <= self.waiting[-1]:
            self.waiting.pop()
            self.reached_at.append(self.spent)
        return value

    def rows(self, points: Any) -> list[float]:
        return [self(np.asarray(x)) for x in points]

    def fitness(self, x: np.ndarray) -> list[float]:  # pygmo's names
        return [self(x)]

    def get_bounds(self) -> Any:
        return np.transpose(self.bounds)

    def __deepcopy__(self, _: object) -> "Problem":
        return self


def ours(method: str) -> Callable[[Problem, int], object]:
    return lambda p, seed: fs.minimize(p, p.bounds, method=method, maxfev=p.left, rng=seed)


def ipop_cma(p: Problem, seed: int) -> None:
    import cma

    rng = np.random.default_rng(seed)
    options = {"bounds": [-LIMIT, LIMIT], "seed": seed, "verbose": -9, "verb_log": 0}
    cma.fmin2(p, lambda: rng.uniform(-4, 4, p.d), 2.0, options, restarts=9, incpopsize=2)


def lq_cma(p: Problem, seed: int) -> None:
    import cma

    rng = np.random.default_rng(seed)
    options = {"bounds": [-LIMIT, LIMIT], "seed": seed, "verbose": -9, "verb_log": 0}
    cma.fmin_lq_surr2(p, lambda: rng.uniform(-4, 4, p.d), 2.0, options, restarts=9)


def slsqp(p: Problem, seed: int) -> None:
    from scipy.optimize import minimize

    start = np.random.default_rng(seed).uniform(-4, 4, p.d)
    minimize(p, start, method="SLSQP", bounds=p.bounds, options={"ftol": 1e-15, "maxiter": p.left})


def minion(algorithm: str) -> Callable[[Problem, int], None]:
    def solve(p: Problem, seed: int) -> None:
        import minionpy

        def rows(points: Any) -> list[float]:  # an exception must not cross its C++
            with contextlib.suppress(Finished):
                return p.rows(points)
            return [1e300] * len(points)

        options = {"x_tol": -1.0, "f_tol": -1.0}
        minionpy.Minimizer(
            rows, p.bounds, algo=algorithm, maxevals=p.left, seed=seed, options=options,
            callback=lambda _: not p.waiting,
        ).optimize()  # fmt: skip

    return solve


def scipy_de(p: Problem, seed: int) -> None:
    from scipy.optimize import differential_evolution

    differential_evolution(p, p.bounds, maxiter=p.left, tol=0, atol=1e-11, rng=seed)


def pygmo_pso(p: Problem, seed: int) -> None:
    import pygmo

    pygmo.algorithm(pygmo.pso(p.left // 40, seed=seed)).evolve(pygmo.population(p, 40, seed=seed))


def pyswarms_pso(p: Problem, seed: int) -> None:
    from peers import in_log_folder, pyswarms

    np.random.seed(seed)
    options = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}
    with in_log_folder():
        swarm = pyswarms.single.GlobalBestPSO(40, p.d, options, tuple(p.get_bounds()))
    swarm.optimize(p.rows, p.left // 40 + 1, verbose=False)


def turboswarm_pso(p: Problem, seed: int) -> None:
    import turboswarm

    turboswarm.minimize(
        p, p.bounds, n_particles=40, max_iter=p.left // 40 + 1, seed=seed, record_history=False
    )


SOLVERS = {
    "auto": ours("auto"),
    "eigen": ours("eigen"),
    "constriction": ours("constriction"),
    "IPOP-CMA-ES": ipop_cma,
    "lq-CMA-ES": lq_cma,
    "SLSQP": slsqp,
    "L-SHADE": minion("LSHADE"),
    "ARRDE": minion("ARRDE"),
    "SciPy-DE": scipy_de,
    "pygmo": pygmo_pso,
    "pyswarms": pyswarms_pso,
    "turboswarm": turboswarm_pso,
}


def solve(job: tuple[str, int, int, int, int]) -> np.ndarray:
    """The evaluations to each target, or inf."""
    solver, function, instance, d, budget = job
    problem = Problem(function, d, instance, budget * d)
    with contextlib.suppress(Finished), warnings.catch_warnings(action="ignore"):
        for restart in itertools.count(1):
            if problem.left == 0 or not problem.waiting:
                break
            SOLVERS[solver](problem, 10000 * restart + 100 * instance + function)
    return np.array(problem.reached_at + [np.inf] * len(problem.waiting))


def draw(runtimes: dict[str, np.ndarray], d: int, budget: int, path: str) -> None:
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(8, 4.2), layout="constrained")
    budgets = np.geomspace(1, budget, 200)
    for name, times in runtimes.items():
        shares = np.searchsorted(np.sort(times.ravel()), budgets * d, side="right") / times.size
        ax.plot(budgets, shares, label=name, linewidth=3 if name == "auto" else 1.3)
    ax.set(xscale="log", xlim=(1, budget), ylim=(0, 1), title=f"BBOB, d = {d}")
    ax.set(xlabel="evaluations / d", ylabel="share of targets reached")
    ax.grid(alpha=0.3)
    figure.legend(loc="outside right center")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", default=list(SOLVERS), help=", ".join(SOLVERS))
    parser.add_argument("--dim", type=int, default=10)
    parser.add_argument("--budget", type=int, default=10000, help="evaluations per dimension")
    parser.add_argument("--instances", default="4-6", help="auto was developed on 1-3")
    parser.add_argument("--plot", help="a file for the runtime distributions")
    given = parser.parse_args()
    first, last = map(int, given.instances.split("-"))
    runtimes = {}
    with ProcessPoolExecutor() as pool:
        for name in given.solvers:
            jobs = itertools.product(
                [name], range(1, 25), range(first, last + 1), [given.dim], [given.budget]
            )
            runtimes[name] = np.reshape(list(pool.map(solve, jobs)), (24, -1))
            print(f"{name}: {np.isfinite(runtimes[name]).mean():.3f}", file=sys.stderr)
    print(machine())
    table(
        f"BBOB, d = {given.dim}, {given.budget} d evaluations, instances {given.instances}",
        {
            name: {"all": np.isfinite(times).mean()}
            | {group: np.isfinite(times[slice(*span)]).mean() for group, span in GROUPS.items()}
            for name, times in runtimes.items()
        },
    )
    if given.plot:
        draw(runtimes, given.dim, given.budget, given.plot)


if __name__ == "__main__":
    main()
