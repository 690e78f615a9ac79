"""Arranged expressions as LaTeX and as the ASCII of linnaeus.json."""

import re
from collections.abc import Mapping
from functools import lru_cache

from ..algebra import symbols
from ..algebra.sequences import varies
from ..notation.names import tex_of
from ..results.source import Formula
from ..systems.schedules import element_tex
from .expressions import Bracket, Factor, Term, Transpose, arrange, lone_sum

_COMMAND = re.compile(r"\\(?:math[a-z]+|text[a-z]*|operatorname|bold[a-z]+|tilde|bar|hat|left|right)|[{}\s]")
_FLAT = 100
_WORD = re.compile(r"\\(?:text|math|operatorname)[a-z]*\{\w\w")


def terms_of(node: Term) -> tuple[Term, ...]:
    """Return the terms of a product that is only a sum, and any other product by itself."""
    inner = lone_sum(node)
    if inner and node.negative and inner.is_difference:
        return inner.negated().terms
    return inner.terms if inner and not node.negative else (node,)


def join_with_signs(parts: list[tuple[bool, str]]) -> str:
    first, *others = parts or [(False, "0")]
    return "-" * first[0] + first[1] + "".join(f" {'-' if minus else '+'} {part}" for minus, part in others)


def _text_sum(terms: tuple[Term, ...]) -> str:
    """Print a sum. A very long one is bracketed in parts, since parsers recurse on each term."""
    if len(terms) > _FLAT:
        return " + ".join(f"({_text_sum(terms[n : n + _FLAT])})" for n in range(0, len(terms), _FLAT))
    return join_with_signs([(term.negative, _text_product(term)) for term in terms])


def _text_name(name: int | str) -> str:
    if isinstance(name, int) or not (varies(name) or symbols.arguments_of(name)) or symbols.is_element(name):
        return str(name)
    parts = [text(arrange(part)) for part in symbols.arguments_of(name)]
    if symbols.is_root(name):
        return f"sqrt({parts[0]})"
    if symbols.is_application(name) and symbols.definition(name).head != "**":
        return f"{symbols.definition(name).head}({', '.join(parts)})"
    if not parts:
        return "k"
    base, exponent = (part if part.replace("_", "").isalnum() else f"({part})" for part in (*parts, "k")[:2])
    return f"({base}**{exponent})"


def _text_power(power: Factor) -> str:
    base = power.base
    if isinstance(base, Bracket):
        inner = f"({_text_sum(base.terms)})"
    elif isinstance(base, Formula):
        inner = base.text
    else:
        inner = f"{base.name}.T" if isinstance(base, Transpose) else _text_name(base)
    return inner if power.exponent == 1 else f"{inner}**{power.exponent}"


def _text_product(node: Term) -> str:
    numerator, denominator, operators = (
        "*".join(map(_text_power, p)) for p in (node.numerator, node.denominator, node.operators)
    )
    if denominator:
        below = f"({denominator})" if len(node.denominator) > 1 else denominator
        numerator = f"{numerator or 1}/{below}"
    return "*".join(filter(None, (numerator, operators))) or "1"


@lru_cache(maxsize=4096)
def text(node: Term) -> str:
    return _text_sum(terms_of(node))


@lru_cache(maxsize=4096)
def glyph_width(tex: str) -> float:
    """Estimate the width, in ems, of LaTeX without fractions."""
    glyphs = re.sub(r"\\[A-Za-z]+", "x", _COMMAND.sub("", tex))
    return 0.6 * len(glyphs) - 0.75 * (glyphs.count("_") + glyphs.count("^"))


def add_superscript(tex: str, superscript: str) -> str:
    """Add a superscript, also where there is one already."""
    return f"({tex})^{{{superscript}}}" if re.search(r"[\^']|\\sqrt", tex) else f"{tex}^{{{superscript}}}"


