"""A digest by which a stored file recognises the user's code and data in another process."""

from __future__ import annotations

import functools
import hashlib
import numbers
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..functions import Function


def fingerprint(value: object) -> str:
    """Equal for equal data, and for functions of the same name, code and defaults.

    It cannot see the globals or the closure of a function, or the state of other objects: those
    often hold counters and caches that differ between two runs of the same problem.
    """
    digest = hashlib.sha256()
    for part in _parts(value):
        digest.update(part.encode(errors="replace") if isinstance(part, str) else part)
        digest.update(b"\0")
    return digest.hexdigest()[:32]


def _parts(value: Any) -> Iterator[str | bytes]:
    if isinstance(value, numbers.Number | str | bytes | Function | None):
        yield str(value)
    elif isinstance(value, tuple | list | Mapping):
        yield str(len(value))
        for item in value.items() if isinstance(value, Mapping) else value:
            yield from _parts(item)
    elif hasattr(value, "__array__") and not isinstance(value, type):
        array = np.asarray(value)
        yield str(array.shape)
        yield from _parts(array.tolist()) if array.dtype.hasobject else [array.tobytes()]
    elif isinstance(value, functools.partial):
        yield from _parts((value.func, value.args, value.keywords))
    elif hasattr(value, "__wrapped__"):
        yield from _parts(value.__wrapped__)
    elif isinstance(value, types.FunctionType | types.MethodType):
        function = getattr(value, "__func__", value)
        yield from _parts((function.__qualname__, function.__code__, function.__defaults__))
    elif isinstance(value, types.CodeType):
        yield from _parts((value.co_code, value.co_consts, value.co_names))
    else:
        yield getattr(value, "__name__", type(value).__qualname__)
