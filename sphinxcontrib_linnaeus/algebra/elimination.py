"""Sparse Gaussian elimination with counted work, over scalars or over operators that do not commute."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import TypeVar

from flint import fmpz

from ..results.source import AlgorithmError, Diagnostic, Position
from .coefficient import Coefficient, Inverse
from .scalar import Scalar

K = TypeVar("K", bound=Hashable)
T = TypeVar("T", Scalar, Coefficient)

#: The work that one computation may do, in products of two terms.
WORK = 3_000_000
#: In the same unit: any operation, each unit of a word's size, and each term that is printed.
_OVERHEAD, _WORD, _SHOWN = 100, 4, 150
#: No number may grow past this.
_HUGE = fmpz(10) ** 500

#: The kinds of pivot, safest first. An OPERATOR has an inverse only if that is assumed of the problem.
SCALAR, SHIFTED, OPERATOR, UNUSABLE = range(4)


class TooLarge(AlgorithmError):
    """The budget is spent."""


class Budget:
    """Counts arithmetic before it is done, so that a refusal is quick and the same on every machine."""

    def __init__(self, work: int = WORK, place: Position = Position()) -> None:  # noqa: B008
        self.left = work
        self.place = place

    def spend(self, work: int) -> None:
        self.left -= work + _OVERHEAD
        if self.left < 0:
            message = "the coefficients grow too large when the rows are substituted into each other"
            hint = "Give numbers for some parameters, or show the algorithm with :no-classify:."
            raise TooLarge(Diagnostic(message, hint, self.place))

    def times(self, a: T, b: T) -> T:
        if isinstance(a, Scalar):
            self.spend(a.size * b.size)
            return self._bounded(a * b)
        if len(a.terms) == 1 == len(b.terms) and () in a.terms and () in b.terms:
            return Coefficient.of(self.times(a.terms[()], b.terms[()]))
        words = len(a.terms) * len(b.terms)
        lengths = _mean_word_size(a) + _mean_word_size(b)
        self.spend(_OVERHEAD * (words - 1) + _weight(a) * _weight(b) + _WORD * words * lengths)
        for weight in (product := a * b).terms.values():
            self._bounded(weight)
        return product

    def _bounded(self, value: Scalar) -> Scalar:
        if max(map(abs, value.numerator.coeffs() + value.denominator.coeffs())) > _HUGE:
            self.spend(self.left)
        return value

    def plus(self, a: T, b: T) -> T:
        if isinstance(a, Scalar):
            self.spend(a.size * len(b.denominator) + b.size * len(a.denominator))
        else:
            self.spend(
                _weight(a) * _denominator_size(b)
                + _weight(b) * _denominator_size(a)
                + _WORD * (size(a) + size(b)) // 4
            )
        return a + b

    def shown(self, values: Iterable[Scalar | Coefficient]) -> None:
        """Pay for results that will be factored and printed."""
        self.spend(_SHOWN * sum(size(value) - 2 for value in values if value))


def size(value: Scalar | Coefficient) -> int:
    """Count the terms. A word weighs more than a monomial, since its arithmetic is not compiled."""
    if isinstance(value, Scalar):
        return value.size
    total = 0
    for word, weight in value.terms.items():
        total += weight.size
        for factor in word:
            total += 4 + (size(factor.of) if isinstance(factor, Inverse) else 0)
    return total


def _weight(value: Coefficient) -> int:
    return sum(weight.size for weight in value.terms.values())


def _denominator_size(value: Coefficient) -> int:
    return max((len(weight.denominator) for weight in value.terms.values()), default=1)


def _mean_word_size(value: Coefficient) -> int:
    return (size(value) - _weight(value)) // len(value.terms) if any(value.terms) else 0


def pivot_kind(value: Scalar | Coefficient) -> int:
    if isinstance(value, Scalar) or value.scalar is not None:
        return SCALAR
    # A sum with inverses has no normal form, so it may be zero without looking it.
    if len(value.terms) > 1 and not value.as_scalar():
        return UNUSABLE
    return SHIFTED if () in value.terms else OPERATOR


def inverse(value: T) -> T:
    return 1 / value if isinstance(value, Scalar) else value.inverse()


def add(target: dict[K, T], factor: T, form: Mapping[K, T], budget: Budget) -> None:
    """Add factor·form to the target."""
    for key, value in form.items():
        term = budget.times(factor, value)
        if key in target:
            term = budget.plus(target[key], term)
        if term:
            target[key] = term
        else:
            target.pop(key, None)


def substitute_keys(form: Mapping[K, T], values: Mapping[K, Mapping[K, T]], budget: Budget) -> dict[K, T]:
    """Replace the keys of a form by other forms, all at once."""
    result = {key: value for key, value in form.items() if key not in values}
    for key, value in form.items():
        if key in values:
            add(result, value, values[key], budget)
    return result


def solve_row(row: Mapping[K, T], key: K, budget: Budget) -> dict[K, T]:
    factor = -inverse(row[key])
    return {other: budget.times(factor, value) for other, value in row.items() if other != key}


def eliminate(
    rows: Iterable[Mapping[K, T]],
    unknowns: Collection[K],
    budget: Budget,
    worst: int = OPERATOR,
    prefer: Callable[[K], int] | None = None,
) -> tuple[dict[K, dict[K, T]], dict[int, dict[K, T]]]:
    """Solve rows that equal zero for as many unknowns as have a pivot no less safe than `worst`.

    Returns each such unknown in terms of the later ones, and what is left of the other rows, by position.
    """
    left = {number: dict(row) for number, row in enumerate(rows)}

    def best(row: dict[K, T]) -> tuple[tuple[int, ...], K] | None:
        keys = [key for key in row if key in unknowns]
        found: tuple[tuple[int, ...], K] | None = None
        for key in keys:
            kind = pivot_kind(row[key])
            cost = (kind, prefer(key) if prefer else 0, len(keys) > 1, pivot_size(row[key]), len(keys))
            if kind <= worst and (found is None or cost < found[0]):
                found = cost, key
        return found

    offers = {number: offer for number, row in left.items() if (offer := best(row))}
    pivots: dict[K, dict[K, T]] = {}
    while offers:
        number = min(offers, key=lambda n: offers[n][0])
        key = offers.pop(number)[1]
        form = pivots[key] = solve_row(left.pop(number), key, budget)
        budget.spend(4 * len(left))
        for number, row in left.items():
            if key in row:
                add(row, row.pop(key), form, budget)
                if offer := best(row):
                    offers[number] = offer
                else:
                    offers.pop(number, None)
    return pivots, left


def pivot_size(value: Scalar | Coefficient) -> int:
    """Measure a pivot. A number is least, since dividing by one excludes no value of a parameter."""
    scalar = value if isinstance(value, Scalar) else value.scalar
    if scalar is None:
        return size(value)
    return scalar.size if scalar.numerator.total_degree() > 0 else 0


def back_substitute(
    pivots: Mapping[K, dict[K, T]], wanted: Iterable[K], budget: Budget
) -> dict[K, dict[K, T]]:
    """Express the wanted unknowns of an elimination, and those they need, free of every pivot."""
    needed = set(wanted)
    for key, form in pivots.items():
        if key in needed:
            needed.update(form)
    values: dict[K, dict[K, T]] = {}
    for key in reversed(list(pivots)):
        if key in needed:
            values[key] = substitute_keys(pivots[key], values, budget)
    return values
