"""Imports and includes point one way, down the lists of docs/architecture.md, and are few."""

import ast
import graphlib
import importlib.util
import re

from support import ROOT, run_python

PYTHON_LAYERS = [
    "_core", "_support", "_results", "inertia", "functions", "_methods", "_problem", "_confirm",
    "_objective", "_parallel", "_simulation", "_run", "_optimizer", "_minimize", "_pareto", "stats",
    "_study", "plot", "compat", "_papers", "_cli", "__init__", "__main__",
]  # fmt: skip
PLAIN_CALL = {
    "__future__", "copy", "dataclasses", "_support.built_in", "_support.convert", "_results",
    "_results.result", "_problem", "_problem.answer", "_problem.bounds", "_problem.space",
    "_objective", "_objective.kinds", "_objective.objective", "_objective.pointer",
    "_objective.task", "_run", "_run.arguments", "_run.driver", "_run.layers", "_run.setting",
    "_run.steps", "_run.watchers", "_minimize",
}  # fmt: skip
CPP_LAYERS = [
    "kernels", "support", "swarm", "functions", "traced", "rules", "methods", "setup", "stages",
    "searches", "portfolio", "batches", "outcome", "engine",
]  # fmt: skip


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


def test_any_is_only_behind_its_two_aliases():
    uses = [
        path.name
        for path in [*(ROOT / "src").rglob("*.py"), *(ROOT / "src").rglob("*.pyi")]
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if "Any" in (getattr(node, "id", None), getattr(node, "attr", None))
    ]
    assert uses == ["types.py"] * 2


def test_a_plain_call_loads_only_what_it_needs():
    printed = run_python("""
        import sys, numpy
        known = set(sys.modules)
        import fastswarm as fs
        def show():
            print(*(name for name in set(sys.modules) - known if sys.modules[name].__spec__))
        show()
        for bounds in ([(0, 1)], [[0, 1]], numpy.array([[0, 1]])):
            fs.minimize(lambda x: x[0], bounds, maxiter=2, rng=1)
        show()
    """)
    imported, called = (
        set(line.replace("fastswarm.", "").split()) for line in printed.splitlines()
    )
    assert imported == {"fastswarm", "_core", "_support", "_support.moved"}
    assert called - imported <= PLAIN_CALL


def test_only_one_module_knows_the_operating_system():
    pattern = r"\b(fcntl|msvcrt|sys\.platform|os\.(fork|kill|name|sched_)|signal\.SIG[A-Z])"
    knowing = [
        p.name for p in (ROOT / "src").rglob("*.py") if re.search(pattern, p.read_text("utf-8"))
    ]
    assert knowing == ["system.py"]
