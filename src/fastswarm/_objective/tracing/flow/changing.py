"""Notes in the journal what an assignment or a call is about to change."""

from __future__ import annotations

import array
import contextlib
import operator
import types
from collections import deque
from collections.abc import Iterator

import numpy as np

from ...captured import is_generator, is_library
from ..dispatch import is_labelled
from ..journal import Attribute, Cell, Contents, Entry, Item, Place, root_of
from ..symbols import FUNCTIONS, Array, Symbolic, differ
from ..trace import Trace, Unmergeable, Value
from .lists import OpenList, without_gaps
from .merging import Merger, OneOf, is_unusable

_CONTAINERS = (list, dict, set, deque)
_CHANGERS = (
    "append", "extend", "insert", "pop", "remove", "discard", "clear", "sort", "reverse", "rotate",
    "update", "setdefault", "add", "subtract", "move_to_end", "__set", "__del", "difference_",
    "intersection_", "symmetric_difference_",
)  # fmt: skip
"""How the names of their methods begin that change them."""
_UNBOUND = (types.MethodDescriptorType, types.WrapperDescriptorType)
_BOUND = (types.BuiltinMethodType, types.MethodWrapperType, types.MethodType)
_STATEFUL = (Iterator, bytearray, array.array)
_CHANGING_MODULES = ("_heapq", "heapq", "_bisect", "bisect", "random", "_operator")
_MAKERS = ("copy", "deepcopy", "replace", "sorted", "tolist", "flatten", "to_numpy", "assign")


def before_any_change(trace: Trace, value: Value) -> None:
    """For `+=` and the like. A symbolic array notes its own writes."""
    if type(value) is OpenList:
        value._refuse()
    if isinstance(value, _CONTAINERS) or (type(value) is np.ndarray and value.flags.writeable):
        trace.require_no_alias(value)
        trace.journal.note(Contents(root_of(value) if type(value) is np.ndarray else value))
    elif is_labelled(value) and not isinstance(value, Symbolic):
        trace.before_change(value)


class Target:
    """Its `value` is what an assignment names."""

    __slots__ = ("key", "owner", "trace")

    def __init__(self, trace: Trace, owner: Value, key: Value) -> None:
        self.trace, self.owner, self.key = trace, owner, key

    @property
    def value(self) -> Value:
        """Only `+=` and the like read it."""
        self._note()  # as a defaultdict adds the key
        value = self._read()
        if not is_unusable(value):
            before_any_change(self.trace, value)
        return value

    @value.setter
    def value(self, value: Value) -> None:
        self._note()
        self._write(value)

    @value.deleter
    def value(self) -> None:
        self._note()
        self._delete()

    def _note(self) -> None:
        if is_unusable(self.owner):
            self.owner._refuse()
        self.trace.require_no_alias(self.owner)
        if self.trace.journal.waiting and (place := self._place()) is not None:
            self.trace.journal.note(place)

    def _place(self) -> Place | None:
        owner, key = self.owner, self.key
        if isinstance(owner, Symbolic) or not is_library(_base_of(owner)):
            return None  # which notes its own writes
        if isinstance(owner, dict):
            return Entry(owner, key)
        if isinstance(owner, list) and isinstance(key, int | np.integer) and owner:
            return Item(owner, int(key) % len(owner))
        if isinstance(owner, (*_CONTAINERS, np.ndarray)):
            before_any_change(self.trace, owner)
        else:
            self.trace.before_change(getattr(owner, "obj", owner))  # of an indexer of pandas
        return None

    def _read(self) -> Value:
        return self.owner[self.key]

    def _write(self, value: Value) -> None:
        if type(value) is OneOf and isinstance(self.owner, Array):  # NumPy stores None as NaN
            value = value.merger.for_options(value, lambda own: np.nan if own is None else own)
        self.owner[self.key] = value

    def _delete(self) -> None:
        before_any_change(self.trace, self.owner)
        del self.owner[self.key]


