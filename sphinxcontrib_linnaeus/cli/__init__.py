"""The command `linnaeus`. In: files of equations, or names. Out: text, or JSON in the export's format."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence

from .._version import __version__

_ALGORITHM = "a file of update equations, - for standard input, or the name of a library entry"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="linnaeus", description="Tell what an optimization algorithm is, and what it is called."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose, arguments in (
        ("show", "say how an algorithm is read, and give its transfer function", ["FILE"]),
        ("compare", "explain how two algorithms are related", ["A", "B"]),
        ("search", "look for an algorithm in the library of published ones", ["FILE"]),
    ):
        command = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        for argument in arguments:
            command.add_argument("algorithms", metavar=argument, action="append", help=_ALGORITHM)
        command.add_argument("--json", action="store_true", help="print the format of linnaeus.json")
    purpose = "write a small MyST book to start from"
    command = commands.add_parser("init", help=purpose, description="Write a small MyST book to start from.")
    command.add_argument("directory", metavar="DIR", help="made if it is missing; no file is overwritten")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status is 0 for any answer, 1 for input that cannot be used, and 2 for a wrong call."""
    parser = _parser()
    arguments = parser.parse_args(argv)
    if getattr(arguments, "algorithms", []).count("-") > 1:
        parser.error("only one of A and B can be standard input")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")

    # Imported late, so that --help is instant.
    from . import commands, inputs, starter

    try:
        if arguments.command == "init":
            output = starter.write_book(arguments.directory)
        else:
            report = getattr(commands, arguments.command)(*map(inputs.load, arguments.algorithms))
            output = report.json() if arguments.json else report.text()
        print(output, flush=True)
    except inputs.Failure as failure:
        print(failure, file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would flush once more on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
