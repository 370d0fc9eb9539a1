"""The functions of scipy.special. The core has those that are more than a few lines."""

from __future__ import annotations

import functools
import math

import numpy as np

from ..complex_parts import from_parts, parts_of
from ..dispatch import is_labelled
from ..symbols import (
    BY_NAME,
    COMPLEX_RULES,
    FUNCTIONS,
    UFUNCS,
    as_array,
    as_float,
    concrete,
    dtype_of,
    elementwise,
    is_live,
    on_copies,
)
from ..trace import Rule, Untraceable, Value
from ..ufuncs import where

_IN_THE_CORE = (
    "gammaln psi beta betaln binom gammainc gammaincc betainc erfcx log_ndtr erfinv erfcinv "
    "voigt_profile j0 j1 y0 y1 i0e i1e k0e k1e kv exp1 expi ellipkm1 ellipe"
)
_NOT_UFUNCS = "wofz_real wofz_imag lambertw_real lambertw_imag jv_whole"
_HIGHEST_ORDER = 200
_LARGEST_EXPONENT = 709.78


def wofz_parts(x: Value, y: Value) -> tuple[Value, Value]:
    """Of w(x + i y). A part that is not used costs nothing."""
    return elementwise("wofz_real", x, y), elementwise("wofz_imag", x, y)


def lambertw_parts(x: Value, k: Value = 0, tol: Value = 1e-8) -> tuple[Value, Value]:
    """Of W(x) for a real x, also where W is not real, as below -1 / e."""
    if is_live([k, tol]) or dtype_of(k).kind not in "iu":
        raise Untraceable("it calls lambertw with a branch that is not a fixed integer")
    if np.ndim(tol) or not 0 < tol <= 1e-8:  # SciPy would stop short of W, or never
        raise Untraceable(f"it calls lambertw with tol={tol}, for which there is no rule")
    return elementwise("lambertw_real", x, k), elementwise("lambertw_imag", x, k)


def _lambertw(z: Value, k: Value = 0, tol: Value = 1e-8) -> Value:
    if is_labelled(z):
        raise Untraceable("it calls lambertw on an object of pandas; its .values can be traced")
    return from_parts(*lambertw_parts(_floats("lambertw", z), k, tol))


def _jv(order: Value, x: Value) -> Value:
    if is_live(order) or not np.all((abs(order) <= _HIGHEST_ORDER) & (np.rint(order) == order)):
        raise Untraceable(
            "it calls jv with an order that is not a fixed whole number up to "
            f"{_HIGHEST_ORDER}, for which there is no rule"
        )
    if order.ndim == 0 and order in (0, 1):
        return elementwise("j1" if order else "j0", x)
    value = elementwise("jv_whole", abs(order), x)
    return value * np.where(order < 0, (-1.0) ** order, 1.0) if np.any(order < 0) else value


def _rel_entr(x: Value, y: Value) -> Value:
    ratio = np.divide(x, y)
    is_normal = (ratio > np.finfo(float).tiny) & (ratio < np.inf)
    far = where(is_normal, np.log(ratio), np.log(x) - np.log(y))
    logarithm = where((ratio > 0.5) & (ratio < 2), np.log1p((x - y) / y), far)
    return _divergence(x, y, x * logarithm, 0.0)


def _divergence(x: Value, y: Value, inside: Value, at_zero: Value) -> Value:
    edge = where(np.equal(x, 0) & np.greater_equal(y, 0), at_zero, np.inf)
    return where(np.minimum(x, y) <= 0, edge, inside)


def _huber(delta: Value, r: Value) -> Value:
    loss = where(abs(r) <= delta, 0.5 * r * r, delta * (abs(r) - 0.5 * delta))
    return _unless(np.less(delta, 0), lambda: np.inf, lambda: loss)


def _boxcox(x: Value, power: Value) -> Value:
    logarithm = np.log(x)

    def transformed() -> Value:
        exponent = power * logarithm
        huge = np.copysign(np.exp(exponent - np.log(abs(power))), power) - np.divide(1, power)
        return where(exponent < _LARGEST_EXPONENT, np.expm1(exponent) / power, huge)

    return _unless(np.abs(power) < 1e-19, lambda: logarithm, transformed)


def _unless(condition: Value, special: Rule, usual: Rule) -> Value:
    """For a condition on a parameter, which is often fixed."""
    if is_live(condition) or np.any(condition):
        return where(condition, special(), usual())
    return usual()


