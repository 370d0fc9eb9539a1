"""Rules for the inertia weight. Those of time alone also serve for c1 and c2.

Below, s = t / T is the share of the run that has passed. docs/methods.md has the sources.

Examples
--------
>>> Linear(0.9, 0.4).weights(5)
array([0.9, 0.8, 0.7, 0.6, 0.5])
"""

from __future__ import annotations

from dataclasses import dataclass, fields

from . import _core
from ._support.convert import Floats, count, number
from ._support.types import Count

__all__ = [
    "AIW",
    "APSO",
    "DAPSO",
    "DLPSO",
    "EDIW",
    "FEIW",
    "GLBIW",
    "NEIW",
    "NLIW",
    "REPSO",
    "Chaotic",
    "Constant",
    "Constriction",
    "FreshChaotic",
    "Linear",
    "Nonlinear",
    "Random",
    "Schedule",
]


@dataclass(frozen=True)
class Schedule:
    """The base of all rules. The core knows each by its class name in lower case."""

    def __post_init__(self) -> None:
        _core.Schedule(*self._rule())

    def _rule(self) -> tuple[str, list[float]]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        parameters = [float(v) if isinstance(v, bool) else number(k, v) for k, v in values.items()]
        return type(self).__name__.lower(), parameters

    def weights(self, iterations: Count) -> Floats:
        """The value at t = 0 to `iterations` - 1, for a rule of time alone."""
        return _core.Schedule(*self._rule()).weights(count("iterations", iterations, 0))


@dataclass(frozen=True)
class Constant(Schedule):
    """The same as a plain number."""

    value: float


@dataclass(frozen=True)
class Linear(Schedule):
    """A straight line from `start` to `end`."""

    start: float = 0.9
    end: float = 0.4


@dataclass(frozen=True)
class Nonlinear(Schedule):
    """(1 - s)^exponent (start - end) + end."""

    start: float = 0.9
    end: float = 0.4
    exponent: float = 1.2


@dataclass(frozen=True)
class NLIW(Schedule):
    """`Nonlinear` with end = start + slope T, which may be negative."""

    start: float = 0.2
    slope: float = -2.5e-4
    exponent: float = 1.2


@dataclass(frozen=True)
class NEIW(Schedule):
    """end + (start - end) exp(-(4 s)^2), or with exp(-10 s) if not `squared`."""

    start: float = 0.9
    end: float = 0.4
    squared: bool = True


@dataclass(frozen=True)
class EDIW(Schedule):
    """(start - end - d1) exp(1 / (1 + d2 s))."""

    start: float = 0.95
    end: float = 0.4
    d1: float = 0.2
    d2: float = 7.0


@dataclass(frozen=True)
class FEIW(Schedule):
    """(w1 sinh(psi (1 - s)) + w2 sinh(psi s)) / sinh(psi), which is a line for psi = 0."""

    w1: float
    w2: float
    psi: float

    @property
    def a1(self) -> float:
        """Of the form a1 exp(-psi s) + a2 exp(psi s). NaN for psi = 0."""
        return _core.feiw_shape(self.w1, self.w2, self.psi)[0]

    @property
    def a2(self) -> float:
        """See `a1`."""
        return _core.feiw_shape(self.w1, self.w2, self.psi)[1]

    @property
    def minimum_at(self) -> float:
        """The s in [0, 1] at which the weight is least."""
        return _core.feiw_shape(self.w1, self.w2, self.psi)[2]


@dataclass(frozen=True)
class Constriction(Schedule):
    """The factor K of c1 + c2 > 4 multiplies the whole velocity update."""


@dataclass(frozen=True)
class Random(Schedule):
    """Uniform, drawn once per iteration."""

    low: float = 0.5
    high: float = 1.0


@dataclass(frozen=True)
class Chaotic(Schedule):
    """(start - end) (1 - s) + end z, where z follows the logistic map."""

    start: float = 0.9
    end: float = 0.4


@dataclass(frozen=True)
class FreshChaotic(Schedule):
    """Like `Chaotic`, but z = 4 r (1 - r) comes from a fresh r in each iteration."""

    start: float = 0.9
    end: float = 0.4


@dataclass(frozen=True)
class GLBIW(Schedule):
    """1.1 - f(g) / mean f(p), held to [0.1, 1.1]."""


@dataclass(frozen=True)
class AIW(Schedule):
    """Per particle: `w0` for the best, and further from 0.5 for the worse."""

    w0: float = 0.7


@dataclass(frozen=True)
class REPSO(Schedule):
    """alpha1 + r / 2 or alpha2 + r / 2, by annealing on the progress of `k` iterations."""

    alpha1: float = 0.5
    alpha2: float = 0.4
    k: int = 5


@dataclass(frozen=True)
class DAPSO(Schedule):
    """Between `low` and `high`, by time and by the variance of the values."""

    low: float = 0.4
    high: float = 0.9


@dataclass(frozen=True)
class APSO(Schedule):
    """(1 + tanh(f(g) / the first f(g))) / 2."""


@dataclass(frozen=True)
class DLPSO(Schedule):
    """Per particle: a curve for those better than the mean, and chaos for the rest."""

    rising: bool = False
    low: float = 0.4
    high: float = 0.9
    dn_min: float = 0.5
    dn_max: float = 2.0
    alpha_start: float = 0.9
    alpha_end: float = 0.4
