"""Everything that decides a study's results, as its file stores it."""

from __future__ import annotations

import hashlib
import itertools
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypedDict

from .._confirm.stored import Probed


class Facts(TypedDict, total=False):
    """Of a problem."""

    minimum: float | None
    threshold: float | None
    # With several objectives:
    dimension: int
    maximize: list[bool]
    front_size: int
    front: list[list[float]] | None
    # In a file, to recognise the problem by. 0.1.0 wrote only the digest.
    outline: str
    constraints: list[Probed]
    values: Probed
    digest: str


@dataclass(frozen=True)
class Plan:
    seed: int
    runs: int
    methods: dict[str, dict[str, object]]
    """By label: the fields that differ from the defaults of PSO."""
    problems: dict[str, Facts]
    settings: Mapping[str, float]

    @property
    def cells(self) -> list[tuple[str, str]]:
        return list(itertools.product(self.problems, self.methods))

    def seeds(self, problem: str, method: str, runs: list[int]) -> list[int]:
        """A run's seed depends on nothing else in the study."""
        cell = json.dumps([self.seed, problem, method])
        digests = (hashlib.sha256(f"{cell}{run}".encode()).digest() for run in runs)
        return [int.from_bytes(digest[:8], "little") >> 11 for digest in digests]  # fits a float
