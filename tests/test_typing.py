"""What a user's editor and type checker see of the installed package."""

import dataclasses
import inspect
import re
import runpy
import subprocess
import sys
import typing

import pytest
from support import ROOT

import fastswarm as fs

SCRIPTS = ROOT / "tests" / "typed"


def test_mypy_reports_the_wrong_calls_and_no_others(tmp_path):
    scripts = {path.name: path.read_text().splitlines() for path in SCRIPTS.glob("*.py")}
    command = [sys.executable, "-m", "mypy", f"--cache-dir={tmp_path}", *scripts]
    done = subprocess.run(command, cwd=SCRIPTS, capture_output=True, text=True, timeout=600)
    reported = re.findall(r"^(\S+:\d+): error: .*\[([\w-]+)\]$", done.stdout, re.MULTILINE)
    expected = {
        (f"{name}:{number}", line.split("  # ")[1])
        for name, lines in scripts.items()
        for number, line in enumerate(lines, 1)
        if "  # " in line
    }
    assert expected and set(reported) == expected, done.stdout + done.stderr


def test_the_right_calls_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(SCRIPTS / "right.py")["searcher"].result.nfev > 0


def test_the_entry_points_take_their_arguments_as_minimize_does():
    theirs = inspect.signature(fs.minimize).parameters
    assert inspect.signature(fs.maximize) == inspect.signature(fs.minimize)
    for entry in (fs.Optimizer, fs.pareto):
        ours = inspect.signature(entry).parameters
        differing = {name for name in ours if ours[name] != theirs.get(name)}
        assert differing <= {"maximize", "objectives", "front_size", "callback"}


def keywords_of(function, name):
    """As they are written in the TypedDict behind **name."""
    (keywords,) = typing.get_args(typing.get_type_hints(function)[name])
    return {key: written.__forward_arg__ for key, written in keywords.__annotations__.items()}


def test_typed_keywords_are_those_that_they_stand_for():
    fields = {field.name: field.type for field in dataclasses.fields(fs.PSO)}
    assert keywords_of(fs.preset, "changes") == keywords_of(fs.PSO.replace, "changes") == fields
    theirs, taken = fs.pareto.__annotations__, inspect.signature(fs.Optimizer).parameters
    shared = {name: theirs[name] for name in theirs.keys() & taken.keys() - {"bounds", "maximize"}}
    assert keywords_of(fs.ParetoOptimizer.__init__, "settings") == shared


@pytest.mark.parametrize("name", ["jit", "PSO", "Log", "Choice", "Returned", "Table"])
def test_annotations_can_be_evaluated(name):
    assert typing.get_type_hints(getattr(fs, name))
