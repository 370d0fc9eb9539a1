"""A twin of the user's function that sees the stand-ins.

Nothing is patched, so other threads and later calls see no change. The twin has its own globals,
closure, classes and objects, so symbols cannot leak into the user's data either.
"""

from __future__ import annotations

import abc
import array
import builtins
import contextlib
import contextvars
import copy
import enum
import functools
import inspect
import logging
import threading
import types
import warnings
from collections import deque
from collections.abc import Iterator
from typing import NoReturn, TypeVar

import numpy as np

from ..captured import PLAIN, is_generator, is_library
from ..source import source_of, text_of
from .bytecode import catches_exceptions, codes_in, may_return_true
from .changes import attributes_of, change_of, slots_of
from .dispatch import is_labelled
from .flow.expressions import HOOKS
from .flow.hooks import Hooks, Search
from .flow.rewriting import rewritten
from .handlers import catching, mark_as_handler
from .journal import Attribute
from .outlets import Outlet, is_outlet, is_stream_or_queue, silent_logger
from .stand_ins import real_type, stand_in
from .symbols import Array, storable
from .trace import ORIGINAL, Hopeless, Rule, Storage, Trace, Untraceable, Value

_Twin = TypeVar("_Twin")

_LEVELS = ("debug", "info", "warning", "error", "exception", "critical", "log")
_OF_THE_LAYOUT = ("__module__", "__slots__", "__orig_bases__")
# The first would register the twins of subclasses, and the second free what the original holds.
_NOT_COPIED = ("__init_subclass__", "__del__", "__dict__", "__weakref__", "_abc_impl")
_NOT_DATA = ("typing", "dataclasses", "os", "pathlib", "threading", "weakref", "re")
_CACHED = type(functools.cache(abs))


