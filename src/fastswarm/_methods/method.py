"""Method objects. Presets and checks live in the core, which sees a method as flat fields."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypedDict, TypeVar, Unpack, cast, get_type_hints

import numpy as np

from .. import _core
from .._support.convert import names_its_keywords, number, one_of
from .._support.types import Count, HasArray, Number
from ..inertia import Schedule
from .ingredients import (
    CLUS,
    DEPhase,
    Descent,
    Evolution,
    Exchange,
    Mutation,
    Refinement,
    Restarts,
    Shrink,
    SwarmSize,
)

Coefficient: TypeAlias = Number | Schedule | Callable[[float], Number | HasArray]
Fields: TypeAlias = dict[str, str | list[float]]

_T = TypeVar("_T")

_COEFFICIENTS = ("inertia", "c1", "c2")
_CHOICES = ("boundary", "topology", "update", "move")
_REMEDIES = ("R1", "R2", "R3")
_SIZE_FIELDS = ("swarm_size", "swarm_per_dimension", "swarm_per_log_dimension")
_INGREDIENTS: dict[str, type] = {
    "de_phase": DEPhase,
    "shrink": Shrink,
    "mutation": Mutation,
    "local_search": CLUS,
    "exchange": Exchange,
    "refinement": Refinement,
    "restarts": Restarts,
    "descent": Descent,
    "evolution": Evolution,
}


class Changes(TypedDict, total=False):
    """The fields of `PSO`, as keywords."""

    inertia: Coefficient
    c1: Coefficient
    c2: Coefficient
    vmax: Number | None
    boundary: str
    topology: str
    update: str
    move: str
    remedies: Sequence[str]
    de_phase: DEPhase | None
    shrink: Shrink | None
    mutation: Mutation | None
    local_search: CLUS | None
    exchange: Exchange | None
    refinement: Refinement | None
    restarts: Restarts | None
    descent: Descent | None
    evolution: Evolution | None
    swarm_size: Count | SwarmSize
    maxiter: Count
    tol: Number | None
    vmin: Number | None
    de_scale: Number | None
    de_crossover: Number | None


@dataclass(frozen=True, kw_only=True)
class PSO:
    """A method, as a choice of ingredients. The defaults are the preset "constriction".

    docs/methods.md describes each. `inertia`, `c1` and `c2` take a number, a rule from
    `fastswarm.inertia`, or your own function of the share s of the run that has passed. `vmax` is
    a share of each variable's range. `swarm_size`, `maxiter` and `tol` apply where the call to
    `minimize` gives no size, or no budget.

    Examples
    --------
    >>> from fastswarm import inertia
    >>> PSO(inertia=inertia.Linear(0.9, 0.4), c1=2.0, c2=2.0, vmax=0.1).replace(c2=1.5).c2
    1.5
    """

    inertia: Coefficient = 0.7298
    c1: Coefficient = 1.49618
    c2: Coefficient = 1.49618
    vmax: Number | None = None
    boundary: str = "reflect"
    topology: str = "global"
    update: str = "sync"
    move: str = "standard"
    remedies: Sequence[str] = ()
    de_phase: DEPhase | None = None
    shrink: Shrink | None = None
    mutation: Mutation | None = None
    local_search: CLUS | None = None
    exchange: Exchange | None = None
    refinement: Refinement | None = None
    restarts: Restarts | None = None
    descent: Descent | None = None
    evolution: Evolution | None = None
    swarm_size: Count | SwarmSize = 40
    maxiter: Count = 1000
    tol: Number | None = None
    vmin: Number | None = None
    de_scale: Number | None = None
    de_crossover: Number | None = None

    def __post_init__(self) -> None:
        remedies = [self.remedies] if isinstance(self.remedies, str) else list(self.remedies)
        for remedy in remedies:
            one_of("each of remedies", remedy, _REMEDIES)
        object.__setattr__(self, "remedies", tuple(sorted(set(remedies))))
        _ = self._native

    def replace(self, **changes: Unpack[Changes]) -> PSO:
        """A copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __repr__(self) -> str:
        given = {k: v for k, v in self.__getstate__().items() if v is not None and v != ()}
        return f"PSO({', '.join(f'{name}={value!r}' for name, value in given.items())})"

    def _own_function(self, name: str) -> Callable[[float], float] | None:
        schedule = getattr(self, name)
        if not callable(schedule):
            return None
        return lambda s: number(f"the value of {name}", np.asarray(schedule(s)).item())

    @functools.cached_property
    def _native(self) -> _core.Method:
        inertia, c1, c2 = map(self._own_function, _COEFFICIENTS)
        return _core.Method(self._fields(), inertia, c1, c2)

    def _fields(self) -> Fields:
        fields: Fields = {name: str(getattr(self, name)) for name in _CHOICES}
        for name in _COEFFICIENTS:
            fields[f"{name}.rule"], fields[f"{name}.parameters"] = _rule(name, getattr(self, name))
        for name in ("vmax", "maxiter", "tol", "vmin", "de_scale", "de_crossover"):
            if getattr(self, name) is not None:
                fields[name] = [number(name, getattr(self, name))]
        size = self.swarm_size
        terms = vars(size).values() if isinstance(size, SwarmSize) else (size, 0, 0)
        for name, term in zip(_SIZE_FIELDS, terms, strict=True):
            fields[name] = [number(name, term)]
        for remedy in _REMEDIES:
            fields[remedy] = [float(remedy in self.remedies)]
        for name, kind in _INGREDIENTS.items():
            ingredient = getattr(self, name)
            if ingredient is None:
                continue
            if not isinstance(ingredient, kind):
                raise TypeError(f"{name} must be {kind.__name__}(...) or None, got {ingredient!r}")
            for part, value in vars(ingredient).items():
                fields[f"{name}.{part}"] = _field(f"{name}.{part}", value)
        return fields


