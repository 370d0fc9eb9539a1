"""A swarm in flight."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._problem.bounds import ends_of
from .._problem.forms import BoundsLike
from .._results.result import Result
from .._support.convert import import_extra
from .._support.types import UserFunction
from ..functions import Function
from ._style import axes_or_new

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes


def swarm(
    result: Result,
    func: UserFunction,
    bounds: BoundsLike,
    args: tuple[object, ...] = (),
    *,
    vectorized: bool = False,
    ax: Axes | None = None,
) -> FuncAnimation:
    """A 2-D run with `history="swarm"`, animated over the contours of its function.

    It returns the animation, which must be kept for as long as it is shown, and can be saved.
    """
    frames = result.swarm_history
    if frames is None or frames.shape[2] != 2:
        raise ValueError("the result must be of a run in 2 dimensions with history='swarm'")
    lower, upper = ends_of(bounds)
    xs, ys = np.linspace(lower, upper, 150, axis=1)
    points = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    at_once = vectorized or isinstance(func, Function)
    heights = func(points, *args) if at_once else [func(x, *args) for x in points]
    heights = np.ma.masked_invalid(np.reshape(heights, (len(ys), len(xs))))

    ax = axes_or_new(ax)
    # Bands of equal area show the shape of any function, however steep.
    levels = np.unique(np.quantile(heights.compressed(), np.linspace(0, 1, 17)))
    if len(levels) > 1:
        shades = import_extra("matplotlib", "plot").colormaps["Blues_r"]
        ax.contourf(xs, ys, heights, levels, colors=shades(np.linspace(0.1, 1, len(levels))))
    (dots,) = ax.plot(*frames[0].T, "o", color="orange", markeredgecolor="black", markersize=5)
    ax.plot(*result.x, "r+", markersize=14)
    ax.set(xlim=xs[[0, -1]], ylim=ys[[0, -1]], xlabel="x[0]", ylabel="x[1]")

    def show(iteration: int) -> list[Artist]:
        dots.set_data(*frames[iteration].T)
        return [dots, ax.set_title(f"iteration {iteration}")]

    animation: FuncAnimation = import_extra("matplotlib.animation", "plot").FuncAnimation(
        ax.figure, show, frames=len(frames), interval=100
    )
    return animation
