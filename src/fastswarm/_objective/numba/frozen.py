"""What Numba builds into the code when it compiles a function."""

from __future__ import annotations

import contextlib
import hashlib
import pickle
import types
from typing import Any

import numpy as np

from ..captured import PLAIN, names_in


def frozen_in(function: Any) -> list[object]:
    """Equal for two calls only if compiling again would give the same code."""
    if not isinstance(function, types.FunctionType):
        return [object()]
    names = names_in(function.__code__)
    values = [function.__globals__.get(name) for name in names]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # an empty cell
            values.append(cell.cell_contents)
    modules = set()
    for value in values:  # grows, to follow package.module.NAME
        if isinstance(value, types.ModuleType) and value not in modules:
            modules.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
    return [function.__code__, *map(_as_frozen, [*values, function.__defaults__])]


def _as_frozen(value: Any) -> object:
    if isinstance(value, tuple):
        return type(value), *map(_as_frozen, value)
    if isinstance(value, (*PLAIN, np.ndarray, np.dtype)):
        return hashlib.sha256(pickle.dumps(value)).digest()
    if callable(value) or isinstance(value, types.ModuleType):
        return id(value), value
    return object()  # what cannot be seen counts as changed
