"""What the search box says of a reader's equations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..library import Entry
from ..notation.display.typeset import typeset
from ..results.catalogue import Placement
from ..results.links import Link
from ..results.source import Formula, Source
from .attribution import known_blocks
from .card import folded_list, relative_blocks
from .derivation import analysis_parts, step_note, variable_part
from .text import sentences
from .text.blocks import Block, Display, Fold, Paragraph, part
from .text.messages import _
from .text.pieces import plain, say


def _equations(source: Source) -> tuple[Block, ...]:
    tex = typeset(source)
    return (Display(Formula(tex, source.body)),) if tex else ()


def answer_blocks(source: Source, placement: Placement, library: Mapping[str, Entry]) -> Iterator[Block]:
    yield from _equations(source)
    yield from part("where", map(Paragraph, step_note(placement.analysis)))
    yield from variable_part(placement.analysis)
    # As if every entry had a card, so that the settings are given in full.
    with_one_name = replace(placement, known_as=placement.known_as[:1])
    yield from part("known", known_blocks(with_one_name, library, "", inserted=library))
    near = () if placement.is_named else placement.resembles or ()
    for link in (*(each.link for each in near), *placement.known_as)[:1]:
        entry = library[link.target]
        summary = plain(say(_("The equations of {name}"), name=entry.title))
        yield from part("known", [Fold(summary, _equations(entry.source))])
    yield from analysis_parts(placement.analysis, ("symbols", "fixed-point", "transfer", "realization"))


def relation_blocks(placement: Placement, cards: Sequence[Link], entries: Sequence[Link]) -> Sequence[Block]:
    """Return what follows the answer: the links with the site's cards and with other library entries."""
    named = [link.target for link in placement.known_as[:1]]
    others = [link for link in entries if link.target not in named]
    items = [Paragraph(sentences.known_as(link, placement.analysis, also=True)) for link in others]
    here = relative_blocks(_("On this site"), placement.family, cards, placement.analysis)
    return part("relations", [*here, *folded_list(_("In the library"), items)])
