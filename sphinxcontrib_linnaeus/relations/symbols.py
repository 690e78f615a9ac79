"""The symbols of the search, and the ranges of their values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction

from ..algebra.scalar import Scalar
from ..algebra.scheme import Scheme
from ..results.source import Interval
from .solving.signs import Bound


def numbered(letter: str, count: int) -> tuple[str, ...]:
    """Names that sort in the order of their numbers.

    In every ring of the search, a source's symbols are a000, …, a target's are b000, …, and the
    factors of a source's projections are c000, …. Operators come before scalars.
    """
    return tuple(f"{letter}{i:03}" for i in range(count))


def bounds(scheme: Scheme, parameters: Iterable[str]) -> Iterator[Bound]:
    """In the author's names. A parameter without a range is positive, but may be set to zero."""
    ranges = {interval.name: interval for interval in scheme.ranges}
    for name in parameters:
        _, low, high, closed = ranges.get(name) or Interval(name, Fraction(0), None, (True, False))
        if low is not None:
            yield Bound(Scalar.symbol(name) - low, not closed[0])
        if high is not None:
            yield Bound(high - Scalar.symbol(name), not closed[1])
