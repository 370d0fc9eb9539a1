"""`cmath`, which has NumPy's values, but raises where they are invalid or overflow."""

from __future__ import annotations

import cmath
import functools

import numpy as np

from ..complex_arithmetic import (
    ZERO,
    Pair,
    both,
    is_finite,
    is_infinite,
    is_nan,
    pick,
    pick_pair,
)
from ..complex_elementary import ELEMENTARY, log
from ..complex_parts import from_parts, parts_of
from ..python_complex import make_complex, quotient, size_of
from ..python_numbers import in_python, one_number
from ..symbols import BY_NAME, COMPLEX_RULES, is_live, raise_where
from ..trace import Rule, Value

_WITH_POLES = ("log", "log10", "arctan", "arctanh")
_GROWING = ("exp", "sin", "cos", "sinh", "cosh")
_PERIODIC = (*_GROWING, "tan", "tanh")


def _pair(z: Value) -> Pair:
    return parts_of(make_complex(z))


def _elementary(name: str, z: Value, /) -> Value:
    given = _pair(z)
    result = ELEMENTARY[name](given)
    if name in ("tan", "tanh", "arccosh"):  # which some versions of Python give no part beside NaN
        probe = complex(np.nan, 0) if name == "tan" else complex(0, np.nan)
        found = getattr(cmath, name.replace("arc", "a"))(probe)
        is_probe = given[name == "tan"] == 0
        result = pick_pair(is_probe & is_nan(given), (found.real, found.imag), result)
    if name in _PERIODIC:
        raise_where(is_nan(result) & ~is_nan(given), ValueError)
    if name in (*_WITH_POLES, *_GROWING):
        kind = OverflowError if name in _GROWING else ValueError
        raise_where(is_infinite(result) & is_finite(given), kind)
    return in_python(from_parts(*result))


def _log(z: Value, base: Value = None, /) -> Value:
    if base is None:
        return _elementary("log", z)
    divisor = parts_of(_elementary("log", base))  # only this one raises for 0
    return in_python(from_parts(*quotient(log(_pair(z)), divisor, True, ValueError)))


def _phase(z: Value, /) -> Value:
    return in_python(np.arctan2(*_pair(z)[::-1]))


def _rect(r: Value, phi: Value, /) -> Value:
    r, phi = (one_number(v) if is_live(v) else np.float64(float(v)) for v in (r, phi))
    raise_where(both(np.isinf(phi), abs(r) > 0), ValueError)
    result = r * np.cos(phi), pick(phi == 0, phi * np.copysign(1.0, r), r * np.sin(phi))
    without_angle = (
        pick(r == 0, ZERO, pick(np.isinf(r), np.inf, np.nan)),
        pick(r == 0, ZERO, np.nan),
    )
    return in_python(from_parts(*pick_pair(np.isfinite(phi), result, without_angle)))


_RULES: dict[str, Rule] = {
    **{name.replace("arc", "a"): functools.partial(_elementary, name) for name in ELEMENTARY},
    "log": _log,
    "phase": _phase,
    "polar": lambda z, /: (in_python(size_of(_pair(z))), _phase(z)),
    "rect": _rect,
    "isnan": lambda z, /: in_python(is_nan(_pair(z))),
    "isinf": lambda z, /: in_python(is_infinite(_pair(z))),
    "isfinite": lambda z, /: in_python(is_finite(_pair(z))),
}
for _name, _rule in _RULES.items():
    BY_NAME["cmath", _name] = COMPLEX_RULES["cmath", _name] = _rule
