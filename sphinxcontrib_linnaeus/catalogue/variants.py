"""The causal shifts and conjugates of an algorithm: the paper's commutative diagram (section 9)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ..algebra.elimination import TooLarge
from ..algebra.scheme import Scheme
from ..formulas.equations import check_movable, write_with_oracles
from ..formulas.printing import Printer
from ..results.comparison import Move, Variant, Variants
from ..results.links import Link
from ..results.source import AlgorithmError, Source
from ..systems.transfer import degree, scalar_transfer
from ..systems.transform import conjugate, shift
from .algorithm import Algorithm, by_key
from .workspace import Workspace

#: Enough for three proximal steps, which have 24.
MAX_VARIANTS = 24
#: The most algorithms that one variant is said to be an instance of.
_INSTANCES = 1
#: The work of writing variants out, each of which costs its calls times the square of its terms.
_WRITING = 200_000
#: The work of looking them up. A comparison costs the square of the calls, and four times that for each
#: function, which may be conjugated and reflected.
_SEARCHING = 100_000


class _Corner(NamedTuple):
    conjugated: frozenset[str]
    #: The least is 0, since delaying every call changes nothing.
    delays: tuple[int, ...]


def _neighbours(corner: _Corner, functions: list[str]) -> Iterator[tuple[_Corner, str | None, bool]]:
    """Yield each corner one move away, the function that is conjugated, and whether the arrow leads there."""
    for step in (1, -1):
        for call in range(len(corner.delays)):
            delays = [delay + step * (n == call) for n, delay in enumerate(corner.delays)]
            yield corner._replace(delays=tuple(delay - min(delays) for delay in delays)), None, step > 0
    for function in functions:
        flipped = corner._replace(conjugated=corner.conjugated ^ {function})
        yield flipped, function, function not in corner.conjugated


def variants(scheme: Scheme) -> Variants:
    """List the variants, nearest first. A shift moves one call past the end of the iteration.

    Sets are not conjugated: the conjugate of an indicator is neither a set nor a general function. The list
    ends where the budget does, and is empty if the algorithm itself is too large to write.
    """
    try:
        check_movable(scheme)
    except AlgorithmError:
        return Variants((), (), False)
    functions = list(dict.fromkeys(call.function for call in scheme.calls if call.traits.conjugable))
    names = {function: Printer(scheme.tex).symbol(function) for function in functions}

    @cache
    def degrees(conjugated: frozenset[str]) -> list[tuple[int, int, int]]:
        matrix = scalar_transfer(conjugate(scheme, conjugated))
        return [(i, j, degree(entry)) for i, row in enumerate(matrix) for j, entry in enumerate(row) if entry]

    cost = len(scheme.calls) * sum(len(equation.terms) for equation in scheme.equations) ** 2
    left, truncated = _WRITING, False

    @cache
    def variant(corner: _Corner) -> Variant | None:
        nonlocal left, truncated
        conjugated, delays = corner
        try:
            if truncated or any(power + delays[i] - delays[j] > 0 for i, j, power in degrees(conjugated)):
                return None
            if left < 0:
                truncated = True
                return None
            left -= cost
            moved = shift(conjugate(scheme, conjugated), delays) if conjugated or any(delays) else scheme
            body, oracles = write_with_oracles(moved)
        except AlgorithmError as refusal:
            truncated = isinstance(refusal, TooLarge)
            return None
        return Variant(tuple(names[f] for f in functions if f in conjugated), delays, oracles, body)

    corners = [_Corner(frozenset(), (0,) * len(scheme.calls))]
    if variant(corners[0]) is None:
        return Variants((), (), truncated)
    moves: dict[frozenset[int], Move] = {}
    for start, corner in enumerate(corners):
        for other, function, forwards in _neighbours(corner, functions):
            if other not in corners:
                if variant(other) is None:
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
    return Variants(tuple(filter(None, map(variant, corners))), tuple(moves.values()), truncated)


def documented_variants(
    workspace: Workspace, algorithm: Algorithm, algorithms: Sequence[Algorithm]
) -> tuple[Variants, int]:
    """Look the variants up among `algorithms`. Also count the last ones, for which the budget ran out."""
    every, signature = variants(algorithm.whole.system.frozen), algorithm.whole.fingerprint.signature
    alike = [other for other in algorithms if other.whole.fingerprint.signature == signature]
    alike.sort(key=lambda other: other is not algorithm)
    forms = frozenset(by_key(alike))
    comparisons = _SEARCHING // (sum(signature) ** 2 * 4 ** len(signature))
    named: list[Variant] = []
    for variant in every.variants:
        read = _read(workspace, variant, algorithm) if comparisons else None
        related = workspace.graph.candidates(read.key, forms) if read else set()
        comparisons -= max(len(related), 1)
        if comparisons < 0:
            break
        others = [other for other in alike if other.key in related]
        named.append(_look_up(workspace, variant, read, others) if read else variant)
    unsearched = len(every.variants) - len(named)
    if unsearched and not named:
        named.append(replace(every.variants[0], documented=(algorithm.label,)))
    return replace(every, variants=(*named, *every.variants[len(named) :])), unsearched


def _as_it_stands(link: Link) -> bool:
    """Tell whether nothing is shifted, conjugated or reflected, also not by a change of name."""
    return (
        link.kinds == ("oracle",)
        and not link.reflected
        and not any(renaming.starred for renaming in link.renamed)
    )


def _read(workspace: Workspace, variant: Variant, algorithm: Algorithm) -> Algorithm | None:
    """Read the variant from its own equations, as a reader's copy of them would be."""
    source, scheme = algorithm.source, algorithm.whole.system.frozen
    roles = {"parameters": scheme.parameters, "operators": scheme.operators}
    options = {role: ", ".join(scheme.tex[name] for name in names) for role, names in roles.items()}
    body = Source(variant.body, options["parameters"], options["operators"], source.oracles, source.macros)
    return workspace.read({algorithm.label: body}, analysed=False)[0].get(algorithm.label)


def _look_up(workspace: Workspace, variant: Variant, read: Algorithm, others: Sequence[Algorithm]) -> Variant:
    found = (workspace.link(read.whole, other.whole) for other in others)
    links = [link for link in found if link and _as_it_stands(link)]
    if same := tuple(link.target for link in links if link.scope == "equivalent"):
        return replace(variant, documented=same)
    sizes = {other.label: other.whole.fingerprint.size for other in others}
    return replace(variant, instances=tuple(sorted(links, key=lambda link: sizes[link.target])[:_INSTANCES]))
