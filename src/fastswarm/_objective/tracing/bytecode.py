"""What a function does that no symbol is asked about: `try`, and `is`."""

from __future__ import annotations

import contextlib
import dis
import functools
import itertools
import types
from collections.abc import Iterator

ANYTHING = object()
"""Stands for an operand that is known only when the code runs."""

_CONSTANTS = ("LOAD_CONST", "LOAD_COMMON_CONSTANT")  # the second from Python 3.15 on
_JUMPS_ON_NONE = [name for name in dis.opmap if name.startswith("POP_JUMP") and "NONE" in name]
_BEFORE_A_TRUTH = ("COMPARE_OP", "COPY", "UNPACK_SEQUENCE", "POP_JUMP")  # the others in a `match`
_SHAPE_TESTS = ("MATCH_SEQUENCE", "MATCH_MAPPING")
_TESTS = {dis.opmap[name] for name in ("IS_OP", *_SHAPE_TESTS, *_JUMPS_ON_NONE)}


def codes_in(code: types.CodeType) -> Iterator[types.CodeType]:
    """Itself, and the functions and classes that it defines."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from codes_in(constant)


@functools.lru_cache(maxsize=256)
def catches_exceptions(code: types.CodeType) -> bool:
    names = [step.opname for step in dis.get_instructions(code)] if code.co_exceptiontable else []
    is_bare = ("PUSH_EXC_INFO", "POP_TOP") in itertools.pairwise(names)
    return is_bare or "CHECK_EXC_MATCH" in names or "CHECK_EG_MATCH" in names


def is_in_try(frame: types.FrameType) -> bool:
    code = frame.f_code
    if not (code.co_exceptiontable and catches_exceptions(code)):
        return False
    entries = dis.Bytecode(code).exception_entries  # type: ignore[attr-defined]
    return any(entry.start <= frame.f_lasti < entry.end for entry in entries)


def may_return_true(code: types.CodeType) -> bool:
    """An `__exit__` that does so swallows the exception."""
    for before, step in itertools.pairwise(dis.get_instructions(code)):
        if step.opname == "RETURN_CONST" and step.argval:
            return True
        if step.opname == "RETURN_VALUE" and (before.opname not in _CONSTANTS or before.argval):
            return True
    return False


def identity_operands(function: types.FunctionType) -> Iterator[object]:
    """The objects of which it asks whether something is that very object."""
    if (function.__name__, function.__code__.co_filename) == ("__eq__", "<string>"):
        return  # that of a dataclass, which from Python 3.13 on begins with `self is other`
    for code in codes_in(function.__code__):
        if _steps_if_it_tests(code):
            yield from _identity_operands(code, function)


def _identity_operands(code: types.CodeType, function: types.FunctionType) -> Iterator[object]:
    steps = _steps_if_it_tests(code)
    for k, step in enumerate(steps):
        if step.opname in _JUMPS_ON_NONE:
            yield None
        elif step.opname in _SHAPE_TESTS:
            yield ANYTHING
        elif step.opname == "IS_OP":
            yield _operand_before(steps, k, function)


def line_of_truth_identity(code: types.CodeType) -> int | None:
    """Where it asks whether the result of a comparison `is True` or `is False`."""
    steps = _steps_if_it_tests(code)
    compared = {
        step.argval
        for before, step in itertools.pairwise(steps)
        if before.opname == "COMPARE_OP" and step.opname.startswith("STORE_")
    }
    for left, right, step in zip(steps, steps[1:], steps[2:], strict=False):
        asks = step.opname == "IS_OP" and isinstance(right.argval, bool)
        if asks and (left.opname.startswith(_BEFORE_A_TRUTH) or left.argval in compared):
            return step.positions.lineno if step.positions else code.co_firstlineno
    return None


@functools.lru_cache(maxsize=256)
def _steps_if_it_tests(code: types.CodeType) -> list[dis.Instruction]:
    return [] if _TESTS.isdisjoint(code.co_code[::2]) else list(dis.get_instructions(code))


def _operand_before(steps: list[dis.Instruction], k: int, function: types.FunctionType) -> object:
    step = steps[k - 1]
    if steps[k].is_jump_target:
        return ANYTHING
    if step.opname in _CONSTANTS:
        return step.argval
    if step.opname == "LOAD_GLOBAL":
        return function.__globals__.get(step.argval, ANYTHING)
    if step.opname == "LOAD_DEREF" and step.argval in function.__code__.co_freevars:
        cell = (function.__closure__ or ())[function.__code__.co_freevars.index(step.argval)]
        with contextlib.suppress(ValueError):  # an empty cell
            return cell.cell_contents
    if step.opname == "LOAD_ATTR" and step.argval == "__class__":
        return type  # as in the `__eq__` of every dataclass
    if step.opname == "LOAD_ATTR":
        owner = _operand_before(steps, k - 1, function)
        if isinstance(owner, type | types.ModuleType):
            return getattr(owner, step.argval, ANYTHING)
    return ANYTHING
