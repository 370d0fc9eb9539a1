"""A task once it has arrived in another process."""

from __future__ import annotations

import copy
import os
import pickle
import random
import threading
from typing import TypeAlias, TypeGuard

import numpy as np

from .._objective.captured import is_generator
from .._support.types import Untyped
from .reach import reachable

_Generator: TypeAlias = "np.random.Generator | np.random.RandomState | random.Random"


class Remote:
    """Every worker gets a copy of the same random generators, and would draw the same noise.

    So they are seeded afresh. One that the task turns out not to advance is put back, because the
    task may copy it to get the same numbers each time, as scikit-learn does.
    """

    def __init__(self, content: bytes, is_seeded_afresh: bool = True) -> None:
        from .settings import make

        origin, settings, task = pickle.loads(content)
        if origin != os.getpid() and settings:
            make(settings)
        self._task = pickle.loads(task)
        self._first_call = threading.Lock()
        self._generators: list[_Generator] = []
        if origin != os.getpid() and is_seeded_afresh:
            np.random.seed()
            random.seed()
            self._generators = list(filter(_is_own_generator, reachable(self._task)))

    def __call__(self, item: object) -> object:
        try:
            with self._first_call:
                if self._generators and (result := self.attempt(copy.deepcopy(item))) is not None:
                    return result
            return self._task(item)
        except Exception as error:
            if _can_travel(error):
                raise
            raise RuntimeError(f"{type(error).__name__}: {error}") from error

    def attempt(self, item: object) -> object:
        """None if a generator had to be put back, so that the call must be made again."""
        generators, self._generators = self._generators, []
        originals = [_reseed(generator) for generator in generators]
        fresh = [pickle.dumps(_state(generator)) for generator in generators]
        result = self._task(item)
        for generator, original, seeded in zip(generators, originals, fresh, strict=True):
            if pickle.dumps(_state(generator)) == seeded:
                _set_state(generator, original)
                result = None
        return result


def _can_travel(error: Exception) -> bool:
    """An exception whose class cannot be rebuilt from its args breaks a pool, or hangs it."""
    try:
        copy.copy(error)
    except Exception:
        return False
    return True


def _is_own_generator(value: object) -> TypeGuard[_Generator]:
    shared = (random.random.__self__, np.random.normal.__self__)  # type: ignore[attr-defined]
    return is_generator(value) and value not in shared and type(value) is not random.SystemRandom


def _state(generator: _Generator) -> Untyped:
    if isinstance(generator, np.random.Generator):
        return generator.bit_generator.state
    if isinstance(generator, random.Random):
        return generator.getstate()
    return generator.get_state(False)


def _set_state(generator: _Generator, state: Untyped) -> None:
    if isinstance(generator, np.random.Generator):
        generator.bit_generator.state = state
    elif isinstance(generator, random.Random):
        generator.setstate(state)
    else:
        generator.set_state(state)


def _reseed(generator: _Generator) -> object:
    """Returns the state that it had."""
    before = _state(generator)
    if isinstance(generator, random.Random):
        generator.seed()
    else:
        _set_state(
            generator,
            getattr(np.random, before["bit_generator"])().state | {"has_gauss": 0, "gauss": 0.0},
        )
    return before
