"""The studies behind the reports. They are kept in files, so a killed command carries on."""

from __future__ import annotations

import contextlib
import hashlib
from pathlib import Path
from typing import Any

from .. import _core
from .._study import Study, study
from .._study.labels import labelled_methods, labelled_problems

_SEED = 1


class Runs:
    def __init__(self, folder: Path, per_cell: int | None) -> None:
        """`per_cell` stands in for the papers' numbers of runs."""
        self._folder, self.per_cell = folder, per_cell
        self._files: set[Path] = set()

    def study(self, methods: Any, problems: Any, runs: int, **settings: Any) -> Study:
        runs = self.per_cell or runs
        facts = [(k, p.func, p.bounds.tolist()) for k, p in labelled_problems(problems).items()]
        described = repr((_core.version, labelled_methods(methods), facts, runs, settings))
        path = self._folder / f"{hashlib.sha256(described.encode()).hexdigest()[:16]}.jsonl"
        self._folder.mkdir(exist_ok=True)
        self._files.add(path)
        return study(methods, problems, runs, rng=_SEED, path=path, **settings)

    def illustration(self, methods: Any, problems: Any, runs: int, **settings: Any) -> Study:
        """A few long runs with their curves, which would take longer to store than to make."""
        runs = min(runs, self.per_cell or runs)
        return study(methods, problems, runs, rng=_SEED, curves=True, **settings)

    def clear(self) -> None:
        """Those of other calls stay."""
        for path in self._files:
            path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            self._folder.rmdir()
