"""What tells two algorithms apart: their calls, their poles and zeros, or the first weight that differs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from typing import Literal

from ..algebra.recurrences import Recurrences
from ..algebra.scalar import SHIFT, Scalar, Z, solve_linear
from ..algebra.scheme import Scheme
from ..algebra.sequences import assign, element, elements_in, replace_symbols, symbols_in
from ..algebra.symbols import arguments_of, is_element, offset_of, sequence_of
from ..formulas.values import roots_formula
from ..relations.align.calls import Assignment, assign_calls
from ..relations.align.variants import target_of
from ..relations.graph import Graph
from ..relations.match import NotFound
from ..relations.model import Model
from ..relations.solve.sequences import unknowns_in
from ..relations.system import System
from ..relations.verify import impulse_responses
from ..results.analysis import Grid
from ..results.comparison import Difference
from ..results.source import AlgorithmError, Formula
from ..systems.transfer import scalar_transfer
from .algorithm import Algorithm
from .authors import AuthorNames, symbol


def difference(graph: Graph, first: Algorithm, second: Algorithm) -> Difference | None:
    """Return the coarsest thing that differs."""
    a, b = first.whole.system, second.whole.system
    if len(a.ports) != len(b.ports):
        return Difference("calls", _numbers([len(a.ports)]), _numbers([len(b.ports)]))
    if a.signature != b.signature:
        return Difference("functions", _numbers(a.signature), _numbers(b.signature))
    if a.varies or b.varies:
        return first_difference(a, b)
    entries = _differing_entries(_entries(first), _entries(second))
    for matcher in (graph.matcher(first.key, second.key), graph.matcher(second.key, first.key)):
        if isinstance(matcher.match(), NotFound) and matcher.misordered:
            return Difference("order", *entries)
    schemes = a.scheme, b.scheme
    kinds: tuple[Literal["poles", "zeros"], ...] = ("poles", "zeros")
    for kind in kinds:
        factors = [_factors(scheme, poles=kind == "poles") for scheme in schemes]
        if _outline(factors[0]) != _outline(factors[1]):
            mine, theirs = (
                [roots_formula(f, s) for f in own] for own, s in zip(factors, schemes, strict=True)
            )
            if all(mine) and all(theirs):
                return Difference(kind, tuple(filter(None, mine)), tuple(filter(None, theirs)))
    return Difference("entries", *entries)


def _numbers(values: Iterable[int]) -> tuple[Formula, ...]:
    return tuple(Formula(str(value), str(value)) for value in values)


def _entries(algorithm: Algorithm) -> Grid:
    assert algorithm.analysis is not None
    return algorithm.analysis.subgradient_transfer.entries


def _differing_entries(first: Grid, second: Grid) -> tuple[tuple[Formula, ...], tuple[Formula, ...]]:
    """Return the entries at the places where the two are written differently; all, if there is none."""
    pairs = [pair for rows in zip(first, second, strict=True) for pair in zip(*rows, strict=True)]
    pairs = [(a, b) for a, b in pairs if a != b] or pairs
    return tuple(a for a, _ in pairs), tuple(b for _, b in pairs)


def _factors(scheme: Scheme, poles: bool) -> list[Scalar]:
    """Return the polynomials in z whose roots are the poles or the zeros, each as often as it counts.

    With several calls, a shift moves poles and zeros at the origin, so those are left out.
    """
    counts: dict[Scalar, int] = {}
    transfer = scalar_transfer(scheme)
    for entry in filter(None, (entry for row in transfer for entry in row)):
        for factor, power in entry.factors()[1]:
            if SHIFT in factor.names and (power < 0) == poles and (factor != Z or len(transfer) == 1):
                counts[factor] = max(counts.get(factor, 0), abs(power))
    return [factor for factor, count in counts.items() for _ in range(count)]


def _outline(factors: Iterable[Scalar]) -> Counter[Scalar | None]:
    """Count the factors. Roots that depend on symbols may be set to anything, and count as alike."""
    return Counter(None if factor.names - {SHIFT} else factor for factor in factors)


#: How many iterations are run, and how many orders of the calls are tried.
_ITERATIONS, _ORDERS = 5, 8


class _Run:
    """The weights of one algorithm, from its first iteration on."""

    def __init__(self, model: Model) -> None:
        self.model, self.laws = model, model.laws
        self._weights = [
            [[w.as_scalar() for w in row] for row in lag]
            for lag in impulse_responses(model.scheme, _ITERATIONS)
        ]
        starts = [index for law in model.laws.recurrences.values() for index in law.starts]
        self.first = next(k for k in range(min(starts, default=0), 9) if self._defined(k))

    def _defined(self, k: int) -> bool:
        with suppress(ZeroDivisionError):
            values = [self.laws.at(w, k) for lag in self._weights[:3] for row in lag for w in row]
            started = [name for name, law in self.laws.recurrences.items() if law.starts]
            return not any(sequence_of(name) in started for name in elements_in(values))
        return False

    def weight(self, point: int, subgradient: int, i: int, j: int) -> Scalar:
        return self.laws.at(self._weights[point - subgradient][i][j], self.first + subgradient)


def _shared_symbols(a: Model, b: Model) -> dict[str, str]:
    """Map symbols of `b` to those of `a`: by name, or for recurrences and operators by position."""
    own = {(name, short in a.sequences): short for short, name in a.names.items()}
    alike = {
        short: own[key] for short, name in b.names.items() if (key := (name, short in b.sequences)) in own
    }
    for theirs, mine in ((b.laws.recurrences, a.laws.recurrences), (b.operators, a.operators)):
        alike |= dict(zip(theirs, mine, strict=False))
    return alike


def _follow(theirs: _Run, mine: _Run, alike: Mapping[str, str]) -> None:
    """Start a recurrence that has no start where its counterpart does. It then takes its own steps."""
    values = {short: mine.model.value(own) for short, own in alike.items()}
    recurrences = dict(theirs.laws.recurrences)
    for name, law in recurrences.items():
        other = mine.laws.recurrences.get(alike.get(name, ""))
        if other and not law.starts and assign(law.step, values) != other.step:
            recurrences[name] = law._replace(starts={theirs.first: element(name, theirs.first)})
    theirs.laws = Recurrences(recurrences)


def first_difference(first: System, second: System) -> Difference | None:
    """Find the first weight that differs, in the names of the first if the other's schedules fit them."""
    if found := _against(first, second):
        return found
    found = _against(second, first)
    return found and replace(found, first=found.second, second=found.first)


