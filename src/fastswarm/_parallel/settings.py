"""What has been set in the user's modules, for a process that imports them afresh.

Whatever this misses is caught by comparing values.
"""

from __future__ import annotations

import contextlib
import dis
import functools
import importlib
import os
import pickle
import site
import sys
import sysconfig
import types
from collections.abc import Iterator
from typing import NamedTuple

from .._objective.captured import PLAIN, is_generator, names_in
from .merging import Merger
from .pickling import dumps
from .reach import is_known, reachable

_MOST_BYTES = 100_000_000  # more is data that each process had better load for itself
_ours: set[Place] = set()
"""The settings that callers have made in this process."""


class Place(NamedTuple):
    module: str
    owner: str
    """The class or function in it that has the attribute, if not the module itself."""
    name: str


def settings_of(task: object) -> tuple[bytes, list[str]]:
    """Those that can travel, in one pickle so that they share what they share here, and the names
    of the others."""
    sent, left = {}, []
    for *place, value in _attributes_read_by(task):
        try:
            dumps(value, _MOST_BYTES)
        except Exception:
            left.append(".".join(filter(None, place)))
        else:
            sent[Place(*place)] = value
    return dumps(sent), left


def make(settings: bytes) -> None:
    was_loaded, merger = set(sys.modules), Merger()
    try:
        values: dict[Place, object] = pickle.loads(settings)
    except Exception:
        return
    for place, value in values.items():
        # Such a placeholder must not undo what the owner of the process has put in its place.
        is_empty = value is None or (type(value) in (dict, list, str) and not value)
        if is_empty and place.module in was_loaded and place not in _ours:
            continue
        with contextlib.suppress(Exception):
            owner: object = importlib.import_module(place.module)
            owner = functools.reduce(getattr, filter(None, place.owner.split(".")), owner)
            own = vars(owner).get(place.name, getattr(owner, place.name, None))
            if (merged := merger.merged(own, value)) is not own or not hasattr(owner, place.name):
                setattr(owner, place.name, merged)
            _ours.add(place)


def _attributes_read_by(task: object) -> Iterator[tuple[str, str, str, object]]:
    found = list(reachable(task))
    functions = [f for f in found if isinstance(f, types.FunctionType)]
    functions = [f for f in functions if not is_known(f.__globals__.get("__name__"))]
    home = functions[0].__module__ if functions else ""
    names = {name for f in functions for name in names_in(f.__code__)}
    named: list[types.FunctionType | type] = [
        *functions,
        *(value for value in found if isinstance(value, type)),
    ]
    modules = [str(f.__globals__.get("__name__")) for f in functions]
    modules += [module.__name__ for module in found if isinstance(module, types.ModuleType)]
    owners: list[tuple[str, str, object]] = [
        (str(value.__module__), value.__qualname__, value) for value in named
    ]
    owners += [(name, "", sys.modules.get(name)) for name in dict.fromkeys(modules)]
    is_users = functools.cache(lambda module: _is_users(module, str(home)))
    # What the task itself assigns, such as a flag that says that it has set itself up, is its
    # state in this process, and no setting.
    state = {
        (f.__module__, name)
        for f in functions
        if is_users(f.__module__)
        for name in _globals_set_in(f.__code__)
    }
    for module, path, owner in owners:
        if not is_users(module) or "<" in path:
            continue
        for name, value in list(vars(owner).items()):
            is_read = name in names or isinstance(value, PLAIN)  # also by getattr
            if is_read and name[:2] != "__" and (module, name) not in state and _may_be_set(value):
                yield module, path, name, value
        for name in ("__defaults__", "__kwdefaults__"):
            if isinstance(owner, types.FunctionType) and getattr(owner, name):
                yield module, path, name, getattr(owner, name)


def _globals_set_in(code: types.CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "STORE_GLOBAL")
    for part in code.co_consts:
        yield from _globals_set_in(part) if isinstance(part, types.CodeType) else ()


def _may_be_set(value: object) -> bool:
    if isinstance(value, types.FunctionType):
        return True
    is_code = hasattr(type(value), "__get__") or "__wrapped__" in getattr(value, "__dict__", ())
    return not (is_code or isinstance(value, types.ModuleType) or is_generator(value))


def _is_users(name: str, home: str) -> bool:
    """An installed package counts only if the task is from there. The main script travels whole."""
    path = getattr(sys.modules.get(name), "__file__", None)
    if path is None or name == "__main__" or is_known(name):
        return False
    installed = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("purelib")]
    is_installed = path.startswith(tuple(os.path.join(folder, "") for folder in installed))
    return not is_installed or name.partition(".")[0] == home.partition(".")[0]
