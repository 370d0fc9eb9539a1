"""Comparing methods over many problems and seeds."""

from .._results.table import Table
from .design import Problem, suite
from .labels import grid
from .results import Study
from .running import study

__all__ = ["Problem", "Study", "Table", "grid", "study", "suite"]
