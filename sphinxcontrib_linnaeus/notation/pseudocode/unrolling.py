"""Rows with a number for their index: the passes of an inner loop, and the first steps of the main one."""

from collections.abc import Callable, Iterator

from ..body.indexing import Script, StartRows, infer_indexing, integer_of, mentions, offset_of, scripts_after
from ..names import below
from ..text.rewriting import Replacement, replace_tokens
from ..text.tokens import HARD, NAME, NUMBER, Token
from ..vocabulary import CLOSERS

Rewriter = Callable[[Token, list[Script]], tuple[Token, list[Script]] | None]


def rewrite_names(tokens: list[Token], rewrite: Rewriter, brackets: str = "[") -> list[Token]:
    """Replace each name and its scripts, where `rewrite` gives something."""

    def rule(run: list[Token], position: int) -> Replacement:
        if run[position].kind != NAME:
            return None
        parts, end = scripts_after(run, position + 1, brackets)
        new = rewrite(run[position], parts)
        return new and ([new[0], *rewrite_names(list(_scripts(*new)), rewrite)], end)

    return replace_tokens(tokens, rule)


def _scripts(name: Token, parts: list[Script]) -> Iterator[Token]:
    for where in dict.fromkeys(part.where for part in parts):
        comma = Token(",", name.place)
        inner = [token for part in parts if part.where == where for token in (comma, *part.tokens)][1:]
        if where in CLOSERS:
            yield from (Token(where, name.place), *inner, Token(CLOSERS[where], name.place))
        else:
            yield Token(where, name.place, arguments=(inner,))


def _pass(part: Script, letter: str) -> int | None:
    """Return how far a script is from the counter."""
    found = offset_of(part.tokens)
    return int(found[1]) if found and found[0].text == letter and found[1].denominator == 1 else None


def indexed_names(tokens: list[Token], letter: str) -> set[tuple[str, str]]:
    """Return the names that have the counter as an index, each with where it stands."""
    named = mentions(tokens, "[")
    return {(n.text, part.where) for n, parts in named for part in parts if _pass(part, letter) is not None}


def number_elements(
    tokens: list[Token], names: set[tuple[str, str]], letter: str = "", value: int = 0
) -> list[Token]:
    """Give each element of those sequences a name of its own, and the counter its value."""

    def rewrite(name: Token, parts: list[Script]) -> tuple[Token, list[Script]] | None:
        if letter and name.text == letter:
            return Token(NUMBER, name.place, str(value)), parts
        for part in reversed(parts):
            offset = _pass(part, letter)
            number = integer_of(part.tokens) if offset is None else value + offset
            if number is not None and (name.text, part.where) in names:
                text = f"{name.text}_{number}".replace("-", "minus")
                element = name._replace(text=text, tex=f"{{{below(name.tex, str(number))}}}")
                return element, [other for other in parts if other is not part]
        return None

    return rewrite_names(tokens, rewrite)


def unroll(tokens: list[Token], letter: str, values: range) -> list[Token]:
    names = indexed_names(tokens, letter)
    end = Token(HARD, tokens[-1].place)
    return [token for value in values for token in (*number_elements(tokens, names, letter, value), end)]


def at_iteration(rows: list[list[Token]], number: int, updates: list[list[Token]]) -> list[list[Token]]:
    """Return those rows for one iteration that give an element of a sequence, as starts."""
    indexing = infer_indexing(updates)

    def numbered(part: Script) -> Script:
        if (offset := _pass(part, indexing.letter)) is None:
            return part
        at, index = part.tokens[0].place, number + offset
        return Script(part.where, [Token("-", at)] * (index < 0) + [Token(NUMBER, at, str(abs(index)))])

    def rewrite(name: Token, parts: list[Script]) -> tuple[Token, list[Script]]:
        own = Token(NUMBER, name.place, str(number)) if name.text == indexing.letter else name
        return own, list(map(numbered, parts))

    return list(filter(StartRows(updates, indexing), (rewrite_names(row, rewrite) for row in rows)))
