"""One script under both imports."""

import copy
import importlib
import logging
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import assert_no_worse, run_python

import fastswarm.compat.pyswarms as ps

OPTIONS = {"c1": 1.5, "c2": 1.5, "w": 0.7, "k": 3, "p": 2, "r": 1}
BOUNDS = (np.full(4, -5.0), np.full(4, 5.0))
HISTORIES = ["cost", "mean_pbest", "mean_neighbor", "pos", "velocity"]
pytestmark = pytest.mark.filterwarnings("ignore:::pyswarms")


@pytest.fixture
def original(tmp_path, monkeypatch):
    """The real library, which writes a log into the working directory."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("logging.config.dictConfig", lambda _: None)
    return importlib.import_module("pyswarms")


def part(library, path):
    return importlib.import_module(f"{library.__name__}.{path}")


def sphere(x, shift=1.0):
    return ((x - shift) ** 2).sum(axis=1)


def general(topology, **settings):
    def build(library):
        chosen = getattr(part(library, "backend.topology"), topology)()
        return library.single.GeneralOptimizerPSO(20, 4, OPTIONS, chosen, BOUNDS, **settings)

    return build


SCRIPTS = {
    "global": lambda lib: lib.single.GlobalBestPSO(20, 4, OPTIONS, BOUNDS),
    "unbounded": lambda lib: lib.global_best.GlobalBestPSO(20, 4, OPTIONS, center=3.0),
    "local": lambda lib: lib.single.LocalBestPSO(20, 4, OPTIONS, bounds=BOUNDS),
    "static": lambda lib: lib.single.LocalBestPSO(20, 4, OPTIONS, BOUNDS, static=True),
    "binary": lambda lib: lib.discrete.BinaryPSO(20, 30, OPTIONS | {"w": 0.9}),
    "von neumann": general("VonNeumann"),
    "clamped": general("Star", velocity_clamp=(-0.3, 0.5)),
    **{
        name: general("Star", bh_strategy=name)
        for name in ("nearest", "reflective", "shrink", "intermediate", "random")
    },
    **{
        name: general("Star", oh_strategy={"w": name, "c1": "lin_variation"})
        for name in ("exp_decay", "nonlin_mod")
    },
}


def described(value):
    if isinstance(value, list):
        return len(value), described(value[-1])
    return isinstance(value, np.ndarray), np.shape(value), np.asarray(value).dtype.kind


@pytest.mark.parametrize("name", SCRIPTS)
def test_the_same_shapes_and_no_worse_values(original, name):
    def script(library, seed):
        np.random.seed(seed)
        optimizer = SCRIPTS[name](library)
        return optimizer, optimizer.optimize(sphere, 30, verbose=False, shift=0.9)

    (ours, answer), (theirs, expected) = script(ps, 0), script(original, 0)
    assert type(answer[0]) is type(expected[0]) and described(answer[1]) == described(expected[1])
    assert answer[0] == sphere(answer[1][None], 0.9)[0] == ours.cost_history[-1]
    for history in (f"{kind}_history" for kind in HISTORIES):
        assert described(vars(ours)[history]) == described(vars(theirs)[history])
    for field, value in vars(ours.swarm).items():
        assert described(value) == described(getattr(theirs.swarm, field)), field
    assert_array_equal(script(ps, 0)[0].pos_history, ours.pos_history)
    assert_no_worse(*([script(lib, seed)[1][0] for seed in range(25)] for lib in (ps, original)))


@pytest.mark.parametrize("topology", ["Pyramid", "Random", "Ring"])
def test_each_topology_has_the_neighbours_that_it_says(topology):
    np.random.seed(1)
    chosen = getattr(ps.backend.topology, topology)(static=True)
    optimizer = ps.single.GeneralOptimizerPSO(
        30, 2, OPTIONS | {"k": 1 + (topology == "Ring")}, chosen
    )
    start = optimizer.swarm.position.copy()
    assert optimizer.optimize(sphere, 80, verbose=False)[0] < 1e-3
    linked = np.zeros((30, 30), bool)
    linked[np.arange(30)[:, None], chosen.neighbor_idx] = True
    nearest = np.linalg.norm(start[:, None] - start, axis=2).argsort(axis=1)[:, 1]
    assert linked.diagonal().all() and linked.mean() < 0.3
    if topology != "Random":
        assert linked[np.arange(30), nearest].all()
    if topology != "Ring":
        assert (linked == linked.T).all() and np.linalg.matrix_power(linked, 30).all()


@pytest.mark.parametrize(
    ("bh", "vh", "position", "velocity"),
    [
        ("nearest", "unmodified", [1, 0.7], [2, 0.2]),
        ("nearest", "zero", [1, 0.7], [0, 0.2]),
        ("nearest", "invert", [1, 0.7], [-1, 0.2]),
        ("nearest", "adjust", [1, 0.7], [0.4, 0.2]),
        ("periodic", "unmodified", [0.6, 0.7], [2, 0.2]),
        ("reflective", "unmodified", [0.6, 0.7], [2, 0.2]),
        ("intermediate", "unmodified", [0.8, 0.7], [2, 0.2]),
        ("shrink", "adjust", [1, 0.54], [0.4, 0.04]),
    ],
)
def test_strategies_by_hand(bh, vh, position, velocity):
    optimizer = ps.single.GlobalBestPSO(
        1, 2, {"w": 1, "c1": 0, "c2": 0}, ([0, 0], [1, 1]), None, bh, None, vh, init_pos=[0.6, 0.5]
    )
    optimizer.swarm.velocity = np.array([[2, 0.2]])
    optimizer.optimize(sphere, 1, verbose=False)
    assert_allclose(
        [optimizer.swarm.position[0], optimizer.swarm.velocity[0]], [position, velocity]
    )


def best(**settings):
    np.random.seed(0)
    return ps.single.GlobalBestPSO(
        **({"n_particles": 10, "dimensions": 4, "options": OPTIONS} | settings)
    )


def test_a_second_call_carries_on_and_reset_starts_again():
    optimizer = best()
    optimizer.optimize(sphere, 20, verbose=False)
    position = optimizer.swarm.position.copy()
    optimizer.optimize(sphere, 5, verbose=False)
    assert_array_equal(optimizer.pos_history[20], position)
    assert optimizer.cost_history == sorted(optimizer.cost_history, reverse=True)
    cost, found = optimizer.optimize(sphere, 2, verbose=False, shift=9)
    assert cost == sphere(found[None], 9)
    optimizer.reset()
    assert optimizer.cost_history == [] and optimizer.swarm.best_cost == np.inf
    assert optimizer.swarm.best_pos.size == 0


def test_ftol_stops_where_the_original_does(original):
    for library in (ps, original):
        optimizer = library.single.GlobalBestPSO(5, 2, OPTIONS)
        optimizer.ftol, optimizer.ftol_iter = 1e-3, 4
        optimizer.optimize(lambda x: np.ones(len(x)), 50, verbose=False)
        assert len(optimizer.cost_history) == 5


def test_edits_in_the_objective_change_the_swarm():
    def rounding(x):
        x[:] = x.round()
        return sphere(x, 2.2)

    assert (best().optimize(rounding, 20, verbose=False)[1] % 1 == 0).all()


def test_faults_that_are_not_copied():
    calls = iter(range(99))
    late = best().optimize(
        lambda x: sphere(x)[:, None] * (np.nan if next(calls) < 2 else 1), 9, verbose=False
    )
    assert np.isfinite(late[0])
    bounds = ([0, 0, 2, 0], [1, 1, 2, 1])
    wild = best(options=OPTIONS | {"w": 2}, bounds=bounds, center=10, oh_strategy={"c2": "random"})
    wild.optimize(sphere, 1500, verbose=False)
    assert (
        (np.array(wild.pos_history) >= bounds[0]) & (np.array(wild.pos_history) <= bounds[1])
    ).all()
    with pytest.raises(ValueError, match="one value per point"):
        best().optimize(np.sum, 5, verbose=False)
    with pytest.raises(ValueError, match="iters must be at least 1"):
        best().optimize(sphere, 0)


def test_copies_processes_and_the_progress_bar(capsys):
    optimizer = best()
    optimizer.optimize(lambda x: sphere(x), 5)
    assert "best_cost" in capsys.readouterr().err
    answers = []
    for twin, processes in (
        (pickle.loads(pickle.dumps(optimizer)), None),
        (copy.deepcopy(optimizer), 2),
    ):
        np.random.seed(1)
        answers.append(
            twin.optimize(lambda x, by: (x * by).max(axis=1), 5, processes, False, by=2)[0]
        )
    assert answers[0] == answers[1]


@pytest.mark.parametrize(
    ("error", "misuse"),
    [
        (AssertionError, lambda lib: lib.single.GlobalBestPSO(5, 4, OPTIONS, ftol_iter=0)),
        (TypeError, lambda lib: lib.single.GeneralOptimizerPSO(5, 4, OPTIONS, "star")),
        (KeyError, lambda lib: lib.single.LocalBestPSO(5, 4, {"c1": 1, "c2": 1, "w": 1})),
        (KeyError, lambda lib: lib.single.GlobalBestPSO(5, 4, {}).optimize(sphere, 2)),
        (KeyError, lambda lib: general("Star", bh_strategy="x")(lib).optimize(sphere, 2)),
        (KeyError, lambda lib: general("Star", vh_strategy="x")(lib).optimize(sphere, 2)),
        (KeyError, lambda lib: general("Star", oh_strategy={"w": "x"})(lib).optimize(sphere, 2)),
        (ValueError, general("Star", init_pos=np.full((20, 4), 6.0))),
        (ValueError, lambda lib: lib.single.GlobalBestPSO(5, 3, OPTIONS, BOUNDS)),
        (ValueError, lambda lib: lib.discrete.BinaryPSO(3, 1, OPTIONS, np.arange(3)[:, None])),
        (IndexError, lambda lib: lib.single.LocalBestPSO(2, 4, OPTIONS).optimize(sphere, 2)),
        (ValueError, lambda lib: lib.cost(lambda x: x)(np.ones((2, 2)))),
        (
            ValueError,
            lambda lib: part(lib, "utils.functions.single_obj").ackley(np.full((2, 2), 33)),
        ),
        (IndexError, lambda lib: part(lib, "utils.functions.single_obj").beale(np.ones((2, 3)))),
        (TypeError, lambda lib: part(lib, "utils.plotters").plot_cost_history(1.0)),
    ],
)
def test_the_same_exception_types(original, error, misuse):
    for library in (ps, original):
        with pytest.raises(error):
            misuse(library)


def test_the_test_functions(original):
    ours, theirs = (part(lib, "utils.functions.single_obj") for lib in (ps, original))
    names = [name for name in dir(theirs) if not name.startswith("_") and name != "np"]
    assert len(names) == 17
    for name in names:
        x = np.random.default_rng(1).uniform(-2, 2, (9, 2)) - [10 * (name == "bukin6"), 0]
        assert_allclose(getattr(ours, name)(x), getattr(theirs, name)(x), rtol=1e-12, err_msg=name)


def test_searches(original):
    ranges = {"c1": [1, 2], "c2": [1, 2], "w": [0.2, 0.6], "k": [2, 4], "p": 2}

    def searches(library):
        module, shared = (
            part(library, "utils.search"),
            (library.single.LocalBestPSO, 8, 2, ranges, sphere, 5),
        )
        return module.GridSearch(*shared), module.RandomSearch(*shared, 6)

    grid, drawn = searches(ps)
    assert grid.generate_grid() == searches(original)[0].generate_grid()
    for search in (grid, drawn):
        np.random.seed(1)
        lowest, options = search.search()
        np.random.seed(1)
        assert lowest < search.search(maximum=True)[0] == search.best_score
        assert options.keys() == ranges.keys() and 0.2 <= options["w"] <= 0.6


def test_plotters(tmp_path):
    plotters, optimizer = part(ps, "utils.plotters"), best(dimensions=2)
    optimizer.optimize(sphere, 3, verbose=False)
    assert_array_equal(
        plotters.plot_cost_history(optimizer.cost_history).lines[0].get_ydata(),
        optimizer.cost_history,
    )
    mesher = plotters.formatters.Mesher(sphere, delta=0.1)
    raised = mesher.compute_history_3d(optimizer.pos_history)
    assert_array_equal(raised[-1, :, 2], optimizer.swarm.current_cost)
    for draw, history in (
        (plotters.plot_contour, optimizer.pos_history),
        (plotters.plot_surface, raised),
    ):
        draw(history, mesher=mesher, mark=(1, 1, 0)).save(tmp_path / "moves.gif", writer="pillow")
        assert plt.imread(tmp_path / "moves.gif").ndim == 3
    plt.close("all")


def test_no_log_file_and_no_logging(tmp_path):
    code = """
        import logging, fastswarm.compat.pyswarms as ps
        ps.single.GlobalBestPSO(5, 2, dict(w=1, c1=1, c2=1)).optimize(lambda x: x[:, 0], 2)
        print(logging.root.handlers, logging.root.level)
    """
    assert run_python(code, cwd=tmp_path) == f"[] {logging.WARNING}\n"
    assert not list(tmp_path.iterdir())
