import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import DATA, run_python

import fastswarm as fs


@pytest.fixture
def ax():
    figure, axes = plt.subplots()
    yield axes
    figure.canvas.draw()
    plt.close("all")


@pytest.fixture(scope="module")
def study():
    methods = fs.grid("ldiw", vmax=[0.01, 0.5], c1=[1.0, 2.0]) | {r"_$\odd$": fs.PSO()}
    return fs.study(methods, ["branin", "step"], 5, rng=1, maxiter=40, curves=True)


def test_convergence_ends_at_the_median_error(study, ax):
    assert fs.plot.convergence(study, "branin-2", ax=ax) is ax
    assert_allclose(
        [line.get_ydata()[-1] for line in ax.lines],
        np.asarray(study.table("median"))[0] - 5 / (4 * np.pi),
    )
    assert len(ax.collections) == len(ax.get_legend().texts) == 5 and ax.get_yscale() == "log"


def test_convergence_of_one_result(ax):
    result = fs.minimize(fs.functions.step, [(-9, 9)] * 2, maxiter=30, rng=1)
    (line,) = fs.plot.convergence(result, x="iterations", ax=ax).lines
    assert line.get_xydata()[[0, -1]].tolist() == [[0, result.history[0]], [30, 0]]


def test_boxplot(study, ax):
    fs.plot.boxplot(study, "step-30", ax=ax)
    assert_allclose(
        [line.get_ydata()[0] for line in ax.lines[5::7]], np.asarray(study.table("median"))[1]
    )
    with pytest.raises(ValueError, match="problem must be one of 'branin-2'"):
        fs.plot.boxplot(study)


def test_inertia(ax):
    fs.plot.inertia({"a": "ldiw", "b": lambda s: s, "c": 0.7}, 2, ax=ax)
    assert_allclose([line.get_ydata() for line in ax.lines], [[0.9, 0.65], [0, 0.5], [0.7, 0.7]])


def test_bonferroni_dunn(study, ax):
    fs.plot.bonferroni_dunn(study.table(), ax=ax)
    test = fs.stats.bonferroni_dunn(study.table())
    assert_allclose([bar.get_height() for bar in ax.patches], test.mean_ranks)
    assert ax.lines[0].get_ydata()[0] == test.mean_ranks.min() + test.critical_difference


def test_sweep(study, ax):
    fs.plot.sweep(study, "vmax", "step-30", ax=ax)
    means = np.asarray(study.table())[1]
    assert_allclose(
        [line.get_xydata() for line in ax.lines],
        [[[0.01, means[k]], [0.5, means[k + 2]]] for k in (0, 1)],
    )


def test_the_animation_saves(ax, tmp_path):
    func = fs.functions.branin
    result = fs.minimize(func, func.bounds(), maxiter=3, history="swarm", rng=1)
    fs.plot.swarm(result, func, func.bounds(), ax=ax).save(tmp_path / "swarm.gif", writer="pillow")
    assert_allclose(ax.lines[0].get_xydata(), result.swarm_history[-1])


@pytest.mark.parametrize(
    ("module", "use", "extra"),
    [
        ("matplotlib", "fs.plot.inertia('ldiw')", "plot"),
        ("numba", "fs.jit(abs, backend='numba')", "jit"),
        ("pandas", "fs.study('de', 'booth', 1).table().to_pandas()", "pandas"),
    ],
)
def test_a_missing_extra_is_named(module, use, extra):
    code = f"""
        import sys
        sys.modules[{module!r}] = None
        import fastswarm as fs
        try:
            {use}
        except ImportError as error:
            print(error)
    """
    assert f"fastswarm[{extra}]" in run_python(code)


@pytest.mark.parametrize("source", ["path", "simulation", "table"])
def test_the_infeasible_rows_of_a_log_are_grey_and_never_the_best(source, ax):
    simulation = fs.Simulation(abs, log=DATA / "log-2.csv")
    table = simulation.evaluations
    shown = {"path": simulation.log, "simulation": simulation, "table": table}[source]
    values, is_infeasible = table["value"], table["output[0]"] > 1.5
    grey, blue, _ = fs.plot.variables(shown, "t", axes=[ax])[0].lines
    assert_allclose(grey.get_ydata(), values[is_infeasible])
    assert_allclose(blue.get_ydata(), values[~is_infeasible])  # a failure's violation is unknown

    lines = fs.plot.parallel_coordinates(shown, ax=ax.figure.add_subplot()).collections[0]
    low, high = np.nanmin(values), np.nanmax(values)
    best = np.nanmin(values[~is_infeasible])
    assert_allclose(lines.get_segments()[-1][-1, 1], (best - low) / (high - low))
    assert sum(red == green == blue for red, green, blue, _ in lines.get_colors()) == 5


def test_no_line_is_the_best_if_none_is_feasible(ax):
    table = fs.Table(("x", "value", "violation"), ((1.0, 2.0, 0.5), (2.0, 3.0, 0.1)))
    lines = fs.plot.parallel_coordinates(table, ax=ax).collections[0]
    assert_allclose(lines.get_colors()[:, :3], 0.75)


def test_a_variable_named_violation_makes_no_row_grey(ax):
    simulation = fs.Simulation(lambda p: p["violation"])
    fs.minimize(simulation, {"violation": (1, 2)}, maxfev=5, rng=1)
    grey, blue, _ = fs.plot.variables(simulation.evaluations, axes=[ax])[0].lines
    assert (len(grey.get_xdata()), len(blue.get_xdata())) == (0, 5)
