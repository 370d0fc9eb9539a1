"""Every pair of features, in the cases of crossing.py."""

import itertools

import crossing
import pytest

CASES = list(crossing.cases(2))


@pytest.fixture(scope="module")
def dask_client():
    with crossing.dask_on_demand() as client:
        yield client


def test_every_possible_pair_is_among_the_cases():
    values = [(name, value) for name, listed in crossing.FEATURES.items() for value in listed]
    for pair in map(dict, itertools.combinations(values, 2)):
        if len(pair) == 2 and crossing.is_possible(pair):
            assert any(pair.items() <= vars(case).items() for case in CASES), pair


@pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join(map(str, vars(case).values())))
def test_features_in_combination(case, tmp_path, dask_client):
    crossing.check(case, tmp_path, dask_client)
