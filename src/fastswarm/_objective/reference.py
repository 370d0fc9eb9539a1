"""The user's own function, as the judge of what was compiled from it."""

from __future__ import annotations

import contextlib
import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .. import _core
from .._convert import Floats
from .._problem.space import taking_arrays
from .comparison import Comparison, Mismatch, Witness, rounding_of
from .plain_data import as_plain, joined

_MOST_SECONDS = 1.0  # a function that needs compiling can be very slow without


class Reference:
    """The checks return a sentence about the first difference, or an empty one."""

    def __init__(
        self, func: Any, args: tuple[Any, ...], domain: _core.Domain, relative: float
    ) -> None:
        self._func = taking_arrays(getattr(func, "py_func", func), domain, False)
        self._args, self._domain = args, domain
        self._comparison = Comparison(self._draw, relative)
        self._has_run = False
        self.name = getattr(func, "__name__", type(func).__name__)
        self.is_noisy = False
        self.error: Exception | None = None
        """What the function raised, if it gave no value where the copy gave one."""

    def check_probes(self, copy: Callable[[Floats], Any]) -> str:
        """`copy` takes a point as a row."""
        witnesses: list[Witness] = []
        for x in self._domain.probes():
            try:
                witnesses.append((x, copy(x[None]).ravel()))
            except _core.CompiledFailure:
                continue  # the run will raise it, if it ever comes here
        sizes = [max(map(abs, np.ravel(values).tolist()), default=0.0) for _, values in witnesses]
        self._comparison.absolute = rounding_of(sizes, 1e-10)
        difference = self._check(_in_time(witnesses))
        if self._has_run or not any(map(math.isfinite, sizes)):
            self.error = None
        if self._comparison.noisy:  # which the changed bits of later draws may explain
            self.is_noisy = any(self._varies_at(x) for x, _ in witnesses)
        return difference

    def check_answer(self, x: Floats, values: float | Floats) -> str:
        # Under noise the answer's value is the luckiest of many, and proves nothing.
        return "" if self.is_noisy or not np.isfinite(x).all() else self._check([(x, values)])

    def check_leading(self, x: Floats, values: float | Floats) -> str:
        """Like `check_answer`, where outputs follow the values."""
        try:
            rest = self._draw(x, 0)[np.size(values) :]
        except _NoValue:
            return ""
        return self.check_answer(x, np.concatenate([np.ravel(values), rest]))

    def returned_at(self, points: Floats) -> Any:
        """What the function returns at the first of these points where it does not raise."""
        forms: list[Callable[[Any], Any]] = [tuple, as_plain]
        for x, convert in itertools.product(points, forms):
            with contextlib.suppress(Exception), np.errstate(all="ignore"):
                return self._func(x.copy(), *convert(self._args))
        return self._func(points[0].copy(), *self._args)

    def _check(self, witnesses: Iterable[Witness]) -> str:
        remaining = iter(witnesses)
        while True:
            try:
                return self._describe(self._comparison.first_mismatch(remaining))
            except _NoValue:
                continue  # Python raises at some places where compiled code gives NaN

    def _describe(self, mismatch: Mismatch | None) -> str:
        if mismatch is None:
            return ""
        return (
            f"Once compiled, {self.name} differs from itself in Python: at {mismatch.place} it "
            f"gives {mismatch.expected!r}, not {mismatch.found!r}."
        )

    def _varies_at(self, x: Floats) -> bool:
        try:
            return not np.array_equal(self._draw(x, 0), self._draw(x, 0), equal_nan=True)
        except _NoValue:
            return False

    def _draw(self, x: Floats, number: int) -> Floats:
        """Later draws change the last bits of x, since rounding may do as much to the value."""
        if number > 0:
            shifts = np.sin(np.arange(1, len(x) + 1) * 2.4 * number) * 1e-14 * number
            x = np.clip(
                np.where(x == np.round(x), x, x * (1 + shifts)),
                self._domain.lower,
                self._domain.upper,
            )
        for convert in (tuple, as_plain):  # it may be written for lists as they are once compiled
            try:
                with np.errstate(all="ignore"):
                    values = joined(self._func(x.copy(), *convert(self._args)))
            except Exception as error:
                self.error = self.error or error
            else:
                self._has_run = True
                return values
        raise _NoValue


class _NoValue(Exception):
    pass


def _in_time(witnesses: list[Witness]) -> Iterator[Witness]:
    deadline = time.monotonic() + _MOST_SECONDS
    for witness in witnesses:
        yield witness
        if time.monotonic() > deadline:
            return
