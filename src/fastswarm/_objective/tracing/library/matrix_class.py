"""NumPy's subclasses of arrays: `np.matrix`, and the masked arrays, which are refused.

The rules compute with bare arrays. NumPy is asked on samples for the result's type and shape.
"""

from __future__ import annotations

import functools
import operator
import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..dispatch import MATRICES, WITH_MATRICES, call_function, is_labelled
from ..symbols import (
    STAND_INS,
    Array,
    Symbolic,
    as_array,
    concrete,
    fixed_index,
    is_live,
    symbolic,
    wrapped,
)
from ..trace import CURRENT, ORIGINAL, Rule, Storage, Trace, Untraceable, Value
from .operands import no_rule, served

if TYPE_CHECKING:
    from numpy.typing import DTypeLike


def _as_matrix(array: Value) -> Value:
    """Unlike `np.asmatrix`, it does not warn."""
    return array.view(np.matrix)


class Matrix(Symbolic):
    """It is no Array, so that no rule takes its `*` for that of elements."""

    __slots__ = ("ids",)
    __array_ufunc__ = None  # or `array * matrix` could not be told from `np.multiply`

    def __init__(self, values: Array) -> None:
        self.trace, self.ids, self.dtype = values.trace, values.ids, values.dtype

    values = A = property(lambda self: Array(self.trace, self.ids, self.dtype))
    A1 = property(lambda self: np.ravel(self.A))
    H = property(lambda self: self.T.conj())
    real = property(lambda self: Matrix(self.A.real))
    imag = property(lambda self: _dressed(self.A.imag, self.sample()))
    flat = property(lambda self: self.A.flat)

    @property
    def I(self) -> Value:  # noqa: E743
        return (np.linalg.inv if self.shape[0] == self.shape[1] else np.linalg.pinv)(self)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Value:
        return _as_matrix(self.A.__array__(dtype, copy))

    def __getattr__(self, name: str) -> Value:
        if name in ("getA", "getA1", "getT", "getH", "getI"):
            return lambda: getattr(self, name[3:])
        if name.startswith("_") or not callable(getattr(np.matrix, name)):
            return super().__getattr__(name)
        return functools.partial(self._method, name)

    def _method(self, name: str, *args: Value, **keywords: Value) -> Value:
        def method(owner: Value, *args: Value, **keywords: Value) -> Value:
            return getattr(owner, name)(*args, **keywords)

        method.__name__ = name
        return _call(method, method, (self, *args), keywords)

    def sample(self) -> Value:
        return _as_matrix(super().sample())

    def _like(self, ids: Value) -> Value:
        if np.ndim(ids) == 0:
            return wrapped(self.trace, ids, self.dtype)
        return Matrix(Array(self.trace, np.asarray(_as_matrix(ids)), self.dtype))

    def astype(self, dtype: DTypeLike, order: Value = "K", *, copy: bool = True) -> Value:
        return _dressed(self.A.astype(dtype, order, copy=copy), self.sample())

    def tolist(self) -> Value:
        return self.A.tolist()

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Value]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, key: Value) -> Value:
        return self._like(_as_matrix(self.ids)[fixed_index(key)])

    def __setitem__(self, key: Value, value: Value) -> None:
        ids = self.ids.copy()
        _as_matrix(ids)[fixed_index(key)] = self.A.ids_for(_bare(value))
        differs = np.nonzero(ids != self.ids)
        self.A[differs] = Array(self.trace, ids[differs], self.dtype)

    def __mul__(self, other: Value) -> Value:
        return _product(self, other)

    def __rmul__(self, other: Value) -> Value:
        return _product(other, self)

    def __pow__(self, exponent: Value) -> Value:
        return np.linalg.matrix_power(self, operator.index(exponent))

    def _in_place(self, name: str, other: Value) -> Matrix:
        if name in ("mul", "pow"):
            self[:] = getattr(operator, name)(self, other)
        else:
            getattr(operator, f"i{name}")(self.A, _bare(other))
        return self


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow"):
    setattr(Matrix, f"__i{_name}__", functools.partialmethod(Matrix._in_place, _name))


def _bare(value: Value) -> Value:
    if type(value) in (list, tuple):
        return type(value)(map(_bare, value))
    if is_labelled(value):
        raise Untraceable("it combines a matrix with pandas or a selection, which has no rule")
    if type(value) is np.matrix:
        return symbolic(np.asarray(value))
    return value.A if type(value) is Matrix else value


