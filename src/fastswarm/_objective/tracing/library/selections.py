"""What `a[mask]` gives if the mask depends on x: all of `a`, and the mask.

Its length depends on x. Arithmetic is done on all the numbers, and reductions heed the mask.
selection_rules.py has the rules for NumPy's functions.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from ..dispatch import SEQUENCES
from ..python_numbers import in_python
from ..symbols import (
    FUNCTIONS,
    INTO_PLAIN,
    PYTHON_TYPES,
    Array,
    Scalar,
    Symbolic,
    dtype_of,
    is_live,
    is_truth,
    raise_where,
    symbolic,
    trace_in,
)
from ..trace import CURRENT, Rule, Storage, Untraceable, Value
from .tables import entries, no_value_where, numbers, rising_order

if TYPE_CHECKING:
    from numpy.typing import DTypeLike

_METHODS = (
    "all any argmax argmin argsort clip cumprod cumsum dot max mean min prod round std sum var"
)
_IN_PLACE = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or")


class Selection(Symbolic):
    """Having no `ids`, it is refused by every rule that does not know it."""

    __slots__ = ("axis", "cause", "full", "is_view", "mask")

    def __init__(self, full: Value, mask: Value, axis: int = 0, cause: Value = None) -> None:
        trace = trace_in((mask, full)) or CURRENT.get()
        assert trace is not None
        self.trace, self.dtype = trace, dtype_of(full)
        self.full, self.mask, self.axis = full, mask, axis
        self.cause = cause
        """The number that the length comes from. Its options may be tried one by one."""
        self.is_view = False
        """Whether `full` is the very array that it was taken from."""

    def _refuse(self, reason: str, storage: Storage | None = None) -> NoReturn:
        if self.cause is not None:
            self.cause._refuse(reason, storage)
        raise Untraceable(reason, storage)

    def refuse(self, *_args: object, **_keywords: object) -> NoReturn:
        self._refuse("it uses an array whose length depends on x in a way that has no rule")

    ids = property(refuse)
    __array__ = __iter__ = __len__ = __bool__ = __contains__ = sample = refuse
    iloc = None  # for which dispatch.py hands it to WITH_LABELS
    in_python = False
    """Whether the items are Python's numbers."""
    ndim = property(lambda self: self.full.ndim)
    values = property(lambda self: self)
    kept = property(lambda self: np.sum(self.mask))
    """How many are selected."""
    keep = property(lambda self: self.mask.reshape((-1,) + (1,) * (self.ndim - 1 - self.axis)))
    """The mask, as it broadcasts against `full`."""

    def _length(self) -> Value:
        return self.shape[0]

    @property
    def shape(self) -> tuple[Value, ...]:
        sizes = self.full.shape
        return (*sizes[: self.axis], in_python(self.kept), *sizes[self.axis + 1 :])

    @property
    def size(self) -> Value:
        return functools.reduce(operator.mul, self.shape)

    def like(self, full: Value, axis: int | None = None) -> Selection:
        return Selection(full, self.mask, self.axis if axis is None else axis, self.cause)

    def has_mask_of(self, other: Selection) -> bool:
        masks = (symbolic(part.mask, self.trace).ids for part in (self, other))
        return self.mask is other.mask or np.array_equal(*masks)

    def packed(self, length: int | None = None) -> Selection:
        """With what is selected moved to the front, in an array of that length."""
        places = np.arange(len(self.mask) if length is None else length)
        order = entries(rising_order(~self.mask), places)
        full = np.moveaxis(entries(np.moveaxis(self.full, self.axis, 0), order), 0, self.axis)
        return Selection(full, places < self.kept, self.axis, self.cause)

    def spread(self, value: Value) -> Value:
        """An operand that broadcasts against the selection, as one that does so against `full`."""
        axis = self.axis - self.ndim
        if isinstance(value, Selection):
            if (value := value.values).axis - value.ndim != axis:
                self.refuse()
            if self.has_mask_of(value):
                return value.full
            count, value = value.kept, value.packed().full
            no_value_where((self.kept == 1) & (count != 1))  # it would be repeated
        elif (
            isinstance(value, Scalar | float | int | str | None)
            or (value := numbers(value)).ndim < -axis
            or (count := value.shape[axis]) == 1
        ):
            return value
        else:
            no_value_where(self.kept == 1)
        raise_where((count != self.kept) & (count != 1), ValueError)
        places = np.minimum(np.cumsum(self.mask), count) - 1
        return np.moveaxis(entries(np.moveaxis(value, axis, 0), places), 0, axis)

    def mapped(self, func: Rule, harmless: Value) -> Selection:
        """Element by element, by a function that raises for some numbers but not for this one."""
        full = func(np.where(self.keep, self.full, harmless))
        if full.shape != self.full.shape:
            self.refuse()
        return self.like(full)

    def __getattr__(self, name: str) -> Value:
        if name in _METHODS.split():
            return functools.partial(getattr(np, name), self)
        if name.startswith("_"):
            raise AttributeError(name)
        self.refuse()

    def __getitem__(self, key: Value) -> Value:
        return FUNCTIONS[operator.getitem](self, key)

    def __setitem__(self, key: Value, value: Value) -> None:
        if isinstance(key, Selection) and is_truth(key) and key.ndim == self.ndim == 1:
            inner = Selection(self.full, self.mask & self.spread(key), 0, self.cause)
            self._write(np.where(inner.mask, inner.spread(value), self.full))
        elif key is ... or (isinstance(key, slice) and key == slice(None)):
            self._write(self.spread(value))
        else:
            self.refuse()

    def _write(self, full: Value) -> None:
        if not isinstance(self.full, Array):
            if self.is_view:
                self._refuse(INTO_PLAIN, Storage.ALL_FLOATS)
            self.trace.before_change(self)
            self.full = symbolic(self.full, self.trace)
        self.full[...] = np.where(self.keep, full, self.full) if self.is_view else full

    def _in_place(self, name: str, other: Value) -> Selection:
        result = getattr(operator, f"__{name}__")(self, other)
        if not np.can_cast(result.dtype, self.dtype, "same_kind"):
            raise TypeError(f"cannot cast the output from {result.dtype} to {self.dtype}")
        self[...] = result
        return self

    def copy(self, order: object = "C") -> Value:
        return self.like(self.full.copy())

    def astype(self, dtype: DTypeLike, order: object = "K", *, copy: bool = True) -> Value:
        return self.like(self.full.astype(dtype)) if copy or dtype != self.dtype else self

    def to_numpy(self) -> Value:
        return self.values

    def transpose(self, *axes: Value) -> Value:
        if axes or self.ndim == 1:
            return self.refuse() if axes else self
        return self.view_of(self.full.T, self.ndim - 1 - self.axis)

    def view_of(self, full: Value, axis: int) -> Selection:
        view = self.like(full, axis)
        view.is_view = True
        return view

    def reshape(self, *shape: Value, **keywords: Value) -> Value:
        sizes = tuple(shape[0]) if isinstance(shape[0], tuple | list) else shape
        own = self.shape[self.axis]
        is_own = [isinstance(n, Scalar) and n.id == getattr(own, "id", None) for n in sizes]
        sizes = tuple(-1 if same else n for n, same in zip(sizes, is_own, strict=True))
        if keywords or is_live(sizes) or -1 not in sizes:
            self.refuse()
        full, axis = self.full.reshape(sizes), sizes.index(-1)
        if full.shape[axis] != len(self.mask) or (
            np.prod(full.shape[:axis]) != np.prod(self.full.shape[: self.axis])
        ):
            self.refuse()
        return self if full.shape == self.full.shape else self.view_of(full, axis)

    def ravel(self) -> Value:
        if self.ndim == 1:
            return self
        mask = np.ravel(np.broadcast_to(self.keep, self.full.shape))
        flat = Selection(np.ravel(self.full), mask, 0, self.cause)
        flat.is_view = True
        return flat

    def flatten(self, order: str = "C") -> Value:
        return self.ravel().copy() if order == "C" else self.refuse()

    def tolist(self) -> Value:
        if self.ndim > 1:
            self.refuse()
        return Listed(self.full.copy(), self.mask, True, self.cause)


