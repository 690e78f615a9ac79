"""What tells two unrelated algorithms apart."""

from __future__ import annotations

from collections.abc import Iterable

from ..algebra.scalar import SHIFT, ZERO, Scalar, powers_of
from ..algebra.scheme import Scheme
from ..formulas.values import scalar_formula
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
    poles = [_roots(scheme, poles=True) for scheme in schemes]
    if _outline(poles[0]) != _outline(poles[1]):
        return Difference(
            "poles", *(_written(roots, scheme) for roots, scheme in zip(poles, schemes, strict=True))
        )
    zeros = [_roots(scheme, poles=False) for scheme in schemes]
    if _outline(zeros[0]) != _outline(zeros[1]):
        return Difference(
            "zeros", *(_written(roots, scheme) for roots, scheme in zip(zeros, schemes, strict=True))
        )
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


def _roots(scheme: Scheme, poles: bool) -> list[Scalar]:
    """Each as often as it counts. A factor of higher degree in z stands for its roots.

    With several calls, a shift moves poles and zeros at the origin, so those are left out.
    """
    counts: dict[Scalar, int] = {}
    transfer = scalar_transfer(scheme)
    for entry in filter(None, (entry for row in transfer for entry in row)):
        for factor, power in entry.factors()[1]:
            if SHIFT in factor.names and (power < 0) == poles:
                parts = powers_of(factor.numerator, SHIFT)
                root = -parts.get(0, ZERO) / parts[1] if max(parts) == 1 else factor
                if root or len(transfer) == 1:
                    counts[root] = max(counts.get(root, 0), abs(power))
    return [root for root, count in counts.items() for _ in range(count)]


def _outline(roots: Iterable[Scalar]) -> list[str]:
    """Roots that depend on symbols may be set to anything, and count as alike."""
    return sorted("" if root.names - {SHIFT} else repr(root) for root in roots)


def _written(roots: Iterable[Scalar], scheme: Scheme) -> tuple[Formula, ...]:
    def written(root: Scalar) -> Formula:
        tex, text = scalar_formula(root, scheme.tex)
        return (
            Formula(rf"\{{z : {tex} = 0\}}", f"{{z : {text} = 0}}")
            if SHIFT in root.names
            else Formula(tex, text)
        )

    return tuple(map(written, roots))
