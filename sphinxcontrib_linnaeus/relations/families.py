"""Families of equivalent forms, and which of them are nearest to each other."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from .fingerprint import Fingerprint
from .graph import Verdict


class Arc(NamedTuple):
    """`source` is `target`. For a repetition, `via` is the form that `source` repeats.

    For an instance, `via` is what `source` is rewritten as, and `onto` what `target` is.
    """

    source: str
    target: str
    kind: Literal["equivalent", "repetition", "special-case", "conditional", "instance"]
    near: bool
    via: str | None = None
    #: Whether an arc the other way stands for it in a diagram.
    shadowed: bool = False
    onto: str | None = None

    @property
    def drawn(self) -> bool:
        return self.near and not self.shadowed


class Order:
    """Among the forms of a project, whose rows the graph has already."""

    def __init__(
        self,
        nodes: Sequence[Fingerprint],
        rows: Mapping[str, Mapping[str, Verdict]],
        repeated: Mapping[str, Sequence[str]],
        instances: Mapping[str, Sequence[Arc]],
    ) -> None:
        self._rows = rows
        self._nodes = {node.key: node for node in nodes}
        self._rank = {node.key: rank for rank, node in enumerate(nodes)}
        formal = {key: self.row(key, "formal") for key in self._rank}
        natural = {key: self.row(key, "holds") for key in self._rank}
        # An equivalence that is formal one way is formal.
        self._holds = {a: {b: None for b in row if a not in formal[b]} for a, row in natural.items()}
        self._formal = {a: formal[a] | {b: None for b in row if a in formal[b]} for a, row in natural.items()}
        #: For each system, the first of its family.
        self.family: dict[str, str] = {}
        for key in self._rank:
            heads = (other for other in self._holds[key] if self.family.get(other) == other)
            self.family[key] = next((head for head in heads if key in self._holds[head]), key)
        self._above = {head: self._families(self._holds[head]) - {head} for head in set(self.family.values())}
        #: In the order of their sources, then of their targets. Equivalences go both ways.
        self.arrows = [arrow for key in self._rank for arrow in self._arrows(key)]
        self.arrows += (
            arrow for key, shorter in repeated.items() for arrow in self._repetitions(key, shorter)
        )
        self.arrows.sort(key=lambda arrow: self._rank[arrow.source])
        self.arrows += list(self._nearest_instances(instances))

    def _nearest_instances(self, instances: Mapping[str, Sequence[Arc]]) -> Iterator[Arc]:
        """Drop each instance of a family that is wider than another of which the source is a case."""
        wider = {head: set(above) for head, above in self._above.items()}
        for arrow in (*self.arrows, *(arc for arcs in instances.values() for arc in arcs)):
            if arrow.near and arrow.kind in ("special-case", "instance"):
                wider[self.family[arrow.source]].add(self.family[arrow.target])
        linked: dict[str, set[str]] = {key: set() for key in self._rank}
        for arrow in (arrow for arrow in self.arrows if arrow.near):
            linked[arrow.source].add(self.family[arrow.target])
        for key, arcs in instances.items():
            own = self.family[key]
            arcs = list(self._lowest_by_rewriting(arcs))
            alike = {other for other in linked[key] if self._nodes[key].is_as_large_as(self._nodes[other])}
            covered = {own, *linked[key], *self._above[own]}
            for lower in (self._families(arc.target for arc in arcs) | alike) - {own}:
                covered.update(upper for upper in wider[lower] if lower not in wider[upper])
            yield from (arc for arc in arcs if self.family[arc.target] not in covered)

    def _lowest_by_rewriting(self, arcs: Sequence[Arc]) -> Iterator[Arc]:
        for via in dict.fromkeys(arc.via for arc in arcs):
            own = [arc for arc in arcs if arc.via == via]
            lowest = self._lowest(self._families(arc.target for arc in own))
            least = min((self._nodes[head].size for head in lowest), default=())
            smallest = {head for head in lowest if via is None or self._nodes[head].size == least}
            yield from (arc for arc in own if self.family[arc.target] in smallest)

    def row(self, key: str, wanted: Verdict) -> dict[str, None]:
        """Return the systems with which that one has this verdict, in their order."""
        found = (other for other, verdict in self._rows[key].items() if verdict == wanted)
        return dict.fromkeys(sorted(found, key=self._rank.__getitem__))

    def _families(self, keys: Iterable[str]) -> set[str]:
        return {self.family[key] for key in keys}

    def _lowest(self, families: set[str], also: Iterable[str] = ()) -> set[str]:
        """Return the families that lie above no other of them, nor above any of `also`."""
        covered: set[str] = set()
        for lower in (*families, *also):
            covered.update(upper for upper in self._above[lower] if lower not in self._above[upper])
        return families - covered

    def _arrows(self, key: str) -> Iterator[Arc]:
        equivalent = {other for other in self._holds[key] if key in self._holds[other]}
        above = self._families(other for other in self._holds[key] if other not in equivalent)
        nearest = self._lowest(above)
        for other in self._holds[key]:
            if other in equivalent:
                yield Arc(key, other, "equivalent", True)
            else:
                yield Arc(key, other, "special-case", self.family[other] in nearest)
        if conditional := self.row(key, "conditional"):
            nearest = self._lowest(self._families(conditional), above)
            yield from (
                Arc(key, other, "conditional", self.family[other] in nearest) for other in conditional
            )
        if varied := self.row(key, "varied"):
            nearest = self._lowest(self._families(varied), above)
            for other in varied:
                mutual = self._rows[other].get(key) in ("holds", "varied")
                yield Arc(key, other, "special-case", self.family[other] in nearest, shadowed=mutual)
        for other in self._formal[key]:
            yield Arc(key, other, "equivalent" if key in self._formal[other] else "special-case", False)
        yield from (Arc(key, other, "conditional", False) for other in self.row(key, "formal-conditional"))

    def _repetitions(self, key: str, repeated: Sequence[str]) -> Iterator[Arc]:
        listed = set()
        for shorter in repeated:
            natural = self.row(shorter, "holds")
            targets = natural or self.row(shorter, "formal")
            nearest = self._lowest(self._families(targets))
            for other in targets:
                if self.family[other] in nearest and other not in listed:
                    listed.add(other)
                    yield Arc(key, other, "repetition", bool(natural), shorter)
