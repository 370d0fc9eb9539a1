"""What all figures share."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from .._support.convert import Floats, import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class LineStyle(TypedDict):
    color: str
    linestyle: str


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is None:
        ax = import_extra("matplotlib.pyplot", "plot").subplots(layout="constrained")[1]
    assert ax is not None
    return ax


def plain(label: object) -> str:
    """A label as text: not as mathematics, and not hidden for a leading underscore."""
    text = str(label).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def line_styles() -> Iterable[LineStyle]:
    return (
        {"color": f"C{k % 10}", "linestyle": ("-", "--", ":")[k // 10 % 3]}
        for k in itertools.count()
    )


def log_scale_if_wide(ax: Axes, values: Floats) -> None:
    finite = np.asarray(values)[np.isfinite(values)]
    positive = finite[finite > 0]
    if not positive.size or finite.min() < -1e-9 or positive.max() < 30 * positive.min():
        return
    if finite.min() > 0:
        ax.set_yscale("log")
    else:  # keeps exact zeros in sight
        lowest, highest = np.floor(np.log10([max(positive.min(), 1e-200), positive.max()]))
        ax.set_yscale("symlog", linthresh=10**lowest, linscale=1 + (highest - lowest) / 10)
        ax.set_ylim(-0.4 * 10**lowest, 10 ** (highest + 1.2))
        ax.yaxis.get_major_locator().set_params(numticks=8)  # type: ignore[call-arg]
