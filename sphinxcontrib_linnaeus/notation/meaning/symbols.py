"""The symbols met while reading, each under one ASCII name, in order of first appearance."""

import re
from collections.abc import Collection, Sequence

from ...algebra.coefficient import Coefficient
from ...algebra.roots import square_root
from ...algebra.scalar import SHIFT, Scalar, names_of
from ...algebra.sequences import shift_scalar
from ...algebra.symbols import COUNTER, element_name, is_element, offset_of, root_name, sequence_of
from ...results.source import Formula, Position, Role, Symbol
from .. import limits
from ..limits import refuse
from ..names import below, tex_of

_FUNCTIONS = ("function", "oracle", "set")
_SIGNALS = ("iterate", "constant")


class Symbols:
    def __init__(self, typed: Collection[str]) -> None:
        #: Every name in the body, which a made-up one must avoid.
        self.typed = typed
        self.names: dict[tuple[str, str], str] = {}
        self.roles: list[tuple[str, Role]] = []
        self.listed: list[Symbol] = []
        self.tex: dict[str, str] = {}
        self.roots: dict[str, Scalar] = {}
        #: Of the schedules that stand for the root of a varying number.
        self.radicands: dict[str, Scalar] = {}
        self.frozen: list[str] = []
        self.taken: dict[str, set[str]] = {}
        self.coefficients = 0

    def having(self, *roles: Role) -> tuple[str, ...]:
        return tuple(name for name, role in self.roles if role in roles)

    def fresh(self, letters: str) -> str:
        """Return a name that the body does not use."""
        candidates = (letter + (f"_{n}" if n else "") for n in range(limits.CHARACTERS) for letter in letters)
        return next(name for name in candidates if name not in self.typed and name not in self.taken)

    def add(
        self, key: str, role: Role, name: str, tex: str, place: Position, row: Sequence[Formula] | None = None
    ) -> str:
        """Return the name of the symbol with this key. `row` has the two sides of its definition."""
        kind = "function" if role in _FUNCTIONS else "signal" if role in _SIGNALS else "coefficient"
        if (kind, key) in self.names:
            return self.names[kind, key]
        if kind == "coefficient" and role != "defined":
            self.count(place)
        if kind == "coefficient" and name in (SHIFT, "I", "sqrt"):
            name, tex = name + "_", rf"\mathsf{{{name}}}"
        while name in self.taken and (
            self.taken[name] | {kind} != {"function", "signal"}
            or kind in self.taken[name]
            or self.tex[name] != tex
        ):
            name += "_"
        self.taken.setdefault(name, set()).add(kind)
        self.names[kind, key] = name
        self.tex[name] = tex
        self.roles.append((name, role))
        self.listed.append(Symbol(row[0], role, row[1]) if row else Symbol(Formula(tex, name), role))
        return name

    def count(self, place: Position) -> None:
        self.coefficients += 1
        if self.coefficients > limits.SYMBOLS:
            message = f"there are more than {limits.SYMBOLS} parameters, operators and roots"
            raise refuse(message, "Keep one algorithm in each directive.", place)

    def root(self, radicand: Scalar, place: Position) -> Scalar:
        return square_root(radicand, lambda rest: self._generator(rest, place))

    def _generator(self, radicand: Scalar, place: Position) -> Scalar:
        if (radicand.number or 0) < 0:
            raise refuse("this is the root of a negative number", "Check the signs under it.", place)
        name = root_name(radicand)
        if name not in self.roots:
            self.count(place)
            if len(name) > limits.TERMS * 4:
                raise refuse("a root holds too large a formula", "Give the root a name of its own.", place)
            self.roots[name] = radicand
            self.tex[name] = rf"\sqrt{{{self._tex(radicand)}}}"
        return Scalar.symbol(name)

    def coefficient_tex(self, value: Coefficient) -> str:
        """Return a number as a factor in LaTeX, or nothing for an operator."""
        scalar = value.scalar
        if scalar is None:
            return ""
        tex = self._tex(scalar)
        return f"({tex})" if scalar.size > 2 and scalar.denominator.is_one() else tex + " "

    def _letter(self, name: str) -> str:
        if not is_element(name):
            return self.tex.get(name) or tex_of(name)
        if sequence_of(name) in self.radicands:
            return rf"\sqrt{{{self._tex(shift_scalar(self.radicands[sequence_of(name)], offset_of(name)))}}}"
        tex, index = self.tex[element_name(sequence_of(name))], self.tex[COUNTER]
        if tex == index:
            return f"({index}{offset_of(name):+})" if offset_of(name) else index
        return below(tex, f"{index}{offset_of(name):+}" if offset_of(name) else index)

    def _tex(self, value: Scalar) -> str:
        parts = []
        for part in (value.numerator, value.denominator):
            names, text = names_of(part.context()), ""
            for powers, number in sorted(part.terms(), key=lambda term: term[1] < 0):
                letters = [
                    self._letter(name) if power == 1 else f"{{{self._letter(name)}}}^{{{power}}}"
                    for name, power in zip(names, powers, strict=True)
                    if power
                ]
                size = [str(abs(number))] if abs(number) != 1 or not letters else []
                text += (" - " if number < 0 else " + ") + " ".join(size + letters)
            parts.append(re.sub(r"^ \+ |^ ", "", text))
        return parts[0] if parts[1] == "1" else rf"\frac{{{parts[0]}}}{{{parts[1]}}}"
