"""From the variables that a user has stated to a `Space`."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Collection, Mapping

import numpy as np

from .._support.convert import number, real_array
from .._support.types import UserValue
from .space import AMONG, CHOICE, INTEGER, LOG, REAL, Described, Space
from .variables import Choice, Integer, Log

_MOST_OPTIONS, _MOST_OPTIONS_IN_ALL = 10**6, 10**7  # of unordered choices


def space_of(bounds: Collection[object], whole: list[bool]) -> Space:
    """From a dict, or from a sequence in which variables stand among the pairs."""
    is_named = isinstance(bounds, Mapping)
    if whole and len(whole) != len(bounds):
        raise ValueError(
            f"integrality must have one flag per variable ({len(bounds)}), got {len(whole)}"
        )
    named = bounds.items() if isinstance(bounds, Mapping) else (("", b) for b in bounds)
    labelled = []
    for j, (name, stated) in enumerate(named):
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


def _described(label: str, name: str, stated: object) -> tuple[Described, list[UserValue]]:
    if isinstance(stated, Choice):
        return _described_choice(label, name, stated.options)
    kind, given = REAL, stated
    if isinstance(stated, Log | Integer):
        kind, given = LOG if isinstance(stated, Log) else INTEGER, (stated.low, stated.high)
    ends = given if isinstance(given, tuple | list | np.ndarray) else ()
    if np.array(ends, object).shape != (2,) or any(isinstance(end, str) for end in ends):
        shown = reprlib.repr(stated)
        raise TypeError(f"{label} must be a (low, high) pair, Log, Integer or Choice, got {shown}")
    low, high = (
        far if end is None else number(f"an end of {label}", end)
        for end, far in zip(ends, (-math.inf, math.inf), strict=True)
    )
    return Described(kind, name, low, high, []), []


def _described_choice(label: str, name: str, options: object) -> tuple[Described, list[UserValue]]:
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


def _are_numbers(options: tuple[object, ...]) -> bool:
    kinds = set(map(type, options))
    return bool not in kinds and all(issubclass(kind, numbers.Real) for kind in kinds)


def _require_few_options(labelled: list[tuple[str, str, object]]) -> None:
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
