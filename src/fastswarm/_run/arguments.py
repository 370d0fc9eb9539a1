"""A run's arguments, as the core's domain and options. This is the one place that converts them.

They come as a dict with the names that `minimize` has. Those that are missing keep the core's
defaults, and those that are not the engine's business are passed over.
"""

from __future__ import annotations

from typing import Any

from .. import _core
from .._convert import number, one_of, seed_of, whole
from .._front import front_of
from .._front_functions import FrontFunction
from .._objective.kinds import as_args
from .._objective.task import Task, is_simulation
from .._parallel.sharing import is_serial
from .._problem.bounds import domain_of
from .._problem.constraints import Condition, as_list, conditions_of, returned_limits
from .._problem.objectives import objectives_of
from .._problem.starts import scales_of, starts_of
from .._result import result_of

Arguments = dict[str, Any]

_HISTORIES = (None, "best", "swarm")  # in the order of the core's enumeration
_DESIGNS = {"random": "", "latinhypercube": "LatinHypercube", "sobol": "Sobol", "halton": "Halton"}


class Setting:
    """The arguments, checked and converted."""

    def __init__(self, bounds: Any, given: Arguments) -> None:
        """`bounds` may be a domain that is converted already."""
        self._init = given.get("init", "random")
        one_of("init", self._init, _DESIGNS)
        self.domain = domain_of(bounds, given.get("integrality"))
        self.options = _native_options(self.domain, given)
        self.has_outputs, self.objectives = False, 1
        self.names: tuple[str, ...] = ()
        if given.get("front_size") is None:
            self.options.maximize = bool(given.get("maximize"))
        else:
            self._seek_front(given)
        constraints = given.get("constraints")
        if type(constraints) is tuple and not constraints:
            self.conditions: list[Condition] = []
            return
        constraints = as_list(constraints)
        if (limits := returned_limits(constraints)) is not None:
            self.options.set_returned(*limits)
            self.has_outputs = True
        self.conditions = conditions_of(constraints, self.domain, given.get("vectorized", False))
        self.options.constraints = [condition.native() for condition in self.conditions]

    def _seek_front(self, given: Arguments) -> None:
        stated, func = given.get("objectives"), given.get("func")
        if stated is None and isinstance(func, FrontFunction):
            stated = func.objectives
        self.names, flags = objectives_of(stated, given.get("maximize", False))
        self.objectives = len(flags)
        self.options.maximize = not flags and bool(given.get("maximize"))
        self.options.set_pareto(whole("front_size", given["front_size"]), flags)

    def task(self, func: Any, args: Any, vectorized: bool) -> Task:
        return Task(func, as_args(args), vectorized, self.has_outputs, self.objectives)

    def result(self, engine: _core.Engine, with_history: bool = True) -> Any:
        """A Result, or a Front."""
        if engine.front_size is None:
            return result_of(engine, with_history, self.domain)
        return front_of(engine, self.domain, self.names)

    def new_engine(self) -> _core.Engine:
        engine = _core.Engine(self.domain, self.options)
        if self._init != "random":
            from scipy.stats import qmc

            sampler = getattr(qmc, _DESIGNS[self._init])(engine.dimension, rng=engine.seed)
            size = engine.swarm_size
            # Sobol points are drawn by the power of two, as SciPy would warn otherwise.
            drawn = 1 << (size - 1).bit_length() if self._init == "sobol" else size
            engine.spread(sampler.random(drawn)[:size])
        return engine


def new_engine(bounds: Any, given: Arguments) -> _core.Engine:
    return Setting(bounds, given).new_engine()


def _native_options(domain: _core.Domain, given: Arguments) -> _core.Options:
    one_of("history", history := given.get("history"), _HISTORIES)
    method, seed = _native_method(given["method"]), seed_of(given.get("rng"), given.get("seed"))
    options = _core.Options(method, seed, _HISTORIES.index(history), given, _number)
    if (x0 := given.get("x0")) is not None:
        options.set_x0(starts_of(x0, domain))
    if (scale := given.get("x0_scale")) is not None:
        options.x0_scale = scales_of(scale, domain)
    if given.get("noisy"):
        options.noisy = True
    if is_simulation(given.get("func")):
        options.remembers = True
    if not is_serial(workers := given.get("workers")):
        from .._parallel.opening import width_of

        options.workers = width_of(workers)
    return options


def _number(name: str, value: object, is_whole: bool) -> float:
    return whole(name, value) if is_whole else number(name, value)


def _native_method(method: Any) -> _core.Method:
    if isinstance(method, str):
        return _core.preset(method)
    native = getattr(method, "_native", None)
    if not isinstance(native, _core.Method):
        raise TypeError(f"method must be a name from methods() or a PSO object, got {method!r}")
    return native
