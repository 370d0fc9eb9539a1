"""Containers and objects that are no more than their fields."""

from __future__ import annotations

import enum
import types

from ..changes import attributes_of, slots_of
from ..trace import ORIGINAL, Value


def fields_of(value: Value) -> dict[Value, Value] | None:
    """None if it is anything else."""
    kind: Value = type(value)
    if issubclass(kind, tuple) or kind is list:
        return dict(enumerate(value))
    if kind is dict:
        return dict(value)
    if issubclass(kind, Exception):
        return {None: value.args, **vars(value)}
    is_users = ORIGINAL in vars(kind) and kind.__new__ is object.__new__
    if kind is types.SimpleNamespace or (is_users and not issubclass(kind, enum.Enum)):
        return {**attributes_of(value)}
    return None


def with_fields(kind: Value, fields: dict[Value, Value]) -> Value:
    if issubclass(kind, tuple):
        return tuple.__new__(kind, fields.values())
    if kind is list or kind is dict:
        return list(fields.values()) if kind is list else fields
    made, slots = kind.__new__(kind), slots_of(kind)
    for name, item in fields.items():
        if name is None:
            made.args = item
        elif name in slots:
            slots[name].__set__(made, item)
        else:
            vars(made)[name] = item
    return made
