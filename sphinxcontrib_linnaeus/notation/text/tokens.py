"""The tokens that the grammar reads: without fonts, spacing and wrappers, and with arguments nested."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from ...results.source import Formula, Frame, Note, Position, Reason
from ..names import ascii_name
from ..vocabulary import CLOSERS

NAME, NUMBER, PROSE = "name", "number", "prose"
#: A hard break ends a row unless a sign carries it on; a soft one only before a new equation.
HARD, SOFT = "hard", "soft"
FRACTION, ROOT, BRACES = r"\frac", r"\sqrt", "{"
SCRIPTS = ("_", "^")
OPENING = ("(", "[", r"\{")
CLOSING = frozenset(CLOSERS.values())


class Token(NamedTuple):
    """`kind` is one of the constants above, a script, or a sign as vocabulary.SIGNS spells it."""

    kind: str
    place: Position
    #: A name in ASCII, a number's digits, or prose.
    text: str = ""
    #: A name as it was typed, in safe LaTeX. Of the comparisons, only a strict one has it.
    tex: str = ""
    arguments: tuple[list[Token], ...] = ()
    #: The command of a name's font, such as \mathbb or \text.
    font: str = ""

    @property
    def styled(self) -> tuple[str, str]:
        return self.font, self.text


def same_tokens(first: Sequence[Token], second: Sequence[Token]) -> bool:
    """Tell whether two runs of tokens differ only in where they stand."""
    return len(first) == len(second) and all(
        (a.kind, a.styled) == (b.kind, b.styled) and all(map(same_tokens, a.arguments, b.arguments))
        for a, b in zip(first, second, strict=True)
    )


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


def runs(tokens: list[Token]) -> Iterator[list[Token]]:
    """Yield a list of tokens, and every argument within it."""
    waiting = [tokens]
    while waiting:
        run = waiting.pop()
        yield run
        waiting += [argument for token in reversed(run) for argument in token.arguments]


def all_tokens(*rows: list[Token]) -> Iterator[Token]:
    """Yield the tokens of some rows, and those of their arguments."""
    return (token for row in rows for run in runs(row) for token in run)


def name_texts(*rows: list[Token]) -> set[str]:
    """Return the names that stand anywhere in some rows."""
    return {token.text for token in all_tokens(*rows) if token.kind == NAME}


def has_kind(kinds: Container[str], *rows: list[Token]) -> bool:
    """Tell whether a token of one of these kinds stands anywhere in some rows."""
    return any(token.kind in kinds for token in all_tokens(*rows))


def depths(tokens: Sequence[Token]) -> list[int]:
    """Return how many brackets are open before each token, and after the last."""
    return list(accumulate(((t.kind in CLOSERS) - (t.kind in CLOSING) for t in tokens), initial=0))


def opening(tokens: Sequence[Token]) -> int:
    """Return where the bracket that the last token closes is opened, or else 0."""
    *before, last = depths(tokens)
    return max((position for position, depth in enumerate(before) if depth == last), default=0)


def replace_tokens(
    run: list[Token], rule: Callable[[list[Token], int], tuple[list[Token], int] | None]
) -> list[Token]:
    """Apply a rule at any depth. It returns what replaces the tokens from a position on, and their end."""
    out: list[Token] = []
    position = 0
    while position < len(run):
        token, found = run[position], rule(run, position)
        if not found and token.arguments:
            token = token._replace(arguments=tuple(replace_tokens(inner, rule) for inner in token.arguments))
        new, position = found or ([token], position + 1)
        out += new
    return out


_SPELLED = {"+": "plus", "-": "minus", "*": "star", "'": "prime", r"\infty": "inf", r"\perp": "perp"}
_SPACED = ("=", "<-", "<", ">", r"\in")
_SIGN_TEX = {"<-": r"\gets", "...": r"\dots", "||": r"\|", "<": r"\le", ">": r"\ge", HARD: "", SOFT: ""}


def label_of(tokens: list[Token]) -> str:
    """Return tokens as part of an ASCII name."""
    if len(tokens) == 1 and tokens[0].kind == NAME:
        return tokens[0].text
    return ascii_name(
        "".join(
            token.text or _SPELLED.get(token.kind) or " " + " ".join(map(label_of, token.arguments)) + " "
            for token in tokens
        )
    )


def tex_of_tokens(tokens: list[Token]) -> str:
    """Return tokens as LaTeX."""
    out = ""
    for token in tokens:
        if token.kind in (NAME, PROSE):
            piece = token.tex or token.text
        elif token.arguments:
            piece = token.kind.strip("{") + "".join(f"{{{tex_of_tokens(a)}}}" for a in token.arguments)
        else:
            piece = token.text or token.tex or _SIGN_TEX.get(token.kind, token.kind)
        out += " " + piece if "\\" in out and out[-1].isalpha() and piece[:1].isalpha() else piece
    return out


def text_of_tokens(tokens: list[Token]) -> str:
    """Return tokens as plain text."""
    out = ""
    for token in tokens:
        inner = [text_of_tokens(argument) for argument in token.arguments]
        if token.kind in SCRIPTS:
            out += token.kind + (inner[0] if inner[0].isalnum() else f"({inner[0]})")
        elif inner:
            out += "sqrt" * (token.kind == ROOT) + "/".join(f"({each})" for each in inner)
        else:
            loose = token.kind in ("<", ">") and not token.tex
            piece = token.text or token.kind.lstrip("\\") + "=" * loose
            spaced = token.kind in _SPACED or out[-1:].isalnum() and piece[:1].isalnum()
            out += " " * spaced + piece + " " * (token.kind in (*_SPACED, ","))
    return out.strip()


def note(use: Frame | Reason, tokens: list[Token]) -> Note:
    """Say what becomes of some tokens that are no update."""
    pieces: list[Formula | str] = []
    for worded, group in groupby(
        (t for t in tokens if t.kind not in (HARD, SOFT)), lambda t: t.kind == PROSE
    ):
        run = list(group)
        pieces += [t.text for t in run] if worded else [Formula(tex_of_tokens(run), text_of_tokens(run))]
    return Note(use, tuple(pieces), tokens[0].place)
