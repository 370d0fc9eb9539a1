from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ....._support.convert import Floats, import_extra
from ....._support.types import Numbers, UserValue
from .formatters import Animator, Designer, Mesher

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from mpl_toolkits.mplot3d import Axes3D


def _styled(
    ax: Axes | None, title: str, designer: Designer, axes: str, limited: bool = True
) -> Axes:
    if ax is None:
        figure = import_extra("matplotlib.pyplot", "plot").figure(figsize=designer.figsize)
        ax = figure.add_subplot(projection="3d" if "z" in axes else None)
    ax.set_title(title, fontsize=designer.title_fontsize)
    for k, axis in enumerate(axes):
        getattr(ax, f"set_{axis}label")(designer.label[k], fontsize=designer.text_fontsize)
        if limited:
            getattr(ax, f"set_{axis}lim")(designer.limits[k])
    return ax


def _frames(name: str, history: Numbers, shape: str, fits: Callable[[Floats], bool]) -> Floats:
    frames = np.asarray(history, dtype=float)
    if not fits(frames):
        error = TypeError if frames.ndim == 0 else ValueError
        raise error(f"{name} must have shape {shape}, got shape {frames.shape}")
    return frames


def _animate(
    ax: Axes3D, history: Numbers, axes: int, animator: Animator | None, style: dict[str, UserValue]
) -> FuncAnimation:
    shape = f"(iters, n, {axes})"
    frames = _frames("pos_history", history, shape, lambda f: f.ndim == 3 and f.shape[2] >= axes)
    style = {"c": "black", "alpha": 0.6, **style}
    dots = ax.scatter(*frames[0].T[:axes], **style)

    def show(points: Floats) -> list[Artist]:
        dots.set_offsets(points[:, :2])
        if axes == 3:
            dots.set_3d_properties(points[:, 2], "z")
        return [dots]

    timing = {k: v for k, v in vars(animator or Animator()).items() if v is not None}
    animation: type[FuncAnimation] = import_extra("matplotlib.animation", "plot").FuncAnimation
    return animation(ax.figure, show, frames=list(frames), **timing)


def plot_cost_history(
    cost_history: Numbers,
    ax: Axes | None = None,
    title: str = "Cost History",
    designer: Designer | None = None,
    **kwargs: UserValue,
) -> Axes:
    """Returns the axes. Further keywords go to the line."""
    costs = _frames("cost_history", cost_history, "(iters,)", lambda f: f.ndim == 1)
    designer = designer or Designer(label=["Iterations", "Cost"])
    ax = _styled(ax, title, designer, "xy", limited=False)
    kwargs.setdefault("label", designer.legend)
    ax.plot(costs, "k", **kwargs)
    ax.legend(fontsize=designer.text_fontsize)
    return ax


def plot_contour(
    pos_history: Numbers,
    canvas: tuple[Figure, Axes] | None = None,
    title: str = "Trajectory",
    mark: Sequence[float] | np.ndarray | None = None,
    designer: Designer | None = None,
    mesher: Mesher | None = None,
    animator: Animator | None = None,
    n_processes: int | None = None,
    **kwargs: UserValue,
) -> FuncAnimation:
    """Returns an animation of the swarm in the plane. `canvas` is (figure, axes)."""
    ax = _styled(None if canvas is None else canvas[1], title, designer or Designer(), "xy")
    if mesher is not None:
        ax.contour(*mesher._mesh(n_processes), levels=mesher.levels)
    if mark is not None:
        ax.scatter(*mark[:2], color="red", marker="x")
    return _animate(ax, pos_history, 2, animator, kwargs)


def plot_surface(
    pos_history: Numbers,
    canvas: tuple[Figure, Axes3D] | None = None,
    title: str = "Trajectory",
    designer: Designer | None = None,
    mesher: Mesher | None = None,
    animator: Animator | None = None,
    mark: Sequence[float] | np.ndarray | None = None,
    n_processes: int | None = None,
    **kwargs: UserValue,
) -> FuncAnimation:
    """Returns an animation in three dimensions, of what `Mesher.compute_history_3d` gives."""
    designer = designer or Designer()
    ax: Axes3D = _styled(None if canvas is None else canvas[1], title, designer, "xyz")
    if mesher is not None:
        ax.plot_surface(*mesher._mesh(n_processes), cmap=designer.colormap, alpha=mesher.alpha)
    if mark is not None:
        ax.scatter(*mark[:3], color="red", marker="x")
    return _animate(ax, pos_history, 3, animator, kwargs)
