"""What rewritten code calls."""

from __future__ import annotations

import contextlib
import functools
import inspect
import io
import operator
import types
import warnings
from collections.abc import Callable, Iterable

import numpy as np

from ..choices import Chosen
from ..journal import ABSENT, Site
from ..library.selections import Selection
from ..outlets import Outlet
from ..python_numbers import Number
from ..symbols import FUNCTIONS, TRUTH, Array, Scalar, Symbolic, is_live
from ..trace import Trace, Unmergeable, Untraceable, Value, meant
from ..unusable import Unusable
from .changing import (
    AttributeTarget,
    LiveTarget,
    Target,
    VariableTarget,
    before_any_change,
    watched_call,
)
from .expressions import HOOKS
from .labels import Attempt, Barrier, Choice, Flow, Label
from .loops import Loop
from .merging import GAP, OneOf, is_unusable

_WITHOUT_CLEANUP = (np.errstate, warnings.catch_warnings, contextlib.nullcontext, io.IOBase, Outlet)
_PLAIN_KEYS = {int, str, np.int64}
_NEVER_CHANGED = {Scalar, Number, float, int, np.float64}


class Hooks(Flow):
    key = np.s_

    def __init__(self, trace: Trace) -> None:
        super().__init__(trace)
        self.unseen: set[int] = set()
        """The ids of the user's functions that could not be rewritten."""
        self.choice, self.attempt = (functools.partial(kind, self) for kind in (Choice, Attempt))
        self.frame, self.loop = (functools.partial(kind, self) for kind in (Label, Loop))
        self.attribute = functools.partial(AttributeTarget, trace)
        self.variable = functools.partial(VariableTarget, trace)

    def barrier(self, manager: object = None) -> Barrier:
        return Barrier(self, 0 if isinstance(manager, _WITHOUT_CLEANUP) else 1)

    def read(self, value: Value) -> Value:
        """Of a variable."""
        if type(value) is not OneOf:
            return value
        options = self.possible(value)
        for truth, option in options:
            if option is ABSENT:
                self.trace.raises_if(truth, UnboundLocalError)
        options = [option for option in options if option[1] is not ABSENT]
        return options[0][1] if len(options) == 1 else value

    def changing(self, value: Value) -> Value:
        if type(value) not in _NEVER_CHANGED:
            before_any_change(self.trace, value := self.read(value))
        return value

    def new(self, value: Value) -> Value:
        self.trace.is_new(value)
        return value

    def items(self, iterable: Value) -> Value:
        self.require_known_length(iterable)
        if hasattr(type(iterable), "__next__"):
            self.trace.before_change(iterable)
        return iterable

    def item(self, container: Value, key: Value) -> Value:
        self.require_known_length(container)
        if type(key) in _PLAIN_KEYS:
            return container[key]
        if type(key) is Chosen:
            return key._item_of(container)
        if type(key) is OneOf:
            return self._for_options(key, container.__getitem__)
        if _is_looked_up(container, key):
            return FUNCTIONS[operator.getitem](container, key)
        return container[key]

    def _for_options(self, value: OneOf, func: Callable[[Value], Value]) -> Value:
        *others, (_, last) = self.possible(value)
        result = func(last)
        for truth, option in others:
            result = self.merged(self.trace.site, truth, func(option), result)
        return result

    def place(self, container: Value, key: Value) -> Target:
        self.require_known_length(container)
        is_live_key = type(key) not in _PLAIN_KEYS and _is_looked_up(container, key)
        return (LiveTarget if is_live_key else Target)(self.trace, container, key)

    def callee(self, func: Value) -> Value:
        """Code that has not been rewritten is watched."""
        kind = type(func)
        function = func.__func__ if kind is types.MethodType else func
        if type(function) is types.FunctionType:
            code = function.__code__
            if HOOKS in code.co_freevars and not code.co_flags & inspect.CO_GENERATOR:
                return func
            if kind is types.MethodType and type(func.__self__) is Array and code.co_name != "copy":
                return func
        return functools.partial(self._call, func)

    def _call(self, func: Value, /, *args: Value, **keywords: Value) -> Value:
        trace = self.trace
        if not (trace.journal.waiting or trace.aliases.has_any or self.open_lists):
            return func(*args, **keywords)
        if type(func) is types.FunctionType or type(func) is types.MethodType:
            function = getattr(func, "__func__", func)
            if trace.journal.waiting and id(function) in self.unseen:
                what = f"whether it calls {function.__name__}, whose source is not at hand,"
                raise Unmergeable(trace.site, what)
        return watched_call(self, func, args, keywords)

    def search(self, wanted: bool, usual: Value, items: Iterable[Value]) -> Value:
        """`any` and `all`."""
        items = self.without_gaps(items)
        if type(items) is Array and items.ndim == 1:
            return self.truth(np.any(items) if wanted else np.all(items))
        return usual(items) if isinstance(items, Selection) else self._search(wanted, items)

    def _search(self, wanted: bool, items: Iterable[Value]) -> Value:
        """It looks no further than it must."""
        with Label(self) as end:
            for item in self.items(items):
                truth = self.truth_of(item)
                found = truth if wanted else self.negated(truth)
                end.value = wanted
                if found == self.trace.one:
                    break
                if found != self.trace.zero:
                    self.trace.require_rewriting()
                    end.hold_where(found, self.trace.site)
            else:
                end.value = not wanted
        return end.value

    def kept(self, site: Site, test: Value, item: Callable[[], Value]) -> Value:
        """For a comprehension with an `if`."""
        return self.pick(site, test, item, lambda: GAP)

    def gathered(self, site: Site, items: list[Value]) -> Value:
        items = self.new([item for item in items if item is not GAP])
        if any(map(is_unusable, items)):
            self.open_lists[id(items)] = items, site
        return items

    def truth(self, value: Value) -> Value:
        return value if type(value) is bool else self.as_bool(self.truth_of(value))

    def negation(self, value: Value) -> Value:
        return (
            not value if type(value) is bool else self.as_bool(self.negated(self.truth_of(value)))
        )

    def pick(
        self, site: Site, test: Value, a: Callable[[], Value], b: Callable[[], Value]
    ) -> Value:
        if type(test) is bool or type(test) is np.bool_:
            return a() if test else b()
        with Choice(self, site) as choice:
            if choice.takes(test):
                with choice.arm():
                    choice.value = a()
            if choice.is_open:
                choice.value = b()
        return choice.value

    def both(self, site: Site, first: Value, second: Callable[[], Value]) -> Value:
        return self._connect(site, first, second, True)

    def either(self, site: Site, first: Value, second: Callable[[], Value]) -> Value:
        return self._connect(site, first, second, False)

    def _connect(
        self, site: Site, first: Value, second: Callable[[], Value], goes_on: bool
    ) -> Value:
        operands = [first]

        def further() -> Value:
            operands.append(second())
            return operands[-1]

        def stop() -> Value:
            return self.read(first)

        result = self.pick(site, first, *((further, stop) if goes_on else (stop, further)))
        for operand in operands if self.implied and type(result) is Number else ():
            if type(operand) is Number and operand.dtype is result.dtype is TRUTH:
                self.imply(result.id, goes_on, self.implied.get((operand.id, goes_on), frozenset()))
        return result

    def same(self, a: Value, b: Value) -> Value:
        for this, other in ((a, b), (b, a)):
            if type(this) is OneOf:
                return self.test(this, functools.partial(self.same, other))
            if type(this) is Unusable:
                this._refuse()
            if type(this) is Number and this.dtype is TRUTH and type(other) is bool:
                return self.truth(np.logical_and(operator.eq(this, other), this.when))
        return a is b

    def among(self, item: Value, container: Value) -> Value:
        self.require_known_length(container)
        is_open = type(item) in (OneOf, Chosen) or isinstance(item, Scalar)
        if is_open and type(container) in (tuple, list, set, frozenset, dict):
            return self._search(True, [item is other or item == other for other in container])
        return item in container

    def text(self, make: Callable[[], str]) -> Value:
        """A message that is never shown does no harm."""
        refusal, masked = self.trace.refusal, self.trace.journal.waiting
        try:
            return make()
        except Untraceable as error:
            if "into text" not in str(error) or self.trace.journal.waiting != masked:
                raise
            self.trace.refusal = refusal
            return Unusable(lambda: Untraceable("it turns a value that depends on x into text"))

    def error(self, kind: Callable[[], Value], make: Callable[[], Value]) -> Value:
        """Its message may depend on x."""
        refusal = self.trace.refusal
        try:
            error = make()
        except Untraceable:
            if not (isinstance(error := kind(), type) and issubclass(error, Exception)):
                raise
            self.trace.refusal = refusal
        if not isinstance(error, BaseException):
            error = error.__new__(error)
        if any(is_unusable(arg) or is_live(arg) for arg in error.args):
            error.args = ()
        return meant(error)

    def again(self, error: Value) -> Value:
        """For a bare `raise`."""
        return meant(error)


def _is_looked_up(container: Value, key: Value) -> bool:
    """Whether a key that depends on x meets a container that knows nothing of symbols."""
    parts = key if type(key) is tuple else (key,)
    if any(type(part) is Chosen or is_unusable(part) for part in parts) or not is_live(key):
        return False
    getter = getattr(type(container), "__getitem__", None)
    is_users = HOOKS in getattr(getattr(getter, "__code__", None), "co_freevars", ())
    return not (isinstance(container, Symbolic) or is_users)
