"""One paper's report: what is compared, under which readings, and what is shown."""

from __future__ import annotations

import csv
import functools
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import resources
from typing import NamedTuple

from .. import plot
from .._results.table import Table
from .._study.results import Study
from . import page
from .agreement import Estimate, agrees, estimate
from .runs import Runs

Source = Callable[[str, str, str], Estimate | None]
"""Our figure for a problem, a method and a measure, if we have one."""

Contents = dict[str, tuple[str, str]]
"""For each table or figure of a paper: "redone", "only quoted" or "no experiment", and more."""


class Reading(NamedTuple):
    """One simple departure from a paper's text that its figures suggest."""

    statement: str
    evidence: str
    confidence: str


class Under(NamedTuple):
    """Our figures under a reading, and under those before it in the same table."""

    reading: Reading
    source: Source
    paper_runs: int | None = None


@dataclass(frozen=True)
class Published:
    table: int
    problem: str
    method: str
    measure: str
    value: str
    """As printed, or "never"."""
    quoted: bool


@dataclass(frozen=True)
class Judged:
    published: Published
    ours: Estimate | None
    verdict: str


class Comparison(NamedTuple):
    table: int
    caption: str
    note: str
    as_printed: list[Judged]
    readings: list[tuple[Reading, list[Judged]]]

    @property
    def as_read(self) -> list[Judged]:
        return self.readings[-1][1] if self.readings else self.as_printed


def published_figures(paper: str) -> list[Published]:
    path = resources.files(__package__).joinpath("published", f"{paper}.csv")
    with path.open(encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    return [Published(int(r[1]), r[2], r[3], r[4], r[5], bool(r[6])) for r in rows]


def panel(draw: Callable[..., object], *arguments: object) -> page.Panel:
    return lambda ax: draw(*arguments, ax=ax)


def from_studies(*studies: Study, first: int | None = None) -> Source:
    """The earliest study that has a cell gives it, from all its runs or from the `first` few."""

    def source(problem: str, method: str, measure: str) -> Estimate | None:
        for candidate in studies:
            if problem in candidate.problems and method in candidate.methods:
                return estimate(candidate, problem, method, measure, first)
        return None

    return functools.cache(source)


class Report:
    def __init__(self, paper: str, title: str, contents: Contents, runs: Runs) -> None:
        self.paper, self.title, self.contents, self.runs = paper, title, contents, runs
        self.study = runs.study
        self.claims: dict[str, list[bool]] = {}
        """Whether each holds with the original, the shifted and the rotated optima."""
        self.rejected: list[str] = []
        """Readings that were tried and do not hold."""
        self.sections: list[Comparison | str] = []
        self.started = time.monotonic()
        self._published = published_figures(paper)

    @property
    def comparisons(self) -> list[Comparison]:
        found = [section for section in self.sections if isinstance(section, Comparison)]
        return sorted(found, key=lambda comparison: comparison.table)

    def published(self, table: int) -> dict[tuple[str, str, str], float]:
        """By problem, method and measure. "Never" is NaN."""
        return {
            (p.problem, p.method, p.measure): math.nan if p.value == "never" else float(p.value)
            for p in self._published
            if p.table == table
        }

    def compare(
        self,
        table: int,
        caption: str,
        source: Source,
        paper_runs: int,
        note: str = "",
        under: Sequence[Under] = (),
    ) -> None:
        readings = [
            (u.reading, self._judge(table, u.source, u.paper_runs or paper_runs)) for u in under
        ]
        as_printed = self._judge(table, source, paper_runs)
        self.sections.append(Comparison(table, caption, note, as_printed, readings))

    def _judge(self, table: int, source: Source, paper_runs: int) -> list[Judged]:
        judged = []
        for figure in (p for p in self._published if p.table == table):
            ours, verdict = source(figure.problem, figure.method, figure.measure), "quoted"
            if not figure.quoted:
                if ours is None:
                    raise LookupError(f"no experiment gives {figure}")
                agreeing = agrees(figure.value, ours, figure.measure, paper_runs)
                verdict = "agrees" if agreeing else "differs"
            judged.append(Judged(figure, ours, verdict))
        return judged

    def show(self, title: str, text: str, content: Table | Sequence[page.Panel]) -> None:
        body = page.table(content) if isinstance(content, Table) else page.figure(title, content)
        self.sections.append(page.heading(title) + page.paragraph(text) + body)

    def show_curves(self, title: str, cells: Sequence[tuple[Study, str]]) -> None:
        """A panel for each study and problem."""
        draw = functools.partial(plot.convergence, x="iterations", center="mean")
        self.show(title, "Mean and quartiles of our runs.", [panel(draw, *cell) for cell in cells])
