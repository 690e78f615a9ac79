"""What the taxonomy says of each family, and how the families are grouped."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..results.analysis import Analysis
from ..results.catalogue import Catalogue, Edge, Family, Member
from ..results.links import Link
from .derivation import IN_SUBGRADIENTS, held_note, linear_note, matrix_display
from .diagram.drawing import Style
from .text import sentences
from .text.blocks import Block, Fold, Items, Paragraph, Part, heading, paragraph
from .text.messages import _, ngettext
from .text.pieces import Aside, Mention, Sentence, comma_list, joined, plain, say

#: The kinds of oracle that chapters tell apart, and the kind that each other one counts as.
_ORACLES = ("gradient", "prox", "projection", "argmin", "map", "lmo", "matrix")
_PRODUCTS = ("matrix", "gram", "mixing")
_COUNTS_AS = {"partial": "gradient", **dict.fromkeys(_PRODUCTS, "matrix")}
#: The chapters that come after those of the plain linear methods.
_SAMPLED, _ADAPTIVE, _SECOND_ORDER = 1, 2, 3
#: A family with more special cases than this only names them: their own sections have the settings.
_TOLD_IN_FULL = 8
#: More members of a class, or more neighbours, are folded away.
_IN_VIEW = 12


class Signature(NamedTuple):
    """The oracles that a family uses. Signatures sort from the simplest."""

    #: Zero, or one of the chapters that hold all of their methods, whatever their oracles are.
    chapter: int
    operators: bool
    functions: int
    #: For each function, its kind of oracle, by position in `_ORACLES`.
    oracles: tuple[int, ...]

    def short(self) -> str:
        if self.chapter:
            return (_("stochastic"), _("adaptive"), _("second order"))[self.chapter - 1]
        names = _("gradient"), _("prox"), _("projection"), _("argmin"), _("map"), _("vertex"), _("matrix")
        return " + ".join(name if count == 1 else f"{name} × {count}" for name, count in self._counted(names))

    def in_words(self) -> str:
        if self.chapter:
            chapters = _("stochastic methods"), _("adaptive methods"), _("second-order methods")
            return chapters[self.chapter - 1]
        counts = [self.oracles.count(kind) for kind in range(len(_ORACLES))]
        templates = (
            ngettext("one gradient", "{count} gradients", counts[0]),
            ngettext("one prox", "{count} proxes", counts[1]),
            ngettext("one projection", "{count} projections", counts[2]),
            ngettext("one argmin", "{count} argmins", counts[3]),
            ngettext("one map", "{count} maps", counts[4]),
            ngettext("one linear minimisation", "{count} linear minimisations", counts[5]),
            ngettext("products with a matrix", "products with {count} matrices", counts[6]),
        )
        return plain(comma_list([say(text, count=_word(count)) for text, count in self._counted(templates)]))

    def _counted(self, names: Sequence[str]) -> list[tuple[str, int]]:
        return [(name, count) for kind, name in enumerate(names) if (count := self.oracles.count(kind))]


def title(signatures: Sequence[Signature]) -> str:
    """Return the title of groups that all have a linear operator, or all have none."""
    oracles = _("; ").join(signature.in_words() for signature in signatures)
    if signatures[0].operators:
        oracles = plain(say(_("With a linear operator: {oracles}"), oracles=oracles))
    return _capitalise(oracles)


def _capitalise(text: str) -> str:
    return text[:1].upper() + text[1:]


def _word(count: int) -> str:
    return {2: _("two"), 3: _("three"), 4: _("four")}.get(count, str(count))


def signature(analysis: Analysis) -> Signature:
    heads = {call.head for call in analysis.calls if call.oracle == "fixed"} - {"noise"}
    if heads and not all(call.oracle in ("fixed", *_PRODUCTS) for call in analysis.calls):
        second_order = heads & {"derivative", "newton", "gauss"}
        return Signature(_SECOND_ORDER if second_order else _ADAPTIVE, False, 0, ())
    if any(call.sampled for call in analysis.calls):
        return Signature(_SAMPLED, False, 0, ())
    used = {(c.function, _COUNTS_AS.get(c.kind, c.kind)) for c in analysis.calls if c.oracle != "fixed"}
    kinds = sorted(_ORACLES.index(kind) for _f, kind in used)
    return Signature(0, bool(analysis.operators), len(kinds), tuple(kinds))


def family_id(label: str) -> str:
    """Return a family's anchor. Labels that differ only in case or in other scripts get different ones."""
    slug = "-".join(re.findall("[a-z0-9]+", label.lower()))
    digest = "" if slug == label else hashlib.sha256(label.encode()).hexdigest()[:8]
    return "-".join(filter(None, ["algorithm-family", slug, digest]))


def members(family: Family) -> list[str]:
    return [member.label for oracle_class in family.classes for member in oracle_class]


