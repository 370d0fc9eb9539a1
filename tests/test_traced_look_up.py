"""Indices and masks that depend on x."""

import collections
from operator import getitem, setitem

import numpy as np
import pytest
from traced_alike import assert_alike, assert_refused

from fastswarm._objective.tracing import stand_ins
from fastswarm._objective.tracing.library.selections import selection

RNG = np.random.default_rng(3)
ROW, LONG = RNG.normal(size=6), RNG.normal(size=30)
GRID, CUBE = RNG.normal(size=(6, 6)), RNG.normal(size=(3, 10, 4))
Steel = collections.namedtuple("Steel", "density limits")
ALL = slice(None)


def whole(x):
    return np.rint(x).astype(int)


def tour(x):
    order = np.argsort(x, stable=True)
    return getitem(GRID, (order[:-1], order[1:])), x[order], getitem(ROW, order[::-1])


@pytest.mark.parametrize(
    "func",
    [
        tour,
        lambda x: [getitem(ROW, whole(x)), getitem(LONG, whole(9 * x)), x[int(x[0])]],
        lambda x: getitem(ROW, int(3 * x[0])),
        lambda x: [
            getitem(GRID, int(x[0])),
            getitem(GRID, (2, int(x[1]))),
            getitem(GRID, whole(x)),
        ],
        lambda x: getitem(GRID, int(x[0]))[int(x[1])],
        lambda x: getitem(CUBE, (ALL, whole(x).reshape(2, 3), slice(1, 3))).ravel(),
        lambda x: getitem(CUBE, (whole(x[:2]), ALL, [0, 3])),
        lambda x: [getitem(CUBE, (1, ALL, whole(x))), getitem(CUBE, (..., None, int(x[0])))],
        lambda x: [x.reshape(2, 3)[:, int(x[0])], x[[int(x[0]), 2]], x[None, whole(x)]],
        lambda x: getitem(GRID, (ROW > 0, int(x[0]))),
        lambda x: [np.take(ROW, whole(x)), x.take(whole(3 * x), mode="wrap")],
        lambda x: np.take(GRID, whole(3 * x), 1, mode="clip"),
        lambda x: np.take_along_axis(x.reshape(2, 3), x.reshape(2, 3).argsort(stable=True), 1),
        lambda x: [np.delete(x, x.argmin()), np.delete(GRID, int(x[0]), 0)],
        lambda x: [np.roll(ROW, int(x[0])), np.roll(GRID, int(3 * x[0]), 1)],
        lambda x: np.choose(whole(abs(x)), [x, 1, ROW]),
        lambda x: [getitem([1, 2.5, x[1]], int(x[0])), getitem(range(5, 50), int(9 * x[1]))],
        lambda x: [1 / getitem([0.0, x[1], 2], int(x[0])), getitem((4, 5), float(x[0]) > 0)],
        lambda x: getitem(getitem(GRID.tolist(), int(x[0])), int(x[1])),
        lambda x: getitem([ROW, x, 2 * x], int(x[0])),
        lambda x: getitem([Steel(1, (2, 3)), Steel(x[1], (5, 6))], int(x[0])).limits,
        lambda x: getitem({2: {"a": 1, "b": [x[1]]}, -1: {"a": 3, "b": [4]}}, int(x[0]))["b"],
        lambda x: getitem({k / 2: k * k for k in range(-9, 5)} | {"other": "text"}, x[0]),
        lambda x: getitem({1: 5}, x[0]),
        lambda x: getitem(
            {(0, "a", 1): 2, (1, "a", 0): 3, (0, "b", 0): 4}, (int(x[0]), "a", int(x[1]))
        ),
    ],
)
def test_reading(func):
    assert_alike(func, odd=())


def test_what_is_not_read_leaves_no_mark():
    assert_alike(lambda x: [x[np.argmax(x > 0)], np.tile(x, 4)[np.argmax(x < 0) + 6]])


def through_a_row(a, x):
    row = a[int(x[0])]
    row[int(x[1])] = 7
    a[0, 0] = 9
    row += row[0]
    a[int(x[2])] *= 2


