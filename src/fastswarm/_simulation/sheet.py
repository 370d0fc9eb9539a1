"""A simulation's evaluations, as rows under their columns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .. import _core
from .._problem.space import Space
from .._results.table import Table

KINDS = "rlica"
"""A letter for each kind of variable, in the order of the core's enumeration."""


class Row(NamedTuple):
    point: bytes
    """Its float64 values, by which it is looked up."""
    values: tuple[float, ...]
    outputs: tuple[float, ...]
    seconds: float
    outcome: str
    violation: float = math.nan
    """Of the constraints of the run that made it, or NaN if that is not known."""


@dataclass
class Sheet:
    names: list[str]
    kinds: str
    labels: list[dict[int, str]]
    """For each variable, the text of each option of an unordered choice."""
    rows: list[Row] = field(default_factory=list)
    widths: tuple[int, int] | None = None
    """How many values and outputs an answer has, once one has come."""
    shows_violation: bool = False

    @classmethod
    def of(cls, domain: _core.Domain, is_constrained: bool) -> Sheet:
        if isinstance(domain, Space):
            names = domain.names
            kinds = "".join(KINDS[variable.kind] for variable in domain.variables)
            labels = [dict(enumerate(options)) for options in domain.labels]
        else:
            whole = domain.integrality or [False] * domain.dimension
            names = [f"x[{j}]" for j in range(domain.dimension)]
            kinds = "".join("i" if flag else "r" for flag in whole)
            labels = [{} for _ in kinds]
        return cls(names, kinds, labels, shows_violation=is_constrained)

    def take_over(self, found: Sheet) -> None:
        """Goes on from a log, which knows only the labels that stand in its rows."""
        self.rows, self.widths = list(found.rows), found.widths
        self.shows_violation = found.shows_violation

    def add(self, row: Row) -> None:
        if row.values:
            widths = len(row.values), len(row.outputs)
            if widths != (self.widths or widths):
                raise ValueError(
                    f"the simulation gave {widths[0]} values and {widths[1]} outputs, but before "
                    f"that it gave {self.widths}"
                )
            self.widths = widths
        self.rows.append(row)

    @property
    def shown_widths(self) -> tuple[int, int]:
        return self.widths or (1, 0)

    @property
    def columns(self) -> list[str]:
        values, outputs = self.shown_widths
        rest = ["value"] if values == 1 else [f"value[{k}]" for k in range(values)]
        rest += [f"output[{k}]" for k in range(outputs)]
        rest += ["violation"] * self.shows_violation + ["seconds", "outcome"]
        return [f"x[{name}]" if name in rest else name for name in self.names] + rest

    def cells(self, row: Row) -> list[float | str]:
        cells: list[float | str] = []
        for j, number in enumerate(np.frombuffer(row.point, "<f8").tolist()):
            if self.kinds[j] == "c":
                cells.append(self.labels[j].get(int(number), ""))
            else:
                cells.append(
                    int(number) if self.kinds[j] in "ia" and number.is_integer() else number
                )
        answer = (*row.values, *row.outputs) or (math.nan,) * sum(self.shown_widths)
        numbers = (*answer, *[row.violation] * self.shows_violation, row.seconds)
        return [*cells, *map(float, numbers), row.outcome]  # NumPy's numbers print their type

    def labels_at(self, point: bytes) -> list[str]:
        """Of its unordered choices."""
        variables = zip(self.kinds, self.labels, np.frombuffer(point, "<f8"), strict=True)
        return [labels.get(int(x), "") for kind, labels, x in variables if kind == "c"]

    def table(self) -> Table:
        rows = tuple(tuple(self.cells(row)) for row in self.rows)
        return Table(tuple(self.columns), rows, len(self.names))
