"""Stand-ins for the classes, the functions and the objects of scipy.interpolate."""

from __future__ import annotations

import copy
import functools
import inspect
import sys

from ..symbols import STAND_INS, is_live
from ..trace import ORIGINAL, Rule, Trace, Value
from .fitted_curves import OF_SYMBOLS
from .held_curves import Curve, family, plainly

_FUNCTIONS = "splev splrep make_interp_spline make_lsq_spline make_smoothing_spline make_splrep"


def _call(func: Rule, /, *args: Value, **keywords: Value) -> Value:
    if is_live([args, *keywords.values()]) and func.__name__ in OF_SYMBOLS:
        return OF_SYMBOLS[func.__name__](func, *args, **keywords)
    return plainly(func, *args, **keywords)


class _Maker(type):
    """Of the classes, which must go on working in `isinstance`."""

    def __call__(cls, *args: Value, **keywords: Value) -> Value:
        return _call(vars(cls)[ORIGINAL], *args, **keywords)

    def __getattr__(cls, name: str) -> Value:
        found = getattr(vars(cls)[ORIGINAL], name)
        return functools.partial(plainly, found) if inspect.ismethod(found) else found


def _stand_in(value: Value, _trace: Trace) -> object:
    if (module := sys.modules.get("scipy.interpolate")) is None:
        return None
    if isinstance(value, type):
        return _Maker(value.__name__, (), {ORIGINAL: value}) if family(value) else None
    if family(type(value)):
        return Curve(copy.deepcopy(value))
    is_function = inspect.isfunction(value) and value.__name__ in _FUNCTIONS.split()
    is_scipys = is_function and getattr(module, value.__name__, None) is value
    return functools.partial(_call, value) if is_scipys else None


STAND_INS.append(_stand_in)