def _sample(value: Value, keeps_class: bool) -> Value:
    """Of unequal numbers, and with an inverse if it is square."""
    if type(value) in (list, tuple):
        return type(value)(_sample(item, keeps_class) for item in value)
    found = concrete(_bare(value))
    if is_live(found) and found.dtype.kind in "fc" and found.ndim:
        numbers = 0.6 + np.sin(np.arange(found.size)).reshape(found.shape) / 3
        found = numbers + len(found) * np.eye(*found.shape) if found.ndim == 2 else numbers
        found = found.astype(_bare(value).dtype)
    elif is_live(found):
        found = found.sample()
    found = found.copy() if isinstance(found, np.ndarray) else found  # the call may write to it
    return _as_matrix(found) if keeps_class and type(value) in MATRICES else found


def _are_alike(a: Value, b: Value) -> bool:
    if isinstance(a, tuple | list):
        return len(a) == len(b) and all(map(_are_alike, a, b))
    if a is None or b is None:
        return a is b
    return np.size(a) == np.size(b) and np.allclose(np.ravel(a), np.ravel(b), equal_nan=True)


def _dressed(result: Value, template: Value) -> Value:
    if isinstance(template, tuple | list) and any(type(part) is np.matrix for part in template):
        return getattr(type(template), "_make", type(template))(map(_dressed, result, template))
    if not isinstance(template, np.ndarray) or not isinstance(
        result, Symbolic | np.ndarray | np.generic
    ):
        return result
    result = result.reshape(template.shape)
    if type(template) is not np.matrix:
        return result
    return Matrix(result) if isinstance(result, Array) else _as_matrix(result)


def _call(original: Rule, rule: Rule, args: Sequence[Value], keywords: dict[str, Value]) -> Value:
    def on_samples(keeps_class: bool) -> Value:
        settings = {name: _sample(value, keeps_class) for name, value in keywords.items()}
        return original(*_sample(tuple(args), keeps_class), **settings)

    template = on_samples(True)
    if not _are_alike(template, on_samples(False)):  # as where a function uses `*`
        no_rule(original.__name__, "on a matrix")
    result = rule(*_bare(tuple(args)), **{name: _bare(value) for name, value in keywords.items()})
    return _dressed(result, template)


def _product(a: Value, b: Value) -> Value:
    if type(a) in MATRICES and np.ndim(_bare(b)) == 1:
        b = as_array(b)[None]
    if np.ndim(_bare(a)) == 0 or np.ndim(_bare(b)) == 0:
        return _call(np.multiply, operator.mul, (a, b), {})
    return call_function(np.dot, (a, b), {})


def _made(data: Value, dtype: DTypeLike | None = None, copy: bool = True) -> Value:
    trace = CURRENT.get()
    if is_live(data):
        values = symbolic(data)
        values = values.astype(values.dtype if dtype is None else dtype, copy=copy)
        return Matrix(Array(values.trace, np.asarray(_as_matrix(values.ids)), values.dtype))
    with warnings.catch_warnings(action="ignore", category=PendingDeprecationWarning):
        plain = np.matrix(data, dtype, copy)
    if trace is None or trace.storage < Storage.ALL_FLOATS or plain.dtype != float:
        return plain
    if not copy and isinstance(data, Array) and data.dtype == float:
        return Matrix(Array(trace, np.asarray(_as_matrix(data.ids)), data.dtype))
    is_view = not copy and isinstance(data, np.ndarray)
    return plain if is_view else Matrix(symbolic(np.asarray(plain), trace))


def _class_for(kind: type, make: Rule) -> type:
    """Which serves in `isinstance` too."""
    members = {ORIGINAL: kind, "__new__": lambda _cls, *args, **keywords: make(*args, **keywords)}
    return type(kind.__name__, (kind,), members)


def _stand_in(value: Value, _trace: Trace) -> object:
    if value is np.matrix:
        return _class_for(np.matrix, _made)
    if value is np.asmatrix:
        return lambda data, dtype=None: _made(data, dtype, False)
    if not callable(value) or str(getattr(value, "__module__", "")).split(".")[:2] != [
        "numpy",
        "ma",
    ]:
        return None
    refusing = served(value, None, "np.ma")
    if isinstance(value, type):
        return _class_for(value, refusing) if issubclass(value, np.ndarray) else None
    return refusing


MATRICES.add(Matrix)
WITH_MATRICES.update(call=_call, product=_product)
STAND_INS.append(_stand_in)
