"""A Python function as a C function that the core can call."""

from __future__ import annotations

import functools
import hashlib
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numba
import numpy as np
from numba import types

from ... import _core
from ..._problem.space import named_space, signature_of
from ..._support.convert import Floats
from ..._support.types import Untyped, UserFunction, UserValue
from ..objective import Direct
from ..plain_data import as_plain
from .arguments import Layout, PackedArgs, reader
from .cfunc import calls_unsafe_threads
from .frozen import frozen_in
from .records import taking_an_array

if TYPE_CHECKING:
    from numba.core.ccallback import CFunc
    from numba.core.dispatcher import Dispatcher

_FAILURE = _core.failure_value
_SIGNATURE = types.float64(types.CPointer(types.float64), types.uintp, types.voidptr)


@dataclass
class _Entry:
    cfunc: CFunc
    one_thread: bool
    seeder: int


class Compiler:
    """Compiles once for each layout of `args`, and again when what Numba has frozen has changed."""

    def __init__(self, func: UserFunction) -> None:
        self._given: Untyped = func
        self._function: Dispatcher | None = None
        self._frozen: object = None
        self._named: dict[str, Dispatcher] = {}
        self.entries: dict[tuple[str, Layout], _Entry] = {}

    def objective(self, args: tuple[object, ...], domain: _core.Domain, trials: Floats) -> Direct:
        """The function may be called at the `trials`."""
        function, packed = self.function(domain), PackedArgs(args)
        if (key := (signature_of(domain), packed.layout)) not in self.entries:
            self.entries[key] = _compile(function, packed, trials)
        entry = self.entries[key]
        native = not entry.one_thread
        evaluator = _core.native_objective(
            entry.cfunc.address, packed.address, native, entry.seeder
        )
        return Direct(evaluator, native, lambda x: function(x, *packed.values), (entry, packed))

    def of_x_alone(
        self, args: tuple[object, ...], domain: _core.Domain
    ) -> Callable[[Floats], UserValue]:
        """For Python to call, whatever it returns."""
        function, plain = self.function(domain), as_plain(args)
        try:
            if not function.signatures or function._can_compile:
                given = tuple(map(numba.typeof, (np.empty(0), *plain)))
                function.compile(tuple(function.fold_argument_types(given, {})[1]))
        except Exception as error:  # not all that Numba raises is a NumbaError
            raise TypeError(f"Numba cannot compile {function.__name__}:\n{error}") from None
        return lambda x: function(x, *plain)

    def function(self, domain: _core.Domain) -> Dispatcher:
        """It takes an array."""
        function, space = self._as_given(), named_space(domain)
        if space is None:
            return function
        if (key := signature_of(domain)) not in self._named:
            self._named[key] = taking_an_array(function, space)
        return self._named[key]

    def _as_given(self) -> Dispatcher:
        """Numba freezes globals and closures when it compiles, so a change needs a new one."""
        source = getattr(self._given, "py_func", self._given)
        if (frozen := frozen_in(source)) == self._frozen:
            return self._function
        if source is self._given:
            # Without the check, an index out of range would silently read other memory.
            self._function = numba.njit(source, boundscheck=True)
        elif self._function is None:
            self._function = self._given
        else:
            self._function = numba.jit(
                source, locals=self._given.locals, **self._given.targetoptions
            )
        self._frozen, self.entries, self._named = frozen, {}, {}
        return self._function


def _compile(function: Dispatcher, packed: PackedArgs, trials: Floats) -> _Entry:
    read_only = types.Array(types.float64, 1, "C", readonly=True)
    as_it_is, copied = numba.njit(read_only(read_only))(lambda x: x), numba.njit(lambda x: x.copy())
    # What does not compile with read-only arrays may write to them.
    for prepare, writes in [(as_it_is, False), (copied, False), (copied, True)]:
        try:
            cfunc = _guarded(function, prepare, reader(packed.layout, writes))
            break
        except Exception as error:  # not all that Numba raises is a NumbaError
            if writes:
                raise TypeError(
                    f"Numba cannot compile {function.__name__}(x, *args) to return one real "
                    f"number. Pass it without jit, or mend what Numba reports:\n{error}"
                ) from None
    one_thread = writes or _changes_its_args(cfunc, packed, trials) or calls_unsafe_threads(cfunc)
    noisy = "_random_state" in cfunc.inspect_llvm()
    return _Entry(cfunc, one_thread, _seeder().address if noisy else 0)


def _guarded(function: Dispatcher, prepare: Dispatcher, read_args: Dispatcher) -> CFunc:
    def unguarded(x: object, n: int, data: object) -> UserValue:
        table = numba.carray(data, 1 << 30, np.intp)
        return function(prepare(numba.carray(x, n)), *read_args(table))

    call = numba.njit(_SIGNATURE)(unguarded)

    def guard(x: object, n: int, data: object) -> UserValue:
        try:
            return call(x, n, data)
        except Exception:
            return _FAILURE

    return numba.cfunc(_SIGNATURE)(guard)


def _changes_its_args(cfunc: CFunc, packed: PackedArgs, trials: Floats) -> bool:
    """Numba lets some writes to a read-only array through, such as `fill` and `sort`."""
    evaluator = _core.native_objective(cfunc.address, packed.address, False, 0)

    def content() -> list[bytes]:
        return [hashlib.sha256(array.tobytes()).digest() for array in packed.arrays]

    before = content()
    for x in trials:
        try:
            evaluator.evaluate(x[None], 0)
        except _core.CompiledFailure:
            continue
        if content() != before:
            return True
    return False


@functools.cache
def _seeder() -> CFunc:
    """Numba has two generators in each thread, which a seed set in Python does not reach."""

    def seed(number: int) -> None:
        np.random.seed(number)
        random.seed(number ^ 0x55555555)

    return numba.cfunc(types.void(types.uint32))(seed)
