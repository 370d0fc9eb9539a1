"""The names and directions of several objectives."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._support.convert import one_of, whole


def objectives_of(stated: object, maximize: object) -> tuple[tuple[str, ...], list[bool]]:
    """The names, and for each whether it is maximised. What is not known is empty."""
    if stated is None:
        return (), _flags(maximize, (), 0)
    names = _names(stated) if isinstance(stated, Iterable) else ()
    count = len(names) if isinstance(stated, Iterable) else whole("objectives", stated)
    if not 2 <= count <= 10:
        raise ValueError(f"pareto takes 2 to 10 objectives, got {count}")
    return names, _flags(maximize, names, count)


def _names(stated: Iterable[str]) -> tuple[str, ...]:
    names = tuple(stated)
    are_texts = all(isinstance(name, str) for name in names)
    if isinstance(stated, str | set | dict) or not are_texts or len(set(names)) < len(names):
        raise ValueError(f"objectives must be a number or a list of distinct names, got {stated!r}")
    return names


def _flags(maximize: object, names: tuple[str, ...], count: int) -> list[bool]:
    """`count` is 0 if it is not known."""
    if isinstance(maximize, bool | np.bool_):
        return [bool(maximize)] * count
    chosen = [maximize]
    if isinstance(maximize, Iterable) and not isinstance(maximize, str):
        chosen = list(maximize)
    if all(isinstance(name, str) for name in chosen) and (names or not chosen):
        for name in chosen:
            one_of("each name in maximize", name, names)
        return [name in chosen for name in names] or [False] * count
    are_flags = all(isinstance(flag, bool | np.bool_) for flag in chosen)
    if not are_flags or count not in (0, len(chosen)):
        raise ValueError(
            "maximize must be True, False, one of these per objective, or names from objectives, "
            f"got {maximize!r}"
        )
    return list(map(bool, chosen))
