"""Whether steps can be positive together, and parameters in their ranges."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import isqrt
from typing import NamedTuple

from ..operators import sign
from ..recurrences import evaluate_polynomial
from ..residues import random_number
from ..scalar import Scalar, names_in
from .solver import Polynomial

TRIES = 96


class Bound(NamedTuple):
    """A value that must be positive; unless `strict`, it may also be zero."""

    value: Scalar
    strict: bool = True


def _at(polynomial: Polynomial, point: Mapping[str, Fraction]) -> Fraction:
    return evaluate_polynomial(polynomial, point.__getitem__, Fraction(0))


def _all_positive(values: Sequence[Scalar], point: Mapping[str, Fraction]) -> bool:
    return all(_at(value.numerator, point) * _at(value.denominator, point) > 0 for value in values)


@lru_cache(maxsize=1 << 12)
def trial_value(name: str, turn: int) -> Fraction:
    """Draw a value: below 1 at first, as steps and momenta mostly are; then up to 4; then of any size."""
    drawn = random_number(f"{name}/{turn}")
    reach = (Fraction(1), Fraction(4), Fraction(4) ** (drawn % 7 - 3))[3 * turn // TRIES]
    return reach * Fraction(1 + drawn % 1008, 1009)


def _point(names: Sequence[str], radicands: Mapping[str, Scalar], turn: int) -> dict[str, Fraction] | None:
    point = {name: trial_value(name, turn) for name in names}
    for root, radicand in radicands.items():
        if not _all_positive([radicand], point):
            return None
        square = _at(radicand.numerator, point) / _at(radicand.denominator, point)
        point[root] = Fraction(isqrt(int(square * 10**60)), 10**30)
    return point


def can_be_positive(
    wanted: Sequence[Scalar], given: Sequence[Scalar], radicands: Mapping[str, Scalar]
) -> bool:
    """Tell whether some positive values of the symbols make all of `given` and `wanted` positive.

    The symbols in `radicands` are not chosen: they are those square roots.
    """
    doubtful = [value for value in wanted if sign(value) <= 0 and value not in given]
    if not doubtful:
        return True
    if any(not value or sign(value) < 0 for value in doubtful):
        return False
    every = [*doubtful, *given]
    names = sorted(names_in([*every, *radicands.values()]))
    points = (_point(names, radicands, turn) for turn in range(TRIES))
    return any(point is not None and _all_positive(every, point) for point in points)


def can_hold(wanted: Sequence[Bound], given: Sequence[Bound], radicands: Mapping[str, Scalar]) -> bool:
    """Tell the same of bounds. One that is not strict may hold by being zero for all values."""
    mine, theirs = ([value for value, strict in bounds if value or strict] for bounds in (wanted, given))
    return can_be_positive(mine, theirs, radicands)
