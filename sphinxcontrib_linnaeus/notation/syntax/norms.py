"""The part of the grammar that reads norms and inner products."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import conventions as c
from ..limits import refuse
from ..text.brackets import split
from ..text.tokens import NAME, Token
from ..text.writing import label_of, tex_of_tokens
from .tree import Inner, Name, Node, Norm

if TYPE_CHECKING:
    from .grammar import Parser


def _norm_function(parser: Parser, opener: Token) -> Node:
    """Read the function ‖·‖₁ in a subscript."""
    parser.position += 2
    parts = parser.parts()
    labels = [part.label if part.where == "_" else "power" + part.label for part in parts]
    scripts = "".join(f"{{}}{part.where}{{{tex_of_tokens(part.tokens)}}}" for part in parts)
    return Name(opener.place, "_".join(["norm", *labels]), rf"{{\|\cdot\|{scripts.removeprefix('{}')}}}")


def norm(parser: Parser) -> Node:
    opener = parser.take()
    if parser.peek() == "_":
        hint = r"Write it in brackets: \nabla f(x_k)."
        raise refuse("a bar gives the point of evaluation", hint, opener.place)
    if parser.peek() in ("*", ".") and parser.peek(1) == opener.kind:
        return _norm_function(parser, opener)
    outer, parser.bar = parser.bar, opener.kind
    parser.scope.descend(opener.place)
    inner = parser.sum()
    parser.scope.depth -= 1
    if parser.peek() != parser.bar:
        raise refuse("this norm is never closed", r"Add the missing \|.", opener.place)
    parser.bar = outer
    parser.position += 1
    parts = parser.parts()
    below = [token for part in parts if part.where == "_" for token in part.tokens]
    kind, metric = label_of(below), None
    if kind in c.EUCLIDEAN or below and below[0].styled in c.EUCLIDEAN_SPACES:
        kind = ""
    elif any(
        t.kind == r"\nabla" or t.kind == NAME and c.names_operator(t.text) and t.text != "TV" for t in below
    ):
        kind, metric = "", parser.inside(below, opener.place)
    node = Norm(opener.place, inner, kind, metric, opener.kind == "|" and not below)
    return parser.scripted(node, [p for p in parts if p.where == "^"])


def inner_product(parser: Parser) -> Node:
    place = parser.here()
    inner = parser.bracket()
    sides = split(inner)
    if len(sides) == 1:
        sides = split(inner, ("|", ";"))
    if len(sides) != 2:
        raise refuse("an inner product needs two vectors", r"Write \langle y, x \rangle.", place)
    return Inner(place, parser.inside(sides[0], place), parser.inside(sides[1], place))
