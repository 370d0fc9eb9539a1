"""What a function has written while some points wait for their turn.

One arm of a branch must leave no mark on the points that take the other. So each write notes what
was there before, and the two can be put back or merged.
"""

from __future__ import annotations

import contextlib
import copy
import types
import weakref
from collections.abc import Hashable
from typing import TypeAlias

import numpy as np

from ..._support.types import UserValue

Site: TypeAlias = tuple[str, int, int]
"""Of a branch or a loop: its file, line and column."""

ABSENT = object()
"""What is in a place that does not exist."""


class Place:
    """Where a value is kept."""

    __slots__ = ("key", "owner")

    def __init__(self, owner: UserValue, key: UserValue = None) -> None:
        self.owner, self.key = owner, key

    def name(self) -> Hashable:
        """The same for two places only if they are the same."""
        return id(self.owner), id(type(self)), self.key

    def read(self) -> UserValue:
        raise NotImplementedError

    def write(self, value: UserValue) -> None:
        raise NotImplementedError


class Cell(Place):
    __slots__ = ()

    def read(self) -> UserValue:
        return held_by(self.owner)

    def write(self, value: UserValue) -> None:
        put_into(self.owner, value)


class Attribute(Place):
    __slots__ = ()

    def read(self) -> UserValue:
        slot = getattr(type(self.owner), self.key, None)
        if isinstance(slot, types.MemberDescriptorType):
            return getattr(self.owner, self.key, ABSENT)
        return vars(self.owner).get(self.key, ABSENT)

    def write(self, value: UserValue) -> None:
        base: UserValue = type if isinstance(self.owner, type) else object
        if value is not ABSENT:
            base.__setattr__(self.owner, self.key, value)
        elif self.read() is not ABSENT:
            base.__delattr__(self.owner, self.key)


class Entry(Place):
    """Of a dict."""

    __slots__ = ()

    def read(self) -> UserValue:
        return dict.get(self.owner, self.key, ABSENT)

    def write(self, value: UserValue) -> None:
        if value is ABSENT:
            self.owner.pop(self.key, None)
        else:
            self.owner[self.key] = value


class Item(Place):
    """Of a list, counted from its start."""

    __slots__ = ()

    def read(self) -> UserValue:
        return self.owner[self.key] if self.key < len(self.owner) else ABSENT

    def write(self, value: UserValue) -> None:
        if value is ABSENT:
            del self.owner[self.key :]
        else:
            self.owner.extend([ABSENT] * (self.key + 1 - len(self.owner)))  # their turn will come
            self.owner[self.key] = value


class Contents(Place):
    """All of a list, a deque, a dict, a set or a plain array."""

    __slots__ = ()

    def read(self) -> UserValue:
        return copy.copy(self.owner)

    def write(self, value: UserValue) -> None:
        if isinstance(self.owner, np.ndarray):
            self.owner[...] = value
            return
        self.owner.clear()
        (self.owner.extend if hasattr(self.owner, "extend") else self.owner.update)(value)


class Elements(Place):
    """Some ids of a symbolic array. Its owner is the array of which `view` is a view."""

    __slots__ = ("dtype", "view")

    def __init__(self, view: np.ndarray, dtype: UserValue, key: UserValue = ...) -> None:
        self.view, self.dtype, self.owner, self.key = view, dtype, root_of(view), key

    def name(self) -> Hashable:
        parts = self.key if type(self.key) is tuple else (self.key,)
        is_plain = all(isinstance(part, int | np.integer) or part is ... for part in parts)
        return (id(self.view), parts) if is_plain else self

    def read(self) -> UserValue:
        return self.view[self.key].copy()

    def write(self, value: UserValue) -> None:
        self.view[self.key] = value


def held_by(cell: types.CellType) -> UserValue:
    try:
        return cell.cell_contents
    except ValueError:
        return ABSENT


def put_into(cell: types.CellType, value: object) -> None:
    if value is ABSENT:
        with contextlib.suppress(ValueError):
            del cell.cell_contents
    else:
        cell.cell_contents = value


def root_of(array: np.ndarray) -> np.ndarray:
    return array.base if isinstance(array.base, np.ndarray) else array


class Journal:
    def __init__(self) -> None:
        self.entries: list[tuple[Place, UserValue]] = []
        """Each has what was in its place before a write."""
        self.waiting = 0
        """How many groups of points have been set aside."""
        self.clock = 0
        """How many have been so far."""
        self._births: dict[int, tuple[int, object]] = {}

    def release(self, groups: int) -> None:
        self.waiting -= groups
        if not self.waiting:
            self.entries.clear()
            self._births.clear()

    def note(self, place: Place) -> None:
        if self.waiting and self.birth_of(place.owner) < self.clock:
            self.entries.append((place, place.read()))

    def write(self, place: Place, value: object) -> None:
        self.note(place)
        place.write(value)

    def note_birth(self, value: object, clock: int) -> None:
        """Points that were set aside by then know nothing of it."""
        if self.waiting:
            held = weakref.ref(value) if isinstance(value, np.ndarray) else value
            self._births[id(value)] = clock, held

    def birth_of(self, value: object) -> int:
        clock, held = self._births.get(id(value), (0, None))
        return clock if held is value or (type(held) is weakref.ref and held() is value) else 0

    def changes(
        self, first: int, end: int, clock: int, lists: dict[int, list[object]] | None = None
    ) -> list[tuple[Place, UserValue]]:
        """What undoes these entries, in order, as far as it existed at that time.

        Once a list has changed as a whole, its earlier items may be elsewhere. So it is given
        whole, as it was. `lists` keeps such lists for a call on the entries before these.
        """
        if first == end:
            return []
        lists = {} if lists is None else lists
        earliest: dict[Hashable, tuple[Place, UserValue]] = {}
        for place, old in reversed(self.entries[first:end]):
            if type(place) is Contents and type(old) is list:
                lists[id(place.owner)] = old
            elif type(place) is Item and id(place.owner) in lists:
                whole = lists[id(place.owner)] = lists[id(place.owner)].copy()
                Item(whole, place.key).write(old)
                place, old = Contents(place.owner), whole
            earliest.pop(name := place.name(), None)
            earliest[name] = place, old
        return [entry for entry in earliest.values() if self.birth_of(entry[0].owner) < clock]


class Aliases:
    """A merged array or list is one object at some points, and another at the rest. A write to any
    of the three would have to show in the others, as long as those exist."""

    def __init__(self) -> None:
        self._arrays: dict[int, tuple[Site, weakref.WeakValueDictionary[int, np.ndarray]]] = {}
        self._others: dict[int, tuple[Site, object]] = {}
        self.has_any = False

    def link(self, site: Site, *values: object) -> None:
        self.has_any = True
        group: weakref.WeakValueDictionary[int, np.ndarray] = weakref.WeakValueDictionary()
        for value in values:
            if isinstance(value, np.ndarray):
                group.update(self._group_of(root_of(value)))
            else:
                self._others[id(value)] = site, value
        self._arrays.update(dict.fromkeys(group, (site, group)))

    def cause_of(self, value: object) -> Site | None:
        """The branch that bars a write to it."""
        if not isinstance(value, np.ndarray):
            return self._others.get(id(value), (None,))[0]
        root = root_of(value)
        return self._arrays[id(root)][0] if len(self._group_of(root)) > 1 else None

    def _group_of(self, root: np.ndarray) -> dict[int, np.ndarray]:
        _, group = self._arrays.get(id(root), (None, None))
        return dict(group) if group and group.get(id(root)) is root else {id(root): root}
