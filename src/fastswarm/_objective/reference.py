"""The user's own function, as the judge of what was compiled from it."""

from __future__ import annotations

import dataclasses
import math
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from .._convert import Floats, real_array
from .comparison import Comparison, Mismatch, Witness, rounding_of
from .objective import Objective
from .plain_data import as_plain

_MOST_SECONDS = 1.0  # a function that needs compiling can be very slow without


class Reference:
    """`calls` are ways to call the function, of which the first that does not raise counts."""

    def __init__(
        self, calls: list[Callable[[Floats], Any]], box: _core.Box, relative: float
    ) -> None:
        self._calls, self._box = calls, box
        self._comparison = Comparison(self._draw, relative)
        self.error: Exception | None = None
        """Set as long as the function has only ever raised."""
        self._has_run = False

    @property
    def noisy(self) -> bool:
        return self._comparison.noisy

    def check_probes(self, compiled: Callable[[Floats], Any]) -> Mismatch | None:
        witnesses: list[Witness] = []
        for x in self._box.probes():
            try:
                witnesses.append((x, compiled(x)))
            except _core.CompiledFailure:
                continue  # the run will raise it, if it ever comes here
        sizes = (float(np.abs(value).max(initial=0)) for _, value in witnesses)
        self._comparison.absolute = rounding_of(sizes, 1e-10)
        deadline = time.monotonic() + _MOST_SECONDS
        in_time = (w for k, w in enumerate(witnesses) if not k or time.monotonic() < deadline)
        mismatch = self._check(in_time)
        if not any(np.isfinite(value).any() for _, value in witnesses):
            self.error = None  # both have failed
        return mismatch

    def check_answer(self, x: Floats, value: float) -> Mismatch | None:
        # Under noise the answer's value is the luckiest of many, and proves nothing.
        return None if self.noisy or not math.isfinite(value) else self._check([(x, value)])

    def _check(self, witnesses: Any) -> Mismatch | None:
        remaining = iter(witnesses)
        while True:
            try:
                return self._comparison.first_mismatch(remaining)
            except _NoValue:
                continue  # Python raises at some places where compiled code gives NaN

    def _draw(self, x: Floats, number: int) -> Floats:
        """Later draws change the last bits of x, since rounding may do as much to the value."""
        shifts = np.sin(np.arange(1, len(x) + 1) * 2.4 * number) * 1e-14 * number if number else 0.0
        nearby = np.where(x == np.round(x), x, x * (1 + shifts))
        nearby = np.clip(nearby, self._box.lower, self._box.upper)
        for call in self._calls:
            try:
                with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                    values = real_array("the value", call(nearby.copy())).copy()
            except Exception as error:
                self.error = None if self._has_run else error
            else:
                self._has_run, self.error = True, None
                return values
        raise _NoValue


class _NoValue(Exception):
    pass


def verified(objective: Objective, func: Any, args: tuple[Any, ...], box: _core.Box) -> Objective:
    """Compares the two at a few points now, and lets the run compare them at its answer."""
    own = getattr(func, "py_func", func)
    name = getattr(own, "__name__", "the function")
    # Numba sums float32 data in another way than NumPy does, which shows from the sixth digit.
    reference = Reference([lambda x: own(x, *args), lambda x: own(x, *as_plain(args))], box, 1e-5)

    def describe(mismatch: Mismatch | None) -> str:
        if mismatch is None:
            return ""
        return (
            f"Once compiled, {name} differs from itself in Python: at {mismatch.place} it gives "
            f"{mismatch.expected!r}, not {mismatch.found!r}. Compiled integers have 64 bits and "
            "no negative powers, so pass them as floats; pandas objects and array subclasses "
            "become plain arrays; and numba.njit keeps the globals that it first saw. Or leave "
            "out jit."
        )

    difference = describe(
        reference.check_probes(lambda x: objective.evaluator.evaluate(x[None], 0))
    )
    if difference and own is func:
        raise ValueError(difference)
    if difference:  # whoever compiled it may rely on what Numba does
        warnings.warn(difference, RuntimeWarning, stacklevel=2)
        return objective
    if reference.error is not None and own is func:
        message = f"jit could not check {name}, which in Python raises {reference.error!r}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return dataclasses.replace(objective, doubt=lambda x, y: describe(reference.check_answer(x, y)))
