"""One value from two, of which each point has one."""

from __future__ import annotations

import operator
from collections import deque
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..dispatch import is_labelled
from ..journal import ABSENT, Attribute, Cell, Contents, Elements, Entry, Place, Site
from ..library.selections import Listed
from ..python_numbers import Number, chosen, chosen_float
from ..symbols import COMPLEX, TRUTH, Array, Scalar, differ, ids_of, is_live, symbolic
from ..trace import Storage, Trace, Unmergeable, Value
from ..ufuncs import where
from ..unusable import Unusable
from .records import fields_of, with_fields

LIST_LENGTH = "the length of a list"

Facts: TypeAlias = frozenset[int]
"""Truths that hold at none of the points that are running."""

GAP = object()
"""An item of a list, at the points that have not appended it."""
NUMBERS = (Scalar, float, int, complex, np.number, np.bool_)
MOST_DEPTH = 4
"""To which containers and objects are merged within each other."""
_MOST_OPTIONS = 12
_SYMBOLS = (Scalar, Number)


def unmerged(site: Site, what: str) -> Unusable:
    return Unusable(lambda: Unmergeable(site, what))


class OneOf(Unusable):
    """Such as None or an array, or one of a few words. Each option has its truth."""

    __slots__ = ("merger", "options", "site")

    merger: Merger
    options: list[tuple[int, Value]]
    site: Site

    def __init__(self, merger: Merger, site: Site, options: list[tuple[int, Value]]) -> None:
        super().__init__(lambda: Unmergeable(site, "the type or the shape of a value"))
        for name, value in zip(self.__slots__, (merger, options, site), strict=True):
            object.__setattr__(self, name, value)

    def __eq__(self, other: object) -> Value:
        return self.merger.test(self, lambda option: option == other)

    def __ne__(self, other: object) -> Value:
        return self.merger.test(self, lambda option: option != other)

    __hash__ = Unusable.__hash__
    __class__ = property(type)
    __array_ufunc__ = None  # so that an array leaves arithmetic to the operators below

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            self._refuse()
        return self.merger.for_options(self, operator.attrgetter(name))


def not_none(value: Value) -> Value:
    if value is None:
        raise TypeError("None is not a number")
    return value


def _add_operators() -> None:
    def add(name: str, func: Callable[..., Value]) -> None:
        def operate(self: OneOf, *args: Value) -> Value:
            return self.merger.for_options(self, lambda option: func(not_none(option), *args))

        setattr(OneOf, f"__{name}__", operate)

    for name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "matmul"):
        add(name, func := getattr(operator, name))
        add(f"r{name}", lambda option, other, func=func: func(other, option))
    for name in ("lt", "le", "gt", "ge", "neg"):
        add(name, getattr(operator, name))


_add_operators()


def is_unusable(value: object) -> bool:
    return issubclass(type(value), Unusable)


