"""What the library calls an algorithm."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache

from ..algebra.scheme import Scheme
from ..relations.graph import Vertex
from ..relations.search import Verdict
from ..results.catalogue import Matches
from ..results.comparison import Account, Explanation
from ..results.links import Link
from ..results.source import Refusal, Source
from ..systems.iteration import as_written
from .applying import order_among
from .cache import digest
from .listing import candidate
from .reading import Portion, Way
from .work import Workers
from .workspace import Memory, Names, Specimen, Workspace, by_form

#: The most entries that a card names, and the most generalisations that a search does.
_ON_A_CARD = 3
_GENERALISATIONS = 5


class Library:
    """A name is an attribution. The order of the entries puts each family's principal name first."""

    def __init__(self, workspace: Workspace, entries: Mapping[str, Specimen]) -> None:
        self._workspace, self._entries = workspace, entries
        self._groups = by_form(entries.values())
        self._nodes = [group[0].whole.node for group in self._groups.values()]
        self._rank = {name: rank for rank, name in enumerate(entries)}
        self._digest = digest([(name, entry.whole.reading.digest) for name, entry in entries.items()])
        self._same: dict[str, list[Vertex]] = {}

    def _name(self, algorithm: Specimen, entry: Specimen, part: Portion) -> Link | None:
        """The link, if it says that the entry's authors published this method, or a wider one."""
        link = self._workspace.link(algorithm, entry, part)
        if link is None or not link.attributes:
            return None
        subject = entry.whole.subject()
        scheme = subject.form.scheme
        # A method that is drawn towards an anchor is none without one.
        if scheme.constants and not scheme.operators and not part.subject().form.scheme.constants:
            return None
        # A gradient is no reason to speak of subgradients.
        if (
            _takes_subgradients(scheme)
            and len(scheme.calls) == 1
            and not _takes_subgradients(part.subject().form.scheme)
        ):
            return None
        # A method on the dual is none without a conjugate, nor is a method for networks on one machine.
        if all(call.conjugate for call in scheme.calls) and len(
            [r for r in link.renamed if r.starred]
        ) == len(subject.form.functions):
            return None
        return None if scheme.operators and not part.node.size[1] and subject.usage.mixes else link

    def _equivalent(self, node: Vertex) -> list[Vertex]:
        if node.key not in self._same:
            holds = self._workspace.graph.holds
            alike = [other for other in self._nodes if other.resembles(node)]
            # An entry that it is but for its ranges, or any other that it equals, knows the rest.
            ordered = sorted(alike, key=lambda other: other.shape != node.shape)
            first = next((o.key for o in ordered if holds(node.key, o.key) and holds(o.key, node.key)), None)
            true = self._workspace.graph.true
            family = (o for o in alike if first and true(first, o.key) and true(o.key, first))
            self._same[node.key] = [o for o in family if holds(node.key, o.key) and holds(o.key, node.key)]
        return self._same[node.key]

    def _equivalents(self, algorithm: Specimen, part: Portion, titled: Sequence[str] = ()) -> list[Link]:
        entries = (entry for node in self._equivalent(part.node) for entry in self._groups[node.key])
        links = [link for entry in entries if (link := self._name(algorithm, entry, part))]
        if len(links) < 2:
            return links

        def distance(link: Link) -> tuple[int, ...]:
            entry = self._entries[link.target]
            return (
                entry.whole.reading.source.body != algorithm.whole.reading.source.body,
                titled.index(link.target) if link.target in titled else len(titled),
                *_changes(link),
                *self._unlikeness(part, link),
                self._workspace.same_states(part, entry, link) is None,
                self._rank[link.target],
            )

        return sorted(links, key=distance)

    def _unlikeness(self, part: Portion, link: Link) -> tuple[int, ...]:
        """Of entries with one form, that which writes ∂ where the author does, and its operators alike."""
        schemes = part.subject().form.scheme, self._entries[link.target].whole.subject().form.scheme
        mine, theirs = map(_takes_subgradients, schemes)
        return mine != theirs, schemes[0].operators != schemes[1].operators and bool(schemes[0].meanings)

    def _named(self, algorithm: Specimen, part: Portion, node: Vertex) -> Link | None:
        """By the entry of that form which is most like it."""
        links = filter(None, (self._name(algorithm, entry, part) for entry in self._groups[node.key]))
        return min(links, key=lambda link: self._unlikeness(part, link), default=None)

    def _holding(self, part: Portion) -> list[Vertex]:
        """The entries that may contain it. An instance leaves nothing of them over."""
        node = part.node
        return [o for o in self._nodes if o.may_contain(node) and (not part.way or node.is_as_large_as(o))]

    def _instances(self, algorithm: Specimen, titled: Sequence[str], way: Way) -> Iterator[list[Link]]:
        """First the entries that a rewriting is, and then those that contain one."""
        parts = [part for part in self._workspace.rewritten(algorithm) if part.way == way]
        exact = (link for part in parts for link in self._equivalents(algorithm, part, titled)[:1])
        yield sorted(exact, key=_is_dual)[:1]
        nearest = (link for part in parts for link in self._nearest(algorithm, part)[:1])
        yield sorted(nearest, key=lambda link: (*_flaws(link), len(link.functions)))[:1]

    def _names(self, algorithm: Specimen, titled: Sequence[str]) -> list[Link]:
        """Its equivalents; or what it repeats; or the entry that needs least to become it."""
        instances = self._instances(algorithm, titled, "applied")
        same = self._equivalents(algorithm, algorithm.whole, titled) or self._repetitions(algorithm)
        if same:
            exact = next(instances)
            # F(x) - b is better named as an instance than as an equivalent whose constants do not match.
            sure = [link for link in same if not exact or link.offsets or "constants" not in link.caveats]
            sure = sure[: _ON_A_CARD - len(exact)]
            # A teacher says "applied to h(Ax - b)" before "another method, on the dual".
            plainer = all(map(_is_dual, sure)) and not any(map(_is_dual, exact))
            return [*exact, *sure] if plainer else [*sure, *exact]
        wider = self._smallest(self._nearest(algorithm, algorithm.whole))
        if wider and not (wider[0].vanishing or _pinned(wider[0]) or "constants" in wider[0].caveats):
            return wider
        applied = next(instances) or next(instances)
        if wider and not wider[0].vanishing and not (applied and _flaws(applied[0]) < _flaws(wider[0])):
            return wider
        return applied or next(self._instances(algorithm, titled, "remote")) or wider

    def _wider(self, algorithm: Specimen, part: Portion, wanted: Verdict = "holds") -> list[Link]:
        """To the principal entries of the nearest families that contain it."""
        node, graph = part.node, self._workspace.graph
        same = self._equivalent(node)
        others = [other for other in self._holding(part) if other not in same]

        def link(target: Vertex) -> Link | None:
            return self._named(algorithm, part, target)

        def distance(link: Link) -> tuple[int, ...]:
            return *_changes(link), *self._unlikeness(part, link), self._rank[link.target]

        def closest(target: Vertex) -> Link | None:
            """ADMM is Douglas–Rachford splitting only after a shift, so each keeps its own special cases."""
            first = link(target)
            perfect = not first or (first.kinds == ("oracle",) and not any(self._unlikeness(part, first)))
            rivals = () if perfect else map(link, self._equivalent(target))
            return min(filter(None, (first, *rivals)), key=distance, default=None)

        return sorted(filter(None, map(closest, graph.narrowest(node, others, wanted, link))), key=distance)

    def _repetitions(self, algorithm: Specimen) -> list[Link]:
        exact = [link for part in algorithm.repeated for link in self._equivalents(algorithm, part)]
        return exact or [link for part in algorithm.repeated for link in self._wider(algorithm, part)]

    def _nearest(self, algorithm: Specimen, part: Portion) -> list[Link]:
        node = part.node
        if not node.varies:
            return self._wider(algorithm, part)
        # Equivalent entries differ once their constants vary, so each is asked, from the narrowest on.
        ranked: list[tuple[tuple[int, ...], Link]] = []
        best = node.size
        for other in sorted(self._holding(part), key=lambda o: o.size):
            if ranked and (
                other.size[0] > node.size[0]
                or (min(ranked)[0][:2] <= (0, 2) and other.size > best and not node.maps)
            ):
                break
            related = self._workspace.graph.verdict(node.key, other.key) in ("holds", "varied")
            if related and (link := self._named(algorithm, part, other)):
                operators = self._entries[link.target].whole.subject().form.scheme.operators
                # The entry should need few of its numbers pinned to a value, and fewer made to vary.
                scalars = [s for s in link.settings if s.name.text not in operators]
                varied = sum(2 if s.varied else s.number is not None for s in scalars)
                ranked.append(
                    (
                        (
                            len(link.vanishing),
                            varied,
                            *_changes(link),
                            *(() if node.maps else other.size),
                            *self._unlikeness(part, link),
                            self._rank[link.target],
                        ),
                        link,
                    )
                )
                best = other.size
        return [min(ranked)[1]] if ranked else []

    def _smallest(self, links: Sequence[Link]) -> list[Link]:
        """A larger method that holds it too adds no name to that of the first."""
        sizes = [self._entries[link.target].whole.node.size for link in links]
        return [link for link, size in zip(links, sizes, strict=True) if size <= sizes[0]]

    def known_as(self, algorithm: Specimen, titled: tuple[str, ...] = (), chosen: str | None = None) -> Names:
        """The equivalents, or failing those what it repeats, or the nearest generalisations.

        `titled` are the entries that its title names, and `chosen` is the one that its author gives.
        """
        if chosen == "":
            return Names()
        key = self._digest, algorithm.label, algorithm.whole.reading.digest, titled, chosen
        return self._workspace.names(key, lambda: self._known_as(algorithm, titled, chosen))

    def _known_as(self, algorithm: Specimen, titled: Sequence[str], chosen: str | None) -> Names:
        links = self._names(algorithm, titled)
        rejected = None
        if entry := self._entries.get(chosen or ""):
            own = (
                self._workspace.link(algorithm, entry, part)
                for part in (algorithm.whole, *algorithm.repeated, *self._workspace.rewritten(algorithm))
                if part.way != "narrowed"
            )
            if link := next((link for link in own if link and link.attributes), None):
                links = [link, *(other for other in links if other.target != chosen)]
            else:
                rejected = self._rejection(algorithm, entry)
        return Names(
            tuple(links[:_ON_A_CARD]), rejected, () if links or chosen else self.undecided(algorithm)
        )

    def _rejection(self, algorithm: Specimen, entry: Specimen) -> Account:
        link = self._workspace.link(algorithm, entry) or self._workspace.link(entry, algorithm)
        unrelated = (
            self._workspace.graph.verdict(algorithm.whole.node.key, entry.whole.node.key) == "unrelated"
        )
        explanations = (Explanation(link, (), ()),) if link else ()
        return Account(algorithm.label, entry.label, explanations, undecided=not (link or unrelated))

    def undecided(self, algorithm: Specimen) -> tuple[str, ...]:
        """The entries whose comparison with it has reached no verdict."""
        keys = self._workspace.graph.row(algorithm.whole.node.key, "undecided", self._groups)
        return tuple(sorted((self._groups[key][0].label for key in keys), key=self._rank.__getitem__))

    def matches(self, algorithm: Specimen) -> Iterable[Link]:
        same = self._equivalents(algorithm, algorithm.whole)
        yield from same
        yield from self._repetitions(algorithm)
        # What a card would call it comes before the other wider methods.
        names = [
            link for link in self._names(algorithm, ()) if link.scope != "equivalent" and link.repeats == 1
        ]
        yield from names
        room = Counter({"special-case": _GENERALISATIONS - len(names), "conditional": _GENERALISATIONS})
        for link in self._neighbours(algorithm, [link.target for link in (*same, *names)]):
            room[link.scope] -= 1
            if link.scope == "instance" or room[link.scope] >= 0:
                yield link

    def _neighbours(self, algorithm: Specimen, said: Sequence[str]) -> list[Link]:
        """Return a link to each nearest wider family, as a site that had these cards would draw them."""
        workspace, own = self._workspace, algorithm.whole.node
        parts = [part.node for part in workspace.rewritten(algorithm) if part.way != "narrowed"]
        keys = {
            key for node in (own, *parts) for key in workspace.graph.nearby(node, frozenset(self._groups))
        }
        keys.update(
            whole
            for key in workspace.graph.nearby(own, frozenset(self._narrowed))
            for whole in self._narrowed[key]
        )
        entries = [entry for key, group in self._groups.items() if key in keys for entry in group]
        order = order_among(workspace, by_form([algorithm, *entries]))
        done = {order.family.get(self._entries[name].whole.node.key) for name in said}
        families: dict[str, list[tuple[tuple[int, ...], Link]]] = {}
        for arrow in order.arrows:
            wider = arrow.near and arrow.kind not in ("equivalent", "repetition")
            if arrow.source != own.key or not wider or order.family[arrow.target] in done:
                continue
            for entry in self._groups[arrow.target]:
                chosen = candidate(workspace, algorithm, entry, arrow, True)
                link = chosen and workspace.link(algorithm, entry, chosen.part, chosen.of)
                if chosen and link and not link.formality:
                    nameless = arrow.onto is None and not self._name(algorithm, entry, chosen.part)
                    distance = *_changes(link), *self._unlikeness(chosen.part, link), self._rank[link.target]
                    rank = link.scope == "conditional", nameless, *distance
                    families.setdefault(order.family[arrow.target], []).append((rank, link))
        return [link for _, link in sorted(map(min, families.values()))]

    @cached_property
    def _narrowed(self) -> dict[str, list[str]]:
        """Map each form that entries have with a function set, to the forms of those entries."""
        found: dict[str, list[str]] = {}
        for key, group in self._groups.items():
            for part in self._workspace.rewritten(group[0]):
                if part.way == "narrowed":
                    found.setdefault(part.node.key, []).append(key)
        return found


def _takes_subgradients(scheme: Scheme) -> bool:
    return as_written(scheme).explicit and any(call.multivalued for call in scheme.calls)


def _pinned(link: Link) -> int:
    """How many of the entry's symbols are switched off or fixed."""
    sets = sum(renaming.indicator for renaming in link.renamed)
    return sets + sum(setting.identity or setting.number is not None for setting in link.settings)


def _is_dual(link: Link) -> bool:
    return bool(link.conjugated) or any(renaming.starred for renaming in link.renamed)


def _flaws(link: Link) -> tuple[int, ...]:
    return bool(link.computed), "constants" in link.caveats and not link.offsets, _pinned(link)


def _changes(link: Link) -> tuple[int, ...]:
    """Least for the link that changes least."""
    return (
        len(link.vanishing),
        "constants" in link.caveats,
        len(link.starts),
        len(link.conjugated) + sum(r.starred and not r.indicator for r in link.renamed),
        "shift" in link.kinds,
        len(link.reflected),
        sum(renaming.indicator for renaming in link.renamed),
    )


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
    return Matches(tuple(library.matches(query)), library.undecided(query))
