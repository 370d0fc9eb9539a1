"""From a function to a program, or to the reason why not."""

from __future__ import annotations

import itertools
import math
import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._problem.space import CHOICE, Space, named_space
from ..._support.types import UserFunction
from ..plain_data import as_plain
from .attempts import Attempt, Effort, excess, guesses, remedies
from .bytecode import codes_in, identity_operands, line_of_truth_identity
from .choices import (
    Chosen,
    choices_among,
    choices_of,
    is_option,
    options_of,
    require_option,
    symbol_for,
)
from .errors import Doubtful, is_certain, is_meant
from .flow.labels import Ended
from .flow.merging import OneOf
from .outlets import watch_files
from .refusals import explained, place_of
from .symbols import Array, Ids, Scalar, as_array, elementwise, ids_of, is_complex
from .trace import (
    MEANT,
    Hopeless,
    NeedsOptions,
    Storage,
    TooLong,
    TooManyPaths,
    Trace,
    Unmergeable,
    Untraceable,
    Value,
    call_traced,
)
from .twins import Twins


@dataclass(frozen=True)
class Traced:
    program: _core.Program
    """All its results are NaN where Python's numbers or `math` would raise."""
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


class _Job(NamedTuple):
    func: UserFunction
    args: tuple[object, ...]
    space: Space | None
    writable: bool
    vectorized: bool


class _Call(NamedTuple):
    """With some options, and one way at each branch whose arms are not merged."""

    ids: Ids
    failures: int
    parts: tuple[int, ...]
    side_effect: str
    changes_x: bool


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
        trace = Trace(domain.dimension, most_nodes, attempt.manner)
        try:
            job = _Job(
                func, as_plain(args) if attempt.is_plain else args, space, writable, vectorized
            )
            return _joined(trace, _all_calls(trace, job, attempt, effort), place_of(func))
        except (Untraceable, Exception) as caught:
            error = caught.error if isinstance(caught, Doubtful) else caught
        if following := list(remedies(attempt, error, space)):
            waiting[:0] = following
            continue
        ending = (
            excess(space, attempt.fixed | error.choices)
            if space and isinstance(error, NeedsOptions)
            else ""
        )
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


def _all_calls(trace: Trace, job: _Job, attempt: Attempt, effort: Effort) -> list[_Call]:
    fixed = sorted(attempt.fixed)
    counts = [len(options_of(job.space, j)) for j in fixed] if job.space else []
    no_ways: tuple[bool, ...] = ()
    waiting = [(picks, no_ways) for picks in itertools.product(*map(range, counts))][::-1]
    calls: list[_Call] = []
    errors: list[BaseException] = []
    while waiting:
        picks, first_ways = waiting.pop()
        trace.begin_call(first_ways)
        is_first = not (calls or errors)
        try:
            with np.errstate(all="ignore"):
                calls.append(_record(trace, job, dict(zip(fixed, picks, strict=True)), attempt))
        except Ended:
            errors.append(Untraceable("it raises an exception, or never ends, whatever x is"))
        except Exception as error:
            if not (is_meant(error) if trace.decisions else is_certain(error)):
                raise
            if MEANT in vars(error):  # its message may depend on x
                reason = f"it raises {type(error).__name__} whatever x is"
                error = Untraceable(reason).with_traceback(error.__traceback__)
            errors.append(error)  # Python raises on this path, whatever the rest is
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


def _joined(trace: Trace, calls: list[_Call], place: str) -> Traced:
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


def _point(trace: Trace, twins: Twins, job: _Job, options: dict[int, int], counts: bool) -> Value:
    if (space := job.space) is None:
        ids = np.arange(trace.dimension)
        return Array(trace, ids[None] if job.vectorized else ids)
    x = {}
    for j, name in enumerate(space.names):
        if j in options:
            x[name] = twins.of(options_of(space, j)[options[j]])
            trace.fail(trace.negated(is_option(trace, space, j, options[j]).id))
        else:
            own = [twins.of(option) for option in space.options[j] or ()]
            x[name] = symbol_for(trace, space, j, own, counts)
    return {name: _column(value) for name, value in x.items()} if job.vectorized else x


