"""Making the objects of this process equal to those that have come from another."""

from __future__ import annotations

import operator
import os
import re
import tempfile
import types

import numpy as np

from .._objective.captured import PLAIN
from .._support.types import UserValue
from .pickling import dumps

_sent_paths: set[str] = set()


class Merger:
    """Changes objects in place, since others that do not travel may hold them or view them."""

    def __init__(self) -> None:
        self._stand_ins: dict[int, object] = {}
        self._taken: dict[int, object] = {}

    def merged(self, own: UserValue, new: UserValue) -> object:
        """What is to stand for `new` here: `own`, if that can be made equal to it."""
        if own is new or type(own) is not type(new) or id(own) in self._taken:
            return self._stand_ins.get(id(new), new)
        if id(new) in self._stand_ins:
            return self._stand_ins[id(new)]
        if type(new) is tuple and len(own) == len(new):
            items = tuple(map(self.merged, own, new))
            return own if all(map(operator.is_, own, items)) else items
        if not _can_be_changed(own, new):
            return own if _is_kept(own, new) else new
        self._stand_ins[id(new)] = self._taken[id(own)] = own
        if isinstance(own, np.ndarray):
            if own.tobytes() != new.tobytes():
                own[...] = new
        elif isinstance(own, list):
            own[:] = map(self.merged, [*own[: len(new)], *new[len(own) :]], new)
        else:
            ours, theirs = (own, new) if isinstance(own, dict) else (own.__dict__, new.__dict__)
            merged = {key: self.merged(ours.get(key), item) for key, item in theirs.items()}
            ours.clear()
            ours.update(merged)
        return own


def _can_be_changed(own: object, new: UserValue) -> bool:
    if type(own) is np.ndarray:
        is_alike = (own.shape, own.dtype) == (new.shape, new.dtype) and not own.dtype.hasobject
        return is_alike and own.flags.writeable
    kind, hooks = type(own), ("__reduce_ex__", "__reduce__", "__getstate__", "__new__")
    is_plain = all(getattr(kind, hook) is getattr(object, hook) for hook in hooks)
    has_its_dict = is_plain and hasattr(own, "__dict__") and not hasattr(kind, "__slots__")
    return has_its_dict or kind in (dict, list, types.SimpleNamespace)


def _is_kept(own: object, new: object) -> bool:
    if isinstance(own, str | os.PathLike):
        if str(own) not in _sent_paths and _is_private(str(own)):
            return True
        _sent_paths.add(str(new))
    if isinstance(own, PLAIN):
        return False
    try:
        return dumps(own, len(content := dumps(new))) == content
    except Exception:
        return False


def _is_private(path: str) -> bool:
    """Whether the module has made it for this process alone, as by `getpid` or `mkdtemp`."""
    made_up = re.escape(os.path.join(tempfile.gettempdir(), "")) + r"\w*[a-z0-9_]{8}\b"
    return re.search(rf"(?<!\d){os.getpid()}(?!\d)|^{made_up}", path) is not None
