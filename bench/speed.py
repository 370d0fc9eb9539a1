"""The engine beside its peers: python bench/speed.py [SECTION ...]. Needs the extra "bench"."""

import functools
import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import peers
from baselines import numpy_pso
from peers import RASTRIGIN, ROSENBROCK, SPHERE, contenders, ours
from timing import geometric_mean, race, run_sections, table

import fastswarm as fs

SMALL = (40, 30, 1000)  # particles, dimensions, iterations
LARGE = (1000, 100, 100)


def against_peers(
    objective: peers.Objective, func: object, size: tuple[int, int, int], unit: float
) -> dict[str, float]:
    """Times in `unit`, and how many times faster we are than the fastest other: of those that
    need no compiler, and of all."""
    run = functools.partial(ours, func, objective.limit, *size)
    run()
    others = contenders(objective, *size)
    survey = race(others, rounds=1)
    # The ratio comes from many quick turns, without the slow contenders' long waits between them.
    plain = [name for name in others if name not in peers.COMPILED]
    limit = 2.5 * min(survey[name] for name in plain)
    final = race(
        {"fastswarm": run} | {n: others[n] for n in others if survey[n] < limit}, rounds=15
    )
    seconds = {"fastswarm": final["fastswarm"]} | survey | final
    row = {name: value / unit for name, value in seconds.items()}
    fastest = {
        "ratio": min(seconds[name] for name in plain),
        "to all": min(map(seconds.get, others)),
    }
    return row | {name: time / seconds["fastswarm"] for name, time in fastest.items()}


def per_coordinate(size: tuple[int, int, int]) -> float:
    """The seconds that a run takes at one nanosecond per coordinate and iteration."""
    return 1e-9 * size[0] * size[1] * (size[2] + 1)


def built_in_cells(sizes: list[tuple[int, int, int]]) -> dict[str, dict[str, float]]:
    return {
        f"{objective.name} {size[0]} x {size[1]}": against_peers(
            objective, fs.functions.get(str(objective.name)), size, per_coordinate(size)
        )
        for size in sizes
        for objective in (SPHERE, ROSENBROCK, RASTRIGIN)
    }


def cells() -> None:
    rows = built_in_cells([SMALL, LARGE])
    table("Built-in functions, one thread (ns per coordinate and iteration)", rows)
    for column in ("ratio", "to all"):
        print(f"\nGeometric mean, {column}: {geometric_mean(r[column] for r in rows.values()):.1f}")
    if chart := os.environ.get("CHART"):
        draw_chart(rows, Path(chart))


def draw_chart(rows: dict[str, dict[str, float]], path: Path) -> None:
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(8, 3.4), layout="constrained")
    names = [name for name in next(iter(rows.values())) if name not in ("ratio", "to all")]
    for name, marker in zip(names, "os^vD<>P*", strict=True):
        size = 90 if name == "fastswarm" else 36
        ax.scatter(
            [row[name] for row in rows.values()], list(rows), size, marker=marker, label=name
        )
    for cell, row in rows.items():
        ax.annotate(f"{row['to all']:.1f}x", (row["fastswarm"] * 1.2, cell), va="center")
    ax.set(xscale="log", xlabel="ns per coordinate and iteration, one thread (less is faster)")
    ax.invert_yaxis()
    ax.grid(alpha=0.3)
    figure.legend(loc="outside right center")
    figure.savefig(path, dpi=110)


def tiny() -> None:
    table(
        "Small problems (ns per coordinate and iteration)",
        built_in_cells([(20, 2, 1000), (20, 4, 1000)]),
    )
    call = race({"call": functools.partial(ours, fs.functions.sphere, 100, 20, 2, 0)}, rounds=15)
    print(f"\nA call with no iteration takes {call['call'] * 1e6:.0f} us.")


def bandwidth() -> float:
    """Bytes read and written per second by two threads that each add one large array to another."""
    halves = np.ones((2, 2, 15_000_000))
    with ThreadPoolExecutor(2) as pool:
        seconds = race({"add": lambda: list(pool.map(lambda h: np.add(*h, out=h[0]), halves))})
    return 1.5 * halves.nbytes / seconds["add"]


