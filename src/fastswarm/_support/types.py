"""The types of what users give. Those of bounds and constraints are in `_problem/forms.py`.

Objects of optional or slow libraries are known by their attributes, so that none is imported.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias, TypedDict

import numpy as np

UserValue: TypeAlias = Any
"""What a user's function returns or is given, also as `params` or in a table. Only the user knows
its type."""
Untyped: TypeAlias = Any
"""An object of a library that ships no types, such as SciPy, pandas, Numba or Dask."""

UserFunction: TypeAlias = Callable[..., UserValue]
FilePath: TypeAlias = str | os.PathLike[str]
Number: TypeAlias = float | np.floating | np.integer
Count: TypeAlias = Number
"""A whole number, which may be written as 1e5."""
Flag: TypeAlias = bool | np.bool_


class Trail(TypedDict):
    """For plots: the variables, and a sample of the evaluations."""

    names: list[str]
    kinds: list[int]
    labels: list[list[str]]
    rows: np.ndarray


class HasArray(Protocol):
    """An array, a NumPy scalar, a `Table` or a pandas object."""

    def __array__(self) -> object: ...


class LowLevelCallable(Protocol):
    """SciPy's wrapper of a C function. Those of ctypes and Numba are callable."""

    @property
    def function(self) -> object: ...
    @property
    def signature(self) -> str: ...


class Pool(Protocol):
    """An Executor or a Dask client."""

    @property
    def submit(self) -> Callable[..., object]: ...


Numbers: TypeAlias = Number | HasArray | Sequence[Number | HasArray | Sequence[Number]]
"""In up to two dimensions. Unlike NumPy's ArrayLike, it is never text."""
Mixed: TypeAlias = list[object]
"""What mypy makes of a list that holds several of the allowed forms."""

FuncLike: TypeAlias = UserFunction | LowLevelCallable
ByName: TypeAlias = Mapping[str, object]
StartLike: TypeAlias = Numbers | ByName | Sequence[ByName] | tuple[object, ...] | Mixed
"""For `x0` and `x0_scale`. The tuple is a named one."""
WorkersLike: TypeAlias = int | np.integer | Pool | Callable[..., Iterable[object]] | None
MaximizeLike: TypeAlias = Flag | Iterable[Flag] | Iterable[str]
"""Which of several objectives are maximised."""
