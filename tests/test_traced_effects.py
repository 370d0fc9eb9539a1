"""Tracing writes nothing, leaves the user's data as they were, and tells what would change."""

import argparse
import collections
import csv
import functools
import io
import json
import logging
import pickle
import queue
import sys
import threading
import types
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.interpolate
import scipy.stats
from numpy.testing import assert_allclose

from fastswarm._objective.fallback import NotTraced
from fastswarm._objective.tracing.tracer import traced
from fastswarm._problem.bounds import domain_of


def trace_with(deed, *args):
    def func(x, *args):
        deed(x, *args)
        return x @ x

    return traced(func, args, domain_of([(0, 1)] * 2), 10**6, True)


@pytest.mark.parametrize(
    "deed",
    [
        lambda x: repr(x),
        lambda x: str(x[0]),
        lambda x: f"{x[0]:.3f}".strip(),
        lambda x: "%s" % [x[0]],
        lambda x: "%g" % x[0],  # noqa: UP031
        lambda x: pickle.dumps(x),
        lambda x: json.dumps(x.tolist()),
        lambda x: open("log", "a"),  # noqa: SIM115
        lambda x: Path("log").write_text("called"),
        lambda x: Path("folder").mkdir(),
        lambda x: np.save("log", np.arange(3)),
        lambda x: np.savetxt("log", x),
        lambda x: pd.DataFrame({"a": [1]}).to_csv("log"),
        lambda x: sys.stdout.write("called"),
        lambda x: sys.stdout.buffer.write(b"called"),
        lambda x: logging.getLogger("model").error("called"),
        lambda x: logging.error("called"),
        lambda x: warnings.warn("called", stacklevel=1),
    ],
)
def test_nothing_is_written(deed, tmp_path, monkeypatch, capsys, caplog):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(NotTraced, match=r"test_traced_effects.py, line \d+: "):
        trace_with(deed)
    assert not any(tmp_path.iterdir()) and not caplog.records and capsys.readouterr() == ("", "")
    Path("log").write_text("Afterwards, files can be written again.")


def test_nothing_is_written_to_what_the_function_holds(tmp_path):
    text, jobs = io.StringIO(), queue.Queue()
    rows, named_rows, write = csv.writer(text), csv.DictWriter(text, ["a"]), text.write
    with open(tmp_path / "log", "w") as file:
        for deed in (
            lambda x: file.write("called"),
            lambda x: json.dump(1, file),
            lambda x: write("called"),
            lambda x: rows.writerow([1]),
            lambda x: named_rows.writerow({"a": 1}),
            lambda x: jobs.put(x),
        ):
            with pytest.raises(NotTraced, match="which the core would not repeat"):
                trace_with(deed)
        assert file.tell() == text.tell() == jobs.qsize() == 0


def test_reading_is_allowed(tmp_path):
    (path := tmp_path / "data").write_text("2 3")
    held, logger = io.StringIO("5"), logging.getLogger("quiet model")

    def func(x):
        logger.debug("at %s", x)
        with open(path) as file:
            return x @ np.loadtxt(path) + len(file.read()) + float(held.read())

    found = traced(func, (), domain_of([(0, 1)] * 2), 10**6, False)
    assert_allclose(found.program.evaluate([[1.0, 10.0]]), [[40]])
    assert held.tell() == 0 and found.side_effect == ""


class Model:
    best = None

    def __init__(self):
        self.calls = 0

    def count(self):
        self.calls += 1

    @functools.cached_property
    def table(self):
        return [1, 2]

    @functools.cache  # noqa: B019
    def slow(self, n):
        return n


class History(list):
    pass


def add_to_first(_x, array):
    array[0] += 1


