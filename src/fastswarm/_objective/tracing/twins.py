"""A twin of the user's function that sees the stand-ins.

Nothing is patched, so other threads and later calls see no change. The twin has its own globals,
closure and containers, so symbols cannot leak into the user's data either.
"""

from __future__ import annotations

import builtins
import contextlib
import copy
import dis
import enum
import functools
import itertools
import types
from typing import Any, NoReturn

import numpy as np

from ..captured import PLAIN, is_generator, is_library
from .stand_ins import stand_in
from .symbols import is_live, storable
from .trace import Trace, Untraceable

_READERS = ("open", "input", "eval", "exec", "load", "loadtxt", "genfromtxt", "fromfile", "memmap")
_PURE_LIBRARIES = ("numpy", "builtins", "math", "itertools", "functools", "operator", "_operator")


class Twins:
    """With `storage`, symbols can be put into copies of the data; if `writable`, into the data."""

    def __init__(self, trace: Trace, storage: bool, writable: bool) -> None:
        self._trace, self._storage, self._writable = trace, storage, writable
        self._made: dict[int, tuple[Any, Any]] = {}

    def of(self, value: Any) -> Any:
        if isinstance(value, PLAIN):
            return value
        if id(value) not in self._made:
            self._note(value, self._twin(value))
        return self._made[id(value)][1]

    def _note(self, value: Any, twin: Any) -> Any:
        """Before the twin's parts are made, since they may lead back to it."""
        self._made[id(value)] = value, twin
        return twin

    def _twin(self, value: Any) -> Any:
        if isinstance(value, types.ModuleType):
            return _Module(value, self)
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, tuple | list | dict):
            return self._container(value)
        if is_generator(value) or is_generator(getattr(value, "__self__", None)):
            return _Noise()
        if (replacement := stand_in(value, self._trace)) is not None:
            return replacement
        if isinstance(value, functools.partial):
            return functools.partial(
                self.of(value.func), *self.of(value.args), **self.of(value.keywords)
            )
        if isinstance(value, types.MethodType) and not is_library(value.__func__):
            return types.MethodType(self.of(value.__func__), self.of(value.__self__))
        if isinstance(value, types.FunctionType) and not is_library(value):
            return self._function(value)
        if type(value).__name__ in ("Jit", "CPUDispatcher"):
            return self.of(value.__wrapped__)
        if isinstance(value, type | enum.Enum | slice | range):
            self._trace.is_opaque |= isinstance(value, type) and not _is_pure(value)
            return value
        if _is_users_class(type(value)) or type(value) is types.SimpleNamespace:
            with contextlib.suppress(TypeError):  # a class that cannot be copied so
                return self._instance(value)
        self._trace.is_opaque |= not _is_pure(value)
        return value

    def _array(self, array: Any) -> Any:
        self._trace.is_opaque |= array.dtype.hasobject or type(array) is not np.ndarray
        twin = storable(self._trace, array) if self._storage else array
        if twin is array:
            twin = array.view()
            twin.flags.writeable = False
        else:
            twin.ids.flags.writeable = self._writable
        return twin

    def _container(self, value: Any) -> Any:
        if isinstance(value, tuple):
            items = map(self.of, value)
            return value._make(items) if hasattr(value, "_make") else tuple(items)
        twin = self._note(value, copy.copy(value))
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            twin[key] = self.of(item)
        return twin

    def _function(self, function: Any) -> Any:
        if _catches_exceptions(function.__code__):
            self._trace.is_opaque = True
            return lambda *args, **keywords: _call_without_symbols(function, *args, **keywords)
        cells = function.__closure__ or ()
        new = [cell for cell in cells if id(cell) not in self._made]
        for cell in new:
            self._note(cell, types.CellType())
        if id(function.__globals__) not in self._made:
            self._note(function.__globals__, _Globals(function.__globals__, self))
        namespace, *closure = (self._made[id(part)][1] for part in (function.__globals__, *cells))
        twin = types.FunctionType(
            function.__code__, namespace, function.__name__, None, tuple(closure)
        )
        self._note(function, twin)
        twin.__defaults__ = self.of(function.__defaults__)
        twin.__kwdefaults__ = self.of(function.__kwdefaults__)
        vars(twin).update(self.of(vars(function)))
        for cell in new:
            with contextlib.suppress(ValueError):  # an empty cell
                self._made[id(cell)][1].cell_contents = self.of(cell.cell_contents)
        return twin

    def _instance(self, value: Any) -> Any:
        """A copy, of a subclass whose methods are twins."""
        kind = type(value)
        if kind is types.SimpleNamespace:
            twin = self._note(value, types.SimpleNamespace())
        else:
            subclass = type(kind.__name__, (kind,), {})
            twin = self._note(value, object.__new__(subclass))
            for base in reversed(kind.__mro__[:-1]):
                for name, member in vars(base).items():
                    self._copy_member(value, twin, name, member)
        vars(twin).update(
            {name: self.of(item) for name, item in getattr(value, "__dict__", {}).items()}
        )
        return twin

    def _copy_member(self, value: Any, twin: Any, name: str, member: Any) -> None:
        if isinstance(member, types.MemberDescriptorType) and hasattr(value, name):  # a slot
            member.__set__(twin, self.of(getattr(value, name)))
        elif name == "__del__":
            setattr(type(twin), name, lambda _: None)  # what it would free is the original's
        elif isinstance(member, property):
            setattr(type(twin), name, property(self.of(member.fget), self.of(member.fset)))
        elif isinstance(member, staticmethod | classmethod):
            setattr(type(twin), name, type(member)(self.of(member.__func__)))
        elif name == "__call__" or not name.startswith("__"):
            setattr(type(twin), name, self.of(member))


