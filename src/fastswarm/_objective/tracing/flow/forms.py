"""The types and shapes of a loop's state, between which and the core's numbers it is converted."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ..dispatch import is_labelled
from ..journal import Site
from ..python_numbers import Complex, Number, where_python
from ..symbols import (
    COMPLEX,
    TRUTH,
    Array,
    DType,
    Ids,
    Scalar,
    dtype_of,
    ids_of,
    joined_ids,
    split_ids,
)
from ..trace import Trace, Value
from .merging import MOST_DEPTH, NUMBERS, Merger, OneOf, is_array, is_unusable, unmerged
from .records import fields_of, with_fields

Take: TypeAlias = Callable[[int], Ids]
"""Gives the next so many ids."""
NOTHING = object()
"""In place of an option that a value does not have."""


@dataclass
class Form:
    """This one is of a value that no unknown can stand for, and that a round may not read."""

    def made(self, merger: Merger, site: Site, take: Take) -> Value:
        return unmerged(site, "the type or the shape of a value")

    def ids(self, trace: Trace, value: Value) -> Iterator[Ids]:
        return iter(())

    def kind(self) -> object:
        """The same for two forms whose values can be merged."""
        return None


@dataclass
class _Fixed(Form):
    value: Value = field(compare=False)
    identity: object

    def made(self, merger: Merger, site: Site, take: Take) -> Value:
        return self.value

    def kind(self) -> object:
        return self.identity


@dataclass
class Numbers(Form):
    dtype: DType
    shape: tuple[int, ...]
    is_pythons: bool | None = False
    """None if a single number is Python's at some points, and NumPy's at the others."""

    def new_ids(self, trace: Trace, take: Take) -> Ids:
        real = take(math.prod(self.shape)).reshape(self.shape)
        is_complex = self.dtype == COMPLEX
        return joined_ids(trace, real, take(real.size).reshape(self.shape)) if is_complex else real

    def made(self, merger: Merger, site: Site, take: Take) -> Value:
        trace, ids = merger.trace, self.new_ids(merger.trace, take)
        if self.shape:
            return Array(trace, ids, self.dtype)
        if self.is_pythons is False:
            return Scalar(trace, ids.item(), self.dtype)
        when = self.is_pythons or Scalar(trace, take(1).item(), TRUTH)
        return (Complex if self.dtype == COMPLEX else Number)(trace, ids.item(), self.dtype, when)

    def ids(self, trace: Trace, value: Value) -> Iterator[Ids]:
        ids = np.full(self.shape, trace.zero) if value is NOTHING else ids_of(trace, value)
        yield from map(np.ravel, split_ids(trace, ids) if self.dtype == COMPLEX else [ids])
        if self.is_pythons is None:
            yield ids_of(trace, where_python(value)).ravel()

    def kind(self) -> object:
        return self.shape


@dataclass
class _Labelled(Form):
    numbers: Form
    like: Value = field(compare=False)

    def made(self, merger: Merger, site: Site, take: Take) -> Value:
        from ..labelled import Labelled

        return Labelled(
            self.numbers.made(merger, site, take), getattr(self.like, "template", self.like)
        )

    def ids(self, trace: Trace, value: Value) -> Iterator[Ids]:
        return self.numbers.ids(trace, value if value is NOTHING else value.values)

    def kind(self) -> object:
        return "labelled", self.numbers.kind()


@dataclass
class _Record(Form):
    of_class: type
    fields: dict[object, Form]

    def made(self, merger: Merger, site: Site, take: Take) -> Value:
        fields = {name: form.made(merger, site, take) for name, form in self.fields.items()}
        return with_fields(self.of_class, fields)

    def ids(self, trace: Trace, value: Value) -> Iterator[Ids]:
        fields = fields_of(value) or {}
        for name, form in self.fields.items():
            yield from form.ids(trace, fields.get(name, NOTHING))

    def kind(self) -> object:
        return self.of_class, list(self.fields)


@dataclass
class _Options(Form):
    forms: list[Form]

    def made(self, merger: Merger, site: Site, take: Take) -> Value:
        options = [(take(1).item(), form.made(merger, site, take)) for form in self.forms]
        return merger.one_of(site, options)

    def ids(self, trace: Trace, value: Value) -> Iterator[Ids]:
        options = value.options if type(value) is OneOf else [(trace.one, value)]
        for form in self.forms:
            own = (option for option in options if form_of(option[1]).kind() == form.kind())
            truth, item = next(own, (trace.zero, NOTHING))
            yield np.array([truth])
            yield from form.ids(trace, item)


def form_of(value: Value, depth: int = 0) -> Form:
    kind = type(value)
    if kind is OneOf:
        forms = [form_of(option, depth + 1) for _, option in value.options]
        kinds = [form.kind() for form in forms]
        is_clear = all(own is not None and kinds.count(own) == 1 for own in kinds)
        return _Options(forms) if is_clear else Form()
    if is_unusable(value):
        return Form()
    if issubclass(kind, NUMBERS):
        when = where_python(value)
        return Numbers(dtype_of(value), (), when if isinstance(when, bool) else None)
    if is_array(value):
        return Numbers(dtype_of(value), value.shape)
    if is_labelled(value) and is_array(value.values):
        return _Labelled(form_of(value.values), value)
    if depth < MOST_DEPTH and (fields := fields_of(value)) is not None:
        return _Record(kind, {name: form_of(item, depth + 1) for name, item in fields.items()})
    return _Fixed(value, value if kind is str else id(value))