@pytest.mark.parametrize(
    ("data", "deed", "words"),
    [
        ([], lambda x, data: data.append(x), "a list"),
        (History(), lambda x, data: data.append(x), "a History"),
        ({"a": [1]}, lambda x, data: data["a"].clear(), "a list"),
        ({"n": 0}, lambda x, data: data.update(n=1), "a dict"),
        (collections.deque(maxlen=3), lambda x, data: data.append(x), "a deque"),
        (collections.Counter(), lambda x, data: data.update("a"), "a Counter"),
        (collections.defaultdict(list), lambda x, data: data[1].append(x), "a defaultdict"),
        (collections.UserList(), lambda x, data: data.append(x), "a list"),
        (set(), lambda x, data: data.add(1), "a set"),
        (Model(), lambda x, data: data.count(), "the attribute 'calls' of a Model"),
        (argparse.Namespace(), lambda x, data: setattr(data, "x", x), "'x' of a Namespace"),
        (types.SimpleNamespace(), lambda x, data: setattr(data, "x", x), "the attribute 'x'"),
        (np.zeros(2), lambda x, data: np.copyto(data, x), "an array"),
        (np.zeros(2), lambda x, data: np.add.at(data, [0], 1), "an array"),
        (np.zeros(2, int), add_to_first, "an array"),
        (np.zeros(2, object), lambda x, data: data.fill(x[0]), "an array"),
        (pd.Series([0.0]), add_to_first, "a Series"),
        (pd.DataFrame({"a": [1, 2]}), lambda x, data: data.__setitem__("x", x), "a DataFrame"),
    ],
)
def test_a_change_is_told_and_not_made(data, deed, words):
    before = pickle.dumps(data)
    assert words in trace_with(deed, data).side_effect
    assert pickle.dumps(data) == before


CALLS = 0


def test_changes_of_names_are_told_and_not_made():
    calls, log, counter = 0, [], iter(range(9))
    module, local, append = types.ModuleType("plant"), threading.local(), log.append

    def in_closure(_x):
        nonlocal calls
        calls += 1

    def in_globals(_x):
        global CALLS
        CALLS += 1

    for deed, words in [
        (in_closure, "a variable of its closure"),
        (in_globals, "the global 'CALLS'"),
        (lambda x: setattr(module, "last", x), "the global 'last'"),
        (lambda x: setattr(Model, "best", x), "the attribute 'best' of Model"),
        (lambda x: setattr(local, "last", x), "the attribute 'last'"),
        (lambda x: setattr(add_to_first, "last", x), "the attribute 'last' of add_to_first"),
        (lambda x: append(x), "a list"),
        (lambda x: next(counter), "an iterator"),
    ]:
        assert words in trace_with(deed).side_effect
    assert (calls, CALLS, log, next(counter), Model.best) == (0, 0, [], 0, None)
    assert not any(hasattr(owner, "last") for owner in (module, local, add_to_first))


@pytest.mark.parametrize(
    ("data", "deed"),
    [
        (Model(), lambda x, model: (model.table, model.slow(3))),
        (functools.cache(lambda n: [n]), lambda x, cached: cached(3)),
        (scipy.interpolate.CubicSpline([0, 1, 2], [0, 1, 4]), lambda x, spline: spline(0.5)),
        (scipy.stats.norm(1, 2), lambda x, law: law.pdf(0.5)),
        ({"a": [np.nan, np.ones(2)], Model(): {1}}, lambda x, data: x * data["a"][1]),
        (pd.DataFrame({"a": [1, np.nan]}), lambda x, frame: frame.a * x),
    ],
)
def test_reading_and_caching_are_no_change(data, deed):
    assert trace_with(deed, data).side_effect == ""


def test_views_of_scratch_stay_views():
    scratch = np.zeros((2, 2))
    column = scratch[:, 1]

    def func(x):
        column[:] = x
        return scratch

    program = traced(func, (), domain_of([(0, 1)] * 2), 10**6, True).program
    assert_allclose(program.evaluate([[3.0, 4.0]]), [[0, 3, 0, 4]])
    assert not scratch.any()
