"""The expressions of linnaeus.json as SymPy objects, built node by node: no text is evaluated."""

import re
from collections.abc import Collection, Iterable

import sympy

from ..notation.vocabulary import NONLINEAR
from ..results.analysis import Grid
from ..results.links import Setting

_TOKEN = re.compile(r"\*\*|\.T\b|\w+|\S")
_FUNCTIONS = {
    **{name: getattr(sympy, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "tanh")},
    "ln": sympy.log,
    "min": sympy.Min,
    "max": sympy.Max,
    "abs": sympy.Abs,
}


class _Reader:
    def __init__(self, text: str, operators: Collection[str]) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        self.operators = operators

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def sum(self) -> sympy.Expr:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product(negative=sign == "-"))
        return sympy.Add(*terms)

    def product(self, negative: bool = False) -> sympy.Expr:
        # One Mul of all the factors: two at a time, SymPy would multiply a number into a bracket.
        factors = [sympy.S.NegativeOne] * (negative != bool(self.take("-"))) + [self.power()]
        while sign := self.take("*", "/"):
            factors.append(self.power() if sign == "*" else 1 / self.power())
        return sympy.Mul(*factors)

    def power(self) -> sympy.Expr:
        base = self.atom()
        while self.take(".T"):
            base = sympy.transpose(base)
        if not self.take("**"):
            return base
        return base ** (-self.power() if self.take("-") else self.power())

    def atom(self) -> sympy.Expr:
        token = self.tokens.pop()
        if token == "(":
            inner = self.sum()
            if self.take(")"):
                return inner
        elif token.isdecimal():
            return sympy.Integer(int(token))
        elif (token in _FUNCTIONS or token.partition("_")[0] in NONLINEAR) and self.take("("):
            arguments = [self.sum()]
            while self.take(","):
                arguments.append(self.sum())
            if self.take(")"):
                return (_FUNCTIONS.get(token) or sympy.Function(token))(*arguments)
        elif token.isidentifier() and self.take("["):
            index = self.sum()
            if self.take("]"):
                if token in self.operators:
                    return sympy.Function(token, commutative=False)(index)
                return sympy.IndexedBase(token)[index]
        elif token == "I":
            return sympy.S.One
        elif token.isidentifier():
            return sympy.Symbol(token, commutative=token not in self.operators)
        raise ValueError(f"not an expression, at {token!r}")


def expression(text: str, operators: Collection[str] = ()) -> sympy.Expr:
    """Parse an expression. The `operators` become symbols that do not commute, and the identity becomes 1."""
    reader = _Reader(text, operators)
    value = reader.sum()
    if reader.tokens != [""]:
        raise ValueError(f"not an expression, at {reader.tokens[-1]!r}")
    return value


def matrix(grid: Grid, operators: Collection[str], columns: int | None = None) -> sympy.ImmutableMatrix:
    """Parse a matrix. `columns` keeps the shape of one without entries."""
    entries = [expression(entry.text, operators) for row in grid for entry in row]
    return sympy.ImmutableMatrix(len(grid), len(grid[0]) if grid else columns or 0, entries)


def assignment(
    settings: Iterable[Setting], left: Collection[str], right: Collection[str]
) -> dict[sympy.Symbol, sympy.Expr]:
    """Parse settings. `left` and `right` are the operators among their names, and among their values."""
    settings = tuple(settings)
    free = [s.value.text for s in settings if s.free and s.name.text in left]
    return {expression(s.name.text, left): expression(s.value.text, {*right, *free}) for s in settings}
