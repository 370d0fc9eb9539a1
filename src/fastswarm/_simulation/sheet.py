"""A simulation's evaluations, as rows under their columns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._problem.space import Space
from .._table import Table

KINDS = "rlica"
"""A letter for each kind of variable, in the order of the core's enumeration."""


class Row(NamedTuple):
    point: bytes
    """Its float64 values, by which it is looked up."""
    values: tuple[float, ...]
    outputs: tuple[float, ...]
    seconds: float
    outcome: str


@dataclass
class Sheet:
    names: list[str]
    kinds: str
    labels: list[dict[int, str]]
    """For each variable, the text of each option of an unordered choice."""
    rows: list[Row] = field(default_factory=list)
    widths: tuple[int, int] | None = None
    """How many values and outputs an answer has, once one has come."""

    @classmethod
    def of(cls, domain: _core.Domain) -> Sheet:
        if isinstance(domain, Space):
            kinds = "".join(KINDS[variable.kind] for variable in domain.variables)
            return cls(domain.names, kinds, [dict(enumerate(labels)) for labels in domain.labels])
        whole = domain.integrality or [False] * domain.dimension
        kinds = "".join("i" if flag else "r" for flag in whole)
        return cls([f"x[{j}]" for j in range(domain.dimension)], kinds, [{} for _ in kinds])

    @property
    def columns(self) -> list[str]:
        values, outputs = self.widths or (1, 0)
        rest = ["value"] if values == 1 else [f"value[{k}]" for k in range(values)]
        rest += [*(f"output[{k}]" for k in range(outputs)), "seconds", "outcome"]
        return [f"x[{name}]" if name in rest else name for name in self.names] + rest

    def cells(self, row: Row) -> list[Any]:
        cells: list[Any] = np.frombuffer(row.point, "<f8").tolist()
        for j, kind in enumerate(self.kinds):
            if kind == "c":
                cells[j] = self.labels[j].get(int(cells[j]), "")
            elif kind in "ia" and cells[j].is_integer():
                cells[j] = int(cells[j])
        numbers = row.values + row.outputs or (math.nan,) * sum(self.widths or (1, 0))
        return [*cells, *numbers, row.seconds, row.outcome]

    def table(self) -> Table:
        rows = tuple(tuple(self.cells(row)) for row in self.rows)
        return Table(tuple(self.columns), rows, len(self.names))
