"""Telling the kinds of objective apart."""

from __future__ import annotations

import functools
from typing import Any

from .. import _core
from .._convert import SEVERAL, batch_values, one_value
from .._problem.space import named_space, taking_arrays
from ..functions import FrontFunction, Function
from .jit import Jit
from .objective import Objective
from .pointer import is_pointer, pointer_objective
from .task import Task


def as_args(args: Any) -> tuple[Any, ...]:
    """A lone argument needs no tuple, as in SciPy."""
    return tuple(args) if isinstance(args, (tuple, list)) else (args,)


def objective_of(task: Task, domain: _core.Domain, lone_points: float = 0) -> Objective:
    func, args, vectorized = task[:3]
    if task.has_outputs and (isinstance(func, Function | FrontFunction) or is_pointer(func)):
        raise TypeError(f"Returned needs an objective that gives (value, outputs), got {func!r}")
    if isinstance(func, Function | FrontFunction):
        if isinstance(func, Function) != (task.objectives == 1):
            other = SEVERAL if task.objectives == 1 else "For one, use fastswarm.minimize."
            raise ValueError(f"{func} has the wrong number of objectives. {other}")
        if args:
            raise TypeError(f"args must be empty for the built-in function {func}, got {args!r}")
        return _built_in(func, domain.dimension)
    if isinstance(func, Jit):
        return func._bind(task, domain, lone_points)
    if is_pointer(func):
        return pointer_objective(func, args, task.objectives)
    if not callable(func):
        raise TypeError(f"func must be callable, got {func!r}")
    if (space := named_space(domain)) and not vectorized and not task.gives_answers:
        return Objective(_core.python_objective(func, args, False, one_value, space.typing), False)
    func, vectorized = taking_arrays(func, domain, vectorized), bool(vectorized)
    if task.gives_answers:
        read = task.answers if vectorized else task.answer
        return Objective(_core.python_answers(func, args, vectorized, read), native=False)
    convert = batch_values if vectorized else one_value
    return Objective(_core.python_objective(func, args, vectorized, convert, None), native=False)


@functools.lru_cache(maxsize=4)
def _built_in(func: Function | FrontFunction, dimension: int) -> Objective:
    if isinstance(func, FrontFunction):
        func.bounds(dimension)  # which checks it
        return Objective(_core.builtin_values(func._native()), native=True)
    return Objective(_core.builtin_objective(func._native(), dimension), native=True)
