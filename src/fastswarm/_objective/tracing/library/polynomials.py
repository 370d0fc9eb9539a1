"""Series of `numpy.polynomial`, and `np.poly1d`, called on symbols or made of them."""

from __future__ import annotations

import functools
import operator

import numpy as np

from ..symbols import STAND_INS, concrete, is_live
from ..trace import ORIGINAL, Rule, Trace, Value
from .operands import Withheld, cover, fixed, floats, no_rule, numbers

# By class: the module, the prefix of its functions, and (a, b, c) for each k in the recurrence
# P[k + 1] = (a x + b) P[k] - c P[k - 1] (Abramowitz and Stegun, 1964, table 22.7).
_FAMILIES: dict[str, tuple[str, str, Rule]] = {
    "Chebyshev": ("chebyshev", "cheb", lambda k: (2 if k else 1, 0, 1)),
    "Legendre": ("legendre", "leg", lambda k: ((2 * k + 1) / (k + 1), 0, k / (k + 1))),
    "Laguerre": ("laguerre", "lag", lambda k: (-1 / (k + 1), (2 * k + 1) / (k + 1), k / (k + 1))),
    "Hermite": ("hermite", "herm", lambda k: (2, 0, 2 * k)),
    "HermiteE": ("hermite_e", "herme", lambda k: (1, 0, k)),
    "Polynomial": ("polynomial", "poly", lambda _k: (1, 0, 0)),
}


def _value(family: str, x: Value, c: Value, tensor: bool = True) -> Value:
    """By Clenshaw's recurrence (1955), which for powers is Horner's."""
    x, c = numbers(x), np.atleast_1d(numbers(c))
    if tensor and c.ndim > 1:
        c = c.reshape(c.shape + (1,) * x.ndim)
    recurrence = _FAMILIES[family][2]
    total, later = c[-1] + x * 0 if family == "Polynomial" or len(c) == 1 else c[-1], None
    for k in reversed(range(len(c) - 1)):
        (a, b, _), weight = recurrence(k), recurrence(k + 1)[2]
        factor = x if a == 1 else a * x
        term = c[k] if later is None or weight == 0 else c[k] - weight * later
        total, later = term + (factor + b if b else factor) * total, total
    return total


def _mapped(x: Value, domain: Value, window: Value) -> Value:
    (low, high), (first, last) = floats(domain), floats(window)
    offset, scale = (high * first - low * last) / (high - low), (last - first) / (high - low)
    if not is_live([offset, scale]) and (offset, scale) == (0, 1):
        return x
    return offset + scale * numbers(x)


class _Series(Withheld):
    """One that depends on x."""

    def __init__(self, kind: Value, coef: Value, domain: Value, window: Value) -> None:
        super().__init__(f"more of a {kind.__name__} that depends on x than its values")
        self._kind, self.coef = kind, np.atleast_1d(numbers(coef)).copy()
        self.domain = floats(kind.domain if domain is None else domain).copy()
        self.window = floats(kind.window if window is None else window).copy()
        if self.coef.ndim != 1 or self.coef.size == 0:
            raise ValueError("the coefficients must be a vector")

    def __call__(self, arg: Value) -> Value:
        return _value(self._kind.__name__, _mapped(arg, self.domain, self.window), self.coef)

    def deriv(self, m: int = 1) -> _Series:
        domain, window = fixed("deriv", self.domain, self.window)
        columns = [self._kind(row, domain, window).deriv(m).coef for row in np.eye(len(self.coef))]
        return _Series(self._kind, np.transpose(columns) @ self.coef, domain, window)


@functools.cache
def _series_class(kind: Value) -> Value:
    def make(
        cls: type, coef: Value = (), domain: Value = None, window: Value = None, symbol: str = "x"
    ) -> Value:
        is_plain = not is_live([coef, domain, window])
        return object.__new__(cls) if is_plain else _Series(kind, coef, domain, window)

    def call(self: Value, arg: Value) -> Value:
        if is_live([arg, self.coef]):
            return _Series(kind, self.coef, self.domain, self.window)(arg)
        return kind.__call__(self, concrete(arg))

    return type(kind.__name__, (kind,), {ORIGINAL: kind, "__new__": make, "__call__": call})


class _Poly1d(Withheld):
    """One that depends on x. NumPy drops leading zeros, so its order is not known."""

    def __init__(self, coefficients: Value) -> None:
        super().__init__("the order or the roots of a poly1d that depends on x")
        self._rising = np.atleast_1d(numbers(coefficients))[::-1]
        if self._rising.ndim != 1:
            raise ValueError("the coefficients must be a vector")

    def __call__(self, val: Value) -> Value:
        return _value("Polynomial", val, self._rising)

    def __getitem__(self, power: int) -> Value:
        return self._rising[power] if 0 <= power < len(self._rising) else np.float64(0)

    def deriv(self, m: int = 1) -> _Poly1d:
        return _Poly1d(_polyder(self._rising[::-1], m) if m < len(self._rising) else 0.0)

    def integ(self, m: int = 1, k: Value = 0) -> _Poly1d:
        if m != 1:
            no_rule("integ", f"with m={m}")
        rising = self._rising / np.arange(1, len(self._rising) + 1)
        return _Poly1d(np.append(rising[::-1], floats(k).reshape(1)))


class _Poly1dMaker(type):
    def __call__(cls, c_or_r: Value, r: bool = False, variable: str | None = None) -> Value:
        if isinstance(c_or_r, _Poly1d):
            return c_or_r
        if not is_live(c_or_r):
            return np.poly1d(concrete(c_or_r), r, variable)
        return _Poly1d(_poly(c_or_r) if r else c_or_r)

    def __instancecheck__(cls, value: object) -> bool:
        return isinstance(value, np.poly1d | _Poly1d)


def _poly(seq_of_zeros: Value) -> Value:
    roots, coefficients = np.atleast_1d(floats(seq_of_zeros)), np.ones(1)
    if roots.ndim != 1:
        no_rule("poly", "on a matrix")
    for root in roots:
        shifted = coefficients * root
        coefficients = np.concatenate([[1.0], coefficients[1:] - shifted[:-1], -shifted[-1:]])
    return coefficients


def _polyder(p: Value, m: int = 1) -> Value:
    if operator.index(m) < 0:
        raise ValueError("the order of a derivative must not be negative")
    p = numbers(p)
    for _ in range(m):
        p = p[:-1] * np.arange(len(p) - 1, 0, -1)
    return p


def _stand_in(value: Value, _trace: Trace) -> object:
    if value is np.poly1d:
        return _POLY1D
    kind = value if isinstance(value, type) else type(value)
    if kind.__name__ not in _FAMILIES or not kind.__module__.startswith("numpy.polynomial."):
        return None
    own = _series_class(kind)
    return own if value is kind else own(value.coef, value.domain, value.window, value.symbol)


_POLY1D = _Poly1dMaker("poly1d", (), {ORIGINAL: np.poly1d})
STAND_INS.append(_stand_in)
cover("numpy", poly=_poly, polyder=_polyder)
for _family, (_module, _prefix, _) in _FAMILIES.items():
    cover(f"numpy.polynomial.{_module}", **{f"{_prefix}val": functools.partial(_value, _family)})
