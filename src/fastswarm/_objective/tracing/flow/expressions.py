"""Rewrites the expressions of a function as calls of the hooks."""

from __future__ import annotations

import ast
from collections import Counter
from dataclasses import dataclass, field

from ...source import in_scope
from ..trace import Value

HOOKS = "__flow__"

_DISPLAYS = (ast.List, ast.Set, ast.Dict, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_READING_THE_FRAME = ("super", "globals", "vars", "dir")
_GATHERING = ("sum", "min", "max", "list", "sorted")  # which take all that a generator gives


@dataclass
class Scope:
    variables: set[str] = field(default_factory=set)
    """Those that the function assigns to, here or further out."""
    shared: set[str] = field(default_factory=set)
    """Those that other functions may assign to as well."""
    is_generator: bool = False
    """Then other code runs in the middle of its blocks, so they cannot be labels."""
    reads: Counter[str] = field(default_factory=Counter)


def name(identifier: str) -> ast.Name:
    return ast.Name(identifier, ast.Load())


def method(owner: str, attribute: str, *args: ast.expr) -> ast.Call:
    return ast.Call(ast.Attribute(name(owner), attribute, ast.Load()), list(args), [])


def hook(attribute: str, *args: ast.expr) -> ast.Call:
    return method(HOOKS, attribute, *args)


def later(body: ast.expr, *parameters: str) -> ast.Lambda:
    return ast.Lambda(
        ast.arguments([], list(map(ast.arg, parameters)), None, [], [], None, []), body
    )


def last_name(node: ast.expr) -> str:
    return getattr(node, "id", None) or getattr(node, "attr", "")


def can_wait(*nodes: ast.expr) -> bool:
    """Whether they mean the same within a lambda."""
    return not any(
        isinstance(node, ast.NamedExpr | ast.Yield | ast.YieldFrom | ast.Await)
        or (isinstance(node, ast.Name) and node.id == "super")
        for node in in_scope(nodes)
    )


class Expressions(ast.NodeTransformer):
    def __init__(self, filename: str, class_name: str) -> None:
        self.filename, self.class_name = filename, class_name
        self.scope = Scope()

    def visit(self, node: Value) -> Value:
        new = super().visit(node)
        for part in new if isinstance(new, list) else [new]:
            if not hasattr(part, "lineno"):
                ast.copy_location(part, node)
        return new

    def site(self, node: ast.expr | ast.stmt) -> ast.expr:
        return ast.Constant((self.filename, node.lineno, node.col_offset))  # type: ignore[arg-type]

    def test(self, node: ast.expr) -> ast.expr:
        """Of which only the truth matters."""
        if isinstance(node, ast.BoolOp) and can_wait(*node.values):
            return self._joined(node, [hook("truth", self.test(value)) for value in node.values])
        return self.visit(node)  # type: ignore[no-any-return]

    def _joined(self, node: ast.BoolOp, values: list[ast.expr]) -> ast.expr:
        result, kind = values[-1], "both" if isinstance(node.op, ast.And) else "either"
        for value in reversed(values[:-1]):
            result = ast.copy_location(hook(kind, self.site(node), value, later(result)), node)
        return result

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        if not can_wait(*node.values):
            return self.generic_visit(node)
        return self._joined(node, list(map(self.visit, node.values)))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        if isinstance(node.op, ast.Not):
            return hook("negation", self.test(node.operand))
        return self.generic_visit(node)

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        if not can_wait(node.body, node.orelse):
            return self.generic_visit(node)
        arms = later(self.visit(node.body)), later(self.visit(node.orelse))
        return hook("pick", self.site(node), self.test(node.test), *arms)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        if len(node.ops) > 1 and not can_wait(*node.comparators):
            return self.generic_visit(node)
        left, *others = map(self.visit, [node.left, *node.comparators])
        return self._chain(self.site(node), left, list(zip(node.ops, others, strict=True)))

    def _chain(
        self, site: ast.expr, left: ast.expr, links: list[tuple[ast.cmpop, ast.expr]]
    ) -> ast.expr:
        (op, right), *rest = links
        if rest:
            first = self._chain(site, name("__left__"), [(op, name("__right__"))])
            both = hook("both", site, first, later(self._chain(site, name("__right__"), rest)))
            return ast.Call(later(both, "__left__", "__right__"), [left, right], [])
        if not isinstance(op, ast.Is | ast.IsNot | ast.In | ast.NotIn):
            return ast.Compare(left, [op], [right])
        result = hook("same" if isinstance(op, ast.Is | ast.IsNot) else "among", left, right)
        return result if isinstance(op, ast.Is | ast.In) else hook("negation", result)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if isinstance(node.ctx, ast.Load):
            return hook("read", node) if node.id in self.scope.variables else node
        if node.id not in self.scope.shared:
            return node
        return _held(hook("variable", later(name(node.id)), self._mangled(node.id)), node.ctx)

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        node.iter, node.ifs = self.visit(node.iter), list(map(self.test, node.ifs))
        node.iter = hook("items", node.iter)
        if any(isinstance(part, ast.Attribute | ast.Subscript) for part in ast.walk(node.target)):
            raise SyntaxError("its target is no variable of its own")
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        node.value = self.visit(node.value)
        if isinstance(node.ctx, ast.Load):
            return hook("read", node)
        return _held(hook("attribute", node.value, self._mangled(node.attr)), node.ctx)

    def _mangled(self, identifier: str) -> ast.expr:
        is_private = identifier.startswith("__") and not identifier.endswith("__")
        prefix = f"_{self.class_name.lstrip('_')}" if is_private and self.class_name else ""
        return ast.Constant(prefix + identifier)

    def visit_Starred(self, node: ast.Starred) -> ast.AST:
        node.value = self.visit(node.value)
        node.value = hook("items", node.value) if isinstance(node.ctx, ast.Load) else node.value
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        is_read = isinstance(node.ctx, ast.Load)
        self.generic_visit(node)
        key = node.slice
        if isinstance(key, ast.Slice | ast.Tuple):
            key = ast.Subscript(ast.Attribute(name(HOOKS), "key", ast.Load()), key, ast.Load())
        if is_read:
            return hook("item", node.value, key)
        return _held(hook("place", node.value, key), node.ctx)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        called = getattr(node.func, "id", "")
        gathers = called in _GATHERING and called not in self.scope.variables
        items = node.args[0] if gathers and node.args else None
        if isinstance(items, ast.GeneratorExp) and (
            items.generators[-1].ifs or _is_over_a_variable(items)
        ):
            node.args[0] = ast.copy_location(ast.ListComp(items.elt, items.generators), items)
        if called in ("any", "all") and any(isinstance(n, ast.NamedExpr) for n in ast.walk(node)):
            raise SyntaxError("the variable would have to stop where the search does")
        is_array = last_name(node.func) in ("array", "asarray") and len(node.args) == 1
        self.generic_visit(node)
        if is_array and not node.keywords and not isinstance(node.args[0], ast.Starred):
            node.args[0] = hook("numbers", node.args[0])
        if called not in _READING_THE_FRAME:
            node.func = ast.copy_location(hook("callee", node.func), node)
        return node

    def visit_ListComp(self, node: ast.ListComp) -> ast.AST:
        last, site = node.generators[-1], self.site(node)
        if not (last.ifs or _is_over_a_variable(node)) or not can_wait(node.elt, *last.ifs):
            return self.generic_visit(node)
        is_simple, item = _is_over_a_variable(node), self.visit(node.elt)
        if last.ifs:
            test, last.ifs = ast.copy_location(ast.BoolOp(ast.And(), last.ifs), node), []
            item = hook("kept", site, self.test(test), later(item))
        if is_simple:
            each = hook("each", site, self.visit(last.iter), later(item, last_name(last.target)))
            return hook("gathered", site, each)
        node.elt, node.generators = item, list(map(self.visit, node.generators))
        return hook("gathered", site, node)

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        is_deferred = can_wait(node)
        for part in node.values:
            if isinstance(part, ast.FormattedValue):
                part.value = self.visit(part.value)
        return hook("text", later(node)) if is_deferred else node

    def generic_visit(self, node: ast.AST) -> ast.AST:
        is_repeated = isinstance(node, ast.BinOp) and ast.List in map(type, (node.left, node.right))
        is_made = isinstance(node, _DISPLAYS) and isinstance(
            getattr(node, "ctx", ast.Load()), ast.Load
        )
        visited: Value = super().generic_visit(node)
        return hook("new", visited) if is_made or is_repeated else visited


def _is_over_a_variable(node: ast.ListComp | ast.GeneratorExp) -> bool:
    """And with no function in it, which would see its variable change."""
    first, *others = node.generators
    is_plain = isinstance(first.iter, ast.Name | ast.Attribute) and isinstance(
        first.target, ast.Name
    )
    defers = any(isinstance(part, ast.Lambda | ast.GeneratorExp) for part in ast.walk(node.elt))
    return is_plain and not (others or defers)


def _held(place: ast.expr, context: ast.expr_context) -> ast.expr:
    return ast.Attribute(place, "value", context)
