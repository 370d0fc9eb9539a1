"""The modules that the pickles of earlier releases name, and where their classes are now."""

import importlib
import sys
import types

_MOVED = {
    "_front": "_results.front",
    "_front_functions": "functions._several",
    "_ingredients": "_methods.ingredients",
    "_jit": "_objective.jit",
    "_method": "_methods.method",
    "_result": "_results.result",
    "_study.table": "_results.table",
    "_table": "_results.table",
    "_variables": "_problem.variables",
}


class _Forward(types.ModuleType):
    """Stands for a module, which is imported only when a name is looked up."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):  # tools that walk all modules ask for these
            raise AttributeError(name)
        new = _MOVED[self.__name__.removeprefix("fastswarm.")]
        return getattr(importlib.import_module(f"fastswarm.{new}"), name)


def forward_old_names() -> None:
    sys.modules.update({f"fastswarm.{old}": _Forward(f"fastswarm.{old}") for old in _MOVED})
