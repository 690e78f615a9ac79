"""Whether steps can be positive together, and parameters in their ranges."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..operators import sign
from ..recurrences import NumericRun, Recurrences, rational_root
from ..residues import random_number
from ..scalar import Scalar

TRIES = 96


class Bound(NamedTuple):
    """A value that must be positive; unless `strict`, it may also be zero."""

    value: Scalar
    strict: bool = True


@lru_cache(maxsize=1 << 12)
def trial_value(name: str, turn: int) -> Fraction:
    """Draw a value: below 1 at first, as steps and momenta mostly are; then up to 4; then of any size."""
    drawn = random_number(f"{name}/{turn}")
    reach = (Fraction(1), Fraction(4), Fraction(4) ** (drawn % 7 - 3))[3 * turn // TRIES]
    return reach * Fraction(1 + drawn % 1008, 1009)


def _trial(radicands: Mapping[str, Scalar], turn: int) -> NumericRun:
    def draw(name: str) -> Fraction:
        return rational_root(run.of(radicands[name], 0)) if name in radicands else trial_value(name, turn)

    return (run := NumericRun(Recurrences({}), draw))


def hold(bounds: Iterable[Bound], run: NumericRun, iterations: Sequence[int] = (0,)) -> bool:
    """Tell whether the bounds have values on a run, and hold there."""
    with suppress(ArithmeticError, ValueError):
        values = ((run.of(value, k), strict) for value, strict in bounds for k in iterations)
        return all(number > 0 or (number == 0 and not strict) for number, strict in values)
    return False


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
    every = list(map(Bound, [*radicands.values(), *doubtful, *given]))
    return any(hold(every, _trial(radicands, turn)) for turn in range(TRIES))


def can_hold(wanted: Sequence[Bound], given: Sequence[Bound], radicands: Mapping[str, Scalar]) -> bool:
    """Tell the same of bounds. One that is not strict may hold by being zero for all values."""
    mine, theirs = ([value for value, strict in bounds if value or strict] for bounds in (wanted, given))
    return can_be_positive(mine, theirs, radicands)
