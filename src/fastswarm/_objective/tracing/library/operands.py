"""What the rules for statistics, linear algebra and filters share."""

from __future__ import annotations

import functools
import inspect
import sys
from typing import NoReturn

import numpy as np

from ..dispatch import WITH_MATRICES, has_matrix
from ..symbols import (
    FUNCTIONS,
    STAND_INS,
    Symbolic,
    as_array,
    as_float,
    concrete,
    is_live,
    on_copies,
    plain_numbers,
    raise_where,
    trace_in,
)
from ..trace import CURRENT, Rule, Trace, Untraceable, Value
from ..unusable import Opaque

EPSILON = float(np.finfo(float).eps)

_COVERED: dict[str, dict[str, Rule]] = {}
"""By the function's name, and then by that of the public module that has it."""


def cover(module: str, **rules: Rule) -> None:
    """Enters rules for calls in which something depends on x. Other calls go to the library.

    The function is told by its identity, since `scipy.stats.mstats.skew` and `norm.entropy` have
    the same names and packages as functions that compute something else.
    """
    for name, rule in rules.items():
        _COVERED.setdefault(name, {})[module] = rule
        if module in ("numpy", "numpy.linalg"):
            FUNCTIONS[getattr(sys.modules[module], name)] = rule


def _stand_in(value: Value, _trace: Trace) -> Rule | None:
    name = getattr(value, "__name__", "") if inspect.isroutine(value) else ""
    for module, rule in _COVERED.get(name, {}).items():
        original: Value = getattr(sys.modules.get(module), name, None)
        if original is value:
            return served(original, rule)
    return None


def served(original: Rule, rule: Rule | None, owner: str = "") -> Rule:
    """By the rule where an argument depends on x, and else by the original."""
    name = getattr(original, "__name__", "a function")
    title = f"{owner}.{name}" if owner else name

    def call(*args: Value, **keywords: Value) -> Value:
        given = [args, *keywords.values()]
        if trace_in(given) is None:
            return original(*args, **keywords)
        if not is_live(given):
            return on_copies(original, args, keywords)
        if rule is None:
            raise Untraceable(f"it calls {title}, for which there is no rule")
        try:
            _signature(rule).bind(*args, **keywords)
        except TypeError:
            no_rule(title, f"with {', '.join(keywords) or 'these arguments'}")
        if has_matrix((*args, *keywords.values())):
            return WITH_MATRICES["call"](original, rule, args, keywords)
        return rule(*args, **keywords)

    call.__name__ = name
    return call


_signature = functools.lru_cache(256)(inspect.signature)


def no_rule(name: str, how: str) -> NoReturn:
    raise Untraceable(f"it calls {name} {how}, for which there is no rule")


def numbers(value: object) -> Value:
    """As `floats`, but complex numbers stay."""
    array = concrete(as_array(value))
    if array.dtype.kind == "c":
        return array
    if isinstance(array, Symbolic):
        return as_float(array)
    trace = CURRENT.get()
    assert trace is not None
    plain = plain_numbers(trace, array)
    return plain if plain.ndim else np.float64(plain)


def floats(value: object) -> Value:
    """A symbol if it depends on x, and else a plain array or one of NumPy's numbers."""
    array = numbers(value)
    if array.dtype.kind == "c":
        raise Untraceable("it gives complex numbers to a function whose rule is for real ones")
    return array


def fixed(name: str, *settings: Value) -> Value:
    """The settings of the function `name`, which must not depend on x."""
    if is_live(settings):
        no_rule(name, "with a setting that depends on x")
    return concrete(settings)


def replaced(condition: Value, special: Value, usual: Value) -> Value:
    """`np.where`, at no cost if the condition is known to hold nowhere."""
    if is_live(condition) or np.any(concrete(condition)):
        chosen: Value = np.where(condition, special, usual)
        return chosen[()]
    shape = np.broadcast_shapes(np.shape(condition), np.shape(special), np.shape(usual))
    return usual if shape == np.shape(usual) else np.broadcast_to(usual, shape).copy()


def require_finite(*arrays: Value, kind: type[Exception] = ValueError) -> None:
    """As SciPy's `check_finite`."""
    for array in arrays:
        raise_where(np.isnan(np.sum(array * 0.0)), kind)


def special(name: str) -> Rule:
    """A ufunc of `scipy.special`, which is imported at the first call."""

    def call(*operands: Value) -> Value:
        import scipy.special

        return getattr(scipy.special, name)(*operands)

    return call


class Withheld(Opaque):
    """One of a function's several results for which there is no rule. It may be ignored."""

    __setattr__ = object.__setattr__

    def __init__(self, what: str) -> None:
        self._what = what

    def _refuse(self, *_args: object, **_keywords: object) -> NoReturn:
        raise Untraceable(f"it uses {self._what}, for which there is no rule")

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            raise AttributeError(name)
        self._refuse()


STAND_INS.append(_stand_in)
