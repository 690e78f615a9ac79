"""Normal forms for coefficients with linear operators, which keep their order and their transposes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from .coefficient import Coefficient, Inverse, Letter, Word
from .scalar import ONE, Scalar, common_ring, powers_of
from .scheme import Equation, Signal


def content(values: Iterable[Scalar], widest: bool = True) -> Scalar:
    """The common factor that leaves coprime polynomials. Unless `widest`, denominators may remain."""
    listed = list(values)
    ring = common_ring(listed)
    (above, below), *others = (value.parts(ring) for value in listed)
    for top, bottom in others:
        above = above.gcd(top)
        shared = below.gcd(bottom)
        below = below * (bottom / shared) if widest else shared
    return Scalar(-above if above.leading_coefficient() < 0 else above, below)


def sign(value: Scalar) -> int:
    """1 or -1 if the value has that sign for all positive parameters, and otherwise 0."""
    above, below = ({number > 0 for number in part.coeffs()} for part in (value.numerator, value.denominator))
    return 0 if len(above) > 1 or len(below) > 1 else 1 if above == below else -1


def tidied(value: Coefficient) -> Coefficient:
    """With each inverted sum in lowest terms, so that equal inverses look equal."""
    terms = []
    for word, weight in value.terms.items():
        factors: list[Letter | Inverse] = []
        for factor in word:
            if isinstance(factor, Inverse):
                inner = tidied(factor.of)
                if len(inner.terms) > 1:
                    common = content(inner.terms.values())
                    first = inner.terms[min(inner.terms, key=lambda word: (len(word), str(word)))]
                    common = -common if _leading_sign(first / common) < 0 else common
                    factor, weight = Inverse(inner * (1 / common)), weight / common
            factors.append(factor)
        terms.append((tuple(factors), weight))
    return Coefficient(terms)


def _leading_sign(value: Scalar) -> int:
    """That of the highest power of z, and within it of the lowest degree."""
    names = value.numerator.context().names()
    shift = names.index("z") if "z" in names else None
    _, number = min(value.numerator.terms(), key=lambda t: (0 if shift is None else -t[0][shift], sum(t[0])))
    return 1 if number > 0 else -1


def spaces(equations: Sequence[Equation]) -> dict[Hashable, bool] | None:
    """For each signal, whether it lies in the range of the one operator rather than its domain.

    None unless the operator and its transpose alternate. Where nothing decides, it is the domain.
    """
    links: dict[Hashable, list[tuple[Hashable, bool]]] = {}
    known: list[tuple[Hashable, bool]] = []

    def link(a: Hashable, b: Hashable, opposite: bool) -> None:
        links.setdefault(a, []).append((b, opposite))
        links.setdefault(b, []).append((a, opposite))

    def visit(value: Coefficient, start: Hashable, end: Hashable) -> None:
        for word in value.terms:
            odd = False
            for factor in reversed(word):
                if isinstance(factor, Inverse):
                    inner = len(links), "inverse"
                    link(start, inner, odd)
                    visit(factor.of, inner, inner)
                else:
                    known.append((start, (factor.transposed != factor.inverted) != odd))
                    odd = not odd
            link(start, end, odd)

    for number, equation in enumerate(equations):
        for signal, value in equation.terms.items():
            visit(value, signal.name, number)
    sides: dict[Hashable, bool] = {}
    for seed, forced in [*((pair, True) for pair in known), *(((node, False), False) for node in links)]:
        pending = [seed] if forced or seed[0] not in sides else []
        while pending:
            node, side = pending.pop()
            if node not in sides:
                sides[node] = side
                pending += [(other, side != opposite) for other, opposite in links[node]]
            elif sides[node] != side:
                return None
    return sides


def lifted(value: Scalar, name: str, side: bool | None) -> Coefficient:
    """The operator that a scalar stands for: r(W), or K·r(KᵀK) and its like, acting on the given side."""
    if name not in value.names:
        return Coefficient.of(value)

    def word(degree: int, start: bool | None) -> Word:
        inverted = degree < 0
        flips = (start is not None and (start != inverted) != bool(n % 2) for n in range(abs(degree)))
        return tuple(Letter(name, transposed, inverted) for transposed in flips)[::-1]

    def polynomial(parts: dict[int, Scalar], start: bool | None) -> Coefficient:
        return Coefficient((word(degree, start), weight) for degree, weight in parts.items())

    above, below = powers_of(value.numerator, name), powers_of(value.denominator, name)
    lowest = min(above) - min(below)
    result = polynomial({n - min(above) + lowest: weight for n, weight in above.items()}, side)
    if len(below) == 1:
        return result * (1 / below[min(below)])
    # The inverses act on the operator's domain wherever they can, so that a matrix needs few of them.
    after = bool(side) and lowest % 2 == 1
    denominator = Scalar(value.denominator) / Scalar.symbol(name) ** min(below)
    number, factors = denominator.factors()
    if side is not None:
        factors = _even(factors, name)
    inverses = Coefficient.of(ONE)
    for factor, exponent in sorted(factors, key=lambda pair: (pair[0].size, str(pair[0]))):
        for _ in range(exponent):
            inverses *= polynomial(powers_of(factor.numerator, name), False if after else side).inverse()
    return tidied(inverses * result if after else result * inverses) * (1 / number)


def _even(factors: list[tuple[Scalar, int]], name: str) -> list[tuple[Scalar, int]]:
    """Factors such as 1 - K and 1 + K mean something only together."""
    even, rest = [], ONE
    for factor, exponent in factors:
        if any(degree % 2 for degree in powers_of(factor.numerator, name)):
            rest *= factor**exponent
        else:
            even.append((factor, exponent))
    return even if rest == 1 else [*even, (rest, 1)]


def simplified(value: Coefficient) -> Coefficient:
    """With inverses cancelled, where there is one operator and it commutes or alternates."""
    if not any(isinstance(factor, Inverse) for word in value.terms for factor in word):
        return value
    name, *others = {letter.name for letter in value.letters()}
    if not others and not any(value.oblong()):
        if not any(letter.transposed for letter in value.letters()):
            return lifted(value.commuted(), name, None)
        if sides := spaces([Equation({Signal(name): value})]):
            return lifted(value.commuted(), name, sides[name])
    return tidied(value)
