"""Particle swarm optimisation with a vectorised C++ core.

Examples
--------
>>> import fastswarm as fs
>>> result = fs.minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-5, 5), (-5, 5)], rng=1)
>>> round(float(result.x[0]), 6)
1.0
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import _core, functions
from ._core import CheckpointError, info
from ._minimize import maximize, minimize
from ._objective.jit import jit
from ._optimizer import Optimizer
from ._pareto import ParetoOptimizer, pareto
from ._problem.variables import Choice, Integer, Log, Returned
from ._results.front import Front
from ._results.result import Result, Status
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
    from . import inertia, plot, stats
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
    from ._simulation.simulation import Simulation
    from ._study import Problem, Study, Table, grid, study, suite
else:

    def __getattr__(name: str) -> Any:
        # What a plain call of minimize does not need is loaded on first use.
        if name in ("inertia", "plot", "stats"):
            return importlib.import_module(f"{__name__}.{name}")
        for module in (
            ("_methods.ingredients", "_methods.method", "_simulation.simulation", "_study")
            if name in __all__
            else ()
        ):
            found = vars(importlib.import_module(f"{__name__}.{module}"))
            if name in found:
                return globals().setdefault(name, found[name])
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
