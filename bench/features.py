"""The speed of what surrounds the engine: python bench/features.py [SECTION ...]."""

import functools
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import peers
import pyswarm
from scipy.optimize import differential_evolution
from timing import race, run_sections, table

import fastswarm as fs
import fastswarm.compat.pyswarm
import fastswarm.compat.pyswarms
from fastswarm.compat.scipy import particle_swarm


def workers() -> None:
    def costly(x: np.ndarray) -> float:
        end = time.thread_time() + 0.01
        while time.thread_time() < end:
            pass
        return float(x @ x)

    run = functools.partial(peers.ours, costly, 5, 40, 10, 29)
    t = race({"1": run, "2": lambda: run(workers=2)}, rounds=1)
    print(f"\n1200 evaluations of 10 ms: workers=2 is {t['1'] / t['2']:.2f} times as fast, with")
    print("the start of its processes included.")


def eager() -> None:
    for update in ("sync", "eager"):
        busy: list[float] = []

        def uneven(x: np.ndarray, busy: list[float] = busy) -> float:
            started = time.perf_counter()
            time.sleep(0.01 * 10 ** (1e6 * x[0] % 1))  # 10 to 100 ms
            busy.append(time.perf_counter() - started)
            return float(x @ x)

        with ThreadPoolExecutor(8) as pool:
            started = time.perf_counter()
            peers.ours(uneven, 5, 16, 10, 49, method=fs.PSO(update=update), workers=pool)
            share = sum(busy) / (8 * (time.perf_counter() - started))
        print(
            f"\n16 particles, durations spread tenfold, {update}: 8 workers are {share:.0%} busy."
        )


def study() -> None:
    problems = [fs.Problem(name, dimension=10) for name in ("sphere", "rastrigin", "griewank")]
    run = functools.partial(fs.study, ["cdiw", "constriction"], problems, 100, swarm_size=20, rng=1)
    t = race({"1": lambda: run(threads=1), "2": lambda: run(threads=2)})
    print(f"\nA study of 600 runs of 20 x 10 is {t['1'] / t['2']:.2f} times as fast on two cores.")
    for cores in (1, 2):
        started = time.perf_counter()
        result = run(threads=cores)
        outside = 1 - result.runs()["seconds"].sum() / (cores * (time.perf_counter() - started))
        print(f"On {cores}, {outside:.1%} of the time is outside the engine.")


def compat() -> None:
    n, d, iterations = 40, 30, 200
    edge = np.full(d, 100.0)

    def pyswarms_script(ps: Any) -> int:
        with peers.in_log_folder():
            swarm = ps.single.GlobalBestPSO(n, d, {"w": 0.73, "c1": 1.5, "c2": 1.5}, (-edge, edge))
        swarm.optimize(lambda x: (x**2).sum(axis=1), 1000, verbose=False)
        return 1000 * n

    def pyswarm_script(pso: Any) -> int:
        options = {"swarmsize": n, "maxiter": iterations, "minstep": 0, "minfunc": 0, "seed": 1}
        return int(pso(peers.SPHERE.of_array, -edge, edge, **options).nfev)

    def scipy_script(solve: Any) -> int:
        start = np.random.default_rng(1).uniform(-100, 100, (n, d))
        options = {"init": start, "maxiter": iterations, "tol": 0, "polish": False, "rng": 1}
        return int(solve(peers.SPHERE.of_array, [(-100, 100)] * d, **options).nfev)

    rows = {}
    for name, script, *libraries in [
        ("pyswarms", pyswarms_script, fastswarm.compat.pyswarms, peers.pyswarms),
        ("pyswarm", pyswarm_script, fastswarm.compat.pyswarm.pso, pyswarm.pso),
        ("differential_evolution", scipy_script, particle_swarm, differential_evolution),
    ]:
        runs = {
            k: functools.partial(script, v)
            for k, v in zip(("ours", "original"), libraries, strict=True)
        }
        row = {k: 1e9 * seconds / runs[k]() for k, seconds in race(runs).items()}
        rows[name] = row | {"ratio": row["original"] / row["ours"]}
    table("One script under both imports, a NumPy sphere at 40 x 30 (ns per evaluation)", rows)


def auto() -> None:
    func, evaluations = fs.functions.sphere, 50_000
    points = [np.ones(10)] * evaluations
    t = race(
        {
            "auto": lambda: fs.minimize(
                func, func.bounds(10), maxfev=evaluations, threads=1, rng=1
            ),
            "dot": lambda: [np.dot(x, x) for x in points],
        },
        rounds=11,
    )
    print(
        f"\nAt d = 10, auto takes {1e9 * t['auto'] / evaluations:.0f} ns per evaluation, which is"
    )
    print(f"{t['auto'] / t['dot']:.2f} times a bare np.dot(x, x).")


def scaling() -> None:
    """Memory is held to its three arrays by tests/test_minimize.py."""
    func, base = fs.functions.rastrigin, {"particles": 30, "dimensions": 120, "iterations": 20}
    growth: dict[str, dict[str, float]] = {name: {} for name in base}
    for method in fs.methods():
        sizes = {"base": base} | {name: base | {name: 10 * base[name]} for name in base}
        runs = {
            name: functools.partial(peers.ours, func, 5.12, *size.values(), method=method)
            for name, size in sizes.items()
        }
        t = race(runs, rounds=1)
        for name in base:
            growth[name][method] = t[name] / t["base"]
    rows = {
        f"{name} (most: {max(ratios, key=ratios.__getitem__)})": {
            "median": float(np.median(list(ratios.values()))),
            "most": max(ratios.values()),
        }
        for name, ratios in growth.items()
    }
    table("Time at ten times the size, over all presets, from 30 x 120 and 20 iterations", rows)


if __name__ == "__main__":
    run_sections([workers, eager, study, compat, auto, scaling], sys.argv[1:])
