"""SciPy's forms of constraint, as the core takes them."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import _core
from .._support.convert import Floats, one_of, real_array
from .._support.types import Numbers, UserFunction, UserValue
from .space import named_space, taking_arrays
from .variables import Returned


@dataclass(frozen=True)
class OfRows:
    """lb <= fun(points) <= ub, for a function that takes (n, d) and gives (n, m)."""

    fun: Callable[[Floats], UserValue]
    lb: object
    ub: object


def as_list(constraints: object) -> list[object]:
    if isinstance(constraints, Iterable) and not isinstance(constraints, Mapping | str):
        return list(constraints)
    return [] if constraints is None else [constraints]


class InCore(NamedTuple):
    """What `jit` makes of a constraint: a function of one point, or a program for the core."""

    function: UserFunction | None
    program: Callable[[Floats, Floats, bool], _core.Constraint] | None
    """From the limits, and whether ties are settled in Python."""
    copy: object
    """By which it is compared with the original."""


class Condition:
    """One constraint in one form: lower <= values(points) <= upper."""

    def __init__(
        self, name: str, constraint: object, domain: _core.Domain, vectorized: bool
    ) -> None:
        self.name = name
        self._takes_rows = isinstance(constraint, OfRows)
        self._in_core: _core.Constraint | None = None
        self.copy: object = None
        self._settles_ties = False
        self._program: Callable[[Floats, Floats, bool], _core.Constraint] | None = None
        function, args, lower, upper = _parts(name, constraint)
        self.lower, self.upper = real_array(name, lower), real_array(name, upper)
        if function is None:
            self._make_linear(getattr(constraint, "A", None), domain.dimension)
        else:
            self._take_function(function, args, domain, vectorized)
        kept = np.ravel(getattr(constraint, "keep_feasible", False)).astype(bool)
        self._kept: list[bool] = kept.tolist() if kept.any() else []
        if self._kept:  # the objective may fail beyond the limit
            self.settle_ties_in_python()

    @property
    def is_native(self) -> bool:
        """Whether the core evaluates it without Python."""
        return self._in_core is not None and not self._settles_ties

    def settle_ties_in_python(self) -> None:
        """From now on, a traced value that is within rounding of a limit is the original's."""
        if self._program is not None:
            self._in_core, self._settles_ties = self._program(self.lower, self.upper, True), True

    def native(self) -> _core.Constraint:
        native = self._in_core or _core.Constraint(self.values, self.lower, self.upper)
        native.keep_feasible = self._kept
        return native

    def values(self, points: Floats) -> Floats:
        if self._in_core is not None:
            return self._in_core.values(points)
        values, shape = self._unshaped(points), (len(points), len(self.lower))
        if values.shape[:1] != shape[:1] or values.size != math.prod(shape):
            raise ValueError(
                f"{self.name} must give shape {shape} for {len(points)} points, "
                f"got shape {values.shape}"
            )
        return values

    def values_at(self, x: Floats) -> Floats:
        return np.ravel(self.values(np.array([x])))

    def _make_linear(self, matrix: object, dimension: int) -> None:
        """Bounds have no matrix."""
        if matrix is None:
            rows = columns = np.arange(dimension)
            entries, shape = np.ones(dimension), (dimension, dimension)
        elif hasattr(matrix, "tocoo"):
            sparse = matrix.tocoo()
            rows, columns, entries, shape = sparse.row, sparse.col, sparse.data, sparse.shape
        else:
            dense = np.atleast_2d(real_array(f"A of {self.name}", matrix))
            rows, columns = np.nonzero(dense)
            entries, shape = dense[rows, columns], dense.shape
        if shape[1] != dimension:
            raise ValueError(f"{self.name} must have {dimension} columns in A, got shape {shape}")
        self._spread_limits(shape[0])
        self._in_core = _core.linear_constraint(rows, columns, entries, self.lower, self.upper)

    def _take_function(
        self,
        function: UserFunction,
        args: tuple[object, ...],
        domain: _core.Domain,
        vectorized: bool,
    ) -> None:
        """It is called once, to learn how many values it has."""
        with_args = (lambda x: function(x, *args)) if args else function
        self._function = taking_arrays(with_args, domain, False)
        if vectorized and not self._takes_rows:
            try:
                self._function(domain.probes()[0])
            except (IndexError, ValueError):  # written for rows, as in X[:, 0] or X.sum(axis=1)
                self._takes_rows = True
            except (TypeError, AttributeError):  # for columns, as in p["a"][:, None]
                if named_space(domain) is None:
                    raise
                self._takes_rows = True
        if self._takes_rows:
            self._function = taking_arrays(with_args, domain, True)
        self._spread_limits(self._unshaped(domain.probes()[:1]).size)
        if hasattr(function, "_bind_constraint"):
            bound = function._bind_constraint(args, domain, self._takes_rows)
            self._function, self._program, self.copy = bound
            if self._program is not None:
                self._in_core = self._program(self.lower, self.upper, False)

    def _spread_limits(self, components: int) -> None:
        try:
            self.lower, self.upper = (
                np.broadcast_to(end, components) for end in (self.lower, self.upper)
            )
        except ValueError:
            raise ValueError(
                f"{self.name} gives {components} values per point, but its limits have the shapes "
                f"{self.lower.shape} and {self.upper.shape}"
            ) from None

    def _unshaped(self, points: Floats) -> Floats:
        if self._takes_rows:
            return self._numbers(self._function(points))
        returned = map(self._function, points)
        rows = [value if isinstance(value, float) else self._numbers(value) for value in returned]
        return real_array(f"the values of {self.name}", rows)

    def _numbers(self, returned: object) -> Floats:
        return numbers_of(self.name, returned, self.lower, self.upper)


