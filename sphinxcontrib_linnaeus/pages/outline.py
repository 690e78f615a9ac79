"""The text of the taxonomy: a section for each family, and last the unclassified algorithms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..results.catalogue import Edge
from .card import stopped
from .messages import _, ngettext
from .pieces import Block, Items, Mention, Paragraph, Sentence, joined, say
from .site import Site
from .taxonomy import family_blocks, grouped, members, signature, title


class Taxon(NamedTuple):
    """A family, or an algorithm that is not classified and so has no heading."""

    label: str
    heading: Sentence
    #: What the filter finds it by.
    words: str
    blocks: tuple[Block, ...]


class Chapter(NamedTuple):
    title: str
    taxa: tuple[Taxon, ...]


def summary(site: Site) -> Sentence:
    algorithms, families = len(site.catalogue.placements), len(site.catalogue.families)
    return say(
        _(
            "{algorithms} in {families}. The members of a family are equivalent to one another,"
            " and a family may contain others as special cases."
        ),
        algorithms=say(ngettext("{count} algorithm", "{count} algorithms", algorithms), count=algorithms),
        families=say(ngettext("{count} family", "{count} families", families), count=families),
    )


def contents(site: Site) -> Block:
    """The groups and their families, for an output that has no diagrams."""
    items = []
    for oracles, families in grouped(site.catalogue).items():
        names = joined([Mention(family.label, "family") for family in families], _("; "))
        items.append(Paragraph(say(_("{oracles} – {families}."), oracles=title([oracles]), families=names)))
    return Items(tuple(items))


def chapters(site: Site) -> Iterator[Chapter]:
    catalogue, cards = site.catalogue, site.roster.algorithms
    above: dict[str, list[Edge]] = defaultdict(list)
    below: dict[str, list[Edge]] = defaultdict(list)
    for edge in catalogue.edges:
        above[edge.particular].append(edge)
        below[edge.general].append(edge)
    for oracles, families in grouped(catalogue).items():
        taxa = []
        for family in families:
            label = family.label
            blocks = family_blocks(family, catalogue, above[label], below[label], lambda m: cards[m].aliases)
            taxa.append(Taxon(label, cards[label].name, _words(site, members(family)), tuple(blocks)))
        yield Chapter(title([oracles]), tuple(taxa))
    if strays := [label for label in cards if label not in catalogue.placements]:
        yield Chapter(_("Not classified"), tuple(_stray(site, label) for label in strays))


def _stray(site: Site, label: str) -> Taxon:
    reason = stopped(site.printable(site.reason(label) or ""))
    sentence = say(_("{algorithm}: {reason}"), algorithm=Mention(label), reason=reason)
    return Taxon(label, (), _words(site, [label]), (Items((Paragraph(sentence),), "links"),))


def _words(site: Site, labels: Sequence[str]) -> str:
    """What the filter finds these algorithms by: their names here and in the library, and their oracles."""
    words = []
    for label in labels:
        algorithm = site.roster.algorithms[label]
        words += [label, algorithm.title, *algorithm.aliases]
        if placement := site.catalogue.placements.get(label):
            words += [
                signature(placement.analysis).short(),
                *(call.kind for call in placement.analysis.calls),
            ]
            for link in placement.known_as:
                if link.scope == "equivalent" and link.repeats == 1:
                    entry = site.library[link.target]
                    words += [entry.title, *entry.aliases]
    return "; ".join(dict.fromkeys(words))
