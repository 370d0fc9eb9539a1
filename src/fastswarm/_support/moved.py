"""The modules that the pickles of earlier releases name, and that are gone."""

import importlib
import sys
import types

_GONE = (
    "_front", "_front_functions", "_ingredients", "_jit", "_method", "_result", "_study.table",
    "_table", "_variables",
)  # fmt: skip
# All else that they held is in the package itself.
_HOMES = {"FrontFunction": ".functions", "Jit": "._objective.jit", "unpickled": "._objective.jit"}


class _Forward(types.ModuleType):
    """It imports nothing for other names, which pickle and other tools ask of every module."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(importlib.import_module("fastswarm" + _HOMES.get(name, "")), name)


def forward_old_names() -> None:
    sys.modules.update({f"fastswarm.{old}": _Forward(f"fastswarm.{old}") for old in _GONE})
