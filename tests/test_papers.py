"""A few published figures of each paper, and the reports."""

import csv
import math
import re

import numpy as np
import pytest

import fastswarm as fs
from fastswarm._cli import main
from fastswarm._papers import PAPERS, page, report, runs
from fastswarm._papers.agreement import Estimate, agrees, estimate


def problem(paper, part, name):
    return next(p for p in fs.suite(paper, part) if p.name == name)


def assert_within_three_errors(study, measure, published, paper_runs):
    """The paper's runs are taken to scatter as ours do."""
    ours = estimate(study, study.problems[0], study.methods[0], measure)
    assert abs(ours.value - published) <= 3 * ours.error * np.sqrt(1 + ours.runs / paper_runs)


@pytest.mark.parametrize(
    ("method", "name", "iterations"),
    [
        ("ldiw", "f1", 667),
        ("chiw", "f1", 420),
        ("feiw-1", "f1", 57),
        ("feiw-2", "f1", 319),
        ("feiw-6", "f1", 77),
        ("neiw", "f11", 499),
    ],
)
def test_amoshahy2016(method, name, iterations):
    solved = problem("amoshahy2016", "10 dimensions", name)
    study = fs.study(method, solved, 20, rng=1, stop_at_threshold=True)
    assert_within_three_errors(study, "mean_iterations", iterations, 100)


@pytest.mark.parametrize(
    ("name", "delta", "mean"), [("f3", 0.05, 33.06), ("f4", 0.015, 31.15), ("f3", 1, 99.59)]
)
def test_arasomwan2013(name, delta, mean):
    method = fs.preset("ldiw", vmax=delta / 2, swarm_size=20)
    study = fs.study(
        method, problem("arasomwan2013", "experiment 1", name), 40, rng=1, maxiter=1500
    )
    assert_within_three_errors(study, "mean", mean, 500)


@pytest.mark.parametrize(
    ("size", "name", "mean"), [(100, "Rastrigin", 29.77), (100, "Rosenbrock", 53.09)]
)
def test_chatterjee2006(size, name, mean):
    study = fs.study("nliw", problem("chatterjee2006", "Table 5", name), 12, rng=1, swarm_size=size)
    assert_within_three_errors(study, "mean", mean, 100)


@pytest.mark.parametrize(
    ("method", "name", "evaluations"),
    [
        ("pso-rpb", "ACK", 36116),
        ("pso-hs", "GP", 1698),
        ("pso-c", "ACK", 31332),
        ("pso-div", "GP", 3186),
    ],
)
def test_ali2008(method, name, evaluations):
    study = fs.study(method, problem("ali2008", "Table 5", name), 20, rng=1)
    assert_within_three_errors(study, "cost", evaluations, 100)


@pytest.mark.parametrize(
    ("name", "d", "iterations", "mean"),
    [("Rastrigin", 30, 3000, 8.32), ("Schwefel", 10, 1000, -4131.7)],
)
def test_arasomwan2014(name, d, iterations, mean):
    solved = problem("arasomwan2014", f"{d} dimensions", name)
    assert_within_three_errors(
        fs.study("l-psoclus", solved, 15, rng=1, maxiter=iterations), "mean", mean, 25
    )


def test_the_gain_of_clus_comes_from_equal_coordinates():
    func = fs.functions.rastrigin
    problems = [fs.Problem(f, dimension=10) for f in (func, func.shifted(rng=1))]
    methods = {"any": "l-psoclus", "same": fs.preset("l-psoclus", local_search=fs.CLUS("same"))}
    (plain_any, plain_same), (shifted_any, shifted_same) = np.asarray(
        fs.study(methods, problems, 10, rng=1).table("median")
    )
    assert plain_any < 1e-6 < plain_same and shifted_any > 2 * shifted_same


