"""Lists of relatives that were found by a search: those on other sites, and those of a reader's query."""

from collections.abc import Iterator, Sequence

from ..results.analysis import Analysis
from ..results.catalogue import Placement
from ..results.links import Link
from .text import sentences
from .text.blocks import Block, Fold, Items, Paragraph, heading
from .text.messages import _, ngettext

_IN_VIEW = 4


def fold(items: Sequence[Paragraph]) -> Iterator[Block]:
    yield Items(tuple(items[:_IN_VIEW]), "links")
    if rest := items[_IN_VIEW:]:
        summary = ngettext("{count} more relation", "{count} more relations", len(rest))
        yield Fold(summary.replace("{count}", str(len(rest))), (Items(tuple(rest), "links"),))


def relative_blocks(label: str, links: Sequence[Link], analysis: Analysis) -> Iterator[Block]:
    """Describe some links. `label` is one end of each, and `analysis` is its own."""
    items = []
    for link in links:
        reverse = link.source != label
        style = "repetition" if link.repeats > 1 else "generalisation" if reverse else link.scope
        items.append(
            Paragraph(sentences.relation(link, None if reverse else analysis, reverse=reverse), style)
        )
    return fold(items)


def external_blocks(label: str, placement: Placement) -> Iterator[Block]:
    """Return the part of a card that links to other sites."""
    if placement.external:
        yield heading(_("On other sites"))
        yield from relative_blocks(label, placement.external, placement.analysis)
