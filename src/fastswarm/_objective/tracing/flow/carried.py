"""The state that one round of a loop hands to the next."""

from __future__ import annotations

import math
import types
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..journal import ABSENT, Cell, Contents, Elements, Entry, Item, Place, Site, held_by, root_of
from ..python_numbers import Complex, Number, where_python
from ..symbols import COMPLEX, TRUTH, Array, Scalar, differ, dtype_of, ids_of, joined_ids, split_ids
from ..trace import Storage, Unmergeable, Value
from .merging import NUMBERS, Merger, is_unusable, unmerged


@dataclass
class _Part:
    place: Place
    first: Value = None
    like: Value = ABSENT
    """Has a type that serves for all rounds. It is unusable if there is none."""
    given: Value = None
    """What the round starts with."""
    after: Value = None


class Carried:
    """Found by trial: whatever a round has changed is an unknown in the next trial."""

    def __init__(self, merger: Merger, site: Site, cells: Sequence[types.CellType]) -> None:
        self._merger, self._trace, self._site, self._cells = merger, merger.trace, site, cells
        self._parts: dict[Hashable, _Part] = {}
        self._open_lists: dict[int, Value] = {}
        self._owners: dict[int, object] = {}
        self._is_settled = False
        self._unusable = unmerged(site, "the type or the shape of a value")

    def begin_round(self) -> None:
        self._own = self._trace.graph.unknowns(1)  # so that the state is never empty
        self._put(None)
        self._before = list(map(held_by, self._cells))
        self._position = len(self._trace.journal.entries)
        self._held = [self._guard(part.given) for part in self._parts.values()]

    def end_round(self, clock: int) -> bool:
        """Whether it has changed nothing else, and no type."""
        journal, is_settled, open_lists = self._trace.journal, True, len(self._open_lists)
        changes = journal.changes(self._position, len(journal.entries), clock)
        # An object that the round itself has made is another one in each trial.
        is_new = [id(place.owner) not in self._owners for place, _ in changes]
        self._owners.update((id(place.owner), place.owner) for place, _ in changes)
        changes = [change for change, new in zip(changes, is_new, strict=True) if not new]
        changes += zip(map(Cell, self._cells), self._before, strict=True)
        for place, old in changes:
            for own in self._parts_of(place, old):
                if own.name() not in self._parts:
                    self._parts[own.name()] = _Part(own)
                    is_settled = False
        written = {id(part.place.owner) for part in self._parts.values()}
        for part in self._parts.values():
            part.after = part.place.read()
            if type(part.place) is not Elements and part.like is not ABSENT:
                like = self._merger.merged(self._site, int(self._own[0]), part.given, part.after)
                is_stale = not written.isdisjoint(map(id, _roots(part.after)))
                like = self._unusable if is_stale else self._general(like)
                is_settled &= _form(like) == _form(part.like)
                part.like = like
        was_settled = self._is_settled
        self._is_settled = is_settled and len(self._open_lists) == open_lists
        return self._is_settled and (was_settled or not any(is_new))

    def repeat(self, goes_on: int, most_rounds: int) -> None:
        """Puts in place what the core's loop gives."""
        first, state, after = (
            np.concatenate([start, *self._all_ids(field)])
            for start, field in (
                ([self._trace.zero], "first"),
                (self._own, "given"),
                (self._own, "after"),
            )
        )
        results = self._trace.graph.repeat(first, state, after, goes_on, most_rounds)
        self._put(iter(results[1:].tolist()))
        sharing: dict[int, list[np.ndarray]] = {}
        for part in self._parts.values():
            for root, own in zip(_roots(part.after), _roots(part.given), strict=False):
                sharing.setdefault(id(root), []).append(own)
        for arrays in sharing.values():
            self._trace.aliases.link(self._site, *arrays)

    def _parts_of(self, place: Place, old: Value) -> Iterator[Place]:
        """The places that a change needs in the state."""
        now = place.read()
        if type(place) is Elements:
            yield Elements(place.owner, place.dtype)
        elif type(place) is Item and (old is ABSENT or now is ABSENT):
            self._open_lists[id(place.owner)] = place.owner
        elif type(place) is not Contents:
            if now is not old:
                yield place
        elif isinstance(old, list | deque) and len(old) != len(now):
            self._open_lists[id(place.owner)] = place.owner
        elif isinstance(old, list):
            for k, item in enumerate(old):
                yield from self._parts_of(Item(place.owner, k), item)
        elif isinstance(old, dict) and list(old) == list(now):
            for key, item in old.items():
                yield from self._parts_of(Entry(place.owner, key), item)
        elif not isinstance(old, np.ndarray) or differ(old, now):
            what = f"how often it changes a plain {type(old).__name__}"
            raise Unmergeable(self._site, what, Storage.ALL_FLOATS)

    def _put(self, results: Iterator[int] | None) -> None:
        """Unknowns, or else these."""

        def take(count: int) -> np.ndarray:
            if results is None:
                return self._trace.graph.unknowns(count)
            return np.fromiter(results, np.int64, count)

        for items in self._open_lists.values():
            self._merger.leave_open(self._site, items)
        for part in self._parts.values():
            part.first = part.place.read()
            if type(part.place) is Elements:
                part.given = self._new_ids(take, part.first.shape, part.place.dtype)
            else:
                part.like = self._general(part.first) if part.like is ABSENT else part.like
                part.given = self._made_like(part.like, take)
            self._trace.journal.write(part.place, part.given)

    def _general(self, value: Value) -> Value:
        return self._unusable if _form(value) is None else value

    def _made_like(self, like: Value, take: Value) -> Value:
        trace = self._trace
        if is_unusable(like):
            return self._unusable
        if isinstance(like, tuple | list):
            items = [self._made_like(item, take) for item in like]
            return items if isinstance(like, list) else tuple.__new__(type(like), items)
        if isinstance(like, Array | np.ndarray):
            return Array(trace, self._new_ids(take, like.shape, dtype_of(like)), dtype_of(like))
        if not isinstance(like, NUMBERS):
            return like
        id_, when = self._new_ids(take, (), dtype_of(like)).item(), where_python(like)
        if when is False:
            return Scalar(trace, id_, dtype_of(like))
        when = when is True or Scalar(trace, take(1).item(), TRUTH)
        return (Complex if dtype_of(like) == COMPLEX else Number)(trace, id_, dtype_of(like), when)

    def _new_ids(self, take: Value, shape: tuple[int, ...], dtype: object) -> np.ndarray:
        parts = [take(math.prod(shape)).reshape(shape) for _ in range(2 if dtype == COMPLEX else 1)]
        return joined_ids(self._trace, *parts) if dtype == COMPLEX else parts[0]

    def _real_ids(self, ids: np.ndarray, dtype: object) -> Iterator[np.ndarray]:
        return map(np.ravel, split_ids(self._trace, ids) if dtype == COMPLEX else [ids])

    def _all_ids(self, field: str) -> Iterator[np.ndarray]:
        for part in self._parts.values():
            value = getattr(part, field)
            if type(part.place) is Elements:
                yield from self._real_ids(value, part.place.dtype)
            else:
                yield from self._ids(value, part.like)

    def _ids(self, value: Value, like: Value) -> Iterator[np.ndarray]:
        if is_unusable(like):
            return
        if isinstance(like, tuple | list):
            for pair in zip(value, like, strict=True):
                yield from self._ids(*pair)
        elif isinstance(like, (*NUMBERS, Array, np.ndarray)):
            yield from self._real_ids(ids_of(self._trace, value), dtype_of(like))
            if isinstance(where_python(like), Scalar):
                yield ids_of(self._trace, where_python(value)).ravel()

    def _guard(self, value: Value) -> object:
        """A write to it would also be one to what the round before has left."""
        witness = np.empty(0)
        self._trace.aliases.link(self._site, witness, *_roots(value))
        if type(value) is list:
            self._trace.aliases.link(self._site, value)
        return witness


def _form(value: Value) -> object:
    """None if it cannot be made of unknowns."""
    if is_unusable(value):
        return None
    if isinstance(value, tuple | list):
        forms = list(map(_form, value))
        return None if None in forms else (type(value), forms)
    if isinstance(value, Array | np.ndarray):
        return dtype_of(value), value.shape
    if isinstance(value, NUMBERS):
        when = where_python(value)
        return dtype_of(value), when if isinstance(when, bool) else "at some points"
    return value if isinstance(value, str) else None


def _roots(value: Value) -> Iterator[np.ndarray]:
    if type(value) is Array:
        yield root_of(value.ids)
    elif type(value) in (tuple, list):
        for item in value:
            yield from _roots(item)
