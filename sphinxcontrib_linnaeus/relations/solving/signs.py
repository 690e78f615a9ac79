"""Whether steps can be positive together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import isqrt, prod

from ...algebra.scalar import Scalar, names_in
from .residues import random_number
from .solver import Polynomial

_TRIES = 64


def _plainly_positive(value: Scalar) -> bool:
    return bool(value) and all(c > 0 for part in (value.numerator, value.denominator) for c in part.coeffs())


def _at(polynomial: Polynomial, point: Mapping[str, Fraction]) -> Fraction:
    names = polynomial.context().names()
    terms = (
        int(c)
        * prod((point[name] ** int(n) for name, n in zip(names, powers, strict=True) if n), start=Fraction(1))
        for powers, c in polynomial.terms()
    )
    return sum(terms, Fraction(0))


def _all_positive(values: Sequence[Scalar], point: Mapping[str, Fraction]) -> bool:
    return all(_at(value.numerator, point) * _at(value.denominator, point) > 0 for value in values)


def _point(names: Sequence[str], radicands: Mapping[str, Scalar], turn: int) -> dict[str, Fraction] | None:
    """Below 1 in the first half of the tries, as steps and momenta mostly are; then up to 4."""
    reach = 1 if 2 * turn < _TRIES else 4
    point = {name: Fraction(reach * (1 + random_number(f"{name}/{turn}") % 1008), 1009) for name in names}
    for root, radicand in radicands.items():
        if not _all_positive([radicand], point):
            return None
        square = _at(radicand.numerator, point) / _at(radicand.denominator, point)
        point[root] = Fraction(isqrt(int(square * 10**60)), 10**30)
    return point


def can_be_positive(
    wanted: Sequence[Scalar], given: Sequence[Scalar], radicands: Mapping[str, Scalar]
) -> bool:
    """Whether some positive values of the symbols make all of `given` and `wanted` positive.

    The symbols in `radicands` are not chosen: they are those square roots.
    """
    doubtful = [value for value in wanted if not _plainly_positive(value) and value not in given]
    if not doubtful:
        return True
    if any(not value or _plainly_positive(-value) for value in doubtful):
        return False
    every = [*doubtful, *given]
    names = sorted(names_in([*every, *radicands.values()]))
    points = (_point(names, radicands, turn) for turn in range(_TRIES))
    return any(point is not None and _all_positive(every, point) for point in points)
