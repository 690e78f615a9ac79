"""The causal shifts and conjugates of an algorithm: the paper's commutative diagram (section 9)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ..algebra.scheme import Scheme
from ..formulas.equations import write_with_oracles
from ..formulas.printing import Printer
from ..results.comparison import Move, Variant, Variants
from ..results.links import Link
from ..results.source import Formula, Refusal, Source
from ..systems.transfer import degree, scalar_transfer
from ..systems.transform import conjugate, shift
from .workspace import Specimen, Workspace, by_form

#: Enough for three proximal steps, which have 24.
MAX_VARIANTS = 24
#: The most algorithms that one variant is said to be an instance of.
_INSTANCES = 1


class _Corner(NamedTuple):
    conjugated: frozenset[str]
    #: The least is 0, since delaying every call changes nothing.
    delays: tuple[int, ...]


def _neighbours(corner: _Corner, functions: list[str]) -> Iterator[tuple[_Corner, str | None, bool]]:
    """Each corner one move away, the function that is conjugated, and whether the arrow points there."""
    for step in (1, -1):
        for call in range(len(corner.delays)):
            delays = [delay + step * (n == call) for n, delay in enumerate(corner.delays)]
            yield corner._replace(delays=tuple(delay - min(delays) for delay in delays)), None, step > 0
    for function in functions:
        yield (
            corner._replace(conjugated=corner.conjugated ^ {function}),
            function,
            function not in corner.conjugated,
        )


def variants(scheme: Scheme) -> Variants:
    """Nearest first. A shift moves one call past the end of the iteration, and a conjugation one function.

    Sets are not conjugated: the conjugate of an indicator is neither a set nor a general function.
    """
    functions = list(dict.fromkeys(call.function for call in scheme.calls if call.permits.conjugable))
    names = {function: Formula(Printer(scheme.tex).name(function), function) for function in functions}

    @cache
    def degrees(conjugated: frozenset[str]) -> list[tuple[int, int, int]]:
        matrix = scalar_transfer(conjugate(scheme, conjugated))
        return [(i, j, degree(entry)) for i, row in enumerate(matrix) for j, entry in enumerate(row) if entry]

    @cache
    def variant(corner: _Corner) -> Variant | None:
        conjugated, delays = corner
        try:
            if any(power + delays[i] - delays[j] > 0 for i, j, power in degrees(conjugated)):
                return None
            body, oracles = write_with_oracles(shift(conjugate(scheme, conjugated), delays))
        except Refusal:
            return None
        return Variant(tuple(names[f] for f in functions if f in conjugated), delays, oracles, body)

    corners = [_Corner(frozenset(), (0,) * len(scheme.calls))]
    moves: dict[frozenset[int], Move] = {}
    truncated = False
    for start, corner in enumerate(corners):
        for other, function, forwards in _neighbours(corner, functions):
            if other not in corners:
                if (truncated and len(corners) == MAX_VARIANTS) or variant(other) is None:
                    continue
                if len(corners) == MAX_VARIANTS:
                    truncated = True
                    continue
                corners.append(other)
            end = corners.index(other)
            if forwards and start != end:
                move = (
                    Move(start, end, "conjugate", names[function]) if function else Move(start, end, "shift")
                )
                moves.setdefault(frozenset((start, end)), move)
    body, oracles = write_with_oracles(scheme)
    found = [Variant((), corners[0].delays, oracles, body), *filter(None, map(variant, corners[1:]))]
    return Variants(tuple(found), tuple(moves.values()), truncated)


def documented_variants(
    workspace: Workspace, algorithm: Specimen, algorithms: Sequence[Specimen]
) -> Variants:
    every = variants(algorithm.whole.reading.scheme)
    alike = [other for other in algorithms if other.whole.node.signature == algorithm.whole.node.signature]
    alike.sort(key=lambda other: other is not algorithm)
    return replace(
        every, variants=tuple(_named(workspace, variant, algorithm, alike) for variant in every.variants)
    )


def _as_it_stands(link: Link) -> bool:
    """Whether nothing is shifted, conjugated or reflected, also not by a change of name."""
    return (
        link.kinds == ("oracle",)
        and not link.reflected
        and not any(renaming.starred for renaming in link.renamed)
    )


def _named(
    workspace: Workspace, variant: Variant, algorithm: Specimen, others: Sequence[Specimen]
) -> Variant:
    """The variant is read from its own equations, as a reader's copy of them would be."""
    source, scheme = algorithm.whole.reading.source, algorithm.whole.reading.scheme
    roles = {"parameters": scheme.parameters, "operators": scheme.operators}
    options = {role: ", ".join(scheme.tex[name] for name in names) for role, names in roles.items()}
    body = Source(variant.body, options["parameters"], options["operators"], source.oracles, source.macros)
    read = workspace.read({algorithm.label: body}, documented=False)[0].get(algorithm.label)
    if read is None:
        return variant
    groups = by_form(others)
    related = workspace.graph.candidates(read.whole.node, frozenset(groups))
    found = (workspace.link(read, other) for other in others if other.whole.node.key in related)
    links = [link for link in found if link and _as_it_stands(link)]
    if same := tuple(link.target for link in links if link.scope == "equivalent"):
        return replace(variant, documented=same)
    sizes = {other.label: other.whole.node.size for other in others}
    return replace(variant, instances=tuple(sorted(links, key=lambda link: sizes[link.target])[:_INSTANCES]))
