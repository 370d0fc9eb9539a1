"""A swarm with the interface of `scipy.optimize.differential_evolution`.

docs/from-scipy.md lists the differences.
"""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable, Mapping, Sized
from types import ModuleType
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from .. import _core
from .._methods.ingredients import Exchange, Refinement
from .._methods.method import PSO
from .._minimize import minimize
from .._objective.kinds import Evaluate, adapted, as_args
from .._problem.bounds import domain_of, ends_of
from .._problem.constraints import OfRows
from .._problem.forms import BoundsLike, ConstraintsLike
from .._results.result import Result, Status, result_of
from .._run.setting import new_engine
from .._support.convert import Floats, Seed, count, is_serial, number, one_of, real_array
from .._support.types import Count, Numbers, UserFunction, UserValue, WorkersLike
from ._constraints import EQ_TOL, excesses, limits_of, of_rows, value_at, with_bands_as_equalities
from ._polish import polish_result
from ._shared import confirmed, global_seed, open_evaluation

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["minimize_method", "particle_swarm"]

_AnySeed: TypeAlias = "Seed | np.random.RandomState | ModuleType"

_DESCENT_PER_VARIABLE = 150  # evaluations
_SUCCESS = "Optimization terminated successfully."
_OPTIONS_OF_LOCAL_METHODS = frozenset((
    "adaptive", "barrier_tol", "catol", "eps", "fatol", "finite_diff_rel_step", "ftol", "gtol",
    "initial_simplex", "iprint", "maxcor", "maxls", "norm", "return_all", "rhobeg", "verbose",
    "xatol", "xrtol", "xtol",
))  # fmt: skip


