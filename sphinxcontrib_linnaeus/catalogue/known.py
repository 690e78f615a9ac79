"""What the library calls an algorithm."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from ..relations.graph import Vertex
from ..results.catalogue import Matches
from ..results.comparison import Account
from ..results.links import Link
from ..results.source import Refusal, Source
from .work import Workers
from .workspace import Memory, Specimen, Workspace, by_form

#: The most entries that a card names, and the most generalisations that a search does.
_ON_A_CARD = 3
_GENERALISATIONS = 5


def _distance(link: Link, algorithm: Specimen, entry: Specimen) -> tuple[int, ...]:
    """Least for the entry that was typed, then for the links that change least, then for like rows."""
    return (
        entry.whole.reading.source.body != algorithm.whole.reading.source.body,
        len(link.vanishing),
        "frozen" in link.caveats,
        len(link.conjugated) + sum(renaming.starred for renaming in link.renamed),
        "shift" in link.kinds,
        len(link.reflected),
        entry.facts.outline != algorithm.facts.outline,
        sum(not (setting.alias or setting.identity) for setting in link.settings),
    )


class Library:
    def __init__(self, workspace: Workspace, entries: Mapping[str, Specimen]) -> None:
        self._workspace = workspace
        self._groups = by_form(entries.values())
        self._nodes = [group[0].whole.node for group in self._groups.values()]
        self._rank = {name: rank for rank, name in enumerate(entries)}
        self._found: dict[tuple[str, str], list[Vertex]] = {}

    def _equivalent(self, node: Vertex) -> list[Vertex]:
        holds = self._workspace.graph.holds
        alike = (
            other for other in self._nodes if (other.signature, other.size) == (node.signature, node.size)
        )
        return [other for other in alike if holds(node.key, other.key) and holds(other.key, node.key)]

    def _targets(self, node: Vertex, wanted: str) -> list[Vertex]:
        if (node.key, wanted) not in self._found:
            if wanted == "equivalent":
                found = self._equivalent(node)
            else:
                same = self._targets(node, "equivalent")
                others = [other for other in self._nodes if other not in same and other.size >= node.size]
                found = self._workspace.graph.narrowest(
                    node, others, "holds" if wanted == "holds" else "conditional"
                )
            self._found[node.key, wanted] = found
        return self._found[node.key, wanted]

    def _links(self, algorithm: Specimen, wanted: str, repeated: bool = False) -> list[Link]:
        found = []
        for part in algorithm.repeated if repeated else [algorithm.whole]:
            for node in self._targets(part.node, wanted):
                for entry in self._groups[node.key][: None if wanted == "equivalent" else 1]:
                    if link := self._workspace.link(algorithm, entry, part):
                        found.append(((_distance(link, algorithm, entry), self._rank[entry.label]), link))
        return [link for _, link in sorted(found, key=lambda pair: pair[0])]

    def _repetitions(self, algorithm: Specimen) -> list[Link]:
        return self._links(algorithm, "equivalent", True) or self._links(algorithm, "holds", True)

    def known_as(
        self, algorithm: Specimen, titled: Sequence[str], chosen: str | None
    ) -> tuple[tuple[Link, ...], Account | None]:
        """The equivalents, or failing those what it repeats, or the nearest generalisations."""
        links = (
            self._links(algorithm, "equivalent")
            or self._repetitions(algorithm)
            or self._links(algorithm, "holds")
        )
        return tuple(links[:_ON_A_CARD]), None

    def undecided(self, algorithm: Specimen) -> tuple[str, ...]:
        """The entries whose comparison ran out of its budget, if that leaves the algorithm nameless."""
        node = algorithm.whole.node
        if self._targets(node, "equivalent") or self._targets(node, "holds"):
            return ()
        return self.unsettled(node)

    def unsettled(self, node: Vertex) -> tuple[str, ...]:
        """The entries whose comparison has run out of its budget so far."""
        keys = self._workspace.graph.row(node.key, "undecided", self._groups)
        return tuple(sorted((self._groups[key][0].label for key in keys), key=self._rank.__getitem__))

    def matches(self, algorithm: Specimen) -> Iterable[Link]:
        yield from self._links(algorithm, "equivalent")
        yield from self._repetitions(algorithm)
        yield from self._links(algorithm, "holds")[:_GENERALISATIONS]
        if algorithm.whole.node.size[1]:
            yield from self._links(algorithm, "conditional")[:_GENERALISATIONS]


@lru_cache(maxsize=1)
def _opened(known: tuple[tuple[str, Source], ...]) -> tuple[Workspace, Library]:
    """Searches of one library share its forms and the verdicts among them."""
    workspace = Workspace(Memory(), Workers())
    return workspace, Library(workspace, workspace.read(dict(known), documented=False)[0])


def matches(source: Source, known: tuple[tuple[str, Source], ...]) -> Matches:
    workspace, library = _opened(known)
    algorithms, problems = workspace.read({"query": source}, documented=False)
    if problems:
        raise Refusal(problems["query"])
    query = algorithms["query"]
    return Matches(tuple(library.matches(query)), library.unsettled(query.whole.node))
