"""The command's output, for people or as JSON."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Mapping

import numpy as np

from .._results.result import Result


class _Unabridged(Result):
    """After a command there is no `result.x` in which to look up the rest."""

    def _point_lines(self) -> list[tuple[str, object]]:
        whole = np.array2string(self.x, precision=6, threshold=sys.maxsize, prefix=" " * 11)
        return [(name, whole if name == "x" else text) for name, text in super()._point_lines()]


def print_result(result: Result, as_json: bool) -> None:
    if not as_json:
        print(_Unabridged(**vars(result)))
        return
    names = ("nit", "nfev", "success", "status", "message", "n_invalid", "seed")
    fun, *x = (v if math.isfinite(v) else None for v in (result.fun, *result.x.tolist()))
    error = {"fun_error": result.fun_error} if result.fun_error > 0 else {}
    params = {} if result.params is None else {"params": result.params}
    rest = {name: getattr(result, name) for name in names}
    print(json.dumps({"x": x, "fun": fun} | params | error | rest))


def print_fields(fields: Mapping[str, object], as_json: bool) -> int:
    if as_json:
        print(json.dumps(fields))
        return 0
    for name, value in fields.items():
        shown = ", ".join(value) if isinstance(value, list) else value
        print(f"{name.replace('_', ' ')}: {shown}")
    return 0
