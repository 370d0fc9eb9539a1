"""The commands and their options."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence

from .. import _core
from .variables import FORMS

# Options that go to `minimize` as they are.
RUN_OPTIONS: dict[str, tuple[type, str]] = {
    "method": (str, "a name from 'fastswarm list' (default: auto)"),
    "swarm_size": (float, "the number of particles"),
    "maxiter": (float, "the most iterations"),
    "maxfev": (float, "the most evaluations"),
    "maxtime": (float, "the most seconds"),
    "target": (float, "stop at this value or below"),
    "patience": (float, "stop after this many iterations without a better point"),
    "tol": (float, "stop when all personal bests are this close in value"),
    "seed": (int, "repeats a run"),
    "threads": (int, "OpenMP threads"),
    "workers": (int, "evaluations at a time, or -1 for all cores"),
    "checkpoint": (str, "a file to save to and resume from"),
}


def parsed(words: Sequence[str]) -> argparse.Namespace:
    """argparse takes the likes of -1e-3 and -5:5 for options, unless they follow an equals sign."""
    joined: list[str] = []
    for place, word in enumerate(words):
        if word == "--":
            joined += words[place:]
            break
        follows_option = joined and re.fullmatch(r"--[\w-]+", joined[-1])
        if follows_option and re.match(r"-(\.?\d|inf)", word, re.IGNORECASE):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return _parser_of_commands().parse_args(joined)


def _parser_of_commands() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fastswarm", description="Particle swarm optimisation.")
    parser.add_argument("--version", action="version", version=_core.version)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(name=name)
        return added

    run = command("minimize", "minimise a built-in function or one of your own")
    run.add_argument("function", help="a name from 'fastswarm list', or FILE.py:NAME")
    run.add_argument("--dim", type=int, help="the number of variables")
    run.add_argument("--bounds", help="LOW:HIGH for all, or a list such as 0:1,-2:2 for each")
    run.add_argument("--vectorized", action="store_true", help="the function takes (n, d) points")
    run.add_argument("--jit", action="store_true", help="run your function in the core")

    outside = command("run", "optimise the number that a program prints last")
    outside.add_argument(
        "command",
        nargs="+",
        metavar="PROGRAM",
        help="after --, the program and its arguments, in which {NAME} stands for a value; "
        "with no {NAME}, the values are added as arguments in their order",
    )
    outside.add_argument(
        "--var", action="append", required=True, help=f"{FORMS}; an empty end is open"
    )
    outside.add_argument("--x0", action="append", metavar="NAME=VALUE", help="where to start")
    outside.add_argument(
        "--x0-scale", action="append", metavar="NAME=VALUE", help="how far off the answer may be"
    )
    outside.add_argument(
        "--stdin-json", action="store_true", help="send the values as JSON on standard input"
    )
    outside.add_argument("--maximize", action="store_true", help="seek the greatest value")
    outside.add_argument("--timeout", type=float, help="seconds before an evaluation is killed")
    outside.add_argument("--log", help="a CSV file that gets each evaluation, and is replayed")
    outside.add_argument(
        "--no-check",
        action="store_true",
        help="trust the log and the copies of the program, and make no evaluation to confirm them",
    )
    for searching in (run, outside):
        for name, (kind, summary) in RUN_OPTIONS.items():
            searching.add_argument(f"--{name.replace('_', '-')}", type=kind, help=summary)
        searching.add_argument("--noisy", action="store_true", help="the function is random")
        searching.add_argument("--progress", action="store_true", help="show a progress bar")

    listing = command("list", "list the methods and the built-in functions")
    about = command("info", "show the version, the instruction set and the threads")
    for printing in (run, outside, listing, about):
        printing.add_argument("--json", action="store_true", help="print JSON")

    papers = command("reproduce", "rerun a paper's experiments and write a report")
    papers.add_argument("paper", help="a paper's name, such as ali2008, or 'all'")
    papers.add_argument("--out", required=True, metavar="DIR", help="where the report goes")
    papers.add_argument("--runs", type=int, help="runs per cell, in place of the paper's number")
    return parser
