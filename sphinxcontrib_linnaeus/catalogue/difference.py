"""What tells two unrelated algorithms apart."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from ..algebra.scalar import SHIFT, Scalar, Z
from ..algebra.scheme import Scheme
from ..formulas.values import roots_formula
from ..results.analysis import Grid
from ..results.comparison import Difference
from ..results.source import Formula
from ..systems.transfer import scalar_transfer
from .workspace import Specimen, Workspace


def difference(workspace: Workspace, first: Specimen, second: Specimen) -> Difference:
    """The coarsest thing that differs."""
    a, b = first.whole.node, second.whole.node
    if sum(a.signature) != sum(b.signature):
        return Difference("calls", _numbers([sum(a.signature)]), _numbers([sum(b.signature)]))
    if a.signature != b.signature:
        return Difference("functions", _numbers(a.signature), _numbers(b.signature))
    entries = _unshared(_entries(first), _entries(second))
    for source, target in ((a, b), (b, a)):
        pair = workspace.graph.pair(source.key, target.key)
        if pair.verdict() == "unrelated" and pair.misordered:
            return Difference("order", *entries)
    schemes = first.whole.reading.scheme, second.whole.reading.scheme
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


def _entries(algorithm: Specimen) -> Grid:
    assert algorithm.facts.analysis is not None
    return algorithm.facts.analysis.subgradient_transfer.entries


def _unshared(first: Grid, second: Grid) -> tuple[tuple[Formula, ...], tuple[Formula, ...]]:
    """The entries at the places where the two are written differently; all, if there is no such place."""
    pairs = [pair for rows in zip(first, second, strict=True) for pair in zip(*rows, strict=True)]
    pairs = [(a, b) for a, b in pairs if a != b] or pairs
    return tuple(a for a, _ in pairs), tuple(b for _, b in pairs)


def _factors(scheme: Scheme, poles: bool) -> list[Scalar]:
    """The polynomials in z whose roots they are, each as often as it counts.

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
    """Roots that depend on symbols may be set to anything, and count as alike."""
    return Counter(None if factor.names - {SHIFT} else factor for factor in factors)
