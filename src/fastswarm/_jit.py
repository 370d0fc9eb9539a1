"""`jit`, from the module that its pickles name."""

from ._objective.jit import Jit, jit, unpickled

__all__ = ["Jit", "jit", "unpickled"]