def _column(value: Value) -> Value:
    require_option(value)
    return (
        as_array([value])
        if isinstance(value, Scalar | int | float)
        else np.fromiter([value], object)
    )


def _record(trace: Trace, job: _Job, options: dict[int, int], attempt: Attempt) -> _Call:
    twins, space = Twins(trace, job.writable), job.space
    x = _point(trace, twins, job, options, attempt.counts)
    with twins.cleanup:
        twins.cleanup.callback(trace.end_loans)
        try:
            returned = call_traced(trace, twins.of(job.func), x, *twins.of(job.args))
        except NeedsOptions:
            raise
        except (Untraceable, Exception, Ended) as error:
            _require_identities(twins, space, options)  # a wrong answer to `is` may be the cause
            unordered = choices_of(space, (CHOICE,)) - set(options)
            if (
                unordered and MEANT not in vars(error) and Chosen.__name__ in str(error)
            ):  # code in C has looked at its type
                raise NeedsOptions(unordered).with_traceback(error.__traceback__) from None
            if not isinstance(error, Untraceable) and trace.refusal is not None:
                # NumPy has turned it into an error of its own.
                raise trace.refusal.with_traceback(error.__traceback__) from None
            raise
    _require_identities(twins, space, options)
    _require_nothing_unseen(trace, twins)
    twins.hooks.require_known_length(returned)
    if type(returned) is OneOf or (returned is None and trace.decisions):
        returned = _without_none(trace, returned)
    is_listed = issubclass(type(returned), tuple | list) and bool(returned)
    items = [_returned_ids(trace, item) for item in (returned if is_listed else [returned])]
    parts = tuple(map(len, items)) if is_listed else ()
    changes_x = space is None and not np.array_equal(x.ids.ravel(), np.arange(trace.dimension))
    return _Call(np.concatenate(items), trace.failures, parts, twins.side_effect(), changes_x)


def _without_none(trace: Trace, value: Value) -> Value:
    """Such as that at the end of a function whose tests all fail only for NaN."""
    if value is None:
        raise Ended
    trace.mask = trace.one
    for truth, option in value.options:
        if option is None:
            trace.fail(truth)
    options = [option for option in value.options if option[1] is not None]
    return options[0][1] if len(options) == 1 else value.merger.one_of(value.site, options)


def _returned_ids(trace: Trace, value: Value) -> Ids:
    if type(value) is not OneOf:
        if value is None or is_complex(value):
            raise Untraceable(f"it returns {'None' if value is None else 'a complex number'}")
        return np.ravel(ids_of(trace, value))
    # Such as a plain 1e30 at some points, and an array of one number at the others.
    ids = [_returned_ids(trace, option) for _, option in value.options]
    if len(set(map(len, ids))) > 1:
        value._refuse()
    result = Array(trace, ids[0])
    for (truth, _), own in zip(value.options[1:], ids[1:], strict=True):
        result = elementwise("where", Scalar(trace, truth), Array(trace, own), result)
    return result.ids


def _require_identities(twins: Twins, space: Space | None, options: dict[int, int]) -> None:
    """No symbol is asked whether it `is` something, so the code is read for that."""
    if space and choices_of(space) - set(options):
        operands = itertools.chain.from_iterable(map(identity_operands, twins.functions))
        if asked := choices_among(space, operands) - set(options):
            raise NeedsOptions(asked)


def _require_nothing_unseen(trace: Trace, twins: Twins) -> None:
    if trace.refusal is not None and (trace.has_handlers or isinstance(trace.refusal, Unmergeable)):
        raise trace.refusal
    if trace.has_stale_copy:
        raise Untraceable("it shares an array with a library, and one writes to it", Storage.NONE)
    for function in twins.unseen if trace.has_python_truths else ():
        if any(isinstance(operand, bool) for operand in identity_operands(function)):
            trace.require_rewriting()
        for line in filter(None, map(line_of_truth_identity, codes_in(function.__code__))):
            raise Untraceable(f"it branches on x by `is True` or `is False`, in line {line}")
