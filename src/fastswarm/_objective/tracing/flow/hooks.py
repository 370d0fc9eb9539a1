"""What rewritten code calls."""

from __future__ import annotations

import contextlib
import functools
import inspect
import io
import operator
import types
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..choices import Chosen
from ..journal import ABSENT, Entry, Site
from ..outlets import Outlet
from ..python_numbers import Number, in_python
from ..symbols import FUNCTIONS, TRUTH, Array, Scalar, Symbolic, is_live
from ..trace import INTO_TEXT, Trace, Unmergeable, Untraceable, Value, meant, without_message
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
from .labels import Attempt, Barrier, Choice, Ended, Flow, Label
from .lists import OpenList, as_seen, without_gaps
from .loops import Loop
from .merging import GAP, OneOf, is_unusable, not_none

_WITHOUT_CLEANUP = (np.errstate, warnings.catch_warnings, contextlib.nullcontext, io.IOBase, Outlet)
_IN_PLACE = (Array, np.ndarray, list, dict, set)
_PLAIN_KEYS = {int, str, np.int64}
_NEVER_CHANGED = {Scalar, Number, float, int, np.float64}
_USUAL = {*_NEVER_CHANGED, Array, np.ndarray}


class Search(NamedTuple):
    """`any` or `all`. Rewritten code takes both ways at each item."""

    wanted: bool
    usual: Value

    def __call__(self, items: Value) -> Value:
        if type(items) is Array and items.ndim == 1:
            return in_python(np.any(items) if self.wanted else np.all(items))
        return self.usual(items)


