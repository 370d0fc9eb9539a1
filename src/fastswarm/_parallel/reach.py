"""The objects that a task can reach: its globals, its closure, and whatever those hold.

It cannot see everything, so it serves only to prepare another process, never to vouch for one.
"""

from __future__ import annotations

import functools
import sys
import types
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from .._objective.captured import LIBRARIES, PLAIN, is_library, names_in
from .._objective.numba.frozen import closure_of, with_attributes

_MOST_OBJECTS = 20_000


def reachable(root: object) -> Iterator[object]:
    """The nearest first, without numbers and text, or the code of well-known libraries."""
    waiting = deque([root])
    seen: dict[int, object] = {}
    while waiting and len(seen) < _MOST_OBJECTS:
        value = waiting.popleft()
        if not isinstance(value, PLAIN) and id(value) not in seen:
            seen[id(value)] = value  # kept alive, so that its id is not used again
            yield value
            waiting.extend(_parts(value))


def is_known(module: object) -> bool:
    package = str(module).partition(".")[0]
    return package in LIBRARIES or package == "fastswarm"


def _parts(value: object) -> Iterable[object]:
    if isinstance(value, tuple | list):
        return value[:_MOST_OBJECTS]
    if isinstance(value, dict):
        return value.values()
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if isinstance(value, types.MethodType | types.BuiltinMethodType):
        return value.__self__, getattr(value, "__func__", None)
    if isinstance(value, types.FunctionType):
        return _read_by(value)
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, types.ModuleType | np.ndarray):
        return ()
    if isinstance(value, type):
        own = (v for name, v in vars(value).items() if name[:2] != "__" or callable(v))
        return () if is_known(value.__module__) else [*own, *value.__bases__]
    attributes = getattr(value, "__dict__", {})
    if "__wrapped__" in attributes or isinstance(value, staticmethod | classmethod):
        return [getattr(value, "__wrapped__", None)]
    if is_library(type(value)) and not isinstance(value, types.SimpleNamespace):
        # A frozen distribution of SciPy holds its generator.
        return [getattr(value, "random_state", None)] if hasattr(value, "rvs") else ()
    slots = [getattr(value, name, None) for name in getattr(type(value), "__slots__", ())]
    return [*attributes.values(), *slots, type(value)]


def _read_by(function: types.FunctionType) -> list[object]:
    found = closure_of(function)
    if is_known(function.__globals__.get("__name__")):
        return found
    names = names_in(function.__code__)
    found += [function.__globals__[name] for name in names if name in function.__globals__]
    found += [sys.modules[name] for name in names if name in sys.modules]  # imported in the body
    found = with_attributes(found, names, is_known)
    return [*found, function.__defaults__, function.__kwdefaults__, vars(function)]
