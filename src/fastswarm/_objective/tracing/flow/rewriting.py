"""Rewrites the statements of a function, so that each jump goes to a label."""

from __future__ import annotations

import ast
import copy
import functools
import itertools
import sys
import types
from collections.abc import Iterator, Sequence

from ...source import Source, assigned_in, in_scope
from ..bytecode import codes_in
from .expressions import HOOKS, Expressions, Scope, can_wait, hook, last_name, later, method, name
from .patterns import as_branches
from .variables import lasting_in, reads_in

_FRAME = "__frame__"
_READS_LOCALS = {"locals", "eval", "exec", "_getframe", "currentframe"}


@functools.lru_cache(maxsize=256)
def rewritten(source: Source) -> types.CodeType | None:
    """Its closure has one more variable, for the hooks. None if that cannot be done."""
    code = source.code
    if any(_READS_LOCALS.intersection(part.co_names) for part in codes_in(code)):
        return None
    try:
        rewriter = _Statements(code.co_filename, source.class_name)
        rewriter.scope.variables.update(code.co_freevars)
        return source.compiled(rewriter.visit(copy.deepcopy(source.node)), [HOOKS])
    except (SyntaxError, RecursionError):  # Python limits how deeply blocks may be nested
        return None


def _block(label: ast.expr, body: Sequence[ast.stmt], alias: str = "") -> ast.With:
    return ast.With(
        [ast.withitem(label, ast.Name(alias, ast.Store()) if alias else None)], list(body)
    )


def _field(owner: str, attribute: str) -> ast.expr:
    return ast.Attribute(name(owner), attribute, ast.Load())


def _has(kinds: type | types.UnionType, body: Sequence[ast.AST]) -> bool:
    return any(isinstance(node, kinds) for node in in_scope(body))


def _appends_to(items: ast.expr, body: Sequence[ast.AST]) -> bool:
    owners = (
        n.value for n in in_scope(body) if isinstance(n, ast.Attribute) and n.attr == "append"
    )
    return ast.dump(items) in map(ast.dump, owners)


def _counters(nodes: Sequence[ast.AST]) -> Iterator[str]:
    """The variables to which a whole number is added."""
    for node in nodes:
        if isinstance(node, ast.AugAssign | ast.Assign):
            step = node.value.right if isinstance(node.value, ast.BinOp) else node.value
            is_sum = isinstance(node, ast.AugAssign) or step is not node.value
            if is_sum and isinstance(step, ast.Constant) and type(step.value) is int:
                yield from assigned_in([node])


def _walks_data(loop: ast.For | ast.While) -> bool:
    """Whether it indexes by something that changes from round to round."""
    nodes = list(in_scope([loop]))
    changing = {*_counters(nodes), *assigned_in([loop.target] if isinstance(loop, ast.For) else [])}
    keys = in_scope(node.slice for node in nodes if isinstance(node, ast.Subscript))
    appends = isinstance(loop, ast.For) and "append" in (
        getattr(node, "attr", "") for node in nodes
    )
    return appends or any(isinstance(key, ast.Name) and key.id in changing for key in keys)


