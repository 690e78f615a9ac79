"""The text in a box: measured, wrapped and centred. Both writers set it in a font like Helvetica."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .drawing import NAME_SIZE, NOTE_SIZE, Box, Text, Tone

PADDING = 5.0
_LEADING = 1.2
_MAX_LINES = 4
_WORD = re.compile(r"[^\s\-–—/]*[\-–—/]+|\S+?(?=[\s\-–—/]|$)[\-–—/]*|\s+")
_WIDTHS = {
    character: width
    for characters, width in (
        ("ijl'’|", 0.23),
        (" ftI.,:;!/[]·", 0.28),
        ("r-()", 0.34),
        ("ckszvxyJ", 0.5),
        ("wABCDEHKNPRSUVXY&", 0.71),
        ("mMGOQ", 0.82),
        ("W%@—…", 1.0),
    )
    for character in characters
}


def _character_width(character: str) -> float:
    if unicodedata.combining(character):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return _WIDTHS.get(character, 0.7 if character.isupper() else 0.57)


@lru_cache(maxsize=4096)
def measure(text: str, size: float) -> float:
    return size * sum(map(_character_width, text))


def _fitting(text: str, width: float, size: float) -> int:
    """Return how many characters fit, and at least one."""
    used = 0.0
    for count, character in enumerate(text):
        used += size * _character_width(character)
        if used > width:
            return max(count, 1)
    return len(text)


def _fill(words: list[str], width: float, size: float) -> list[str]:
    lines = [""]
    for word in words:
        if lines[-1].strip() and measure((lines[-1] + word).rstrip(), size) > width:
            lines.append("")
        lines[-1] = (lines[-1] + word).lstrip()
        while (count := _fitting(lines[-1], width, size)) < len(lines[-1].rstrip()):
            lines[-1:] = lines[-1][:count], lines[-1][count:]
    return [line.strip() for line in lines if line.strip()]


@lru_cache(maxsize=4096)
def wrap(text: str, width: float, size: float, most: int = _MAX_LINES) -> tuple[str, ...]:
    """Break at spaces, at dashes where that saves a line, or within a word too long for one.

    An ellipsis stands for what `most` lines cannot hold.
    """
    text = " ".join(text.split())
    lines = _fill(_WORD.findall(text), width, size)
    words = re.findall(r"\S+| ", text)
    if all(measure(word, size) <= width for word in words):
        lines = min(_fill(words, width, size), lines, key=len)
    if len(lines) > most:
        last = lines[most - 1]
        lines[most - 1 :] = [last[: _fitting(last, width - size, size)] + "…"]
    return tuple(lines)


class Label(NamedTuple):
    """What a box says: a name, smaller notes under it, and a tooltip."""

    name: str
    notes: tuple[str, ...] = ()
    tip: str = ""

    def lines(self, width: float) -> list[tuple[str, float]]:
        # Enough to spare for the wider fonts that a browser may fall back on.
        room = 0.87 * width
        names = [(line, NAME_SIZE) for line in wrap(self.name, room, NAME_SIZE)]
        return names + [(line, NOTE_SIZE) for note in self.notes for line in wrap(note, room, NOTE_SIZE, 2)]

    def height(self, width: float) -> float:
        return round(_height(self.lines(width)) + 2 * PADDING + 2)

    def box(self, key: str, x: float, y: float, width: float, height: float, tone: Tone) -> Box:
        lines = self.lines(width)
        top = y + (height - _height(lines)) / 2
        texts = []
        for line, size in lines:
            texts.append(Text((x + width / 2, top + size * _LEADING / 2), line, size))
            top += size * _LEADING
        return Box(key, x, y, width, height, tuple(texts), tone, self.tip)


def _height(lines: list[tuple[str, float]]) -> float:
    return _LEADING * sum(size for _, size in lines)
