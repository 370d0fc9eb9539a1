"""What a run found."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from . import _core
from ._convert import Floats

if TYPE_CHECKING:
    from numpy.typing import NDArray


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


STATUSES = list(Status)


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The outcome of a run with n particles in d dimensions.

    Attributes
    ----------
    x, fun
        The best point, of shape (d,), and the value that it had when it was evaluated.
    fun_error
        With `noisy=True`, `fun` is the mean of fresh evaluations at `x`, and this is its standard
        error, which is NaN until the run ends. Otherwise it is 0.
    nit, nfev
        Iterations after the first evaluation of the swarm, and points evaluated.
    success, status, message
        `success` means that `x` is finite and feasible and the run ended by one of its own rules.
    maxcv
        The largest constraint violation at `x`.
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

    x: Floats
    fun: float
    nit: int
    nfev: int
    success: bool
    status: Status
    message: str
    maxcv: float
    n_invalid: int
    seed: int
    history: Floats | None
    history_nfev: NDArray[np.int64] | None
    swarm_history: Floats | None
    population: Floats
    population_energies: Floats
    fun_error: float = 0.0

    def __repr__(self) -> str:
        names = ["message", "success", "status", "fun", "x", "nit", "nfev", "seed"]
        names[-1:-1] = [name for name in ("maxcv", "n_invalid") if getattr(self, name)]
        names[4:4] = ["fun_error"] if self.fun_error else []
        shown = {name: getattr(self, name) for name in names}
        shown["x"] = np.array2string(self.x, precision=6, threshold=12, prefix=" " * 11)
        return "\n".join(f"{name:>9}: {value}" for name, value in shown.items())


_FIELDS = tuple(Result.__dataclass_fields__)


def result_of(engine: _core.Engine, with_history: bool = True) -> Result:
    result = object.__new__(Result)  # a frozen class sets its fields slowly, and runs can be short
    fields = vars(result)
    fields.update(zip(_FIELDS, engine.result(with_history), strict=True))
    fields["status"] = STATUSES[fields["status"]]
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
