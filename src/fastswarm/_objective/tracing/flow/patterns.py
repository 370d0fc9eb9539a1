"""A `match` on plain values, as the `if` that it stands for."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from .expressions import name


def as_branches(node: ast.Match, prefix: str) -> list[ast.stmt] | None:
    """None if a pattern binds a name or looks into an object. New names start with `prefix`."""
    is_tuple = isinstance(node.subject, ast.Tuple)
    parts = node.subject.elts if isinstance(node.subject, ast.Tuple) else [node.subject]
    if any(isinstance(part, ast.Starred) for part in parts):
        return None
    names = [f"{prefix}{k}__" for k in range(len(parts))]
    branches: list[ast.stmt] = []
    for case in reversed(node.cases):
        test = _test(case.pattern, names if is_tuple else names[0])
        if test is None:
            return None
        test = ast.BoolOp(ast.And(), [test, case.guard]) if case.guard else test
        is_last = isinstance(test, ast.Constant) and not branches
        branches = case.body if is_last else [ast.If(test, case.body, branches)]
    targets = (ast.Name(own, ast.Store()) for own in names)
    return [*(ast.Assign([own], part) for own, part in zip(targets, parts, strict=True)), *branches]


def _test(pattern: ast.pattern, subject: str | Sequence[str]) -> ast.expr | None:
    if isinstance(pattern, ast.MatchAs) and pattern.name is None:
        return ast.Constant(True)
    if isinstance(pattern, ast.MatchOr):
        return _joined(ast.Or(), [_test(part, subject) for part in pattern.patterns])
    if not isinstance(subject, str):
        if isinstance(pattern, ast.MatchSequence) and len(pattern.patterns) == len(subject):
            return _joined(ast.And(), list(map(_test, pattern.patterns, subject)))
        return None
    if isinstance(pattern, ast.MatchValue):
        return ast.Compare(name(subject), [ast.Eq()], [pattern.value])
    if isinstance(pattern, ast.MatchSingleton):
        return ast.Compare(name(subject), [ast.Is()], [ast.Constant(pattern.value)])
    return None


def _joined(operator: ast.boolop, tests: list[ast.expr | None]) -> ast.expr | None:
    known = [test for test in tests if test is not None]
    return ast.BoolOp(operator, known) if known and len(known) == len(tests) else None
