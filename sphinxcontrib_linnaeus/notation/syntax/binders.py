"""The part of the grammar that binds a letter: argmins, with their sets, and sums over nodes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from ...results.source import Position
from .. import conventions as c
from ..body.indexing import is_index, mentions, scripts_after
from ..limits import refuse
from ..text.brackets import closing
from ..text.tokens import BRACES, CLOSING, NAME, Token, has_kind, is_name, name_texts
from ..text.writing import label_of, tex_of_tokens
from .objectives import objective
from .scripts import Scope, resolve
from .subscripts import as_function
from .tree import Argmin, Function, Group, Mixing, Name, Node, Sum, factors_of, product, ungroup

if TYPE_CHECKING:
    from .grammar import Parser


def region_of(parser: Parser, tokens: list[Token], place: Position) -> Function:
    if not tokens:
        return Function(place, Name(place, "", ""), "set")
    tokens = tokens[0].arguments[0] if [token.kind for token in tokens] == [BRACES] else tokens
    numbers = tokens[0].font == r"\mathbb"
    if is_name(tokens) and not numbers:
        name, rest = resolve(tokens[0], scripts_after(tokens, 1)[0], parser.scope, False)
        if not rest and name.offset is None:
            concrete = c.SIMPLEX * (tokens[0].text == c.SIMPLEX)
            return replace(as_function(name, parser.scope, "set"), concrete=concrete)
    indexing = parser.scope.indexing
    if not numbers and name_texts(tokens) & {indexing.letter, *indexing.defined}:
        hint = "Project on a fixed set, or add :no-classify:."
        raise refuse("this set changes from one iteration to the next", hint, tokens[0].place)
    label = label_of(tokens)
    text = label if label[:1].isalpha() else f"C_{label}".strip("_")
    name, interval = Name(place, text, f"{{{tex_of_tokens(tokens)}}}"), _interval(tokens)
    # A superscript only gives the dimension.
    concrete = c.ORTHANT if interval == "unbounded" else label_of([t for t in tokens if t.kind != "^"])
    return Function(place, name, "set", interval=interval, concrete=concrete)


def _interval(tokens: list[Token]) -> Literal["", "unit", "unbounded"]:
    """Return the kind of a set that a line search may run over. A dot stands for the variable."""
    match [token.text or token.kind for token in tokens]:
        case ["[", "0", ",", "1", "]"] | ["0", "<", r"\cdot", "<", "1"]:
            return "unit"
        case [r"\cdot", ">", "0"] | ["[" | "(", "0", ",", r"\infty", _]:
            return "unbounded"
    return "unbounded" if tokens[0].styled == c.REALS and not has_kind(("-", "<"), tokens) else ""


def _variable(parser: Parser, token: Token) -> tuple[Name, Function | None]:
    """Read the variable of an argmin, by default the left side, and its set if it has one."""
    scope = replace(parser.scope, indexing=replace(parser.scope.indexing, marks={}))
    below = parser.tokens[parser.position].arguments[0] if parser.peek() == "_" else []
    parser.parts()
    tokens = below or scope.left
    start = next((n for n, inner in enumerate(tokens) if inner.kind == NAME), len(tokens))
    parts, end = scripts_after(tokens, start + 1)
    if start == len(tokens) or end < len(below) and below[end].kind == ",":
        hint = r"Minimise over one variable, as in \arg\min_x."
        raise refuse("this argmin does not have one variable", hint, token.place)
    if not below:
        parts = [part for part in parts if part.where == "_" and not is_index(part, scope.indexing.letter)]
    name, _ = resolve(tokens[start], parts, scope, False)
    if name.offset is not None:
        raise refuse("the variable of an argmin has an index", r"Write \arg\min_x.", name.place)
    if not start and end >= len(below):
        return name, None
    if start or below[end].kind != r"\in":
        constraint = [Token(r"\cdot", t.place) if t.text == tokens[start].text else t for t in tokens]
        return name, region_of(parser, constraint, token.place)
    region = below[end + 1 :]
    if region and region[0].styled in c.SPACES and all(script.kind == "^" for script in region[1:]):
        return name, None
    return name, region_of(parser, region, token.place)


def _is_enclosed(parser: Parser, variable: Name) -> bool:
    """Tell whether the objective is the bracket at hand: nothing added to it holds the variable."""
    if parser.peek() not in ("(", "[", r"\{"):
        return False
    after = parser.tokens[closing(parser.tokens, parser.position) + 1 :]
    if after and after[0].kind not in ("+", "-", *CLOSING):
        return False
    brackets = "".join(parser.scope.indexing.positions & {"(", "["})
    alike = (found for found in mentions(after, brackets) if found[0].text == variable.name.partition("_")[0])
    return not any(resolve(token, parts, parser.scope, False)[0].bound for token, parts in alike)


def argmin(parser: Parser) -> Node:
    token, scope = parser.take(), parser.scope
    if scope.bound:
        raise refuse("an argmin stands inside another", "Give the inner one a row of its own.", token.place)
    if scope.plain:
        hint = "Write the step as prox_g(t, v), lmo_C(v) or linesearch_f(x, d), or write the body in LaTeX."
        raise refuse("the plain notation has no argmin", hint, token.place)
    variable, region = _variable(parser, token)
    scope.bound = variable.name
    inner = parser.inside(parser.bracket(), token.place) if _is_enclosed(parser, variable) else parser.sum()
    inner = objective(parser.resolve_sums(inner), scope)
    scope.bound = ""
    return Argmin(token.place, inner, replace(variable, bound=True), region, token.text.endswith("max"))


def mixing(parser: Parser) -> Node:
    """Read ∑_j w_ij x_j, which is the stacked vector times a matrix."""
    token, scope = parser.take(), parser.scope
    below = [t for part in parser.parts() if part.where == "_" for t in part.tokens]
    hint = r"Write a mixing step as \sum_j w_{ij} x_j, and an average as \frac{1}{N} \sum_i x_i."
    letter = below[0].text if below and below[0].kind == NAME else ""
    if not letter:
        raise refuse("this sum has no index", hint, token.place)
    scope.summed = letter
    factors = factors_of(parser.term())
    scope.summed = ""
    entries, parser.entries = parser.entries, []
    rest = [factor for factor in factors if not any(factor is entry for entry in entries)]
    single = len(entries) == 1 and len(rest) == len(factors) - 1
    if len(rest) == 1 and (single or not entries) and (found := _disagreement(rest[0], letter, scope)):
        sign, neighbour = found
        mixed = Mixing(token.place, _laplacian(entries, below, scope), neighbour, letter)
        return mixed if sign > 0 else Group(token.place, Sum(token.place, ((-1, mixed),)))
    if any(t.kind in (r"\ne", r"\setminus", "<", ">") for t in below):
        hint = r"Sum over all j, with the node's own weight w_{ii} inside the sum."
        raise refuse("this sum leaves out some nodes", hint, token.place)
    if not single or not rest:
        raise refuse("this sum does not have one weight w_{ij} in each term", hint, token.place)
    return Mixing(token.place, entries[0], product(rest), letter)


def _disagreement(node: Node, letter: str, scope: Scope) -> tuple[int, Name] | None:
    """Return 1 and x_j for (x_i - x_j), and -1 and x_j for (x_j - x_i)."""
    inner = ungroup(node)
    if not isinstance(inner, Sum) or len(inner.terms) != 2:
        return None
    for (sign, own), (other, neighbour) in (inner.terms, inner.terms[::-1]):
        if isinstance(neighbour, Name) and neighbour.node == letter and sign != other:
            return (sign, neighbour) if own == replace(neighbour, node=scope.indexing.node) else None
    return None


def _laplacian(entries: list[Node], below: list[Token], scope: Scope) -> Name:
    """Return the Laplacian of the weights, or of the graph whose neighbours are summed with none."""
    place, indexing = below[0].place, scope.indexing
    ordered = any(t.kind in ("<", ">") for t in below)
    if ordered or indexing.letter in name_texts(below[1:]) or not all(isinstance(e, Name) for e in entries):
        hint = r"Write \sum_j a_{ij} (x_j - x_i), with all that differs between edges in a_{ij}."
        raise refuse("the weights of these differences are not read", hint, place)
    # Two sums share a Laplacian only if they have the same weights and the same neighbours.
    graph = label_of(below[2:]) if below[1:] and below[1].kind == r"\in" else ""
    number = scope.graphs.setdefault(graph, len(scope.graphs))
    weights = entries[0] if entries else Name(place, "G", "G")
    assert isinstance(weights, Name)
    label, tex = weights.name, weights.tex
    if number:
        label, tex = f"{label}_{number + 1}", f"{tex},{number + 1}"
    return replace(weights, name=f"L_{label}", tex=f"L_{{{tex}}}", called=False)
