"""Everything that decides a study's results, as its file stores it."""

from __future__ import annotations

import hashlib
import itertools
import json
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Plan:
    seed: int
    runs: int
    methods: dict[str, dict[str, Any]]
    """By label: the fields that differ from the defaults of PSO."""
    problems: dict[str, dict[str, Any]]
    """By label: "minimum", "threshold", and in a file what identity.py adds."""
    settings: dict[str, Any]

    @property
    def cells(self) -> list[tuple[str, str]]:
        return list(itertools.product(self.problems, self.methods))

    def seeds(self, problem: str, method: str, runs: list[int]) -> list[int]:
        """A run's seed depends on nothing else in the study."""
        cell = json.dumps([self.seed, problem, method])
        digests = (hashlib.sha256(f"{cell}{run}".encode()).digest() for run in runs)
        return [int.from_bytes(digest[:8], "little") >> 11 for digest in digests]  # fits a float
