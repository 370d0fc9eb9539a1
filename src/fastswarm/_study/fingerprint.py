"""Digests of what a study was given."""

from __future__ import annotations

import functools
import hashlib
import numbers
import types
from collections.abc import Iterator, Mapping

import numpy as np

from ..functions import Function


def fingerprint(value: object, with_code: bool = False) -> str:
    """Equal for equal numbers, strings and arrays, wherever they stand among the containers.

    The files of 0.1.0 also took in each function's name and bytecode, which `with_code` repeats.
    """
    digest = hashlib.sha256()
    for part in _parts(value, with_code):
        digest.update(part.encode(errors="replace") if isinstance(part, str) else part)
        digest.update(b"\0")
    return digest.hexdigest()[:32]


def _parts(value: object, with_code: bool) -> Iterator[str | bytes]:
    if isinstance(value, numbers.Number | str | bytes | Function | None):
        yield str(value)
    elif isinstance(value, tuple | list | Mapping):
        yield str(len(value))
        for item in value.items() if isinstance(value, Mapping) else value:
            yield from _parts(item, with_code)
    elif hasattr(value, "__array__") and not isinstance(value, type):
        array = np.asarray(value)
        yield str(array.shape)
        yield from _parts(array.tolist(), with_code) if array.dtype.hasobject else [array.tobytes()]
    elif not with_code:
        yield "object"
    elif isinstance(value, functools.partial):
        yield from _parts((value.func, value.args, value.keywords), with_code)
    elif hasattr(value, "__wrapped__"):
        yield from _parts(value.__wrapped__, with_code)
    elif isinstance(value, types.FunctionType | types.MethodType):
        function = getattr(value, "__func__", value)
        yield from _parts(
            (function.__qualname__, function.__code__, function.__defaults__), with_code
        )
    elif isinstance(value, types.CodeType):
        yield from _parts((value.co_code, value.co_consts, value.co_names), with_code)
    else:
        yield getattr(value, "__name__", type(value).__qualname__)
