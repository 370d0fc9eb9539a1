"""Lists that only some points have appended to."""

from __future__ import annotations

from typing import NoReturn

from ..journal import Item, Site
from ..library.selections import selection
from ..trace import Unmergeable, Value
from ..unusable import Unusable
from .merging import GAP, LIST_LENGTH, Merger, OneOf, unmerged


class OpenList(Unusable):
    """What the function sees of one. Each item is there at some points, and a gap at the others."""

    __slots__ = ("_items", "_merger", "_site")

    _items: list[Value]
    _merger: Merger
    _site: Site

    def __init__(self, merger: Merger, items: list[Value], site: Site) -> None:
        for name, value in zip(self.__slots__, (items, merger, site), strict=True):
            object.__setattr__(self, name, value)

    def _refuse(self, *_args: object, **_keywords: object) -> NoReturn:
        raise Unmergeable(self._site, LIST_LENGTH)

    def append(self, item: Value) -> None:
        self._merger.trace.journal.write(Item(self._items, len(self._items)), item)

    def _selection(self) -> Value:
        """Which can be counted, summed and so on."""
        truths, items = zip(*self._entries(), strict=True)
        return selection(list(items), list(truths), unmerged(self._site, LIST_LENGTH))

    def _entries(self) -> list[tuple[Value, Value]]:
        """Where each item is there, and what it is."""
        options = list(map(self._without_gap, self._items))
        if any(type(item) is Unusable for _, item in options):
            self._refuse()
        return [(self._merger.as_bool(truth), item) for truth, item in options]

    def _last(self) -> Value:
        uncertain, last = [], unmerged(self._site, LIST_LENGTH)
        for truth, item in map(self._without_gap, reversed(self._items)):
            if truth == self._merger.trace.one:
                last = item
                break
            uncertain.append((truth, item))
        for truth, item in reversed(uncertain):
            last = self._merger.merged(self._site, truth, item, last)
        return last

    def _without_gap(self, item: Value) -> tuple[int, Value]:
        """Where it is there, and what it is."""
        there = [own for own in item.options if own[1] is not GAP] if type(item) is OneOf else []
        if not there or len(there) == len(item.options):
            return self._merger.trace.one, item
        return there[0] if len(there) == 1 else self._refuse()


def as_seen(merger: Merger, value: Value) -> Value:
    site = merger.cause_of_gaps(value)
    return OpenList(merger, value, site) if site else value


def without_gaps(value: Value) -> Value:
    return value._selection() if type(value) is OpenList else value