def _floats(name: str, value: Value) -> Value:
    """The argument of a function that is not a ufunc."""
    if is_labelled(value):
        value = value.to_numpy()
    value = as_array(value)
    if dtype_of(value).kind == "b":
        raise Untraceable(f"it calls {name} on truth values, for which there is no rule")
    return as_float(value)


def _comb(N: Value, k: Value, *, exact: bool = False, repetition: bool = False) -> Value:
    if exact:
        raise Untraceable("it calls comb with exact=True, for which there is no rule")
    n, k = _floats("comb", N), _floats("comb", k)
    if repetition:
        return where((k == 0) & (n >= 0), 1.0, UFUNCS["binom"](n + k - 1, k))
    return where((k <= n) & (k >= 0), UFUNCS["binom"](n, k), 0.0)


def _factorial(n: Value, exact: bool = False, extend: str = "zero") -> Value:
    if exact or extend != "zero":
        raise Untraceable("it calls factorial with exact or extend, for which there is no rule")
    n = _floats("factorial", n)
    return where(n < 0, 0.0, UFUNCS["gamma"](n + 1))


def _log_softmax(x: Value, axis: Value = None) -> Value:
    x = _floats("log_softmax", x)
    top = np.max(x, axis, keepdims=True)
    shifted = x - where(np.isfinite(top), top, 0.0)
    return shifted - np.log(np.sum(np.exp(shifted), axis, keepdims=True))


def _softplus(x: Value, **keywords: Value) -> Value:
    return np.logaddexp(0, x if is_labelled(x) else as_array(x), **keywords)


def _operand(value: Value) -> Value:
    """A rule may compute with those that are fixed, which must then be floats."""
    array = as_array(concrete(value))
    return array.astype(float) if array.dtype.kind in "biu" else array


def _by_scipy_if_constant(name: str, rule: Rule) -> Rule:
    """An Array may hold constants only, and other rules call these on fixed parameters."""

    def call(*args: Value, **keywords: Value) -> Value:
        if is_live([args, *keywords.values()]):
            return rule(*args, **keywords)
        import scipy.special

        return on_copies(getattr(scipy.special, name), args, keywords)

    return call


def _of_floats(rule: Rule) -> Rule:
    return lambda *operands: rule(*map(_operand, operands))


RULES: dict[str, Rule] = {
    **{name: functools.partial(elementwise, name) for name in _IN_THE_CORE.split()},
    "ndtri": lambda p: -math.sqrt(2) * elementwise("erfcinv", 2 * p),
    "dawsn": lambda x: math.sqrt(math.pi) / 2 * elementwise("wofz_imag", x, 0.0),
    "i0": lambda x: np.exp(abs(x)) * elementwise("i0e", x),
    "i1": lambda x: np.exp(abs(x)) * elementwise("i1e", x),
    "k0": lambda x: np.exp(-x) * elementwise("k0e", x),
    "k1": lambda x: np.exp(-x) * elementwise("k1e", x),
    "jv": _jv,
    "ellipk": lambda m: elementwise("ellipkm1", 1 - m),
    "entr": lambda x: where(x < 0, -np.inf, where(x == 0, 0.0, -x * np.log(x))),
    "rel_entr": _rel_entr,
    "kl_div": lambda x, y: _divergence(x, y, x * np.log(np.divide(x, y)) - x + y, y),
    "huber": _huber,
    "boxcox": _boxcox,
    "exprel": lambda x: where(x == 0, 1.0, where(x == np.inf, x, np.expm1(x) / x)),
}

for _name in _NOT_UFUNCS.split():
    del UFUNCS[_name]
for _name, _rule in RULES.items():
    UFUNCS[_name] = _by_scipy_if_constant(_name, _of_floats(_rule))
for _rule in (_comb, _factorial, _log_softmax, _softplus):
    _name = _rule.__name__.removeprefix("_")
    BY_NAME["scipy.special", _name] = _by_scipy_if_constant(_name, _rule)
UFUNCS["wofz"] = COMPLEX_RULES["wofz"] = lambda z: from_parts(*wofz_parts(*parts_of(z)))
BY_NAME["scipy.special", "lambertw"] = _by_scipy_if_constant("lambertw", _lambertw)
FUNCTIONS[np.i0] = lambda x: UFUNCS["i0"](_floats("i0", x))
