"""Every pair of features, in the cases of crossing.py."""

import itertools

import crossing
import pytest
from support import dask_cluster

# Those on Dask come last, as even an idle cluster takes time from the others.
CASES = sorted(crossing.cases(2), key=lambda case: case.workers == "dask")


@pytest.fixture(scope="module")
def dask_client():
    with dask_cluster(2, 1) as client:
        yield client


def test_every_possible_pair_is_among_the_cases():
    values = [(name, value) for name, listed in crossing.FEATURES.items() for value in listed]
    for pair in map(dict, itertools.combinations(values, 2)):
        if len(pair) == 2 and crossing.is_possible(pair):
            assert any(pair.items() <= vars(case).items() for case in CASES), pair


@pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join(map(str, vars(case).values())))
def test_features_in_combination(case, tmp_path, request):
    client = request.getfixturevalue("dask_client") if case.workers == "dask" else None
    crossing.check(case, tmp_path, client)
