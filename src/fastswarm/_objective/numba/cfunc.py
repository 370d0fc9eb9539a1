"""Numba's C callbacks, whether the user made them or we did."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import numba

from ... import _core
from ..._support.convert import Floats
from ..objective import Direct

if TYPE_CHECKING:
    from numba.core.ccallback import CFunc


def calls_unsafe_threads(cfunc: CFunc) -> bool:
    """Numba's "workqueue" layer aborts the process when two threads enter parallel code."""
    try:
        if numba.threading_layer() != "workqueue":
            return False
    except ValueError:  # no parallel code has been compiled
        return False
    return bool(cfunc.cache_hits) or "numba_parallel_for" in cfunc.inspect_llvm()


def cfunc_objective(cfunc: CFunc, data: int, keep_alive: object) -> Direct:
    """A cfunc only prints an exception, and returns a number. So we call the function inside it."""
    native = not calls_unsafe_threads(cfunc)
    if inner := _inner_address(cfunc):
        evaluator = _core.numba_objective(inner, data, native)
    else:
        evaluator = _core.native_objective(cfunc.address, data, native, 0)

    def replay(x: Floats) -> None:
        printed: list[sys.UnraisableHookArgs] = []
        hook, sys.unraisablehook = sys.unraisablehook, printed.append
        try:
            _core.native_objective(cfunc.address, data, False, 0).evaluate(x[None], 0)
        finally:
            sys.unraisablehook = hook
        if printed and (error := printed[0].exc_value) is not None:
            raise error

    return Direct(evaluator, native, replay, (cfunc, keep_alive))


def _inner_address(cfunc: CFunc) -> int:
    """0 if it cannot be found for sure: code from Numba's cache may share its name with other."""
    name, library = cfunc.native_name, getattr(cfunc, "_library", None)
    if library is None or not name.startswith("cfunc."):
        return 0
    if library.get_pointer_to_function(name) != cfunc.address:
        return 0
    return int(library.get_pointer_to_function(name.removeprefix("cfunc.")))
