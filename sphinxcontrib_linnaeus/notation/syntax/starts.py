"""The rows that give the first elements of sequences."""

from collections.abc import Iterator
from dataclasses import replace

from ...results.source import AlgorithmError
from .. import vocabulary as v
from ..body.indexing import Indexing, Mention, Script, StartRows, integer_of, scripts_after
from ..pseudocode.unrolling import rewrite_names
from ..text.brackets import split
from ..text.tokens import NAME, NUMBER, Token
from ..text.writing import note
from .grammar import parse_formula
from .scripts import Scope
from .tree import Node, Start


def _index_among(parts: list[Script], indexing: Indexing) -> Script | None:
    numbers = [part for part in parts if integer_of(part.tokens) is not None]
    return next((part for part in numbers if part.where in indexing.positions), next(iter(numbers), None))


def _in_iteration_zero(tokens: list[Token], starts: StartRows) -> list[Token]:
    """Write x_{k+1} for x_1. Where the rows have no index, x_0 is x before the first of them."""
    indexing = starts.indexing

    def rewrite(name: Token, parts: list[Script]) -> Mention | None:
        if not (starts.is_element(name, parts) and (index := _index_among(parts, indexing))):
            return None
        number, at = integer_of(index.tokens) or 0, name.place
        letter = Token(NAME, at, indexing.letter, indexing.tex)
        shifted = [letter, Token("-" if number < 0 else "+", at), Token(NUMBER, at, str(abs(number)))]
        own = [Script(index.where, shifted)] if indexing.positions else []
        return name, [new for part in parts for new in (own if part is index else [part])]

    return rewrite_names(tokens, rewrite, "[" + "(" * ("(" in indexing.positions))


def starts_in(equation: list[Token], starts: StartRows, scope: Scope) -> Iterator[Start]:
    """Yield a start for each left side of a row such as x_0 = y_0 = 0. A last ∈ only says where they lie."""
    place = equation[0].place

    def parsed(tokens: list[Token]) -> Node | None:
        try:
            return parse_formula(tokens, replace(scope, depth=0), place)
        except AlgorithmError:
            return None

    chain = split(equation, (r"\in",))[0]
    *lefts, right = split(chain if len(split(chain, v.RELATIONS)) > 1 else equation, v.RELATIONS)
    for left in filter(None, lefts):
        parts = scripts_after(left, 1, "([")[0]
        if index := _index_among(parts, scope.indexing):
            name = "_".join([left[0].text, *(part.label for part in parts if part is not index)])
            own, value = (parsed(_in_iteration_zero(side, starts)) for side in (left, right))
            number = integer_of(index.tokens) or 0
            yield Start(name, number, parsed(right), own, value, note("start", equation))
