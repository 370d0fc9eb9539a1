"""Pickles name a class or a function by its module, which may have moved since."""

import dataclasses

import pytest
from support import run_python

import fastswarm as fs

# What the pickles of 0.1.0 and 0.2.0 can name, but for `compat`, whose modules are public.
NAMED = {
    "_core": "CheckpointError",
    "_front": "Front",
    "_front_functions": "FrontFunction",
    "_ingredients": "CLUS DEPhase Descent Evolution Exchange Mutation Refinement Restarts Shrink "
    "SwarmSize",
    "_jit": "Jit jit unpickled",
    "_method": "PSO methods preset",
    "_minimize": "maximize minimize",
    "_objective.jit": "jit unpickled",
    "_optimizer": "Optimizer",
    "_pareto": "ParetoOptimizer pareto",
    "_problem.space": "Space",
    "_result": "Result Status",
    "_simulation.simulation": "Simulation",
    "_study.design": "Problem grid suite",
    "_study.fronts": "Judge",
    "_study.labels": "grid",
    "_study.outcome": "Outcome",
    "_study.plan": "Plan",
    "_study.results": "Study",
    "_study.running": "study",
    "_study.table": "Table",
    "_table": "Table",
    "_variables": "Choice Integer Log Returned",
    "plot._evaluations": "parallel_coordinates variables",
    "plot._front": "front",
    "plot._studies": "bonferroni_dunn boxplot convergence inertia sweep",
    "plot._swarm": "swarm",
}


@pytest.mark.parametrize("first", ["_result", "_study.table"])
def test_old_names_load_where_pickle_makes_the_first_import(first):
    run_python(f"""
        import pickle
        named = {NAMED!r}
        for module in [{first!r}, *named]:
            for name in named[module].split():
                loaded = pickle.loads(f"cfastswarm.{{module}}\\n{{name}}\\n.".encode())
                assert loaded.__name__ == name
    """)


def test_a_search_through_all_modules_imports_none():
    """Pickle makes one for an object that does not know its module, such as a ufunc."""
    run_python("""
        import sys, fastswarm
        before = dict(sys.modules)
        assert not [name for name in before if "fastswarm" in name and hasattr(before[name], "erf")]
        assert sys.modules == before
    """)


def test_results_and_fronts_begin_with_the_same_fields():
    shared = "x fun nit nfev success status message maxcv n_invalid seed"
    for kind in (fs.Result, fs.Front):
        assert " ".join(field.name for field in dataclasses.fields(kind)[:10]) == shared
