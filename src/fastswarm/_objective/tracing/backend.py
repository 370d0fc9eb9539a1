"""Traced programs that have been checked against their function."""

from __future__ import annotations

import warnings
from typing import Any

from ... import _core
from ..._problem.space import signature_of
from ..captured import data_digest, reachable
from ..reference import Reference
from .tracer import NotTraced, Traced, traced


class Tracer:
    """Traces again unless it is sure that nothing which the function reads has changed."""

    def __init__(self, func: Any) -> None:
        self._func = func
        self._last: tuple[object, Traced] | None = None

    def program(
        self, args: tuple[Any, ...], domain: _core.Domain, has_fallback: bool
    ) -> tuple[_core.Program, Reference]:
        """With a fallback, it leaves very long programs and writes to arrays to that."""
        values = list(reachable(self._func, args))
        digest = data_digest(values)
        key = (
            domain.dimension,
            signature_of(domain),
            digest,
            [value for value in values if callable(value)],
        )
        if self._last is not None and self._last[0] == key:
            found = self._last[1]
            reference = Reference(self._func, args, domain, found.tolerance)
            if not reference.check_probes(found.program.evaluate) and not reference.is_noisy:
                return found.program, reference

        most_nodes = 300_000 if has_fallback else 5_000_000
        found = traced(self._func, args, domain, most_nodes, writable=not has_fallback)
        reference = self._checked(found, args, domain)
        if data_digest(reachable(self._func, args)) != digest:
            self._note_side_effect(args, domain, found)
        return found.program, reference

    def _checked(self, found: Traced, args: tuple[Any, ...], domain: _core.Domain) -> Reference:
        reference = Reference(self._func, args, domain, found.tolerance)
        difference = reference.check_probes(found.program.evaluate)
        if reference.is_noisy:
            raise NotTraced(
                f"{self._place()}: two calls at one point differ, by noise or a side effect"
            )
        if difference:
            raise NotTraced(f"{self._place()}: {difference}")
        if reference.error is not None:
            raise NotTraced(f"{self._place()}: in Python it raises {reference.error!r}")
        return reference

    def _note_side_effect(self, args: tuple[Any, ...], domain: _core.Domain, found: Traced) -> None:
        """The calls in Python have changed something: a counter, a log, or only a cache."""
        before = data_digest(reachable(self._func, args))
        self._checked(found, args, domain)
        if data_digest(reachable(self._func, args)) != before:
            warnings.warn(
                f"{self._place()}: the function changes its own data. Traced, it no longer does, "
                "so its value must not depend on that.",
                RuntimeWarning,
                stacklevel=2,
            )

    def _place(self) -> str:
        code = getattr(self._func, "__code__", None)
        return (
            repr(self._func) if code is None else f"{code.co_filename}, line {code.co_firstlineno}"
        )
