"""A short cut for targets with many adjustable poles, such as momentum with several buffers.

Their coefficient equations are symmetric functions of the poles, which are hard to solve. But each pole of
the source must be one of the target's, and saying which one splits the equations into linear ones.
"""

from collections.abc import Callable, Iterator, Sequence

from ..scalar import SHIFT, Scalar, coefficients
from .solver import Branch, Polynomial

#: With fewer adjustable poles than these, the coefficient equations are easy as they are.
_MANY = 3


def pole_factors(entry: Scalar) -> list[Scalar]:
    return [factor for factor, _ in Scalar(entry.denominator).factors()[1] if SHIFT in factor.names]


def many_poles(entry: Scalar) -> list[Scalar]:
    """Return the factors of a target's denominator where the short cut pays, and otherwise none."""
    factors = pole_factors(entry) if entry.denominator.degrees()[-1] >= _MANY else []
    return factors if sum(len(factor.names) > 1 for factor in factors) >= _MANY else []


def shared_poles(
    branch: Branch,
    mine: Sequence[Polynomial],
    theirs: Sequence[Polynomial],
    solve: Callable[[Branch, Polynomial], Iterator[Branch]],
) -> Iterator[Branch]:
    """Yield the parts of a branch on which each of `mine` has a root in common with one of `theirs`."""
    if not mine or not theirs:
        yield branch
        return
    meetings = [mine[0].resultant(factor, SHIFT) for factor in theirs]
    if not all(map(branch.reduce, meetings)):
        yield from shared_poles(branch, mine[1:], theirs, solve)
        return
    for meeting in meetings:
        for part in solve(branch, meeting):
            yield from shared_poles(part, mine[1:], theirs, solve)


def same_poles(mine: Polynomial, theirs: Polynomial, z: Polynomial) -> list[Polynomial]:
    """Equate two denominators of one high degree, in a way that is linear where the full equation is not.

    The source's is in lowest terms, so it divides the target's, and the two must then be proportional.
    """
    if not _MANY <= mine.degrees()[-1] == theirs.degrees()[-1]:
        return []
    return [mine * coefficients(theirs, z)[-1] - theirs * coefficients(mine, z)[-1]]
