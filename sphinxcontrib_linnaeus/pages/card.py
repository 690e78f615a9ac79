"""What a card says below its equations."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ..results.analysis import Analysis
from ..results.catalogue import Listing, Placement
from ..results.source import Formula
from .attribution import known_blocks
from .derivation import analysis_parts, variable_note
from .elsewhere import external_blocks
from .project.options import BRIEF, PARTS
from .text import sentences
from .text.blocks import Block, Fold, Items, Paragraph, Part, heading
from .text.messages import _, ngettext
from .text.pieces import Aside, Mention, Sentence, comma_list, joined, say

if TYPE_CHECKING:
    from ..library import Entry


def card_blocks(
    label: str,
    placements: Mapping[str, Placement],
    library: Mapping[str, Entry],
    *,
    show: Collection[str] = PARTS,
    entry: str = "",
    inserted: Collection[str] = (),
    taxonomy: bool = True,
    paged: bool = False,
) -> tuple[Block, ...]:
    """Return a card's blocks. `entry` names the library entry that it is, and `inserted` all with cards.

    `taxonomy` is whether the output has one to refer to, and `paged` whether it is for print.
    """
    placement, brief = placements[label], BRIEF in show
    parts: dict[str, Callable[[], Iterable[Block]]] = {
        "known": lambda: known_blocks(placement, library, entry, inserted),
        "relations": lambda: (
            *_relations(label, placements, taxonomy, folding=not (brief and paged)),
            *external_blocks(label, placement),
        ),
        "family": lambda: _family(placement) if taxonomy else (),
    }
    blocks: list[Block] = [
        Part(f"part {name}", content)
        for name, make in parts.items()
        if (brief or name in show) and (content := tuple(make()))
    ]
    if (brief or "known" in show or "relations" in show) and (note := variable_note(placement.analysis)):
        blocks.insert(0, Part("part known", (Paragraph(note),)))
    blocks += analysis_parts(placement.analysis, show)
    # Print has no folds, so there a brief card does without its longest part.
    rest = set(PARTS).difference(show, ["realization"] if paged else [])
    if brief and (folded := tuple(analysis_parts(placement.analysis, rest))):
        blocks.append(Part("machinery", (Fold(_("Reading and analysis"), folded),)))
    return tuple(blocks)


def problem_blocks(reason: str | None) -> tuple[Block, ...]:
    """Return one plain sentence for readers. Only a slip, which they may allow for, has its `reason`."""
    if reason is None:
        return (Part("part unread", (Paragraph(say(out_of_reach())),)),)
    fold = Fold(_("What could not be read"), (Paragraph((stopped(reason),)),))
    sentence = say(_("These equations could not be read, so they are not compared with others."))
    return (Part("part unread problem", (Paragraph(sentence), fold)),)


def out_of_reach() -> str:
    return _("This method is beyond what is compared automatically, so it is shown as written.")


def where_blocks(rows: Sequence[Formula]) -> tuple[Block, ...]:
    sentence = say(_("Read with {rows}."), rows=comma_list(rows))
    return (Part("part where", (Paragraph(sentence),)),) if rows else ()


def see_also_blocks(labels: Sequence[str]) -> tuple[Block, ...]:
    template = _("The author relates this to {others}. That is the author’s statement, and was not derived.")
    sentence = say(template, others=comma_list([Mention(label) for label in labels]))
    return (Part("part see-also", (Paragraph(sentence),)),) if labels else ()


def found_line(
    known: Iterable[Block],
    analysis: Analysis,
    relatives: Sequence[str],
    family: str | None,
    rows: Sequence[Formula | Sentence],
) -> tuple[Block, ...]:
    """Return all that stands under a formula which was found to be an algorithm."""
    said = [block.sentence for block in known if isinstance(block, Paragraph) and block.style != "reference"]
    if note := variable_note(analysis):
        said.append(note)
    if rows:
        said.append(say(_("Read with {rows}."), rows=comma_list(rows)))
    if relatives:
        template = ngettext("Nearest relative: {names}.", "Nearest relatives: {names}.", len(relatives))
        said.append(say(template, names=comma_list([Mention(label) for label in relatives])))
    if family is not None:
        said.append(say(_("Family: {family}."), family=Mention(family, "family")))
    return (Paragraph(joined(said, " ")),) if said else ()


def stopped(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."


def _listing(label: str, listing: Listing, placements: Mapping[str, Placement]) -> Paragraph:
    link = listing.link
    reverse = link.source != label
    if link.repeats > 1:
        style = "repetition"
    else:
        style = "generalisation" if link.scope == "special-case" and reverse else link.scope
    sentence = sentences.relation(link, placements[link.source].analysis, reverse=reverse)
    note = variable_note(placements[link.source if reverse else link.target].analysis, own=False)
    return Paragraph((*sentence, " ", Aside(note)) if note else sentence, style)


def _relations(
    label: str, placements: Mapping[str, Placement], taxonomy: bool, *, folding: bool
) -> Iterator[Block]:
    """Return a card's relations. Without `folding`, what a fold would hold is only counted."""
    placement = placements[label]
    compositions = [
        Paragraph(sentences.composition(steps, placement.analysis), "composition")
        for steps in placement.compositions
    ]
    near = [_listing(label, listing, placements) for listing in placement.listings if listing.near]
    far = [_listing(label, listing, placements) for listing in placement.listings if not listing.near]
    count = placement.unlisted + (0 if folding else len(far))
    near += compositions[:1]
    far = [*compositions[1:], *far] if folding else []
    if not (near or far or count or placement.undecided):
        return
    yield heading(_("Related algorithms"))
    if near:
        yield Items(tuple(near), "links")
    rest = [_unlisted(placement, count, taxonomy, bool(near or far))] if count else []
    if far:
        summary = ngettext("{count} more relation", "{count} more relations", len(far))
        yield Fold(summary.replace("{count}", str(len(far))), (Items(tuple(far), "links"), *rest))
    else:
        yield from rest
    if placement.undecided:
        yield Paragraph(sentences.undecided([Mention(other) for other in placement.undecided]), "note")


def _unlisted(placement: Placement, count: int, taxonomy: bool, after_others: bool) -> Paragraph:
    if not taxonomy:
        template = ngettext("{count} relation is not listed.", "{count} relations are not listed.", count)
    elif after_others:
        template = ngettext(
            "{count} more is in the taxonomy, around the family of {family}.",
            "{count} more are in the taxonomy, around the family of {family}.",
            count,
        )
    else:
        template = _("See the taxonomy, around the family of {family}.")
    return Paragraph((Aside(say(template, count=count, family=Mention(placement.family, "family"))),))


def _family(placement: Placement) -> Iterator[Block]:
    size = placement.members
    template = ngettext(
        "Family in the taxonomy: {family}.", "Family in the taxonomy: {family}, with {count} members.", size
    )
    yield Paragraph(say(template, family=Mention(placement.family, "family"), count=size))
