"""The brackets among tokens: where they close, and what stands outside them."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from ..vocabulary import CLOSERS
from .tokens import CLOSING, Token


def closing(tokens: Sequence[Token], start: int) -> int:
    """Return where the bracket at `start` is closed, by one of any shape, or else the length."""
    depth = 0
    for position in range(start, len(tokens)):
        kind = tokens[position].kind
        depth += (kind in CLOSERS) - (kind in CLOSING)
        if not depth:
            return position
    return len(tokens)


def outside(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    """Yield the tokens that stand in no bracket, with their positions."""
    depth = 0
    for position, token in enumerate(tokens):
        if token.kind in CLOSERS:
            depth += 1
        elif token.kind in CLOSING:
            depth = max(depth - 1, 0)
        elif not depth:
            yield position, token


def split(tokens: list[Token], kinds: Sequence[str] | frozenset[str] = (",",)) -> list[list[Token]]:
    """Return the pieces between separators that stand in no bracket."""
    cuts = [-1, *(n for n, token in outside(tokens) if token.kind in kinds), len(tokens)]
    return [tokens[a + 1 : b] for a, b in pairwise(cuts)]


def unwrap(tokens: list[Token]) -> list[Token]:
    """Drop one pair of brackets around the whole."""
    if tokens and tokens[0].kind in ("(", "[") and closing(tokens, 0) == len(tokens) - 1:
        return tokens[1:-1]
    return tokens


def depths(tokens: Sequence[Token]) -> list[int]:
    """Return how many brackets are open before each token, and after the last."""
    return list(accumulate(((t.kind in CLOSERS) - (t.kind in CLOSING) for t in tokens), initial=0))


def opening(tokens: Sequence[Token]) -> int:
    """Return where the bracket that the last token closes is opened, or else 0."""
    *before, last = depths(tokens)
    return max((position for position, depth in enumerate(before) if depth == last), default=0)
