"""One call of the function on symbols."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from ..._problem.space import CHOICE, Space
from ..._support.types import UserFunction
from .attempts import Attempt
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
from .flow.labels import Ended
from .flow.merging import OneOf
from .symbols import Array, Ids, Scalar, as_array, elementwise, ids_of, is_complex
from .trace import (
    MEANT,
    NeedsOptions,
    Storage,
    Trace,
    Unmergeable,
    Untraceable,
    Value,
    call_traced,
)
from .twins import Twins


class Job(NamedTuple):
    func: UserFunction
    args: tuple[object, ...]
    space: Space | None
    writable: bool
    vectorized: bool


class Call(NamedTuple):
    """With some options, and one way at each branch whose arms are not merged."""

    ids: Ids
    failures: int
    parts: tuple[int, ...]
    side_effect: str
    changes_x: bool


def _point(trace: Trace, twins: Twins, job: Job, options: dict[int, int], counts: bool) -> Value:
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


def record(trace: Trace, job: Job, options: dict[int, int], attempt: Attempt) -> Call:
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
            is_of_a_type = MEANT not in vars(error) and Chosen.__name__ in str(error)
            if unordered and is_of_a_type:  # code in C has looked at it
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
    return Call(np.concatenate(items), trace.failures, parts, twins.side_effect(), changes_x)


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