class Twins:
    """If `writable`, symbols can be put into the twins of arrays, where the storage allows."""

    def __init__(self, trace: Trace, writable: bool) -> None:
        self._trace, self._writable = trace, writable
        self._made: dict[int, tuple[object, Value]] = {}
        self._watched: list[tuple[object, object]] = []
        self._libraries: list[str] = []
        """The attributes of library objects within which a twin is being made."""
        self._advanced = ""
        self.functions: list[types.FunctionType] = []
        """The user's, of which there are twins."""
        self.unseen: list[types.FunctionType] = []
        """Those of them that have not been rewritten."""
        self.cleanup = contextlib.ExitStack()
        self.hooks = Hooks(trace)
        self._text_of: dict[str, str] = {}

    def of(self, value: object) -> Value:
        if isinstance(value, PLAIN):
            return value
        if id(value) not in self._made:
            self._made[id(value)] = value, self._twin(value)
        return self._made[id(value)][1]

    def side_effect(self) -> str:
        changes = (change_of(*pair, self.of) for pair in list(self._watched))
        return self._advanced or next(filter(None, changes), "")

    def _note(self, value: object, twin: _Twin) -> _Twin:
        """Of what can be changed, and before its parts are made: they may lead back to it."""
        self._made[id(value)] = value, twin
        if not any(name.startswith("_") for name in self._libraries):
            self._watched.append((value, twin))
        return twin

    def _twin(self, value: object) -> object:
        if isinstance(value, types.ModuleType):
            return _Module(value, self._namespace(vars(value)), self)
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, enum.Enum):
            return self._member(value)
        if isinstance(value, types.MappingProxyType):
            return types.MappingProxyType(self.of(dict(value)))
        if isinstance(value, tuple | list | dict | deque | set | frozenset):
            return self._container(value)
        if isinstance(value, bytearray | array.array):
            return self._note(value, copy.copy(value))
        if is_generator(value):
            return _Noise()
        if is_labelled(value) and not isinstance(value, type):
            from .labelled import watched

            return self._note(value, watched(value).copy())
        if (replacement := stand_in(value, self._trace)) is not None:
            if value is any or value is all:
                return Search(value is any, replacement)
            return replacement
        if value is functools.cached_property:
            return functools.partial(_CachedProperty, self._trace)
        if isinstance(value, type):
            return self._class(value) if _needs_twin(value) else value
        if (replacement := self._wrapper(value)) is not None:
            return replacement
        return self._object(value)

    def _wrapper(self, value: object) -> object:
        """Of a function, or of what holds one. None if it is neither."""
        if isinstance(value, types.FunctionType):
            if value is logging.getLogger:
                return lambda *name: self.of(value(*name))
            if value.__module__ == "logging" and value.__name__ in _LEVELS:
                return getattr(self.of(logging.root), value.__name__)
            if {"dispatch", "registry"} <= vars(value).keys():  # made by singledispatch
                dispatch = vars(value)["dispatch"]
                return lambda first, *args, **keywords: self.of(dispatch(real_type(first)))(
                    first, *args, **keywords
                )
            return value if is_library(value) else self._function(value)
        if isinstance(value, types.MethodType | types.BuiltinMethodType | types.MethodWrapperType):
            return self._method(value)
        if isinstance(value, functools.partial | functools.partialmethod):
            return type(value)(self.of(value.func), *self.of(value.args), **self.of(value.keywords))
        if type(value) is property:
            return property(*self.of((value.fget, value.fset, value.fdel)))
        if type(value) is functools.cached_property:
            return _CachedProperty(self._trace, self.of(value.func), value.attrname)
        if isinstance(value, staticmethod | classmethod):
            return type(value)(self.of(value.__func__))
        if isinstance(value, _CACHED) and not is_library(value):
            return self._cached(value)
        if type(value).__name__ in ("Jit", "CPUDispatcher"):
            return self.of(getattr(value, "__wrapped__", None))
        return None

    def _method(
        self, method: types.MethodType | types.BuiltinMethodType | types.MethodWrapperType
    ) -> object:
        owner = method.__self__
        if isinstance(method, types.MethodType) and not is_library(method.__func__):
            return types.MethodType(self.of(method.__func__), self.of(owner))
        if isinstance(owner, types.ModuleType) or self.of(owner) is owner:
            return method
        return getattr(self.of(owner), method.__name__, method)

    def _cached(self, cached: functools._lru_cache_wrapper[object]) -> Rule:
        """The user's cache may have been costly to fill, but only plain keys may go into it."""

        def call(*args: object, **keywords: object) -> object:
            if all(isinstance(arg, PLAIN) for arg in (*args, *keywords.values())):
                return self.of(cached(*args, **keywords))
            return self.of(cached.__wrapped__)(*args, **keywords)

        return call

    def _object(self, value: object) -> object:
        kind = type(value)
        if isinstance(value, logging.Logger):
            return silent_logger(value)
        if isinstance(value, contextvars.ContextVar):
            return types.SimpleNamespace(name=value.name, get=lambda *a: self.of(value.get(*a)))
        if isinstance(value, types.SimpleNamespace | threading.local) and is_library(kind):
            return self._instance(value, types.SimpleNamespace())
        is_users = self.of(kind) is not kind and (kind is np.vectorize or not is_library(kind))
        if is_stream_or_queue(value):
            return Outlet(value, self.cleanup)
        if is_users or _is_library_data(value):
            with contextlib.suppress(TypeError):  # it has state in C, which no copy would get
                return self._instance(value, object.__new__(self.of(kind) if is_users else kind))
        if is_outlet(value):
            return Outlet(value, self.cleanup)
        return self._iterator(value) if isinstance(value, Iterator) else value

    def _iterator(self, iterator: Iterator[object]) -> Iterator[object]:
        try:
            with warnings.catch_warnings(action="ignore"):
                own = copy.copy(iterator)
        except TypeError:
            raise Untraceable("it advances an iterator, which the core would not repeat") from None
        self._advanced = "an iterator"
        yield from map(self.of, own)

    def _array(self, array: np.ndarray) -> object:
        if array.dtype == object:
            twin = self._note(array, array.copy())
            for place, item in np.ndenumerate(array):
                twin[place] = self.of(item)
            return twin
        if self._libraries:  # whose compiled code may insist on an array that it can write to
            return self._note(array, array.copy("K"))
        stores = self._trace.storage >= Storage.ALL_FLOATS
        if stores and _is_plain_view(array) and isinstance(whole := self.of(array.base), Array):
            return _same_view(array, whole)
        twin = storable(self._trace, array, or_complex=True) if stores else array
        if isinstance(twin, Array):
            twin.ids.flags.writeable = self._writable
        elif stores and self._writable:
            twin = array.copy("K")
        else:
            self._trace.has_whole_arrays |= array.dtype.kind in "bi"
            twin = array.view()
            twin.flags.writeable = False
        return self._note(array, twin)

    def _container(self, value: Value) -> object:
        kind = type(value) if is_library(type(value)) else self.of(type(value))
        if isinstance(value, tuple | frozenset):
            items = list(map(self.of, value))
            if kind is type(value) and all(a is b for a, b in zip(items, value, strict=True)):
                return value
            return (tuple if isinstance(value, tuple) else frozenset).__new__(kind, items)
        base: Value = next(base for base in type(value).__mro__ if is_library(base))
        twin = self._note(value, copy.copy(value) if kind is base else base.__new__(kind))
        base.clear(twin)
        if isinstance(value, dict):
            if hasattr(base, "default_factory"):
                twin.default_factory = self.of(value.default_factory)  # type: ignore[attr-defined]
            for key, item in base.items(value):
                base.__setitem__(twin, self.of(key), self.of(item))
        else:
            add = base.update if isinstance(value, set) else base.extend
            add(twin, map(self.of, base.__iter__(value)))
        if kind is not base:
            self._copy_attributes(value, twin)
        return twin

    def _namespace(self, real: dict[str, object]) -> _Globals:
        # Under a key of its own, since the function may also hold the dict itself.
        if -id(real) not in self._made:
            self._made[-id(real)] = real, _Globals(real, self)
            self._watched.append(self._made[-id(real)])
        return self._made[-id(real)][1]  # type: ignore[no-any-return]

    def _function(self, function: types.FunctionType) -> Rule:
        self.functions.append(function)
        own = self._rewritten(function.__code__) or function.__code__
        cells, codes = function.__closure__ or (), list(codes_in(own))
        new = [cell for cell in cells if id(cell) not in self._made]
        for cell in new:
            self._note(cell, types.CellType())
        namespace = self._namespace(function.__globals__)
        known = dict(zip(function.__code__.co_freevars, cells, strict=True))
        closure = tuple(
            types.CellType(self.hooks) if name == HOOKS else self._made[id(known[name])][1]
            for name in own.co_freevars
        )
        twin = types.FunctionType(own, namespace, function.__name__, None, closure)
        is_guarded = any(map(catches_exceptions, codes))
        outer = self._note(function, catching(self._trace, twin) if is_guarded else twin)
        if own is function.__code__:
            self.unseen.append(function)
            self.hooks.unseen.add(id(outer))
        twin.__defaults__ = self.of(function.__defaults__)
        twin.__kwdefaults__ = self.of(function.__kwdefaults__)
        self._copy_attributes(function, outer)
        for cell in new:
            with contextlib.suppress(ValueError):  # an empty cell
                self._made[id(cell)][1].cell_contents = self.of(cell.cell_contents)
        for code in codes:
            # The body of a class reads the globals without asking for those that are missing.
            for name in () if code.co_flags & inspect.CO_OPTIMIZED else code.co_names:
                with contextlib.suppress(KeyError):
                    namespace[name]
        return outer

    def _rewritten(self, code: types.CodeType) -> types.CodeType | None:
        if not self._trace.manner.rewrites:
            return None
        if not self._text_of.get(code.co_filename):
            self._text_of[code.co_filename] = text_of(code)
        source = source_of(code, self._text_of[code.co_filename])
        return source and rewritten(source)

    def _class(self, kind: type) -> object:
        """Built anew on the twins of its bases, so that `super` finds twins too."""
        bases = tuple(base if is_library(base) else self.of(base) for base in kind.__bases__)
        if id(kind) in self._made:  # a base has led back to it
            return self._made[id(kind)][1]
        layout = {name: item for name, item in vars(kind).items() if name in _OF_THE_LAYOUT}
        maker: Value = abc.ABCMeta if isinstance(kind, abc.ABCMeta) else type
        try:
            twin = maker.__new__(type(kind), kind.__name__, bases, layout | {ORIGINAL: kind})
        except TypeError:
            return kind
        self._note(kind, twin)
        for name, member in vars(kind).items():
            is_slot = isinstance(member, types.MemberDescriptorType)
            if not is_slot and name not in (*_NOT_COPIED, *_OF_THE_LAYOUT):
                is_enums = isinstance(kind, enum.EnumType) and name.startswith("_value2member")
                is_method = isinstance(member, types.FunctionType) and name != "__exit__"
                own = _Method(member, self) if is_method else self._part(name, member, is_enums)
                type.__setattr__(twin, name, own)
        leave = vars(kind).get("__exit__")
        if isinstance(leave, types.FunctionType) and may_return_true(leave.__code__):
            mark_as_handler(self._trace, twin)
        return twin

    def _member(self, member: enum.Enum) -> object:
        kind = self.of(type(member))
        if id(member) in self._made:  # its class has led back to it
            return self._made[id(member)][1]
        return member if kind is type(member) else self._instance(member, object.__new__(kind))

    def _instance(self, value: object, twin: object) -> object:
        self._copy_attributes(value, self._note(value, twin))
        return twin

    def _part(self, name: str, item: object, is_librarys: bool) -> object:
        if not is_librarys:
            return self.of(item)
        self._libraries.append(name)
        twin = self.of(item)
        self._libraries.pop()
        return twin

    def _copy_attributes(self, value: object, twin: object) -> None:
        slots = slots_of(type(twin))
        is_librarys = is_library(type(value)) and not _holds_users_data(value)
        for name, item in attributes_of(value).items():
            own = self._part(name, item, is_librarys)
            if name in slots:
                slots[name].__set__(twin, own)
            else:
                object.__getattribute__(twin, "__dict__")[name] = own


