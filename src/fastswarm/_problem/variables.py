"""Variables that are more than a (low, high) pair, and limits on an objective's outputs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass

from .._support.types import Number, Numbers, UserValue
from .space import Kind

_Limit = Numbers | Sequence[Number | None] | None


@dataclass(frozen=True)
class Log(Kind):
    """A positive number that is searched in its logarithm, as suits a rate or a weight.

    `high` may be None, for an open end.
    """

    low: Number
    high: Number | None


@dataclass(frozen=True)
class Integer(Kind):
    """A whole number from `low` to `high`, both included. An end that is None is open."""

    low: Number | None
    high: Number | None


@dataclass(frozen=True)
class Choice(Kind):
    """One of the `options`. Numbers are searched in order of size, and all else as unordered.

    Examples
    --------
    >>> Choice(["rbf", "poly"])
    Choice(options=('rbf', 'poly'))
    """

    options: Iterable[UserValue]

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

    lower: _Limit = None
    upper: _Limit = None
