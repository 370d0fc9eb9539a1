"""The module that pickles of `Jit` name."""

from ._objective.jit import Jit

__all__ = ["Jit"]
