"""Builds the C++ library with warnings as errors, runs its tests, and builds the examples."""

import os
import sysconfig

import pytest
from support import ROOT, run

import fastswarm as fs

# The extra "test" puts cmake and ninja beside this Python, which need not be on the PATH.
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])


def build(source, folder, *settings):
    run(["cmake", "-S", source, "-B", folder, "-G", "Ninja", *settings], PATH=PATH)
    run(["cmake", "--build", folder], PATH=PATH, timeout=1800)
    return folder


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    settings = ["-DFASTSWARM_TESTS=ON", "-DFASTSWARM_WERROR=ON"]
    settings.append("-DCMAKE_BUILD_TYPE=None")  # the Python tests cover the optimised build
    return build(ROOT, tmp_path_factory.mktemp("cpp"), *settings)


@pytest.mark.parametrize("name", fs.info()["instruction_sets"])
def test_core(library, name):
    printed = run([library / "tests/cpp/fastswarm_tests"], FASTSWARM_ISA=name)
    assert printed.startswith(name) and printed.endswith(" passed, 0 failed\n")


def test_the_examples_against_the_installed_library(library, tmp_path):
    run(["cmake", "--install", library, "--prefix", tmp_path / "prefix"], PATH=PATH)
    built = build(
        ROOT / "cpp/examples", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix"
    )
    assert run([built / "minimal"]) == "1 -2\n"
    assert run([built / "design"]) == "radius 5.37934, height 11\n"


def test_the_examples_with_add_subdirectory_and_without_openmp(tmp_path):
    settings = [f"-DFASTSWARM_SOURCE={ROOT}", "-DFASTSWARM_OPENMP=OFF", "-DFASTSWARM_WERROR=ON"]
    settings.append("-DCMAKE_BUILD_TYPE=None")  # optimising would double the time to build
    assert run([build(ROOT / "cpp/examples", tmp_path, *settings) / "minimal"]) == "1 -2\n"
