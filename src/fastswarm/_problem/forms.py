"""The types of bounds and constraints, as users give them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, TypeAlias

from .._support.types import HasArray, Mixed, Number
from .space import Kind
from .variables import Returned


class HasLimits(Protocol):
    """SciPy's Bounds, LinearConstraint or NonlinearConstraint."""

    @property
    def lb(self) -> object: ...
    @property
    def ub(self) -> object: ...


Variable: TypeAlias = Sequence[Number | None] | HasArray | Kind
BoundsLike: TypeAlias = (
    Iterable[Variable] | Mapping[str, Variable] | HasArray | HasLimits | Mixed | dict[str, object]
)
Constraint: TypeAlias = HasLimits | Returned | Mapping[str, object]
ConstraintsLike: TypeAlias = Constraint | Iterable[Constraint] | Mixed | None
