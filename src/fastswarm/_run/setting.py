"""A run's arguments, as the core's domain and options. This is the one place that converts them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._objective.kinds import as_args
from .._objective.task import Task, is_simulation
from .._problem.bounds import domain_of
from .._problem.space import Space
from .._results.result import Result, result_of
from .._support.convert import is_serial, number, one_of, seed_of, whole
from .arguments import Arguments

if TYPE_CHECKING:
    from .._problem.constraints import Condition
    from .._problem.forms import BoundsLike
    from .._results.front import Front
    from .._support.types import UserValue

_HISTORIES = (None, "best", "swarm")  # in the order of the core's enumeration
_DESIGNS = {"random": "", "latinhypercube": "LatinHypercube", "sobol": "Sobol", "halton": "Halton"}


class Setting:
    """The arguments, checked and converted."""

    def __init__(self, given: Arguments) -> None:
        self.given = given
        one_of("init", given.init, _DESIGNS)
        self.domain = domain_of(given.bounds, given.integrality)
        self.options = _native_options(self.domain, given)
        self.has_outputs, self.objectives = False, 1
        self.limited_outputs = [True]
        self.names: tuple[str, ...] = ()
        self.conditions: list[Condition] = []
        if given.front_size is not None:
            self._seek_front(given)
        elif given.maximize:
            self.options.maximize = True
        if type(given.constraints) is not tuple or given.constraints:
            self._constrain()
        args = as_args(given.args)
        self.task = Task(given.func, args, given.vectorized, self.has_outputs, self.objectives)

    def _seek_front(self, given: Arguments) -> None:
        from .._problem.objectives import objectives_of
        from ..functions import FrontFunction

        stated = given.objectives
        if stated is None and isinstance(given.func, FrontFunction):
            stated = given.func.objectives
        self.names, flags = objectives_of(stated, given.maximize)
        self.objectives = len(flags)
        self.options.maximize = not flags and bool(given.maximize)
        self.options.set_pareto(whole("front_size", given.front_size), flags)

    def _constrain(self) -> None:
        from .._problem.constraints import as_list, conditions_of, returned_limits

        constraints = as_list(self.given.constraints)
        if (limits := returned_limits(constraints)) is not None:
            self.options.set_returned(*limits)
            self.has_outputs = True
            self.limited_outputs = list(map(bool, np.isfinite(limits[0]) | np.isfinite(limits[1])))
        self.conditions = conditions_of(constraints, self.domain, self.given.vectorized)
        # Elsewhere it is enough to mend the answer. But ask and tell has no end at which to do
        # that, noise hides the neighbours' values, and whole numbers have no near neighbours.
        if self.given.func is None or self.given.noisy or any(self.domain.integrality):
            for condition in self.conditions:
                condition.settle_ties_in_python()
        self.options.constraints = [condition.native() for condition in self.conditions]

    def result(self, engine: _core.Engine, with_history: bool = True) -> Result | Front:
        space = self.domain if isinstance(self.domain, Space) else None
        if engine.front_size is not None:
            from .._results.front import front_of

            return front_of(engine, None if space is None else space.params, self.names)
        result = result_of(engine, with_history)
        if space is not None:
            vars(result)["params"] = space.params(result.x)
            if with_history:
                vars(result)["_trail"] = space.trail(engine)
        return result

    def new_engine(self) -> _core.Engine:
        engine = _core.Engine(self.domain, self.options)
        if (init := self.given.init) != "random":
            from scipy.stats import qmc

            sampler = getattr(qmc, _DESIGNS[init])(engine.dimension, rng=engine.seed)
            size = engine.swarm_size
            # Sobol points are drawn by the power of two, as SciPy would warn otherwise.
            drawn = 1 << (size - 1).bit_length() if init == "sobol" else size
            engine.spread(sampler.random(drawn)[:size])
        return engine


def new_engine(bounds: BoundsLike | _core.Domain, given: Mapping[str, UserValue]) -> _core.Engine:
    """For a caller with a loop of its own."""
    return Setting(Arguments(None, bounds, **given)).new_engine()


def _native_options(domain: _core.Domain, given: Arguments) -> _core.Options:
    one_of("history", given.history, _HISTORIES)
    method, seed = _native_method(given.method), seed_of(given.rng, given.seed)
    options = _core.Options(method, seed, _HISTORIES.index(given.history), vars(given), _number)
    if given.x0 is not None:
        from .._problem.starts import starts_of

        options.set_x0(starts_of(given.x0, domain))
    if given.x0_scale is not None:
        from .._problem.starts import scales_of

        options.x0_scale = scales_of(given.x0_scale, domain)
    if given.noisy:
        options.noisy = True
    if is_simulation(given.func):
        options.remembers = True
    if not is_serial(given.workers):
        from .._parallel.opening import width_of

        options.workers = width_of(given.workers)
    return options


def _number(name: str, value: object, is_whole: bool) -> float:
    return whole(name, value) if is_whole else number(name, value)


def _native_method(method: object) -> _core.Method:
    if isinstance(method, str):
        return _core.preset(method)
    native = getattr(method, "_native", None)
    if not isinstance(native, _core.Method):
        raise TypeError(f"method must be a name from methods() or a PSO object, got {method!r}")
    return native
