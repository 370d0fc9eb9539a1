"""The ask/tell interface."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, NotRequired, Self, TypedDict, cast

from . import _core
from ._confirm.stored import check_problem, outline, saved_domain, saved_identity, saved_names
from ._objective.task import Task
from ._problem.constraints import as_list
from ._problem.forms import BoundsLike, ConstraintsLike
from ._problem.space import Space, named_space
from ._results.result import Result
from ._run.arguments import Arguments
from ._run.setting import Setting
from ._support.convert import Seed, batch_values, names_its_keywords, real_array
from ._support.types import Count, FilePath, Flag, Mixed, Number, Numbers, StartLike, UserValue

if TYPE_CHECKING:
    from ._methods.method import PSO


class _Code(TypedDict):
    """The arguments that a saved run does not hold."""

    method: str | PSO
    constraints: list[object]
    vectorized: bool
    threads: Count | None
    bounds: NotRequired[BoundsLike | _core.Domain]


class Optimizer:
    """A run whose loop is yours. The arguments are those of `minimize`, and so is the result.

    The optimizer evaluates the constraints itself, within `ask`. A call out of order raises an
    error and leaves it usable. With `maximize`, it looks for the greatest value.

    Examples
    --------
    >>> optimizer = Optimizer([(-5, 5)] * 2, method="ldiw", maxiter=200, rng=1)
    >>> while not optimizer.done:
    ...     points = optimizer.ask()
    ...     optimizer.tell([x @ x for x in points])
    >>> optimizer.result.fun < 1e-8
    True
    """

    _is_void = False
    """Whether the run ended within `ask`, as no point could be found that meets the constraints."""

    @names_its_keywords
    def __init__(
        self,
        bounds: BoundsLike,
        *,
        method: str | PSO = "auto",
        swarm_size: Count | None = None,
        maxiter: Count | None = None,
        maxfev: Count | None = None,
        maxtime: Number | None = None,
        target: Number | None = None,
        patience: Count | None = None,
        tol: Number | None = None,
        x0: StartLike | None = None,
        x0_scale: StartLike | None = None,
        init: str = "random",
        integrality: Numbers | None = None,
        constraints: ConstraintsLike = (),
        eq_tol: Number = 1e-6,
        noisy: Flag = False,
        vectorized: bool = False,
        threads: Count | None = None,
        rng: Seed = None,
        seed: Seed = None,
        history: str | None = "best",
        maximize: bool = False,
    ) -> None:
        given = Arguments(
            None, bounds, method=method, swarm_size=swarm_size, maxiter=maxiter, maxfev=maxfev,
            maxtime=maxtime, target=target, patience=patience, tol=tol, x0=x0, x0_scale=x0_scale,
            init=init, integrality=integrality, constraints=constraints, eq_tol=eq_tol, noisy=noisy,
            vectorized=vectorized, threads=threads, rng=rng, seed=seed, history=history,
            maximize=maximize,
        )  # fmt: skip
        self._start(given)

    def _start(self, given: Arguments) -> None:
        given.constraints = constraints = as_list(given.constraints)
        self._setting = Setting(given)
        self._engine = self._setting.new_engine()
        names = self._setting.names
        self._identity: dict[str, object] = {"names": names} if names else {}
        self._code = _Code(
            method=given.method,
            constraints=constraints,
            vectorized=given.vectorized,
            threads=given.threads,
        )
        if isinstance(self._setting.domain, Space):
            self._code["bounds"] = self._setting.domain

    @property
    def done(self) -> bool:
        """Whether a stopping rule has been met."""
        return self._engine.done

    @property
    def result(self) -> Result:
        """What has been found so far."""
        return cast(Result, self._setting.result(self._engine))

    def ask(self) -> UserValue:
        """The points that need a value, of shape (k, d); k can vary from call to call.

        If the bounds are a dict, it is a list of dicts. Asking again before `tell` gives the same
        points.
        """
        points, space = self._engine.ask_for_some(), named_space(self._setting.domain)
        self._is_void = len(points) == 0
        return points if space is None else [space.named(x) for x in points]

    def tell(self, values: Numbers | Mixed, outputs: Numbers | Mixed | None = None) -> None:
        """Takes the values of the points asked, in their order.

        With `Returned` among the constraints, `outputs` has a row for each point.
        """
        array = real_array("the values told", values)
        count = len(array) if array.ndim else 1
        if count == 0 and self._is_void:
            return
        if self._engine.has_outputs != (outputs is not None):
            raise TypeError("tell() takes outputs if, and only if, a constraint is Returned")
        task = Task(None, (), True, outputs is not None, int(self._engine.front_size is None))
        if task.gives_answers:
            told = array if outputs is None else (array, outputs)
            self._engine.tell_answers(task.answers(told, count), False)
        else:
            self._engine.tell(batch_values(array, count, "tell()"), False)
        self._engine.look_ahead()

    def save(self, path: FilePath) -> None:
        """Replaces the file atomically. The C++ API reads and writes the same format."""
        _core.replace_file(path, self._content())

    @classmethod
    def load(
        cls,
        path: FilePath,
        *,
        method: str | PSO = "auto",
        constraints: ConstraintsLike = (),
        vectorized: bool = False,
        threads: Count | None = None,
        bounds: BoundsLike | None = None,
    ) -> Self:
        """Continues a saved run, or a checkpoint of `minimize`.

        A file holds no code. Give the `constraints` again if the run has any, the `method` if it
        has a schedule of your own, and the `bounds` if a `Choice` has more than text and numbers.
        """
        saved = _core.read_checkpoint(path)
        code = _Code(
            method=method, constraints=as_list(constraints), vectorized=vectorized, threads=threads
        )
        if bounds is not None:
            code["bounds"] = bounds
        optimizer = cls.__new__(cls)
        optimizer.__setstate__((saved, code))
        return optimizer

    def _content(self) -> bytes:
        conditions, domain = self._setting.conditions, self._setting.domain
        if "constraints" not in self._identity:
            self._identity |= outline(conditions, domain)
        return self._engine.to_bytes(json.dumps(self._identity))

    def __getstate__(self) -> tuple[bytes, _Code]:
        return self._content(), self._code

    def __setstate__(self, state: tuple[bytes, _Code]) -> None:
        saved, code = state
        given = code | {"bounds": code.get("bounds") or saved_domain(saved)}
        self._setting = setting = Setting(Arguments(None, **given))
        if (
            "bounds" in code
            and setting.domain.descriptions != _core.saved_domain(saved).descriptions
        ):
            raise _core.CheckpointError("it is from another problem: the variables differ")
        self._engine = _core.Engine.from_bytes(saved, setting.options)
        self._identity = saved_identity(saved)
        setting.names = saved_names(self._engine, self._identity)
        check_problem(self._engine, setting.conditions, setting.domain, self._identity)
        self._code = code
