"""From a function to a program, or to the reason why not."""

from __future__ import annotations

import itertools
import math
import sys
from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._problem.space import named_space
from ..._support.types import UserFunction
from ..plain_data import as_plain
from .attempts import Attempt, Effort, excess, guesses, remedies
from .choices import (
    options_of,
)
from .errors import Doubtful, is_certain, is_meant
from .flow.labels import Ended
from .outlets import watch_files
from .recording import Call, Job, record
from .refusals import explained, place_of
from .symbols import Array, Scalar, elementwise, ids_of
from .trace import (
    Hopeless,
    NeedsOptions,
    TooLong,
    TooManyPaths,
    Trace,
    Untraceable,
    Value,
)


@dataclass(frozen=True)
class Traced:
    program: _core.Program
    """All its results are NaN where the function would raise."""
    tolerance: float
    """How far the function's own value may be from the program's, relatively."""
    parts: tuple[int, ...]
    """How many numbers are in each item, if the function returns a tuple or a list."""
    side_effect: str
    """What of its own data the function changes, in a few words. Empty if nothing."""
    may_not_end: bool
    """Whether the function may never return at a point where the program gives NaN."""
    changes_x: bool
    place: str
    """Where it is defined."""


def traced(
    func: UserFunction,
    args: tuple[object, ...],
    domain: _core.Domain,
    most_nodes: int,
    writable: bool,
    vectorized: bool = False,
) -> Traced:
    """If `writable`, the function may use an array of its data as scratch."""
    watch_files()
    if "pandas" in sys.modules:
        from . import labelled  # noqa: F401, for its rules
    space, is_of_a_limit = named_space(domain), False
    refusal, furthest = None, 0.0
    waiting, tried = [Attempt()], set[Attempt]()
    effort = Effort()
    while waiting and effort.allows_an_attempt():
        if (attempt := waiting.pop(0)) in tried:
            continue
        tried.add(attempt)
        trace = Trace(domain, most_nodes, attempt.manner)
        try:
            given = as_plain(args) if attempt.is_plain else args
            job = Job(func, given, space, writable, vectorized)
            return _joined(trace, _all_calls(trace, job, attempt, effort), place_of(func))
        except (Untraceable, Exception) as caught:
            error = caught.error if isinstance(caught, Doubtful) else caught
        if following := list(remedies(attempt, error, space)):
            waiting[:0] = following
            continue
        choices = attempt.fixed | error.choices if isinstance(error, NeedsOptions) else None
        ending = excess(space, choices) if space and choices else ""
        # What stops the attempt that gets furthest is nearest to the cause.
        progress = math.inf if isinstance(error, Hopeless) else effort.length
        if refusal is None or (progress > furthest and not attempt.manner.split):
            refusal, furthest = explained(error, func, ending), progress
        is_of_a_limit |= isinstance(error, TooLong) or "read-only" in str(error)
        if isinstance(error, Hopeless):
            break
        waiting += guesses(attempt, error, trace, args, space)
    refusal = refusal or explained(error, func)
    refusal.is_of_a_limit = is_of_a_limit
    raise refusal


def _all_calls(trace: Trace, job: Job, attempt: Attempt, effort: Effort) -> list[Call]:
    fixed = sorted(attempt.fixed)
    counts = [len(options_of(job.space, j)) for j in fixed] if job.space else []
    no_ways: tuple[bool, ...] = ()
    waiting = [(picks, no_ways) for picks in itertools.product(*map(range, counts))][::-1]
    calls: list[Call] = []
    errors: list[BaseException] = []
    while waiting:
        picks, first_ways = waiting.pop()
        trace.begin_call(first_ways)
        is_first = not (calls or errors)
        try:
            with np.errstate(all="ignore"):
                calls.append(record(trace, job, dict(zip(fixed, picks, strict=True)), attempt))
        except Ended:
            errors.append(Untraceable("it raises an exception, or never ends, whatever x is"))
        except Exception as error:
            if not (is_meant(error) if trace.decisions else is_certain(error)):
                raise
            # Python raises on this path too. The message may depend on x, so it is left out.
            reason = f"it raises {type(error).__name__} whatever x is"
            errors.append(Untraceable(reason).with_traceback(error.__traceback__))
        finally:
            effort.note_call(trace, is_first)
        ways = tuple(trace.decisions.values())
        waiting += [(picks, (*ways[:k], True)) for k in range(len(first_ways), len(ways))]
        paths = len(calls) + len(errors) + len(waiting)
        if ways and not effort.allows_paths(paths / math.prod(counts), len(waiting)):
            raise TooManyPaths(trace.last_decision)
    if not calls:
        raise errors[0]
    return calls


def _joined(trace: Trace, calls: list[Call], place: str) -> Traced:
    first = calls[0]
    if any((call.parts, call.ids.size) != (first.parts, first.ids.size) for call in calls):
        raise Untraceable("how many numbers it returns depends on a choice or a branch")
    result: Value = math.nan
    for call in calls:
        own = Array(trace, call.ids)
        has_failures = call.failures != trace.zero
        result = (
            elementwise("where", Scalar(trace, call.failures), result, own) if has_failures else own
        )
    side_effect = next(filter(None, (call.side_effect for call in calls)), "")
    program = trace.graph.program(ids_of(trace, result))
    tolerance = 1e-5 if trace.has_single_precision else 1e-9
    changes_x = any(call.changes_x for call in calls)
    return Traced(program, tolerance, first.parts, side_effect, trace.has_loops, changes_x, place)
