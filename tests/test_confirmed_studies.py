"""The runs that a study's workers make are held against the function in the calling process."""

import itertools
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fastswarm as fs

LINE, BUDGET = [(-5, 5)], 8


def is_on_a_worker():
    return threading.current_thread() is not threading.main_thread()


def study(func, runs, workers, **given):
    problems = {"p": fs.Problem(func, LINE, threshold=100), "booth": "booth"}
    return fs.study("de", problems, runs, rng=1, maxfev=BUDGET, workers=workers, **given)


def test_runs_that_share_a_file_are_refused_and_made_again(tmp_path):
    deck, path = tmp_path / "deck", tmp_path / "study"
    calls, both = itertools.count(), threading.Barrier(2, timeout=60)

    def cost(x):
        if not (is_on_a_worker() and next(calls) // BUDGET in (4, 5)):  # only two runs collide
            return x[0] ** 2
        deck.write_text(f"{x[0]:+.17f}")
        both.wait()
        value = float(deck.read_text()) ** 2
        both.wait()
        return value

    with ThreadPoolExecutor(2) as pool, pytest.raises(ValueError, match=r"p: .*share something"):
        study(cost, 12, pool, path=path)
    assert len(fs.Study.load(path).values("p", "de")) == 0
    mended = study(lambda x: x[0] ** 2, 12, 1, path=path)
    assert list(mended.values("p", "de")) == list(mended.points("p", "de")[:, 0] ** 2)
    assert not mended.summary()["failed"].any()


def test_a_difference_at_the_best_run_leaves_no_success(tmp_path):
    calls = itertools.count()

    def cost(x):
        return x[0] ** 2 - 50 * (is_on_a_worker() and next(calls) >= 5 * BUDGET)

    with ThreadPoolExecutor(1) as pool, pytest.warns(RuntimeWarning, match="p: .* are wrong"):
        found = study(cost, 6, pool, path=tmp_path / "study")
    for summary in (found.summary(), fs.Study.load(tmp_path / "study").summary()):
        assert list(summary["failed"]) == [6, 0] and summary["success_rate"][0] == 0
        assert "are wrong" in summary["failure"][0]
    assert not study(cost, 6, 1, path=tmp_path / "study").summary()["failed"].any()


def test_noise_is_no_difference():
    draw = np.random.default_rng(1).normal
    with ThreadPoolExecutor(1) as pool:
        assert not study(lambda x: x[0] ** 2 + draw(), 6, pool).summary()["failed"].any()


def test_a_wrong_run_that_is_neither_first_nor_best():
    calls = itertools.count()

    def cost(x):
        return x[0] ** 2 + 50 * (is_on_a_worker() and next(calls) // BUDGET == 3)

    with ThreadPoolExecutor(1) as pool, pytest.warns(RuntimeWarning, match="p: .* are wrong"):
        assert list(study(cost, 6, pool).summary()["failed"]) == [6, 0]


def test_a_rare_lucky_draw_is_no_difference():
    calls = itertools.count()

    def cost(x):
        return x[0] ** 2 - 50 * (next(calls) % 15 == 0)

    with ThreadPoolExecutor(1) as pool:
        assert not study(cost, 6, pool).summary()["failed"].any()


def test_a_function_that_runs_on_workers_only():
    home = os.getpid()
    with pytest.warns(RuntimeWarning, match="could not be confirmed"):
        found = study(lambda x: x[0] ** 2 + 1 / (os.getpid() != home), 2, 2)
    assert not found.summary()["failed"].any()
