"""A run's arguments, as they were given."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .._support.convert import Seed

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .._methods.method import PSO


@dataclass(eq=False, repr=False)
class Arguments:
    """They are those of `minimize`, in its order, and then the others of `pareto`."""

    func: Any
    bounds: Any
    """May be a domain that is converted already."""
    args: Any = ()
    method: str | PSO = "auto"
    swarm_size: int | None = None
    maxiter: int | None = None
    maxfev: int | None = None
    maxtime: float | None = None
    target: float | None = None
    patience: int | None = None
    tol: float | None = None
    x0: Any = None
    x0_scale: Any = None
    init: str = "random"
    integrality: ArrayLike | None = None
    constraints: Any = ()
    eq_tol: float = 1e-6
    noisy: bool = False
    vectorized: bool = False
    workers: Any = 1
    threads: int | None = None
    rng: Seed = None
    seed: Seed = None
    callback: Callable[[Any], object] | None = None
    history: str | None = None
    progress: bool = False
    checkpoint: str | os.PathLike[str] | None = None
    checkpoint_interval: float = 60.0

    maximize: Any = False
    objectives: int | Sequence[str] | None = None
    front_size: int | None = None
    """None for a run with one objective."""
