"""Named variables as the function gets them.

A choice starts as a symbol, which serves for `==` and for arithmetic. If the function needs the
option itself, it is traced once for each, and the program selects among the results.
"""

from __future__ import annotations

import enum
import operator
from collections.abc import Iterable, Sequence
from typing import NoReturn

import numpy as np

from ..._problem.space import AMONG, CHOICE, INTEGER, Space
from . import symbols
from .bytecode import ANYTHING
from .python_numbers import Number
from .trace import NeedsOptions, Trace, Value
from .unusable import Opaque

MOST_COMBINATIONS = 256


def choices_of(space: Space | None, kinds: tuple[int, ...] = (CHOICE, AMONG)) -> frozenset[int]:
    variables = space.variables if space else []
    return frozenset(j for j, variable in enumerate(variables) if variable.kind in kinds)


def options_of(space: Space, j: int) -> Sequence[object]:
    """An Integer is a choice too, where the function needs to know which it is."""
    variable = space.variables[j]
    is_whole = variable.kind == INTEGER
    return range(int(variable.low), int(variable.high) + 1) if is_whole else space.options[j]


def choices_among(space: Space, operands: Iterable[object]) -> frozenset[int]:
    """Those that may be one of these very objects."""
    known = set(map(id, operands))
    return frozenset(
        j
        for j in choices_of(space)
        if id(ANYTHING) in known or not known.isdisjoint(map(id, space.options[j]))
    )


def symbol_for(trace: Trace, space: Space, j: int, options: list[object], counts: bool) -> Value:
    """If it `counts`, an Integer may ask for its options."""
    kind = space.variables[j].kind
    if kind == CHOICE:
        return Chosen(Number(trace, j, symbols.INTEGER, choices=frozenset([j])), options)
    if kind == INTEGER:
        return Number(trace, j, symbols.INTEGER, choices=frozenset([j]) if counts else None)
    if kind != AMONG:
        return Number(trace, j)
    kinds = set(map(type, options))
    if kinds == {int, float}:
        trace.mixed_choices.add(j)
    if kinds <= {int, float}:
        dtype = symbols.INTEGER if kinds == {int} else symbols.FLOAT
        return Number(trace, j, dtype, choices=frozenset([j]))
    if len(kinds) == 1 and kinds <= {np.float64, np.int64}:
        return symbols.Scalar(trace, j, np.dtype(kinds.pop()))
    return Chosen(Number(trace, j, choices=frozenset([j])), None)


def require_option(value: object) -> None:
    """Before something is asked of it that only the option itself can answer."""
    if type(value) is Chosen:
        value._refuse()
    if type(value) is Number and value.choices:
        raise NeedsOptions(value.choices)


def is_option(trace: Trace, space: Space, j: int, k: int) -> Value:
    variable = space.variables[j]
    value = variable.values[k] if variable.kind == AMONG else k
    value += variable.low if variable.kind == INTEGER else 0
    return symbols.UFUNCS["equal"](symbols.Scalar(trace, j), value)


class Chosen(Opaque):
    """A choice whose option is not known. All but a comparison asks for the option."""

    def __init__(self, index: Number, options: list[object] | None) -> None:
        vars(self).update(_index=index, _options=options)

    def __eq__(self, other: object) -> Value:
        if self._options is None or not isinstance(other, str | int | float | enum.Enum | None):
            self._refuse()
        answers = [option == other for option in self._options]
        if any(type(answer) is not bool for answer in answers):
            self._refuse()
        found: Value = self._index == (answers.index(True) if any(answers) else -1)
        for k in np.flatnonzero(answers)[1:].tolist():
            found |= self._index == k
        return found

    def __ne__(self, other: object) -> Value:
        return (self == other) ^ True

    __hash__ = Opaque.__hash__

    def _item_of(self, container: Value) -> Value:
        is_table = isinstance(container, dict) and type(container).__getitem__ is dict.__getitem__
        if not is_table or self._options is None or not all(o in container for o in self._options):
            self._refuse()
        items = [container[option] for option in self._options]
        return symbols.FUNCTIONS[operator.getitem](items, self._index)

    def _refuse(self, *_args: object, **_keywords: object) -> NoReturn:
        raise NeedsOptions(self._index.choices)

    __class__ = property(_refuse)  # which `isinstance` looks at
