"""Which documented algorithms are instances of which others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..relations.families import Arc, Order
from .workspace import Specimen, Workspace


class Instances:
    def __init__(self, workspace: Workspace, groups: Mapping[str, Sequence[Specimen]]) -> None:
        self._workspace = workspace
        self._nodes = {key: group[0].whole.node for key, group in groups.items()}
        self._parts = {key: workspace.rewritten(group[0]) for key, group in groups.items()}
        #: The forms that must have been compared with the documented ones.
        self.sources = [
            part.node for parts in self._parts.values() for part in parts if part.way != "narrowed"
        ]

    def between(self, key: str, other: str) -> Arc | None:
        """An instance leaves no function or operator over, since every method is part of a larger one."""
        graph, node, target = self._workspace.graph, self._nodes[key], self._nodes[other]
        for part in self._parts[key]:
            fits = part.way != "narrowed" and part.node.is_as_large_as(target)
            wanted = ("holds",) if part.way == "remote" else ("holds", "varied")
            if fits and graph.verdict(part.node.key, target.key) in wanted:
                return Arc(key, other, "instance", True, part.node.key)
        for onto in (part.node for part in self._parts[other] if part.way == "narrowed"):
            # A constraint in place of a function leaves an operator, and so does a method for a network.
            fits = onto.size[1] == node.size[1] and (node.size[1] > 0 or onto.signature == node.signature)
            if not (fits and onto.may_contain(node) and graph.holds(key, onto.key)):
                continue
            if not node.size[1] or graph.subject(key).form.scheme.networks:
                return Arc(key, other, "instance", True, onto=onto.key)
        return None

    def arcs(self) -> dict[str, list[Arc]]:
        """By source, once `sources` have been compared."""
        rank = {key: rank for rank, key in enumerate(self._nodes)}
        narrowed = {
            key for key, parts in self._parts.items() if any(part.way == "narrowed" for part in parts)
        }
        rows, found = self._workspace.graph.verdicts.found, {}
        for key, parts in self._parts.items():
            targets = narrowed.union(*(rows.get(part.node.key, {}).keys() & rank for part in parts)) - {key}
            arcs = (self.between(key, each) for each in sorted(targets, key=rank.__getitem__))
            found[key] = self._without_detours(list(filter(None, arcs)))
        return found

    def _without_detours(self, arcs: list[Arc]) -> list[Arc]:
        """Where a rewriting is one method exactly, no other needs its constants made to vary for it."""
        graph = self._workspace.graph
        loose = [arc for arc in arcs if arc.via and not graph.holds(arc.via, arc.target)]
        rivals = (arc for arc in arcs if arc not in loose and any(arc.via == each.via for each in loose))
        exact = {arc.via for arc in rivals if arc.via and graph.holds(arc.target, arc.via)}
        return [arc for arc in arcs if arc not in loose or arc.via not in exact]


def order_among(workspace: Workspace, groups: Mapping[str, Sequence[Specimen]]) -> Order:
    """Relate algorithms, which are grouped by form. A site, a comparison and a search all ask this."""
    nodes = [group[0].whole.node for group in groups.values()]
    repeated = {key: [part.node for part in group[0].repeated] for key, group in groups.items()}
    instances = Instances(workspace, groups)
    shorter = (node for each in repeated.values() for node in each)
    workspace.compare([*nodes, *shorter, *instances.sources], frozenset(groups))
    return Order(workspace.graph, nodes, repeated, instances.arcs())
