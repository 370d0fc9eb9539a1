"""Loops that points may leave at different rounds.

A loop is unrolled until that first happens. One round is then traced on unknowns, and the core
repeats it for each point until the next round would be that point's last. The last round is traced
as ordinary code, so it may end by `break`, by `return` or by an exception.
"""

from __future__ import annotations

import itertools
import math
import operator
import types
from collections.abc import Generator, Iterable, Iterator

from ..journal import Site, held_by, put_into
from ..sizes import MOST_VALUES, limits_of
from ..symbols import Scalar, is_live
from ..trace import ORIGINAL, Unmergeable, Untraceable, Value
from .carried import Carried
from .labels import Ended, Flow, Label, Variables

MOST_ROUNDS = 100_000
_MOST_UNROLLED, _LONGEST = 5_000, 500_000  # rounds, and operations
_MOST_TRIALS = 10
_FEW_ROUNDS = 4


class Loop(Label):
    """Its label is that of `break`."""

    def __init__(self, flow: Flow, site: Site, variables: Variables, walks_data: bool) -> None:
        """If it `walks_data`, it indexes by what it counts, which is faster when unrolled."""
        super().__init__(flow, site, variables)
        self._walks_data = walks_data
        self._counter = types.CellType()
        self._is_on_trial = self._has_ended = False

    def round(self) -> Label:
        """Its label is that of `continue`."""
        return _Round(self, self._variables)

    def forever(self) -> Iterator[None]:
        if (yield from self._unrolled(itertools.repeat(None), True)):
            yield from self._rolled(None, None, MOST_ROUNDS)

    def over(self, func: Value, *limits: Value) -> Iterator[Value]:
        """For `range(...)`, whose limits may depend on x."""
        if getattr(func, ORIGINAL, func) is itertools.count and all(type(n) is int for n in limits):
            numbers = func(*limits)
            start = next(numbers)
            step = next(numbers) - start
            self.trace.has_loops = True
            return self._between(start, math.copysign(math.inf, step), step)
        limits = tuple(map(self._if_known, limits)) if func is range else limits
        if func is not range or not is_live(limits):
            items = func(*limits)
            may_roll = func is range and len(items) > _FEW_ROUNDS and not self._walks_data
            return self._counted(items) if may_roll else iter(items)
        start, stop, step = (0, *limits, 1) if len(limits) == 1 else (*limits, 1)[:3]
        for limit in (start, stop):
            operator.index(limit.sample() if isinstance(limit, Scalar) else limit)
        range(0, 0, step)  # which asks for a plain step, and raises for 0
        return self._between(start, stop, step)

    def _if_known(self, limit: Value) -> Value:
        is_whole = isinstance(limit, Scalar) and limit.dtype.kind in "iu"
        low, high = limits_of(self.trace, limit.id) if is_whole else (0, 1)
        return int(low) if low == high else limit

    def _most_rounds(self, start: Value, stop: Value, step: int) -> float:
        """As far as the box tells."""
        if is_live(start) or not is_live(stop):
            return math.inf
        return max((end - start) / step for end in limits_of(self.trace, stop.id))  # type: ignore[no-any-return]

    def _counted(self, items: range) -> Iterator[Value]:
        rest = items[(yield from self._unrolled(items, False)) or len(items) :]
        if len(rest) <= _FEW_ROUNDS:
            yield from rest
        else:
            self._counter.cell_contents = rest.start
            yield from self._rolled(rest.stop, rest.step, len(rest))

    def _between(self, start: Value, stop: Value, step: int) -> Iterator[Value]:
        end = self._end = Label(self.flow, self.site, self._variables)
        most = self._most_rounds(start, stop, step)
        for k in itertools.count():
            self._counter.cell_contents = start + k * step
            if k >= most:
                return end.join(True) if end.groups else None
            is_short = most <= (MOST_VALUES if self._walks_data else _FEW_ROUNDS)
            if k > 0 and not (is_short or self.flow.is_split(self.site)):
                break
            self._require_an_end(k)
            self._leave_at(stop, step)
            yield self._counter.cell_contents
            if self._has_ended:
                return self._go_to(end)
        yield from self._rolled(stop, step, MOST_ROUNDS)
        return None

    def _unrolled(self, items: Iterable[Value], is_endless: bool) -> Generator[Value, None, int]:
        """Gives the number of rounds made, if the core is to make the others."""
        mask, uneven = self.trace.mask, 0
        patience = _MOST_UNROLLED if self._walks_data else 1
        for count, item in enumerate(items, 1):
            yield item
            uneven += self.trace.mask != mask
            mask = self.trace.mask
            if uneven >= patience and not self.flow.is_split(self.site):
                return count
            if is_endless:
                self._require_an_end(uneven)
        return 0

    def _require_an_end(self, rounds: int) -> None:
        if rounds == 1:
            self._start = self.trace.length()
        if rounds > _MOST_UNROLLED or (
            rounds % 16 == 15 and self.trace.length() > self._start + _LONGEST
        ):
            raise Untraceable(f"the loop in line {self.site[1]} ends only by a condition on x")

    _end: Label | None = None
    """Where points wait that have reached the end of a range."""

    def _leave_at(self, stop: Value, step: int) -> None:
        self._end = self._end or Label(self.flow, self.site, self._variables)
        count = held_by(self._counter)
        truth = self.flow.truth_of(count >= stop if step > 0 else count <= stop)
        if truth != self.trace.zero:
            self._end.hold_where(truth, self.site)

    def _round_on(self, stop: Value, step: int | None) -> Iterator[Value]:
        if step is None:
            yield None
            return
        self._leave_at(stop, step)
        count = self._counter.cell_contents
        self._counter.cell_contents = count + step
        yield count

    def _rolled(self, stop: Value, step: int | None, most_rounds: int) -> Iterator[Value]:
        trace, flow, journal = self.trace, self.flow, self.trace.journal
        trace.merged_sites[self.site] = None
        trace.has_loops |= step is None
        carried = Carried(flow, self.site, [*self.cells, self._counter])
        failures, outer_site = trace.failures, trace.rolled_site
        for _ in range(_MOST_TRIALS):
            trace.site = trace.rolled_site = self.site
            start = self.group_of(trace.mask, trace.mask, flow.facts)
            counter, arrivals, waiting = held_by(self._counter), len(flow.arrivals), journal.waiting
            carried.begin_round()
            self._is_on_trial, self._has_ended = True, False
            yield from self._round_on(stop, step)
            goes_on = trace.both(trace.mask, trace.negated(trace.failures))
            is_settled = self._has_ended or carried.end_round(start.clock)
            while len(flow.arrivals) > arrivals:
                del flow.arrivals.pop().groups[-1:]
            self.resume(start)
            del journal.entries[start.position :]
            put_into(self._counter, counter)
            journal.release(journal.waiting - waiting + 1)
            trace.failures, trace.rolled_site, self._is_on_trial = failures, outer_site, False
            if is_settled:
                break
        else:
            raise Unmergeable(self.site, "the type of a variable")
        if not self._has_ended:
            carried.repeat(goes_on, most_rounds)
        self._has_ended = False
        yield from self._round_on(stop, step)
        if not self._has_ended:
            trace.fail(trace.one)  # these are beyond the most rounds
        self._go_to(self._end)

    def _go_to(self, end: Label | None) -> None:
        if end is None or not end.groups:
            raise Ended
        end.join(False)


class _Round(Label):
    is_beyond_a_loop = False

    def __init__(self, loop: Loop, variables: Variables) -> None:
        super().__init__(loop.flow, loop.site, variables)
        self._loop = loop

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        loop = self._loop
        if self.groups or error is None:
            return super().__exit__(kind, error, traceback)
        loop._has_ended = (loop._is_on_trial or loop._end is not None) and self.flow.end_by(error)
        return loop._has_ended
