"""Hypervolumes in mixed units, and the tables of large studies."""

import moocore
import numpy as np
import pytest

import fastswarm as fs
from fastswarm._study.plan import Plan

UNITS = np.array([1000, 1, 1, 1, 0.01, 10, 1])


def distances(x):
    return UNITS * ((x - np.eye(7)) ** 2).sum(1)


@pytest.mark.parametrize("margin", [1.1, [1.1, 500, 1.1, 1.1, 1.1, 1.1, 1.1]])
def test_the_estimated_hypervolume_is_near_the_exact_one(margin):
    front = fs.pareto(distances, [(0, 1)] * 7, maxfev=1000, front_size=30, rng=1)
    corner = margin * front.fun.max(0)
    exact = moocore.hypervolume(front.fun, ref=corner)
    assert front.hypervolume(corner) == pytest.approx(exact, rel=0.01)


def test_so_it_is_for_a_run_far_beyond_the_front_that_a_study_was_given():
    given = UNITS * np.array([[5.0] * 7, [5.001, 4, 6, 4, 6, 4, 6]])
    problem = fs.Problem(distances, [(0, 1)] * 7, objectives=7, front=given, front_size=20)
    study = fs.study("auto", problem, 1, maxfev=400, rng=1)
    ((_, found),) = study.fronts(study.problems[0], "auto")
    corner = given.min(0) + 1.1 * np.ptp(given, axis=0)
    exact = moocore.hypervolume(found, ref=corner) / moocore.hypervolume(given, ref=corner)
    assert study.table("hypervolume")["auto"][0] == pytest.approx(exact, rel=0.03)


def test_printing_a_study_lists_its_labels_a_few_times_only():
    class Counting(dict):
        def __iter__(self):
            passes.append(None)
            return super().__iter__()

    facts = Counting({f"p{k}": {"minimum": None, "threshold": None} for k in range(500)})
    passes = []
    assert len(repr(fs.Study(Plan(1, 1, {"auto": {}}, facts, {}), [])).splitlines()) == 501
    assert len(passes) < 10
