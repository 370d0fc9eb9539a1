"""The command `fastswarm`."""

from __future__ import annotations

import argparse
import runpy
import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path

from .. import _core, functions
from .._minimize import maximize, minimize
from .._objective.jit import jit
from .._problem.forms import BoundsLike
from .._results.result import Result
from .._simulation.program import Program, ProgramError
from .._simulation.simulation import Simulation
from .._support.types import UserFunction
from .parser import RUN_OPTIONS, parsed
from .printing import print_fields, print_result
from .variables import space_of, start_of

_SHIPPED = "<dynamic-code>"  # the file name that cloudpickle gives to the code that it sends


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status: 0, 1 if the run has no success, 2 for bad input, 130 after Ctrl-C."""
    arguments = parsed(sys.argv[1:] if argv is None else argv)
    try:
        return _COMMANDS[arguments.name](arguments)
    except (ValueError, TypeError, OSError, MemoryError, ImportError) as error:
        if _raised_in(error, getattr(arguments, "function", "").rpartition(":")[0]):
            raise  # the user needs the traceback of their own code
        return _complain(str(error) or type(error).__name__, 2)
    except KeyboardInterrupt as interrupt:
        if hasattr(interrupt, "result") and arguments.name != "reproduce":
            print_result(interrupt.result, arguments.json)
        return 130


def _complain(reason: str, status: int) -> int:
    print(f"fastswarm: error: {reason}", file=sys.stderr)
    return status


def _raised_in(error: BaseException, path: str) -> bool:
    """The frames of another process come as text, in the error's cause or in a note."""
    stories = [*traceback.format_tb(error.__traceback__), str(error.__cause__)]
    story = "".join(stories + getattr(error, "__notes__", []))
    if path and f'File "{_SHIPPED}"' in story:
        error.add_note(f"{_SHIPPED} stands for {path}.")
        return True
    return f'File "{path}"' in story


def _load_function(name: str) -> UserFunction:
    if ":" not in name:
        if name.endswith(".py"):
            raise ValueError(f"name the function in the file as well: {name}:NAME")
        return functions.Function(name)
    path, _, attribute = name.rpartition(":")
    sys.path.insert(0, str(Path(path).resolve().parent))  # as when the file is run
    namespace = runpy.run_path(path)
    found: dict[str, UserFunction] = {k: v for k, v in namespace.items() if callable(v)}
    if attribute not in found:
        raise ValueError(f"{path} has no function {attribute!r}; it has: {', '.join(found)}")
    return found[attribute]


def _bounds(func: UserFunction, written: str | None, dimension: int | None) -> BoundsLike:
    built_in = func if isinstance(func, functions.Function) else None
    if written is None:
        if not built_in:
            raise ValueError("your own function needs --bounds, such as --bounds -5:5 --dim 4")
        return built_in.bounds(dimension)
    try:
        ends = (pair.split(":") for pair in written.split(","))
        pairs = [(float(low), float(high)) for low, high in ends]
    except ValueError:
        raise ValueError(f"--bounds must be LOW:HIGH or a list of such, got {written!r}") from None
    if dimension is None:
        dimension = built_in.default_dimension if built_in and len(pairs) == 1 else len(pairs)
    if len(pairs) not in (1, dimension) or dimension < 1:
        raise ValueError(f"--dim must be 1 or more and fit {len(pairs)} ranges, got {dimension}")
    return pairs * (dimension // len(pairs))


def _minimize(arguments: argparse.Namespace) -> int:
    func = _load_function(arguments.function)
    if arguments.jit and not isinstance(func, functions.Function):
        func = jit(func)
    bounds = _bounds(func, arguments.bounds, arguments.dim)
    return _search(minimize, func, bounds, arguments, vectorized=arguments.vectorized)


def _run_program(arguments: argparse.Namespace) -> int:
    space = space_of(arguments.var)
    program = Program(arguments.command, list(space), arguments.stdin_json)
    timeout, log, check = arguments.timeout, arguments.log, not arguments.no_check
    try:
        return _search(
            maximize if arguments.maximize else minimize,
            Simulation(program, timeout=timeout, log=log, isolate=True, check=check),
            space,
            arguments,
            x0=start_of("--x0", arguments.x0, space),
            x0_scale=start_of("--x0-scale", arguments.x0_scale, space),
        )
    except (ProgramError, TimeoutError) as error:
        return _complain(f"the program failed each time: {error}", 1)
    except RuntimeError as error:  # the process that runs it has died
        return _complain(str(error), 1)


def _search(
    search: Callable[..., Result],
    func: UserFunction,
    bounds: BoundsLike,
    arguments: argparse.Namespace,
    **more: object,
) -> int:
    given = vars(arguments)
    options = {n: given[n] for n in (*RUN_OPTIONS, "noisy", "progress") if given[n] is not None}
    result = search(func, bounds, history=None, **options, **more)
    print_result(result, arguments.json)
    return 0 if result.success else 1


def _list(arguments: argparse.Namespace) -> int:
    return print_fields(
        {"methods": _core.methods(), "functions": functions.names()}, arguments.json
    )


def _info(arguments: argparse.Namespace) -> int:
    fields = dict(_core.info())
    if not arguments.json:
        fields["openmp"] = "yes" if fields["openmp"] else "no (built without OpenMP)"
    return print_fields(fields, arguments.json)


def _reproduce(arguments: argparse.Namespace) -> int:
    from .._papers import reproduce

    print(reproduce(arguments.paper, Path(arguments.out), arguments.runs))
    return 0


_COMMANDS = {
    "minimize": _minimize,
    "run": _run_program,
    "list": _list,
    "info": _info,
    "reproduce": _reproduce,
}
