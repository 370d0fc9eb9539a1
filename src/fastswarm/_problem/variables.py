"""Variables that are more than a (low, high) pair, and limits on an objective's outputs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Log:
    """A positive number that is searched in its logarithm, as suits a rate or a weight.

    `high` may be None, for an open end.
    """

    low: float
    high: float | None


@dataclass(frozen=True)
class Integer:
    """A whole number from `low` to `high`, both included. An end that is None is open."""

    low: float | None
    high: float | None


@dataclass(frozen=True)
class Choice:
    """One of the `options`. Numbers are searched in order of size, and all else as unordered.

    Examples
    --------
    >>> Choice(["rbf", "poly"])
    Choice(options=('rbf', 'poly'))
    """

    options: Iterable[Any]

    def __post_init__(self) -> None:
        options = self.options
        # What is wrong is left as it is, for the run to refuse under the variable's name.
        if isinstance(options, Iterable) and not isinstance(options, str | bytes | Mapping):
            listed = sorted(options, key=repr) if isinstance(options, Set) else options
            object.__setattr__(self, "options", tuple(listed))


@dataclass(frozen=True, eq=False)
class Returned:
    """A constraint: the objective returns `(value, outputs)`, and lower <= outputs <= upper.

    Each limit is one number for all outputs, or one per output. None is no limit, and equal limits
    make an equality.
    """

    lower: Any = None
    upper: Any = None
