"""Python values as the types that the core takes. The core checks their ranges."""

from __future__ import annotations

import functools
import importlib
import numbers
import reprlib
from collections.abc import Callable, Collection
from types import ModuleType
from typing import TYPE_CHECKING, ParamSpec, TypeAlias, TypeVar

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[np.float64]"
Seed: TypeAlias = (
    "int | np.integer | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None"
)

LARGEST_COUNT = 2**62

_P = ParamSpec("_P")
_R = TypeVar("_R")


def number(name: str, value: object) -> float:
    if isinstance(value, int | float | numbers.Real) and not isinstance(value, bool):
        return float(value)
    raise TypeError(f"{name} must be a number, got {reprlib.repr(value)}")


def whole(name: str, value: object) -> int:
    """Also takes the likes of 1e5."""
    real = number(name, value)
    if not real.is_integer():
        raise ValueError(f"{name} must be a whole number, got {value!r}")
    return max(-LARGEST_COUNT, min(int(real), LARGEST_COUNT))


def count(name: str, value: object, least: int = 1) -> int:
    converted = whole(name, value)
    if converted < least:
        raise ValueError(f"{name} must be at least {least}, got {value!r}")
    return converted


def is_serial(workers: object) -> bool:
    return workers is None or (isinstance(workers, (int, np.integer)) and workers == 1)


def one_of(name: str, value: object, choices: Collection[object]) -> None:
    if not isinstance(value, (str, type(None))) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}; got {reprlib.repr(value)}")


def names_its_keywords(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Makes a misspelt keyword an error that lists the right ones."""
    code = function.__code__
    allowed = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    known = frozenset(allowed)

    @functools.wraps(function)
    def checked(*args: _P.args, **keywords: _P.kwargs) -> _R:
        if not known.issuperset(keywords):
            name = next(name for name in keywords if name not in known)
            listed = ", ".join(other for other in allowed if other != "self")
            raise TypeError(f"unknown keyword {name!r}; the keywords are {listed}")
        return function(*args, **keywords)

    return checked


def real_array(name: str, value: object) -> Floats:
    try:
        if isinstance(value, np.ndarray) and hasattr(value, "mask"):
            value = np.ma.filled(value.astype(float), np.nan)
        array = np.asarray(value)
        if array.dtype.kind in "fiub":
            return array.astype(float, order="C", copy=False)
        if array.dtype.kind == "O":  # Decimal, Fraction, a very long int
            return np.array([float(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, ValueError):
        pass
    raise TypeError(f"{name} must be real numbers of a regular shape, got {reprlib.repr(value)}")


def seed_of(rng: Seed, seed: Seed = None) -> int | None:
    """The 64 bits that seed the core. A generator gives up one draw."""
    if rng is not None and seed is not None:
        raise TypeError("seed is another name for rng: give only one of them")
    source = seed if rng is None else rng
    if source is None:
        return None
    if isinstance(source, (int, np.integer)):
        if source < 0:
            raise ValueError(f"rng must not be negative, got {source}")
        if int(source) < 2**64:
            return int(source)
    try:
        generator = np.random.default_rng(source)
    except (TypeError, ValueError):
        raise TypeError(f"rng must be an int or a NumPy Generator, got {source!r}") from None
    return int(generator.integers(2**64, dtype=np.uint64))


def seed_or_fresh(rng: Seed) -> int:
    seed = seed_of(rng)
    return int(np.random.default_rng().integers(2**63)) if seed is None else seed


SEVERAL = "For several objectives, use fastswarm.pareto."


def one_value(returned: object) -> float:
    """What an objective returned for one point."""
    values = real_array("the objective's value", returned)
    if values.size != 1:
        raise ValueError(
            f"the objective must return one number, of shape () or (1,), got shape {values.shape}. "
            + SEVERAL
        )
    return float(values.item())


def batch_values(returned: object, expected: int, source: str = "a vectorized objective") -> Floats:
    """What an objective returned for `expected` points."""
    if type(returned) is np.ndarray and returned.shape == (expected,) and returned.dtype == float:
        return np.ascontiguousarray(returned)
    values = real_array(f"the values from {source}", returned)
    if values.shape not in ((expected,), (expected, 1)):
        raise ValueError(
            f"{source} must give one value per point, of shape ({expected},) or ({expected}, 1), "
            f"got shape {values.shape}" + (f". {SEVERAL}" if values.ndim == 2 else "")
        )
    return values.reshape(expected)


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.partition('.')[0]}: install fastswarm with the extra "
            f"'{extra}', as in pip install '.[{extra}]' (fastswarm[{extra}])"
        ) from error