for _name in _IN_PLACE:
    setattr(Selection, f"__i{_name}__", lambda self, other, name=_name: self._in_place(name, other))


class Listed(Selection):
    """A list or a tuple of numbers, whose operators are not those of an array."""

    __slots__ = ("in_python",)

    def __init__(self, full: Value, mask: Value, in_python: bool, cause: Value = None) -> None:
        super().__init__(full, mask, 0, cause)
        self.in_python = in_python

    values = property(lambda self: self.like(self.full.copy()))

    def __bool__(self) -> bool:  # type: ignore[override]
        return bool(self.kept > 0)

    def __getattr__(self, name: str) -> Value:
        if name.startswith("_"):
            raise AttributeError(name)
        self.refuse()


SEQUENCES.add(Listed)
for _name in ("setitem", "lt", "le", "gt", "ge", "eq", "ne", "add", "radd", "mul", "rmul"):
    setattr(Listed, f"__{_name}__", Selection.refuse)


def is_pythons(number: Value) -> bool:
    return type(number) in PYTHON_TYPES or getattr(number, "when", False) is True


def selection(values: Sequence[Value], mask: Value, cause: Value = None) -> Value:
    """`[value for value, holds in zip(values, mask) if holds]`, of numbers or arrays."""
    if not is_live(mask):
        return [value for value, holds in zip(values, mask, strict=True) if holds]
    kinds = Scalar | Array | np.ndarray | np.number | np.bool_ | float | int
    if not all(isinstance(v, kinds) for v in values) or len(set(map(np.shape, values))) > 1:
        Selection(np.zeros(1), mask, 0, cause).refuse()
    truths = numbers(mask)
    truths = truths.copy() if is_truth(truths) else truths != 0
    return Listed(numbers(list(values)), truths, all(map(is_pythons, values)), cause)
