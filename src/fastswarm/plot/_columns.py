"""Evaluations from any source as columns of numbers, and such columns drawn side by side."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from .._confirm.places import Flags
from .._results.result import Result
from .._results.table import Table
from .._simulation.log_reading import read_log
from .._simulation.sheet import KINDS, Sheet
from .._simulation.simulation import Simulation
from .._support.convert import Floats, import_extra
from .._support.types import FilePath, Numbers
from ._style import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Source: TypeAlias = FilePath | Simulation | Table | Result


class Column(NamedTuple):
    name: str
    numbers: Floats
    is_log: bool = False
    labels: dict[int, str] | None = None
    """Of an unordered choice."""


class Evaluations(NamedTuple):
    variables: list[Column]
    values: Floats
    """NaN where the evaluation failed."""
    is_feasible: Flags
    maximize: bool = False


def evaluations_of(source: Source) -> Evaluations:
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            found = _from_sheet(read_log(file).sheet)
    elif isinstance(source, Simulation):
        found = _from_sheet(source._rows())
    elif isinstance(source, Table):
        found = _from_table(source)
    elif isinstance(source, Result):
        found = _from_result(source)
    else:
        raise TypeError(
            f"this plots a log's path, a Simulation, its evaluations or a Result, got {source!r}"
        )
    if not len(found.values):
        raise ValueError("there are no evaluations to plot")
    return found._replace(values=np.where(np.isfinite(found.values), found.values, np.nan))


def _is_feasible(violations: Numbers) -> Flags:
    """Also where the violation is not known."""
    return ~(np.asarray(violations, float) > 0)


def _from_sheet(sheet: Sheet) -> Evaluations:
    points = np.frombuffer(b"".join(row.point for row in sheet.rows), "<f8")
    points = points.reshape(len(sheet.rows), len(sheet.names))
    values = np.array([row.values[0] if row.values else np.nan for row in sheet.rows])
    columns = zip(sheet.names, points.T, sheet.kinds, sheet.labels, strict=True)
    return Evaluations(
        [Column(name, x, kind == "l", labels or None) for name, x, kind, labels in columns],
        values,
        _is_feasible([row.violation for row in sheet.rows]),
    )


def _from_table(table: Table) -> Evaluations:
    columns = []
    for name in table.columns[: table._labels]:
        if (cells := table[name]).dtype.kind == "U":
            labels, codes = np.unique(cells, return_inverse=True)
            columns.append(Column(name, codes.astype(float), False, dict(enumerate(labels))))
        else:
            is_wide = len(cells) > 0 and 0 < 100 * cells.min() < np.median(cells) < cells.max() / 5
            columns.append(Column(name, cells.astype(float), is_wide))
    results = table.columns[table._labels :]  # a variable may be named violation too
    violations = table["violation"] if "violation" in results else np.zeros(len(table))
    return Evaluations(columns, table[results[0]].astype(float), _is_feasible(violations))


def _from_result(result: Result) -> Evaluations:
    d = len(result.x)
    trail = result._trail or {
        "names": [f"x[{j}]" for j in range(d)],
        "kinds": [0] * d,
        "labels": [[]] * d,
        "rows": np.empty((0, d + 2)),
    }
    found = [(*x, fun, result.maxcv) for x, fun in result.optima or [(result.x, result.fun)]]
    rows = np.vstack([trail["rows"], found])
    if len(rows) == len(found):
        bests = [result.population, result.population_energies, np.zeros(len(result.population))]
        rows = np.vstack([np.column_stack(bests), rows])
    columns = zip(trail["names"], rows.T, trail["kinds"], trail["labels"], strict=False)
    is_feasible = rows[:, -1] <= 0
    sound = rows[is_feasible & np.isfinite(rows[:, -2]), -2]
    return Evaluations(
        [Column(n, x, KINDS[k] == "l", dict(enumerate(s)) or None) for n, x, k, s in columns],
        rows[:, -2],
        is_feasible,
        bool(sound.size) and result.fun > np.median(sound),
    )


def draw_parallel(
    ax: Axes, columns: Sequence[Column], colors: Sequence[object] | Floats, widths: Numbers = 0.8
) -> None:
    """A line for each row, the last on top, across an axis for each column."""
    heights = []
    for place, column in enumerate(columns):
        scaled = np.log10(column.numbers) if column.is_log else column.numbers
        low, high = np.nanmin(scaled), np.nanmax(scaled)
        span, start = (high - low, low) if high > low else (2.0, low - 1)
        heights.append((scaled - start) / span)
        if column.labels:
            ticks = {float(k): text for k, text in column.labels.items() if low <= k <= high}
        else:
            marks = np.linspace(low, high, 5)
            marks = marks.round() if np.all(scaled == scaled.round()) else marks
            ticks = {mark: f"{10**mark if column.is_log else mark:.3g}" for mark in marks}
        ax.axvline(place, color="black", linewidth=0.8)
        for mark, text in ticks.items():
            ax.annotate(
                plain(text),
                (place, (mark - start) / span),
                xytext=(4, 0),
                textcoords="offset points",
                va="center",
                fontsize="small",
                bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
            )
    ys = np.transpose(heights)
    lines = np.stack([np.broadcast_to(np.arange(len(columns)), ys.shape), ys], axis=-1)
    collections = import_extra("matplotlib.collections", "plot")
    ax.add_collection(collections.LineCollection(lines, colors=colors, linewidths=widths))
    ax.set_xticks(range(len(columns)), [plain(column.name) for column in columns])
    ax.set(xlim=(-0.1, len(columns) - 0.6), ylim=(-0.04, 1.04), yticks=[])
    ax.spines[:].set_visible(False)
