"""Python functions as native objectives and constraints, by tracing or through Numba."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import importlib
import importlib.util
import pickle
import sys
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, overload

import numpy as np

from .. import _core
from .._convert import SEVERAL, Floats, import_extra, one_of
from .._problem.constraints import Compiled
from .objective import Objective
from .plain_data import as_plain, joined
from .task import Task

if TYPE_CHECKING:
    from .numba.compiler import Compiler
    from .reference import Reference
    from .tracing.backend import Tracer

_T = TypeVar("_T")

# With one point at a time, a traced step takes about 2 ns longer than Numba's. This many of them
# pay for a second of compiling.
_STEPS_WORTH_COMPILING = 5e8
# Numba sums float32 data in another way than NumPy does, which shows from the sixth digit.
_NUMBA_TOLERANCE = 1e-5


class Jit:
    """What `jit` returns. Calling it from Python calls the function itself.

    Its `backend` is the one that the last run used, "trace" or "numba", and None before any.
    """

    __module__ = "fastswarm._jit"

    def __init__(self, func: Callable[..., Any], backend: str = "auto") -> None:
        if not callable(func):
            raise TypeError(f"jit needs a function, got {func!r}")
        one_of("backend", backend, ("auto", "trace", "numba"))
        if backend == "numba":
            import_extra("numba", "jit")
        self._source, self._wanted = func, backend
        self._is_compiled = hasattr(func, "py_func")
        self.backend: str | None = None
        functools.update_wrapper(self, func, updated=())

    def __call__(self, x: Any, *args: Any) -> Any:
        args = tuple(as_plain(a) if self._is_compiled or isinstance(a, list) else a for a in args)
        return self._source(x if isinstance(x, Mapping) else np.array(x, dtype=float), *args)

    def __reduce__(self) -> str | tuple[Any, ...]:
        # A lambda, or a function whose name now stands for this object, must travel as code.
        import cloudpickle

        return unpickled, (cloudpickle.dumps(self._source), self._wanted)

    @functools.cached_property
    def _tracer(self) -> Tracer:
        from .tracing.backend import Tracer

        return Tracer(getattr(self._source, "py_func", self._source))

    @functools.cached_property
    def _compiler(self) -> Compiler:
        from .numba.compiler import Compiler

        return Compiler(self._source)

    def _bind(self, task: Task, domain: _core.Domain, lone_points: float = 0) -> Objective:
        """`lone_points` is how many evaluations the run may make one at a time."""
        args = task.args
        if task.gives_answers:
            return self._bind_answers(task, domain)

        def by_tracing(program: _core.Program, reference: Reference) -> Objective:
            if program.outputs != 1:
                raise TypeError(
                    f"the objective must return one number, got {program.outputs}. {SEVERAL}"
                )
            saved_steps = (program.steps - program.elements) * lone_points
            if saved_steps > _STEPS_WORTH_COMPILING and self._may_use_numba():
                with contextlib.suppress(TypeError, ValueError):
                    return by_numba()
            return Objective(program.evaluator(), True, doubt=reference.check_answer)

        def by_numba() -> Objective:
            objective = self._compiler.objective(args, domain)
            reference = self._checked(
                args, domain, lambda row: objective.evaluator.evaluate(row, 0)
            )
            return dataclasses.replace(objective, doubt=reference and reference.check_answer)

        return self._by_a_backend(args, domain, by_tracing, by_numba)

    def _bind_answers(self, task: Task, domain: _core.Domain) -> Objective:
        def by_tracing(program: _core.Program, reference: Reference) -> Objective:
            values = len(task.answer(reference.returned_at(domain.probes()))[0])
            return Objective(program.answerer(values), True, doubt=reference.check_leading)

        def by_numba() -> Objective:
            function, reference = self._numba_function(task.args, domain)
            evaluator = _core.python_answers(function, (), False, task.answer)
            return Objective(evaluator, False, doubt=reference and reference.check_leading)

        return self._by_a_backend(task.args, domain, by_tracing, by_numba)

    def _numba_function(self, args: tuple[Any, ...], domain: _core.Domain) -> tuple[Any, Any]:
        """A function of x alone, which Python calls, and its reference."""
        function, plain = self._compiler.function(domain), as_plain(args)
        try:
            function(domain.probes()[0], *plain)
        except Exception as error:  # not all that Numba raises is a NumbaError
            raise TypeError(f"Numba cannot compile {function.__name__}:\n{error}") from None
        reference = self._checked(args, domain, lambda row: joined(function(row[0].copy(), *plain)))
        return lambda x: function(x, *plain), reference

    def _bind_constraint(self, args: tuple[Any, ...], domain: _core.Domain) -> Compiled:
        def by_tracing(program: _core.Program, reference: Reference) -> Compiled:
            return Compiled(None, program, reference.check_answer)

        def by_numba() -> Compiled:
            function, reference = self._numba_function(args, domain)
            return Compiled(function, None, reference and reference.check_answer)

        return self._by_a_backend(args, domain, by_tracing, by_numba)

    def _by_a_backend(
        self,
        args: tuple[Any, ...],
        domain: _core.Domain,
        by_tracing: Callable[[_core.Program, Reference], _T],
        by_numba: Callable[[], _T],
    ) -> _T:
        from .tracing.tracer import NotTraced

        if self._wanted == "numba" or (self._wanted == "auto" and self._is_compiled):
            return by_numba()
        way_out = "Install the extra 'jit' to let Numba compile it, or leave out jit."
        if self._wanted == "trace":
            way_out = "Use backend='numba', or leave out jit."
        for has_fallback in (True, False) if self._may_use_numba() else (False,):
            try:
                program, reference = self._tracer.program(args, domain, has_fallback)
            except NotTraced as error:
                reason = str(error)
            else:
                self.backend = "trace"
                return by_tracing(program, reference)
            if has_fallback:
                try:
                    return by_numba()
                except TypeError as error:
                    way_out = str(error)
        raise TypeError(f"jit cannot trace this function. {reason}\n{way_out}")

    def _may_use_numba(self) -> bool:
        if self._wanted != "auto":
            return False
        return sys.modules["numba"] is not None if "numba" in sys.modules else _has_numba()

    def _checked(
        self, args: tuple[Any, ...], domain: _core.Domain, copy: Callable[[Floats], Any]
    ) -> Any:
        """The reference for Numba's answers, unless it is known to differ."""
        from .numba.compiler import require_agreement
        from .reference import Reference

        reference = Reference(self._source, args, domain, _NUMBA_TOLERANCE)
        agrees = require_agreement(reference, copy, is_own=not self._is_compiled)
        self.backend = "numba"
        return reference if agrees else None


@functools.cache
def _has_numba() -> bool:
    try:
        return importlib.util.find_spec("numba") is not None
    except ImportError:
        return False


def unpickled(source: bytes, backend: str) -> Jit:
    return Jit(pickle.loads(source), backend)


unpickled.__module__ = Jit.__module__


@overload
def jit(func: Callable[..., Any], backend: str = "auto") -> Jit: ...
@overload
def jit(*, backend: str) -> Callable[[Callable[..., Any]], Jit]: ...
def jit(func: Callable[..., Any] | None = None, backend: str = "auto") -> Any:
    """Makes func(x, *args) an objective or a constraint that runs in the core, without the GIL.

    With `backend="trace"`, the function is called once on symbols, and the core repeats its
    arithmetic with one particle in each vector lane. With "numba", which needs the extra "jit", it
    is compiled and called point by point. "auto" traces where it can. Either way, the result is
    checked against the function itself. docs/native.md lists what can be traced.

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
