"""The state that one round of a loop hands to the next."""

from __future__ import annotations

import types
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..journal import ABSENT, Cell, Contents, Elements, Entry, Item, Place, Site, held_by, root_of
from ..symbols import Array, differ
from ..trace import Storage, Unmergeable, Value
from .forms import Form, Take, form_of
from .merging import MOST_DEPTH, Merger, is_unusable
from .records import fields_of


@dataclass
class _Part:
    place: Place
    form: Form | None = None
    """One that serves for all rounds."""
    first: Value = None
    given: Value = None
    """What the round starts with."""
    after: Value = None


class Carried:
    """Found by trial: whatever a round has changed is an unknown in the next trial.

    Of a list that grows, which has the place `Contents` here, only the last item is kept.
    """

    def __init__(self, merger: Merger, site: Site, cells: Sequence[types.CellType]) -> None:
        self._merger, self._trace, self._site, self._cells = merger, merger.trace, site, cells
        self._parts: dict[Hashable, _Part] = {}
        self._owners: dict[int, object] = {}
        self._is_settled = False

    def begin_round(self) -> None:
        self._own = self._trace.graph.unknowns(1)  # so that the state is never empty
        self._put(self._trace.graph.unknowns)
        self._before = list(map(held_by, self._cells))
        self._position = len(self._trace.journal.entries)
        # A write to one of these would also be one to what the round before has left.
        self._witness = np.empty(0)
        for part in self._parts.values():
            if type(part.place) is not Elements:
                self._trace.aliases.link(self._site, self._witness, *_changeable(part.given))

    def end_round(self, clock: int) -> bool:
        """Whether it has changed nothing else, and no type."""
        journal, is_settled = self._trace.journal, True
        changes = journal.changes(self._position, len(journal.entries), clock)
        # An object that the round itself has made is another one in each trial.
        is_new = [id(place.owner) not in self._owners for place, _ in changes]
        self._owners.update((id(place.owner), place.owner) for place, _ in changes)
        changes = [change for change, new in zip(changes, is_new, strict=True) if not new]
        changes += zip(map(Cell, self._cells), self._before, strict=True)
        known = list(self._parts.values())
        for place, old in changes:
            for own in self._parts_of(place, old):
                is_settled &= own.name() in self._parts
                self._parts.setdefault(own.name(), _Part(own))
        written = {id(part.place.owner) for part in self._parts.values()}
        for part in known:
            part.after = self._read(part.place)
            if type(part.place) is not Elements:
                both = self._merger.merged(self._site, int(self._own[0]), part.given, part.after)
                is_stale = not written.isdisjoint(map(id, _changeable(part.after)))
                form = Form() if is_stale else form_of(both)
                is_settled, part.form = is_settled and form == part.form, form
        was_settled, self._is_settled = self._is_settled, is_settled
        return is_settled and (was_settled or not any(is_new))

    def repeat(self, goes_on: int, most_rounds: int) -> None:
        """Puts in place what the core's loop gives."""
        first = np.concatenate([[self._trace.zero], *self._ids("first")])
        state, after = (np.concatenate([self._own, *self._ids(at)]) for at in ("given", "after"))
        results = iter(self._trace.graph.repeat(first, state, after, goes_on, most_rounds)[1:])
        self._put(lambda count: np.fromiter(results, np.int64, count))
        sharing: dict[int, list[object]] = {}
        for part in self._parts.values():
            for old, own in zip(_changeable(part.after), _changeable(part.given), strict=False):
                sharing.setdefault(id(old), []).append(own)
        for group in sharing.values():
            if len(group) > 1:
                self._trace.aliases.link(self._site, *group)

    def _parts_of(self, place: Place, old: Value) -> Iterator[Place]:
        """The places that a change needs in the state."""
        now = place.read()
        if type(place) is Elements:
            yield Elements(place.owner, place.dtype)
        elif type(place) is Item and (old is ABSENT or now is ABSENT):
            yield Contents(place.owner)
        elif type(place) is not Contents:
            if now is not old:
                yield place
        elif isinstance(old, list | deque) and len(old) != len(now):
            yield place
        elif isinstance(old, list):
            for k, item in enumerate(old):
                yield from self._parts_of(Item(place.owner, k), item)
        elif isinstance(old, dict) and list(old) == list(now):
            for key, item in old.items():
                yield from self._parts_of(Entry(place.owner, key), item)
        elif not isinstance(old, np.ndarray) or differ(old, now):
            what = f"how often it changes a plain {type(old).__name__}"
            raise Unmergeable(self._site, what, Storage.ALL_FLOATS)

    def _read(self, place: Place) -> Value:
        if type(place) is Elements:
            return Array(self._trace, place.read(), place.dtype)
        if type(place) is Contents:
            return self._merger.last_of(self._site, place.owner)
        return place.read()

    def _put(self, take: Take) -> None:
        for part in self._parts.values():
            place, part.first = part.place, self._read(part.place)
            part.form = part.form or form_of(part.first)
            part.given = part.form.made(self._merger, self._site, take)
            if type(place) is Contents:
                self._merger.leave_open(self._site, place.owner, part.given)
            else:
                self._trace.journal.write(
                    place, part.given.ids if type(place) is Elements else part.given
                )

    def _ids(self, moment: str) -> Iterator[np.ndarray]:
        for part in self._parts.values():
            assert part.form is not None
            yield from part.form.ids(self._trace, getattr(part, moment))


def _changeable(value: Value, depth: int = 0) -> Iterator[object]:
    """The arrays, containers and objects in it."""
    if is_unusable(value):
        return
    if type(value) is Array:
        yield root_of(value.ids)
    elif depth < MOST_DEPTH and (fields := fields_of(value)) is not None:
        if not isinstance(value, tuple):
            yield value
        for item in fields.values():
            yield from _changeable(item, depth + 1)
