"""Telling the kinds of objective apart."""

from __future__ import annotations

import functools
from typing import Any

from .. import _core
from .._problem.space import named_space, taking_arrays
from .._support.convert import SEVERAL, batch_values, one_value
from ..functions import FrontFunction, Function
from .objective import Direct
from .pointer import is_pointer, pointer_objective
from .task import Task


def as_args(args: Any) -> tuple[Any, ...]:
    """A lone argument needs no tuple, as in SciPy."""
    return tuple(args) if isinstance(args, (tuple, list)) else (args,)


def is_built_in(func: object) -> bool:
    return isinstance(func, (Function, FrontFunction))


def direct(task: Task, domain: _core.Domain) -> Direct:
    """For a function that is called as it is."""
    func, args, vectorized = task[:3]
    if task.has_outputs and (is_built_in(func) or is_pointer(func)):
        raise TypeError(f"Returned needs an objective that gives (value, outputs), got {func!r}")
    if is_built_in(func):
        if isinstance(func, Function) != (task.objectives == 1):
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
def _built_in(func: Function | FrontFunction, dimension: int) -> _core.Evaluator:
    if isinstance(func, FrontFunction):
        func.bounds(dimension)  # which checks it
        return _core.builtin_values(func._native())
    return _core.builtin_objective(func._native(), dimension)
