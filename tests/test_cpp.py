"""Builds the C++ tests and the examples with warnings as errors, and runs them."""

import os
import shutil
import subprocess
import sysconfig

import pytest
from support import ROOT, run

import fastswarm as fs

# The extra "test" puts cmake and ninja beside this Python, which need not be on the PATH.
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])


def built_by_pip():
    """The library that the install has left behind, unless a source has changed since."""
    changed = max(p.stat().st_mtime for p in [ROOT / "CMakeLists.txt", *ROOT.glob("cpp/**/*.*")])
    libraries = ROOT.glob(f"build/cp{sysconfig.get_config_var('py_version_nodot')}-*/cpp/*.a")
    return next((path for path in libraries if path.stat().st_mtime > changed), None)


def build(source, folder, *settings, library=None):
    """Given a library, it takes all the steps but those that would make that again."""
    run(["cmake", "-S", source, "-B", folder, "-G", "Ninja", *settings], PATH=PATH)
    if library is None:
        run(["cmake", "--build", folder], PATH=PATH, timeout=1800)
        return folder
    shutil.copy(library, folder / "fastswarm/cpp")
    steps, spared = (
        run(["ninja", "-t", "commands", target], folder, PATH=PATH).splitlines()
        for target in ("all", "libfastswarm.a")
    )
    for step in (step for step in steps if step not in spared):
        subprocess.run(step, shell=True, check=True, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The examples, with the library as a subdirectory."""
    settings = [f"-DFASTSWARM_SOURCE={ROOT}", "-DFASTSWARM_TESTS=ON", "-DFASTSWARM_WERROR=ON"]
    settings.append("-DCMAKE_BUILD_TYPE=None")  # which compiles fastest
    settings += ["-DCMAKE_JOB_POOLS=link=1", "-DCMAKE_JOB_POOL_LINK=link"]  # a parent keeps its own
    folder = tmp_path_factory.mktemp("cpp")
    return build(ROOT / "cpp/examples", folder, *settings, library=built_by_pip())


def test_core(project):
    """.ci/clang repeats this on each instruction set."""
    name = fs.info()["instruction_set"]
    printed = run([project / "fastswarm/tests/cpp/fastswarm_tests"], FASTSWARM_ISA=name)
    assert printed.startswith(name) and printed.endswith(" passed, 0 failed\n")


def test_the_examples_with_add_subdirectory(project):
    assert run([project / "minimal"]) == "1 -2\n"


def test_the_examples_against_the_installed_library(project, tmp_path):
    run(["cmake", "--install", project / "fastswarm", "--prefix", tmp_path / "prefix"], PATH=PATH)
    built = build(
        ROOT / "cpp/examples", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix"
    )
    assert run([built / "minimal"]) == "1 -2\n"
    assert run([built / "design"]) == "radius 5.37934, height 11\n"


def test_the_core_compiles_without_openmp(tmp_path):
    sources = [p for p in ROOT.glob("cpp/src/*/*.cpp") if "_OPENMP" in p.read_text("utf-8")]
    flags = ["-std=c++20", "-fsyntax-only", "-Wall", "-Wextra", "-Werror", '-DFASTSWARM_VERSION=""']
    folders = [f"-I{ROOT}/cpp/{name}" for name in ("src", "include")]
    (unit := tmp_path / "unit.cpp").write_text("".join(f'#include "{p}"\n' for p in sources))
    assert len(sources) > 2 and run(["c++", *flags, *folders, unit]) == ""
