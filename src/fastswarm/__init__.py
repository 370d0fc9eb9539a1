"""Particle swarm optimisation with a vectorised C++ core.

Examples
--------
>>> import fastswarm as fs
>>> result = fs.minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-5, 5), (-5, 5)], rng=1)
>>> round(float(result.x[0]), 6)
1.0
"""

import importlib
from typing import TYPE_CHECKING

from . import _core
from ._core import CheckpointError, info
from ._support.moved import forward_old_names as _forward_old_names

__version__ = _core.version
_forward_old_names()

__all__ = [
    "CLUS",
    "PSO",
    "CheckpointError",
    "Choice",
    "DEPhase",
    "Descent",
    "Evolution",
    "Exchange",
    "Front",
    "Integer",
    "Log",
    "Mutation",
    "Optimizer",
    "ParetoOptimizer",
    "Problem",
    "Refinement",
    "Restarts",
    "Result",
    "Returned",
    "Shrink",
    "Simulation",
    "Status",
    "Study",
    "SwarmSize",
    "Table",
    "functions",
    "grid",
    "inertia",
    "info",
    "jit",
    "maximize",
    "methods",
    "minimize",
    "pareto",
    "plot",
    "preset",
    "stats",
    "study",
    "suite",
]

if TYPE_CHECKING:
    from . import functions, inertia, plot, stats
    from ._methods.ingredients import (
        CLUS,
        DEPhase,
        Descent,
        Evolution,
        Exchange,
        Mutation,
        Refinement,
        Restarts,
        Shrink,
        SwarmSize,
    )
    from ._methods.method import PSO, methods, preset
    from ._minimize import maximize, minimize
    from ._objective.jit import jit
    from ._optimizer import Optimizer
    from ._pareto import ParetoOptimizer, pareto
    from ._problem.variables import Choice, Integer, Log, Returned
    from ._results.front import Front
    from ._results.result import Result, Status
    from ._results.table import Table
    from ._simulation.simulation import Simulation
    from ._study.design import Problem, suite
    from ._study.labels import grid
    from ._study.results import Study
    from ._study.running import study
else:
    # A module is loaded when one of its names is first used. The names not listed are ingredients.
    _HOMES = {
        "_methods.method": ("PSO", "methods", "preset"),
        "_minimize": ("maximize", "minimize"),
        "_objective.jit": ("jit",),
        "_optimizer": ("Optimizer",),
        "_pareto": ("ParetoOptimizer", "pareto"),
        "_problem.variables": ("Choice", "Integer", "Log", "Returned"),
        "_results.front": ("Front",),
        "_results.result": ("Result", "Status"),
        "_results.table": ("Table",),
        "_simulation.simulation": ("Simulation",),
        "_study.design": ("Problem", "suite"),
        "_study.labels": ("grid",),
        "_study.results": ("Study",),
        "_study.running": ("study",),
    }

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name in ("functions", "inertia", "plot", "stats"):
            return importlib.import_module(f"{__name__}.{name}")
        home = next((home for home in _HOMES if name in _HOMES[home]), "_methods.ingredients")
        found = getattr(importlib.import_module(f"{__name__}.{home}"), name)
        return globals().setdefault(name, found)


def __dir__() -> list[str]:
    return __all__