def conditions_of(constraints: object, domain: _core.Domain, vectorized: bool) -> list[Condition]:
    return [
        Condition(f"constraints[{index}]", constraint, domain, vectorized)
        for index, constraint in enumerate(as_list(constraints))
        if not isinstance(constraint, Returned)
    ]


def returned_limits(constraints: object) -> tuple[Floats, Floats] | None:
    """What all the `Returned` among the constraints allow, if there are any."""
    listed = [c for c in as_list(constraints) if isinstance(c, Returned)]
    if not listed:
        return None
    ends = [_ends(c.lower, -np.inf) for c in listed] + [_ends(c.upper, np.inf) for c in listed]
    try:
        lower, upper = np.split(np.array(np.broadcast_arrays(*ends)), 2)
    except ValueError:
        raise ValueError(
            "the limits of Returned must each be one number, or one per output, got the sizes "
            f"{[len(end) for end in ends]}"
        ) from None
    return lower.max(axis=0), upper.min(axis=0)


def _ends(limit: object, far: float) -> Floats:
    items = np.ravel(np.array(limit, dtype=object))
    return real_array("the limits of Returned", [far if item is None else item for item in items])


def numbers_of(name: str, returned: object, lower: Numbers, upper: Numbers) -> Floats:
    """A copy of what a constraint returned, since it may fill the same array next time."""
    values = real_array(f"the values of {name}", returned).copy()
    if _holds_truth_value(returned) and not _admits_only_true(returned, lower, upper):
        raise TypeError(
            f"{name} must return numbers that say how far it is from its limit, not truth "
            f"values, got {reprlib.repr(returned)}. For x[0] >= 1, write "
            "{'type': 'ineq', 'fun': lambda x: x[0] - 1}; for x[0] == 1, use the type 'eq'."
        )
    return values


def _admits_only_true(returned: object, lower: Numbers, upper: Numbers) -> bool:
    """Truth values count as 1 and 0, so with such limits they mean what they say."""
    low, high = np.array(lower).ravel(), np.array(upper).ravel()
    fitting = (low > 0) & (low <= 1) & (high >= 1)
    truths = [isinstance(item, bool | np.bool_) for item in np.array(returned, dtype=object).flat]
    return bool((fitting[truths] if len(truths) == len(fitting) else fitting).all())


def _holds_truth_value(returned: object) -> bool:
    if isinstance(returned, list | tuple):
        return any(not isinstance(item, float) and _holds_truth_value(item) for item in returned)
    array = np.asarray(returned)
    if array.dtype.kind == "O":
        return any(isinstance(item, bool | np.bool_) for item in array.flat)
    return array.dtype.kind == "b"


def _parts(
    name: str, constraint: object
) -> tuple[UserFunction | None, tuple[object, ...], object, object]:
    """The function, or None if it is linear; its args; and its two limits."""
    if isinstance(constraint, Mapping):
        for key in constraint:
            one_of(f"a key of {name}", key, ("type", "fun", "args", "jac"))
        kind = constraint.get("type")
        kind = kind.lower() if isinstance(kind, str) else kind  # as SciPy does
        one_of(f"the type of {name}", kind, ("ineq", "eq"))
        function, args = constraint.get("fun"), tuple(constraint.get("args", ()))
        if not callable(function):
            raise TypeError(f"{name} must have a callable 'fun', got {function!r}")
        upper = 0.0 if kind == "eq" else np.inf
        return function, args, 0.0, upper
    if not (hasattr(constraint, "lb") and hasattr(constraint, "ub")):
        raise TypeError(
            f"{name} must be a NonlinearConstraint, a LinearConstraint, Bounds, Returned, or a "
            f"dict with 'type' and 'fun', got {constraint!r}"
        )
    return getattr(constraint, "fun", None), (), constraint.lb, constraint.ub
