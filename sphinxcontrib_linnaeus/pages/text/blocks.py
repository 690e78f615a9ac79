"""The blocks that sentences are set in: paragraphs, displays, lists and folds."""

from __future__ import annotations

from typing import NamedTuple

from ...results.source import Formula
from .pieces import Sentence


class Paragraph(NamedTuple):
    sentence: Sentence
    #: Becomes the class `linnaeus-<style>`, as it does for the other blocks.
    style: str = ""


class Display(NamedTuple):
    formula: Formula


class Items(NamedTuple):
    items: tuple[Paragraph, ...]
    style: str = ""
    numbered: bool = False


class Fold(NamedTuple):
    """Closed until the reader opens it; in print, a heading and its blocks."""

    summary: str
    blocks: tuple[Block, ...]


class Part(NamedTuple):
    style: str
    blocks: tuple[Block, ...]


class Snippet(NamedTuple):
    """Text to copy, in a fold. Only a browser shows it."""

    summary: str
    text: str


Block = Paragraph | Display | Items | Fold | Part | Snippet


def heading(text: str) -> Paragraph:
    return Paragraph((text,), "heading")
