"""Python functions as native objectives and constraints, by tracing or through Numba."""

from __future__ import annotations

import contextlib
import functools
import pickle
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeVar, overload

import numpy as np

from .. import _core
from .._confirm.copies import Copy
from .._confirm.places import Places
from .._problem.answer import Answer
from .._problem.constraints import InCore
from .._problem.space import taking_arrays
from .._support.convert import SEVERAL, Floats, import_extra, one_of
from .._support.types import StartLike, UserFunction, UserValue
from .fallback import NotTraced, has_numba, pays_to_compile, warn_of_python
from .kinds import Compilable, Evaluate, direct
from .objective import Direct
from .plain_data import as_plain, joined
from .task import Task
from .vetting import Job, checked_numba, checked_trace, is_vectorized, require_own_rows, trials

if TYPE_CHECKING:
    from .numba.compiler import Compiler
    from .tracing.tracer import Traced

_T = TypeVar("_T")

# With one point at a time, a traced step takes about 2 ns longer than Numba's. This many of them
# pay for a second of compiling.
_STEPS_WORTH_COMPILING = 5e8
_MOST_OPERATIONS = {False: 5_000_000, True: 1_500_000}  # the second if Numba may take over
_USUAL_POINTS = 2500  # per variable, for a constraint, which is compiled before there is a run


