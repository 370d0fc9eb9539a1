"""Figures that compare methods."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .._methods.method import PSO, as_method
from .._results.result import Result
from .._study.measures import ALL_MEASURES
from .._study.results import Study
from .._support.convert import Floats, one_of
from .._support.types import Mixed, Numbers, UserValue
from ..inertia import Constant, Schedule
from ._style import axes_or_new, line_styles, log_scale_if_wide, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_Rule: TypeAlias = str | PSO | Schedule | float | Callable[[float], float]

_MOST_POINTS = 400  # per curve


def _problem_of(study: Study, problem: str | None) -> tuple[str, float, str]:
    """Its label, what to take off its values, and what they are then called."""
    if problem is None and len(study.problems) == 1:
        problem = study.problems[0]
    one_of("problem", problem, study.problems)
    minimum = study._plan.problems[str(problem)]["minimum"]
    return str(problem), minimum or 0.0, "best value" if minimum is None else "error"


def convergence(
    runs: Study | Result | Iterable[Result] | Mapping[str, Result | Iterable[Result]],
    problem: str | None = None,
    *,
    x: str = "evaluations",
    center: str = "median",
    ax: Axes | None = None,
) -> Axes:
    """The best value against "evaluations" or "iterations": per method the "median" or "mean" of
    its runs, in a band from the lower to the upper quartile. A study needs `curves=True`."""
    one_of("x", x, ("evaluations", "iterations"))
    one_of("center", center, ("median", "mean"))
    title, offset, measure = "", 0.0, "best value"
    if isinstance(runs, Study):
        title, offset, measure = _problem_of(runs, problem)
        curves = {method: runs.curves(title, method) for method in runs.methods}
    else:
        labelled = runs if isinstance(runs, Mapping) else {"": runs}
        curves = {label: _curves_of(results) for label, results in labelled.items()}

    ax, drawn = axes_or_new(ax), [np.empty(0)]
    for (label, pairs), style in zip(curves.items(), line_styles(), strict=False):
        if not pairs:
            continue
        steps = [nfev if x == "evaluations" else np.arange(len(nfev)) for nfev, _ in pairs]
        grid = np.linspace(max(s[0] for s in steps), max(s[-1] for s in steps), _MOST_POINTS)
        # A run that has ended keeps its last value.
        places = (np.searchsorted(s, grid, side="right") - 1 for s in steps)
        values = np.array([best[at] for at, (_, best) in zip(places, pairs, strict=True)]) - offset
        low, median, high = np.quantile(values, [0.25, 0.5, 0.75], axis=0)
        line = median if center == "median" else values.mean(axis=0)
        ax.plot(grid, line, label=plain(label), **style)
        ax.fill_between(grid, low, high, color=style["color"], alpha=0.18, linewidth=0)
        drawn += [low, line, high]
    log_scale_if_wide(ax, np.concatenate(drawn))
    ax.set(xlabel=x, ylabel=measure, title=plain(title))
    if any(curves):
        ax.legend(fontsize="small")
    return ax


def _curves_of(results: Result | Iterable[Result]) -> list[tuple[Floats, Floats]]:
    pairs = []
    for result in [results] if isinstance(results, Result) else results:
        if result.history is None or result.history_nfev is None:
            raise ValueError("the result has no history: run it with history='best'")
        pairs.append((result.history_nfev.astype(float), result.history))
    return pairs


def _label_methods(ax: Axes, labels: Sequence[object]) -> None:
    ax.set_xticks(range(len(labels)), map(plain, labels))
    if sum(len(str(label)) for label in labels) > 40:
        for text in ax.get_xticklabels():
            text.set(rotation=40, ha="right", rotation_mode="anchor")


def boxplot(data: Study | Numbers, problem: str | None = None, *, ax: Axes | None = None) -> Axes:
    """A box per method: of a study's runs on one problem, or of the columns of a table."""
    from ..stats import _column_labels

    labels: Sequence[object]
    if isinstance(data, Study):
        title, offset, measure = _problem_of(data, problem)
        labels, columns = data.methods, [data.values(title, m) - offset for m in data.methods]
    else:
        title, measure = "", ""
        labels, columns = _column_labels(data), list(np.asarray(data, dtype=float).T)
    ax = axes_or_new(ax)
    ax.boxplot([column[np.isfinite(column)] for column in columns], positions=range(len(labels)))
    log_scale_if_wide(ax, np.concatenate(columns))
    _label_methods(ax, labels)
    ax.set(ylabel=measure, title=plain(title))
    return ax


