"""What a function has changed of its own data, by comparing the twins with the originals."""

from __future__ import annotations

import array
import builtins
import contextlib
import functools
import operator
import threading
import types
from collections import ChainMap, deque
from collections.abc import Callable

import numpy as np

from ..captured import PLAIN, is_library
from .dispatch import is_labelled
from .symbols import concrete, differ, is_live
from .trace import Value

_ABSENT = object()


def change_of(original: Value, twin: Value, twin_of: Callable[[object], object]) -> str:
    """A few words on how the two differ, or none. Their parts are compared in their own turn."""

    def is_same(before: object, now: object) -> bool:
        if isinstance(before, PLAIN):
            return before is now or (type(before) is type(now) and bool(before == now))
        return before is not _ABSENT and twin_of(before) is now

    kind = type(original).__name__
    if isinstance(original, np.ndarray) and not original.dtype.hasobject:
        is_view = isinstance(twin, np.ndarray) and not twin.flags.writeable
        return (
            "an array"
            if not is_view and (is_live(twin) or differ(original, concrete(twin)))
            else ""
        )
    if is_labelled(original):
        return "" if is_labelled(twin) and original.equals(type(original)(twin)) else f"a {kind}"
    if isinstance(original, types.CellType):
        return "" if is_same(_held(original), _held(twin)) else "a variable of its closure"
    if hasattr(type(twin), "is_namespace"):
        known = ChainMap(original, vars(builtins))
        changed = (
            k
            for k, item in twin.items()
            if k[:2] != "__" and not is_same(known.get(k, _ABSENT), item)
        )
        return next((f"the global {name!r}" for name in changed), "")
    if isinstance(original, set):
        return "" if set(map(twin_of, original)) == twin else "a set"
    before, now = _items(original), _items(twin)
    is_untouched = all(map(operator.is_, before, now))  # quick, for a long list of numbers
    if len(before) != len(now) or not (is_untouched or all(map(is_same, before, now))):
        return "an array" if isinstance(original, np.ndarray) else f"a {kind}"
    before_by_name = attributes_of(original)
    for name, item in attributes_of(twin).items():
        if hasattr(type(item), "is_lazy"):
            continue
        if not _is_bookkeeping(original, name) and not is_same(
            before_by_name.get(name, _ABSENT), item
        ):
            owner = getattr(original, "__name__", f"a {kind}")
            return f"the attribute {name!r} of {owner}"
    return ""


def _held(cell: types.CellType) -> object:
    with contextlib.suppress(ValueError):  # an empty cell
        return cell.cell_contents
    return None


def _items(value: object) -> Value:
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, np.ndarray):
        return value.ravel()
    return value if isinstance(value, list | deque | bytearray | array.array) else ()


def slots_of(kind: type) -> dict[str, types.MemberDescriptorType]:
    bases = (base for base in kind.__mro__ if "__slots__" in vars(base))
    members = (pair for base in bases for pair in vars(base).items())
    return {name: slot for name, slot in members if isinstance(slot, types.MemberDescriptorType)}


def attributes_of(value: object) -> dict[str, object]:
    """Without running any of the object's code."""
    found: dict[str, object] = {}
    if isinstance(value, type):
        return dict(vars(value))
    kind = threading.local if isinstance(value, threading.local) else object
    with contextlib.suppress(AttributeError):
        found.update(kind.__getattribute__(value, "__dict__"))
    for name, slot in slots_of(type(value)).items():
        with contextlib.suppress(AttributeError):  # an empty slot
            found[name] = slot.__get__(value)
    return found


def _is_bookkeeping(owner: object, name: str) -> bool:
    """Python's own, a library's private affair, or a cache."""
    if isinstance(owner, type):
        is_slot = isinstance(vars(owner).get(name), types.MemberDescriptorType)
        return is_slot or name.startswith(("__", "_abc_"))
    if name.startswith("_") and is_library(type(owner)):
        return True
    return isinstance(getattr(type(owner), name, None), functools.cached_property)