def particle_swarm(
    func: UserFunction,
    bounds: BoundsLike,
    args: object = (),
    strategy: str | UserFunction = "best1bin",
    maxiter: Count | None = 1000,
    popsize: Count = 15,
    tol: Numbers = 0.01,
    mutation: ArrayLike = (0.5, 1),
    recombination: float = 0.7,
    rng: Seed = None,
    callback: UserFunction | None = None,
    disp: bool | int = False,
    polish: bool | UserFunction = True,
    init: str | Numbers = "latinhypercube",
    atol: Numbers = 0,
    updating: str = "immediate",
    workers: WorkersLike = 1,
    constraints: ConstraintsLike = (),
    x0: ArrayLike | None = None,
    *,
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    seed: _AnySeed = None,
) -> OptimizeResult:
    """Takes the arguments of `differential_evolution`, and returns an `OptimizeResult` like it.

    >>> from scipy.optimize import rosen
    >>> particle_swarm(rosen, [(0, 2)] * 3, rng=1).x.round(6)
    array([1., 1., 1.])
    """
    _warn_of_unused(strategy, mutation, recombination)
    one_of("updating", updating, ("immediate", "deferred"))
    if vectorized and not is_serial(workers):
        warnings.warn("particle_swarm: 'workers' overrides 'vectorized'", UserWarning, stacklevel=2)
        vectorized = False
    tol, atol = number("tol", _unwrapped(tol)), number("atol", _unwrapped(atol))
    args = _arguments(func, args)
    generations = 1000 if maxiter is None else count("maxiter", maxiter, 0)
    lower, upper = ends_of(bounds)
    constraints = of_rows(constraints, vectorized)
    integrality = integrality if np.any(integrality) else None
    x0 = np.full(len(lower), x0) if x0 is not None and np.shape(x0) in ((), (1,)) else x0
    size, starts = _first_population(init, x0, popsize, lower, upper)
    if not np.isfinite([lower, upper]).all():
        raise ValueError("bounds must be finite here; fastswarm.minimize takes open ends")
    whole = None if integrality is None else np.asarray(integrality, dtype=bool)
    domain = domain_of(np.column_stack((lower, upper)), whole)
    banded = [with_bands_as_equalities(c, domain) for c in constraints]
    problem = {"constraints": banded, "eq_tol": EQ_TOL}
    budget = size * (generations + 1)
    engine = new_engine(
        domain,
        {
            "method": _method(len(lower), generations),
            "swarm_size": size,
            "maxfev": budget,
            "x0": starts,
            "init": init if isinstance(init, str) else "random",
            **problem,
            **_seeding(rng, seed),
        },
    )
    objective = adapted(func, _by_columns) if vectorized else func
    nfev, nit, message = 0, -1, "Maximum number of iterations has been exceeded."
    success = False
    with open_evaluation(objective, args, {}, vectorized, workers) as evaluate:
        while not engine.done and nit < generations:
            nfev, nit = nfev + _tell_feasible(engine, evaluate, banded), nit + 1
            if nit == 0:
                continue
            converged, convergence = _convergence(
                engine, tol, atol, upper - lower, bool(constraints)
            )
            if disp:
                print(f"particle_swarm step {nit}: f(x)= {engine.fun}")
            if callback is not None:
                so_far = _result(engine, constraints, nfev, nit, True, "in progress")
                if _stops(callback, so_far, convergence):
                    message = "callback function requested stop early"
                    break
            if converged:
                success, message = True, _SUCCESS
                break
        else:
            found = result_of(engine, with_history=False)
            if found.status == Status.EXHAUSTED and found.success:
                success, message = True, _SUCCESS

        result = _result(engine, constraints, nfev, nit, success, message)
        # Costs agree long before a population has crept along a boundary or tried the next integer.
        spare = budget - engine.nfev if success else 0
        allowed = _DESCENT_PER_VARIABLE * len(lower)
        if not polish or callable(polish):
            allowed = min(allowed, spare)
        if allowed and (constraints or np.any(whole)):
            given = {"method": "auto", "x0": result.x, "maxfev": allowed, "rng": engine.seed}
            _descend(result, new_engine(domain, given | problem), evaluate, constraints, banded)

    result.x, fun = confirmed(evaluate, result.x, result.fun)
    result.fun = np.float64(fun)
    if polish:  # its few calls would not pay for a trace
        with open_evaluation(
            lambda x, *extra: objective(x, *extra), args, {}, vectorized, 1
        ) as evaluate:
            polish_result(result, evaluate, lower, upper, integrality, constraints, polish)
    return result


def _unwrapped(value: object) -> object:
    return value.item() if isinstance(value, np.ndarray) and value.size == 1 else value


def _arguments(func: UserFunction, args: object) -> tuple[object, ...]:
    """SciPy unpacks any sequence, and None is an empty one. What `func` cannot take in that way is
    its one argument, as for `minimize`."""
    if isinstance(args, tuple | list | Mapping) or not isinstance(args, Sized | None):
        return as_args(args)
    try:
        unpacked = () if args is None else tuple(args)  # type: ignore[arg-type]
        inspect.signature(func).bind(None, *unpacked)
    except TypeError:
        return (args,)
    except ValueError:  # a built-in with no signature
        pass
    return unpacked


def _tell_feasible(engine: _core.Engine, evaluate: Evaluate, constraints: list[OfRows]) -> int:
    """One batch, in which the objective sees no infeasible point. Returns how many it saw."""
    points = engine.ask()
    feasible = engine.asked_violations() == 0
    if len(feasible) != len(points):  # among few integers, a known point is not asked again
        feasible = np.array([_is_feasible(x, constraints) for x in points], bool)
    values = np.full(len(points), np.inf)
    if feasible.any():
        values[feasible] = evaluate(points[feasible])
    engine.tell(values, False)
    return int(np.count_nonzero(feasible))


def _is_feasible(x: Floats, constraints: list[OfRows]) -> bool:
    for constraint in constraints:
        (low, high), values = limits_of(constraint), value_at(constraint, x)
        slack = np.where(np.equal(low, high), EQ_TOL, 0)
        if not ((low - slack <= values) & (values <= high + slack)).all():
            return False
    return True


