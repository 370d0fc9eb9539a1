"""How a stored run recognises its problem: by what the functions give, not by their code.

Values survive an edited comment or a new Python, and they change with the data, wherever those are
kept: in a global, a closure, an object or a file.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._convert import Floats
from .._front import Front
from .._objective.comparison import Comparison, Witness, rounding_of
from .._problem.constraints import Condition
from .._problem.space import CHOICE, Described, Space
from .._result import result_of

Evaluate = Callable[[Floats], Floats]
Probed = list[list[float]]
"""A function's values at each of the domain's probes."""


_DAMAGED = "its record of the problem is damaged"


def probed(evaluate: Evaluate, domain: _core.Domain) -> Probed:
    return [np.ravel(evaluate(x[None])).tolist() for x in domain.probes()]


def witnesses_of(values: Any, domain: _core.Domain) -> list[Witness]:
    try:
        return [(x, np.array(y, dtype=float)) for x, y in zip(domain.probes(), values, strict=True)]
    except (TypeError, ValueError):
        raise _core.CheckpointError(_DAMAGED) from None


def witnesses_in(result: Any) -> list[Witness]:
    """The best point of a Result, or the ends and the middle of a Front, with their values."""
    if isinstance(result, Front):
        places = sorted({0, len(result) // 2, len(result) - 1}) if len(result) else []
        return [(result.x[k], result.fun[k]) for k in places]
    # The value of a noisy run is a mean, which no single evaluation gives.
    return [(result.x, result.fun)] if not result.fun_error > 0 else []


def require_same_values(name: str, evaluate: Evaluate, witnesses: Sequence[Witness]) -> bool:
    """Returns whether the function has proved noisy."""
    sizes = [1.0, *(float(np.abs(values).max(initial=0)) for _, values in witnesses[:2])]
    comparison = Comparison(lambda x, _: evaluate(np.array([x])), 1e-9, rounding_of(sizes, 1e-12))
    if (mismatch := comparison.first_mismatch(witnesses)) is not None:
        raise _core.CheckpointError(
            f"it is from another problem: at {mismatch.place} the value was {mismatch.expected!r}, "
            f"but {name} gives {mismatch.found!r}"
        )
    return comparison.noisy


def require_same_constraints(
    conditions: Sequence[Condition], domain: _core.Domain, stored: Any
) -> None:
    if not isinstance(stored, list) or len(stored) != len(conditions):
        raise _core.CheckpointError("it is from another problem: the constraints differ")
    for condition, values in zip(conditions, stored, strict=True):
        require_same_values(condition.name, condition.values, witnesses_of(values, domain))


def saved_identity(saved: bytes) -> dict[str, Any]:
    """Empty for a file of 0.1.0 or of the C++ API."""
    text = _core.saved_identity(saved)
    try:
        return dict(json.loads(text or "{}"))
    except (TypeError, ValueError, RecursionError):
        raise _core.CheckpointError(_DAMAGED) from None


def outline(conditions: Sequence[Condition], domain: _core.Domain) -> dict[str, Any]:
    """What `check_problem` needs, beside what the core saves."""
    found: dict[str, Any] = {"constraints": [probed(c.values, domain) for c in conditions]}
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
    sizes = isinstance(options, list) and [isinstance(o, list) and len(o) for o in options]
    if not variables or sizes != [len(listed) for listed in indices]:
        raise _core.CheckpointError(_DAMAGED)
    return Space(variables, options)


def saved_names(engine: _core.Engine, identity: dict[str, Any]) -> tuple[str, ...]:
    """Of the objectives, if they have any."""
    names = identity.get("names", [])
    if not isinstance(names, list) or len(names) not in (0, engine.stated_objectives):
        raise _core.CheckpointError(_DAMAGED)
    return tuple(map(str, names))


def check_problem(
    engine: _core.Engine,
    conditions: Sequence[Condition],
    domain: _core.Domain,
    identity: dict[str, Any],
) -> None:
    if isinstance(domain, Space) and identity.get("labels", domain.labels) != domain.labels:
        raise _core.CheckpointError("it is from another problem: the options of a Choice differ")
    if "constraints" in identity:
        require_same_constraints(conditions, domain, identity["constraints"])
    elif conditions and engine.nfev > 0 and not engine.has_outputs:
        best = result_of(engine, with_history=False)
        require_same_values(
            "the violation of these constraints",
            lambda points: np.array(engine.violation(points[0], [])),
            [(best.x, best.maxcv)],
        )
