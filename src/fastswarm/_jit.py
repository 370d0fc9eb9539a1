"""The module that pickles of `Jit` name."""

from ._objective.jit import Jit, unpickled

__all__ = ["Jit", "unpickled"]
