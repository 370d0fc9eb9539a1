"""Telling the kinds of objective apart."""

from __future__ import annotations

import functools
from typing import Any

from .. import _core
from .._convert import batch_values, one_value
from ..functions import Function
from .jit import Jit
from .objective import Objective
from .pointer import is_pointer, pointer_objective


def as_args(args: Any) -> tuple[Any, ...]:
    """A lone argument needs no tuple, as in SciPy."""
    return tuple(args) if isinstance(args, (tuple, list)) else (args,)


def objective_of(
    func: Any, args: tuple[Any, ...], vectorized: bool, box: _core.Box, lone_points: float = 0
) -> Objective:
    if isinstance(func, Function):
        if args:
            raise TypeError(f"args must be empty for the built-in function {func}, got {args!r}")
        return _built_in(func, box.dimension)
    if isinstance(func, Jit):
        return func._bind(args, box, lone_points)
    if is_pointer(func):
        return pointer_objective(func, args)
    if not callable(func):
        raise TypeError(f"func must be callable, got {func!r}")
    convert = batch_values if vectorized else one_value
    return Objective(_core.python_objective(func, args, bool(vectorized), convert), native=False)


@functools.lru_cache(maxsize=4)
def _built_in(func: Function, dimension: int) -> Objective:
    return Objective(_core.builtin_objective(func._native(), dimension), native=True)