def inertia(
    rules: str | PSO | Schedule | Iterable[_Rule] | Mapping[str, _Rule] | Mixed | dict[str, object],
    iterations: int = 1000,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The curves of rules of time alone, or of methods with such rules: one, a list or a dict."""
    if not isinstance(rules, Mapping):
        rules = {str(r): r for r in ([rules] if isinstance(rules, str | Schedule | PSO) else rules)}
    ax = axes_or_new(ax)
    for (label, given), style in zip(rules.items(), line_styles(), strict=False):
        rule: UserValue = as_method(given).inertia if isinstance(given, str | PSO) else given
        if callable(rule):
            weights = np.array([rule(t / iterations) for t in range(iterations)])
        else:
            weights = (rule if isinstance(rule, Schedule) else Constant(rule)).weights(iterations)
        ax.plot(weights, label=plain(label), **style)
    ax.set(xlabel="iteration", ylabel="inertia weight")
    ax.legend(fontsize="small")
    return ax


def bonferroni_dunn(table: Numbers, control: Hashable = None, *, ax: Axes | None = None) -> Axes:
    """Mean ranks as bars. One that rises above a line is significantly worse than the control."""
    from .. import stats

    ax, labels = axes_or_new(ax), stats._column_labels(table)
    for alpha, dashes in ((0.05, "-"), (0.1, "--")):
        test = stats.bonferroni_dunn(table, control, alpha)
        ranks, column = np.asarray(test.mean_ranks), labels.index(test.control)
        level = ranks[column] + test.critical_difference
        label = f"CD = {test.critical_difference:.2f} at {alpha:.0%}"
        ax.axhline(level, color="C3", linestyle=dashes, label=label)
    ax.bar(
        range(len(ranks)), ranks, color=["C0" if k == column else "0.7" for k in range(len(ranks))]
    )
    _label_methods(ax, labels)
    ax.set(ylabel="mean rank")
    ax.margins(y=0.2)
    ax.legend(fontsize="small", ncols=2, loc="upper center")
    return ax


def sweep(
    study: Study,
    parameter: str,
    problem: str | None = None,
    *,
    measure: str = "mean",
    ax: Axes | None = None,
) -> Axes:
    """A measure against a numeric field of `PSO`, with a line for each setting of the others."""
    title = _problem_of(study, problem)[0]
    defaults = PSO().__getstate__()
    one_of("parameter", parameter, defaults)
    one_of("measure", measure, ALL_MEASURES)
    settings = {label: defaults | changed for label, changed in study._plan.methods.items()}
    varying = [n for n in defaults if n != parameter and len({s[n] for s in settings.values()}) > 1]
    lines: dict[str, list[tuple[float, float]]] = {}
    for method, fields in settings.items():
        if isinstance(value := fields[parameter], int | float):
            point = (value, ALL_MEASURES[measure](study._sample(title, method)))
            lines.setdefault(", ".join(f"{n}={fields[n]}" for n in varying), []).append(point)
    if not lines:
        raise ValueError(f"no method of this study has a number for {parameter}")

    ax = axes_or_new(ax)
    for (label, points), style in zip(lines.items(), line_styles(), strict=False):
        ax.plot(*np.transpose(sorted(points)), marker="o", label=plain(label), **style)
    values, measured = np.concatenate(list(lines.values())).T
    if 0 < 30 * values.min() < values.max():
        ax.set_xscale("log")
    log_scale_if_wide(ax, measured)
    ax.set(xlabel=parameter, ylabel=measure.replace("_", " "), title=plain(title))
    if varying:
        ax.legend(fontsize="small")
    return ax