def group_by_oracles(catalogue: Catalogue) -> dict[Signature, list[Family]]:
    """Group the families by the oracles of the member that names them."""
    groups = defaultdict(list)
    for family in catalogue.families:
        groups[signature(catalogue.placements[family.label].analysis)].append(family)
    return dict(sorted(groups.items()))


def style(link: Link) -> Style:
    """Return the strongest qualification of a link, which its arrow shows."""
    if link.scope == "conditional" or link.scope == "instance":
        return link.scope
    if link.repeats > 1:
        return "repetition"
    return "conjugate" if "conjugate" in link.kinds else "shift" if "shift" in link.kinds else "oracle"


def meaning(kind: Style) -> str:
    """Return what a legend says of an arrow."""
    return {
        "oracle": _("special case"),
        "shift": _("special case up to a shift"),
        "conjugate": _("special case up to conjugation"),
        "repetition": _("several iterations as one"),
        "conditional": _("under an assumption on an operator"),
        "instance": _("applied to a problem"),
    }[kind]


def family_blocks(
    family: Family,
    catalogue: Catalogue,
    above: Sequence[Edge],
    below: Sequence[Edge],
    other_names: Callable[[str], Sequence[str]],
) -> Iterator[Block]:
    """Describe a family. `above` and `below` are its edges, and `other_names` gives a member's names."""
    analysis = catalogue.placements[family.label].analysis
    transfer = matrix_display(analysis.subgradient_transfer, IN_SUBGRADIENTS)
    yield Part("transfer", (transfer, *linear_note(analysis), *held_note(analysis)))
    for position, oracle_class in enumerate(family.classes):
        if len(family.classes) == 1:
            yield heading(ngettext("Member", "Members", len(oracle_class)))
        else:
            title = _("Members: oracle-equivalence class {number} of {count}")
            yield paragraph(title, "heading", number=position + 1, count=len(family.classes))
        yield from _list([_member(member, catalogue, other_names(member.label)) for member in oracle_class])
    if above:
        yield heading(_("More general"))
        yield from _list([_neighbour(edge, catalogue, reverse=False) for edge in above])
    if below:
        yield heading(_("More special"))
        if len(below) <= _TOLD_IN_FULL:
            yield from _list([_neighbour(edge, catalogue, reverse=True) for edge in below])
        else:
            yield from _list(list(_named(below)))


def _list(items: Sequence[Paragraph]) -> Iterator[Block]:
    rest = items[_IN_VIEW:] if len(items) > _IN_VIEW + 2 else ()
    yield Items(tuple(items[: len(items) - len(rest)]), "links")
    if rest:
        summary = ngettext("{count} more", "{count} more", len(rest)).replace("{count}", str(len(rest)))
        yield Fold(summary, (Items(tuple(rest), "links"),))


def _member(member: Member, catalogue: Catalogue, names: Sequence[str]) -> Paragraph:
    sentence: Sentence = (Mention(member.label),)
    if names:
        sentence += (" ", Aside(say(_("(also {names})"), names=joined(names, _(", ")))))
    if member.link:
        sentence = _of(sentence, sentences.relation(member.link, _source(member.link, catalogue)))
    return Paragraph(sentence, "member")


def _source(link: Link, catalogue: Catalogue) -> Analysis:
    return catalogue.placements[link.source].analysis


def _of(member: Sentence, relation: Sentence) -> Sentence:
    return say(_("{member}. {relation}"), member=member, relation=relation)


def _neighbour(edge: Edge, catalogue: Catalogue, *, reverse: bool) -> Paragraph:
    """Describe an edge. It names the two members that the link joins, since the settings are theirs."""
    ends = [(edge.link.source, edge.particular), (edge.link.target, edge.general)]
    (near, own_family), (far, far_family) = reversed(ends) if reverse else ends
    other: Sentence = (Mention(far_family, "family"),)
    if far != far_family:
        other = say(_("{member} (family of {family})"), member=Mention(far), family=other)
    sentence = sentences.relation(edge.link, _source(edge.link, catalogue), reverse=reverse, other=other)
    if near != own_family:
        sentence = _of(say(_("As {member}"), member=Mention(near)), sentence)
    return Paragraph(sentence)


def _named(edges: Sequence[Edge]) -> Iterator[Paragraph]:
    by_kind = defaultdict(list)
    for edge in edges:
        by_kind[style(edge.link), "varied" in edge.link.caveats].append(Mention(edge.particular, "family"))
    for (kind, varied), families in by_kind.items():
        head: Sentence = (_capitalise(meaning(kind)),)
        if varied:
            head = say(_("{relation}, with constants made to vary"), relation=head)
        yield paragraph(_("{relation}: {families}."), relation=head, families=joined(families, _(", ")))
