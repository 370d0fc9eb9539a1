"""The methods and problems of a study, each under a label."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias, TypeVar

import numpy as np

from .._methods.method import PSO, as_method
from .._problem.forms import BoundsLike
from .._problem.space import has_kinds
from .._support.types import FuncLike, Mixed, UserValue
from .design import Problem

_Item = TypeVar("_Item")

_Labelled: TypeAlias = Mapping[UserValue, object]
_Problem: TypeAlias = str | Problem | FuncLike | tuple[FuncLike | str, BoundsLike]
MethodsLike: TypeAlias = str | PSO | _Labelled | Mixed | Iterable["MethodsLike"]
ProblemsLike: TypeAlias = _Problem | _Labelled | Mixed | Iterable["ProblemsLike | Sequence[object]"]


def grid(method: str | PSO, **values: Iterable[UserValue]) -> dict[str, PSO]:
    """Every combination of values for fields of `PSO`, labelled, as `study` takes them.

    Examples
    --------
    >>> list(grid("ldiw", vmax=[0.05, 0.5]))
    ['ldiw vmax=0.05', 'ldiw vmax=0.5']
    """
    for name, listed in values.items():
        if isinstance(listed, str) or not isinstance(listed, Iterable):
            raise TypeError(f"{name} must be a list of values, got {listed!r}")
    base, prefix = as_method(method), [method] if isinstance(method, str) else []
    methods: dict[str, PSO] = {}
    for chosen in itertools.product(*values.values()):
        changes = dict(zip(values, chosen, strict=True))
        label = " ".join(prefix + [f"{name}={_shown(value)}" for name, value in changes.items()])
        _add(methods, label, base.replace(**changes), "methods")
    return methods


def _shown(value: object) -> object:
    """As JSON can hold it, and with no address that would differ in the next process."""
    if isinstance(value, np.generic):
        return value.item()
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    return value if isinstance(value, int | float | str | None) else repr(value)


def settings_of(method: PSO) -> dict[str, object]:
    """The fields that differ from the defaults."""
    defaults = PSO().__getstate__()
    return {k: _shown(v) for k, v in method.__getstate__().items() if v != defaults[k]}


def _add(labelled: dict[str, _Item], label: object, item: _Item, kind: str) -> None:
    if str(label) in labelled:
        raise ValueError(f"two {kind} have the label {label!r}: give a dict of labels instead")
    labelled[str(label)] = item


def _is_bounds(pair: tuple[object, object]) -> bool:
    """Whether the second of the two is the bounds of the first."""
    second = pair[1]
    if isinstance(second, Mapping):
        return callable(pair[0]) and not any(map(_names_a_function, second.values()))
    return has_kinds(second) or np.array(second, dtype=object).ndim == 2


def _names_a_function(item: object) -> bool:
    first = item[0] if isinstance(item, tuple) and item else item
    return callable(first) or isinstance(first, str | Problem)


def _pairs(given: object) -> list[tuple[object, UserValue]]:
    """(label or None, item), from one item, a dict, or a list of items, dicts and lists."""
    if isinstance(given, Mapping):
        return list(given.items())
    is_function_and_bounds = isinstance(given, tuple) and len(given) == 2 and _is_bounds(given)
    if isinstance(given, str) or not isinstance(given, Iterable) or is_function_and_bounds:
        return [(None, given)]
    return [pair for item in given for pair in _pairs(item)]


def labelled_methods(given: MethodsLike) -> dict[str, PSO]:
    methods: dict[str, PSO] = {}
    for label, item in _pairs(given):
        method = as_method(item)
        if label is None:
            changed = ", ".join(f"{name}={value}" for name, value in settings_of(method).items())
            label = item if isinstance(item, str) else f"PSO({changed})"
        _add(methods, label, method, "methods")
    return methods


def labelled_problems(given: ProblemsLike) -> dict[str, Problem]:
    problems: dict[str, Problem] = {}
    for label, item in _pairs(given):
        if not isinstance(item, Problem):
            item = Problem(*item) if isinstance(item, tuple) else Problem(item)
        _add(problems, item.name if label is None else label, item, "problems")
    return problems