def _against(first: System, second: System) -> Difference | None:
    """Pair the calls as they agree longest. Returns None if no difference shows in a few iterations."""
    try:
        mine, theirs = _Run(first.as_source("scheduled")), _Run(second.as_target("scheduled"))
        _follow(theirs, mine, _shared_symbols(mine.model, theirs.model))
        variants = target_of(second).variants(first.signature)[0]
        if not variants or first.signature != second.signature:
            return None
        found = [
            _first(first, second, mine, theirs, assignments)
            for assignments in islice(assign_calls(first, variants[0]), _ORDERS)
        ]
    except (AlgorithmError, ZeroDivisionError, StopIteration):
        return None
    return max(filter(None, found), key=lambda each: each.at[0][0]) if found and all(found) else None


def _positions(calls: int) -> Iterator[tuple[int, int, int, int]]:
    for point in range(_ITERATIONS):
        for subgradient, i, j in product(range(point, -1, -1), range(calls), range(calls)):
            yield point, subgradient, i, j


def _first(
    first: System, second: System, mine: _Run, theirs: _Run, assignments: Sequence[Assignment]
) -> Difference | None:
    """Compare weight by weight. A setting that no name decides is fixed by the first weight that holds it."""
    a, b = mine.model, theirs.model
    alike = _shared_symbols(a, b)
    known: dict[str, Scalar] = {}

    def image(name: str) -> Scalar | None:
        if name in known:
            return replace_symbols(known[name], image)
        if (own := alike.get(sequence_of(name))) is None:
            return None
        return (
            a.laws.at(element(own), offset_of(name) + mine.first - theirs.first)
            if is_element(name)
            else Scalar.symbol(own)
        )

    for point, subgradient, i, j in _positions(len(assignments)):
        own = mine.weight(point, subgradient, i, j)
        other = theirs.weight(point, subgradient, assignments[i].row, assignments[j].row) * (
            assignments[i].sign * assignments[j].sign
        )
        other = replace_symbols(other, image)
        if first.ports[j].cone and own and other:
            other *= known.setdefault(f"{j}/{subgradient}", own / other)
        gap = (own - other).cleared
        if a.laws.is_zero(gap):
            continue
        if not (unknowns := unknowns_in(gap)):
            names, scheme = AuthorNames(first, a, second, [other]), first.frozen
            values = [(names.at_start(value),) for value in (own, other)]
            at = [
                (mine.first + n, symbol(scheme.tex, scheme.calls[c].function))
                for n, c in ((point, i), (subgradient, j))
            ]
            return Difference("weights", values[0], values[1], tuple(at))
        hidden = {name for each in gap.names for part in arguments_of(each) for name in symbols_in(part)}
        solutions = ((name, solve_linear(gap, name)) for name in unknowns if name not in hidden)
        linear = [(name, value) for name, value in solutions if value is not None]
        if not linear:
            return None
        known.update(linear[:1])
    return None
