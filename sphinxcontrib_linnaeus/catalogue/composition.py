"""Iterations that are one of a documented algorithm followed by one of another (the end of section 8).

The two are meant as their cards write them, so each half must have the very states of its card.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from ..algebra.memo import memoized
from ..algebra.scheme import Signal
from ..relations.families import Order
from ..relations.fingerprint import Fingerprint
from ..results.links import Composition, Link
from .algorithm import Algorithm, Form
from .workspace import Workspace

#: The most members of one family whose states are compared with those of a half.
_MEMBERS = 8


class _Half(NamedTuple):
    link: Link
    #: By the name of each state at the cut: the card's name for it, and how many iterations old it is.
    states: Mapping[str, tuple[str, int]]


class Composer:
    def __init__(self, workspace: Workspace, groups: Mapping[str, Sequence[Algorithm]], order: Order) -> None:
        self._workspace, self._order = workspace, order
        self._by_signature: dict[tuple[int, ...], list[Fingerprint]] = {}
        self._families: dict[str, list[Algorithm]] = {}
        for key, group in groups.items():
            node = group[0].whole.fingerprint
            if not node.varies:
                self._by_signature.setdefault(node.signature, []).append(node)
                self._families.setdefault(order.family[key], []).extend(group)

    def compositions(self, algorithm: Algorithm) -> tuple[Composition, ...]:
        """Return one for each pair of algorithms. The same step twice is a repetition, and is listed so."""
        found: dict[tuple[str, str], Composition] = {}
        for halves in algorithm.halves:
            first = next(self._cards(halves[0]), None)
            second = first and next(self._cards(halves[1]), None)
            if not (first and second and _share(first, second)):
                continue
            if first.link != second.link or not algorithm.repeated:
                found.setdefault(
                    (first.link.target, second.link.target), Composition(first.link, second.link)
                )
        return tuple(found.values())

    @memoized
    def _narrowest(self, node: Fingerprint) -> list[str]:
        larger = (
            other.key for other in self._by_signature.get(node.signature, ()) if other.size >= node.size
        )
        return self._workspace.graph.narrowest(node.key, larger)

    def _cards(self, half: Form) -> Iterator[_Half]:
        """Yield the narrowest algorithms of which the half is an iteration."""
        workspace = self._workspace
        for target in self._narrowest(half.fingerprint):
            for card in islice(self._families[self._order.family[target]], _MEMBERS):
                link = workspace.link(half, card.whole)
                if link and not link.caveats and (states := workspace.same_states(half, card.whole)):
                    yield _Half(link, {own.name: _with_age(state, states) for own, state in states.items()})


def _with_age(state: Signal, states: Mapping[Signal, Signal]) -> tuple[str, int]:
    newest = max(other.offset for other in states.values() if other.name == state.name)
    return state.name, newest - state.offset


def _share(first: _Half, second: _Half) -> bool:
    """Tell whether a reader would hand the same states from one card to the other: those of the same name.

    Two cards that have one iterate each may call it differently.
    """
    alone = all(len({name for name, _ in half.states.values()}) == 1 for half in (first, second))
    mine, theirs = (
        {own: ("" if alone else name, age) for own, (name, age) in half.states.items()}
        for half in (first, second)
    )
    return all((a == b) == (mine[a] == theirs[b]) for a in mine for b in theirs)
