"""Whether a log is of this problem, found out without evaluating anything if that can be done."""

from __future__ import annotations

import hashlib

from .. import _core
from .._objective.captured import content_of, data_digest, reachable
from .._objective.task import Task
from .._problem.space import Space


def space_digest(task: Task, domain: _core.Domain) -> str:
    whole = domain.integrality or [False] * domain.dimension
    parts = [domain.lower.tolist(), domain.upper.tolist(), whole, task.has_outputs]
    parts += ["several"] if task.objectives != 1 else []
    if isinstance(domain, Space):
        parts += [domain.descriptions, domain.labels]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def code_digest(task: Task) -> str:
    """Of the function's code, its `args`, and the data that it can reach."""
    values = reachable(task.func, task.args)
    return data_digest(part for value in values for part in content_of(value))[:16]
