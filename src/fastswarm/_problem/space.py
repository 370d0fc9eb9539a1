"""A space of variables with kinds and names, and its points as the user's functions get them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeGuard

import numpy as np

from .. import _core
from .._support.convert import Floats

if TYPE_CHECKING:
    from .._support.types import Trail, UserFunction, UserValue

REAL, LOG, INTEGER, CHOICE, AMONG = range(5)  # in the order of the core's enumeration


class Kind:
    """The base of `Log`, `Integer` and `Choice`, by which plain bounds need not import them."""


class Described(NamedTuple):
    """A variable as the core takes it."""

    kind: int
    name: str
    low: float
    high: float
    values: list[float]


class Space(_core.Domain):
    """A domain that also knows the objects of its choices."""

    def __init__(self, variables: Sequence[Described], options: list[list[UserValue]]) -> None:
        """`options` has a list for each variable. Numbers are in order of size."""
        super().__init__(variables)
        self.variables = [Described(*variable) for variable in self.descriptions]
        self.options = options
        self.is_named = all(variable.name for variable in self.variables)
        self.names = [variable.name or f"x[{j}]" for j, variable in enumerate(self.variables)]
        self.typing = _core.Typing(self, self.names, options)
        self.named = self.typing.named

    def __reduce__(self) -> tuple[object, ...]:
        return Space, (self.descriptions, self.options)

    @property
    def labels(self) -> list[list[str]]:
        """Of the options of each unordered choice."""
        pairs = zip(self.variables, self.options, strict=True)
        return [list(map(label_of, o)) if v.kind == CHOICE else [] for v, o in pairs]

    def params(self, x: Floats) -> dict[str, object] | list[object]:
        values = self.named(x)
        return values if self.is_named else list(values.values())

    def trail(self, engine: _core.Engine) -> Trail:
        rows = engine.trail().reshape(-1, self.dimension + 2)
        kinds = [variable.kind for variable in self.variables]
        return {"names": self.names, "kinds": kinds, "labels": self.labels, "rows": rows}

    def columns(self, points: Floats) -> dict[str, np.ndarray]:
        """Many points, as one array per name."""
        columns = {}
        for variable, options, column in zip(self.variables, self.options, points.T, strict=True):
            if variable.kind == INTEGER:
                column = column.astype(np.int64)
            elif variable.kind == AMONG:
                column = np.array(options)[np.searchsorted(variable.values, column)]
            elif variable.kind == CHOICE:
                column = np.fromiter(options, object, len(options))[column.astype(int)]
            columns[variable.name] = column.copy()
        return columns


def label_of(option: object) -> str:
    """With no address, which would differ in the next process."""
    text = str(getattr(option, "__name__", option))
    return type(option).__name__ if " at 0x" in text else text


def has_kinds(bounds: object) -> TypeGuard[Collection[object]]:
    if isinstance(bounds, list | tuple):
        return any(issubclass(kind, Kind) for kind in set(map(type, bounds)))
    return isinstance(bounds, Mapping)


def named_space(domain: _core.Domain) -> Space | None:
    """The domain, if the user's functions take its points as dicts."""
    return domain if isinstance(domain, Space) and domain.is_named else None


def taking_arrays(func: UserFunction, domain: _core.Domain, vectorized: bool) -> UserFunction:
    """One of the user's functions, as one that takes the core's points."""
    space = named_space(domain)
    return func if space is None else _OnArrays(func, space, vectorized)


class _OnArrays:
    __slots__ = ("_convert", "_func", "_made_from")

    def __init__(self, func: UserFunction, space: Space, vectorized: bool) -> None:
        self._func, self._made_from = func, (func, space, vectorized)
        self._convert = space.columns if vectorized else space.named

    def __reduce__(self) -> tuple[object, ...]:
        return _OnArrays, self._made_from

    def __call__(self, x: Floats, *args: object) -> UserValue:
        return self._func(self._convert(x), *args)


def signature_of(domain: _core.Domain) -> str:
    """What code that is compiled for dicts depends on."""
    space = named_space(domain)
    return "" if space is None else repr(([v[:2] for v in space.variables], space.options))
