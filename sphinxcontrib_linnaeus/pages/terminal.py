"""Generated text for a terminal, and for a notebook."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping

from ..results.source import Formula
from .pieces import Aside, Block, Display, Fold, Items, Mention, Paragraph, Sentence, plain

_GLUE = "\N{NO-BREAK SPACE}"
_SPECIALS = {"\\": r"\backslash ", "^": r"\hat{}", "~": r"\sim "} | {c: f"\\{c}" for c in "#$%&_{}"}


def line(sentence: Sentence, titles: Mapping[str, str]) -> str:
    return plain(sentence, lambda mention: titles[mention.label])


def _pieces(sentence: Sentence, titles: Mapping[str, str]) -> Iterator[str | Formula]:
    for piece in sentence:
        if isinstance(piece, Aside):
            yield from _pieces(piece.pieces, titles)
        elif isinstance(piece, Mention):
            yield titles[piece.label]
        else:
            yield piece if isinstance(piece, str | Formula) else piece.text


def _wrapped(sentence: Sentence, titles: Mapping[str, str], width: int, bullet: str = "") -> str:
    """A formula that fits on a line is not broken."""
    text = "".join(
        piece
        if isinstance(piece, str)
        else piece.text.replace(" ", _GLUE if len(piece.text) < width else " ")
        for piece in _pieces(sentence, titles)
    )
    hanging = " " * len(bullet)
    wrapper = textwrap.TextWrapper(width, bullet, hanging, break_long_words=False, break_on_hyphens=False)
    return wrapper.fill(text).replace(_GLUE, " ")


def _paragraphs(blocks: Iterable[Block], titles: Mapping[str, str], width: int) -> Iterator[str]:
    """Each starts with a line break if a blank line belongs before it."""
    for block in blocks:
        if isinstance(block, Paragraph) and block.style == "reference":
            yield _wrapped(block.sentence, titles, width, "    ")
        elif isinstance(block, Paragraph) and block.style == "heading":
            text = line(block.sentence, titles)
            yield f"\n{text}\n{'-' * min(len(text), width)}"
        elif isinstance(block, Paragraph):
            yield "\n" + _wrapped(block.sentence, titles, width)
        elif isinstance(block, Display):
            yield "\n" + textwrap.indent(block.formula.text, "    ")
        elif isinstance(block, Items):
            for number, item in enumerate(block.items, 1):
                bullet = f"  {number}. " if block.numbered else "  - "
                yield _wrapped(item.sentence, titles, width, bullet)
        else:
            heading = [Paragraph((block.summary,), "heading")] if isinstance(block, Fold) else []
            yield from _paragraphs((*heading, *block.blocks), titles, width)


def page(blocks: Iterable[Block], titles: Mapping[str, str], width: int = 88) -> str:
    """Blocks as plain text, with every fold open."""
    return "\n".join(_paragraphs(blocks, titles, width)).lstrip("\n")


def _text_tex(text: str) -> str:
    """Special characters stand outside \\text, where MathJax, KaTeX and LaTeX agree on their escapes."""
    parts = re.split(r"([\\^~#$%&_{}])", text)
    return "".join(_SPECIALS.get(part) or rf"\text{{{part}}}" for part in parts if part)


def sentence_tex(sentence: Sentence, titles: Mapping[str, str]) -> str:
    pieces = _pieces(sentence, titles)
    return "".join(_text_tex(piece) if isinstance(piece, str) else f"{{{piece.tex}}}" for piece in pieces)


def notebook(rows: Iterable[str]) -> str:
    """One formula, which is the form of LaTeX output that every notebook viewer takes."""
    body = r" \\[1ex] ".join(rf"\displaystyle {row}" for row in rows)
    return rf"$\begin{{array}}{{l}} {body} \end{{array}}$"
