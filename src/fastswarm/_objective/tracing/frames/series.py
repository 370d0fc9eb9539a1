"""A Series or a DataFrame of numbers that depend on x.

pandas itself aligns and selects, on the positions of the numbers.
"""

from __future__ import annotations

import functools
import weakref
from typing import TYPE_CHECKING, NoReturn, TypeAlias

import numpy as np
import pandas as pd

from ..dispatch import WITH_LABELS, is_labelled
from ..library.indexing import symbols_in
from ..library.selections import Selection
from ..symbols import (
    FLOAT,
    HAS_NA,
    Array,
    Symbolic,
    as_array,
    concrete,
    dtype_of,
    fixed_index,
    ids_of,
    is_live,
    symbolic,
    trace_in,
    wrapped,
)
from ..trace import CURRENT, Rule, Storage, Trace, Untraceable, Value

if TYPE_CHECKING:
    from numpy.typing import DTypeLike

Frame: TypeAlias = "pd.Series | pd.DataFrame"

METHODS: dict[str, Rule] = {}
WATCHED: dict[type, Value] = {}
"""The subclasses for plain data, whose methods hand over to the rules when they meet a symbol."""
_WITH_NA: weakref.WeakSet[Trace] = weakref.WeakSet()


class Labelled(Symbolic):
    __slots__ = ("ids", "template")

    def __init__(self, values: Symbolic, template: Frame) -> None:
        """`template` is any object of pandas that has the labels."""
        self.trace, self.ids, self.dtype = values.trace, values.ids, values.dtype
        self.template = template

    @property
    def values(self) -> Array:
        require_no_na()
        return self.to_numpy()  # type: ignore[no-any-return]

    index = property(lambda self: self.template.index)
    iloc = property(lambda self: Indexer(self, "iloc"))
    loc = property(lambda self: Indexer(self, "loc"))
    iat, at = iloc, loc

    def to_numpy(self, dtype: DTypeLike | None = None, copy: bool = False) -> Value:
        return bare(self).astype(self.dtype if dtype is None else dtype, copy=copy)

    def sample(self) -> Frame:
        return with_labels_of(self.template, super().sample())

    def copy(self, deep: object = True) -> Value:
        return Labelled(bare(self).copy(), self.template)

    def astype(self, dtype: DTypeLike, order: str = "K", *, copy: bool = True) -> Value:
        return labelled(bare(self).astype(dtype), self.template)

    def tolist(self) -> Value:
        return self.values.tolist()

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Value:
        return iter(self.tolist() if self.ndim == 1 else self.template.columns)

    def __contains__(self, label: object) -> bool:
        return label in self.template

    def __getitem__(self, key: Value) -> Value:
        return Indexer(self, "")[key]

    def __setitem__(self, key: Value, value: Value) -> None:
        Indexer(self, "")[key] = value

    def __setattr__(self, name: str, value: Value) -> None:
        if name in ("index", "columns", "name"):
            self.trace.before_change(self)
            template = self.template.copy()
            setattr(template, name, value)
            name, value = "template", template
        object.__setattr__(self, name, value)

    def __getattr__(self, name: str) -> Value:
        if name in METHODS:
            return functools.partial(METHODS[name], self)
        if name in ("apply", "map") and self.ndim == 1:
            return lambda func: labelled(as_array(list(map(func, self))), self.template)
        if name in ("columns", "name", "empty", "keys"):
            return getattr(self.template, name)
        if name in self.template and not hasattr(type(self.template), name):
            return self[name]
        if name == "_typ":
            self._keep_from_pandas()
        if name.startswith("_") or not hasattr(self.template, name):
            raise AttributeError(f"{type(self.template).__name__!r} has no attribute {name!r}")
        raise Untraceable(f"it uses .{name} of pandas on values that depend on x")

    def __finalize__(self, *_args: object, **_keywords: object) -> Labelled:
        return self  # pandas calls this on what it has constructed

    def transpose(self, *_axes: object) -> Value:
        return taken(bare(self), positions_of(self).T)


class Indexer:
    def __init__(self, owner: Labelled, name: str) -> None:
        self._owner, self._name = owner, name

    def _of(self, positions: Frame) -> Value:
        return getattr(positions, self._name) if self._name else positions

    def __getitem__(self, key: Value) -> Value:
        if symbols_in(key):
            return WITH_LABELS["read"](self._owner, self._name, key)
        return taken(bare(self._owner), self._of(positions_of(self._owner))[fixed_index(key)])

    def __setitem__(self, key: Value, value: Value) -> None:
        owner = self._owner
        owner.trace.before_change(owner)
        if symbols_in(key) or isinstance(value, Selection):
            result = WITH_LABELS["written"](owner, self._name, key, value)
        else:
            positions = positions_of(owner)
            self._of(positions)[fixed_index(key)] = positions_of(value) + owner.size
            result = taken(joined([owner, value]), positions)
        owner.ids, owner.dtype = ids_of(owner.trace, bare(result)), dtype_of(bare(result))
        owner.template = template_of(result)