def threads() -> None:
    rows = {}
    sizes = [
        (40, 30, 5000),
        (100, 50, 2000),
        (200, 100, 1000),
        (1000, 100, 1000),
        (10000, 1000, 50),
    ]
    for size in sizes:
        for func in (fs.functions.sphere, fs.functions.rastrigin):
            runs = {
                str(count): functools.partial(ours, func, 5.12, *size, threads=count)
                for count in (1, 2, None)
            }
            t = race(runs, rounds=15 if size[0] < 10000 else 7)
            rows[f"{func} {size[0]} x {size[1]}"] = {
                "1 thread": t["1"] / per_coordinate(size),
                "2 threads": t["2"] / per_coordinate(size),
                "speed-up": t["1"] / t["2"],
                "threads=None / the better": t["None"] / min(t["1"], t["2"]),
            }
    table("Threads (ns per coordinate and iteration)", rows)
    # x, v and p are read, and x and v written. Copies of new personal bests are not counted.
    moved = 5 * 8 / (rows["sphere 10000 x 1000"]["2 threads"] * 1e-9)
    available = bandwidth()
    print(f"\nsphere 10000 x 1000 moves {moved / 1e9:.1f} GB/s: {moved / available:.0%} of the")
    print(f"{available / 1e9:.1f} GB/s that two threads of numpy.add reach")


def python_objective() -> None:
    n, d, iterations = SMALL
    func, calls = SPHERE.of_array, n * (iterations + 1)
    row = against_peers(peers.scalar(func, 100), func, SMALL, 1e-9 * calls)
    table("A scalar Python objective, 40 x 30 (ns per evaluation)", {"np.dot(x, x)": row})

    points = [np.ones(d)] * calls

    def bare_loop() -> None:
        for x in points:
            func(x)

    t = race({"bare": bare_loop, "run": lambda: ours(func, 100, *SMALL)}, rounds=21)
    print(f"\nThe whole run takes {t['run'] / t['bare']:.2f} times a bare loop of its calls.")


def own_time(run: Callable[..., object], size: tuple[int, int, int]) -> dict[str, Callable]:
    """The run, and its objective's calls alone."""
    points = np.ones(size[:2])

    def calls() -> None:
        for _ in range(size[2] + 1):
            SPHERE.of_rows(points)

    return {"run": lambda: run(SPHERE.of_rows, 100, *size), "calls": calls}


def vectorized() -> None:
    rows = {}
    for size in (SMALL, LARGE):
        runs = own_time(functools.partial(ours, vectorized=True), size)
        t = race(runs | {"NumPy": own_time(numpy_pso, size)["run"]}, rounds=21)
        own, theirs = ((t[name] - t["calls"]) / per_coordinate(size) for name in ("run", "NumPy"))
        rows[f"{size[0]} x {size[1]}"] = {"fastswarm": own, "NumPy": theirs, "ratio": theirs / own}
    table("A vectorised objective: time outside it (ns per coordinate and iteration)", rows)


def presets() -> None:
    func, evaluations = fs.functions.rastrigin, 200_000
    runs = {
        name: functools.partial(
            fs.minimize, func, func.bounds(30), method=name, maxfev=evaluations, threads=1, rng=1
        )
        for name in fs.methods()
    }
    t = race(runs, rounds=5)
    rows = {
        name: {
            "ns per evaluation": 1e9 * t[name] / evaluations,
            "ratio": t[name] / t["constriction"],
        }
        for name in runs
    }
    table("Presets on 30-dimensional rastrigin, beside constriction", rows)


def import_time() -> None:
    """In fresh processes, which should find the bytecode of an earlier one."""
    stages = {
        "import numpy": "import numpy",
        "import fastswarm": "import fastswarm as fs",
        "the first call": "fs.minimize(lambda x: x[0], [(0, 1)], maxiter=2)",
    }
    timed = (f"t = clock(); {code}; print(clock() - t)" for code in stages.values())
    command = [sys.executable, "-c", "; ".join(["from time import perf_counter as clock", *timed])]
    times = np.median(
        [np.array(subprocess.check_output(command).split(), float) for _ in range(15)], 0
    )
    rows = {
        name: {"ms": 1000 * seconds, "ratio to NumPy": seconds / times[0]}
        for name, seconds in zip(stages, times, strict=True)
    }
    table("Starting up, one step after another", rows)


if __name__ == "__main__":
    sections = [cells, tiny, threads, python_objective, vectorized, presets, import_time]
    run_sections(sections, sys.argv[1:])
