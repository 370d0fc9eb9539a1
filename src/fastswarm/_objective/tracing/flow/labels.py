"""Where points wait: the end of an `if`, a handler, the end of a loop or of a function."""

from __future__ import annotations

import types
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self, TypeAlias

from ..errors import require_meant
from ..journal import Site, held_by, put_into
from ..trace import NOWHERE, Hopeless, Trace, Unmergeable, Value
from .lists import OpenList
from .merging import Facts, Merger

Variables: TypeAlias = Callable[[], object] | None
"""A function whose closure has those that a statement assigns to."""


_MOST_EXITS = 30_000


class Ended(BaseException):
    """No point runs any more, until a label is reached at which some wait."""


class Group(NamedTuple):
    """Points that wait, and what they have seen."""

    mask: int
    selector: int
    """Tells them from those that come to the same label later."""
    site: Site
    facts: Facts
    variables: list[Value]
    """Those of the label, and then its value."""
    position: int
    """In the journal."""
    clock: int


class Flow(Merger):
    """The state of one call."""

    def __init__(self, trace: Trace) -> None:
        super().__init__(trace)
        self.barriers = 0
        """The `finally` clauses and `with` statements around the present line."""
        self.exits = 0
        """How often some points have jumped, and others not."""
        self.arrivals: list[Label] = []
        """The labels at which groups have come to wait, during the trial of a round."""

    def last_of(self, site: Site, items: Value) -> Value:
        return OpenList(self, items, site)._last()

    def is_split(self, site: Site) -> bool:
        split = self.trace.manner.split
        return bool(split) and (site in split or NOWHERE in split)

    def end_by(self, error: BaseException) -> bool:
        """Sends the running points to the handler of this, if it is one that they raise."""
        if type(error) is Ended or not isinstance(error, Exception):
            return type(error) is Ended
        require_meant(error)
        if self.trace.unseen_handler():
            raise Unmergeable(self.trace.site, "whether it raises")
        if not self.trace.hand_over(None, error):
            self.trace.fail(self.trace.one)
        return True


class Label:
    """The end of its `with` block."""

    is_beyond_a_loop = True

    def __init__(self, flow: Flow, site: Site = NOWHERE, variables: Variables = None) -> None:
        self.flow, self.trace, self.site, self._variables = flow, flow.trace, site, variables
        self.cells: Sequence[types.CellType] = (variables and variables.__closure__) or ()
        self.groups: list[Group] = []
        self.value: Value = None
        """What a function returns or an expression gives, or what a handler has caught."""
        self._waiting, self._barriers = self.trace.journal.waiting, flow.barriers

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, _traceback: object) -> bool:
        if not self.groups or (error is not None and not self.flow.end_by(error)):
            return False
        self.join(error is None)
        return True

    def leave(self, value: Value = None) -> Value:
        """Comes back only if Python's own jump will do, as no points wait on the way."""
        if self.trace.journal.waiting == self._waiting:
            return value
        if len(self.groups) > _MOST_EXITS:
            raise Hopeless(f"its loop has not ended at all points after {_MOST_EXITS} rounds")
        self.value = value
        self.flow.exits += self.is_beyond_a_loop
        self.hold(self.trace.mask)
        raise Ended

    def group_of(self, mask: int, selector: int, facts: Facts) -> Group:
        journal = self.trace.journal
        journal.waiting += 1
        journal.clock += 1
        values = [*map(held_by, self.cells), self.value]
        position = len(journal.entries)
        return Group(mask, selector, self.trace.site, facts, values, position, journal.clock)

    def hold(self, mask: int, selector: int | None = None) -> None:
        """These points wait here."""
        if self._barriers < self.flow.barriers:
            raise Unmergeable(self.trace.site, "when it leaves a `with` or a `finally`")
        self.groups.append(
            self.group_of(mask, mask if selector is None else selector, self.flow.facts)
        )
        if self.trace.rolled_site is not None:
            self.flow.arrivals.append(self)

    def hold_where(self, truth: int, site: Site) -> None:
        """The others go on."""
        trace = self.trace
        trace.site, trace.merged_sites[site] = site, None
        self.flow.exits += 1
        self.hold(trace.both(trace.mask, truth))
        trace.mask = trace.both(trace.mask, trace.negated(truth))

    def resume(self, group: Group) -> None:
        """They run again, in place of points that have ended or that wait."""
        journal = self.trace.journal
        for place, old in journal.changes(group.position, len(journal.entries), group.clock):
            journal.write(place, old)
        for cell, value in zip(self.cells, group.variables, strict=False):
            put_into(cell, value)
        self.value, self.trace.mask, self.flow.facts = group.variables[-1], group.mask, group.facts

    def join(self, is_running: bool) -> None:
        """Those that wait here run again, with those that are running."""
        trace, flow, journal = self.trace, self.flow, self.trace.journal
        groups, self.groups = self.groups, []
        count, end = len(groups), len(journal.entries)
        if not is_running:
            end = groups[-1].position
            self.resume(groups.pop())
        # A write is unknown to all groups that waited by then. Merging it once for them all keeps
        # the work linear in the length of a loop.
        selectors = [trace.zero]
        lists: dict[int, list[object]] = {}
        for group in groups:
            selectors.append(self._either(selectors[-1], group.selector))
            flow.facts &= group.facts
        backwards = list(zip(reversed(groups), reversed(selectors), strict=False))
        for group, selector in backwards:
            for place, old in journal.changes(group.position, end, group.clock, lists):
                flow.merge_into(group.site, selector, place, old)
            end = group.position
        values = later = [*map(held_by, self.cells), self.value]
        for group, selector in backwards:
            values = [
                value if own is next_one else flow.merged(group.site, selector, own, value)
                for own, next_one, value in zip(group.variables, later, values, strict=True)
            ]
            later = group.variables
        for cell, value in zip(self.cells, values, strict=False):
            put_into(cell, value)
        self.value, trace.mask = values[-1], self._mask_with(groups, selectors[-1])
        journal.release(count)

    def _either(self, a: int, b: int) -> int:
        return self.trace.total(a, b)

    def _mask_with(self, groups: list[Group], selector: int) -> int:
        return self.trace.total(self.trace.mask, selector)


