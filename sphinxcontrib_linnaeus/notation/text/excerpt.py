"""The row that a problem is in, with a caret under the place."""

import unicodedata

from ...results.source import Diagnostic
from .lexer import lines_of

#: The characters shown on each side of the place.
_CONTEXT = 70


def _printable(text: str) -> str:
    """Return text that a terminal shows as it is, with control characters spelled out."""
    return "".join(
        " " if c in "\t\xa0" else c if c.isprintable() else "" if c == "\ufeff" else ascii(c)[1:-1]
        for c in text
    )


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def excerpt(body: str, problem: Diagnostic) -> str:
    """Return the row of a problem, cut short if it is long, and a caret below. An empty row has none."""
    number, column = problem.place
    lines = lines_of(body)
    line = lines[number] if 0 <= number < len(lines) else ""
    if not line.strip():
        return ""
    before, after = line[:column].lstrip(" \t"), line[column:].rstrip(" \t")
    before = _printable(before if len(before) <= _CONTEXT else "..." + before[-_CONTEXT:])
    after = _printable(after if len(after) <= _CONTEXT else after[:_CONTEXT] + "...")
    return f"{before}{after}\n{' ' * _width(before)}^"
