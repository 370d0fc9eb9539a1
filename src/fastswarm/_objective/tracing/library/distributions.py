"""Stand-ins for the distributions of `scipy.stats`, which place and mask their standard forms."""

from __future__ import annotations

import functools
import inspect
import operator
import sys

import numpy as np

from ..symbols import STAND_INS, concrete, is_live
from ..trace import Rule, Trace, Untraceable, Value
from . import multivariate_normal
from .counts import DISCRETE
from .densities import CONTINUOUS, Row
from .operands import floats, no_rule, replaced, served

_BELOW_AND_ABOVE = {
    "cdf": (0.0, 1.0),
    "sf": (1.0, 0.0),
    "logcdf": (-np.inf, 0.0),
    "logsf": (0.0, -np.inf),
}
_OF_THE_ROW = {"pmf": "pdf", "logpmf": "logpdf"}


def _formula(original: Value, row: Row, method: str) -> Rule | None:
    """The row's own, or one by way of another."""
    if (own := getattr(row, method)) is not None:
        return own  # type: ignore[no-any-return]
    if (logarithm := getattr(row, f"log{method}", None)) is not None:
        return lambda *args: np.exp(logarithm(*args))
    if method == "logpdf" and (density := row.pdf) is not None:
        return lambda *args: np.log(density(*args))
    # If SciPy has a formula of its own for the logarithm, that underflows elsewhere.
    if method in ("logcdf", "logsf") and f"_{method}" not in vars(type(original)):
        share = _formula(original, row, method[3:])
        rest = _formula(original, row, "sf" if method == "logcdf" else "cdf")
        if share and rest:
            return lambda *args: _logarithm(share(*args), rest(*args))
    return None


def _logarithm(share: Value, rest: Value) -> Value:
    return np.where(share < 0.5, np.log(share), np.log1p(-rest))


def _any_of(conditions: list[Value]) -> Value:
    """Without an operation for those that are known to hold nowhere."""
    possible = [c for c in conditions if is_live(c) or np.ndim(c) or c]
    return functools.reduce(operator.or_, possible) if possible else np.False_


def _is(value: Value, number: float) -> bool:
    return not is_live(value) and np.ndim(value) == 0 and bool(value == number)


def _evaluate(
    row: Row, is_discrete: bool, method: str, formula: Rule, x: Value, *parameters: Value
) -> Value:
    *shapes, loc, scale = parameters
    checks = [row.valid(*shapes)] if row.valid else [shape > 0 for shape in shapes]
    invalid = _any_of([np.logical_not(check) for check in (*checks, scale > 0)])
    low, high = row.support(*shapes) if callable(row.support) else row.support
    if method in ("ppf", "isf"):
        ends = (low, high) if method == "ppf" else (high, low)
        z = np.where((x > 0) & (x < 1), formula(x, *shapes), np.nan)
        z = replaced(x == 0, ends[0], replaced(x == 1, ends[1], z))
        return replaced(invalid, np.nan, z * scale + loc)
    z = x if _is(loc, 0) else x - loc
    z = z if _is(scale, 1) else z / scale
    if method in _BELOW_AND_ABOVE:
        below, above = _BELOW_AND_ABOVE[method]
        if is_discrete:
            value = replaced(z < low, below, formula(np.floor(z), *shapes))
            if method == "logcdf":  # which in SciPy is 0 at the end, whatever the shapes are
                return replaced(z >= high, above, replaced(invalid | np.isnan(z), np.nan, value))
            return replaced(invalid | np.isnan(z), np.nan, replaced(z >= high, above, value))
        value = formula(z, *shapes)
        if row is not CONTINUOUS["norm"]:  # whose formulas hold at the infinities
            value = replaced(z >= high, above, replaced(z <= low, below, value))
        return replaced(invalid, np.nan, value)
    nothing = 0.0 if method == "pdf" else -np.inf
    beyond = operator.le if row.is_open else operator.lt
    outside = [beyond(z, low)] if not _is(low, -np.inf) else []
    outside += [beyond(high, z)] if row.is_open or not _is(high, np.inf) else []
    if is_discrete:
        value = replaced(_any_of([*outside, np.floor(z) < z]), nothing, formula(z, *shapes))
        return replaced(_any_of([invalid, np.isnan(z)]), np.nan, value)
    value = replaced(_any_of(outside), nothing, formula(z, *shapes))
    scale = replaced(invalid, np.nan, scale)
    return value / scale if method == "pdf" else value - np.log(scale)


