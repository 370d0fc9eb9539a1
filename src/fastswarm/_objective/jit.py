"""Python functions as native objectives."""

from __future__ import annotations

import functools
import pickle
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from .._convert import import_extra
from .objective import Objective
from .plain_data import as_plain


class Jit:
    """What `jit` returns. Calling it from Python calls the function itself."""

    __module__ = "fastswarm._jit"

    def __init__(self, func: Callable[..., Any]) -> None:
        import_extra("numba", "jit")
        from .numba.compiler import Compiler

        if not callable(func):
            raise TypeError(f"jit needs a function, got {func!r}")
        self._source = func
        self._compiler = Compiler(func)
        functools.update_wrapper(self, func, updated=())

    def __call__(self, x: Any, *args: Any) -> Any:
        compiled = hasattr(self._source, "py_func")
        args = tuple(as_plain(a) if compiled or isinstance(a, list) else a for a in args)
        return self._source(np.array(x, dtype=float), *args)

    def __reduce__(self) -> tuple[Any, ...]:
        # A lambda, or a function whose name now stands for this object, must travel as code.
        from numba import cloudpickle

        return unpickled, (cloudpickle.dumps(self._source),)

    def _bind(self, args: tuple[Any, ...], box: _core.Box) -> Objective:
        from .reference import verified

        return verified(self._compiler.objective(args, box.probes()), self._source, args, box)


def unpickled(source: bytes) -> Jit:
    return Jit(pickle.loads(source))


unpickled.__module__ = Jit.__module__


def jit(func: Callable[..., Any]) -> Jit:
    """Compiles func(x, *args) so that `minimize` calls it on all cores, without the GIL.

    It needs the extra "jit". `x` is one point. `args` may hold numbers and arrays, and they can
    change from run to run without a new compilation.

    >>> import fastswarm as fs
    >>> @fs.jit
    ... def distance(x, centre):
    ...     return np.sum((x - centre) ** 2)
    >>> fs.minimize(distance, [(-5, 5)] * 2, args=(np.array([1.0, 2.0]),), rng=1).x.round(6)
    array([1., 2.])
    """
    return func if isinstance(func, Jit) else Jit(func)
