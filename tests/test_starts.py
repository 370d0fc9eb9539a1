"""The forms of x0 and x0_scale, and the size of a space."""

import collections

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import fastswarm as fs
from fastswarm._problem.bounds import domain_of
from fastswarm._problem.starts import scales_of, starts_of

SPACE = {"a": (0, 1), "n": fs.Integer(0, 9), "kind": fs.Choice(["rbf", "poly"])}
PAIR = {"a": (0, 1), "b": (0, 1)}
POINTS = [{"kind": "poly", "n": 7, "a": 0.25}, {"kind": "rbf", "n": 2, "a": 0.5}]
ROWS = [[0.25, 7, 1], [0.5, 2, 0]]
FRAME = pd.DataFrame(POINTS)
RECORDS = np.array([tuple(p.values()) for p in POINTS], [("kind", "U4"), ("n", int), ("a", float)])
Point = collections.namedtuple("Point", list(POINTS[0]))


@pytest.mark.parametrize(
    "x0",
    [
        POINTS,
        FRAME,
        FRAME.assign(value=[1.0, np.nan], outcome="ok"),
        FRAME.set_index(["kind", "n"]),
        FRAME.convert_dtypes().astype({"kind": "category"}),
        pd.DataFrame(ROWS, columns=list(SPACE)).iloc[:, ::-1],
        pd.DataFrame(ROWS),
        [pd.Series(POINTS[0]), pd.Series(POINTS[1]).iloc[::-1]],
        [FRAME.iloc[0], ROWS[1]],
        list(FRAME.itertuples()),
        [Point(**p) for p in POINTS],
        RECORDS,
        list(RECORDS),
    ],
)
def test_starts_are_matched_by_name(x0):
    assert_array_equal(starts_of(x0, domain_of(SPACE)), ROWS)


def test_a_series_starts_a_run():
    result = fs.minimize(lambda p: p["a"], PAIR, x0=pd.Series({"b": 0.1, "a": 0.9}), maxfev=1)
    assert result.params == {"a": 0.9, "b": 0.1}
    assert_array_equal(starts_of(pd.Series({"b": 0.1}), domain_of(PAIR)), [[np.nan, 0.1]])


@pytest.mark.parametrize("form", [lambda table: table, lambda table: table.to_pandas()])
def test_the_table_of_a_log_gives_starts(form):
    space = {"value": fs.Integer(0, 5), "how": fs.Choice([None, abs, True])}
    seen = []
    simulation = fs.Simulation(lambda p: seen.append(p) or p["value"] + 10)
    fs.minimize(simulation, space, maxfev=8, rng=1)
    domain, table = domain_of(space), simulation.evaluations
    starts = starts_of(form(table), domain)
    assert [domain.params(x) for x in starts] == seen[: len(table)]


@pytest.mark.parametrize(
    ("x0", "bounds"),
    [
        (pd.Series([0.1, 0.9]), PAIR),
        (pd.Series([0.1, 0.9], index=[1, 0]), PAIR),
        (collections.namedtuple("Other", "p q")(0.1, 0.9), PAIR),
        (pd.Series({"b": 0.1, "a": 0.9}), [(0, 1)] * 2),
        ([pd.Series({"b": 0.1, "a": 0.9})], [(0, 1), fs.Log(0.1, 1)]),
    ],
)
def test_without_names_on_both_sides_the_order_counts(x0, bounds):
    assert_array_equal(starts_of(x0, domain_of(bounds)), [[0.1, 0.9]])
    assert scales_of(x0, domain_of(bounds)) == [0.1, 0.9]


def test_scales_are_matched_by_name():
    domain = domain_of(PAIR)
    assert scales_of(pd.Series({"b": 2, "a": 3}), domain) == [3, 2]
    assert scales_of(pd.DataFrame({"b": [2]}), domain) == [np.inf, 2]
    with pytest.raises(ValueError, match="one row, got 2"):
        scales_of(pd.DataFrame({"b": [2, 3]}), domain)


@pytest.mark.parametrize(
    ("x0", "message"),
    [
        (pd.Series({"A": 0.1, "n": 2, "kind": "rbf"}), "names 'A'"),
        (POINTS[0] | {"value": 1}, "names 'value'"),
        (pd.Series([0.1, 0.2], index=["a", "a"]), "label twice"),
        (FRAME.assign(kind="linear"), "'kind' must be one of"),
        (FRAME.assign(a=np.nan), "'a' must be a number"),
    ],
)
def test_bad_labels_and_values(x0, message):
    with pytest.raises(ValueError, match=message):
        starts_of(x0, domain_of(SPACE))


def test_a_long_dict():
    x0 = {f"v{j}": j / 10_000 for j in range(10_000)}
    domain = domain_of(dict.fromkeys(x0, (0, 1)))
    assert starts_of(dict(reversed(x0.items())), domain).tolist() == [list(x0.values())]


def test_too_many_options_are_refused_at_once():
    million = fs.Choice(["a"] * 10**6)  # to look at them would show that they are all the same
    with pytest.raises(ValueError, match="ten million options in all"):
        domain_of([million] * 11)
    with pytest.raises(ValueError, match="'v' must have at most a million options, got 1000001"):
        domain_of({"v": fs.Choice([*range(10**6), "a"])})
    assert domain_of([fs.Choice(range(10**6 + 1))]).upper == 10**6
