"""Every instruction set that the machine has. It is chosen once per process."""

import subprocess
import sys

import pytest
from support import ROOT, run, run_python

import fastswarm as fs

OTHERS = [name for name in fs.info()["instruction_sets"] if name != fs.info()["instruction_set"]]


@pytest.mark.parametrize("name", OTHERS)
def test_functions(name):
    """The rules need no second look, as the next test finds the same bits everywhere."""
    topics = ("functions", "traced_values", "traced_special", "long_arrays")
    files = [ROOT / "tests" / f"test_{topic}.py" for topic in topics]
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--noconftest"]
    command += ["-o", "addopts=-q", *files]
    run(command, FASTSWARM_ISA=name, PYTEST_ADDOPTS="", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")


def test_the_swarm_has_the_same_bits_everywhere():
    code = """
        import hashlib, numpy as np, fastswarm as fs
        print(fs.info()["instruction_set"])
        walls = ["absorb", "periodic", "random", "midpoint"]
        for method in fs.methods() + [fs.PSO(inertia=1.5, boundary=wall) for wall in walls]:
            for d, maxfev in {1: 300, 3: 300, 10: 300, 13: 3000, 20: 300}.items():
                result = fs.minimize(lambda x: np.abs(x - 1).max(axis=1), [(-3, 4)] * d, rng=1,
                                     method=method, maxfev=maxfev, vectorized=True)
                print(hashlib.sha256(result.population).hexdigest())
        t = np.linspace(0, 1, 20_003)
        fit = fs.jit(lambda x: np.sum((x[0] / (x[1] + t) - t) ** 2), "trace")
        print(*fs.minimize(fit, [(1, 2)] * 2, maxfev=100, rng=1).population_energies)
    """
    digests = set()
    for name in fs.info()["instruction_sets"]:
        used, *rest = run_python(code, FASTSWARM_ISA=name).split()
        assert used == name
        digests.add(tuple(rest))
    assert len(digests) == 1


def test_an_unknown_name_is_an_error(monkeypatch):
    monkeypatch.setenv("FASTSWARM_ISA", "mmx")
    done = subprocess.run(
        [sys.executable, "-m", "fastswarm", "info"], capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "must be one of baseline" in done.stderr and "'mmx'" in done.stderr
