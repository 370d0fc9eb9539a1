"""From a function to a program, or to the reason why not."""

from __future__ import annotations

import itertools
import math
import sys
import traceback
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._problem.space import CHOICE, Space, named_space
from ..._support.types import UserFunction
from ..plain_data import as_plain
from .bytecode import codes_in, identity_operands, line_of_truth_identity
from .choices import MOST_COMBINATIONS, Chosen, choices_among, choices_of, is_option, symbol_for
from .outlets import watch_files
from .symbols import Array, Ids, Scalar, elementwise, ids_of, wrapped
from .trace import NeedsOptions, Storage, Trace, Untraceable, Value, call_traced, is_users
from .twins import Twins


class NotTraced(Exception):
    """The function's line, and what it does there."""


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


class _Attempt(NamedTuple):
    is_plain: bool = False
    """Whether lists and pandas objects in `args` are passed as arrays."""
    storage: Storage = Storage.NEW_FLOATS
    fixed: frozenset[int] = frozenset()
    """The choices that the function is given each option of."""


class _Call(NamedTuple):
    ids: Ids
    parts: tuple[int, ...]
    side_effect: str


def traced(
    func: UserFunction,
    args: tuple[object, ...],
    domain: _core.Domain,
    most_nodes: int,
    writable: bool,
) -> Traced:
    """If `writable`, the function may use an array of its data as scratch."""
    watch_files()
    space, first = named_space(domain), None
    waiting, tried = [_Attempt()], set()
    while waiting:
        if (attempt := waiting.pop(0)) in tried:
            continue
        tried.add(attempt)
        trace = Trace(domain.dimension, most_nodes, attempt.storage)
        try:
            given = as_plain(args) if attempt.is_plain else args
            return _for_all_options(trace, func, given, space, attempt.fixed, writable)
        except NeedsOptions as error:
            waiting.insert(0, attempt._replace(fixed=attempt.fixed | error.choices))
            if space and (excess := _too_many(space, waiting[0].fixed)):
                raise NotTraced(_explained(error, func, excess)) from None
        except (Untraceable, Exception) as error:
            first = first or error
            waiting += _next_attempts(attempt, error, trace, args, space)
    assert first is not None
    raise NotTraced(_explained(first, func)) from None


def _next_attempts(
    last: _Attempt,
    error: BaseException,
    trace: Trace,
    args: tuple[object, ...],
    space: Space | None,
) -> list[_Attempt]:
    storage = getattr(error, "storage", Storage.ALL_FLOATS if "read-only" in str(error) else None)
    if storage is not None and last.storage == Storage.NEW_FLOATS:
        return [last._replace(storage=storage)]
    attempts = []
    if trace.has_whole_arrays and last.storage != Storage.NONE:
        attempts.append(last._replace(storage=Storage.ALL))
    if isinstance(error, Exception) and any(map(_is_converted, args)):
        attempts.append(last._replace(is_plain=True, storage=Storage.NEW_FLOATS))
    if isinstance(error, Exception) and last.storage == Storage.NEW_FLOATS:
        attempts.append(last._replace(storage=Storage.NONE))  # a library may want a true array
    if space and not _too_many(space, choices_of(space)):
        attempts.append(last._replace(fixed=choices_of(space)))
    return attempts


def _too_many(space: Space, fixed: frozenset[int]) -> str:
    count = math.prod(len(space.options[j]) for j in fixed)
    if count <= MOST_COMBINATIONS:
        return ""
    names = ", ".join(repr(space.names[j]) for j in sorted(fixed))
    return (
        f", so it must be traced for each combination of {names}. "
        f"There are {count}, and the most is {MOST_COMBINATIONS}"
    )


def _is_converted(value: object) -> bool:
    """`jit` passes lists as arrays, if the function is written for that."""
    if isinstance(value, tuple):
        return any(map(_is_converted, value))
    return isinstance(value, list) or type(value).__module__.startswith("pandas")


