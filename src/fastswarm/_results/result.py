"""What a run found."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import numpy as np

from .. import _core
from .._support.convert import Floats

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .._support.types import Trail, UserValue


class Status(enum.StrEnum):
    """Why a run ended. Each equals its value as a string."""

    # In the order of the core's enumeration.
    RUNNING = "running"
    MAXITER = "maxiter"
    MAXFEV = "maxfev"
    MAXTIME = "maxtime"
    TARGET = "target"
    PATIENCE = "patience"
    TOL = "tol"
    CONVERGED = "converged"
    CALLBACK = "callback"
    INTERRUPTED = "interrupted"
    EXHAUSTED = "exhausted"
    UNBOUNDED = "unbounded"


STATUSES = list(Status)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False, init=False)
class Found:
    """What a `Result` and a `Front` both say of their run."""

    x: Floats
    fun: float | Floats
    nit: int
    nfev: int
    success: bool
    status: Status
    message: str
    maxcv: float
    n_invalid: int
    seed: int

    @classmethod
    def _begun(cls, values: tuple[object, ...]) -> Self:
        """With the first fields, which the core gives in their order."""
        found = object.__new__(cls)  # a frozen class sets its fields slowly, and runs can be short
        fields = found.__dict__
        fields.update(zip(cls.__dataclass_fields__, values, strict=False))
        fields["status"] = STATUSES[fields["status"]]
        return found

    def __repr__(self) -> str:
        last = ["nit", "nfev", *(n for n in ("maxcv", "n_invalid") if getattr(self, n)), "seed"]
        lines = self._lines("message", "success", "status") + self._answer() + self._lines(*last)
        return "\n".join(f"{name:>9}: {value}" for name, value in lines)

    def _lines(self, *names: str) -> list[tuple[str, object]]:
        return [(name, getattr(self, name)) for name in names]

    def _answer(self) -> list[tuple[str, object]]:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Found):
    """The outcome of a run with n particles in d dimensions.

    Attributes
    ----------
    x, fun
        The best point, of shape (d,), and the value that it had when it was evaluated.
    params
        `x` as the objective's own values: a dict if the bounds were one, a list if they held a
        `Log`, `Integer` or `Choice`, and otherwise None.
    outputs
        With `Returned`, the objective's outputs at `x`, of shape (k,), which are means with
        `noisy=True`. None without it, or if they are not known.
    optima
        The distinct minima that were found, as (x, fun) pairs, best first.
    on_bounds
        The indices of the variables of `x` that lie on a bound.
    fun_error
        With `noisy=True`, `fun` is the mean of fresh evaluations at `x`, and this is its standard
        error, which is NaN until the run ends. Otherwise it is 0.
    nit, nfev
        Iterations after the first evaluation of the swarm, and points evaluated.
    success, status, message
        `success` means that `x` is finite and feasible and the run ended by one of its own rules.
    maxcv
        The largest constraint violation at `x`. With `noisy=True`, a mean output that holds its
        limit within its error adds none.
    n_invalid
        How many values were NaN or infinite.
    seed
        Repeats the run when passed as `rng`.
    history, history_nfev
        `fun` and `nfev` after each iteration, of shape (nit + 1,). None with `history=None`.
    swarm_history
        With `history="swarm"`, the positions, of shape (nit + 1, n, d). Where restarts change the
        number of particles, n is the largest and the rows of missing particles are NaN.
    population, population_energies
        The personal bests of the latest swarm, (n, d), and their values, (n,).
    """

    fun: float
    history: Floats | None
    history_nfev: NDArray[np.int64] | None
    swarm_history: Floats | None
    population: Floats
    population_energies: Floats
    fun_error: float = 0.0
    optima: Sequence[tuple[Floats, float]] = ()
    on_bounds: tuple[int, ...] = ()
    outputs: Floats | None = None
    params: UserValue = None
    _trail: Trail | None = field(default=None, repr=False)

    def _answer(self) -> list[tuple[str, object]]:
        value = self._lines("fun", "fun_error") if self.fun_error else self._lines("fun")
        return value + self._point_lines()

    def _point_lines(self) -> list[tuple[str, object]]:
        lines: list[tuple[str, object]]
        if isinstance(self.params, dict):
            labels = list(self.params)
            shown = (f"{v:.8g}" if isinstance(v, float) else repr(v) for v in self.params.values())
            listed = ("\n" + " " * 11).join(map("{} = {}".format, labels, shown))
            lines = [("params", listed)]
        else:
            labels = [f"x[{j}]" for j in range(len(self.x))]
            lines = [("x", _shown(self.x))]
        if self.outputs is not None:
            lines.append(("outputs", _shown(self.outputs)))
        if self.on_bounds:
            listed = ", ".join(labels[j] for j in self.on_bounds[:12])
            more = f" and {len(self.on_bounds) - 12} more" if len(self.on_bounds) > 12 else ""
            lines.append(("on bound", listed + more))
        if len(self.optima) > 1:
            lines.append(("optima", f"{len(self.optima)} distinct ones, listed in .optima"))
        return lines


def _shown(numbers: Floats) -> str:
    return np.array2string(numbers, precision=6, threshold=12, prefix=" " * 11)


def result_of(engine: _core.Engine, with_history: bool = True) -> Result:
    result = Result._begun(engine.result(with_history))
    fields = result.__dict__
    swarms = fields["swarm_history"]
    fields["swarm_history"] = _stacked(swarms, engine.dimension) if swarms else None
    return result


def _stacked(swarms: list[Floats], dimension: int) -> Floats:
    stack = np.empty((len(swarms), max(swarm.size for swarm in swarms)))
    for row in stack[::-1]:
        swarm = swarms.pop()  # frees each as it is copied
        row[: swarm.size] = swarm
        row[swarm.size :] = np.nan
    return stack.reshape(len(stack), -1, dimension)