class Merger:
    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.facts: Facts = frozenset()
        self.implied: dict[tuple[int, bool], Facts] = {}
        """What follows for the options of a OneOf if a truth holds, or if it does not."""
        self.open_lists: dict[int, tuple[Value, Site]] = {}
        """By their ids, those whose length may depend on x."""
        self._depth = 0

    def for_options(self, value: OneOf, func: Callable[[Value], Value]) -> Value:
        """Calls it for each, at the points of that option."""
        raise NotImplementedError

    def last_of(self, site: Site, items: Value) -> Value:
        """Of a list that may be open."""
        raise NotImplementedError

    def cause_of_gaps(self, value: Value) -> Site | None:
        _, site = self.open_lists.get(id(value), (None, None))
        return site if site and any(map(is_unusable, value)) else None

    def require_known_length(self, value: object) -> None:
        if self.open_lists and (site := self.cause_of_gaps(value)):
            raise Unmergeable(site, LIST_LENGTH)

    def facts_if(self, truth: int, holds: bool) -> Facts:
        more = self.implied.get((truth, holds))
        return self.facts | more if more else self.facts

    def truth_of(self, value: Value) -> int:
        kind, trace = type(value), self.trace
        if kind is bool or kind is np.bool_:
            return trace.one if value else trace.zero
        if (kind is Scalar or kind is Number) and value.dtype is TRUTH:
            return int(value.id)
        if kind is OneOf:
            return self.truth_of(self.test(value, lambda option: option))
        if is_unusable(value):
            value = value._selection() if hasattr(kind, "_selection") else value._refuse()
            return self.truth_of(value.kept > 0 if type(value) is Listed else value)
        if not (isinstance(value, Scalar | Array) and is_live(value)):
            self.require_known_length(value)
            return trace.one if value else trace.zero
        if isinstance(value, Array):
            bool(value.sample())  # raises if NumPy does
            value = value.flat[0]
        return int((value if value.dtype == TRUTH else symbolic(value) != 0).id)

    def as_bool(self, truth: int) -> Value:
        return truth == self.trace.one if truth < 0 else Number(self.trace, truth, TRUTH)

    def negated(self, truth: int) -> int:
        result = self.trace.negated(truth)
        for holds in (True, False) if self.implied else ():
            self.imply(result, holds, self.implied.get((truth, not holds), frozenset()))
        return result

    def imply(self, truth: int, holds: bool, facts: Facts) -> None:
        if facts and truth >= 0:
            self.implied[truth, holds] = facts | self.implied.get((truth, holds), frozenset())

    def possible(self, value: OneOf) -> list[tuple[int, Value]]:
        return [option for option in value.options if option[0] not in self.facts] or value.options

    def test(self, value: OneOf, predicate: Callable[[Value], Value]) -> Value:
        trace, result = self.trace, self.trace.zero
        options = [(truth, item) for truth, item in self.possible(value) if item is not ABSENT]
        answers = [(truth, self.truth_of(predicate(item))) for truth, item in options]
        if len({answer for _, answer in answers}) == 1:
            return self.as_bool(answers[0][1])
        for truth, answer in answers:
            result = trace.total(result, trace.both(truth, answer))
        for holds, other in ((True, trace.zero), (False, trace.one)):
            self.imply(result, holds, frozenset(t for t, answer in answers if answer == other))
        return self.as_bool(result)

    def merged(self, site: Site, truth: int, a: Value, b: Value) -> Value:
        """`a` where the truth holds, and else `b`."""
        if a is b:
            return a
        if type(a) in _SYMBOLS or type(b) in _SYMBOLS:
            result: Value = chosen_float(self.trace, truth, a, b)
            if result is not None:
                return result
        for value in (a, b):
            if type(value) is not OneOf and is_unusable(value):
                return value if type(value) is Unusable else unmerged(site, LIST_LENGTH)
        if type(a) is not OneOf and type(b) is not OneOf:
            result = self._alike(site, truth, a, b)
            if result is not NotImplemented:
                return result
        return self._one_of(site, truth, a, b)

    def _alike(self, site: Site, truth: int, a: Value, b: Value) -> Value:
        """NotImplemented unless they are of one kind."""
        kind = type(a)
        if issubclass(kind, NUMBERS) and issubclass(type(b), NUMBERS):
            return self._numbers(truth, a, b)
        if is_array(a) and is_array(b) and a.shape == b.shape:
            result = where(Scalar(self.trace, truth, TRUTH), a, b)
            if a.ndim:
                self.trace.aliases.link(site, *(getattr(v, "ids", v) for v in (result, a, b)))
            return result
        if is_labelled(a) and is_labelled(b):
            return self._labelled(site, truth, a, b)
        if kind is not type(b) or not {id(a), id(b)}.isdisjoint(self.open_lists):
            return NotImplemented
        return a if kind is str and a == b else self._records(site, truth, a, b)

    def _labelled(self, site: Site, truth: int, a: Value, b: Value) -> Value:
        from ..labelled import Labelled

        templates: list[Value] = [getattr(own, "template", own) for own in (a, b)]
        first, second = templates
        is_alike = first.ndim == second.ndim and all(
            own.equals(other) for own, other in zip(first.axes, second.axes, strict=True)
        )
        if not (is_alike and is_array(a.values) and is_array(b.values)):
            return NotImplemented
        result = Labelled(self._alike(site, truth, a.values, b.values), first)
        self.trace.aliases.link(site, result, a, b)
        return result

    def _records(self, site: Site, truth: int, a: Value, b: Value) -> Value:
        kind: Value = type(a)
        first, second = fields_of(a), fields_of(b)
        if first is None or second is None or list(first) != list(second):
            return NotImplemented
        # Two objects that the function has had all along may be told apart by their identity.
        is_a_value = kind.__eq__ is not object.__eq__ or isinstance(a, Exception)
        if self._depth == MOST_DEPTH or not (
            is_a_value or any(map(self.trace.journal.birth_of, (a, b)))
        ):
            return NotImplemented
        self._depth += 1
        fields = self._each(site, truth, first.values(), second.values())
        self._depth -= 1
        result = with_fields(kind, dict(zip(first, fields, strict=True)))
        if not isinstance(a, tuple | Exception):
            self.trace.aliases.link(site, result, a, b)
        return result

    def _each(self, site: Site, truth: int, a: Value, b: Value) -> list[Value]:
        return [self.merged(site, truth, *pair) for pair in zip(a, b, strict=True)]

    def _numbers(self, truth: int, a: Value, b: Value) -> Value:
        trace, kind = self.trace, type(a)
        if kind is type(b) and not isinstance(a, Scalar) and repr(a) == repr(b):
            return a
        if _is_pythons_truth(a) and _is_pythons_truth(b):
            result = trace.select(truth, self._id(a), self._id(b))
            return self.as_bool(self.negated(truth) if result == trace.negated(truth) else result)
        return chosen(Scalar(trace, truth, TRUTH), a, b)

    def _id(self, number: Value) -> int:
        return number.id if isinstance(number, Scalar) else self.trace.number(float(number))

    def _one_of(self, site: Site, truth: int, a: Value, b: Value) -> Value:
        trace = self.trace
        first, second = (v.options if type(v) is OneOf else [(trace.one, v)] for v in (a, b))
        options, others = [], list(second)
        for mine, item in first:
            theirs = trace.zero
            for k, (_, other) in enumerate(others):
                both = item if item is other else self._alike(site, truth, item, other)
                if both is not NotImplemented:
                    theirs, item = others.pop(k)[0], both
                    break
            options.append((self.trace.select(truth, mine, theirs), item))
        options += [(self.trace.select(truth, trace.zero, theirs), item) for theirs, item in others]
        if len(options) > _MOST_OPTIONS:
            return unmerged(site, "the type or the shape of a value")
        return self.one_of(site, options)

    def one_of(self, site: Site, options: list[tuple[int, Value]]) -> OneOf:
        for own, _ in options:  # a flag that was merged beside it may be this very truth
            self.imply(own, False, frozenset([own]))
            self.imply(own, True, frozenset(other for other, _ in options if other != own))
        return OneOf(self, site, options)

    def merge_into(self, site: Site, truth: int, place: Place, old: Value) -> None:
        """The points of the truth get back what was there."""
        now, journal = place.read(), self.trace.journal
        if type(place) is Elements:
            journal.write(place, self._ids(truth, old, now, place.dtype))
        elif type(place) is Contents:
            self._merge_contents(site, truth, place, old, now)
        elif (old is ABSENT) == (now is ABSENT) or type(place) is Cell:
            journal.write(place, self.merged(site, truth, old, now))
        elif type(place) is Attribute or hasattr(type(place.owner), "is_namespace"):
            journal.write(place, unmerged(site, f"whether {place.key!r} exists"))
        elif type(place) is Entry:
            raise Unmergeable(site, "which keys a dict has")
        else:
            self.open_lists[id(place.owner)] = place.owner, site
            old, now = (GAP if item is ABSENT else item for item in (old, now))
            journal.write(place, self.merged(site, truth, old, now))

    def _ids(self, truth: int, old: Value, now: Value, dtype: Value) -> Value:
        trace, is_complex = self.trace, dtype is COMPLEX
        if not old.ndim and not is_complex:
            return self.trace.select(truth, int(old), int(now))
        differs, ids = np.asarray(old != now), np.array(now)
        arms = (Array(trace, np.asarray(own)[differs], dtype) for own in (old, now))
        ids[differs] = ids_of(trace, where(Scalar(trace, truth, TRUTH), *arms))
        return ids

    def _merge_contents(self, site: Site, truth: int, place: Place, old: Value, now: Value) -> None:
        journal = self.trace.journal
        if isinstance(old, np.ndarray):
            if differ(old, now):
                raise Unmergeable(site, "what it writes to a plain array", Storage.ALL_FLOATS)
        elif isinstance(old, list | deque):
            if len(old) != len(now) or self.cause_of_gaps(place.owner):
                ends = self.last_of(site, old), self.last_of(site, now)
                self.leave_open(site, place.owner, self.merged(site, truth, *ends))
            elif not all(map(operator.is_, old, now)):
                journal.write(place, self._each(site, truth, old, now))
        elif list(old) != list(now):
            raise Unmergeable(site, f"which keys a {type(old).__name__} has")
        elif isinstance(old, dict):
            values = self._each(site, truth, old.values(), now.values())
            for key, value in zip(old, values, strict=True):
                journal.write(Entry(place.owner, key), value)

    def leave_open(self, site: Site, items: Value, last: Value) -> None:
        """Its length depends on x, which does no harm if the function reads only the `last`."""
        self.open_lists[id(items)] = items, site
        self.trace.journal.write(Contents(items), [unmerged(site, LIST_LENGTH), last])


def is_array(value: object) -> bool:
    return isinstance(value, Array) or (type(value) is np.ndarray and value.dtype.kind in "biufc")


def _is_pythons_truth(value: object) -> bool:
    if type(value) is Number:
        return value.dtype is TRUTH and value.when is True
    return type(value) is bool
