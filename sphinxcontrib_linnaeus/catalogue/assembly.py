"""The answer to a request, put together from a project's verdicts and links."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest

from ..relations.families import Order
from ..relations.solving.budget import Exhausted
from ..results.catalogue import Catalogue, Edge, Family, Listing, Member, Placement, Request
from ..results.comparison import Account
from ..results.links import Link
from ..results.source import Refusal
from .applying import order_among
from .composition import Composer
from .known import Library
from .listing import Lister, candidate, nearest
from .reading import Where
from .relatives import Relatives
from .workspace import Specimen, Workspace, by_form


def assemble(workspace: Workspace, request: Request) -> Catalogue:
    algorithms, problems = workspace.read(request.algorithms, documented=True)
    entries, known_problems = workspace.read(request.known if algorithms else {}, documented=False)
    library = Library(workspace, entries)
    groups: dict[str, dict[str, Specimen]] = {}
    for label, algorithm in algorithms.items():
        groups.setdefault(request.groups.get(label, ""), {})[label] = algorithm
    parts = [_related(workspace, request, library, group) for group in groups.values()]
    placements = {label: placement for part in parts for label, placement in part.placements.items()}
    links = [link for part in parts for link in part.links]
    rank = {label: rank for rank, label in enumerate(algorithms)}
    for label, external in _external(workspace, request, groups.get("", {})):
        placements[label] = replace(placements[label], external=external)
    named = {*chain(*request.comparisons), *request.variants}
    guests, refused = workspace.read(
        {label: source for label, source in request.external.items() if label in named}, documented=True
    )
    everyone = algorithms | guests
    comparisons = dict(_comparisons(workspace, everyone, request.comparisons))
    variants, unsearched = {}, {}
    for label in filter(everyone.__contains__, request.variants):
        from .variants import documented_variants

        fellows = list(groups.get(request.groups.get(label, ""), {}).values())
        variants[label], unsearched[label] = documented_variants(workspace, everyone[label], fellows)
    return Catalogue(
        {label: placements[label] for label in algorithms},
        problems | refused,
        tuple(family for part in parts for family in part.families),
        tuple(edge for part in parts for edge in part.edges),
        tuple(sorted(links, key=lambda link: (rank[link.source], rank[link.target]))),
        comparisons,
        variants,
        known_problems,
        unsearched,
        {label: Placement(g.facts.analysis, label) for label, g in guests.items() if g.facts.analysis},
    )


def _external(
    workspace: Workspace, request: Request, algorithms: Mapping[str, Specimen]
) -> Iterator[tuple[str, tuple[Link, ...]]]:
    """The links of each algorithm with other sites. Equivalents come first, and the sites take turns."""
    if not (algorithms and request.sites):
        return
    sources = ({label: request.external[label] for label in labels} for labels in request.sites)
    sites = [Relatives(workspace, workspace.read(each, documented=False)[0]) for each in sources]
    for label, algorithm in algorithms.items():
        links = filter(None, chain(*zip_longest(*(site.of(algorithm) for site in sites))))
        yield label, tuple(sorted(links, key=lambda link: link.scope != "equivalent"))[: request.max_links]


def _related(
    workspace: Workspace, request: Request, library: Library, algorithms: Mapping[str, Specimen]
) -> Catalogue:
    """The placements, families, edges and links of one group, as if the project had no other."""
    groups = by_form(algorithms.values())
    order = order_among(workspace, groups)
    members: dict[str, list[Specimen]] = {}
    for algorithm in algorithms.values():
        members.setdefault(order.family[algorithm.whole.node.key], []).append(algorithm)

    lister = Lister(workspace, order, groups, request.max_links)
    chosen = {label: lister.choices(algorithm) for label, algorithm in algorithms.items()}
    wanted = [choice for choices, _ in chosen.values() for choice in choices]
    wanted += [
        choice._replace(source=choice.target, target=choice.source, part=choice.of, of=choice.part)
        for choice in wanted
        if choice.mutual
    ]
    workspace.prepare((choice.part, choice.of) for choice in wanted)
    links: dict[tuple[str, str, Where], Link | None] = {}
    for source, target, part, *_, of in wanted:
        if (source.label, target.label, part.where) not in links:
            links[source.label, target.label, part.where] = workspace.link(source, target, part, of)
    composer = Composer(workspace, groups, order)
    undecided = _undecided(workspace, groups)
    standing = {
        label: (-len(members[order.family[algorithm.whole.node.key]]), rank)
        for rank, (label, algorithm) in enumerate(algorithms.items())
    }
    placements = {}
    for label, algorithm in algorithms.items():
        choices, unlisted = chosen[label]
        listed = [(links[c.source.label, c.target.label, c.part.where], c.near) for c in choices]
        assert algorithm.facts.analysis is not None
        key = algorithm.whole.node.key
        names, rejected, unsettled = library.known_as(
            algorithm, request.titled.get(label, ()), request.chosen.get(label)
        )
        placements[label] = Placement(
            algorithm.facts.analysis,
            members[order.family[key]][0].label,
            nearest(label, [Listing(link, near) for link, near in listed if link], standing),
            unlisted,
            names,
            composer.compositions(algorithm),
            tuple(undecided.get(key, ()))[: request.max_links],
            unsettled,
            rejected,
            members=len(members[order.family[key]]),
        )
    return Catalogue(
        placements,
        {},
        tuple(_family(workspace, group) for group in members.values()),
        tuple(_edges(workspace, order, groups)),
        tuple(filter(None, links.values())),
    )


def _comparisons(
    workspace: Workspace, algorithms: Mapping[str, Specimen], pairs: Sequence[tuple[str, str]]
) -> Iterator[tuple[tuple[str, str], Account]]:
    for a, b in pairs:
        if a in algorithms and b in algorithms:
            from .comparison import comparison

            try:
                account = comparison(workspace, algorithms[a], algorithms[b])
            except (Exhausted, Refusal):
                account = Account(a, b, undecided=True)
            yield (a, b), account


def _undecided(workspace: Workspace, groups: Mapping[str, Sequence[Specimen]]) -> dict[str, dict[str, None]]:
    """By form: the labels with which a comparison, in either direction, reached no verdict."""
    found: dict[str, dict[str, None]] = {}
    for key in groups:
        for other in sorted(workspace.graph.row(key, "undecided", groups)):
            if not workspace.graph.holds(other, key):
                found.setdefault(key, {}).update((algorithm.label, None) for algorithm in groups[other])
                found.setdefault(other, {}).update((algorithm.label, None) for algorithm in groups[key])
    return found


def _family(workspace: Workspace, members: Sequence[Specimen]) -> Family:
    """A member joins the first class to whose first member it is oracle-equivalent."""
    head = members[0]
    classes = [(head, [Member(head.label, None)])]
    for algorithm in members[1:]:
        member = Member(algorithm.label, workspace.link(algorithm, head))
        for first, listed in classes:
            link = workspace.link(algorithm, first)
            if link and link.kinds == ("oracle",):
                listed.append(member)
                break
        else:
            classes.append((algorithm, [member]))
    return Family(head.label, tuple(tuple(listed) for _, listed in classes))


def _edges(workspace: Workspace, order: Order, groups: Mapping[str, Sequence[Specimen]]) -> Iterator[Edge]:
    """From the head of each family to the first member of a neighbour that contains it."""
    joined = set()
    for arrow in order.arrows:
        general = order.family[arrow.target]
        if (
            order.family[arrow.source] == arrow.source != general
            and arrow.drawn
            and arrow.kind != "equivalent"
        ):
            source = groups[arrow.source][0]
            if (arrow.source, general) in joined:
                continue
            found = candidate(workspace, source, groups[arrow.target][0], arrow, True)
            link = found and workspace.link(source, found.target, found.part, found.of)
            if link and not link.formality:
                joined.add((arrow.source, general))
                yield Edge(source.label, groups[general][0].label, link)
