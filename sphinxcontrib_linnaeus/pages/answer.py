"""What the search box says of a reader's equations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..notation.display.typeset import typeset
from ..results.catalogue import Placement
from ..results.links import Link
from ..results.source import Formula, Source
from .card import card_blocks
from .elsewhere import fold, relative_blocks
from .text import sentences
from .text.blocks import Block, Display, Fold, Paragraph, Part, heading
from .text.messages import _
from .text.pieces import plain, say

if TYPE_CHECKING:
    from ..library import Entry


def _equations(source: Source) -> tuple[Block, ...]:
    tex = typeset(source)
    return (Display(Formula(tex, source.body)),) if tex else ()


def answer_blocks(source: Source, placement: Placement, library: Mapping[str, Entry]) -> Iterator[Block]:
    label = placement.family

    def parts(*show: str) -> tuple[Block, ...]:
        # As if every entry had a card, so that the settings are given in full.
        shown = {label: replace(placement, known_as=placement.known_as[:1])}
        return card_blocks(label, shown, library, show=show, inserted=library, taxonomy=False)

    yield from _equations(source)
    yield from parts("known")
    near = () if placement.is_named else placement.resembles or ()
    for link in (*(each.link for each in near), *placement.known_as)[:1]:
        entry = library[link.target]
        summary = plain(say(_("The equations of {name}"), name=entry.title))
        yield Part("part known", (Fold(summary, _equations(entry.source)),))
    yield from parts("symbols", "fixed-point", "transfer", "realization")


def relation_blocks(placement: Placement, cards: Sequence[Link], entries: Sequence[Link]) -> Iterator[Block]:
    """Return what follows the answer: the links with the site's cards and with other library entries."""
    blocks: list[Block] = []
    if cards:
        blocks += [heading(_("On this site")), *relative_blocks(placement.family, cards, placement.analysis)]
    named = [link.target for link in placement.known_as[:1]]
    if others := [link for link in entries if link.target not in named]:
        items = [Paragraph(sentences.known_as(link, placement.analysis, also=True)) for link in others]
        blocks += [heading(_("In the library")), *fold(items)]
    if blocks:
        yield Part("part relations", tuple(blocks))
