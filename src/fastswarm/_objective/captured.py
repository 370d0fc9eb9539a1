"""Telling apart the things that a function can reach."""

from __future__ import annotations

import random
import sys
import types

import numpy as np

LIBRARIES = sys.stdlib_module_names | {"numpy", "scipy", "numba", "pandas", "distributed"}
PLAIN = (int, float, complex, str, bytes, np.generic, type(None))


def is_generator(value: object) -> bool:
    return isinstance(value, np.random.Generator | np.random.RandomState | random.Random)


def is_library(value: object) -> bool:
    return str(getattr(value, "__module__", "")).partition(".")[0] in LIBRARIES


def names_in(code: types.CodeType) -> list[str]:
    """The global and attribute names in the code, and in the functions that it defines."""
    nested = (names_in(c) for c in code.co_consts if isinstance(c, types.CodeType))
    return list(dict.fromkeys([*code.co_names, *(name for names in nested for name in names)]))
