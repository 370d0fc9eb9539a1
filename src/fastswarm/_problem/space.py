"""A space of variables with kinds and names, and its points as the user's functions get them."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._support.convert import Floats, number, real_array
from .variables import Choice, Integer, Log

REAL, LOG, INTEGER, CHOICE, AMONG = range(5)  # in the order of the core's enumeration
_MOST_OPTIONS, _MOST_OPTIONS_IN_ALL = 10**6, 10**7  # of unordered choices


class Described(NamedTuple):
    """A variable as the core takes it."""

    kind: int
    name: str
    low: float
    high: float
    values: list[float]


class Space(_core.Domain):
    """A domain that also knows the objects of its choices."""

    def __init__(self, variables: Sequence[Any], options: list[Any]) -> None:
        """`options` has a list for each variable. Numbers are in order of size."""
        super().__init__(variables)
        self.variables = [Described(*variable) for variable in self.descriptions]
        self.options = options
        self.is_named = all(variable.name for variable in self.variables)
        self.names = [variable.name or f"x[{j}]" for j, variable in enumerate(self.variables)]
        self.typing = _core.Typing(self, self.names, options)
        self.named = self.typing.named

    def __reduce__(self) -> tuple[Any, ...]:
        return Space, (self.descriptions, self.options)

    @property
    def labels(self) -> list[list[str]]:
        """Of the options of each unordered choice."""
        pairs = zip(self.variables, self.options, strict=True)
        return [list(map(label_of, o)) if v.kind == CHOICE else [] for v, o in pairs]

    def params(self, x: Floats) -> dict[str, Any] | list[Any]:
        values = self.named(x)
        return values if self.is_named else list(values.values())

    def columns(self, points: Floats) -> dict[str, Any]:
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


def label_of(option: Any) -> str:
    """With no address, which would differ in the next process."""
    text = str(getattr(option, "__name__", option))
    return type(option).__name__ if " at 0x" in text else text


def has_kinds(bounds: Any) -> bool:
    if isinstance(bounds, list | tuple):
        return not _KINDS.isdisjoint(map(type, bounds))
    return isinstance(bounds, Mapping)


_KINDS = frozenset((Log, Integer, Choice))


def space_of(bounds: Any, whole: list[bool]) -> Space:
    """From a dict, or from a sequence in which variables stand among the pairs."""
    is_named = isinstance(bounds, Mapping)
    if whole and len(whole) != len(bounds):
        raise ValueError(
            f"integrality must have one flag per variable ({len(bounds)}), got {len(whole)}"
        )
    labelled = []
    for j, (name, stated) in enumerate(bounds.items() if is_named else (("", b) for b in bounds)):
        if is_named and not (isinstance(name, str) and name):
            raise TypeError(f"the name of a variable must be text, got {name!r}")
        labelled.append((f"the variable {name!r}" if is_named else f"bounds[{j}]", name, stated))
    _require_few_options(labelled)
    variables, options = [], []
    for j, (label, name, stated) in enumerate(labelled):
        variable, listed = _described(label, name, stated)
        if whole and whole[j] and variable.kind == LOG:
            raise ValueError(f"{label} cannot have integrality and be Log: use Choice or Integer")
        is_whole = whole and whole[j] and variable.kind == REAL
        variables.append(variable._replace(kind=INTEGER) if is_whole else variable)
        options.append(listed)
    return Space(variables, options)


def _described(label: str, name: str, stated: Any) -> tuple[Described, list[Any]]:
    if isinstance(stated, Choice):
        return _described_choice(label, name, stated.options)
    if isinstance(stated, Log | Integer):
        kind, ends = LOG if isinstance(stated, Log) else INTEGER, (stated.low, stated.high)
    else:
        kind, ends = REAL, stated
    is_pair = isinstance(ends, tuple | list | np.ndarray) and np.array(ends, object).shape == (2,)
    if not is_pair or any(isinstance(end, str) for end in ends):
        shown = reprlib.repr(stated)
        raise TypeError(f"{label} must be a (low, high) pair, Log, Integer or Choice, got {shown}")
    low, high = (
        far if end is None else number(f"an end of {label}", end)
        for end, far in zip(ends, (-math.inf, math.inf), strict=True)
    )
    return Described(kind, name, low, high, []), []


def _described_choice(label: str, name: str, options: Any) -> tuple[Described, list[Any]]:
    if not isinstance(options, tuple):
        raise TypeError(f"{label} must have a list of options, got {reprlib.repr(options)}")
    if _are_numbers(options):
        ordered = sorted(options)
        return Described(AMONG, name, 0, 0, real_array(label, ordered).tolist()), ordered
    seen = set()
    for option in options:
        if isinstance(option, str | bool | None):
            if option in seen:
                raise ValueError(f"{label} lists {option!r} twice")
            seen.add(option)
    return Described(CHOICE, name, 0, len(options) - 1, []), list(options)


def _are_numbers(options: tuple[Any, ...]) -> bool:
    kinds = set(map(type, options))
    return bool not in kinds and all(issubclass(kind, numbers.Real) for kind in kinds)


def _require_few_options(labelled: list[tuple[str, str, Any]]) -> None:
    """Before any is looked at, which takes seconds for millions."""
    in_all = 0
    for label, _, stated in labelled:
        options = stated.options if isinstance(stated, Choice) else None
        # Whatever starts with something other than a number is unordered.
        if not isinstance(options, tuple) or (_are_numbers(options[:1]) and _are_numbers(options)):
            continue
        if len(options) > _MOST_OPTIONS:
            raise ValueError(f"{label} must have at most a million options, got {len(options)}")
        if (in_all := in_all + len(options)) > _MOST_OPTIONS_IN_ALL:
            raise ValueError("the choices must have at most ten million options in all")


def named_space(domain: _core.Domain) -> Space | None:
    """The domain, if the user's functions take its points as dicts."""
    return domain if isinstance(domain, Space) and domain.is_named else None


def taking_arrays(func: Any, domain: _core.Domain, vectorized: bool) -> Callable[..., Any]:
    """One of the user's functions, as one that takes the core's points."""
    space = named_space(domain)
    return func if space is None else _OnArrays(func, space, vectorized)


class _OnArrays:
    __slots__ = ("_convert", "_func", "_made_from")

    def __init__(self, func: Any, space: Space, vectorized: bool) -> None:
        self._func, self._made_from = func, (func, space, vectorized)
        self._convert = space.columns if vectorized else space.named

    def __reduce__(self) -> tuple[Any, ...]:
        return _OnArrays, self._made_from

    def __call__(self, x: Floats, *args: Any) -> Any:
        return self._func(self._convert(x), *args)


def signature_of(domain: _core.Domain) -> str:
    """What code that is compiled for dicts depends on."""
    space = named_space(domain)
    return "" if space is None else repr(([v[:2] for v in space.variables], space.options))
