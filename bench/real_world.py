"""Answers on other problems than BBOB: python bench/real_world.py [SECTION ...].

Needs the extra "bench". `auto` was developed on all of these, with other seeds.
"""

import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import grouped
import minionpy
import numpy as np
import pygmo
from scipy.optimize import NonlinearConstraint
from timing import run_sections, table

import fastswarm as fs

Job = tuple[Any, str, int]
PEERS = {"L-SHADE": "LSHADE", "ARRDE": "ARRDE"}


def outcomes(
    solve: Callable[[Job], float], problems: Iterable[Any], solvers: list[str], seeds: int
) -> dict[Any, Any]:
    """By problem and solver, an array over the seeds."""
    with ProcessPoolExecutor() as pool:
        return {
            problem: {
                solver: np.array(
                    list(pool.map(solve, [(problem, solver, s) for s in range(1, seeds + 1)]))
                )
                for solver in solvers
            }
            for problem in problems
        }


def _cec2011(job: Job) -> float:
    number, solver, seed = job
    func = minionpy.CEC2011Functions(number)
    if solver in PEERS:
        options = {"x_tol": -1.0, "f_tol": -1.0}
        search = minionpy.Minimizer(
            func, func.get_bounds(), algo=PEERS[solver], maxevals=50_000, seed=seed, options=options
        )
        return search.optimize().fun
    return fs.minimize(
        lambda rows: func(rows.tolist()), func.get_bounds(), method=solver, vectorized=True,
        maxfev=50_000, rng=seed,
    ).fun  # fmt: skip


def cec2011() -> None:
    found = outcomes(_cec2011, (2, 11, 13, 16, 18, 21), ["auto", *PEERS], 11)
    rows = {str(k): {name: np.median(v) for name, v in row.items()} for k, row in found.items()}
    for row in rows.values():
        best = min(row[peer] for peer in PEERS)
        row["% behind the better peer"] = 100 * (row["auto"] - best) / abs(best)
    table("CEC 2011, 50,000 evaluations, median of 11 seeds", rows)


def _cec2006(job: Job) -> float:
    number, solver, seed = job
    suite = pygmo.cec2006(number)
    problem = pygmo.problem(suite)
    best = problem.fitness(suite.best_known())[0]
    lower = [0] * problem.get_nec() + [-np.inf] * problem.get_nic()
    result = fs.minimize(
        lambda x: problem.fitness(x)[0], np.transpose(problem.get_bounds()), method=solver,
        constraints=NonlinearConstraint(lambda x: problem.fitness(x)[1:], lower, 0),
        target=best + 1e-3 * abs(best), maxfev=20_000, rng=seed,
    )  # fmt: skip
    return result.status == "target"


def cec2006() -> None:
    """g20 is left out, because no feasible point of it is known."""
    found = outcomes(_cec2006, [k for k in range(1, 25) if k != 20], ["auto"], 4)
    rows = {f"g{k:02}": {"auto": row["auto"].sum()} for k, row in found.items()}
    table("CEC 2006: of 4 seeds, those within 0.1% of the best known in 20,000 evaluations", rows)


def _groups(job: Job) -> float:
    name, solver, seed = job
    alone = fs.PSO(evolution=fs.Evolution(1), swarm_size=18 * grouped.DIMENSION)
    method = solver if solver == "auto" else alone
    func = fs.jit(grouped.FUNCTIONS[name])
    return fs.minimize(func, grouped.BOUNDS, method=method, maxfev=300_000, threads=1, rng=seed).fun


def groups() -> None:
    found = outcomes(_groups, grouped.FUNCTIONS, ["auto", "Evolution alone"], 11)
    rows = {k: {name: np.median(v) for name, v in row.items()} for k, row in found.items()}
    table("Groups of different kinds, d = 30, 300,000 evaluations, median of 11 seeds", rows)


if __name__ == "__main__":
    run_sections([cec2011, cec2006, groups], sys.argv[1:])
