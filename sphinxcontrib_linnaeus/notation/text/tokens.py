"""The tokens that the grammar reads: without fonts, spacing and wrappers, and with arguments nested."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from typing import Any, NamedTuple

from ...results.source import Position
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


def new_script(kind: str, place: Position, *tokens: Token) -> Token:
    return Token(kind, place, arguments=(list(tokens),))


def kind_at(tokens: Sequence[Token], position: int) -> str:
    """Return the kind of a token, or nothing past the end."""
    return tokens[position].kind if position < len(tokens) else ""


def is_name(tokens: list[Token]) -> bool:
    """Tell whether tokens are one name with its scripts."""
    return kind_at(tokens, 0) == NAME and all(token.kind in (*SCRIPTS, "'") for token in tokens[1:])


def same_tokens(first: Sequence[Token], second: Sequence[Token]) -> bool:
    """Tell whether two runs of tokens differ only in where they stand."""
    return len(first) == len(second) and all(
        (a.kind, a.styled) == (b.kind, b.styled) and all(map(same_tokens, a.arguments, b.arguments))
        for a, b in zip(first, second, strict=True)
    )


def runs(*rows: list[Token]) -> list[list[Token]]:
    """Return each row, followed by every argument within it."""
    found, waiting = [], list(reversed(rows))
    while waiting:
        found.append(run := waiting.pop())
        waiting += [argument for token in reversed(run) for argument in token.arguments]
    return found


def positions(*rows: list[Token]) -> Iterator[tuple[list[Token], int]]:
    """Yield every token of some rows as a rule of `replace_tokens` meets it: by its run and its position."""
    return ((run, position) for run in runs(*rows) for position in range(len(run)))


def all_tokens(*rows: list[Token]) -> Iterator[Token]:
    """Yield the tokens of some rows, and those of their arguments."""
    return (token for run in runs(*rows) for token in run)


def name_texts(*rows: list[Token]) -> set[str]:
    """Return the names that stand anywhere in some rows."""
    return {token.text for token in all_tokens(*rows) if token.kind == NAME}


def has_kind(kinds: Container[str], *rows: list[Token]) -> bool:
    """Tell whether a token of one of these kinds stands anywhere in some rows."""
    return any(token.kind in kinds for token in all_tokens(*rows))


#: What replaces the tokens from a position on, and their end. None leaves them.
Replacement = tuple[list[Token], int] | None


def replace_tokens(run: list[Token], rule: Callable[[list[Token], int], Replacement]) -> list[Token]:
    """Apply a rule at each position, at any depth."""
    out: list[Token] = []
    position = 0
    while position < len(run):
        token, found = run[position], rule(run, position)
        if not found and token.arguments:
            token = token._replace(arguments=tuple(replace_tokens(inner, rule) for inner in token.arguments))
        new, position = found or ([token], position + 1)
        out += new
    return out


def rename(tokens: list[Token], old: str, **fields: Any) -> list[Token]:
    """Change some fields of a name, wherever it stands."""

    def rule(run: list[Token], position: int) -> Replacement:
        return ([run[position]._replace(**fields)], position + 1) if run[position].text == old else None

    return replace_tokens(tokens, rule)
