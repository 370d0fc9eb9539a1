"""Values that a function may hold and pass around, but not use."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn

from .trace import Untraceable

_OPERATORS = "add sub mul truediv floordiv mod divmod pow matmul and or xor"
_OTHERS = (
    "bool hash str repr format call setattr getitem setitem len iter contains array array_ufunc "
    "array_function float int complex index neg pos abs invert round eq ne lt le gt ge reduce_ex"
)


class Opaque:
    """Whatever is asked of it, it refuses."""

    __slots__ = ()
    __array_priority__ = __pandas_priority__ = 10**7

    def _refuse(self, *_args: object, **_keywords: object) -> NoReturn:
        raise NotImplementedError

    def __getattr__(self, name: str) -> NoReturn:
        self._refuse()


def _refusing(value: Opaque, *_args: object, **_keywords: object) -> NoReturn:
    value._refuse()


for _name in (*_OPERATORS.split(), *(f"r{name}" for name in _OPERATORS.split()), *_OTHERS.split()):
    setattr(Opaque, f"__{_name}__", _refusing)


class Unusable(Opaque):
    """It does not even tell its class."""

    __slots__ = ("_refusal",)

    _refusal: Callable[[], Untraceable]

    def __init__(self, refusal: Callable[[], Untraceable]) -> None:
        object.__setattr__(self, "_refusal", refusal)

    def _refuse(self, *_args: object, **_keywords: object) -> NoReturn:
        raise self._refusal()

    __class__ = property(_refusing)  # which `isinstance` looks at