class _Arm:
    def __init__(self, end: Callable[[BaseException | None], bool]) -> None:
        self._end = end

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, _traceback: object) -> bool:
        return self._end(error)


class Choice(Label):
    """An `if` with its `elif` and `else`. Each test is followed by an `arm`."""

    is_open = True
    """Whether some points have taken no arm yet."""
    _rest: Group | None = None
    _before: int | None = None
    """The mask at its start, as long as no point has gone elsewhere."""
    _expected = -1

    def arm(self) -> _Arm:
        return _Arm(self._end_arm)

    def takes(self, test: Value) -> bool:
        trace, flow = self.trace, self.flow
        truth = flow.truth_of(test)
        if truth < 0 or flow.is_split(self.site):
            holds = truth == trace.one if truth < 0 else trace.decide(truth)
            self.is_open, flow.facts = not holds, flow.facts_if(truth, holds)
            return holds
        if self._expected == -1:
            self._before = trace.mask
        elif self._expected != trace.mask:
            self._before = None
        trace.site, trace.merged_sites[self.site] = self.site, None
        others = trace.both(trace.mask, trace.negated(truth))
        self._rest = self.group_of(others, truth, flow.facts_if(truth, False))
        self._expected = trace.mask = trace.both(trace.mask, truth)
        flow.facts = flow.facts_if(truth, True)
        return True

    def _end_arm(self, error: BaseException | None) -> bool:
        rest, trace = self._rest, self.trace
        if rest is None or (error is not None and not self.flow.end_by(error)):
            return False
        if error is not None or trace.mask != self._expected:
            self._before = None
        if error is None:
            trace.site = self.site
            self.hold(trace.mask, rest.selector)
        self.resume(rest)
        self._rest, self._expected = None, rest.mask
        trace.journal.release(1)
        return True

    def join(self, is_running: bool) -> None:
        if not is_running or self.trace.mask != self._expected:
            self._before = None
        super().join(is_running)

    def _either(self, a: int, b: int) -> int:
        return b if a == self.trace.zero else self.trace.select(a, self.trace.one, b)

    def _mask_with(self, groups: list[Group], selector: int) -> int:
        if self._before is not None:
            return self._before
        mask = self.trace.mask
        for group in groups:
            mask = self.trace.total(mask, group.mask)
        return mask


class Attempt(Label):
    """A `try` with its handlers. The body is the first `arm`."""

    error: Value = None

    def __init__(
        self, flow: Flow, site: Site, variables: Variables, *kinds: Callable[[], Value]
    ) -> None:
        super().__init__(flow, site, variables)
        self._handlers = [(caught, Label(flow, site, variables)) for caught in kinds]
        self._is_guarding = self.trace.has_handlers = True
        self.trace.handlers.append(self)

    def arm(self) -> _Arm:
        return _Arm(self._end_arm)

    def end_guard(self) -> None:
        if self._is_guarding:
            self._is_guarding = False
            self.trace.handlers.pop()

    def takes_over(self, truth: int | None, error: Exception) -> bool:
        label = next((own for kind, own in self._handlers if isinstance(error, kind())), None)
        if label is None:
            return False
        label.value = error
        if truth is None:
            label.hold(self.trace.mask)
        elif not self.flow.is_split(self.site):
            label.hold_where(truth, self.site)
        elif self.trace.decide(truth):
            raise error
        return True

    def handles(self, k: int) -> bool:
        label = self._handlers[k][1]
        if not label.groups:
            return False
        label.join(False)
        self.error = label.value
        return True

    def _end_arm(self, error: BaseException | None) -> bool:
        was_guarding = self._is_guarding
        self.end_guard()
        if was_guarding and isinstance(error, Exception):
            require_meant(error)
            if self.takes_over(None, error):
                return True
        if not any(label.groups for _, label in self._handlers):
            return False
        if error is None:
            self.hold(self.trace.mask)
        return error is None or self.flow.end_by(error)


class Barrier:
    """Python runs its cleanup once, so all points must leave it together."""

    def __init__(self, flow: Flow, height: int = 1) -> None:
        self._flow, self._height = flow, height

    def __enter__(self) -> None:
        self._flow.barriers += self._height

    def __exit__(self, *_: object) -> None:
        self._flow.barriers -= self._height