def _rule(original: Value, method: str) -> Rule | None:
    is_discrete = original.name in DISCRETE
    row, name = (DISCRETE | CONTINUOUS).get(original.name), _OF_THE_ROW.get(method, method)
    if row is None or name not in ("pdf", "logpdf", "ppf", "isf", *_BELOW_AND_ABOVE):
        return None
    if (formula := _formula(original, row, name)) is None:
        return None
    first = "q" if name in ("ppf", "isf") else "k" if is_discrete else "x"
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    needed = [first, *(original.shapes or "").replace(",", " ").split()]
    defaults = {"loc": 0.0} if is_discrete else {"loc": 0.0, "scale": 1.0}
    signature = inspect.Signature(
        [inspect.Parameter(name, kind) for name in needed]
        + [inspect.Parameter(name, kind, default=value) for name, value in defaults.items()]
    )

    def rule(*args: Value, **keywords: Value) -> Value:
        bound = signature.bind(*args, **keywords)
        bound.apply_defaults()
        given = map(floats, (*bound.args, 1.0) if is_discrete else bound.args)
        return _evaluate(row, is_discrete, name, formula, *given)

    return rule


def _seeded(draw: Rule) -> Rule:
    def call(*args: Value, **keywords: Value) -> Value:
        if keywords.get("random_state") is None:
            raise Untraceable("it draws random numbers")
        return draw(*args, **keywords)

    return call


def _attribute(original: Value, name: str, rule: Rule | None = None) -> Value:
    if name in ("random_state", "_random_state"):
        raise Untraceable("it draws random numbers")
    found = getattr(original, name)
    if not inspect.ismethod(found):
        return found
    call = served(found, rule, _name_of(original))
    return _seeded(call) if name == "rvs" else call


def _name_of(original: Value) -> str:
    return str(getattr(getattr(original, "dist", original), "name", "multivariate_normal"))


class _Distribution:
    def __init__(self, original: Value, rule_for: Rule) -> None:
        self._original, self._rule_for = original, rule_for

    __class__ = property(lambda self: type(self._original))

    def __call__(self, *args: Value, **keywords: Value) -> _Frozen:
        if self._rule_for is multivariate_normal.rule_for:
            return _Frozen(self, multivariate_normal.checked(*args, **keywords), {})
        return _Frozen(self, args, keywords)

    freeze = __call__

    def __getattr__(self, name: str) -> Value:
        if name.startswith("__") or name == "_original":
            raise AttributeError(name)
        return _attribute(self._original, name, self._rule_for(self._original, name))


class _Frozen:
    def __init__(
        self, dist: _Distribution, args: Value, kwds: dict[str, Value], original: Value = None
    ) -> None:
        self.dist, self.args, self.kwds, self._original = dist, args, kwds, original

    def __getattr__(self, name: str) -> Value:
        if name.startswith("__") or name == "_original":
            raise AttributeError(name)
        rule = self.dist._rule_for(self.dist._original, name)
        bound = rule and (lambda x: rule(x, *self.args, **self.kwds))
        if is_live([self.args, *self.kwds.values()]):
            if bound is None or not hasattr(self.dist._original, name):
                no_rule(
                    f"{_name_of(self.dist._original)}.{name}", "with parameters that depend on x"
                )
            return bound
        if self._original is None:
            keywords = {key: concrete(value) for key, value in self.kwds.items()}
            self._original = self.dist._original(*concrete(self.args), **keywords)
        return _attribute(self._original, name, bound)


def _is_standard(value: Value) -> bool:
    """Whether it is one of SciPy's own, or the copy of one that a frozen distribution holds."""
    name = vars(value).get("name")
    own = getattr(sys.modules["scipy.stats"], name, None) if isinstance(name, str) else None
    return own is not None and type(own) is type(value) and (own.a, own.b) == (value.a, value.b)


def _stand_in(value: Value, _trace: Trace) -> object:
    kind = type(value)
    if not str(kind.__module__).startswith("scipy.stats."):
        return None
    stats = sys.modules["scipy.stats"]
    if kind.__name__ == "multivariate_normal_gen":
        return _Distribution(value, multivariate_normal.rule_for)
    if kind.__name__ == "multivariate_normal_frozen":
        dist = _Distribution(stats.multivariate_normal, multivariate_normal.rule_for)
        cov = value.cov if type(value.cov_object).__name__ == "CovViaPSD" else value.cov_object
        return _Frozen(dist, (value.mean, cov, value.allow_singular), {}, value)
    if isinstance(value, stats.rv_continuous | stats.rv_discrete):
        return _Distribution(value, _rule) if _is_standard(value) else None
    if isinstance(value, stats.distributions.rv_frozen) and _is_standard(value.dist):
        return _Frozen(_Distribution(value.dist, _rule), value.args, dict(value.kwds), value)
    return None


STAND_INS.append(_stand_in)