class Printer:
    """LaTeX in the author's spelling of names. Sums in `named` are printed as their names."""

    def __init__(self, spelling: Mapping[str, str]) -> None:
        self.spelling = spelling
        self.named: dict[Bracket, str] = {}

    def name(self, name: str | Formula) -> str:
        if isinstance(name, Formula):
            return name.tex
        if symbols.is_element(name):
            return element_tex(name, self.spelling)
        if name in self.spelling:
            return self.spelling[name]
        if symbols.is_geometric(name) or symbols.is_application(name):
            parts = [self.tex(arrange(part)) for part in (*symbols.arguments_of(name), symbols.K)]
            if symbols.is_application(name) and symbols.definition(name).head != "**":
                return rf"\operatorname{{{symbols.definition(name).head}}}({', '.join(parts[:-1])})"
            base = symbols.arguments_of(name)[0]
            bare = base.name or (base.number or 0).denominator == 1 < (base.number or 0)
            return add_superscript(parts[0], parts[1]) if bare else rf"\left({parts[0]}\right)^{{{parts[1]}}}"
        if symbols.is_root(name):
            return rf"\sqrt{{{self.tex(arrange(symbols.operand_of(name)))}}}"
        return "k" if name == symbols.COUNTER else tex_of(name)

    def symbol(self, name: str) -> Formula:
        return Formula(self.name(name), name)

    def formula(self, node: Term) -> Formula:
        return Formula(self.tex(node), text(node))

    def tex(self, node: Term) -> str:
        return self.sum((node,) if lone_sum(node) in self.named else terms_of(node))

    def sum(self, terms: tuple[Term, ...]) -> str:
        return join_with_signs([(term.negative, self.unsigned(term)) for term in terms])

    def unsigned(self, node: Term) -> str:
        numerator = self._powers(node.numerator, bare=bool(node.denominator))
        if node.denominator:
            numerator = rf"\frac{{{numerator or 1}}}{{{self._powers(node.denominator, bare=True)}}}"
        return _juxtapose([numerator, self._powers(node.operators)]) or "1"

    def _powers(self, powers: tuple[Factor, ...], bare: bool = False) -> str:
        if bare and len(powers) == 1:
            base, exponent = powers[0]
            if isinstance(base, Bracket) and exponent == 1 and base not in self.named:
                return self.sum(base.terms)
        return _juxtapose([self._power(power) for power in powers])

    def _power(self, power: Factor) -> str:
        base, exponent = power
        if isinstance(base, Bracket) and base not in self.named:
            inner = self.sum(base.terms)
            inner = rf"\left({inner}\right)" if r"\frac" in inner else f"({inner})"
            return inner if exponent == 1 else f"{inner}^{{{exponent}}}"
        if isinstance(base, Bracket):
            tex = self.named[base]
        elif isinstance(base, Transpose):
            if exponent == -1:
                return add_superscript(self.name(base.name), r"-\top")
            tex = add_superscript(self.name(base.name), r"\top")
        else:
            tex = str(base) if isinstance(base, int) else self.name(base)
        return tex if exponent == 1 else add_superscript(tex, str(exponent))

    def width(self, node: Term | Bracket) -> float:
        """Estimate the width in ems, erring on the wide side."""
        if isinstance(node, Bracket):
            if len(node.terms) > _FLAT // 4:
                return 2.0 * len(node.terms)  # Wider than any line, which is all that matters.
            return sum(self.width(term) + 1.3 - 0.8 * term.negative for term in node.terms) - 1.3
        numerator, denominator, operators = (
            sum(map(self._power_width, powers))
            for powers in (node.numerator, node.denominator, node.operators)
        )
        return max(0.5, 0.8 * node.negative + max(numerator, denominator) + operators)

    def _power_width(self, power: Factor) -> float:
        base = power.base
        if isinstance(base, Bracket):
            width = glyph_width(self.named[base]) if base in self.named else 0.8 + self.width(base)
        elif isinstance(base, Transpose):
            width = glyph_width(self.name(base.name)) + 0.9
        else:
            width = glyph_width(str(base) if isinstance(base, int) else self.name(base))
        return width + (0 if power.exponent == 1 else 0.5 if power.exponent > 0 else 1.1)


def _juxtapose(parts: list[str]) -> str:
    """Put factors side by side, with a thin space around a name of several letters."""
    if len(parts) < 2:
        return "".join(parts)
    result, after_word = "", False
    for part in filter(None, parts):
        word = bool(_WORD.match(part))
        result += (r"\," if word or after_word else " ") * bool(result) + part
        after_word = word
    return result
