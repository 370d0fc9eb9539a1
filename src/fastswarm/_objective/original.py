"""The function that was given to `jit`, as Python runs it."""

from __future__ import annotations

from collections.abc import Callable

from .. import _core
from .._problem.answer import Answer, failed
from .._problem.space import taking_arrays
from .._support.convert import Floats
from .._support.types import UserFunction
from .plain_data import as_plain

Read = Callable[[object], tuple[list[float], list[float]]]
"""From what a function returns to its values and outputs."""


class Original:
    def __init__(
        self,
        func: UserFunction,
        args: tuple[object, ...],
        domain: _core.Domain,
        read: Read,
        takes_rows: bool = False,
    ) -> None:
        self._func = taking_arrays(getattr(func, "py_func", func), domain, takes_rows)
        self._key = None if takes_rows else ...
        self._args, self._read = args, read

    def __call__(self, x: Floats) -> Answer:
        """What it raises is a failure, but to return the wrong kind of thing is an error."""
        errors = []
        for convert in (tuple, as_plain):  # it may be written for lists as they are once compiled
            try:
                returned = self._func(x[self._key].copy(), *convert(self._args))
            except Exception as error:
                errors.append(error)
                if not self._args:
                    break
            else:
                return Answer(*self._read(returned))
        return failed(errors[0])
