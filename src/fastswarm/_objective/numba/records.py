"""A function of named variables, as one of an array."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numba
import numpy as np

from ..._problem.space import CHOICE, Space
from ..._support.types import Untyped

if TYPE_CHECKING:
    from numba.core.dispatcher import Dispatcher


def taking_an_array(function: Dispatcher, space: Space) -> Dispatcher:
    """The function gets a record, which is read as a dict is, and is far quicker to make."""
    known: dict[str, Untyped] = {"function": function, "np": np}
    fields, lines = [], []
    for j, (name, example) in enumerate(space.named(space.probes()[0]).items()):
        value, options = f"x[{j}]", space.options[j]
        if space.variables[j].kind == CHOICE:
            if {type(option) for option in options} not in ({str}, {bool}):
                raise TypeError(
                    f"Numba can choose among numbers, strings or truth values, but the variable "
                    f"{name!r} has {options!r}. Leave out jit."
                )
            known[f"options_{j}"] = np.array(options)
            value = f"options_{j}[int(x[{j}])]"
        fields.append((name, np.array(options or example).dtype))
        lines.append(f"    record[{name!r}] = {value}\n")
    known["layout"] = np.dtype(fields, align=True)
    source = f"def named(x, *args):\n    record = np.zeros(1, layout)[0]\n{''.join(lines)}"
    exec(source + "    return function(record, *args)", known)
    known["named"].__name__ = function.__name__
    return numba.njit(known["named"])
