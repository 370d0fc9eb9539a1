"""How a stored run recognises its problem: by what the functions give, not by their code.

Values survive an edited comment or a new Python, and they change with the data, wherever those are
kept: in a global, a closure, an object or a file.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._problem.answer import Answer
from .._problem.constraints import Condition
from .._problem.space import CHOICE, Described, Space
from .._results.front import front_of
from .._results.result import result_of
from .._support.convert import Floats
from .judge import Judge, Witness, witnesses_in

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Probed = list[list[float]]
"""A function's values at each of the domain's probes."""

_DAMAGED = "its record of the problem is damaged"


def probed(values_at: Callable[[Floats], ArrayLike], domain: _core.Domain) -> Probed:
    return [np.ravel(values_at(x)).tolist() for x in domain.probes()]


def witnesses_of(values: Probed, domain: _core.Domain) -> list[Witness]:
    try:
        rows = [np.array(row, dtype=float).ravel().tolist() for row in values]
        return [Witness(x, Answer(row)) for x, row in zip(domain.probes(), rows, strict=True)]
    except (TypeError, ValueError):
        raise _core.CheckpointError(_DAMAGED) from None


def require_same(
    name: str, judge: Judge, witnesses: Iterable[Witness], reserve: Iterable[Witness] = ()
) -> None:
    if (difference := judge.first_difference(witnesses, reserve)) is not None:
        raise _core.CheckpointError(
            f"it is from another problem: {difference.told('the value was', name)}"
        )


def judge_of_violations(
    engine: _core.Engine, outputs_at: Callable[[Floats], Sequence[float]]
) -> Judge:
    """At the edge of an equality's tolerance, rounding makes the violation jump by that much."""
    return Judge(lambda x: Answer([engine.violation(x, outputs_at(x))]), tolerance=1e-2)


def require_same_constraints(
    conditions: Sequence[Condition], domain: _core.Domain, stored: object
) -> None:
    if not isinstance(stored, list) or len(stored) != len(conditions):
        raise _core.CheckpointError("it is from another problem: the constraints differ")
    for condition, values in zip(conditions, stored, strict=True):
        witnesses = [Witness(x, _finite(a.values)) for x, a in witnesses_of(values, domain)]
        judge = _judge_of(condition)
        judge.note_sizes(answer for _, answer in witnesses[:2])
        require_same(condition.name, judge, witnesses)


def _judge_of(condition: Condition) -> Judge:
    return Judge(lambda x: _finite(condition.values_at(x)))


def _finite(values: Floats | Sequence[float]) -> Answer:
    """So that one value of a constraint that is not finite does not hide the others."""
    return Answer(np.where(np.isfinite(values), values, 1e300).tolist())


def saved_identity(saved: bytes) -> dict[str, object]:
    """Empty for a file of 0.1.0 or of the C++ API."""
    text = _core.saved_identity(saved)
    try:
        return dict(json.loads(text or "{}"))
    except (TypeError, ValueError, RecursionError):
        raise _core.CheckpointError(_DAMAGED) from None


def outline(conditions: Sequence[Condition], domain: _core.Domain) -> dict[str, object]:
    """What `check_problem` needs, beside what the core saves."""
    found: dict[str, object] = {"constraints": [probed(c.values_at, domain) for c in conditions]}
    if isinstance(domain, Space):
        found["labels"] = domain.labels
        is_simple = all(type(o) in _SIMPLE for options in domain.options for o in options)
        found["options"] = domain.options if is_simple else None
    return found


_SIMPLE = (str, int, float, bool, type(None))


def saved_domain(saved: bytes) -> _core.Domain:
    domain, identity = _core.saved_domain(saved), saved_identity(saved)
    variables = [Described(*variable) for variable in domain.descriptions]
    if "labels" not in identity and not any(v.name for v in variables):
        return domain
    indices = [list(range(int(v.high) + 1)) if v.kind == CHOICE else v.values for v in variables]
    options = identity.get("options", indices)  # a run from C++ has no objects
    if options is None:
        raise _core.CheckpointError(
            "the run has a Choice of objects, which no file can hold: give the bounds again"
        )
    if not variables or not isinstance(options, list):
        raise _core.CheckpointError(_DAMAGED)
    if [isinstance(o, list) and len(o) for o in options] != list(map(len, indices)):
        raise _core.CheckpointError(_DAMAGED)
    return Space(variables, options)


def saved_names(engine: _core.Engine, identity: dict[str, object]) -> tuple[str, ...]:
    """Of the objectives, if they have any."""
    names = identity.get("names", [])
    if not isinstance(names, list) or len(names) not in (0, engine.stated_objectives):
        raise _core.CheckpointError(_DAMAGED)
    return tuple(map(str, names))


def check_problem(
    engine: _core.Engine,
    conditions: Sequence[Condition],
    domain: _core.Domain,
    identity: dict[str, object],
) -> None:
    if isinstance(domain, Space) and identity.get("labels", domain.labels) != domain.labels:
        raise _core.CheckpointError("it is from another problem: the options of a Choice differ")
    if "constraints" in identity:
        require_same_constraints(conditions, domain, identity["constraints"])
    if conditions and (answer := witnesses_in(engine)):
        # The probes may all lie far from the answer, and that is where a limit matters.
        is_front = engine.front_size is not None
        then = (front_of(engine, None, ()) if is_front else result_of(engine, False)).maxcv
        claims = [
            Witness(x, Answer([then])) for x, _ in answer if then == 0 or not engine.has_outputs
        ]
        judge = judge_of_violations(engine, lambda _: [])
        require_same("the violation of these constraints", judge, claims)
