"""The studies behind the reports. They are kept in files, so a killed command carries on."""

from __future__ import annotations

import contextlib
import hashlib
from pathlib import Path
from typing import TypedDict, Unpack

import numpy as np

from .. import _core
from .._study.labels import MethodsLike, ProblemsLike, labelled_methods, labelled_problems
from .._study.results import Study
from .._study.running import study

_SEED = 1


class Settings(TypedDict, total=False):
    """The keywords of `study` that the reports use."""

    swarm_size: int
    maxiter: int
    maxfev: int
    stop_at_threshold: bool
    curves: bool


class Runs:
    def __init__(self, folder: Path, per_cell: int | None) -> None:
        """`per_cell` stands in for the papers' numbers of runs."""
        self._folder, self.per_cell = folder, per_cell
        self._files: set[Path] = set()

    def study(
        self, methods: MethodsLike, problems: ProblemsLike, runs: int, **settings: Unpack[Settings]
    ) -> Study:
        runs = self.per_cell or runs
        labelled = labelled_problems(problems)
        facts = [(k, p.func, np.asarray(p.bounds).tolist()) for k, p in labelled.items()]
        described = repr((_core.version, labelled_methods(methods), facts, runs, settings))
        path = self._folder / f"{hashlib.sha256(described.encode()).hexdigest()[:16]}.jsonl"
        self._folder.mkdir(exist_ok=True)
        self._files.add(path)
        return study(methods, problems, runs, rng=_SEED, path=path, **settings)

    def illustration(
        self, methods: MethodsLike, problems: ProblemsLike, runs: int, **settings: Unpack[Settings]
    ) -> Study:
        """A few long runs with their curves, which would take longer to store than to make."""
        runs = min(runs, self.per_cell or runs)
        settings["curves"] = True
        return study(methods, problems, runs, rng=_SEED, **settings)

    def clear(self) -> None:
        """Those of other calls stay."""
        for path in self._files:
            path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            self._folder.rmdir()