def swapped(a, x):
    i, j = int(x[0]), int(x[1])
    a[i], a[j] = a[j], a[i]


def by_masks(a, x):
    flat, mask = a.reshape(-1), x > 0
    flat[mask] = np.log(x[mask])
    flat[~mask] += getitem(ROW, ~mask) * x[0]
    flat[np.where(x < -1)] = 5
    part = x[mask]
    part[part > 1] = 0
    part *= 2
    flat[mask] -= part


@pytest.mark.parametrize(
    "write",
    [
        lambda a, x: setitem(a, (int(x[0]), int(x[1])), x[2]),
        lambda a, x: setitem(a, (ALL, int(x[0])), x[:3]),
        lambda a, x: setitem(a, (1, int(x[0])), 4),
        lambda a, x: setitem(a, (whole(x[:2]), 1), x[2:4]),
        lambda a, x: setitem(a.reshape(-1), whole(x), ROW),
        lambda a, x: setitem(a, x[:3] > 0, x[3:5]),
        lambda a, x: setitem(a, a > x[0], -a[a > x[0]]),
        lambda a, x: setitem(a.reshape(-1), x > 0, x[x < 0]),
        lambda a, x: setitem(a.reshape(-1), x > 0, [7, 8, 9]),
        lambda a, x: setitem(a, (slice(int(x[0]), None), 0), x[1]),
        lambda a, x: np.add.at(a.reshape(-1), whole(x), x),
        lambda a, x: np.put(a, whole(x[:2]), x[2]),
        through_a_row,
        swapped,
        by_masks,
    ],
)
def test_writing(write):
    def func(x):
        a = np.array([[1.0, 2], [-1, 0], [3, -2]])
        write(a, x)
        return a

    assert_alike(func, odd=(), size=6)


def test_writing_to_a_list_and_a_dict():
    def func(x):
        loads, counts = [0.0, 1, 2], {0: 0, 1: 0}
        setitem(loads, int(x[0]), x[1])
        setitem(counts, x[2] > 0, getitem(counts, x[2] > 0) + 1)
        return [*loads, *counts.values()]

    assert_alike(func, odd=())


REDUCTIONS = [
    np.sum, np.mean, np.min, np.max, np.prod, np.std, np.var, np.median, np.any, np.all, np.ptp,
    np.linalg.norm, np.size, np.argmin, np.argmax, np.count_nonzero, np.nanmean, np.nanmax,
    np.trapezoid, np.average, len, sum, max, min,
]  # fmt: skip


@pytest.mark.parametrize("reduce", REDUCTIONS)
def test_reductions_of_a_selection(reduce):
    assert_alike(lambda x: reduce(x[~(x[::-1] < 0)]))
    assert_alike(lambda x: reduce(getitem(LONG, x[0] < LONG) - x[1]))
    assert_alike(lambda x: reduce(getitem(x, slice(int(x[0]), int(2 * x[1])))), odd=())


