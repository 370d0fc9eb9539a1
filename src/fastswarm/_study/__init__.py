"""Comparing methods over many problems and seeds."""

from .._results.table import Table
from . import design
from .design import Problem, suite
from .labels import grid
from .results import Study
from .running import study

__all__ = ["Problem", "Study", "Table", "grid", "study", "suite"]

vars(design)["grid"] = grid  # where the pickles of 0.1.0 look for it
