"""The objects of scipy.interpolate that are fitted to constants, and called on symbols."""

from __future__ import annotations

import functools
import inspect
from typing import NoReturn

import numpy as np

from ..symbols import concrete, is_live
from ..trace import Rule, Untraceable, Value
from . import curves
from .interpolation import floats

_FAMILIES = ("PPoly", "BSpline", "UnivariateSpline", "interp1d", "RegularGridInterpolator")


def family(kind: type) -> str | None:
    if not str(kind.__module__).startswith("scipy.interpolate"):
        return None
    return next((base.__name__ for base in kind.__mro__ if base.__name__ in _FAMILIES), None)


def refuse(name: str) -> NoReturn:
    raise Untraceable(f"it uses {name} of scipy.interpolate in a way for which there is no rule")


class Curve:
    """One of SciPy's that is fitted to constants."""

    def __init__(self, real: Value) -> None:
        vars(self)["_real"] = real

    __class__ = property(lambda self: type(self._real))  # which `isinstance` looks at

    def __call__(self, *args: Value, **keywords: Value) -> Value:
        if is_live([args, *keywords.values()]):
            return self._rule(*args, **keywords)
        return plainly(self._real, *args, **keywords)

    @functools.cached_property
    def _rule(self) -> Rule:
        real, kind = self._real, family(type(self._real))
        if kind == "RegularGridInterpolator":
            return functools.partial(curves.on_grid, real)
        if kind == "PPoly":
            return functools.partial(curves.ppoly, real, real.c)
        if kind != "interp1d":
            return functools.partial(
                curves.bspline if kind == "BSpline" else curves.univariate, real
            )
        y = np.moveaxis(floats(real.y), real.axis, 0)
        if real.y.dtype != float or (real._kind == "spline" and np.isnan(y).any()):
            refuse("interp1d")

        def spline(x: Value) -> Value:
            return np.reshape(curves.bspline(real._spline, x), x.shape + y.shape[1:])

        fill = "extrapolate" if real._extrapolate else real.fill_value
        if real._kind in ("previous", "next") and isinstance(fill, tuple):
            fill = (real._fill_value_below, real._fill_value_above)
        return functools.partial(curves.interp1d, real, floats(real.x), y, spline, fill)

    def __getattr__(self, name: str) -> Value:
        if name in ("extend", "set_smoothing_factor"):
            refuse(name)
        found = getattr(self._real, name)
        return functools.partial(plainly, found) if inspect.ismethod(found) else found

    def __setattr__(self, name: str, value: object) -> None:
        refuse(name)


def plainly(func: Rule, /, *args: Value, **keywords: Value) -> Value:
    if is_live([args, *keywords.values()]):
        refuse(func.__name__)

    def real(value: Value) -> Value:
        return value._real if type(value) is Curve else concrete(value)

    result = func(*map(real, args), **{name: real(item) for name, item in keywords.items()})
    return Curve(result) if family(type(result)) else result
