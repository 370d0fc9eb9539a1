"""From the code of a function to its syntax tree, and back."""

from __future__ import annotations
import __future__

import ast
import contextlib
import functools
import inspect
import io
import itertools
import linecache
import pickle
import sys
import types
import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

Function: TypeAlias = ast.FunctionDef | ast.Lambda

_FUTURE = __future__.annotations.compiler_flag


class Source(NamedTuple):
    """What a function must be compiled within, to give the same code."""

    node: Function
    code: types.CodeType
    class_name: str
    """Of the innermost class around it, which changes its private names."""
    imported: frozenset[str]
    """Python compiles the call of a method of these in another way."""

    def compiled(self, node: Function, free: Iterable[str] = ()) -> types.CodeType:
        """`free` are further variables of its closure."""
        names = ", ".join({*self.code.co_freevars, *free} - {"__class__"})
        lines = [f"import {name}" for name in self.imported]
        lines += [f"def __outer__({names}):", f" class {self.class_name or '_'}: pass"]
        module = ast.parse("\n".join(lines))
        outer: ast.FunctionDef = module.body[-1]  # type: ignore[assignment]
        inner: ast.ClassDef = outer.body[0]  # type: ignore[assignment]
        inner.body = [ast.Expr(node) if isinstance(node, ast.Lambda) else node]
        if inner.name not in (*self.code.co_freevars, *free):
            outer.body.insert(0, ast.Global([inner.name]))
        with warnings.catch_warnings(action="ignore"):
            found: types.CodeType = compile(
                ast.fix_missing_locations(module),
                self.code.co_filename,
                "exec",
                self.code.co_flags & _FUTURE,
                dont_inherit=True,
            )
        for _ in range(3):
            found = [item for item in found.co_consts if isinstance(item, types.CodeType)][-1]
        return found.replace(co_qualname=self.code.co_qualname)


_RECEIVED: dict[tuple[types.CodeType, str], Source] = {}


def text_of(code: types.CodeType) -> str:
    """That of its whole file or cell, as it is now. Empty if there is none."""
    if code.co_filename == "<string>" and "-c" in sys.orig_argv[:-1]:
        return sys.orig_argv[sys.orig_argv.index("-c") + 1]
    linecache.checkcache(code.co_filename)
    if not (lines := linecache.getlines(code.co_filename)):
        with contextlib.suppress(OSError, TypeError, IndexError):
            lines = inspect.findsource(code)[0]  # which knows the prompt, from Python 3.13 on
    return "".join(lines)


def source_of(code: types.CodeType, text: str) -> Source | None:
    return _found_in(text, code, code.co_filename) or _RECEIVED.get((code, code.co_filename))


def pickled_with_sources(func: object) -> tuple[bytes, bytes]:
    """A function from a notebook travels as code, and another process has no other source."""
    import cloudpickle

    sources: list[Source | None] = []

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: object) -> object:
            if isinstance(value, types.CodeType):
                sources.append(source_of(value, text_of(value)))
            return super().reducer_override(value)

    Pickler(file := io.BytesIO()).dump(func)
    return file.getvalue(), cloudpickle.dumps([tuple(source) for source in sources if source])


def receive(sources: bytes) -> None:
    for source in itertools.starmap(Source, pickle.loads(sources)):
        _RECEIVED[source.code, source.code.co_filename] = source


@functools.lru_cache(maxsize=256)
def _found_in(text: str, code: types.CodeType, _filename: str) -> Source | None:
    """None unless the text gives this very code: the file may have been edited since."""
    functions, imported = _parsed(text)
    for node, class_name in functions.get((code.co_name, code.co_firstlineno), ()):
        used = imported & {item.id for item in ast.walk(node) if isinstance(item, ast.Name)}
        for names in dict.fromkeys([used, frozenset()]):  # a notebook compiles each line apart
            source = Source(node, code, class_name, names)
            with contextlib.suppress(SyntaxError):
                if _meaning(source.compiled(node)) == _meaning(code):
                    return source
    return None


def _meaning(value: object) -> object:
    if isinstance(value, frozenset):
        return value
    if not isinstance(value, types.CodeType):
        return repr(value)
    is_class = not value.co_flags & inspect.CO_OPTIMIZED  # which has its whole name as a constant
    constants = [_meaning(c) for c in value.co_consts if not (is_class and isinstance(c, str))]
    names = value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars
    return value.co_code, value.co_exceptiontable, names, constants


@functools.lru_cache(maxsize=16)
def _parsed(text: str) -> tuple[dict[tuple[str, int], list[tuple[Function, str]]], frozenset[str]]:
    """The functions by their name and first line, and the names that the module imports."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return {}, frozenset()
    functions: dict[tuple[str, int], list[tuple[Function, str]]] = {}
    waiting: list[tuple[ast.AST, str]] = [(tree, "")]
    while waiting:
        node, class_name = waiting.pop()
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            first = (*getattr(node, "decorator_list", ()), node)[0]
            key = getattr(node, "name", "<lambda>"), first.lineno
            functions.setdefault(key, []).append((node, class_name))
        inner = node.name if isinstance(node, ast.ClassDef) else class_name
        waiting += ((child, inner) for child in ast.iter_child_nodes(node))
    aliases = (node for node in in_scope(tree.body) if isinstance(node, ast.alias))
    return functions, frozenset(filter(str.isidentifier, map(_bound_by, aliases)))


_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda)


def in_scope(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """These and all within them, but not what is within a function or a class."""
    waiting = list(nodes)
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, ast.comprehension):
            waiting += [node.iter, *node.ifs]
        elif not isinstance(node, _SCOPES):
            waiting += ast.iter_child_nodes(node)


def assigned_in(nodes: Iterable[ast.AST]) -> set[str]:
    return set(filter(None, map(_bound_by, in_scope(nodes))))


def _bound_by(node: ast.AST) -> str:
    if isinstance(node, ast.Name):
        return "" if isinstance(node.ctx, ast.Load) else node.id
    if isinstance(node, ast.alias):
        return node.asname or node.name.partition(".")[0]
    if isinstance(node, (*_SCOPES, ast.ExceptHandler, ast.MatchAs, ast.MatchStar)):
        return getattr(node, "name", "") or ""
    return (node.rest or "") if isinstance(node, ast.MatchMapping) else ""