def with_labels_of(template: Frame, values: Value) -> Frame:
    if template.ndim == 1:
        return pd.Series(values, template.index, name=template.name)
    return pd.DataFrame(values, template.index, template.columns)


def template_of(value: Value) -> Frame:
    return value.template if isinstance(value, Labelled) else value


def bare(value: Value) -> Value:
    """Its numbers without their labels."""
    if isinstance(value, Labelled):
        return Array(value.trace, value.ids, value.dtype)
    if not is_labelled(value):
        return value
    columns = [value] if value.ndim == 1 else [column for _, column in value.items()]
    if any(getattr(column.dtype, "na_value", 0) is pd.NA and column.hasnans for column in columns):
        _WITH_NA.update(filter(None, [CURRENT.get()]))
        if any(column.dtype.kind not in "fiu" for column in columns):
            require_no_na()
        return value.to_numpy(float, na_value=np.nan)
    if len(columns) > 1 and all(column.dtype.kind in "fiu" for column in columns):
        kinds = (getattr(column.dtype, "numpy_dtype", column.dtype) for column in columns)
        return value.to_numpy(np.result_type(*kinds))
    return symbolic(np.asarray(value))


def labelled(values: Value, template: Frame) -> Value:
    if not is_labelled(template):
        return values
    if not is_live(values):
        return watched(with_labels_of(template, concrete(values)))
    return Labelled(values, template)


def positions_of(value: Value) -> Frame:
    """As floats, which is how pandas marks one that is missing."""
    shape = np.shape(bare(value))
    positions = np.arange(float(np.prod(shape))).reshape(shape)
    return with_labels_of(template_of(value), positions) if is_labelled(value) else positions[()]


def joined(values: list[Value]) -> Value:
    return np.concatenate([np.ravel(as_array(bare(value))) for value in values])


def numbered(values: list[Value]) -> list[Frame]:
    """The positions of each among the numbers of all."""
    starts = np.cumsum([0, *(np.size(bare(value)) for value in values)])
    return [positions_of(value) + start for value, start in zip(values, starts, strict=False)]


def taken(values: Value, positions: Frame) -> Value:
    trace = trace_in(values) or CURRENT.get()
    assert trace is not None
    places = np.nan_to_num(np.asarray(positions, float), nan=-1).astype(int)
    ids = np.append(ids_of(trace, values), trace.number(np.nan))[places]
    dtype = np.promote_types(dtype_of(values), FLOAT if np.any(places < 0) else bool)
    return labelled(wrapped(trace, ids, dtype), positions)


def aligned(a: Value, b: Value, join: str = "outer") -> tuple[Value, Value, Frame]:
    """The numbers of both, which broadcast, and the template for their result."""
    first, second = template_of(a), template_of(b)
    if not (is_labelled(a) and is_labelled(b)):
        return bare(a), bare(b), first if is_labelled(a) else second
    if first.ndim < second.ndim:
        b, a, template = aligned(b, a, join)
        return a, b, template
    if all(map(pd.Index.equals, first.axes[::-1], second.axes[::-1])):
        return bare(a), bare(b), first
    axis = 1 if first.ndim > second.ndim else None
    left, right = positions_of(a).align(positions_of(b), join=join, axis=axis)
    return bare(taken(bare(a), left)), bare(taken(bare(b), right)), left


def beside(data: Value, other: Value) -> Value:
    """The numbers of `other` at the labels of `data`."""
    if is_labelled(other) and other.ndim != data.ndim:
        raise Untraceable("it combines a DataFrame with a Series in a way that has no rule")
    return aligned(data, other, "left")[1]


def refuse_write(*_: object) -> NoReturn:
    raise Untraceable(
        "it writes values that depend on x into plain data of pandas; s = s + ... can be traced",
        Storage.ALL_FLOATS,
    )


def watched(value: Value) -> Value:
    return WATCHED[type(value)](value) if type(value) in WATCHED else value


def require_no_na(*data: Value) -> None:
    """`pd.NA` is held as NaN, which is right for arithmetic and for reductions that skip both."""
    for part in data:
        bare(part)  # which notes whether it has any
    if CURRENT.get() in _WITH_NA:
        raise Untraceable(HAS_NA)
