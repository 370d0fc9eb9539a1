"""Pickling for another process, which has no copy of the main script."""

from __future__ import annotations

import functools
import io
import math
import sys
from typing import TYPE_CHECKING

import cloudpickle  # handles lambdas and functions from notebooks

from .._support.types import UserFunction

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_Cached = type(functools.cache(abs))


class TooLarge(Exception):
    pass


def dumps(value: object, most_bytes: float = math.inf) -> bytes:
    file = _Bounded(most_bytes)
    _Pickler(file).dump(value)
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> object:
        if type(value) is _Cached and not _can_be_imported(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _can_be_imported(value: object) -> bool:
    found: object = sys.modules.get(value.__module__)
    for name in getattr(value, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    return found is value and value.__module__ != "__main__"


def _cached(function: UserFunction, parameters: functools._CacheParameters) -> object:
    return functools.lru_cache(**parameters)(function)


class _Bounded(io.BytesIO):
    def __init__(self, most_bytes: float) -> None:
        super().__init__()
        self._most_bytes = most_bytes

    def write(self, data: ReadableBuffer) -> int:
        if self.tell() + memoryview(data).nbytes > self._most_bytes:
            raise TooLarge(f"it has over {self._most_bytes / 1e6:g} MB")
        return super().write(data)
