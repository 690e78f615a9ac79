"""Square roots of scalars. Each is a symbol of its own, which knows what it is the root of."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from math import isqrt

from flint import fmpz_mpoly

from .scalar import ONE, ZERO, Scalar, names_of, powers_of


def square_root(radicand: Scalar, generator: Callable[[Scalar], Scalar]) -> Scalar:
    """Take a root, with symbols as positive so that a monomial splits. `generator` gives each root left."""
    if not radicand:
        return radicand
    result, rest = ONE, ONE
    for part, direction in ((radicand.numerator, 1), (radicand.denominator, -1)):
        content = part.term_content()
        number = int(content.leading_coefficient())
        for name, power in zip(names_of(part.context()), content.degrees(), strict=True):
            if power > 0:
                symbol = Scalar.symbol(name)
                half = generator(symbol) if power % 2 else ONE
                result *= (symbol ** (int(power) // 2) * half) ** direction
        square = next(n for n in (isqrt(number), *range(100, 0, -1)) if number % (n * n) == 0)
        result *= Fraction(square) ** direction
        if number > square * square:
            result *= generator(Scalar.of(number // square**2)) ** direction
        rest *= Scalar(part / content) ** direction
    return result if rest == 1 else result * generator(rest)


def fold_root(value: Scalar, root: str, radicand: Scalar) -> Scalar:
    """Write each square of a root as its radicand."""

    def folded(polynomial: fmpz_mpoly) -> Scalar:
        parts = powers_of(polynomial, root).items()
        return sum((c * radicand ** (n // 2) * Scalar.symbol(root) ** (n % 2) for n, c in parts), ZERO)

    return folded(value.numerator) / folded(value.denominator)


def eliminate_root(law: Scalar, root: str, radicand: Scalar) -> Scalar:
    """Return a polynomial without that root, which is zero where `law` is so with either sign of it."""
    both = law * law.substitute({root: -Scalar.symbol(root)}) if root in law.names else law
    return Scalar(fold_root(both, root, radicand).numerator)


def fold_even_roots(value: Scalar, roots: Mapping[str, Scalar]) -> Scalar:
    """Fold away the roots that have only even powers. Inner ones come first in `roots`."""
    for root in reversed(list(roots)):
        if root in value.names and root not in (plain := fold_root(value, root, roots[root])).names:
            value = plain
    return value
