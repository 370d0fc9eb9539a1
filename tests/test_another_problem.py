"""A stored run knows its problem, wherever the data are kept."""

import dataclasses
import pickle
import warnings

import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from support import Recorder, decode, drive, encode, sphere

import fastswarm as fs

BOX = [(-10, 10)] * 2
C = 1


@dataclasses.dataclass
class Model:
    centre: float

    def cost(self, x):
        return sphere(x - self.centre)


def in_a_global(c, folder):
    global C
    C = c
    return {"func": lambda x: sphere(x - C)}


def in_a_file(c, folder):
    (folder / "centre").write_text(str(c))
    return {"func": lambda x: sphere(x - float((folder / "centre").read_text()))}


def under_noise(c, folder):
    rng = np.random.default_rng([c, len(list(folder.iterdir()))])
    return {"func": lambda x: sphere(x - c) + 0.1 * rng.normal()}


PLACES = {
    "global": in_a_global,
    "file": in_a_file,
    "noisy": under_noise,
    "closure": lambda c, _: {"func": lambda x: sphere(x - c)},
    "object": lambda c, _: {"func": lambda x, model: model.cost(x), "args": (Model(c),)},
    "method": lambda c, _: {"func": Model(c).cost},
    "same best": lambda c, _: {"func": lambda x: min(c * sphere(x), sphere(x - 9) * 50 / c + 1)},
    "constraint": lambda c, _: {
        "func": sphere,
        "constraints": {"type": "ineq", "fun": lambda x: x[0] - 6 + c},
    },
    "matrix": lambda c, _: {"func": sphere, "constraints": LinearConstraint([[1, c]], 1)},
}


def minimize(path, problem):
    return fs.minimize(bounds=BOX, maxfev=300, rng=1, checkpoint=path, **problem)


def study(path, problem):
    return fs.study("de", fs.Problem(bounds=BOX, name="p", **problem), 2, maxfev=300, path=path)


@pytest.mark.filterwarnings("ignore:.*its noise could hide")
@pytest.mark.parametrize("store", [minimize, study])
@pytest.mark.parametrize("place", PLACES)
def test_changed_data_are_refused(tmp_path, store, place):
    path = tmp_path / "run"
    for _ in range(2):
        store(path, PLACES[place](1, tmp_path))
    before = path.read_bytes()
    with pytest.raises(fs.CheckpointError, match=r"another problem.*delete it or give another"):
        store(path, PLACES[place](5, tmp_path))
    assert path.read_bytes() == before


@pytest.mark.parametrize("store", [minimize, study])
def test_other_code_with_the_same_values_is_the_same_problem(tmp_path, store):
    store(tmp_path / "run", {"func": sphere})
    recorder = Recorder(lambda x: x[1] ** 2 + x[0] ** 2)
    store(tmp_path / "run", {"func": recorder})
    assert 3 <= len(recorder.points) <= 4


@pytest.mark.parametrize("noise", ["normal", "standard_cauchy", "lognormal", "poisson"])
def test_noise_is_no_other_problem(tmp_path, noise):
    draw = getattr(np.random.default_rng(1), noise)
    recorder = Recorder(lambda x: sphere(x) + draw())
    with warnings.catch_warnings(action="error"):
        for _ in range(31):
            assert minimize(tmp_path / "run", {"func": recorder}).nfev == 300
    assert len(recorder.points) < 300 + 30 * 10


def above(x):
    return x[0] - C


def test_an_optimizer_knows_its_constraints(tmp_path):
    in_a_global(1, tmp_path)
    constraints = {"type": "ineq", "fun": above}
    optimizer = drive(fs.Optimizer(BOX, constraints=constraints, rng=1), sphere, 30)
    optimizer.save(path := tmp_path / "run")
    pickled, records = pickle.dumps(optimizer), decode(path.read_bytes())
    del records["identity"]  # as 0.1.0 and the C++ API write it
    (bare := tmp_path / "bare").write_bytes(encode(records))
    assert fs.Optimizer.load(bare, constraints=constraints).result.x[0] < 5
    in_a_global(5, tmp_path)
    for file in (path, bare):
        with pytest.raises(fs.CheckpointError, match="another problem"):
            fs.Optimizer.load(file, constraints=constraints)
    with pytest.raises(fs.CheckpointError, match="another problem"):
        pickle.loads(pickled)


def test_a_study_knows_a_schedule_by_its_values(tmp_path):
    def run(schedule):
        return fs.study({"own": fs.PSO(inertia=schedule)}, "booth", 1, path=tmp_path / "study")

    assert run(lambda s: 0.9 - s / 2).seed == run(lambda share: 0.9 - 0.5 * share).seed
    with pytest.raises(fs.CheckpointError, match="its methods"):
        run(lambda s: 0.9 - s / 3)
