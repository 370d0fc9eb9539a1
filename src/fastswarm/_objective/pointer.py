"""C function pointers: from ctypes, Cython, SciPy and Numba."""

from __future__ import annotations

import ctypes
import re
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .objective import Direct

if TYPE_CHECKING:
    from .._support.types import Untyped

_POINT = r"\((const)?double(const)?\*,(s?size_t|(unsigned)?(long)+),"
_DOUBLES = (ctypes.POINTER(ctypes.c_double), ctypes.c_void_p)
# By whether there are several objectives: as it is shown, and as a capsule may spell it.
_SIGNATURES = {
    False: ("double f(const double* x, size_t n, void* data)", rf"double{_POINT}void\*\)"),
    True: (
        "void f(const double* x, size_t n, double* values, void* data)",
        rf"void{_POINT}double\*,void\*\)",
    ),
}


def is_pointer(func: object) -> bool:
    kind = type(func).__name__
    return kind in ("LowLevelCallable", "PyCapsule", "CFunc") or hasattr(func, "argtypes")


def pointer_objective(func: Untyped, args: tuple[object, ...], objectives: int) -> Direct:
    if objectives == 0:
        raise TypeError("a C function cannot say how many values it writes: give objectives=")
    data, several = _data_address(args), objectives > 1
    expected, pattern = _SIGNATURES[several]
    if type(func).__name__ == "LowLevelCallable":
        capsule, source = tuple.__getitem__(func, 0), func.function
    else:
        capsule, source = func, func

    if type(capsule).__name__ == "PyCapsule":
        signature, address, context = _core.open_capsule(capsule)
        if context and args:
            raise TypeError("args must be empty when the function carries its own data")
        data = data or context
        # SciPy spells the types of ctypes with a prefix, and size_t as an unsigned long.
        spelled = re.sub(r"\s|\bc_", "", signature).replace("ulong", "unsignedlong")
        if not re.fullmatch(pattern, spelled):
            raise TypeError(f"a native objective must be {expected}, got {signature}")
    elif type(func).__name__ == "CFunc":
        _check_ctypes(func.ctypes, several)
        if not several:
            from .numba.cfunc import cfunc_objective

            return cfunc_objective(func, data, args)
        address = func.address
    else:
        _check_ctypes(func, several)
        address = ctypes.cast(func, ctypes.c_void_p).value or 0
    if not address:
        raise ValueError("func is a null pointer")
    # ctypes can also wrap a Python function, which must stay on the calling thread.
    wrapped = getattr(source, "_objects", None) or {}
    native = not any(type(part).__name__ == "CThunkObject" for part in wrapped.values())
    if several:
        evaluator = _core.native_values(address, data, native, objectives)
    else:
        evaluator = _core.native_objective(address, data, native, 0)
    return Direct(evaluator, native, None, (func, args))


def _check_ctypes(func: Untyped, several: bool) -> None:
    """Functions straight from a library declare no arguments, so only their result is checked."""
    arguments = tuple(func.argtypes or ())
    fits = not arguments or (
        len(arguments) == (4 if several else 3)
        and arguments[0] in _DOUBLES
        and arguments[1] in (ctypes.c_size_t, ctypes.c_ssize_t)
        and (not several or arguments[2] in _DOUBLES)
        and (arguments[-1] is ctypes.c_void_p or issubclass(arguments[-1], ctypes._Pointer))
    )
    if func.restype is not (None if several else ctypes.c_double) or not fits:
        result, *names = (getattr(kind, "__name__", "void") for kind in (func.restype, *arguments))
        expected = _SIGNATURES[several][0]
        raise TypeError(f"a native objective must be {expected}, got {result} ({', '.join(names)})")


def _data_address(args: tuple[object, ...]) -> int:
    if not args:
        return 0
    if len(args) == 1 and isinstance(args[0], np.ndarray) and args[0].flags.c_contiguous:
        return int(args[0].ctypes.data)
    if len(args) == 1 and isinstance(args[0], ctypes.c_void_p | ctypes._Pointer | ctypes.Array):
        return ctypes.cast(args[0], ctypes.c_void_p).value or 0
    raise TypeError(
        "args of a native objective must be one contiguous array or ctypes pointer, "
        f"which it gets as `data`, got {args!r}"
    )
