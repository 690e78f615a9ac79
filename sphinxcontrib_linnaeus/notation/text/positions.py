"""Finding one's way in a text that has not been lexed."""

from __future__ import annotations

import re
from bisect import bisect_right

from ...results.source import Position

_BRACKETS = re.compile(r"\\.|[{}\[\]()]", re.DOTALL)


class Places:
    def __init__(self, text: str) -> None:
        self._starts = [0, *(match.end() for match in re.finditer(r"\r\n|[\r\n]", text))]

    def at(self, position: int) -> Position:
        line = bisect_right(self._starts, position) - 1
        return Position(line, position - self._starts[line])

    def offset(self, place: Position) -> int:
        return self._starts[place.line] + place.column


def blanked(text: str) -> str:
    """As long, and with the same lines."""
    return re.sub(r"[^\r\n]", " ", text)


def without_comments(tex: str) -> str:
    """All else stays where it is."""
    return re.sub(r"\\.|%.*", lambda match: blanked(match[0]) if match[0][0] == "%" else match[0], tex)


def group_end(tex: str, start: int) -> int | None:
    """Where the bracket at `start` is closed. Other brackets do not count, unless they are braces."""
    closer = {"{": "}", "[": "]", "(": ")"}[tex[start]]
    depth = 0
    for match in _BRACKETS.finditer(tex, start + 1):
        if match[0] == closer and not depth:
            return match.start()
        depth += (match[0] == "{") - (match[0] == "}")
    return None