def _is_users_class(kind: type) -> bool:
    """Written in Python throughout. An extension type has state that no copy would get."""
    members = (member for base in kind.__mro__[:-1] for member in vars(base).values())
    from_c = (types.WrapperDescriptorType, types.MethodDescriptorType, types.BuiltinFunctionType)
    return not is_library(kind) and not any(isinstance(member, from_c) for member in members)


def _is_pure(value: Any) -> bool:
    library = str(getattr(value, "__module__", "")).partition(".")[0]
    return (
        callable(value)
        and library in _PURE_LIBRARIES
        and getattr(value, "__name__", "") not in _READERS
    )


@functools.lru_cache(maxsize=256)
def _catches_exceptions(code: types.CodeType) -> bool:
    """Traced code gives NaN where `math` raises, so it would never take the handler's branch."""
    names = [step.opname for step in dis.get_instructions(code)] if code.co_exceptiontable else []
    bare = any(pair == ("PUSH_EXC_INFO", "POP_TOP") for pair in itertools.pairwise(names))
    nested = (part for part in code.co_consts if isinstance(part, types.CodeType))
    return bare or "CHECK_EXC_MATCH" in names or any(map(_catches_exceptions, nested))


def _call_without_symbols(function: Any, *args: Any, **keywords: Any) -> Any:
    if is_live([args, *keywords.values()]):
        code = function.__code__
        place = f"{code.co_filename}, line {code.co_firstlineno}"
        raise Untraceable(f"{function.__name__} ({place}) catches exceptions, which is a branch")
    return function(*args, **keywords)


class _Globals(dict[str, Any]):
    """Makes each twin when it is first looked up."""

    def __init__(self, real: dict[str, Any], twins: Twins) -> None:
        def twin_import(name: str, _globals: Any = None, *rest: Any) -> Any:
            return twins.of(builtins.__import__(name, real, *rest))

        super().__init__(__builtins__=vars(builtins) | {"__import__": twin_import})
        self["__name__"] = real.get("__name__")
        self._real, self._twins = real, twins

    def __missing__(self, name: str) -> Any:
        found = self._real[name] if name in self._real else vars(builtins)[name]
        return self.setdefault(name, self._twins.of(found))


class _Module:
    def __init__(self, module: types.ModuleType, twins: Twins) -> None:
        self._module, self._twins = module, twins

    def __getattr__(self, name: str) -> Any:
        return vars(self).setdefault(name, self._twins.of(getattr(self._module, name)))


class _Noise:
    def __call__(self, *_args: Any, **_keywords: Any) -> NoReturn:
        raise Untraceable("it draws random numbers")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self