def _needs_twin(kind: type) -> bool:
    if is_library(kind) or issubclass(kind, BaseException | type):
        return False
    if not issubclass(kind, enum.Enum):
        makers = (maker for maker in inspect.getmro(type(kind)) if maker not in (type, object))
        return all(map(_is_written_in_python, (kind, *makers)))
    own = [
        member for base in kind.__mro__ if not is_library(base) for member in vars(base).values()
    ]
    has_code = any(
        isinstance(member, types.FunctionType) and not is_library(member) for member in own
    )
    return has_code and vars(kind).get("_member_type_", object) is object


def _is_written_in_python(kind: type) -> bool:
    from_c = (types.WrapperDescriptorType, types.MethodDescriptorType, types.BuiltinFunctionType)
    return not any(isinstance(member, from_c) for member in vars(kind).values())


def _holds_users_data(value: object) -> bool:
    return type(value).__module__ in ("builtins", "types", "argparse", "collections", "functools")


def _is_library_data(value: object) -> bool:
    """Not a mere marker, which is told by its identity, nor the owner of a resource."""
    kind = type(value)
    if kind.__module__.partition(".")[0] in _NOT_DATA or hasattr(kind, "__del__"):
        return False
    is_marker = not attributes_of(value) and kind.__eq__ is object.__eq__
    return not is_marker and all(map(_is_written_in_python, kind.__mro__[:-1]))


