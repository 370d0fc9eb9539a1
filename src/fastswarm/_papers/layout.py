"""The files of a report, and the index of all."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from html import escape
from pathlib import Path

from .. import _core
from .._results.table import Table, short
from . import page
from .agreement import RULE
from .report import Comparison, Judged, Reading, Report

_MARKS = {"agrees": "=", "differs": "≠", "quoted": "/"}
_KEY = (
    "Each cell has the published figure and then ours, with = where they agree and ≠ where they "
    "do not. Where a table has a reading, a third figure is ours under it. Grey italics mark a "
    "figure that the paper quotes from elsewhere. Success rates are in per cent."
)
_INFERENCE = (
    "A reading is an inference from the published figures about how the experiment was really "
    "run. The authors have not confirmed it, and the count as printed uses none."
)


def _agreeing(judged: Iterable[Judged]) -> int:
    return sum(entry.verdict == "agrees" for entry in judged)


def _counts(comparisons: list[Comparison]) -> tuple[int, int, int]:
    """Those that agree as printed, those that do under the readings, and all that are judged."""
    return (
        sum(_agreeing(c.as_printed) for c in comparisons),
        sum(_agreeing(c.as_read) for c in comparisons),
        sum(entry.verdict != "quoted" for c in comparisons for entry in c.as_printed),
    )


def _sentence(comparisons: list[Comparison]) -> str:
    printed, read, total = _counts(comparisons)
    rest = f", and {read} under the readings" if any(c.readings for c in comparisons) else ""
    return f"{printed} of {total} figures agree as printed{rest}"


def _score(comparisons: list[Comparison]) -> str:
    printed, read, total = _counts(comparisons)
    boxes = (
        f"<div><b>{count} of {total}</b> figures ({count / total:.0%}) agree {how}</div>"
        for count, how in ((printed, "as printed"), (read, "under the readings"))
    )
    return f'<div class="score">{"".join(boxes)}</div>'


def _made(report: Report) -> str:
    runs = report.runs.per_cell
    made = f"{runs} runs per cell" if runs else "the papers' numbers of runs"
    return f"Rerun by fastswarm {_core.version} with {made}."


def _claims(report: Report) -> str:
    rows = (
        [page.cell(claim), *(page.verdict(holds) for holds in verdicts)]
        for claim, verdicts in report.claims.items()
    )
    return page.grid(("The paper's claim", "here", "shifted", "rotated"), rows, wraps=True)


def write_report(report: Report, folder: Path) -> str:
    comparisons = report.comparisons
    tables = ", ".join(page.link(f"#table-{c.table}", str(c.table)) for c in comparisons)
    others = (page.link(f"#{name}", name) for name in ("readings", "counts", "contents"))
    parts = [
        _score(comparisons),
        _claims(report),
        f"<p>Tables {tables}; and the {', '.join(others)}. {escape(_made(report))}</p>",
        page.heading("Readings", "readings"),
        page.paragraph(_INFERENCE),
        *_readings(comparisons),
        *(page.paragraph(f"Tried and dropped: {text}") for text in report.rejected),
        page.heading("Counts by table", "counts"),
        page.paragraph(RULE),
        page.grid(
            ("table", "subject", "as printed", "under the readings", "judged"),
            (
                [page.cell(c.table), page.cell(c.caption), *map(page.cell, _counts([c]))]
                for c in comparisons
            ),
            wraps=True,
        ),
        page.heading("Every table and figure of the paper", "contents"),
        page.grid(
            ("", "status", "what it holds"),
            (map(page.cell, (name, *about)) for name, about in report.contents.items()),
            wraps=True,
        ),
        page.paragraph(_KEY),
        *(part if isinstance(part, str) else _section(part) for part in report.sections),
    ]
    path = folder / f"{report.paper}.html"
    path.write_text(page.document(report.title, parts), encoding="utf-8")
    _write_csv(comparisons, path.with_suffix(".csv"))
    return f"{path}: {_sentence(comparisons)} ({time.monotonic() - report.started:.0f} s)"


def write_index(reports: list[Report], folder: Path) -> str:
    comparisons = [comparison for report in reports for comparison in report.comparisons]
    parts = [_score(comparisons), page.paragraph(f"{_made(reports[0])} {_INFERENCE}")]
    for report in reports:
        parts.append(f"<h2>{page.link(f'{report.paper}.html', report.title)}</h2>")
        parts += [page.paragraph(_sentence(report.comparisons) + "."), _claims(report)]
    path = folder / "index.html"
    path.write_text(page.document("Five papers on particle swarms, rerun", parts), encoding="utf-8")
    return f"{path}: {_sentence(comparisons)}"


def _readings(comparisons: list[Comparison]) -> Iterable[str]:
    changes: dict[Reading, list[tuple[Judged, Judged]]] = {}
    for comparison in comparisons:
        before = comparison.as_printed
        for reading, after in comparison.readings:
            pairs = (pair for pair in zip(before, after, strict=True) if _is_changed(*pair))
            changes.setdefault(reading, []).extend(pairs)
            before = after
    for reading, changed in changes.items():
        judged = [pair for pair in changed if pair[0].verdict != "quoted"]
        tables = ", ".join(map(str, sorted({new.published.table for _, new in judged})))
        effect = (
            f"It changes {len(judged)} figures (Tables {tables}), of which "
            f"{_agreeing(old for old, _ in judged)} agree without it and "
            f"{_agreeing(new for _, new in judged)} with it."
        )
        text = (
            f"{reading.evidence} {effect} Our confidence in this inference is {reading.confidence}."
        )
        yield f"<p><b>{escape(reading.statement)}</b> {escape(text)}</p>"


def _is_changed(old: Judged, new: Judged) -> bool:
    return (repr(old.ours), old.verdict) != (repr(new.ours), new.verdict)


def _section(c: Comparison) -> str:
    readings = "".join(f" Reading: {reading.statement}" for reading, _ in c.readings)
    return (
        page.heading(f"Table {c.table}: {c.caption}", f"table-{c.table}")
        + page.paragraph(f"{_sentence([c])}. {c.note}{readings}")
        + _side_by_side(c)
    )


def _ours(entry: Judged) -> str:
    if entry.ours is None:
        return ""
    found = "never" if math.isnan(entry.ours.value) else short(entry.ours.value)
    return f' <span class="{entry.verdict}">{_MARKS[entry.verdict]} {found}</span>'


def _side_by_side(c: Comparison) -> str:
    """The fewer of problems and methods become the columns."""
    axes = ["problem", "method"]
    axes.sort(key=lambda axis: len({getattr(entry.published, axis) for entry in c.as_printed}))
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for entry, read in zip(c.as_printed, c.as_read, strict=True):
        column, row = (getattr(entry.published, axis) for axis in axes)
        text = escape(entry.published.value) + _ours(entry) + (_ours(read) if c.readings else "")
        measure = entry.published.measure.replace("_", " ").replace("@", " at iteration ")
        kind = ' class="quoted"' if entry.verdict == "quoted" else ""
        rows.setdefault((row, measure), {})[column] = f"<td{kind}>{text}</td>"
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    return page.grid(
        (axes[1], "measure", *columns),
        (
            [*map(page.cell, key), *(row.get(column, "<td></td>") for column in columns)]
            for key, row in rows.items()
        ),
    )


def _write_csv(comparisons: list[Comparison], path: Path) -> None:
    def ours(entry: Judged) -> tuple[object, ...]:
        return *((entry.ours.value, entry.ours.error) if entry.ours else ("", "")), entry.verdict

    rows = []
    for comparison in comparisons:
        for entry, read in zip(comparison.as_printed, comparison.as_read, strict=True):
            p = entry.published
            value = p.value if p.value == "never" else float(p.value)
            rows.append((p.table, p.problem, p.method, p.measure, value, *ours(entry), *ours(read)))
    own = ("ours", "standard_error", "verdict")
    columns = ("table", "problem", "method", "measure", "published", *own)
    Table((*columns, *(f"{name}_under_readings" for name in own)), tuple(rows), 4).to_csv(path)
