"""The five papers' experiments, rerun. Each paper's module fills in a `Report`."""

from __future__ import annotations

import importlib
from pathlib import Path

from .._support.convert import count, import_extra, one_of
from .layout import write_index, write_report
from .report import Report
from .runs import Runs

PAPERS = ("amoshahy2016", "arasomwan2013", "chatterjee2006", "ali2008", "arasomwan2014")


def reproduce(name: str, folder: Path, runs: int | None) -> str:
    """Writes NAME.html and NAME.csv for each paper, and returns a summary."""
    one_of("the paper", name, (*PAPERS, "all"))
    maker = Runs(folder / "unfinished", None if runs is None else count("--runs", runs, 2))
    import_extra("matplotlib", "plot")
    folder.mkdir(parents=True, exist_ok=True)
    reports, lines = [], []
    for paper in PAPERS if name == "all" else [name]:
        module = importlib.import_module(f"{__name__}.{paper}")
        reports.append(report := Report(paper, module.TITLE, module.CONTENTS, maker))
        module.fill(report)
        lines.append(write_report(report, folder))
    if name == "all":
        lines.append(write_index(reports, folder))
    maker.clear()
    return "\n".join(lines)