def _is_plain_view(view: np.ndarray) -> bool:
    whole = view.base
    if type(view) is not np.ndarray or type(whole) is not np.ndarray:
        return False
    return view.size > 0 and view.ndim > 0 and whole.dtype == view.dtype and whole.flags.forc


def _same_view(view: np.ndarray, whole: Array) -> Array:
    """So that what is written to one is seen in the other."""
    assert view.base is not None
    in_bytes = view.ctypes.data - view.base.ctypes.data, *view.strides
    offset, *strides = (count // view.itemsize * whole.ids.itemsize for count in in_bytes)
    ids = np.ndarray(view.shape, whole.ids.dtype, whole.ids.ravel("K"), offset, strides)
    return Array(whole.trace, ids, whole.dtype)


class _CachedProperty(functools.cached_property[object]):
    def __init__(self, trace: Trace, func: Rule, name: str | None = None) -> None:
        super().__init__(func)
        self._trace, self.attrname = trace, name

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None or self.attrname is None:
            return self
        value = self.func(instance)
        self._trace.journal.write(Attribute(instance, self.attrname), value)
        return value


class _Method:
    """Makes its twin when it is first looked up, since most methods of a class never are."""

    is_lazy = True

    def __init__(self, function: types.FunctionType, twins: Twins) -> None:
        self._function, self._twins = function, twins

    def __get__(self, instance: object, owner: type | None = None) -> object:
        twin = self._twins.of(self._function)
        return twin if instance is None else types.MethodType(twin, instance)


class _Globals(dict[str, object]):
    """Makes each twin when it is first looked up."""

    is_namespace = True

    def __init__(self, real: dict[str, object], twins: Twins) -> None:
        def twin_import(name: str, _globals: object = None, *rest: Value) -> object:
            return twins.of(builtins.__import__(name, real, *rest))

        super().__init__(__builtins__=vars(builtins) | {"__import__": twin_import})
        self["__name__"] = real.get("__name__")
        self._real, self._twins = real, twins

    def __missing__(self, name: str) -> object:
        found = self._real[name] if name in self._real else vars(builtins)[name]
        return self.setdefault(name, self._twins.of(found))


class _Module:
    """Its attributes are the globals of the twins of its functions."""

    is_module = True
    _namespace: _Globals
    _twins: Twins

    def __init__(self, module: types.ModuleType, namespace: _Globals, twins: Twins) -> None:
        vars(self).update(_module=module, _namespace=namespace, _twins=twins)

    def __getattr__(self, name: str) -> object:
        if name in self._namespace:
            return self._namespace[name]
        return self._twins.of(getattr(self._module, name))

    def __setattr__(self, name: str, value: object) -> None:
        self._namespace[name] = value


class _Noise:
    def __call__(self, *_args: object, **_keywords: object) -> NoReturn:
        raise Hopeless("it draws random numbers")

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):
            raise AttributeError(name)
        return self
