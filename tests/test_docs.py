"""The examples in the docs run, their links lead somewhere, and nothing public is left out."""

import doctest
import importlib
import inspect
import pkgutil
import re

import matplotlib.pyplot as plt
import pytest
from support import ROOT

import fastswarm as fs

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (script := tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    exec(compile(script.read_text("utf-8"), script, "exec"), {"__name__": "example"})
    plt.close("all")


def test_docstrings():
    names = [module.name for module in pkgutil.walk_packages(fs.__path__, "fastswarm.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in ["fastswarm", *names]]
    assert sum(o.failed for o in outcomes) == 0 and sum(o.attempted for o in outcomes) > 20


@pytest.mark.parametrize("page", ["README.md", "docs/cpp.md"])
def test_the_cpp_example_is_the_one_that_is_built(page):
    assert blocks(ROOT / page, "cpp") == [(ROOT / "cpp/examples/minimal.cpp").read_text()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#\s]*)#?([\w-]*)\)", page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in linked.read_text("utf-8").lower(), anchor


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("methods", fs.methods() + fs.inertia.__all__[:-1]),
        ("functions", fs.functions.names()),
        ("api", fs.__all__),
    ],
)
def test_references_are_complete(page, names):
    text = (ROOT / "docs" / f"{page}.md").read_text("utf-8")
    assert [name for name in names if not re.search(f"`{name}[`(]", text)] == []


def test_every_argument_and_field_is_explained():
    manual = "".join(page.read_text("utf-8") for page in PAGES[1:])
    for explained in (fs.minimize, fs.Result):
        for name in inspect.signature(explained).parameters:
            assert name[0] == "_" or re.search(rf"\b{name}\b", explained.__doc__), name
            assert name[0] == "_" or re.search(f"`{name}[`=]|{name}=", manual), name
