"""Figures of the points that a run has evaluated."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._support.convert import import_extra, one_of
from .._support.types import HasArray
from ._columns import Column, Source, draw_parallel, evaluations_of
from ._style import axes_or_new, log_scale_if_wide, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_LINES = 1000
_INFEASIBLE = (0.75, 0.75, 0.75, 0.5)
_BEST = (0.84, 0.15, 0.16, 1)


def variables(
    source: Source,
    names: Sequence[str] | None = None,
    *,
    axes: Sequence[Axes] | HasArray | None = None,
) -> list[Axes]:
    """The value against each variable, or against those in `names`, in a panel each.

    `source` is the path of a log, a `Simulation`, its `evaluations`, or a `Result`. A result of
    named variables keeps a sample of its evaluations, and any other shows its last swarm. Failed
    evaluations are red marks along the top, and infeasible ones are grey.
    """
    found = evaluations_of(source)
    columns = _chosen(found.variables, names)
    if axes is None:
        across = min(len(columns), max(4, math.isqrt(len(columns))))
        down = math.ceil(len(columns) / across)
        figure = import_extra("matplotlib.pyplot", "plot").figure(
            figsize=(1 + 2.6 * across, 0.4 + 2.6 * down), layout="constrained"
        )
        axes = [figure.add_subplot(down, across, k + 1) for k in range(len(columns))]
    axes = list(np.ravel(np.asarray(axes, object)))
    if len(axes) < len(columns):
        raise ValueError(f"axes must hold {len(columns)} panels, got {len(axes)}")
    failed = np.isnan(found.values)
    for ax, column in zip(axes, columns, strict=False):
        x = column.numbers
        if column.labels:  # spread out, so that the dots do not hide each other
            x = x + np.random.default_rng(0).uniform(-0.2, 0.2, len(x))
            ax.set_xticks(list(column.labels), map(plain, column.labels.values()))
        for chosen, color in ((~found.is_feasible, "0.75"), (found.is_feasible, "C0")):
            ax.plot(x[chosen], found.values[chosen], ".", color=color, alpha=0.5)
        top = np.full(failed.sum(), 0.98)
        ax.plot(x[failed], top, "|", color="C3", transform=ax.get_xaxis_transform())
        if column.is_log:
            ax.set_xscale("log")
        elif not column.labels:
            ax.ticklabel_format(axis="x", scilimits=(-3, 4))
        log_scale_if_wide(ax, found.values)
        ax.set(xlabel=plain(column.name), ylabel="value")
    return axes


def parallel_coordinates(
    source: Source,
    names: Sequence[str] | None = None,
    *,
    maximize: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A line for each evaluation across the variables, the better the darker.

    The best is red, and infeasible ones are grey. `source` and `names` are as for `variables`. A
    log does not know its run's direction, so say `maximize=True` if high values are the good ones.
    """
    found = evaluations_of(source)
    sign = -1 if (found.maximize if maximize is None else maximize) else 1
    sound = np.flatnonzero(~np.isnan(found.values))
    if not sound.size:
        raise ValueError("every evaluation has failed, so there is no value to plot")
    worst_first = sound[np.lexsort((-sign * found.values[sound], found.is_feasible[sound]))]
    thinned = np.linspace(0, sound.size - 1, min(sound.size, _MOST_LINES))
    shown = worst_first[thinned.round().astype(int)]
    values = found.values[shown]
    value = Column("value", found.values, 0 < 100 * values.min() < values.max())
    columns = [
        c._replace(numbers=c.numbers[shown]) for c in (*_chosen(found.variables, names), value)
    ]
    shades = import_extra("matplotlib", "plot").colormaps["viridis_r"]
    is_feasible = found.is_feasible[shown]
    colors, widths = np.tile(_INFEASIBLE, (len(shown), 1)), np.full(len(shown), 0.8)
    if is_feasible.any():
        colors[is_feasible] = shades(np.linspace(0, 1, is_feasible.sum()), alpha=0.5)
        colors[-1], widths[-1] = _BEST, 2
    ax = axes_or_new(ax)
    draw_parallel(ax, columns, colors, widths)
    return ax


def _chosen(columns: list[Column], names: Sequence[str] | None) -> list[Column]:
    by_name = {column.name: column for column in columns}
    names = list(by_name) if not names else [names] if isinstance(names, str) else names
    for name in names:
        one_of("a variable's name", name, by_name)
    return [by_name[name] for name in names]
