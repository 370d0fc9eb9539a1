"""`np.vectorize` and `apply_along_axis`, which give all results the type of the first."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NoReturn

import numpy as np

from ..python_numbers import ASSUMED, cast_items
from ..symbols import STAND_INS, DType, as_array, concrete, dtype_of, is_live, symbolic
from ..trace import CURRENT, ORIGINAL, Rule, Untraceable, Value
from .items import are_numbers

_MOST_WAYS = 32


def _refuse(*_: object) -> NoReturn:
    raise Untraceable("the type that np.vectorize gives its results depends on x; set its otypes")


@contextlib.contextmanager
def _asking(ask: Callable[[Value], bool | None]) -> Iterator[None]:
    token = ASSUMED.set(ask)
    try:
        yield
    finally:
        ASSUMED.reset(token)


def _without_none(result: Value) -> Value:
    """NumPy cannot cast the None of a function whose tests have all failed."""
    return result * 1 if hasattr(type(result), "options") else result


def _types_in(result: Value) -> list[DType]:
    result = _without_none(result)
    parts = result if isinstance(result, tuple) else (result,)
    return [dtype_of(part) if is_live(part) else np.asarray(part).dtype for part in parts]


def _first_types(call: Rule) -> list[tuple[Value, list[DType]]]:
    """Those that the first result may have, each with the points at which it does."""
    forks: list[Value] = []
    with _asking(forks.append):
        result = call()
    if not forks:
        return [(True, _types_in(result))]
    trace = forks[0].trace
    found: list[tuple[Value, list[DType]]] = []
    waiting: list[tuple[Value, dict[int, bool]]] = [(True, {})]

    def way_at(ways: dict[int, bool], truth: Value) -> bool | None:
        if truth.ndim or trace.rolled_site != site:
            _refuse()
        if truth.id not in ways:
            forks.append(truth)
        return ways.get(truth.id)

    # These calls mean nothing at the points that go other ways, so they must not fail there.
    site, failures, handlers, trace.handlers = trace.rolled_site, trace.failures, trace.handlers, []
    mask = trace.mask
    try:
        while waiting:
            trace.mask = mask  # so that each call comes to the same truths
            (when, ways), forks[:] = waiting.pop(), []
            with _asking(functools.partial(way_at, ways)):
                result = call()
            if not forks and result is not None:
                found.append((when, _types_in(result)))
            for way in (True, False) if forks else ():
                waiting.append(((symbolic(forks[0]) == way) & when, ways | {forks[0].id: way}))
            if len(found) + len(waiting) > _MOST_WAYS:
                _refuse()
    except (Untraceable, KeyboardInterrupt):
        raise
    except BaseException:
        _refuse()
    finally:
        trace.failures, trace.handlers, trace.mask = failures, handlers, mask
    return found


def _objects(items: Sequence[Value], shape: tuple[int, ...]) -> np.ndarray:
    return np.fromiter(items, object, len(items)).reshape(shape)


def _gathered(
    items: list[Value], shape: tuple[int, ...], types: list[tuple[Value, DType]]
) -> Value:
    kinds = {dtype for _, dtype in types}
    if len(kinds) == 1 and (types[0][1].kind == "O" or not is_live(items)):
        return _objects(items, shape).astype(types[0][1])
    if not all(np.ndim(item) == 0 for item in items) or any(k.kind not in "biufc" for k in kinds):
        raise Untraceable("np.vectorize gives other than numbers, for which there is no rule")
    values = as_array(items).reshape(shape)
    if len(kinds) == 1:
        return cast_items(values, types[0][1])
    if not are_numbers(items):
        _refuse()
    found = values
    for when, dtype in types:
        found = np.where(when, cast_items(values, dtype, when), found)
    return found


class _Vectorize(np.vectorize):
    def _vectorize_call(self, func: Rule, args: Sequence[Value]) -> Value:
        arrays = [symbolic(arg) if is_live(arg) else np.asanyarray(concrete(arg)) for arg in args]
        is_usual = all(a.size and (is_live(a) or type(a) is np.ndarray) for a in arrays)
        if vars(self)["signature"] is not None or not (args and is_usual and CURRENT.get()):
            with _asking(_refuse):
                return super()._vectorize_call(func, args)  # type: ignore[misc]
        if any(hasattr(arg, "A1") for arg in args):
            raise Untraceable("it gives a matrix to np.vectorize, for which there is no rule")
        if self.otypes is None:
            types = _first_types(lambda: func(*(np.ravel(array)[0] for array in arrays)))
        else:
            types = [(True, list(map(np.dtype, self.otypes)))]
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
        columns = [np.ravel(np.broadcast_to(array, shape)).tolist() for array in arrays]
        results = list(map(_without_none, map(func, *columns)))
        if len(types[0][1]) == 1:
            return _gathered(results, shape, [(when, own[0]) for when, own in types])
        return tuple(
            _gathered(list(part), shape, [(when, own[k]) for when, own in types])
            for k, part in enumerate(zip(*results, strict=True))
        )


def _apply_along_axis(
    func1d: Rule, axis: int, arr: Value, *args: Value, **keywords: Value
) -> Value:
    rows = np.moveaxis(concrete(as_array(arr)), axis, -1)
    if not rows.size:
        raise Untraceable("it calls apply_along_axis on an empty array")
    first, *others = np.ndindex(rows.shape[:-1])
    found: list[Value] = []

    def call(place: tuple[int, ...]) -> Value:
        found.append(_without_none(func1d(rows[place], *args, **keywords)))
        return found[-1:]

    types = _first_types(functools.partial(call, first))
    if len({own[0] for _, own in types}) > 1:
        raise Untraceable("the type that apply_along_axis gives its results depends on x")
    for place in others if len(found) == 1 else (first, *others):
        call(place)
    results = as_array(found[-1 - len(others) :])
    results = results.astype(types[0][1][0]).reshape(rows.shape[:-1] + results.shape[1:])
    inner = range(rows.ndim - 1, results.ndim)
    return np.moveaxis(results, inner, [k - rows.ndim + 1 + axis % rows.ndim for k in inner])


setattr(_Vectorize, ORIGINAL, np.vectorize)
STAND_INS.append(lambda value, _trace: _Vectorize if value is np.vectorize else None)
STAND_INS.append(lambda value, _trace: _apply_along_axis if value is np.apply_along_axis else None)