@pytest.mark.parametrize(
    ("printed", "ours", "measure", "expected"),
    [
        ("100", Estimate(140, 10, 100), "cost", True),
        ("100", Estimate(145, 10, 100), "cost", False),
        ("100", Estimate(109, 0, 100), "cost", True),
        ("-4100", Estimate(-4000, 1, 100, -4189), "mean", False),
        ("0.000", Estimate(4e-4, 0, 100, 0), "mean", True),
        ("0.000e+00", Estimate(4e-4, 0, 100, 0), "mean", False),
        ("1e-50", Estimate(1e-9, 0, 100, 0), "mean", True),
        ("4", Estimate(0, 0, 100), "success_rate", True),
        ("20", Estimate(0, 0, 100), "success_rate", False),
        ("never", Estimate(math.nan, math.nan, 100), "mean_iterations", True),
        ("never", Estimate(900, 0, 100), "mean_iterations", False),
    ],
)
def test_the_rule_for_agreement(printed, ours, measure, expected):
    assert agrees(printed, ours, measure, 100) == expected


@pytest.mark.parametrize(
    ("paper", "part", "name", "method", "settings", "measure", "published"),
    [
        ("ali2008", "Table 5", "RG", fs.preset("de", de_scale=0.5, de_crossover=0.5), {}, "cost",
         "93991"),
        ("amoshahy2016", "10 dimensions", "f6", "ldiw", {"maxiter": 3000, "maxfev": 50_050},
         "mean_error", "0.235"),
    ],
)  # fmt: skip
def test_readings(paper, part, name, method, settings, measure, published):
    study = fs.study({"": method}, problem(paper, part, name), 15, rng=1, **settings)
    assert agrees(published, estimate(study, name, "", measure), measure, 15)


@pytest.fixture
def cut_short(monkeypatch):
    """The experiments with tiny budgets, and one panel of each figure."""

    def quick(methods, *arguments, **settings):
        maxfev = None if "REPSO" in methods else 40  # its table is read off whole curves
        return fs.study(methods, *arguments, **settings | {"swarm_size": 4, "maxfev": maxfev})

    draw = page.figure
    monkeypatch.setattr(runs, "study", quick)
    monkeypatch.setattr(page, "figure", lambda title, panels: draw(title, panels[-1:]))


def test_reproduce_all_covers_every_published_figure(tmp_path, cut_short, capsys):
    assert main(["reproduce", "all", "--runs", "2", "--out", str(tmp_path)]) == 0
    printed, index = capsys.readouterr().out, (tmp_path / "index.html").read_text("utf-8")
    for paper in PAPERS:
        with open(tmp_path / f"{paper}.csv") as file:
            rows = list(csv.DictReader(file))
        tests = ("mean rank", "chi-square", "dimension")
        assert len(rows) == sum(
            not any(t in f.problem for t in tests) for f in report.published_figures(paper)
        )
        judged = sum(row["verdict"] != "quoted" for row in rows)
        as_printed, as_read = (
            sum(row[column] == "agrees" for row in rows)
            for column in ("verdict", "verdict_under_readings")
        )
        tally = (
            f"{as_printed} of {judged} figures agree as printed, and {as_read} under the readings"
        )
        assert tally in printed and tally in index and f'href="{paper}.html"' in index
        html = (tmp_path / f"{paper}.html").read_text(encoding="utf-8")
        summary = html[: html.index("<h2")]
        assert f"{as_printed} of {judged}" in summary and f"{as_read} of {judged}" in summary
        assert "claim" in summary and "inference" in html and 'src="data:' in html
        assert set(re.findall('href="#(.*?)"', html)) <= set(re.findall('id="(.*?)"', html))
    assert not (tmp_path / "unfinished").exists()


def test_an_interrupted_reproduction_carries_on(tmp_path, cut_short, monkeypatch):
    def reproduce(folder):
        return main(["reproduce", "chatterjee2006", "--runs", "3", "--out", str(tmp_path / folder)])

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(page, "figure", lambda title, panels: "")  # only the tables are compared
    with monkeypatch.context() as patch:
        patch.setattr("fastswarm._papers.write_report", interrupt)
        assert reproduce("killed") == 130
    with monkeypatch.context() as patch:
        patch.setattr("fastswarm._core.RunPool", None)  # no run is made again
        assert reproduce("killed") == 0
    assert reproduce("whole") == 0
    killed, whole = (tmp_path / name / "chatterjee2006.csv" for name in ("killed", "whole"))
    assert killed.read_bytes() == whole.read_bytes()


def test_an_unknown_paper(tmp_path, capsys):
    assert main(["reproduce", "ali", "--out", str(tmp_path)]) == 2
    assert "'ali2008'" in capsys.readouterr().err
