"""The command `fastswarm`."""

from __future__ import annotations

import argparse
import runpy
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import _core, functions
from .._jit import jit
from .._minimize import maximize, minimize
from .._simulation.program import Program, ProgramError
from .._simulation.simulation import Simulation
from .parser import RUN_OPTIONS, parser_of_commands
from .printing import print_fields, print_result
from .variables import space_of, start_of


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status: 0, 1 if nothing finite was found, 2 for bad input, 130 after Ctrl-C."""
    arguments = parser_of_commands().parse_args(argv)
    try:
        return _COMMANDS[arguments.name](arguments)
    except (ValueError, TypeError, OSError, MemoryError, ImportError) as error:
        if _raised_in(error, getattr(arguments, "function", "").rpartition(":")[0]):
            raise  # the user needs the traceback of their own code
        print(f"fastswarm: error: {error}", file=sys.stderr)
        return 2
    except ProgramError as error:
        print(f"fastswarm: error: the program failed each time: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt as interrupt:
        if hasattr(interrupt, "result") and arguments.name != "reproduce":
            print_result(interrupt.result, arguments.json)
        return 130


def _raised_in(error: BaseException, path: str) -> bool:
    trace = error.__traceback__
    while trace is not None and trace.tb_frame.f_code.co_filename != path:
        trace = trace.tb_next
    return trace is not None


def _load_function(name: str) -> Any:
    if ":" not in name:
        if name.endswith(".py"):
            raise ValueError(f"name the function in the file as well: {name}:NAME")
        return functions.Function(name)
    path, _, attribute = name.rpartition(":")
    sys.path.insert(0, str(Path(path).resolve().parent))  # as when the file is run
    namespace = runpy.run_path(path)
    if not callable(namespace.get(attribute)):
        found = [key for key, value in namespace.items() if callable(value)]
        raise ValueError(f"{path} has no function {attribute!r}; it has: {', '.join(found)}")
    return namespace[attribute]


def _bounds(func: Any, written: str | None, dimension: int | None) -> Any:
    built_in = isinstance(func, functions.Function)
    if written is None:
        if not built_in:
            raise ValueError("your own function needs --bounds, such as --bounds=-5:5 --dim 4")
        return func.bounds(dimension)
    try:
        ends = (pair.split(":") for pair in written.split(","))
        pairs = [(float(low), float(high)) for low, high in ends]
    except ValueError:
        raise ValueError(f"--bounds must be LOW:HIGH or a list of such, got {written!r}") from None
    if dimension is None:
        dimension = func.default_dimension if built_in and len(pairs) == 1 else len(pairs)
    if len(pairs) not in (1, dimension) or dimension < 1:
        raise ValueError(f"--dim must be 1 or more and fit {len(pairs)} ranges, got {dimension}")
    return pairs * (dimension // len(pairs))


def _minimize(arguments: argparse.Namespace) -> int:
    func = _load_function(arguments.function)
    if arguments.jit and arguments.vectorized:
        raise ValueError("--jit takes a function of one point, so leave out --vectorized")
    if arguments.jit and not isinstance(func, functions.Function):
        func = jit(func)
    bounds = _bounds(func, arguments.bounds, arguments.dim)
    return _search(minimize, func, bounds, arguments, vectorized=arguments.vectorized)


def _run_program(arguments: argparse.Namespace) -> int:
    space = space_of(arguments.var)
    program = Program(arguments.command, list(space), arguments.stdin_json)
    return _search(
        maximize if arguments.maximize else minimize,
        Simulation(program, timeout=arguments.timeout, log=arguments.log, isolate=True),
        space,
        arguments,
        x0=start_of("--x0", arguments.x0, space),
        x0_scale=start_of("--x0-scale", arguments.x0_scale, space),
    )


def _search(search: Any, func: Any, bounds: Any, arguments: argparse.Namespace, **more: Any) -> int:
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
    fields = _core.info()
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