def _descend(
    result: OptimizeResult,
    engine: _core.Engine,
    evaluate: Evaluate,
    constraints: list[OfRows],
    banded: list[OfRows],
) -> None:
    """Runs an engine that starts from the result, and takes over its answer if that is better."""
    while not engine.done:
        result.nfev += _tell_feasible(engine, evaluate, banded)
    found = result_of(engine, with_history=False)
    if found.maxcv == 0 and found.fun < result.fun:
        if not np.isfinite(result.fun):
            result.message = "A feasible point was found only by the last descent."
        result.update(excesses(constraints, found.x), x=found.x, fun=np.float64(found.fun))
        result.population[0], result.population_energies[0] = found.x, found.fun


def _method(dimension: int, generations: int) -> PSO:
    """One batch is one generation, and the swarm's iterations have two."""
    flights = min(20 * dimension, max(generations // 4, 5))
    return PSO(inertia=0.5, topology="ring", exchange=Exchange(), refinement=Refinement(flights))


def _by_columns(func: UserFunction) -> UserFunction:
    return lambda rows, *extra: _flat(func(rows.T, *extra))


def _flat(values: UserValue) -> UserValue:
    return np.ravel(values) if np.ndim(values) != 1 else values


def _warn_of_unused(
    strategy: str | UserFunction, mutation: ArrayLike, recombination: float
) -> None:
    changed = {
        "strategy": strategy != "best1bin",
        "mutation": not np.array_equal(mutation, (0.5, 1)),
        "recombination": recombination != 0.7,
    }
    if names := ", ".join(name for name, differs in changed.items() if differs):
        message = (
            f"particle_swarm ignores what only differential evolution has: {names}. To steer a "
            "search, use fastswarm.minimize with a method such as PSO(evolution=Evolution())."
        )
        warnings.warn(message, UserWarning, stacklevel=3)


def _seeding(rng: Seed, seed: _AnySeed) -> dict[str, object]:
    if rng is None and (seed is None or seed is np.random):
        return {"rng": global_seed()}
    if rng is None and isinstance(seed, np.random.RandomState):
        return {"rng": global_seed(seed)}
    return {"rng": rng, "seed": seed}


def _first_population(
    init: str | Numbers, x0: ArrayLike | None, popsize: Count, lower: Floats, upper: Floats
) -> tuple[int, ArrayLike | None]:
    """Its size, and the members that are given."""
    if isinstance(init, str):
        size = max(5, count("popsize", popsize, 0) * max(1, int((lower != upper).sum())))
        return 1 << (size - 1).bit_length() if init == "sobol" else size, x0
    members = real_array("init", init)
    if members.ndim != 2 or len(members) < 5 or members.shape[1] != len(lower):
        raise ValueError(f"init must have shape (S, {len(lower)}), S >= 5, got {members.shape}")
    members = np.clip(members, lower, upper)
    if x0 is not None:
        members[0] = x0
    return len(members), members


def _convergence(
    engine: _core.Engine, tol: float, atol: float, span: Floats, constrained: bool
) -> tuple[bool, float]:
    """Whether the population has converged, and tol over its relative spread."""
    values = engine.best_values()[:-1]
    if not np.isfinite(values).all() or (engine.is_flat and not constrained):
        return False, 0.0
    spread, level, tiny = values.std(), abs(values.mean()), np.finfo(float).eps
    # Near a minimum of zero, SciPy's members become equal because it rounds them to the range.
    scale = np.minimum(span, 100 * np.maximum(np.abs(engine.bests[-1]), 1))
    merged = (np.ptp(engine.positions, axis=0) <= 1e-14 * scale).all()
    return bool(spread <= atol + tol * level or merged), tol / (spread / (level + tiny) + tiny)


def _stops(callback: UserFunction, so_far: OptimizeResult, convergence: float) -> bool:
    try:
        if _takes_result(callback):
            return bool(
                callback(intermediate_result=OptimizeResult(so_far, convergence=convergence))
            )
        return bool(callback(so_far.x, convergence))
    except StopIteration:
        return True


def _takes_result(callback: UserFunction) -> bool:
    try:
        return list(inspect.signature(callback).parameters) == ["intermediate_result"]
    except ValueError:  # a built-in with no signature
        return False


def _result(
    engine: _core.Engine,
    constraints: list[OfRows],
    nfev: int,
    nit: int,
    success: bool,
    message: str,
) -> OptimizeResult:
    found = result_of(engine, with_history=False)
    energies = np.where(np.isfinite(found.population_energies), found.population_energies, np.inf)
    order = np.argsort(energies, kind="stable")
    result = OptimizeResult(
        message=message,
        success=success,
        fun=np.float64(energies.min()),
        x=found.x,
        nit=nit,
        nfev=nfev,
        population=found.population[order],
        population_energies=energies[order],
    )
    result.population[0] = result.x
    result.update(excesses(constraints, result.x))
    if found.maxcv > 0:
        result.message = f"The solution does not satisfy the constraints, MAXCV = {result.maxcv}"
    return result


def minimize_method(
    fun: UserFunction,
    x0: ArrayLike,
    args: object = (),
    *,
    bounds: BoundsLike | None = None,
    constraints: ConstraintsLike = (),
    callback: UserFunction | None = None,
    jac: object = None,
    hess: object = None,
    hessp: object = None,
    disp: bool | int = False,
    **options: UserValue,
) -> OptimizeResult:
    """For `scipy.optimize.minimize(..., method=minimize_method)`.

    The `options` go to `fastswarm.minimize`. Derivatives are not used.

    >>> from scipy.optimize import minimize, rosen
    >>> minimize(rosen, [0, 0], method=minimize_method, bounds=[(-2, 2)] * 2).x.round(6)
    array([1., 1.])
    """
    lower, upper = _ends_for(x0, bounds)
    if "maxfun" in options:
        options.setdefault("maxfev", options.pop("maxfun"))
    if unused := sorted(_OPTIONS_OF_LOCAL_METHODS.intersection(options)):
        warnings.warn(f"Unknown solver options: {', '.join(unused)}", OptimizeWarning, stacklevel=3)
        options = {name: value for name, value in options.items() if name not in unused}

    def relay(so_far: Result) -> None:
        if callback is not None and _takes_result(callback):
            callback(intermediate_result=OptimizeResult(x=so_far.x, fun=so_far.fun, nit=so_far.nit))
        elif callback is not None:
            callback(so_far.x)

    if "rng" not in options and "seed" not in options:
        options["rng"] = global_seed()
    result = minimize(
        fun, np.column_stack((lower, upper)), args, x0=np.clip(x0, lower, upper),
        constraints=constraints, callback=None if callback is None else relay, **options,
    )  # fmt: skip
    if disp:
        print(result)
    names = ("message", "success", "fun", "x", "nit", "nfev", "maxcv", "seed")
    return OptimizeResult(
        {name: getattr(result, name) for name in names}, status=int(not result.success)
    )


def _ends_for(x0: ArrayLike, bounds: BoundsLike | None) -> Floats:
    """As in SciPy, one pair stands for all variables, and an end may be an array of one number."""
    if bounds is None:
        bounds = [(None, None)]
    elif isinstance(bounds, Iterable) and not hasattr(bounds, "shape"):
        bounds = [list(map(_unwrapped, p)) if isinstance(p, tuple | list) else p for p in bounds]
    ends, dimension = ends_of(bounds), np.size(x0)
    if ends.shape[1] not in (1, dimension):
        raise ValueError(
            f"bounds must have one pair, or one per value of x0 ({dimension}), got {ends.shape[1]}"
        )
    return np.broadcast_to(ends, (2, dimension))