class Jit(Compilable):
    """What `jit` returns. Calling it from Python calls the function itself.

    Its `backend` is the one that the last run used, "trace", "numba" or "python", and else None.
    """

    def __init__(self, func: UserFunction, backend: str = "auto") -> None:
        if not callable(func):
            raise TypeError(f"jit needs a function, got {func!r}")
        one_of("backend", backend, ("auto", "trace", "numba"))
        if backend == "numba":
            import_extra("numba", "jit")
        self._source, self._wanted = func, backend
        self._is_compiled = hasattr(func, "py_func")
        self._name: str = getattr(func, "__name__", type(func).__name__)
        self._has_rows = False
        self._backends: list[str | None] = [None]  # shared with what is adapted from it
        functools.update_wrapper(self, func, updated=())

    @property
    def backend(self) -> str | None:
        return self._backends[0]

    @backend.setter
    def backend(self, name: str | None) -> None:
        self._backends[0] = name

    def __call__(self, x: StartLike, *args: object, **keywords: object) -> UserValue:
        args = tuple(as_plain(a) if self._is_compiled or isinstance(a, list) else a for a in args)
        point = x if isinstance(x, Mapping) else np.array(x, dtype=float)
        return self._source(point, *args, **keywords)

    def __reduce__(self) -> str | tuple[object, ...]:
        # A lambda, or a function whose name now stands for this object, must travel as code.
        from .source import pickled_with_sources

        func, sources = pickled_with_sources(self._source)
        return unpickled, (func, self._wanted, sources)

    @functools.cached_property
    def _compiler(self) -> Compiler:
        from .numba.compiler import Compiler

        return Compiler(self._source)

    def _bind(
        self, task: Task, domain: _core.Domain, engine: _core.Engine | None, runs: int = 1
    ) -> tuple[Direct, Copy | None]:
        places = None if engine is None else Places(domain, engine)
        started = time.perf_counter()
        self._has_rows = is_vectorized(self._source, task, domain, places)
        task = task._replace(vectorized=self._has_rows)
        length = (runs * engine.likely_points, runs * engine.seconds_left) if engine else (0, 0)
        read = task.first_answer if task.vectorized else task.answer
        job = Job(
            self._source,
            self._name,
            task.args,
            domain,
            read,
            places,
            started,
            length,
            task.vectorized,
        )
        lone_points = engine.lone_points if engine and runs == 1 else 0

        def rows_at(points: Floats) -> Floats:
            return np.array([[*a.values, *a.outputs] for a in in_python()[0].answers(points)])

        def by_tracing(found: Traced) -> tuple[Direct, Copy | None]:
            program = found.program
            saved_steps = (program.steps - program.elements) * lone_points
            is_slower = saved_steps > _STEPS_WORTH_COMPILING and not task.gives_answers
            if is_slower and self._may_use_numba(job):
                with contextlib.suppress(TypeError, ValueError):
                    return by_numba()
            objective = Direct(_evaluator_of(found, task), native=True)
            require_own_rows(job, found, rows_at)
            copy, self.backend = checked_trace(job, objective.answers, found), "trace"
            return objective, copy

        def by_numba() -> tuple[Direct, Copy | None]:
            if task.gives_answers:
                function = self._compiler.of_x_alone(job.args, domain)
                objective = Direct(_core.python_answers(function, (), False, task.answer), False)
            else:
                objective = self._compiler.objective(job.args, domain, trials(job))
            copy = checked_numba(job, lambda x: objective.answers(x[None])[0])
            self.backend = "numba"
            return objective, copy

        def in_python() -> tuple[Direct, Copy | None]:
            return direct(task._replace(func=self._source), domain), None

        return self._by_a_backend(job, by_tracing, by_numba, in_python)

    def _for_workers(self, task: Task) -> Task:
        if self.backend == "python":
            return task._replace(func=self._source, vectorized=self._has_rows)
        own = Jit(self._source, self.backend or self._wanted)
        return task._replace(func=own, vectorized=self._has_rows)

    def _adapted(self, adapt: Callable[[UserFunction], UserFunction]) -> Jit:
        adapted = Jit(adapt(self._source), self._wanted)
        adapted._name, adapted._backends = self._name, self._backends
        return adapted

    def _on_batches(
        self, plain: Callable[[UserFunction], Evaluate], args: tuple[object, ...], takes_rows: bool
    ) -> Evaluate:
        from .batches import Batches

        if self._wanted == "numba" or self._is_compiled:
            return plain(self)
        trace = functools.partial(self._traced, args, takes_rows=takes_rows)
        return Batches(plain(self._source), trace, self._settle)

    def _bind_constraint(
        self, args: tuple[object, ...], domain: _core.Domain, takes_rows: bool
    ) -> InCore:
        if takes_rows and self._wanted != "auto":  # which Numba cannot take
            return Jit(self._source)._bind_constraint(args, domain, takes_rows)
        function = taking_arrays(self._source, domain, takes_rows)
        length = (_USUAL_POINTS * domain.dimension, np.inf)
        places, started = Places(domain, None), time.perf_counter()
        job = Job(
            self._source,
            self._name,
            args,
            domain,
            _all_as_values,
            places,
            started,
            length,
            takes_rows,
        )

        def by_tracing(found: Traced) -> InCore:
            def answers(points: Floats) -> list[Answer]:
                return list(map(Answer, found.program.evaluate(points).tolist()))

            def limited(lower: Floats, upper: Floats, settles_ties: bool) -> _core.Constraint:
                if copy is None or not settles_ties:
                    return found.program.constraint(lower, upper, None, 0, 0)
                share, size = copy.judge.tolerance / 1000, copy.judge.size
                return found.program.constraint(lower, upper, copy.original, share, size)

            require_own_rows(job, found, lambda points: function(points, *args))
            copy, self.backend = checked_trace(job, answers, found), "trace"
            return InCore(None, limited, copy)

        def by_numba() -> InCore:
            compiled = self._compiler.of_x_alone(args, domain)
            copy = checked_numba(job, lambda x: Answer(*job.read(compiled(x.copy()))))
            self.backend = "numba"
            return InCore(compiled, None, copy)

        def in_python() -> InCore:
            return InCore(lambda x: function(x, *args), None, None)

        return self._by_a_backend(job, by_tracing, by_numba, in_python)

    def _by_a_backend(
        self,
        job: Job,
        by_tracing: Callable[[Traced], _T],
        by_numba: Callable[[], _T],
        in_python: Callable[[], _T],
    ) -> _T:
        """A trace is never kept: only the function itself can say what it does now."""
        if self._wanted == "numba" and job.takes_rows:
            raise TypeError("Numba needs a function of one point: leave out backend='numba'")
        if self._wanted == "numba" or (self._may_use_numba(job) and self._is_compiled):
            return by_numba()
        # Very long programs, and writes to arrays, are left to Numba if that can take them.
        has_fallback = self._may_use_numba(job)
        try:
            return by_tracing(self._traced(job.args, job.domain, job.takes_rows, has_fallback))
        except NotTraced as error:
            refusal = error
        if has_fallback and not refusal.has_output and self._pays_to_compile(job):
            with contextlib.suppress(TypeError, ValueError):
                return by_numba()
        if has_fallback and refusal.is_of_a_limit:
            try:
                return by_tracing(self._traced(job.args, job.domain, job.takes_rows, False))
            except NotTraced as error:
                refusal = error
        self._settle(refusal, is_quiet=job.places is None)
        return in_python()

    def _traced(
        self,
        args: tuple[object, ...],
        domain: _core.Domain,
        takes_rows: bool,
        is_wary: bool = False,
    ) -> Traced:
        from .tracing.tracer import traced

        func = getattr(self._source, "py_func", self._source)
        return traced(func, args, domain, _MOST_OPERATIONS[is_wary], not is_wary, takes_rows)

    def _settle(self, refusal: NotTraced | None, is_quiet: bool = False) -> None:
        """A worker `is_quiet`: it may lack the source that its caller has traced."""
        if refusal is not None and not is_quiet:
            if self._wanted == "trace":
                way_out = "Use backend='numba', or leave out jit."
                raise TypeError(f"jit cannot trace this function. {refusal}\n{way_out}") from None
            warn_of_python(self._name, str(refusal), refusal.way_out)
        self.backend = "trace" if refusal is None else "python"

    def _pays_to_compile(self, job: Job) -> bool:
        function = taking_arrays(self._source, job.domain, False)
        return pays_to_compile(lambda x: function(x, *job.args), trials(job), *job.length)

    def _may_use_numba(self, job: Job) -> bool:
        return self._wanted == "auto" and not job.takes_rows and has_numba()


