"""The end of reading a page: cards get their anchors, and the domain gets the page's record."""

from __future__ import annotations

import hashlib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, cast

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms import SphinxTransform

from ...pages.pieces import Piece, plain
from ...pages.records import Page, Written, normal
from ...pages.spelling import spelled
from ...results.source import Formula
from ..domain import LinnaeusDomain
from ..hiding import conditions
from ..index import index_entries
from ..nodes import linnaeus_card, linnaeus_directive

if TYPE_CHECKING:
    from sphinx.application import Sphinx

_REFERENCE_TYPES = frozenset({"ref", "numref", "any", "myst", "eq", "algo"})


def slug(name: str) -> str:
    """An ASCII id for a name in any script."""
    plain = nodes.make_id(name.replace("–", "-").replace("—", "-"))
    lost = any(char.isalpha() and not char.isascii() and not nodes.make_id(char) for char in name)
    if lost or not plain:
        text = unicodedata.normalize("NFC", normal(name))
        return f"{plain or 'algorithm'}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
    # The LaTeX writer drops targets with these prefixes.
    return f"algorithm-{plain}" if plain.startswith(("index-", "equation-")) else plain


def _pieces(children: Iterable[nodes.Node], substitutions: Mapping[str, nodes.Element]) -> Iterator[Piece]:
    for node in children:
        if isinstance(node, nodes.math):
            yield Formula(node.astext(), node.astext())
        elif isinstance(node, nodes.Text):
            yield node.astext()
        elif isinstance(node, nodes.substitution_reference) and node["refname"] in substitutions:
            yield from _pieces(substitutions[node["refname"]].children, {})
        elif not isinstance(node, (nodes.raw, nodes.footnote_reference, nodes.system_message)):
            yield from _pieces(node.children, substitutions)


class CollectAlgorithms(SphinxTransform):
    # After titles are translated and sections have their ids, but before smart quotes, which
    # depend on the builder.
    default_priority = 720

    def apply(self, **kwargs: Any) -> None:
        algorithms, wanted = [], []
        for node in list(self.document.findall(linnaeus_directive)):
            origin = node.attributes.pop("origin")
            if isinstance(node, linnaeus_card):
                algorithms.append((self._card(node), origin))
            else:
                wanted.append((node["wanted"]._replace(conditions=conditions(node)), origin))
        if algorithms or wanted:
            LinnaeusDomain.of(self.env).pages[self.env.docname] = Page(tuple(algorithms), tuple(wanted))

    def _card(self, card: linnaeus_card) -> Written:
        written: Written = card.attributes.pop("written")
        pieces = tuple(_pieces(card[0].children, {}))
        original = tuple(_pieces(card.attributes.pop("typed_title"), self.document.substitution_defs))
        title = " ".join(plain(pieces).split())
        targets = tuple(card["names"])
        given = written.label or next(iter(targets), "") or written.library
        name = given or title
        stem = slug(name) if name else "algorithm"
        anchor = self._anchor(card, stem)
        card["anchor"] = anchor
        # Sphinx numbers the card, and names its targets, by this.
        card["name"] = spelled(pieces) or name or anchor
        written = written._replace(
            title=title,
            title_pieces=pieces,
            stem=stem,
            anchor=anchor,
            targets=targets,
            conditions=conditions(card),
        )
        if cast(nodes.Element, card[0]).get("translated") and original != pieces:
            written = written._replace(original=original, original_stem=slug(given or plain(original)))
        if entries := index_entries(written):
            card.insert(1, addnodes.index(entries=entries))
        return written

    def _anchor(self, card: linnaeus_card, wish: str) -> str:
        """Make this the card's first id, or something like it if a section or another card has it."""
        taken = self.document.ids
        anchor, count = wish, 1
        if anchor not in card["ids"]:
            if anchor in taken and not wish.startswith("algorithm"):
                anchor = wish = f"algorithm-{wish}"
            while anchor in taken:
                count += 1
                anchor = f"{wish}-{count}"
            taken[anchor] = card
            card["own_anchor"] = True
        card["ids"] = [anchor, *(other for other in card["ids"] if other != anchor)]
        return anchor


def referred(node: addnodes.pending_xref) -> str:
    """The name that a cross-reference gives, if it could be an algorithm's."""
    return normal(node.get("reftargetid") or node["reftarget"]) if node["reftype"] in _REFERENCE_TYPES else ""


def note_references(app: Sphinx, doctree: nodes.document) -> None:
    """Keep the targets of cross-references, so that a page is written again when one of them changes.

    This waits for `doctree-read`, because MyST makes its references only just before.
    """
    domain, docname = LinnaeusDomain.of(app.env), app.env.docname
    targets = {name for node in doctree.findall(addnodes.pending_xref) if (name := referred(node))}
    page = domain.pages.get(docname, Page())
    if page.wanted:
        domain.note_formulas(docname)
    if targets:
        domain.pages[docname] = page._replace(references=tuple(sorted(targets)))
