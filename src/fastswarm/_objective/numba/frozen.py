"""What Numba builds into the code when it compiles a function."""

from __future__ import annotations

import contextlib
import hashlib
import pickle
import types
from collections.abc import Callable

import numpy as np

from ..captured import PLAIN, names_in


def frozen_in(function: object) -> list[object]:
    """Equal for two calls only if compiling again would give the same code."""
    if not isinstance(function, types.FunctionType):
        return [object()]
    names = names_in(function.__code__)
    values = with_attributes([*map(function.__globals__.get, names), *closure_of(function)], names)
    return [function.__code__, *map(_as_frozen, [*values, function.__defaults__])]


def closure_of(function: types.FunctionType) -> list[object]:
    values = []
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # an empty cell
            values.append(cell.cell_contents)
    return values


def with_attributes(
    values: list[object], names: list[str], is_skipped: Callable[[str], bool] = lambda _: False
) -> list[object]:
    """Adds what the modules among them have under these names, to follow package.module.NAME."""
    modules = set()
    for value in values:  # which grows
        if isinstance(value, types.ModuleType) and value not in modules:
            modules.add(value)
            if not is_skipped(value.__name__):
                values += [vars(value)[name] for name in names if name in vars(value)]
    return values


def _as_frozen(value: object) -> object:
    if isinstance(value, tuple):
        return type(value), *map(_as_frozen, value)
    if isinstance(value, (*PLAIN, np.ndarray, np.dtype)):
        return hashlib.sha256(pickle.dumps(value)).digest()
    if callable(value) or isinstance(value, types.ModuleType):
        return id(value), value
    return object()  # what cannot be seen counts as changed
