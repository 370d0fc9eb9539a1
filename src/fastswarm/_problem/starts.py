"""The forms in which `x0` and `x0_scale` are given."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Mapping

import numpy as np

from .. import _core
from .._support.convert import Floats, number, real_array
from .._support.types import Untyped
from .space import CHOICE, Space, label_of, named_space

Record = Mapping[str, object]


def starts_of(x0: object, domain: _core.Domain) -> Floats:
    """One row per start. NaN stands for a variable that a start with names leaves out."""
    if (records := _records("x0", x0, domain)) is not None:
        space = _named("x0", domain)
        rows = [_row("x0", record, space, math.nan) for record in records]
        return np.array(rows, float).reshape(-1, domain.dimension)
    if isinstance(x0, list | tuple) and any(map(_has_labels, x0)):
        return np.vstack([starts_of(point, domain) for point in x0])
    dimension = domain.dimension
    points = np.atleast_2d(given := real_array("x0", x0))
    if points.ndim != 2 or points.shape[1] != dimension:
        raise ValueError(
            f"x0 must have shape ({dimension},) or (k, {dimension}), got shape {given.shape}"
        )
    if np.isnan(points).any():
        j = np.isnan(points).any(0).argmax()
        raise ValueError(f"x0 must lie inside the bounds, got nan for variable {j}")
    return points


def scales_of(x0_scale: object, domain: _core.Domain) -> list[float]:
    """One for all variables or one for each, which is inf for a variable that is left out."""
    if (records := _records("x0_scale", x0_scale, domain)) is None:
        # The core would take an empty list for no scale at all, and refuses a zero.
        return real_array("x0_scale", x0_scale).ravel().tolist() or [0.0]
    if len(records) != 1:
        raise ValueError(f"x0_scale must have one row, got {len(records)}")
    return _row("x0_scale", records[0], _named("x0_scale", domain), math.inf)


def _named(what: str, domain: _core.Domain) -> Space:
    if (space := named_space(domain)) is None:
        raise TypeError(f"{what} can be a dict only if the bounds are one")
    return space


def _has_labels(given: object) -> bool:
    return hasattr(given, "keys") or bool(_fields(given))


def _fields(given: object) -> tuple[str, ...]:
    """Of a namedtuple or a structured array."""
    names = getattr(getattr(given, "dtype", None), "names", None)
    return tuple(names or getattr(given, "_fields", ()))


def _records(what: str, given: object, domain: _core.Domain) -> list[Record] | None:
    """Each point by name, or None if it is to be read by position."""
    if isinstance(given, Mapping):
        return [given]
    if (space := named_space(domain)) is None:
        return None
    columns = _columns(given, set(space.names))
    if not any(isinstance(label, str) for label, _ in columns):
        return None
    by_label = dict(columns)
    if len(by_label) < len(columns):
        labels = reprlib.repr([label for label, _ in columns])
        raise ValueError(f"{what} must not have a label twice, got {labels}")
    # A log has the column x[value] for a variable that is named like a column of its own.
    labels_of = {name: f"x[{name}]" if f"x[{name}]" in by_label else name for name in space.names}
    # Other columns are passed over only if none of them can be a misspelt variable.
    if all(label in by_label for label in labels_of.values()):
        by_label = {name: by_label[label] for name, label in labels_of.items()}
    for j, name in enumerate(space.names):
        if what == "x0" and space.variables[j].kind == CHOICE and name in by_label:
            by_label[name] = [_option_in(cell, space.options[j]) for cell in by_label[name]]
    return [dict(zip(by_label, row, strict=True)) for row in zip(*by_label.values(), strict=True)]


def _columns(given: Untyped, names: set[str]) -> list[tuple[str, list[object]]]:
    """The labels, each with its value in every point. pandas is known by its attributes."""
    if hasattr(given, "keys") and getattr(given, "ndim", None) == 1:  # a Series
        return [(label, [value]) for label, value in given.items()]
    if hasattr(given, "keys") and hasattr(given, "columns"):  # a DataFrame
        # Table.to_pandas puts the variables in the index.
        labels = names.union(f"x[{name}]" for name in names).difference(given.columns)
        levels = [level for level in given.index.names if level in labels]
        return [(label, list(column)) for label, column in given.reset_index(levels).items()]
    if isinstance(given, tuple):
        fields = _fields(given)
        is_by_name = not names.isdisjoint(fields)
        return [(field, [getattr(given, field)]) for field in fields if is_by_name]
    fields = _fields(given) or getattr(given, "columns", ())  # a structured array, or a Table
    return [(field, np.ravel(given[field]).tolist()) for field in fields]


def _option_in(cell: object, options: list[object]) -> object:
    """A table can hold an option itself, its label as a log does, or its index as `x` does."""
    if _index_of(cell, options) is not None:
        return cell
    if isinstance(cell, str):
        labelled = [option for option in options if label_of(option) == cell]
        return labelled[0] if len(labelled) == 1 else cell
    if isinstance(cell, numbers.Real) and cell in range(len(options)):
        return options[int(float(cell))]
    return cell


def _row(what: str, record: Record, space: Space, missing: float) -> list[float]:
    names = set(space.names)
    for name in record:
        if name not in names:
            listed = ", ".join(map(repr, space.names))
            raise ValueError(f"{what} names {name!r}, which is not one of {listed}")
    return [
        _number(what, record[name], space, j) if name in record else missing
        for j, name in enumerate(space.names)
    ]


def _number(what: str, value: object, space: Space, j: int) -> float:
    place = f"{what} of the variable {space.names[j]!r}"
    if what == "x0" and space.variables[j].kind == CHOICE:
        if (index := _index_of(value, space.options[j])) is None:
            raise ValueError(f"{place} must be one of {space.options[j]!r}, got {value!r}")
        return index
    if math.isnan(converted := number(place, value)):
        raise ValueError(f"{place} must be a number, got nan")
    return converted


def _index_of(value: object, options: list[object]) -> int | None:
    return next((index for index, option in enumerate(options) if _is_same(option, value)), None)


def _is_same(a: object, b: object) -> bool:
    if isinstance(a, bool) != isinstance(b, bool | np.bool_):
        return False
    equal = a is b or a == b
    return isinstance(equal, bool | np.bool_) and bool(equal)
