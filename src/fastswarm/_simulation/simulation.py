"""The public face of a simulation."""

from __future__ import annotations

import math
import os

from .._results.table import Table
from .._support.convert import number
from .._support.types import FilePath, Number, UserFunction, UserValue
from .log_reading import read_log
from .sheet import Sheet


class Simulation:
    """An objective that is costly and can fail.

    An exception, a dead process or a time-out is a failed evaluation, and the run goes on. If the
    first twelve all fail, the first error is raised, and if it stops working later, the run stops.
    The search evaluates no point twice, unless the run is `noisy`.

    Parameters
    ----------
    func
        The objective, as `minimize` takes it for one point.
    timeout
        Seconds after which an evaluation is killed, with all the processes that it has started.
    log
        A CSV file that gets each evaluation as it ends. The same call replays it.
    isolate
        Runs `func` in a process of its own, so that it may crash. That happens anyway with a
        `timeout`, and with `workers` that are processes.
    check
        Confirms what comes from the log or from another process by calling `func` itself, which
        costs about one evaluation, and tries logged failures again. False trusts them.

    Examples
    --------
    >>> import fastswarm as fs
    >>> simulation = Simulation(lambda p: 1 / p["n"] + p["n"] / 9)
    >>> fs.minimize(simulation, {"n": fs.Integer(0, 5)}, rng=1).params
    {'n': 3}
    >>> sorted(set(simulation.evaluations["outcome"].tolist()))
    ['ZeroDivisionError: division by zero', 'ok']
    """

    _is_simulation = True
    check = True  # for pickles that lack it

    def __init__(
        self,
        func: UserFunction,
        *,
        timeout: Number | None = None,
        log: FilePath | None = None,
        isolate: bool = False,
        check: bool = True,
    ) -> None:
        if not callable(func):
            raise TypeError(f"Simulation needs a function, got {func!r}")
        if timeout is not None and not number("timeout", timeout) > 0:
            raise ValueError(f"timeout must be more than 0 seconds, got {timeout!r}")
        if not isinstance(log, str | os.PathLike | None):
            raise TypeError(f"log must be a path, got {log!r}")
        self.func = func
        self.timeout = None if timeout is None or timeout == math.inf else float(timeout)
        self.log = None if log is None else os.path.abspath(log)
        self.isolate, self.check = bool(isolate), bool(check)
        self._sheet: Sheet | None = None

    def __call__(self, x: object, *args: object) -> UserValue:
        """Calls the function itself, with no guard and no log."""
        return self.func(x, *args)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_sheet": None}

    @property
    def evaluations(self) -> Table:
        """Those of the latest run and of its log, in the order in which they ended.

        The columns are the variables, "value", any outputs, "seconds" and "outcome". The outcome is
        "ok", or the reason for a failure.
        """
        return self._rows().table()

    def _rows(self) -> Sheet:
        if self._sheet is None and self.log is not None and os.path.exists(self.log):
            with open(self.log, "rb") as file:
                return read_log(file).sheet
        return self._sheet or Sheet([], "", [])