PSO.__init__ = names_its_keywords(PSO.__init__)  # type: ignore[method-assign]


def _field(name: str, value: object) -> str | list[float]:
    if isinstance(value, str):
        return value
    return [float(value) if isinstance(value, bool) else number(name, value)]


def _rule(name: str, value: object) -> tuple[str, list[float]]:
    if isinstance(value, Schedule):
        return value._rule()
    if isinstance(value, type):
        raise TypeError(f"{name} got the class {value.__name__}: write {value.__name__}(...)")
    return ("custom", []) if callable(value) else ("constant", [number(name, value)])


def _typed(kind: Callable[..., _T], values: Iterable[object]) -> _T:
    """An instance of a dataclass, from the core's numbers in the order of its fields."""
    types = get_type_hints(kind).values()
    return kind(*(convert(value) for convert, value in zip(types, values, strict=True)))


@functools.cache
def _preset(name: str) -> PSO:
    fields = _core.preset(name).fields()
    single = {key: v if isinstance(v, str) else v[0] for key, v in fields.items() if v}
    settings: dict[str, object] = {key: single.get(key) for key in (*_CHOICES, "vmax", "tol")}
    rules = {kind.__name__.lower(): kind for kind in Schedule.__subclasses__()}
    for key in _COEFFICIENTS:
        rule, parameters = str(fields[f"{key}.rule"]), fields[f"{key}.parameters"]
        settings[key] = parameters[0] if rule == "constant" else _typed(rules[rule], parameters)
    for key, kind in _INGREDIENTS.items():
        values = [single.get(f"{key}.{field.name}") for field in dataclasses.fields(kind)]
        settings[key] = None if None in values else _typed(kind, values)
    size = _typed(SwarmSize, [single[key] for key in _SIZE_FIELDS])
    settings["swarm_size"] = size.fixed if size == SwarmSize(size.fixed) else size
    settings["remedies"] = [remedy for remedy in _REMEDIES if single.get(remedy)]
    settings["maxiter"] = int(single["maxiter"])
    return PSO(**cast(Changes, settings))  # which checks each


def preset(name: str, **changes: Unpack[Changes]) -> PSO:
    """The method of that name, with any fields of `PSO` changed.

    Examples
    --------
    >>> preset("ldiw", vmax=0.05).inertia
    Linear(start=0.9, end=0.4)
    """
    if not isinstance(name, str):
        raise TypeError(f"method must be a name from methods() or a PSO object, got {name!r}")
    return _preset(name).replace(**changes) if changes else _preset(name)


def methods() -> list[str]:
    """The names of all presets."""
    return _core.methods()


def as_method(method: str | PSO) -> PSO:
    return method if isinstance(method, PSO) else preset(method)
