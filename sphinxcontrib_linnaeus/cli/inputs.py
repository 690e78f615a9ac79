"""An argument of the command: a file, standard input, or a library entry."""

import os
import re
import sys
import textwrap
from dataclasses import dataclass, replace
from pathlib import Path

from .. import library
from ..api.errors import NotationError
from ..pages.project.options import where_rows
from ..results.source import Diagnostic, Source
from ..results.text import decode

#: Far above the reader's own limit, which gives the better message.
_MAX_BYTES = 1_000_000
_OPTION = re.compile(r"\s*:([\w-]+):(.*)")
_ROLES = ("parameters", "operators", "oracles", "where")


class Failure(Exception):
    """Ends the command with this message and the status 1."""


@dataclass(frozen=True)
class Input:
    label: str
    title: str
    source: Source
    #: For messages: the file, and the line in it on which the body starts.
    origin: str
    line: int = 1
    entry: library.Entry | None = None

    def located(self, problem: Diagnostic) -> str:
        return str(NotationError(problem, self.source.body, self.origin, self.line))


def from_entry(entry: library.Entry) -> Input:
    return Input(entry.name, entry.title, entry.source, entry.path, entry.line, entry)


def load(argument: str) -> Input:
    """Load a file or a library entry. A file wins over an entry of the same name."""
    if argument == "-":
        if sys.stdin is None:
            raise Failure("linnaeus: cannot read standard input: it is closed")
        try:
            return from_bytes("stdin", "<stdin>", sys.stdin.buffer.read(_MAX_BYTES + 1))
        except OSError as error:
            raise Failure(f"linnaeus: cannot read standard input: {error.strerror}") from None
    if library.is_name(argument) and (os.path.isdir(argument) or not os.path.exists(argument)):
        try:
            entry = library.find(argument)
        except LookupError as error:
            raise Failure(f"linnaeus: there is no file {argument!r}, and {error}") from None
        return from_entry(entry)
    try:
        with open(argument, "rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        typed = re.search(r"=|<-|\\gets|\\leftarrow", argument)
        hint = "\nPut the equations in a file, or on standard input with - as the argument." if typed else ""
        raise Failure(f"linnaeus: cannot read {argument}: {error.strerror}{hint}") from None
    return from_bytes(Path(argument).stem, argument, data)


def _decode(data: bytes, origin: str) -> str:
    if len(data) > _MAX_BYTES:
        raise Failure(f"{origin}:1: this is over a megabyte long; give the equations of one algorithm")
    try:
        return decode(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Failure(f"{origin}:{line}: this is not UTF-8; save the file in that encoding") from None


def from_bytes(label: str, origin: str, data: bytes) -> Input:
    """Read a file that holds what the directive would: options that give roles, and then the equations."""
    lines = re.split(r"\r\n?|\n", _decode(data, origin))
    roles: dict[str, str] = {}
    start = 0
    while start < len(lines) - 1:
        if option := _OPTION.fullmatch(lines[start]):
            where = f"{origin}:{start + 1}: the option :{option[1]}:"
            if option[1] not in _ROLES:
                raise Failure(f"{where} has no meaning here; a file takes :{':, :'.join(_ROLES)}:")
            if option[1] in roles:
                raise Failure(f"{where} is given twice; put all its names on one line")
            roles[option[1]] = option[2].strip()
        elif lines[start].strip():
            break
        start += 1
    body = textwrap.dedent("\n".join(lines[start:])).rstrip()
    source = Source(body, roles.get("parameters", ""), roles.get("operators", ""), roles.get("oracles", ""))
    source = replace(source, where=where_rows(roles.get("where", "")))
    return Input(label, label, source, origin, start + 1 if body else 1)
