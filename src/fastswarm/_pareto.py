"""`pareto`, and its ask/tell interface."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, TypedDict, Unpack, cast

from ._optimizer import Optimizer
from ._problem.forms import BoundsLike, ConstraintsLike
from ._results.front import Front
from ._run.arguments import Arguments
from ._run.driver import run
from ._support.convert import Seed, names_its_keywords, one_of, whole
from ._support.types import (
    Count,
    FilePath,
    FuncLike,
    MaximizeLike,
    Number,
    Numbers,
    StartLike,
    WorkersLike,
)

if TYPE_CHECKING:
    from ._methods.method import PSO


@names_its_keywords
def pareto(
    func: FuncLike,
    bounds: BoundsLike,
    args: object = (),
    *,
    objectives: Count | Iterable[str] | None = None,
    maximize: MaximizeLike = False,
    front_size: Count = 100,
    method: str | PSO = "auto",
    swarm_size: Count | None = None,
    maxiter: Count | None = None,
    maxfev: Count | None = None,
    maxtime: Number | None = None,
    x0: StartLike | None = None,
    x0_scale: StartLike | None = None,
    init: str = "random",
    integrality: Numbers | None = None,
    constraints: ConstraintsLike = (),
    eq_tol: Number = 1e-6,
    vectorized: bool = False,
    workers: WorkersLike = 1,
    threads: Count | None = None,
    rng: Seed = None,
    seed: Seed = None,
    callback: Callable[[Front], object] | None = None,
    progress: bool = False,
    checkpoint: FilePath | None = None,
    checkpoint_interval: Number = 60.0,
) -> Front:
    """Finds the best trade-offs between two to ten objectives.

    The arguments that are not listed here are those of `minimize`. With no budget, it makes 10,000
    evaluations, or 500 per variable if that is more.

    Parameters
    ----------
    func
        func(x, *args), returning one value per objective. With `vectorized`, it gets (n, d) and
        returns (n, m), or a tuple of m arrays. A point with any NaN or inf is left out.
    objectives
        Their names, or their number. Only a C function pointer needs this.
    maximize
        True for all, one flag per objective, or the names of those that are maximised.
    front_size
        The most points that the front keeps.

    Examples
    --------
    >>> front = pareto(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), [(-5, 5)], maxfev=2000, rng=1)
    >>> len(front), front.fun.min(axis=0).round(4), front.x[front.knee].round(1)
    (100, array([0., 0.]), array([1.]))
    """
    front_size = whole("front_size", front_size)  # None would mean one objective
    given = Arguments(
        func, bounds, args, objectives=objectives, maximize=maximize, front_size=front_size,
        method=method, swarm_size=swarm_size, maxiter=maxiter, maxfev=maxfev, maxtime=maxtime,
        x0=x0, x0_scale=x0_scale, init=init, integrality=integrality, constraints=constraints,
        eq_tol=eq_tol, vectorized=vectorized, workers=workers, threads=threads, rng=rng, seed=seed,
        callback=callback, progress=progress, checkpoint=checkpoint,
        checkpoint_interval=checkpoint_interval,
    )  # fmt: skip
    return cast(Front, run(given))


class _Settings(TypedDict, total=False):
    method: str | PSO
    swarm_size: Count | None
    maxiter: Count | None
    maxfev: Count | None
    maxtime: Number | None
    x0: StartLike | None
    x0_scale: StartLike | None
    init: str
    integrality: Numbers | None
    constraints: ConstraintsLike
    eq_tol: Number
    vectorized: bool
    threads: Count | None
    rng: Seed
    seed: Seed


class ParetoOptimizer(Optimizer):
    """A run of `pareto` whose loop is yours. `tell` takes a row of values for each point.

    Examples
    --------
    >>> optimizer = ParetoOptimizer([(-5, 5)], front_size=10, maxfev=500, rng=1)
    >>> while not optimizer.done:
    ...     optimizer.tell([(x**2, (x - 2) ** 2) for (x,) in optimizer.ask()])
    >>> optimizer.result.fun.shape
    (10, 2)
    """

    def __init__(
        self,
        bounds: BoundsLike,
        *,
        objectives: Count | Iterable[str] | None = None,
        maximize: MaximizeLike = False,
        front_size: Count = 100,
        **settings: Unpack[_Settings],
    ) -> None:
        """The `settings` are those of `pareto` from `method` to `seed`, but for `workers`."""
        for name in settings:
            one_of("a keyword", name, ["maximize", *_Settings.__annotations__])
        given = Arguments(None, bounds, objectives=objectives, maximize=maximize, **settings)
        given.front_size = whole("front_size", front_size)
        self._start(given)

    @property
    def result(self) -> Front:  # type: ignore[override]  # the one way in which it is no Optimizer
        """What has been found so far."""
        return cast(Front, super().result)