def _evaluator_of(found: Traced, task: Task) -> _core.Evaluator:
    count = found.program.outputs
    if task.has_outputs and len(found.parts) != 2:
        raise TypeError("with Returned, the objective must return (value, outputs)")
    values = found.parts[0] if task.has_outputs else count
    if task.objectives == 1 and values != 1:
        raise TypeError(f"the objective must return one number, got {values}. {SEVERAL}")
    return found.program.answerer(values) if task.gives_answers else found.program.evaluator()


def _all_as_values(returned: object) -> tuple[list[float], list[float]]:
    return joined(returned).tolist(), []


def unpickled(source: bytes, backend: str, texts: bytes = b"") -> Jit:
    if texts:
        from .source import receive

        receive(texts)
    return Jit(pickle.loads(source), backend)


@overload
def jit(func: UserFunction, backend: str = "auto") -> Jit: ...
@overload
def jit(*, backend: str) -> Callable[[UserFunction], Jit]: ...
def jit(
    func: UserFunction | None = None, backend: str = "auto"
) -> Jit | Callable[[UserFunction], Jit]:
    """Makes func(x, *args) an objective or a constraint that runs in the core, without the GIL.

    With `backend="trace"`, the function is called once on symbols, and the core repeats its
    arithmetic as vector code. With "numba", which needs the extra "jit", it is compiled and called
    point by point. "auto" traces where it can, takes Numba if the run is long enough to pay for
    it, and else leaves the function in Python, with a warning.
    The function itself confirms the answer. docs/native.md lists what can be traced.

    Examples
    --------
    >>> import fastswarm as fs
    >>> @fs.jit
    ... def distance(x, centre):
    ...     return np.sum((x - centre) ** 2)
    >>> fs.minimize(distance, [(-5, 5)] * 2, args=(np.array([1.0, 2.0]),), rng=1).x.round(6)
    array([1., 2.])
    >>> distance.backend
    'trace'
    """
    if func is None:
        return functools.partial(jit, backend=backend)
    if isinstance(func, Jit):
        return func if backend in ("auto", func._wanted) else Jit(func._source, backend)
    return Jit(func, backend)
