"""From a function to a program, or to the reason why not."""

from __future__ import annotations

import traceback
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ... import _core
from ..._problem.space import CHOICE, named_space
from ..plain_data import as_plain
from .symbols import Array, ids_of
from .trace import Trace, Untraceable
from .twins import Twins


class NotTraced(Exception):
    """The function's line, and what it does there."""


@dataclass(frozen=True)
class Traced:
    program: _core.Program
    tolerance: float
    """How far the function's own value may be from the program's, relatively."""
    is_opaque: bool


def traced(
    func: Any, args: tuple[Any, ...], domain: _core.Domain, most_nodes: int, writable: bool
) -> Traced:
    """If `writable`, the function may use an array of its data as scratch."""
    first: BaseException | None = None
    attempts = [(args, False)]
    for given, storage in attempts:  # grows
        trace = Trace(domain.dimension, most_nodes)
        try:
            outputs = _record(trace, func, domain, given, Twins(trace, storage, writable))
            program = trace.graph.program(outputs)
        except (Untraceable, Exception) as error:
            first = first or error
            needs_storage = getattr(error, "needs_storage", "read-only" in str(error))
            if needs_storage and not storage:
                attempts.append((given, True))
            elif given is args and isinstance(error, Exception) and any(map(_is_converted, args)):
                attempts.append((as_plain(args), False))
        else:
            return Traced(program, 1e-5 if trace.has_single_precision else 1e-9, trace.is_opaque)
    raise NotTraced(_explained(first)) from None


def _is_converted(value: Any) -> bool:
    """`jit` passes lists and pandas objects as arrays, if the function is written for that."""
    if isinstance(value, tuple):
        return any(map(_is_converted, value))
    return isinstance(value, list) or type(value).__module__.startswith("pandas")


def _record(
    trace: Trace, func: Any, domain: _core.Domain, args: tuple[Any, ...], twins: Twins
) -> Any:
    x: Any = Array(trace, np.arange(trace.dimension))
    if (space := named_space(domain)) is not None:
        x = {
            variable.name: _Chosen(x[j], space.options[j]) if variable.kind == CHOICE else x[j]
            for j, variable in enumerate(space.variables)
        }
    with np.errstate(all="ignore"):
        returned = twins.of(func)(x, *twins.of(args))
        parts = returned if isinstance(returned, tuple | list) and returned else [returned]
        if len(parts) != 2:
            return ids_of(trace, returned)
        return np.concatenate([np.ravel(ids_of(trace, part)) for part in parts])


class _Chosen:
    """An unordered choice. It can be compared with its options, and no more."""

    def __init__(self, index: Any, options: list[Any]) -> None:
        self._index, self._options = index, options

    def __eq__(self, other: object) -> Any:
        found = [k for k, option in enumerate(self._options) if option is other or option == other]
        return self._index == (found[0] if found else -1)

    def __ne__(self, other: object) -> Any:
        return np.logical_not(self == other)

    def _refuse(self, *_: object) -> NoReturn:
        raise Untraceable(
            "it does more with a choice than compare it, as np.where(c == 'a', ...) does"
        )

    __bool__ = __hash__ = __str__ = __call__ = __getattr__ = _refuse


def _explained(error: Any) -> str:
    reason = str(error) if isinstance(error, Untraceable) else f"{type(error).__name__}: {error}"
    frames = traceback.walk_tb(error.__traceback__)
    own = [(frame, line) for frame, line in frames if type(frame.f_globals) is not dict]
    if not own:
        return reason
    place = traceback.StackSummary.extract(own[-1:])[0]
    return f"{place.filename}, line {place.lineno}: {reason}" + (
        f"\n    {place.line}" if place.line else ""
    )
