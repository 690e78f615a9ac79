"""Exact values arranged as a person would write them: factored, collected by powers of z, signs chosen."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from flint import fmpz_mpoly

from ..algebra import symbols
from ..algebra.coefficient import Coefficient, Inverse, Letter, Word
from ..algebra.operators import content
from ..algebra.scalar import SHIFT, Scalar, factorise, names_of, powers_of
from ..results.source import Formula

#: A polynomial without z is collected by a symbol unless it is short, or too long to read anyway.
_FEW_TERMS, _MANY_TERMS = 6, 60
#: The same few factors make up most formulas of a site.
_REMEMBERED = 4096


class Factor(NamedTuple):
    """The base is a whole number, a name, an operator's transpose, a sum, or a signal's finished label."""

    base: int | str | Transpose | Bracket | Formula
    exponent: int = 1


class Transpose(NamedTuple):
    name: str


class Term(NamedTuple):
    """A signed quotient of scalars, followed by operators in their order."""

    negative: bool = False
    numerator: tuple[Factor, ...] = ()
    denominator: tuple[Factor, ...] = ()
    operators: tuple[Factor, ...] = ()

    @property
    def factors(self) -> tuple[Factor, ...]:
        return *self.numerator, *self.denominator, *self.operators

    def negated(self) -> Term:
        return self._replace(negative=not self.negative)


class Bracket(NamedTuple):
    terms: tuple[Term, ...]

    def negated(self) -> Bracket:
        """Negate the sum, with a positive term first if there is one."""
        return Bracket(positive_first(term.negated() for term in self.terms))

    @property
    def is_difference(self) -> bool:
        return any(term.negative for term in self.terms)


NOUGHT = Term(numerator=(Factor(0),))
_IDENTITY = (Factor("I"),)


def positive_first(terms: Iterable[Term]) -> tuple[Term, ...]:
    listed = list(terms)
    first = next((n for n, term in enumerate(listed) if not term.negative), 0)
    return (listed[first], *listed[:first], *listed[first + 1 :])


def count_symbols(node: Term | Bracket) -> int:
    """Count symbols and signs, roughly."""
    if isinstance(node, Bracket):
        return sum(1 + count_symbols(term) for term in node.terms)
    counts = ((1 + count_symbols(b) if isinstance(b, Bracket) else 1) + (n != 1) for b, n in node.factors)
    return max(1, sum(counts))


def has_shift(node: Term | Bracket) -> bool:
    if isinstance(node, Bracket):
        return any(map(has_shift, node.terms))
    return any(has_shift(base) if isinstance(base, Bracket) else base == SHIFT for base, _ in node.factors)


def _rank(power: Factor) -> tuple[int, int, str]:
    """Order numbers, parameters, their sums, then z and its sums with z - 1 first."""
    base = power.base
    if isinstance(base, Bracket):
        symbolic = any(
            not isinstance(p.base, int) and p.base != SHIFT for t in base.terms for p in t.numerator
        )
        return 4 + symbolic if has_shift(base) else 2, count_symbols(base), str(base)
    if isinstance(base, int):
        return 0, 0, ""
    name = str(base)
    return 3 if name == SHIFT else 1, 2 * symbols.is_root(name) + name[0].isupper(), name


def _monomial(number: int, powers: Iterable[tuple[str, int]]) -> Term:
    numerator = [Factor(abs(number))] if abs(number) != 1 else []
    exponents = dict(powers)
    for power in [n for n, exponent in exponents.items() if symbols.is_geometric(n) and exponent == 1]:
        # βᵏ·β is written βᵏ⁺¹.
        if (base := symbols.operand_of(power).name) and exponents.get(base):
            whole = symbols.application_name("**", symbols.operand_of(power), symbols.K + exponents.pop(base))
            exponents[whole] = exponents.pop(power)
    for name, exponent in exponents.items():
        if symbols.is_root(name) and exponent > 1 and (parameter := symbols.rooted_parameter(name)):
            numerator.append(Factor(parameter, exponent // 2))
            exponent %= 2
        if exponent:
            numerator.append(Factor(name, exponent))
    return Term(number < 0, tuple(sorted(numerator, key=_rank)))


def _monomials(polynomial: fmpz_mpoly) -> list[Term]:
    """List the terms with the constant first, then by degree."""
    names = names_of(polynomial.context())
    terms = sorted(polynomial.terms(), key=lambda term: sum(term[0]))
    return [_monomial(int(c), zip(names, map(int, powers), strict=True)) for powers, c in terms]


def _collect(polynomial: Scalar, name: str) -> list[Term]:
    """Collect by falling powers of one symbol, and factor each coefficient."""
    terms: list[Term] = []
    for degree, coefficient in reversed(powers_of(polynomial.numerator, name).items()):
        term = _factored(coefficient)
        if degree:
            numerator = (*term.numerator, *_monomial(1, [(name, degree)]).numerator)
            terms.append(term._replace(numerator=tuple(sorted(numerator, key=_rank))))
        elif inner := lone_sum(term):
            terms += [part.negated() if term.negative else part for part in inner.terms]
        else:
            terms.append(term)
    return terms


def lone_sum(product: Term) -> Bracket | None:
    """Return the sum that a product is, but for its sign."""
    match product.factors:
        case [(Bracket() as inner, 1)] if not product.denominator:
            return inner
    return None


@lru_cache(_REMEMBERED)
def _sum(value: Scalar) -> tuple[bool, Bracket]:
    """Arrange an irreducible polynomial, and tell whether it was negated to begin with a positive term."""
    polynomial = value.numerator
    if falling := [name for name in (SHIFT, symbols.COUNTER) if name in value.names]:
        terms = _collect(value, falling[0])
    elif not _FEW_TERMS < len(polynomial) <= _MANY_TERMS:
        terms = _monomials(polynomial)
    else:
        names, degrees = names_of(polynomial.context()), polynomial.degrees()
        counts = [sum(map(bool, column)) for column in zip(*polynomial.monoms(), strict=True)]
        index = min((n for n, count in enumerate(counts) if count), key=lambda n: (degrees[n], -counts[n]))
        terms = _collect(value, names[index])
        terms = terms[::-1] if len(terms) == 2 else terms
    flip = terms[0].negative
    return flip, Bracket(tuple(term.negated() if flip else term for term in terms))


@lru_cache(_REMEMBERED)
def _factored(polynomial: Scalar) -> Term:
    if len(polynomial.numerator) == 1:
        return _monomials(polynomial.numerator)[0]
    number, factors = factorise(polynomial.numerator)
    negative, numerator = number < 0, list(_monomial(int(number), ()).numerator)
    for factor, exponent in factors:
        if len(factor) == 1:
            numerator += _monomials(factor**exponent)[0].numerator
        else:
            flipped, inner = _sum(Scalar(factor))
            negative ^= flipped and exponent % 2 == 1
            numerator.append(Factor(inner, int(exponent)))
    return Term(negative, tuple(sorted(numerator, key=_rank)))


def _unsigned(product: Term) -> Term:
    """Turn -(a - b) into b - a. Where more stands beside it, 1 - β is kept."""
    for side in ("numerator", "denominator"):
        powers: tuple[Factor, ...] = getattr(product, side)
        for n, (base, exponent) in enumerate(powers):
            if isinstance(base, Bracket) and exponent % 2 and base.is_difference and not has_shift(base):
                from_number = all(isinstance(power.base, int) for power in base.terms[0].numerator)
                if not from_number or (side == "numerator" and len(powers) == 1 and not has_shift(product)):
                    turned = (*powers[:n], Factor(base.negated(), exponent), *powers[n + 1 :])
                    if side == "numerator":
                        return product._replace(negative=False, numerator=turned)
                    return product._replace(negative=False, denominator=turned)
    return product


@lru_cache(_REMEMBERED)
def arrange(value: Scalar) -> Term:
    if not value:
        return NOUGHT
    numerator, denominator = _factored(Scalar(value.numerator)), _factored(Scalar(value.denominator))
    product = Term(numerator.negative != denominator.negative, numerator.numerator, denominator.numerator)
    return _unsigned(product) if product.negative else product


def _word(word: Word) -> tuple[Factor, ...]:
    """Arrange a product. Equal factors make a power, and A⁻¹A⁻ᵀ is written (AᵀA)⁻¹."""
    powers: list[Factor] = []
    previous: Letter | Inverse | None = None
    for factor, run in groupby(word):
        count = len(list(run))
        if isinstance(factor, Inverse):
            inner = _terms(factor.of)
            powers.append(Factor(Bracket(positive_first(inner)), -count))
        else:
            base = Transpose(factor.name) if factor.transposed else factor.name
            partner = Letter(factor.name, not factor.transposed, True)
            if factor.inverted and previous == partner and count == 1 == -powers[-1].exponent:
                pair = Term(operators=(Factor(base), Factor(powers.pop().base)))
                powers.append(Factor(Bracket((pair,)), -1))
                previous = None
                continue
            powers.append(Factor(base, -count if factor.inverted else count))
        previous = factor
    return tuple(powers)


def _terms(value: Coefficient) -> list[Term]:
    words = sorted(value.terms, key=lambda word: (len(word), str(word)))
    return [_weighted(value.terms[word], _word(word) or _IDENTITY) for word in words]


def _weighted(weight: Scalar, operators: tuple[Factor, ...]) -> Term:
    return arrange(weight)._replace(operators=operators)


def _common_prefix(words: Sequence[Word]) -> int:
    """Return the length of the beginning that the words have in common."""
    columns = list(zip(*words, strict=False))
    return next((n for n, column in enumerate(columns) if len(set(column)) > 1), len(columns))


def arrange_operator(value: Coefficient, identity: bool = True) -> Term:
    """Take out what the terms share on either side. Without `identity`, a multiple of I is a scalar."""
    if not value:
        return NOUGHT
    if (scalar := value.scalar) is not None:
        return _weighted(scalar, _IDENTITY) if identity else arrange(scalar)
    words = list(value.terms)
    if len(words) == 1:
        return _terms(value)[0]
    start = _common_prefix(words)
    end = _common_prefix([word[start:][::-1] for word in words])
    left, right = _word(words[0][:start]), _word(words[0][len(words[0]) - end :])
    inner = Coefficient((word[start : len(word) - end], weight) for word, weight in value.terms.items())

    def around(common: Scalar) -> Term:
        terms = _terms(inner * (1 / common))
        if terms[0].negative:
            common, terms = -common, _terms(inner * (-1 / common))
        return _weighted(common, (*left, Factor(Bracket(positive_first(terms))), *right))

    common = content(inner.terms.values())
    plain = around(Scalar.of(1))
    return plain if common == 1 else min(around(common), plain, key=count_symbols)
