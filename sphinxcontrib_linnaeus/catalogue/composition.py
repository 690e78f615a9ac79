"""Iterations that are one of a documented algorithm followed by one of another (the end of section 8)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..relations.families import Order
from ..relations.graph import Vertex
from ..results.links import Composition, Link
from .reading import Portion
from .workspace import Specimen, Workspace


class Composer:
    def __init__(self, workspace: Workspace, groups: Mapping[str, Sequence[Specimen]], order: Order) -> None:
        self._workspace, self._groups = workspace, groups
        self._by_signature: dict[tuple[int, ...], list[Vertex]] = {}
        self._narrowest: dict[str, list[Vertex]] = {}
        for group in groups.values():
            node = group[0].whole.node
            self._by_signature.setdefault(node.signature, []).append(node)

    def compositions(self, algorithm: Specimen) -> tuple[Composition, ...]:
        """One for each pair of algorithms. The same step twice is a repetition, and is listed as that."""
        found: dict[tuple[str, str], Composition] = {}
        for halves in algorithm.halves:
            first = self._link(algorithm, halves[0])
            second = first and self._link(algorithm, halves[1])
            if first and second and (first != second or not algorithm.repeated):
                found.setdefault((first.target, second.target), Composition(first, second))
        return tuple(found.values())

    def _link(self, algorithm: Specimen, half: Portion) -> Link | None:
        """To the narrowest algorithm of which the half is an iteration."""
        node = half.node
        if node.key not in self._narrowest:
            targets = [
                other for other in self._by_signature.get(node.signature, ()) if other.size >= node.size
            ]
            self._narrowest[node.key] = self._workspace.graph.narrowest(node, targets)
        links = (
            self._workspace.link(algorithm, self._groups[t.key][0], half) for t in self._narrowest[node.key]
        )
        return next((link for link in links if link and _is_natural(link)), None)


def _is_natural(link: Link) -> bool:
    """A shifted iteration is no whole one, and a negative number for a step or a momentum is an accident."""
    negative = any((setting.number or 0) < 0 for setting in link.settings)
    return "shift" not in link.kinds and not negative