def _for_all_options(
    trace: Trace,
    func: UserFunction,
    args: tuple[object, ...],
    space: Space | None,
    fixed: frozenset[int],
    writable: bool,
) -> Traced:
    if "pandas" in sys.modules:
        from . import labelled  # noqa: F401, for its rules
    counts = [len(space.options[j]) for j in sorted(fixed)] if space else []
    calls, errors = [], []
    with np.errstate(all="ignore"):
        for picks in itertools.product(*map(range, counts)):
            options = dict(zip(sorted(fixed), picks, strict=True))
            try:
                calls.append((options, _record(trace, func, args, space, options, writable)))
            except (ArithmeticError, ValueError) as error:
                is_of_math = str(error).startswith(("math domain", "expected a"))  # from 3.14 on
                if not (isinstance(error, ArithmeticError) or is_of_math):
                    raise
                errors.append(error)  # Python raises at these options, whatever the rest is
        if not calls:
            raise errors[0]
        first = calls[0][1]
        if any((call.parts, call.ids.size) != (first.parts, first.ids.size) for _, call in calls):
            raise Untraceable("how many numbers it returns depends on a choice")
        result = math.nan if errors else wrapped(trace, first.ids)
        for options, call in calls if errors else calls[1:]:
            assert space is not None
            holds = math.prod(is_option(trace, space, j, k) for j, k in options.items())
            result = elementwise("where", holds, wrapped(trace, call.ids), result)
    side_effect = next(filter(None, (call.side_effect for _, call in calls)), "")
    program = trace.graph.program(ids_of(trace, result))
    return Traced(program, 1e-5 if trace.has_single_precision else 1e-9, first.parts, side_effect)


def _record(
    trace: Trace,
    func: UserFunction,
    args: tuple[object, ...],
    space: Space | None,
    options: dict[int, int],
    writable: bool,
) -> _Call:
    twins, trace.failures = Twins(trace, writable), None
    x: Value = Array(trace, np.arange(trace.dimension))
    if space is not None:
        x = {}
        for j, name in enumerate(space.names):
            own = [twins.of(option) for option in space.options[j] or ()]
            x[name] = own[options[j]] if j in options else symbol_for(trace, space, j, own)
    with twins.cleanup:
        twins.cleanup.callback(trace.end_loans)
        try:
            returned = call_traced(trace, twins.of(func), x, *twins.of(args))
        except NeedsOptions:
            raise
        except (Untraceable, Exception) as error:
            _require_identities(twins, space, options)  # a wrong answer to `is` may be the cause
            unordered = choices_of(space, (CHOICE,)) - set(options)
            if unordered and Chosen.__name__ in str(error):  # code in C has looked at its type
                raise NeedsOptions(unordered).with_traceback(error.__traceback__) from None
            raise
    _require_identities(twins, space, options)
    _require_nothing_unseen(trace, twins)
    is_listed = isinstance(returned, tuple | list)
    items = [
        np.ravel(ids_of(trace, item))
        for item in (returned if is_listed and returned else [returned])
    ]
    ids = np.concatenate(items)
    if trace.failures is not None:
        ids = elementwise("where", Scalar(trace, trace.failures), math.nan, Array(trace, ids)).ids
    parts = tuple(map(len, items)) if is_listed and returned else ()
    return _Call(ids, parts, twins.side_effect())


def _require_identities(twins: Twins, space: Space | None, options: dict[int, int]) -> None:
    """No symbol is asked whether it `is` something, so the code is read for that."""
    if space and choices_of(space) - set(options):
        operands = itertools.chain.from_iterable(map(identity_operands, twins.functions))
        if asked := choices_among(space, operands) - set(options):
            raise NeedsOptions(asked)


def _require_nothing_unseen(trace: Trace, twins: Twins) -> None:
    if trace.refusal is not None and trace.has_handlers:
        raise trace.refusal
    if trace.has_stale_copy:
        raise Untraceable("it shares an array with a library, and one writes to it", Storage.NONE)
    for function in twins.functions if trace.has_python_truths else ():
        for line in filter(None, map(line_of_truth_identity, codes_in(function.__code__))):
            raise Untraceable(f"it branches on x by `is True` or `is False`, in line {line}")


def _explained(error: BaseException, func: UserFunction, ending: str = "") -> str:
    reason = str(error) if isinstance(error, Untraceable) else f"{type(error).__name__}: {error}"
    own = [
        (frame, line) for frame, line in traceback.walk_tb(error.__traceback__) if is_users(frame)
    ]
    if not own:
        code = getattr(func, "__code__", None)
        return (
            (f"{code.co_filename}, line {code.co_firstlineno}: " if code else "") + reason + ending
        )
    place = traceback.StackSummary.extract(own[-1:])[0]
    return f"{place.filename}, line {place.lineno}: {reason}{ending}" + (
        f"\n    {place.line}" if place.line else ""
    )
