"""Which variables a statement may leave a value in that matters."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Iterable, Sequence

from ...source import assigned_in


def reads_in(nodes: Iterable[ast.AST]) -> Counter[str]:
    reads: Counter[str] = Counter()
    for node in (part for whole in nodes for part in ast.walk(whole)):
        if isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
            reads[node.target.id] += 1
        elif isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Store):
            reads[node.id] += 1
    return reads


def lasting_in(node: ast.stmt, all_reads: Counter[str]) -> set[str]:
    """Not those that only it reads, and only after it has assigned to them."""
    own, exposed = reads_in([node]), _exposed([node], set())
    nested = reads_in(n for n in ast.walk(node) if isinstance(n, _DEFERRED))
    return {v for v in assigned_in([node]) if all_reads[v] != own[v] or v in exposed or nested[v]}


_DEFERRED = (ast.FunctionDef, ast.Lambda, ast.GeneratorExp)


def _exposed(block: Sequence[ast.stmt], assigned: set[str]) -> set[str]:
    """Those that may be read before they are assigned. It adds to `assigned` those that must be."""
    exposed: set[str] = set()
    for node in block:
        if isinstance(node, ast.If | ast.While | ast.For):
            head = node.iter if isinstance(node, ast.For) else node.test
            first = assigned | assigned_in([node.target] if isinstance(node, ast.For) else [])
            second = set(assigned)
            exposed |= reads_in([head]).keys() - assigned
            exposed |= _exposed(node.body, first) | _exposed(node.orelse, second)
            if isinstance(node, ast.If):
                assigned |= first & second
        else:
            exposed |= reads_in([node]).keys() - assigned
            if isinstance(node, ast.Assign):
                assigned |= assigned_in(node.targets)
    return exposed
