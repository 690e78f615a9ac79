"""The first iteration in which two algorithms with schedules differ, as they stand."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from ..algebra.laws import Laws
from ..algebra.scalar import ZERO, Scalar, powers_of
from ..algebra.sequences import (
    Element,
    assigned,
    element,
    elements_in,
    inside,
    rewritten,
    sequence_of,
    symbols_in,
)
from ..formulas.values import absolute_formula
from ..relations.matching.shifts import Seat
from ..relations.motion import Motion
from ..relations.overlap import seatings
from ..relations.search import Subject
from ..relations.varying.solver import unknowns_in
from ..relations.varying.verify import responses
from ..results.comparison import Difference
from ..results.source import Refusal
from .naming import TimedNaming, symbol

#: How many iterations are run, and how many orders of the calls are tried.
_ITERATIONS, _SEATINGS = 5, 8


class _Run:
    """The weights of one algorithm, from its first iteration on."""

    def __init__(self, motion: Motion) -> None:
        self.motion, self.laws = motion, motion.laws
        self._weights = [
            [[w.commuted() for w in row] for row in lag] for lag in responses(motion.scheme, _ITERATIONS)
        ]
        starts = [index for law in motion.laws.recurrences.values() for index in law.starts]
        self.first = next(k for k in range(min(starts, default=0), 9) if self._defined(k))

    def _defined(self, k: int) -> bool:
        with suppress(ZeroDivisionError):
            values = [self.laws.at(w, k) for lag in self._weights[:3] for row in lag for w in row]
            started = [name for name, law in self.laws.recurrences.items() if law.starts]
            return not any(name.sequence in started for name in elements_in(values))
        return False

    def weight(self, point: int, subgradient: int, i: int, j: int) -> Scalar:
        return self.laws.at(self._weights[point - subgradient][i][j], self.first + subgradient)


def _alike(a: Motion, b: Motion) -> dict[str, str]:
    """The symbols of `b` that are those of `a`: by name, or for recurrences and operators by position."""
    own = {(name, short in a.sequences): short for short, name in a.names.items()}
    alike = {
        short: own[key] for short, name in b.names.items() if (key := (name, short in b.sequences)) in own
    }
    for theirs, mine in ((b.laws.recurrences, a.laws.recurrences), (b.operators, a.operators)):
        alike |= dict(zip(theirs, mine, strict=False))
    return alike


def _follow(theirs: _Run, mine: _Run, alike: Mapping[str, str]) -> None:
    """A recurrence without a start begins where its counterpart does, and then takes its own steps."""
    values = {short: mine.motion.symbol(own) for short, own in alike.items()}
    recurrences = dict(theirs.laws.recurrences)
    for name, law in recurrences.items():
        other = mine.laws.recurrences.get(alike.get(name, ""))
        if other and not law.starts and assigned(law.step, values) != other.step:
            recurrences[name] = law._replace(starts={theirs.first: element(name, theirs.first)})
    theirs.laws = Laws(recurrences)


def divergence(first: Subject, second: Subject) -> Difference | None:
    """In the names of the first, or where its schedules fit the second's, in those of the second."""
    if found := _against(first, second):
        return found
    found = _against(second, first)
    return found and replace(found, first=found.second, second=found.first)


def _against(first: Subject, second: Subject) -> Difference | None:
    """With the calls paired as they agree longest. None if no difference shows in a few iterations."""
    try:
        mine, theirs = _Run(first.form.motion), _Run(second.motion(False))
        _follow(theirs, mine, _alike(mine.motion, theirs.motion))
        views = second.target.views(first.form.signature)[0]
        if not views or first.form.signature != second.form.signature:
            return None
        found = [
            _first(first, second, mine, theirs, seats)
            for seats in islice(seatings(first.form, views[0], {}), _SEATINGS)
        ]
    except (Refusal, ZeroDivisionError, StopIteration):
        return None
    return max(filter(None, found), key=lambda each: each.at[0][0]) if found and all(found) else None


def _cells(calls: int) -> Iterator[tuple[int, int, int, int]]:
    for point in range(_ITERATIONS):
        for subgradient, i, j in product(range(point, -1, -1), range(calls), range(calls)):
            yield point, subgradient, i, j


def _first(
    first: Subject, second: Subject, mine: _Run, theirs: _Run, seats: Sequence[Seat]
) -> Difference | None:
    """A setting that no name decides is fixed by the first weight that holds it."""
    a, b = mine.motion, theirs.motion
    alike = _alike(a, b)
    known: dict[str, Scalar] = {}

    def image(name: str) -> Scalar | None:
        if name in known:
            return rewritten(known[name], image)
        if (own := alike.get(sequence_of(name))) is None:
            return None
        return (
            a.laws.at(element(own), name.offset + mine.first - theirs.first)
            if isinstance(name, Element)
            else Scalar.symbol(own)
        )

    for point, subgradient, i, j in _cells(len(seats)):
        own = mine.weight(point, subgradient, i, j)
        other = theirs.weight(point, subgradient, seats[i].row, seats[j].row) * (
            seats[i].sign * seats[j].sign
        )
        other = rewritten(other, image)
        if first.form.ports[j].cone and own and other:
            other *= known.setdefault(f"{j}/{subgradient}", own / other)
        gap = Scalar((own - other).numerator)
        if a.laws.zero(gap):
            continue
        if not (unknowns := unknowns_in(gap)):
            naming, scheme = TimedNaming(first.form, second.form, [other]), first.form.scheme
            values = [(absolute_formula(naming.scalar(value), scheme.tex),) for value in (own, other)]
            at = [
                (mine.first + n, symbol(scheme, scheme.calls[c].function))
                for n, c in ((point, i), (subgradient, j))
            ]
            return Difference("weights", values[0], values[1], tuple(at))
        hidden = {name for each in gap.names for part in inside(each) for name in symbols_in(part)}
        linear = [
            name for name in unknowns if name not in hidden and max(powers_of(gap.numerator, name)) == 1
        ]
        if not linear:
            return None
        powers = powers_of(gap.numerator, linear[0])
        known[linear[0]] = -powers.get(0, ZERO) / powers[1]
    return None
