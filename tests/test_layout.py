"""Imports and includes point one way, down the lists of docs/architecture.md."""

import ast
import graphlib
import importlib.util
import inspect
import re

from support import ROOT

import fastswarm as fs

PYTHON_LAYERS = [
    "_core", "_support", "_results", "inertia", "functions", "_methods", "_problem", "_confirm",
    "_objective", "_parallel", "_simulation", "_run", "_optimizer", "_minimize", "_pareto", "stats",
    "_study", "plot", "compat", "_papers", "_cli", "__init__", "__main__",
]  # fmt: skip
CPP_LAYERS = [
    "kernels",
    "support",
    "swarm",
    "functions",
    "traced",
    "rules",
    "stages",
    "methods",
    "engine",
]


def python_imports():
    """By module, those of the package that it imports anywhere, even inside a function."""
    source, paths = ROOT / "src", {}
    for path in source.rglob("*.py*"):
        if path.suffix in (".py", ".pyi"):
            parts = path.relative_to(source).with_suffix("").parts
            paths[".".join(parts).removesuffix(".__init__")] = path
    graph = {module: set() for module in paths}
    for module, path in paths.items():
        package = ".".join(path.relative_to(source).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names} & paths.keys()
            elif isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                named = (f"{base}.{alias.name}" for alias in node.names)
                graph[module] |= {name if name in paths else base for name in named} & paths.keys()
    return graph


def test_python_imports_point_one_way():
    def layer(module):
        return PYTHON_LAYERS.index([*module.split("."), "__init__"][1])

    graph = python_imports()
    assert "fastswarm._run.driver" in graph["fastswarm._minimize"]
    assert [(a, b) for a in graph for b in graph[a] if layer(b) > layer(a)] == []
    graphlib.TopologicalSorter(graph).prepare()  # raises if there is a circle


def test_cpp_includes_point_one_way():
    upward = [
        (path.name, folder)
        for path in (ROOT / "cpp/src").glob("*/*pp")
        for folder in re.findall(r'#include "(?!fastswarm/)(\w+)/', path.read_text("utf-8"))
        if CPP_LAYERS.index(folder) > CPP_LAYERS.index(path.parent.name)
    ]
    assert upward == []


def test_an_optimizer_takes_its_arguments_as_minimize_does():
    theirs = inspect.signature(fs.minimize).parameters
    for name, parameter in inspect.signature(fs.Optimizer).parameters.items():
        assert name == "maximize" or parameter == theirs[name]


def test_only_one_module_knows_the_operating_system():
    pattern = r"\b(fcntl|msvcrt|sys\.platform|os\.(fork|kill|name|sched_)|signal\.SIG[A-Z])"
    knowing = [
        p.name for p in (ROOT / "src").rglob("*.py") if re.search(pattern, p.read_text("utf-8"))
    ]
    assert knowing == ["system.py"]
