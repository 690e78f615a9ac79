"""The tokens of a body that no piece of it holds, each with the reason why it is set aside."""

from __future__ import annotations

from collections.abc import Iterator, Set
from itertools import groupby

from ...results.source import Frame, Note, Position, Reason
from .. import vocabulary as v
from ..text.tokens import HARD, NAME, NUMBER, PROSE, Token, all_tokens, note
from .rows import STOPPING


def _use(run: list[Token]) -> Frame | Reason:
    kinds = {token.kind for token in run}
    words = [token.text.lower().strip(",: ") for token in run if token.kind == PROSE]
    if r"\sim" in kinds:
        return "draw"
    if any(map(STOPPING.fullmatch, words)):
        return "stop"
    if not words and not kinds.isdisjoint(v.RELATIONS):
        return "unused"
    return "layout" if NAME not in kinds and all(word in v.CONNECTIVES for word in words) else "remark"


def leftovers(tokens: list[Token], read: Set[Position], use: Reason | None = None) -> Iterator[Note]:
    """Yield each run of tokens that are not read, unless it has only signs."""
    for apart, group in groupby(tokens, lambda token: token.kind != HARD and token.place not in read):
        run = list(group)
        while run and run[0].kind in (",", ";", "."):
            del run[0]
        if apart and any(token.kind in (NAME, NUMBER, PROSE) for token in all_tokens(run)):
            yield note(use or _use(run), run)
