"""The part of the grammar that reads gradients, and finds the point at which each is taken."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ...results.source import Place
from ..body.indexing import Script, offset_of
from ..limits import refuse
from ..names import is_capital
from ..text.tokens import NAME, NUMBER, OPENING, Token, closing, split
from ..vocabulary import INDICES, NONLINEAR
from .scripts import Surroundings, is_adjoint, resolve
from .subscripts import as_function, likeness, prox_of
from .tree import Adjoint, Function, Gradient, Group, Name, Node, Product, Sum, product, walk

if TYPE_CHECKING:
    from .grammar import Parser

#: Letters that stand for a sample or a batch, and so for no fixed data.
_SAMPLES = frozenset({"xi", "zeta", "omega", "epsilon", "varepsilon", "i", "j", "B", "S", "batch", "sample"})


def is_data(piece: list[Token], scope: Surroundings) -> bool:
    """Whether an argument is a bare name that is the same in every iteration."""
    if len(piece) != 1 or piece[0].kind != NAME:
        return False
    name, indexing = piece[0].text, scope.indexing
    counts = name == indexing.letter or name in INDICES and not indexing.letter
    return not (counts or name in _SAMPLES or name in indexing.defined or name == scope.bound)


def data_labels(data: list[list[Token]], slot: int, place: Place) -> list[list[Token]]:
    """The labels that data gives to a function. f(x, a) and f(a, x) are two functions."""
    return [*data, [Token(NUMBER, place, str(slot + 1))]] if slot else data


def _data(parser: Parser, variable: list[Token]) -> list[Script]:
    """In ∇f(x; A, b), the fixed data is taken out of the bracket, to be part of the function's name."""
    if parser.peek() != "(":
        return []
    end = closing(parser.tokens, parser.position)
    pieces = split(parser.tokens[parser.position + 1 : end], (",", ";"))
    data = [piece for piece in pieces if is_data(piece, parser.scope)]
    if len(pieces) < 2 or len(data) != len(pieces) - 1:
        return []
    if variable and any(piece[0].text == variable[0].text for piece in data):
        return []
    [(number, point)] = [(n, piece) for n, piece in enumerate(pieces) if not is_data(piece, parser.scope)]
    parser.tokens = parser.tokens[: parser.position + 1] + point + parser.tokens[end:]
    return [Script("_", piece) for piece in data_labels(data, number, parser.here())]


def _function(parser: Parser, sign: Token, variable: list[Token]) -> Function:
    if parser.peek() != NAME:
        raise refuse(f"{sign.kind} is not followed by a function", rf"Write {sign.kind} f(x).", sign.place)
    token, scope = parser.take(), parser.scope
    if token.text in NONLINEAR and token.text not in scope.declared:
        return _of_formula(parser, sign, token, variable)
    parts = parser.parts() + _data(parser, variable)
    outer, scope.conjugates = scope.conjugates, True
    indexing, scope.indexing = scope.indexing, replace(scope.indexing, sequences=frozenset())
    name, rest = resolve(token, parts, scope, False)
    scope.conjugates, scope.indexing = outer, indexing
    if rest and not (len(rest) == 1 and [t.kind for t in rest[0].tokens] == ["*"]):
        hint = "Name the function with one letter, and at most a subscript and a star."
        raise refuse(f"the superscript on {name.name} is not read", hint, token.place)
    return as_function(name, scope, conjugate=bool(rest))


def _of_formula(parser: Parser, sign: Token, outer: Token, variable: list[Token]) -> Function:
    """In ∇ log L(x), the function is log L."""
    if parser.peek() != NAME:
        hint = rf"Name the whole function, as in {sign.kind} f(x) or {sign.kind} \log p(x)."
        raise refuse(f"{sign.kind} acts on a formula", hint, outer.place)
    parser.scope.descend(outer.place)
    inner = _function(parser, sign, variable)
    parser.scope.depth -= 1
    if inner.conjugate:
        raise refuse("this star may belong to either function", "Name the whole function.", inner.place)
    tex = rf"{{\operatorname{{{outer.text}}} {inner.name.tex}}}"
    return replace(inner, name=replace(inner.name, name=f"{outer.text}_{inner.name.name}", tex=tex))


def _of_sum(parser: Parser, sign: Token) -> Node:
    """∇(f + g) and ∇(g∘L)."""
    inner = parser.subscript(parser.bracket(), sign.place)
    terms = []
    for direction, term in inner.terms if isinstance(inner, Sum) else ((1, inner),):
        prox = prox_of(term, parser.scope, False, sign.place)
        if not prox.function.name.name or any(isinstance(node, Name) and node.called for node in walk(term)):
            raise refuse(
                f"{sign.kind} acts on a formula", rf"Write {sign.kind} f(x) for each term.", sign.place
            )
        factors: list[Node] = [Gradient(sign.place, prox.function, sign.kind)]
        if prox.operator:
            factors = [Adjoint(sign.place, prox.operator), *factors, prox.operator]
        terms.append((direction, product([*filter(None, [prox.step]), *factors])))
    return Group(sign.place, Sum(sign.place, tuple(terms)))


