"""The ids of complex numbers, of which the core knows nothing.

Such an id stands for a row of a table, which has the ids of the real and the imaginary part. So
arrays of complex numbers are indexed, rearranged and written to as all others are. Among complex
numbers, an ordinary id has the imaginary part 0.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

Ids: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.int64]]

MOST_PAIRS = 2**25
# The id of a row is this plus its number, negated if both parts are constants. The core refuses
# these ids, since x has fewer elements and there are fewer constants.
_FIRST = 2**31


class Pairs:
    def __init__(self) -> None:
        self._rows = np.empty((0, 2), np.int64)
        self.count = 0

    def _add_rows(self, count: int) -> int:
        first, self.count = self.count, self.count + count
        if self.count > len(self._rows):
            rows = np.empty((2 * self.count, 2), np.int64)
            rows[:first] = self._rows[:first]
            self._rows = rows
        return first

    def join_one(self, real: int, imag: int) -> int:
        row = self._add_rows(1)
        self._rows[row] = real, imag
        return _FIRST + row if max(real, imag) >= 0 else -_FIRST - row

    def join(self, real: Ids, imag: Ids) -> Ids:
        """Of two arrays of one shape."""
        first = self._add_rows(real.size)
        rows = self._rows[first : self.count]
        rows[:, 0], rows[:, 1] = real.ravel(), imag.ravel()
        ids = np.arange(_FIRST + first, _FIRST + self.count).reshape(real.shape)
        return np.where((real >= 0) | (imag >= 0), ids, -ids)

    def split_one(self, id_: int, zero: int) -> tuple[int, int]:
        if abs(id_) // _FIRST != 1:
            return id_, zero
        real, imag = self._rows[abs(id_) - _FIRST].tolist()
        return real, imag

    def split(self, ids: Ids, zero: int) -> tuple[Ids, Ids]:
        """`zero` is the id of that constant."""
        rows = np.abs(ids) - _FIRST
        is_pair = (rows >= 0) & (rows < _FIRST)
        real, imag = np.array(ids), np.full_like(ids, zero)
        real[is_pair], imag[is_pair] = self._rows[rows[is_pair]].T
        return real, imag
