"""pyswarm's `pso`, versions 0.6 to 1.1.2. docs/from-pyswarm.md lists the differences."""

from __future__ import annotations

import contextlib
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from types import SimpleNamespace

import numpy as np

from .. import _core
from .._methods.method import PSO
from .._objective.kinds import with_keywords
from .._problem.bounds import domain_of, ends_of
from .._problem.forms import BoundsLike
from .._results.result import result_of
from .._run.arguments import Arguments
from .._run.layers import open_objective
from .._run.setting import Setting
from .._run.steps import steps
from .._support.convert import Floats, Seed, count, is_serial, number, real_array
from .._support.types import Count, Numbers, Untyped, UserFunction
from ._shared import HasMap, global_seed

__all__ = ["OptimizeResult", "pso"]


class OptimizeResult(dict[Untyped, Untyped]):
    """Has attributes and keys as in pyswarm 1.x, and unpacks as the tuple of earlier versions."""

    x: Floats
    fun: float
    success: bool
    message: str
    nit: int
    nfev: int

    def __getattr__(self, name: str) -> Untyped:
        if name not in self:
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: object) -> None:
        self[name] = value

    def __iter__(self) -> Iterator[Untyped]:
        return (self[name] for name in ("x", "fun", "particles", "particle_fun") if name in self)

    def __getitem__(self, key: str | int | slice) -> Untyped:
        return tuple(self)[key] if isinstance(key, int | slice) else super().__getitem__(key)


def pso(
    func: UserFunction,
    lb: Numbers | None = None,
    ub: Numbers | None = None,
    ieqcons: Sequence[UserFunction] | None = None,
    f_ieqcons: UserFunction | None = None,
    args: Sequence[object] = (),
    kwargs: Mapping[str, object] | None = None,
    swarmsize: Count = 100,
    omega: float = 0.5,
    phip: float = 0.5,
    phig: float = 0.5,
    maxiter: Count = 100,
    minstep: float = 1e-8,
    minfunc: float = 1e-8,
    debug: bool | int = False,
    particle_output: bool = False,
    seed: Seed = None,
    patience: int = 0,
    bounds: BoundsLike | None = None,
    init: Numbers | None = None,
    intvar: Sequence[int] | None = None,
    *,
    processes: int = 1,
    pool: HasMap | None = None,
) -> OptimizeResult:
    """Minimises func(x, *args, **kwargs) between `lb` and `ub`, where the constraints are >= 0.

    >>> x, f = pso(lambda x: (x[0] - 1) ** 2, [-5], [5], seed=1)
    >>> round(float(x[0]), 2)
    1.0
    """
    if type(particle_output) is int and (particle_output > 1 or isinstance(seed, bool)):
        # Versions 0.7 to 0.9 have `processes` in this place, and `particle_output` in the next.
        processes, particle_output, seed = particle_output, bool(seed), None
    if not callable(func):
        raise TypeError(f"func must be callable, got {func!r}")
    lower, upper = _box(lb, ub, bounds)
    args, keywords, swarmsize = tuple(args), kwargs or {}, count("swarmsize", swarmsize)
    conditions = [f_ieqcons] if f_ieqcons is not None else list(ieqcons or [])
    workers = pool.map if pool else processes
    update = "async" if is_serial(workers) else "sync"  # as versions 0.6 and 0.7 have it
    domain = domain_of(np.column_stack((lower, upper)), _flags(intvar, len(lower)))
    given = Arguments(
        with_keywords(func, keywords),
        domain,
        args,
        method=PSO(inertia=omega, c1=phip, c2=phig, boundary="clamp", update=update),
        swarm_size=swarmsize,
        maxiter=maxiter,
        patience=patience or None,
        x0=_start(init, swarmsize, lower, upper),
        constraints=[
            SimpleNamespace(
                fun=lambda x, c=c: c(x, *args, **keywords), lb=0, ub=np.inf, keep_feasible=True
            )
            for c in conditions
        ],
        workers=workers,
        rng=global_seed() if seed is None else seed,
    )
    setting = Setting(given)
    engine = setting.new_engine()
    engine.velocities[...] *= 2  # pyswarm's start within plus or minus the whole range
    stops = number("minfunc", minfunc), number("minstep", minstep)

    message, best = "", (math.inf, lower)
    with contextlib.ExitStack() as cleanup:
        objective = open_objective(setting, engine, cleanup)
        objective.start(engine, None)
        moving = cleanup.enter_context(contextlib.closing(steps(engine, objective, 1)))
        while not engine.done and not message:
            begun = engine.iterations
            while not engine.done and engine.iterations == begun:
                next(moving)
            if -math.inf < engine.fun < best[0]:
                previous, best = best, (engine.fun, engine.bests[-1].copy())
                message = _small_gain(previous, best, *stops)
            if debug:
                print(f"Best after iteration {engine.iterations - 1}: {best[1]} {best[0]}")
        if doubt := objective.conclude(engine):
            warnings.warn(doubt, RuntimeWarning, stacklevel=2)
    result = _result(engine, doubt or message, particle_output)
    result["success"] &= not doubt
    return result


def _box(
    lb: Numbers | None, ub: Numbers | None, bounds: BoundsLike | None
) -> tuple[Floats, Floats]:
    if bounds is not None:
        lower, upper = ends_of(bounds)
    elif lb is None or ub is None:
        raise ValueError("give either lb and ub, or bounds")
    else:
        lower, upper = real_array("lb", lb), real_array("ub", ub)
    if lower.ndim != 1 or lower.shape != upper.shape:
        raise ValueError(f"lb and ub must be equally long, got shapes {lower.shape}, {upper.shape}")
    if not (lower < upper).all():
        raise ValueError(f"every upper bound must exceed its lower bound, got {lower} and {upper}")
    return lower, upper


def _start(init: Numbers | None, size: int, lower: Floats, upper: Floats) -> Floats | None:
    if init is None:
        return None
    points = real_array("init", init)
    if points.shape != (size, len(lower)):
        raise ValueError(f"init must have shape {(size, len(lower))}, got shape {points.shape}")
    return np.clip(points, lower, upper)


def _flags(intvar: Sequence[int] | None, dimension: int) -> list[bool] | None:
    if intvar is None:
        return None
    if not set(intvar) <= set(range(dimension)):
        raise ValueError(f"intvar must hold indices from 0 to {dimension - 1}, got {intvar!r}")
    return [j in intvar for j in range(dimension)]


def _small_gain(
    previous: tuple[float, Floats], best: tuple[float, Floats], minfunc: float, minstep: float
) -> str:
    if previous[0] - best[0] <= minfunc:
        return f"The best value improved by no more than minfunc = {minfunc}."
    if previous[0] < math.inf and np.linalg.norm(previous[1] - best[1]) <= minstep:
        return f"The best position moved by no more than minstep = {minstep}."
    return ""


def _result(engine: _core.Engine, message: str, particles: bool) -> OptimizeResult:
    found = result_of(engine, with_history=False)
    result = OptimizeResult(
        x=found.x,
        fun=found.fun if found.maxcv == 0 else math.inf,
        success=math.isfinite(found.fun),
        message=message or found.message,
        nit=found.nit,
        nfev=found.nfev,
    )
    if found.maxcv > 0:
        result["message"] = f"No feasible point was found: the least violation is {found.maxcv}."
    if particles:
        result["particles"] = found.population
        result["particle_fun"] = found.population_energies
    return result