class _Statements(Expressions):
    def __init__(self, filename: str, class_name: str) -> None:
        super().__init__(filename, class_name)
        self._numbers = itertools.count()
        self._loop = self._round = self._caught = ""
        self._has_frame = False

    def _new_name(self) -> str:
        return f"__label{next(self._numbers)}__"

    def _all(self, body: Sequence[ast.stmt]) -> list[ast.stmt]:
        parts = map(self.visit, body)
        return [node for part in parts for node in (part if isinstance(part, list) else [part])]

    def _label(self, kind: str, node: ast.stmt, *more: ast.expr) -> ast.expr:
        variables = sorted(lasting_in(node, self.scope.reads) - self.scope.shared)
        cells = later(ast.Tuple(list(map(name, variables)), ast.Load()))
        return hook(kind, self.site(node), cells, *more)

    def _visit_defaults(self, node: ast.arguments) -> None:
        node.defaults = list(map(self.visit, node.defaults))
        node.kw_defaults = [default and self.visit(default) for default in node.kw_defaults]

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        self.generic_visit(node)
        if any(isinstance(target, ast.Tuple | ast.List) for target in node.targets):
            node.value = hook("items", node.value)
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        self._visit_defaults(node.args)
        node.body = self.visit(node.body)
        return node

    def visit_AsyncFunctionDef(self, node: ast.AsyncFunctionDef) -> ast.AST:
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        computed = [own.value if isinstance(own, ast.AnnAssign) else own for own in node.body]
        if _has(ast.Compare | ast.Subscript | ast.Call, [own for own in computed if own]):
            raise SyntaxError("the hooks cannot follow the body of a class")
        outer, self.class_name = self.class_name, node.name
        node.body = [self.visit(n) if isinstance(n, ast.FunctionDef) else n for n in node.body]
        self.class_name = outer
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        self._visit_defaults(node.args)
        outer = self.scope, self._caught, self._has_frame
        declarations = [n for n in in_scope(node.body) if isinstance(n, ast.Global | ast.Nonlocal)]
        declared = {variable for n in declarations for variable in n.names}
        own = assigned_in(node.body) - declared
        parameters = {n.arg for n in ast.walk(node.args) if isinstance(n, ast.arg)}
        nonlocals = {v for n in ast.walk(node) if isinstance(n, ast.Nonlocal) for v in n.names}
        lent = (own | parameters) & nonlocals
        is_generator = _has(ast.Yield | ast.YieldFrom, node.body)
        variables = self.scope.variables | own | declared | parameters
        self.scope, self._caught = (
            Scope(variables, declared | lent, is_generator, reads_in([node])),
            "",
        )
        nested = [n for n in node.body if not isinstance(n, ast.Return)]
        self._has_frame = not is_generator and _has(ast.Return, nested)
        if self._has_frame:
            body = self._all([*node.body, ast.copy_location(ast.Return(None), node.body[-1])])
            body = [_block(hook("frame"), body, _FRAME), ast.Return(_field(_FRAME, "value"))]
        else:
            body = self._all(node.body)
        # These are now assigned through the hooks, and must still be local.
        locals_ = [
            ast.AnnAssign(ast.Name(v, ast.Store()), ast.Constant(None), None, 1) for v in lent
        ]
        node.body = [*declarations, *locals_, *body]
        self.scope, self._caught, self._has_frame = outer
        return node

    def visit_Global(self, node: ast.stmt) -> ast.AST:
        return ast.Pass()  # it has been moved to the start

    visit_Nonlocal = visit_Global

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if node.value is None:
            return node
        return ast.Assign([self.visit(node.target)], self.visit(node.value))

    def visit_NamedExpr(self, node: ast.NamedExpr) -> ast.AST:
        if node.target.id in self.scope.shared:
            raise SyntaxError("no hook can stand for its target")
        return self.generic_visit(node)

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.AST]:
        self.generic_visit(node)
        if not isinstance(node.target, ast.Name):
            return [node]
        return [ast.Assign([node.target], hook("changing", name(node.target.id))), node]

    def visit_Return(self, node: ast.Return) -> ast.AST:
        value = self.visit(node.value) if node.value else ast.Constant(None)
        return ast.Return(method(_FRAME, "leave", value) if self._has_frame else value)

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        if node.exc is None:
            return ast.Raise(hook("again", _field(self._caught, "error"))) if self._caught else node
        cause = node.cause and self.visit(node.cause)
        if not can_wait(node.exc):
            return ast.Raise(hook("again", self.visit(node.exc)), cause)
        kind = node.exc.func if isinstance(node.exc, ast.Call) else node.exc
        return ast.Raise(
            hook("error", later(copy.deepcopy(kind)), later(self.visit(node.exc))), cause
        )

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        if sys.flags.optimize:
            return node
        failure = ast.Raise(ast.Call(name("AssertionError"), [node.msg] if node.msg else [], []))
        return self._visit_as(node, ast.If(ast.UnaryOp(ast.Not(), node.test), [failure], []))

    def _visit_as(self, place: ast.AST, node: ast.stmt) -> ast.AST:
        return self.visit(ast.fix_missing_locations(ast.copy_location(node, place)))  # type: ignore[no-any-return]

    def visit_If(self, node: ast.If) -> ast.AST:
        if self.scope.is_generator:
            return self.generic_visit(node)
        label, choice = self._label("choice", node), self._new_name()
        arms: list[ast.stmt] = []
        rest: list[ast.stmt] = [node]
        while len(rest) == 1 and isinstance(arm := rest[0], ast.If):
            takes = ast.copy_location(method(choice, "takes", self.test(arm.test)), arm.test)
            test = ast.BoolOp(ast.And(), [_field(choice, "is_open"), takes]) if arms else takes
            body = _block(method(choice, "arm"), self._all(arm.body))
            arms.append(ast.copy_location(ast.If(test, [body], []), arm))
            rest = arm.orelse
        if rest:
            arms.append(ast.If(_field(choice, "is_open"), self._all(rest), []))
        return _block(label, arms, choice)

    def visit_While(self, node: ast.While) -> ast.AST:
        if self.scope.is_generator:
            return self.generic_visit(node)
        if _has(ast.Break | ast.Continue, node.orelse):
            raise SyntaxError("its `else` would have to leave two loops")
        label, loop = self._label("loop", node, ast.Constant(_walks_data(node))), self._new_name()
        end = ast.If(ast.UnaryOp(ast.Not(), node.test), [*node.orelse, ast.Break()], [])
        body = [ast.fix_missing_locations(ast.copy_location(end, node.test)), *node.body]
        target = ast.Name(self._new_name(), ast.Store())
        rounds = ast.For(target, method(loop, "forever"), self._rounds(loop, body), [])
        return _block(label, [rounds], loop)

    def visit_For(self, node: ast.For) -> ast.AST:
        items = node.iter
        way = "growing" if _appends_to(items, node.body) else "items"
        counts = isinstance(items, ast.Call) and last_name(items.func) in ("range", "count")
        if self.scope.is_generator or not (counts or _has(ast.Break | ast.Continue, node.body)):
            self.generic_visit(node)
            node.iter = hook(way, node.iter)
            return node
        label, loop = self._label("loop", node, ast.Constant(_walks_data(node))), self._new_name()
        if isinstance(items, ast.Call) and counts and not items.keywords:
            node.iter = method(loop, "over", self.visit(items.func), *map(self.visit, items.args))
        else:
            node.iter = hook(way, self.visit(items))
        node.target, node.body = self.visit(node.target), self._rounds(loop, node.body)
        node.orelse = self._all(node.orelse)
        return _block(label, [node], loop)

    def _rounds(self, loop: str, body: Sequence[ast.stmt]) -> list[ast.stmt]:
        outer = self._loop, self._round
        self._loop, self._round = loop, self._new_name()
        block = _block(method(loop, "round"), self._all(body), self._round)
        self._loop, self._round = outer
        return [block]

    def visit_Break(self, node: ast.Break | ast.Continue) -> list[ast.AST]:
        label = self._loop if isinstance(node, ast.Break) else self._round
        return [node] if self.scope.is_generator else [ast.Expr(method(label, "leave")), node]

    visit_Continue = visit_Break

    def visit_Try(self, node: ast.Try) -> ast.AST:
        if self.scope.is_generator:
            return self.generic_visit(node)
        if _has(ast.Return | ast.Break | ast.Continue, node.finalbody):
            raise SyntaxError("it may override a jump")
        body = [self._attempt(node)] if node.handlers else self._all(node.body)
        if not node.finalbody:
            return body[0]
        return ast.Try([_block(hook("barrier"), body)], [], [], self._all(node.finalbody))

    def _attempt(self, node: ast.Try) -> ast.stmt:
        kinds = [later(handler.type or name("Exception")) for handler in node.handlers]
        label, attempt = self._label("attempt", node, *kinds), self._new_name()
        body = [*self._all(node.body), ast.Expr(method(attempt, "end_guard"))]
        arms: list[ast.stmt] = [_block(method(attempt, "arm"), body + self._all(node.orelse))]
        outer, self._caught = self._caught, attempt
        for k, handler in enumerate(node.handlers):
            body = self._all(handler.body)
            if handler.name:
                target = self.visit(
                    ast.Name(handler.name, ast.Store(), lineno=handler.lineno, col_offset=0)
                )
                body.insert(0, ast.Assign([target], _field(attempt, "error")))
                if isinstance(target, ast.Name):
                    body.append(ast.Delete([ast.Name(handler.name, ast.Del())]))
            handles = method(attempt, "handles", ast.Constant(k))
            arms.append(ast.If(handles, [_block(method(attempt, "arm"), body)], []))
        self._caught = outer
        return _block(label, arms, attempt)

    def visit_With(self, node: ast.With) -> ast.AST:
        self.generic_visit(node)
        if self.scope.is_generator:
            return node
        items, node.items = node.items, []
        for item in items:
            manager = ast.NamedExpr(ast.Name(self._new_name(), ast.Store()), item.context_expr)
            own = ast.withitem(name(manager.target.id), item.optional_vars)
            node.items += [ast.withitem(hook("barrier", manager)), own]
        return node

    def visit_Match(self, node: ast.Match) -> ast.AST | list[ast.stmt]:
        if (branches := as_branches(node, self._new_name())) is not None:
            placed = (ast.fix_missing_locations(ast.copy_location(own, node)) for own in branches)
            return self._all(list(placed))
        self.generic_visit(node)
        node.subject = hook("subject", node.subject)
        return node

    def visit_match_case(self, node: ast.match_case) -> ast.AST:
        node.guard, node.body = node.guard and self.test(node.guard), self._all(node.body)
        return node
