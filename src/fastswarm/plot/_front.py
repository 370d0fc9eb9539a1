"""The trade-offs between objectives."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._results.front import Front
from .._support.convert import import_extra
from ._columns import Column, draw_parallel
from ._style import axes_or_new, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def front(found: Front, *, ax: Axes | None = None) -> Axes:
    """Two or three objectives as points, and more as parallel coordinates. The knee is red."""
    if not isinstance(found, Front):
        raise TypeError(f"this plots the result of pareto, got {type(found).__name__}")
    if not len(found):
        raise ValueError("the front is empty")
    pairs = zip(found.names, found.maximized, strict=True)
    labels = [f"{name} (maximised)" if is_up else name for name, is_up in pairs]
    if len(labels) > 3:
        order = [*range(len(found)), found.knee]
        columns = [Column(*pair) for pair in zip(labels, found.fun[order].T, strict=True)]
        shades = import_extra("matplotlib", "plot").colormaps["viridis"]
        colors = [*shades(np.linspace(0, 1, len(found)), alpha=0.5), "C3"]
        ax = axes_or_new(ax)
        draw_parallel(ax, columns, colors, [0.8] * len(found) + [2])
        return ax
    if len(labels) == 3 and ax is None:
        figure = import_extra("matplotlib.pyplot", "plot").figure(layout="constrained")
        ax = figure.add_subplot(projection="3d", elev=22, azim=40)
    ax = axes_or_new(ax)
    if len(labels) == 3 and ax.name != "3d":  # on flat axes, the third is a colour
        dots = ax.scatter(found.fun[:, 0], found.fun[:, 1], c=found.fun[:, 2], s=16)
        ax.figure.colorbar(dots, label=plain(labels.pop()))
    else:
        ax.plot(*found.fun.T, "o", markersize=3.5)
    ax.plot(*found.fun[[found.knee], : len(labels)].T, "o", color="C3", label="knee")
    ax.set(**dict(zip(("xlabel", "ylabel", "zlabel"), map(plain, labels), strict=False)))
    ax.legend(fontsize="small")
    return ax
