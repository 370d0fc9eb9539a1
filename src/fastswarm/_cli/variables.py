"""Variables and starting points, as they are written on the command line."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence

from .._problem.forms import Variable
from .._problem.variables import Choice, Integer, Log

FORMS = "NAME=LOW:HIGH, NAME=log:LOW:HIGH, NAME=int:LOW:HIGH or NAME=choice:A,B,C"
_RANGES: dict[str, Callable[..., Variable]] = {"log": Log, "int": Integer}


class _Typed:
    """A number that is shown, and given to a program, as it was typed."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def __format__(self, _: str) -> str:
        return self.text


class _TypedInt(_Typed, int):
    pass


class _TypedFloat(_Typed, float):
    pass


def space_of(written: list[str]) -> dict[str, Variable]:
    return {name: _variable(name, text) for name, text in _by_name("--var", written).items()}


def start_of(
    option: str, written: list[str] | None, space: dict[str, Variable]
) -> dict[str, float | str] | None:
    start = {}
    for name, text in _by_name(option, written or []).items():
        is_option = isinstance(variable := space.get(name), Choice) and text in variable.options
        start[name] = text if is_option else _number_or_text(text)
    return start or None


def _by_name(option: str, written: list[str]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for name, equals, text in (entry.partition("=") for entry in written):
        if not (name and equals):
            raise ValueError(f"{option} must start with NAME=, got {name + equals + text!r}")
        if name in texts:
            raise ValueError(f"{option} names {name!r} twice")
        texts[name] = text
    return texts


def _variable(name: str, text: str) -> Variable:
    kind, _, rest = text.partition(":")
    if kind == "choice":
        return Choice(_options(rest.split(",") if rest else []))
    made = _RANGES.get(kind)
    try:
        low, high = (float(end) if end else None for end in (rest if made else text).split(":"))
    except ValueError:
        raise ValueError(f"--var must be {FORMS}, got '{name}={text}'") from None
    return made(low, high) if made else (low, high)


def _options(texts: list[str]) -> Sequence[float | str]:
    """Numbers, which are searched in order, unless they are codes: 007, or 1.1 beside 1.10."""
    options: list[_TypedInt | _TypedFloat] = []
    for text in texts:
        number = _number_or_text(text)
        if isinstance(number, str) or (text[:1] == "0" and text[1:2].isdigit()):
            return texts
        options.append((_TypedInt if isinstance(number, int) else _TypedFloat)(number))
        options[-1].text = text
    return options if len(set(map(float, options))) == len(set(texts)) else texts


def _number_or_text(text: str) -> float | str:
    for kind in (int, float):
        with contextlib.suppress(ValueError, OverflowError):
            if math.isfinite(number := kind(text)) and "_" not in text:
                return number
    return text
