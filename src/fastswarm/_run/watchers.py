"""Whoever looks at a run between its steps."""

from __future__ import annotations

import contextlib
import dataclasses
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._results.result import STATUSES, Result, Status, result_of
from .setting import Setting

if TYPE_CHECKING:
    from .._support.types import UserFunction


def progress_bar(engine: _core.Engine, stack: contextlib.ExitStack) -> Callable[[], None]:
    if sys.stderr is None:  # as under pythonw
        return lambda: None
    from tqdm.auto import tqdm

    layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
    bar = stack.enter_context(tqdm(total=1000, bar_format=layout, miniters=0))

    def update() -> None:
        size = engine.front_size
        found = f"best {engine.fun:.6g}" if size is None else f"{size} points"
        bar.set_postfix_str(f"{found}, {engine.nfev} evaluations", refresh=False)
        bar.update(min(1000, int(1000 * engine.completion)) - bar.n)

    return update


class Callback:
    """Calls the user's function once per iteration.

    It keeps the history itself, because copying the engine's each time would take quadratic time.
    """

    def __init__(self, engine: _core.Engine, setting: Setting, callback: UserFunction) -> None:
        self._engine, self._setting = engine, setting
        self._callback = callback
        self._seen = engine.iterations
        start = result_of(engine)
        self._history = start.history
        self._history_nfev = start.history_nfev

    def __call__(self) -> None:
        if self._engine.iterations == self._seen:
            return
        self._seen = self._engine.iterations
        result = self._setting.result(self._engine, False)
        if (
            isinstance(result, Result)
            and self._history is not None
            and self._history_nfev is not None
        ):
            self._history, history = _with_entry(self._history, self._seen, result.fun)
            self._history_nfev, nfev = _with_entry(self._history_nfev, self._seen, result.nfev)
            result = dataclasses.replace(result, history=history, history_nfev=nfev)
        try:
            stops = self._seen > 1 and self._callback(result)
        except StopIteration:
            stops = True
        if stops:
            self._engine.stop(STATUSES.index(Status.CALLBACK))


def _with_entry(buffer: np.ndarray, length: int, entry: float) -> tuple[np.ndarray, np.ndarray]:
    """The buffer, grown if need be, and a read-only view of it that ends at the new entry."""
    if length > len(buffer):
        buffer = np.resize(buffer, 2 * length)
    buffer[length - 1] = entry
    view = buffer[:length]
    view.flags.writeable = False
    return buffer, view
