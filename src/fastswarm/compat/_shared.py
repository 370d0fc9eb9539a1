"""What the adapters have in common."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from .._convert import Floats
from .._objective.call import Call
from .._parallel.sharing import Sharing, is_serial

Evaluate = Callable[[Floats], Floats]


def global_seed(state: Any = np.random) -> int:
    """A seed from NumPy's global generator, so that np.random.seed repeats a run."""
    return int(state.randint(2**63 - 1, dtype=np.int64))


@contextlib.contextmanager
def open_evaluation(
    func: Callable[..., Any],
    args: tuple[Any, ...],
    keywords: Mapping[str, Any],
    vectorized: bool,
    workers: Any,
) -> Iterator[Evaluate]:
    call = Call(functools.partial(func, **keywords) if keywords else func, args, vectorized)
    if is_serial(workers):
        yield call
        return
    from .._parallel.opening import open_workers

    with open_workers(workers, call) as opened:
        yield Sharing(opened, vectorized).values