def gradient(parser: Parser) -> Node:
    sign = parser.take()
    sign = sign._replace(kind=r"\nabla") if sign.kind == NAME else sign
    parts = parser.parts()
    if any(map(is_adjoint, parts)):
        hint = "Write a capital, such as D, for the difference operator."
        raise refuse(f"{sign.kind} is transposed, as a matrix would be", hint, sign.place)
    if any(part.where == "^" for part in parts):
        hint = "Only first-order oracles are classified: add :no-classify:."
        raise refuse("a Hessian or a higher derivative makes the update nonlinear", hint, sign.place)
    variable = parts[0].tokens if parts else []
    partial = variable and (
        variable[0].text in ("i", "j", "epsilon", "delta", "B") or variable[0].kind != NAME
    )
    if partial and variable[0].text not in parser.scope.indexing.defined:
        hint = rf"Write the whole gradient, {sign.kind} f(x), or add :no-classify:."
        raise refuse("a partial, sampled or inexact gradient cannot be classified", hint, sign.place)
    if parser.peek() in OPENING:
        return _of_sum(parser, sign)
    node = Gradient(sign.place, _function(parser, sign, variable), sign.kind, bool(variable))
    return _at_variable(parser, node, variable)


def _at_bar(parser: Parser, variable: list[Token]) -> list[Token]:
    """The point in ∇f(x)|_{x = v} or ∂f/∂x|_v, if one follows."""
    start, named = parser.position, [variable] if variable else []
    if parser.peek() == "(":
        end = closing(parser.tokens, start)
        named.append(parser.tokens[start + 1 : end])
        start = end + 1
    if parser.bar == "|" or [token.kind for token in parser.tokens[start : start + 2]] != ["|", "_"]:
        return []
    *lefts, point = split(parser.tokens[start + 1].arguments[0], ("=",))
    named += lefts
    if not point or any(
        len(name) != 1 or name[0].text != named[0][0].text or not name[0].text for name in named
    ):
        return []
    parser.position = start + 2
    return point


def _at_variable(parser: Parser, node: Gradient, variable: list[Token]) -> Node:
    """∇_w L and ∂L/∂w, with no argument, are taken at w; and ∂L/∂w (k) at w(k)."""
    scope, point = parser.scope, _at_bar(parser, variable)
    if not point and variable and variable[0].text in scope.indexing.defined:
        end = closing(parser.tokens, parser.position)
        found = offset_of(parser.tokens[parser.position + 1 : end]) if parser.peek() == "(" else None
        if found and found[0].text == scope.indexing.letter and "(" in scope.indexing.positions:
            point, parser.position = variable + parser.tokens[parser.position : end + 1], end + 1
        elif parser.peek() not in OPENING:
            point = variable
    if not point:
        return node
    inner = parser.inside(point, node.place)
    if variable:
        _check_variable(
            node,
            inner.name if isinstance(inner, Name) and point[0] is variable[0] else variable[0].text,
            scope,
        )
    bare = bool(variable) and point[0] is variable[0]
    return Product(node.place, (replace(node, bare=bare), Group(node.place, inner)))


def _check_variable(node: Gradient, variable: str, scope: Surroundings) -> None:
    """∇_w L and ∇_b L are parts of one gradient, and each depends on both variables."""
    function = node.function.name.name
    first = scope.variables.setdefault(function, variable)
    if first != variable:
        hint = r"Stack the variables into one, as in \nabla f(z), or F(z) for a saddle point."
        raise refuse(f"{function} has partial gradients in both {first} and {variable}", hint, node.place)


def is_derivative(parser: Parser, top: list[Token], bottom: list[Token]) -> bool:
    """Whether a fraction is ∂f/∂x or df/dx, or ∂/∂x or d/dx before a function."""
    if not top or len(bottom) < 2 or len(top) == 1 and parser.peek() != NAME:
        return False
    straight = top[0].text == bottom[0].text == "d" and bottom[1].text in parser.scope.indexing.defined
    return straight or top[0].kind == bottom[0].kind == r"\partial"


def derivative(parser: Parser, top: list[Token], bottom: list[Token]) -> Node:
    sign = top[0]._replace(kind=r"\partial")
    if len(top) == 1:
        function = _function(parser, sign, bottom[1:])
        return _at_variable(parser, Gradient(sign.place, function, sign.kind, True), bottom[1:])
    variable = Token("_", bottom[0].place, arguments=([bottom[-1]._replace(kind=NAME, text="_")],))
    node = parser.inside([sign, variable, *top[1:]], sign.place)
    return _at_variable(parser, node, bottom[1:]) if isinstance(node, Gradient) else node


def primed(parser: Parser, token: Token, parts: list[Script]) -> Node | None:
    """f′, where the prime makes a gradient and not a transpose or another name."""
    primes = [part for part in parts if [t.kind for t in part.tokens] == ["'"]]
    scope = parser.scope
    placed = len(primes) > 1 or parser.peek() in ("(", "")
    if not primes or token.text in scope.indexing.defined or not placed:
        return None
    name, rest = resolve(token, [part for part in parts if part not in primes], scope, False)
    transposed = is_capital(name.name) and (
        token.text in scope.unprimed or scope.declared.get(name.name) == "operator"
    )
    if rest or transposed or likeness(name, scope) < 2:
        return None
    if len(primes) > 1:
        hint = "Only first-order oracles are classified: add :no-classify:."
        raise refuse("a second derivative makes the update nonlinear", hint, token.place)
    return Gradient(token.place, as_function(name, scope))
