"""The optional parts of a method. `PSO` checks their values."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CLUS:
    """The collective local unimodal search of Arasomwan and Adewumi 2014, after each iteration.

    With `donor="any"`, as in the paper, values move between dimensions, which helps only if the
    optimum's coordinates are all equal. `"same"` keeps each value in its dimension. If `relative`,
    the radius is a share of each variable's half range.
    """

    donor: str = "any"
    trials: int = 100
    max_radius: float = 2.0
    min_radius: float = 0.01
    relative: bool = False


@dataclass(frozen=True)
class DEPhase:
    """Differential evolution while the spread is below `threshold` of the first (Ali and Kaelo)."""

    threshold: float = 0.003
    return_to_best: bool = True


@dataclass(frozen=True)
class Shrink:
    """Factors on inertia and vmax in each iteration once the best has stalled for `after`."""

    inertia: float = 0.99
    vmax: float = 0.99
    after: int = 10


@dataclass(frozen=True)
class Mutation:
    """APSO's Gaussian jump, which each particle makes with this probability."""

    probability: float = 0.05


@dataclass(frozen=True)
class Exchange:
    """After each iteration, every personal best tries one coordinate from the others."""

    scale: float = 0.5


@dataclass(frozen=True)
class Refinement:
    """After `after` iterations, a covariance-adapting search takes over from the swarm."""

    after: int = 3


@dataclass(frozen=True)
class Descent:
    """A quasi-Newton descent from the best point, on gradients by differences.

    If it `scans`, it goes on to search the whole line along each variable.
    """

    scans: bool = True


@dataclass(frozen=True)
class Evolution:
    """Success-history differential evolution whose population shrinks, for a share of a run."""

    share: float = 0.5


@dataclass(frozen=True)
class Restarts:
    """A search that has stalled starts afresh, `growth` times as large."""

    growth: float = 3.0


@dataclass(frozen=True)
class SwarmSize:
    """fixed + per_dimension d + floor(per_log_dimension ln d) particles in d dimensions."""

    fixed: int = 0
    per_dimension: int = 0
    per_log_dimension: int = 0