class Hooks(Flow):
    key = np.s_

    def __init__(self, trace: Trace) -> None:
        super().__init__(trace)
        self.unseen: set[int] = set()
        """The ids of the user's functions that could not be rewritten."""
        self._iterators: dict[int, tuple[object, int]] = {}
        self.choice, self.attempt = (functools.partial(kind, self) for kind in (Choice, Attempt))
        self.frame, self.loop = (functools.partial(kind, self) for kind in (Label, Loop))
        self.attribute = functools.partial(AttributeTarget, trace)
        self.variable = functools.partial(VariableTarget, trace)

    def barrier(self, manager: object = None) -> Barrier:
        return Barrier(self, 0 if isinstance(manager, _WITHOUT_CLEANUP) else 1)

    def read(self, value: Value) -> Value:
        """Of a variable, an attribute or an item."""
        kind = type(value)
        if kind in _USUAL:
            return value
        if kind is not OneOf:
            if hasattr(kind, "__next__") and not issubclass(kind, io.IOBase):
                self._require_one_position(value)
            return as_seen(self, value) if self.open_lists else value
        options = self.possible(value)
        for truth, option in options:
            if option is ABSENT:
                self.trace.raises_if(truth, UnboundLocalError)
        options = [option for option in options if option[1] is not ABSENT]
        return self.read(options[0][1]) if len(options) == 1 else value

    def _require_one_position(self, iterator: Value) -> None:
        """Points that have left a loop early have not taken all that the others have."""
        _, exits = self._iterators.setdefault(id(iterator), (iterator, self.exits))
        if exits != self.exits:
            raise Unmergeable(self.trace.site, "how far an iterator has got")

    def subject(self, value: Value) -> Value:
        """Of a `match`, whose patterns ask no symbol about its identity."""
        if type(value) in (tuple, list):
            return type(value)(map(self.subject, value))
        if is_unusable(value):
            value._refuse()
        is_truth = type(value) is Number and value.dtype is TRUTH
        return bool(value) if is_truth and value.when is True else value

    def changing(self, value: Value) -> Value:
        if type(value) not in _NEVER_CHANGED:
            value = self.read(value)
            if type(value) is OneOf and any(isinstance(own, _IN_PLACE) for _, own in value.options):
                value._refuse()
            if type(value) is not OneOf:
                before_any_change(self.trace, value)
        return value

    def new(self, value: Value) -> Value:
        self.trace.is_new(value)
        return value

    def growing(self, iterable: Value) -> Iterator[Value]:
        """For a loop that may append to what it goes through."""
        for item in iterable:
            self.require_known_length(iterable)
            yield item

    def numbers(self, items: Value) -> Value:
        """For `np.array`. A function that gives None, as no `elif` has held, spoils the array."""
        if not self.implied or type(items) is not list:
            return items
        return [self.for_options(v, not_none) if type(v) is OneOf else v for v in items]

    def items(self, iterable: Value) -> Value:
        if type(iterable) is OneOf:
            return self.for_options(iterable, tuple)
        if hasattr(type(iterable), "__next__"):
            self.trace.before_change(iterable)
        return iterable

    def item(self, container: Value, key: Value) -> Value:
        if type(container) is OneOf:
            return self.for_options(container, lambda option: self.item(option, key))
        if type(container) is OpenList and type(key) is int and key == -1:
            return container._last()
        if hasattr(type(container), "__missing__") and not is_live(key) and key not in container:
            self.trace.journal.note(Entry(container, key))
        if type(key) in _PLAIN_KEYS:
            return self.read(container[key])
        if type(key) is Chosen:
            return key._item_of(container)
        if type(key) is OneOf:
            return self.for_options(key, functools.partial(self._item_by_an_option, container))
        if _is_looked_up(container, key):
            return FUNCTIONS[operator.getitem](container, key)
        return container[key]

    def _item_by_an_option(self, container: Value, key: Value) -> Value:
        if key is None and isinstance(container, np.ndarray | Array):
            self.trace.fail(self.trace.one)  # a search has found nothing, and no axis is meant
            raise Ended
        return self.item(container, key)

    def for_options(self, value: OneOf, func: Callable[[Value], Value]) -> Value:
        def call(option: Value) -> Value:
            if option is GAP or option is ABSENT:
                value._refuse()
            try:
                return func(option)
            except (TypeError, AttributeError) as error:
                raise meant(error) if option is None else error from None

        *others, (_, last) = self.possible(value)
        with Choice(self, value.site) as choice:
            for truth, option in others:
                if choice.is_open and choice.takes(self.as_bool(truth)):
                    with choice.arm():
                        choice.value = call(option)
            if choice.is_open:
                choice.value = call(last)
        return choice.value

    def place(self, container: Value, key: Value) -> Target:
        is_live_key = type(key) not in _PLAIN_KEYS and _is_looked_up(container, key)
        return (LiveTarget if is_live_key else Target)(self.trace, container, key)

    def callee(self, func: Value) -> Value:
        """Code that has not been rewritten is watched."""
        kind = type(func)
        if kind is Search:
            return functools.partial(self._any_or_all, func)
        function = func.__func__ if kind is types.MethodType else func
        if type(function) is types.FunctionType:
            code = function.__code__
            if HOOKS in code.co_freevars and not code.co_flags & inspect.CO_GENERATOR:
                return func
            owner = type(func.__self__) if kind is types.MethodType else None
            if owner is OpenList or (owner is Array and code.co_name != "copy"):
                return func
        return functools.partial(self._call, func)

    def _call(self, func: Value, /, *args: Value, **keywords: Value) -> Value:
        if (
            not keywords
            and _NEVER_CHANGED.issuperset(map(type, args))
            and type(func) is types.FunctionType
            and id(func) not in self.unseen
            and not func.__code__.co_flags & inspect.CO_GENERATOR
        ):
            return func(*args)  # such as `min` or `math.exp`
        trace, owner = self.trace, func.__self__ if type(func) is types.BuiltinMethodType else None
        rule = FUNCTIONS.get(getattr(list, func.__name__)) if type(owner) is list else None
        if rule and is_live([owner, args]):
            if func.__name__ in ("sort", "remove"):
                before_any_change(trace, owner)
            return rule(owner, *args, **keywords)
        if not (trace.journal.waiting or trace.aliases.has_any or self.open_lists or self.implied):
            return func(*args, **keywords)
        if type(func) is OneOf:
            return self.for_options(func, lambda own: self.callee(own)(*args, **keywords))
        k = next((k for k, arg in enumerate(args) if type(arg) is OneOf), None)
        if k is not None and type(owner) is not list:
            return self.for_options(
                args[k], lambda own: self._call(func, *args[:k], own, *args[k + 1 :], **keywords)
            )
        if type(func) is types.FunctionType or type(func) is types.MethodType:
            function = getattr(func, "__func__", func)
            is_open = trace.journal.waiting or any(map(is_unusable, keywords.values()))
            if is_open and id(function) in self.unseen:
                what = f"how it calls {function.__name__}, whose source is not at hand,"
                raise Unmergeable(trace.site, what)
        return watched_call(self, func, args, keywords)

    def _any_or_all(self, search: Search, items: Iterable[Value]) -> Value:
        items = without_gaps(items)
        return search(items) if isinstance(items, Symbolic) else self._search(search.wanted, items)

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
                    end.hold_where(found, self.trace.site)
            else:
                end.value = not wanted
        return end.value

    def kept(self, site: Site, test: Value, item: Callable[[], Value]) -> Value:
        """For a comprehension with an `if`."""
        return self.pick(site, test, item, lambda: GAP)

    def each(self, site: Site, items: Value, func: Callable[[Value], Value]) -> list[Value]:
        """For a comprehension over what may be an open list."""
        if type(items) is not OpenList:
            return [func(item) for item in self.items(items)]
        entries = items._entries()
        return [self.kept(site, holds, functools.partial(func, item)) for holds, item in entries]

    def gathered(self, site: Site, items: list[Value]) -> Value:
        items = self.new([item for item in items if item is not GAP])
        if any(
            type(item) is OneOf and any(own is GAP for _, own in item.options) for item in items
        ):
            self.open_lists[id(items)] = items, site
        return as_seen(self, items)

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
            if is_unusable(this) and not (type(this) is OpenList and other is None):
                this._refuse()
            if type(this) is Number and this.dtype is TRUTH and type(other) is bool:
                return self.truth(np.logical_and(operator.eq(this, other), this.when))
        if a is not b and type(a) is type(b) and self.trace.aliases.has_any:
            for value in (a, b):  # a merged one is each of them at some points
                self.trace.require_no_alias(value.ids if type(value) is Array else value)
        if (
            a is not b
            and isinstance(a, Scalar)
            and isinstance(b, Scalar)
            and self.trace.merged_sites
        ):
            raise Unmergeable(self.trace.site, "which object a number is")
        return a is b

    def among(self, item: Value, container: Value) -> Value:
        self.items(container)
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
            if INTO_TEXT not in str(error) or self.trace.journal.waiting != masked:
                raise
            self.trace.refusal = refusal
            return Unusable(lambda: Untraceable(INTO_TEXT))

    def error(self, kind: Callable[[], Value], make: Callable[[], Value]) -> Value:
        """Its message may depend on x."""
        refusal = self.trace.refusal
        try:
            error = make()
        except Untraceable:
            if not (isinstance(error := kind(), type) and issubclass(error, Exception)):
                raise
            self.trace.refusal = refusal
            return without_message(error)
        return self.again(error)

    def again(self, error: Value) -> Value:
        """For a `raise` whose message needs no care."""
        return meant(error() if isinstance(error, type) else error)


def _is_looked_up(container: Value, key: Value) -> bool:
    """Whether a key that depends on x meets a container that knows nothing of symbols."""
    parts = key if type(key) is tuple else (key,)
    if any(type(part) is Chosen or is_unusable(part) for part in parts) or not is_live(key):
        return False
    getter = getattr(type(container), "__getitem__", None)
    is_users = HOOKS in getattr(getattr(getter, "__code__", None), "co_freevars", ())
    return not (isinstance(container, Symbolic) or is_users)
