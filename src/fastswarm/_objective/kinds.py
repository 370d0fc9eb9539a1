"""Telling the kinds of objective apart."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeAlias

from .. import _core
from .._problem.space import named_space, taking_arrays
from .._support.built_in import BuiltIn
from .._support.convert import SEVERAL, Floats, batch_values, one_value
from .objective import Direct
from .pointer import is_pointer, pointer_objective
from .task import Task

if TYPE_CHECKING:
    from .._confirm.copies import Copy
    from .._support.types import UserFunction

Evaluate: TypeAlias = Callable[[Floats], Floats]


class Compilable:
    """The base of what `jit` returns, by which a run knows that without importing it."""

    def _bind(
        self, task: Task, domain: _core.Domain, engine: _core.Engine | None, runs: int = 1
    ) -> tuple[Direct, Copy | None]:
        """With the `engine` of a run, it is compared with the original. It may serve for several
        such `runs`."""
        raise NotImplementedError

    def _for_workers(self, task: Task) -> Task:
        """They need not find out again which backend it takes."""
        raise NotImplementedError

    def _adapted(self, adapt: Callable[[UserFunction], UserFunction]) -> UserFunction:
        """Of the same kind, for what `adapt` makes of its function."""
        raise NotImplementedError

    def _on_batches(
        self, plain: Callable[[UserFunction], Evaluate], args: tuple[object, ...], takes_rows: bool
    ) -> Evaluate:
        """From points to their values. `plain` makes that of a function as Python runs it."""
        raise NotImplementedError


def adapted(func: UserFunction, adapt: Callable[[UserFunction], UserFunction]) -> UserFunction:
    """So that a wrapper does not hide that a function is jitted."""
    return func._adapted(adapt) if isinstance(func, Compilable) else adapt(func)


def with_keywords(func: UserFunction, keywords: Mapping[str, object]) -> UserFunction:
    return adapted(func, lambda own: functools.partial(own, **keywords)) if keywords else func


def as_args(args: object) -> tuple[object, ...]:
    """A lone argument needs no tuple, as in SciPy."""
    return tuple(args) if isinstance(args, (tuple, list)) else (args,)


def is_built_in(func: object) -> bool:
    return isinstance(func, BuiltIn)


def direct(task: Task, domain: _core.Domain) -> Direct:
    """For a function that is called as it is."""
    func, args, vectorized = task[:3]
    if task.has_outputs and (is_built_in(func) or is_pointer(func)):
        raise TypeError(f"Returned needs an objective that gives (value, outputs), got {func!r}")
    if isinstance(func, BuiltIn):
        if func._has_several_values == (task.objectives == 1):
            other = SEVERAL if task.objectives == 1 else "For one, use fastswarm.minimize."
            raise ValueError(f"{func} has the wrong number of objectives. {other}")
        if args:
            raise TypeError(f"args must be empty for the built-in function {func}, got {args!r}")
        return Direct(_built_in(func, domain.dimension), native=True)
    if is_pointer(func):
        return pointer_objective(func, args, task.objectives)
    if not callable(func):
        raise TypeError(f"func must be callable, got {func!r}")
    if (space := named_space(domain)) and not vectorized and not task.gives_answers:
        return Direct(_core.python_objective(func, args, False, one_value, space.typing), False)
    func, vectorized = taking_arrays(func, domain, vectorized), bool(vectorized)
    if task.gives_answers:
        read = task.answers if vectorized else task.answer
        return Direct(_core.python_answers(func, args, vectorized, read), native=False)
    convert = batch_values if vectorized else one_value
    return Direct(_core.python_objective(func, args, vectorized, convert, None), native=False)


@functools.lru_cache(maxsize=4)
def _built_in(func: BuiltIn, dimension: int) -> _core.Evaluator:
    return func._evaluator(dimension)
