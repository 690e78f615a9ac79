"""The text of the taxonomy: an overview, a section for each family, and last the unclassified algorithms."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..results.catalogue import Catalogue, Edge
from .site import Site
from .taxonomy import Signature, family_blocks, group_by_oracles, members, signature, title
from .text.blocks import Block, Items, Paragraph, paragraph
from .text.messages import _, ngettext
from .text.pieces import Mention, Sentence, joined, plain, say
from .text.spelling import spell_out

#: The overview has this many chapters, each with so many families, whose names have so many characters.
_AT_A_GLANCE, _EXAMPLES, _EXAMPLES_WIDTH = 6, 3, 48


class Taxon(NamedTuple):
    """A family, or an algorithm that is not classified and so has no heading."""

    label: str
    heading: Sentence
    #: What the filter finds it by.
    words: str
    blocks: tuple[Block, ...]


class Chapter(NamedTuple):
    title: str
    #: Those of its families; None for the algorithms that are not classified.
    oracles: Signature | None
    taxa: tuple[Taxon, ...]


class ChapterSummary(NamedTuple):
    """A chapter in the overview."""

    chapter: Chapter
    #: How many families it has, and the names of the chief ones.
    size: str
    examples: Sentence


def summary(catalogue: Catalogue) -> Sentence:
    algorithms, families = len(catalogue.placements), len(catalogue.families)
    return say(
        _(
            "{algorithms} in {families}. The members of a family are equivalent to one another,"
            " and a family may contain others as special cases."
        ),
        algorithms=say(ngettext("{count} algorithm", "{count} algorithms", algorithms), count=algorithms),
        families=say(ngettext("{count} family", "{count} families", families), count=families),
    )


def contents(catalogue: Catalogue) -> Block:
    """List the chapters and their families, for an output that has no diagrams."""
    items = []
    for oracles, families in group_by_oracles(catalogue).items():
        names = joined([Mention(family.label, "family") for family in families], _("; "))
        items.append(paragraph(_("{oracles} – {families}."), oracles=title([oracles]), families=names))
    return Items(tuple(items))


def overview(
    site: Site, catalogue: Catalogue, found: Sequence[Chapter]
) -> tuple[list[ChapterSummary], list[ChapterSummary]]:
    """Return the chapters with most algorithms, as many as one screen holds, and the others."""
    sizes = {family.label: len(members(family)) for family in catalogue.families}
    arrows = Counter(end for edge in catalogue.edges for end in (edge.particular, edge.general))
    classified = [chapter for chapter in found if chapter.oracles]
    largest = sorted(classified, key=lambda chapter: -sum(sizes[taxon.label] for taxon in chapter.taxa))
    in_view = {chapter.oracles for chapter in largest[:_AT_A_GLANCE]}
    first: list[ChapterSummary] = []
    rest: list[ChapterSummary] = []
    for chapter in classified:
        room, examples = _EXAMPLES_WIDTH, []
        # The chief families are those that were found most often, and that most others are tied to.
        chief = sorted((taxon.label for taxon in chapter.taxa), key=lambda key: -sizes[key] - arrows[key])
        for label in chief[:_EXAMPLES]:
            if (length := len(site.roster.algorithms[label].readable)) <= room:
                examples.append(Mention(label, "family"))
                room -= length
        size = say(ngettext("{count} family", "{count} families", len(chief)), count=len(chief))
        glance = ChapterSummary(chapter, plain(size), joined(examples, _("; ")))
        (first if chapter.oracles in in_view else rest).append(glance)
    return first, rest


def chapters(site: Site, catalogue: Catalogue, group: str) -> Iterator[Chapter]:
    """Return the chapters of the group whose `catalogue` is given."""
    cards = {label: card for label, card in site.roster.algorithms.items() if card.group == group}
    above: dict[str, list[Edge]] = defaultdict(list)
    below: dict[str, list[Edge]] = defaultdict(list)
    for edge in catalogue.edges:
        above[edge.particular].append(edge)
        below[edge.general].append(edge)
    for oracles, families in group_by_oracles(catalogue).items():
        taxa = []
        for family in families:
            label = family.label
            blocks = family_blocks(family, catalogue, above[label], below[label], lambda m: cards[m].aliases)
            words = f"{_words(site, members(family))}; {title([oracles])}"
            taxa.append(Taxon(label, cards[label].name, words, tuple(blocks)))
        yield Chapter(title([oracles]), oracles, tuple(taxa))
    if strays := [label for label in cards if label not in catalogue.placements]:
        yield Chapter(_("Not classified"), None, tuple(_stray(site, label) for label in strays))


def _stray(site: Site, label: str) -> Taxon:
    sentence = say(_("{algorithm}: {reason}"), algorithm=Mention(label), reason=site.excuse(label))
    words = "; ".join((_words(site, [label]), _("Not classified")))
    return Taxon(label, (), words, (Items((Paragraph(sentence),), "links"),))


def _words(site: Site, labels: Sequence[str]) -> str:
    """Return what the filter finds these algorithms by: their own and library names, and their oracles."""
    words = []
    for label in labels:
        algorithm = site.roster.algorithms[label]
        words += [label, algorithm.title, algorithm.readable, spell_out(algorithm.written.original)]
        words += algorithm.aliases
        if placement := site.catalogue.placements.get(label):
            words.append(signature(placement.analysis).short())
            words += [call.kind for call in placement.analysis.calls]
            for link in placement.known_as:
                if link.scope == "equivalent" and link.repeats == 1:
                    entry = site.library[link.target]
                    words += [entry.title, *entry.aliases]
    return "; ".join(dict.fromkeys(filter(None, words)))