@pytest.mark.parametrize(
    "func",
    [
        lambda x: [np.log(x[x > 0]).sum(), (x[x > 0] * getitem(ROW, x > 0) + x[0]).mean()],
        lambda x: [x[x > 0].size, x[x > 0].shape[0], x[x > 0].std(ddof=1), x[x > 0] @ x[x > 0]],
        lambda x: [x[x > 0][x[x > 0] < 2].sum(), np.where(x[x > 0] > 1, x[x > 0], 5).sum()],
        lambda x: [x[x > 0][0], x[x > 0][-1], x[x > 0][1:].sum(), x[x > 0][::-1][:2].sum()],
        lambda x: [np.diff(x[x > 0]).sum(), (x[x > 0][1:] / x[x > 0][:-1]).prod()],
        lambda x: [np.sort(x[x > 0])[1], np.cumsum(x[x > 0]).max(), np.percentile(x[x > 0], 30)],
        lambda x: x[x > 0][np.argsort(x[x > 0], kind="stable")][0],
        lambda x: [x[x > 0].max(initial=1), max(x[x > 0], default=-1), np.asarray(x[x > 0]).sum()],
        lambda x: sum(x[x > 0]) / len(x[x > 0]),
        lambda x: [x[np.where(x > 0)].sum(), getitem(ROW, np.nonzero(x > 1)[0]).sum()],
        lambda x: [np.where(x > 0)[0][0], np.flatnonzero(x > 0)[-1], len(np.argwhere(x > 0))],
        lambda x: getitem(ROW, np.where(x > 0)[0] + 1).sum(),
        lambda x: [getitem(GRID, x > 0).mean(axis=0), getitem(GRID, (ALL, x > 0)).sum(1)],
        lambda x: [getitem(GRID, x > 0)[:, 1].sum(), getitem(GRID, (x > 0, 2)).sum()],
        lambda x: np.linalg.norm(getitem(GRID, x > 0) - ROW, axis=1).sum(),
        lambda x: [(getitem(GRID, x > 0) @ ROW).sum(), getitem(GRID, x > 0).T @ x[x > 0]],
        lambda x: [getitem(GRID, x[0] < GRID).sum(), getitem(GRID, np.where(x[0] < GRID)).sum()],
        lambda x: (getitem(GRID, x > 0) * x[x > 0][:, None]).sum(),
        lambda x: [np.extract(x > 0, ROW).sum(), np.compress(x > 0, GRID, 1).sum(1)],
        lambda x: [len(np.unique(x)), np.unique(x[x > 0]).sum()],
        lambda x: np.piecewise(x, [x < 0, x > 1], [np.exp, lambda v: np.log(v - 1), 4]),
        lambda x: np.piecewise(ROW, [x[0] > ROW], [lambda t: x[1] * t, lambda t: t - t.mean()]),
        lambda x: np.piecewise(ROW, [ROW > 0], [lambda t: x[1] * t, x[0]]),
        lambda x: np.piecewise(ROW, ROW > 0, [lambda t: x[1] * t]),
        lambda x: np.piecewise(x[0], [x[0] < 0, x[0] >= 0], [-1, np.sqrt]),
        lambda x: [np.concatenate([x[x > 1], [3], x[x < 0]])[1], any(x[x > 0] > 2), all(x[x > 0])],
        lambda x: np.average(x[x > 0], weights=getitem(ROW, x > 0)),
    ],
)
def test_selections(func):
    assert_alike(func)


def test_slices_of_lists():
    def func(x):
        part = getitem([1, 2.5, float(x[1]), 4], slice(int(x[0])))
        return sum(part), len(part), max(part), part[-1], np.mean(part), sorted(part)[0]

    assert_alike(func, odd=())


def test_a_filtered_list(monkeypatch):
    as_it_is = [*stand_ins.STAND_INS, lambda value, _: value if value is selection else None]
    monkeypatch.setattr(stand_ins, "STAND_INS", as_it_is)

    def func(x):
        kept = selection([float(v) for v in x], [v > 0 for v in x])
        return sum(kept), len(kept), min(kept), (np.array(kept) * 2).sum()

    assert_alike(func)


def held_while_changed(x):
    rows = [[1, 2], [3, 4]]
    row = getitem(rows, int(x[0]))
    rows[0][0] = 5
    return row[0]


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (lambda x: x[x > 0], "length depends on x"),
        (lambda x: [v * v for v in x[x > 0]], "length depends on x"),
        (lambda x: np.roll(x[x > 0], 1).sum(), "roll on an array whose length"),
        (lambda x: sum(getitem([1, 2], slice(int(x[0]))) * 2), "length depends on x"),
        (lambda x: len(getitem(["a", "bc"], int(x[0]))), "not numbers of one shape"),
        (lambda x: getitem([[1], [2]], int(x[0])).append(3), "changes an item"),
        (lambda x: getitem([2 * x, 3 * x], int(x[0])).fill(3), "read-only"),
        (lambda x: x[x[0]], "with a float"),
        (held_while_changed, "shares an array"),
    ],
)
def test_refusals(func, reason):
    assert_refused(func, reason)
