"""Whether a function still gives values that it, or a copy of it, gave before."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._convert import Floats

Witness = tuple[Floats, "float | Floats"]
"""A point, and the value or values that it had."""

_MOST_DRAWS = 6


class Mismatch(NamedTuple):
    x: Floats
    expected: float
    found: float

    @property
    def place(self) -> str:
        return "x = " + np.array2string(self.x, separator=", ", threshold=8, max_line_width=999)


@dataclass
class Comparison:
    """One evaluation settles a witness of a function without noise.

    A value that differs is drawn again. It passes if the draws scatter enough to explain the
    difference. One outlier can do that by chance, so under noise it takes two witnesses to fail.
    """

    evaluate: Callable[[Floats, int], float | Floats]
    """From a point and the number of the draw."""
    relative: float = 1e-9
    absolute: float = 0.0
    noisy: bool = field(default=False, init=False)

    def first_mismatch(self, witnesses: Iterable[Witness]) -> Mismatch | None:
        doubts = 0
        for x, expected in witnesses:
            mismatch, certain = self._compare(x, np.asarray(expected).ravel())
            doubts += mismatch is not None
            if mismatch is not None and (certain or doubts == 2):
                return mismatch
        return None

    def _is_close(self, a: float, b: float) -> bool:
        return math.isclose(a, b, rel_tol=self.relative, abs_tol=self.absolute)

    def _compare(self, x: Floats, expected: Floats) -> tuple[Mismatch | None, bool]:
        draws: list[Floats] = []
        unexplained = np.ones(len(expected), dtype=bool)
        for number in range(_MOST_DRAWS):
            draws.append(np.asarray(self.evaluate(x, number)).ravel())
            if draws[-1].shape != expected.shape:
                return Mismatch(x, math.nan, math.nan), True
            if (
                number == 0
                and expected.size == 1
                and self._is_close(draws[0].item(), expected.item())
            ):
                return None, False  # the usual case, which a short run should not wait for
            finite = np.where(np.isfinite(draws), draws, np.nan)
            low, high = np.fmin.reduce(finite), np.fmax.reduce(finite)
            self.noisy |= bool(np.any(high > low))
            with np.errstate(all="ignore"):
                spread, distance = high - low, np.abs(expected - (low / 2 + high / 2))
                unexplained &= ~(distance <= 4 * spread)
                unexplained &= ~np.isclose(draws[-1], expected, self.relative, self.absolute)
            unexplained &= np.isfinite(expected) | np.isfinite(draws[-1])
            if not unexplained.any():
                return None, False
        k = int(np.argmax(unexplained))
        certain = not distance[k] <= 1000 * spread[k]
        return Mismatch(x, float(expected[k]), float(draws[0][k])), certain


def rounding_of(values: Iterable[float], share: float) -> float:
    """What cancellation may leave of a value near zero, judged by the function's usual size."""
    return share * min((abs(v) for v in values if math.isfinite(v) and v != 0), default=0.0)
