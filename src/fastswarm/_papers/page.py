"""Pieces of a self-contained HTML page."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from .._results.table import Table, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panel = Callable[["Axes"], object]
"""Draws on the axes that it is given."""

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 75em; margin: 1em auto;
       padding: 0 1em; }
h1 { font-size: 1.4em; line-height: 1.25; }
h2 { font-size: 1.15em; margin-top: 2em; border-bottom: 1px solid #ccc; }
p { max-width: 55em; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { border: 1px solid #ddd; padding: 2px 8px; text-align: right; white-space: nowrap; }
th { background: #f4f4f4; }
td.text { text-align: left; }
.wraps td, .wraps th { white-space: normal; padding: 2px 5px; }
.score { display: flex; gap: 0.6em; max-width: 40em; margin-bottom: 1em; }
.score div { flex: 1; background: #f4f4f4; padding: 0.4em 0.7em; }
.score b { display: block; font-size: 1.25em; }
span.agrees, span.differs { padding: 1px 3px; }
.agrees { background: #e3f1fb; }
.differs { background: #fde3c8; }
.quoted { color: #777; font-style: italic; }
img { max-width: 100%; }
"""


def document(title: str, parts: Iterable[str]) -> str:
    return (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}</style>\n<h1>{escape(title)}</h1>\n" + "\n".join(parts) + "\n</html>\n"
    )


def heading(text: str, anchor: str = "") -> str:
    return f'<h2 id="{anchor}">{escape(text)}</h2>' if anchor else f"<h2>{escape(text)}</h2>"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def cell(value: str | float) -> str:
    if isinstance(value, str):
        return f'<td class="text">{escape(value)}</td>'
    return f"<td>{short(value)}</td>"


def verdict(holds: bool) -> str:
    return '<td class="agrees">holds</td>' if holds else '<td class="differs">fails</td>'


def link(target: str, text: str) -> str:
    return f'<a href="{target}">{escape(text)}</a>'


def grid(columns: Iterable[str], rows: Iterable[Iterable[str]], wraps: bool = False) -> str:
    """The rows hold finished cells."""
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "\n".join(f"<tr>{''.join(row)}</tr>" for row in rows)
    kind = "scroll wraps" if wraps else "scroll"
    return f'<div class="{kind}"><table><tr>{head}</tr>\n{body}</table></div>'


def table(content: Table) -> str:
    return grid(content.columns, (map(cell, row) for row in content.rows))


def figure(description: str, panels: Sequence[Panel]) -> str:
    from matplotlib.figure import Figure

    columns = 2 if len(panels) == 4 else min(3, len(panels))
    rows = -(-len(panels) // columns)
    canvas = Figure(figsize=(max(6.5, 4.6 * columns), 3.6 * rows), layout="constrained")
    for number, panel in enumerate(panels, 1):
        panel(canvas.add_subplot(rows, columns, number))
    image = io.BytesIO()
    canvas.savefig(image, format="png", dpi=88)
    encoded = base64.b64encode(image.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{encoded}">'
