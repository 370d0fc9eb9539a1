"""Python functions as native objectives, through Numba."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._convert import Floats, import_extra

if TYPE_CHECKING:
    from .numba_glue import PackedArgs


class Jit:
    """What `jit` returns. It can still be called from Python."""

    def __init__(self, func: Callable[..., Any]) -> None:
        numba = import_extra("numba", "jit")
        self._source = func
        # Without the check, an index out of range would silently read other memory.
        compiled_already = numba.extending.is_jitted(func)
        self._function = func if compiled_already else numba.njit(func, boundscheck=True)
        self._entries: dict[Any, Any] = {}
        functools.update_wrapper(self, func, updated=())

    def __call__(self, x: Any, *args: Any) -> Any:
        from .numba_glue import as_argument

        return self._function(np.array(x, dtype=float), *map(as_argument, args))

    def __reduce__(self) -> tuple[Any, ...]:
        return Jit, (self._function,)

    def _bind(self, args: tuple[Any, ...]) -> tuple[Any, PackedArgs]:
        """A cfunc, and the data that it needs. Arguments of the same types reuse the cfunc."""
        from .numba_glue import PackedArgs, compile_entry

        packed = PackedArgs(args)
        if packed.layout not in self._entries:
            self._entries[packed.layout] = compile_entry(self._function, packed.layout)
        return self._entries[packed.layout], packed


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


def guarded_cfunc(cfunc: Any, data: int) -> tuple[Any, Callable[[Floats], object]]:
    """A user's cfunc would turn an exception into a value, so it is compiled again in a guard."""
    from .numba_glue import compile_guard

    guard, function = compile_guard(cfunc)
    return guard, lambda x: function(x, data)