class LiveTarget(Target):
    """In a plain container, by a key that depends on x."""

    __slots__ = ()

    def _note(self) -> None:
        before_any_change(self.trace, self.owner)

    def _read(self) -> Value:
        return FUNCTIONS[operator.getitem](self.owner, self.key)

    def _write(self, value: Value) -> None:
        FUNCTIONS[operator.setitem](self.owner, self.key, value)


class AttributeTarget(Target):
    __slots__ = ()

    def _place(self) -> Place | None:
        owner = self.owner
        if isinstance(owner, Symbolic) or isinstance(
            getattr(type(owner), self.key, None), property
        ):
            return None
        if hasattr(type(owner), "is_module"):
            return _global(owner._namespace, self.key)
        if isinstance(owner, np.ndarray) or is_labelled(owner):
            self.trace.before_change(owner)
        return Attribute(owner, self.key)

    def _read(self) -> Value:
        return getattr(self.owner, self.key)

    def _write(self, value: Value) -> None:
        setattr(self.owner, self.key, value)

    def _delete(self) -> None:
        delattr(self.owner, self.key)


class VariableTarget(Target):
    """Of `global` or `nonlocal`. Its owner is a function that reads it."""

    __slots__ = ()

    def _place(self) -> Place:
        cells = self.owner.__closure__
        return Cell(cells[0]) if cells else _global(self.owner.__globals__, self.key)

    def _read(self) -> Value:
        return self.owner()

    def _write(self, value: Value) -> None:
        self._place().write(value)

    def _delete(self) -> None:
        raise Unmergeable(self.trace.site, f"whether {self.key!r} exists")


def _global(namespace: dict[str, object], name: str) -> Place:
    with contextlib.suppress(KeyError):
        namespace[name]  # which makes its twin
    return Entry(namespace, name)


def _base_of(container: object) -> type:
    """The class that stores its items."""
    kinds = type(container).__mro__
    return next((kind for kind in kinds if kind in _CONTAINERS), type(container))


def watched_call(merger: Merger, func: Value, args: Value, keywords: dict[str, Value]) -> Value:
    """Of code that has not been rewritten."""
    trace, journal = merger.trace, merger.trace.journal
    if type(func) in _UNBOUND and args:
        func, args = func.__get__(args[0]), args[1:]
    owner, name = getattr(func, "__self__", None), getattr(func, "__name__", "")
    if name == "append" and type(owner) is list:
        trace.require_no_alias(owner)
        journal.note(Item(owner, len(owner)))
        return func(*args)
    merger.require_known_length(owner)
    if func is setattr or name == "__setattr__":
        AttributeTarget(trace, *(args[:2] if func is setattr else (owner, args[0])))._note()
        return func(*args)
    args = tuple(map(without_gaps, args))
    for method in (func, *args):  # as in map(items.append, ...)
        if type(method) in _BOUND and method.__name__.startswith(_CHANGERS):
            before_any_change(trace, method.__self__)
    if is_generator(owner) or isinstance(owner, _STATEFUL) or keywords.get("inplace"):
        trace.before_change(owner)
    elif hasattr(type(func), "cache_clear"):  # a cache that the function has made for itself
        trace.before_change(func)
    elif func is delattr:
        trace.before_change(args[0])
    elif getattr(func, "__module__", "") in _CHANGING_MODULES and args:
        before_any_change(trace, args[0])
    arrays = []
    given: list[Value] = [owner, *args, *keywords.values()]
    for value in given:
        kind = type(value)
        if kind is np.ndarray and value.flags.writeable:
            arrays.append((root_of(value), root_of(value).copy()))
        elif hasattr(kind, "__next__"):
            trace.before_change(value)
    clock = journal.clock
    result = func(*args, **keywords)
    for now, before in arrays:
        if differ(before, now):
            trace.before_change(now)
    if isinstance(func, type) or name in _MAKERS or hasattr(type(result), "__next__"):
        made = result.ids if type(result) is Array else result
        if not any(result is value for value in (owner, *args)):
            journal.note_birth(made, clock)
    return result
