"""The end of reading a page: cards get their anchors, and the domain gets the page's record."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms import SphinxTransform

from ...pages.project.anchors import slug
from ...pages.project.records import Declaration, Page, Reference, normalise_name
from ...pages.text.pieces import plain
from ...pages.text.spelling import spell_out
from ..domain import LinnaeusDomain
from ..hiding import conditions, decisions, shown, without_hidden
from ..index import index_entries
from ..nodes import linnaeus_card, linnaeus_directive, linnaeus_group
from ..titles import as_typed, resolve_roles, title_of
from .passages import PageFormulas, box_around, box_title

if TYPE_CHECKING:
    from sphinx.application import Sphinx

_REFERENCE_TYPES = frozenset({"ref", "numref", "any", "myst", "eq", "algo"})


class AssignGroups(SphinxTransform):
    """Give each directive without a group of its own that of the last `algorithm-group` that is shown."""

    default_priority = 250  # before targets move to the nodes that follow them

    def apply(self, **kwargs: Any) -> None:
        app, group = LinnaeusDomain.of(self.env).app, ""
        for node in list(self.document.findall(nodes.Element)):
            if isinstance(node, linnaeus_directive):
                node.setdefault("group", group)
            elif isinstance(node, linnaeus_group):
                if shown(app, conditions(node)):
                    group = node["group"]
                if not self.config.linnaeus_auto:
                    node.parent.remove(node)


class CollectAlgorithms(SphinxTransform):
    # After titles are translated and sections have their ids, but before smart quotes, which
    # depend on the builder.
    default_priority = 720

    def apply(self, **kwargs: Any) -> None:
        domain = LinnaeusDomain.of(self.env)
        algorithms, wanted, hides = [], [], False
        for node in list(self.document.findall(linnaeus_directive)):
            origin = node.attributes.pop("origin")
            if not shown(domain.app, conditions(node)):
                self._discard(node)
                hides = True
            elif isinstance(node, linnaeus_card):
                algorithms.append((self._card(node), origin))
            else:
                if node["wanted"].kind in ("taxonomy", "search"):
                    node["wanted"] = node["wanted"]._replace(text=node["group"])
                wanted.append((node["wanted"], origin))
        if algorithms or wanted or hides:
            domain.pages[self.env.docname] = Page(tuple(algorithms), tuple(wanted), hides=hides)

    def _discard(self, node: nodes.Element) -> None:
        """Remove a hidden directive with its labels, before Sphinx numbers it and lists them."""
        for name in node["names"]:
            self.document.nametypes.pop(name, None)
            self.document.nameids.pop(name, None)
        for anchor in node["ids"]:
            self.document.ids.pop(anchor, None)
        node.parent.remove(node)

    def _card(self, card: linnaeus_card) -> Declaration:
        written: Declaration = card.attributes.pop("written")
        typed = title_of(card[0].children, {})
        untranslated = title_of(card.attributes.pop("typed_title"), self.document.substitution_defs)
        pieces, original = resolve_roles(typed, {}), resolve_roles(untranslated, {})
        if box := box_around(card):
            pieces = pieces or box_title(box)
            written = written._replace(box=(box.get("countertype", "algorithm"), box["ids"][0]))
        title = " ".join(plain(pieces).split())
        targets = tuple(card["names"])
        given = written.label or next(iter(targets), "") or written.library
        name = given or " ".join(plain(as_typed(typed)).split())
        stem = slug(name) if name else "algorithm"
        anchor = self._anchor(card, stem)
        card["anchor"] = anchor
        # Sphinx numbers the card, and names its targets, by this.
        card["name"] = spell_out(pieces) or name or anchor
        written = written._replace(
            title=title,
            title_pieces=pieces,
            title_roles=typed if any(isinstance(piece, Reference) for piece in typed) else (),
            stem=stem,
            anchor=anchor,
            targets=targets,
            group=card["group"],
        )
        if cast(nodes.Element, card[0]).get("translated") and original != pieces:
            written = written._replace(
                original=original, original_stem=slug(given or plain(as_typed(untranslated)))
            )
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


def target_name(node: addnodes.pending_xref) -> str:
    """Return the name that a cross-reference gives, if it could be an algorithm's."""
    return (
        normalise_name(node.get("reftargetid") or node["reftarget"])
        if node["reftype"] in _REFERENCE_TYPES
        else ""
    )


def note_mathematics(app: Sphinx, doctree: nodes.document) -> None:
    """Keep what the page's other formulas say. This waits for `doctree-read`, for the page's metadata."""
    domain, docname = LinnaeusDomain.of(app.env), app.env.docname
    page, auto = domain.pages.get(docname, Page()), bool(app.config.linnaeus_auto)
    if page.algorithms or auto:
        with without_hidden(app, doctree):
            found = PageFormulas(doctree, docname, app.env.metadata.get(docname, {}), auto)
        cards = [
            (written, origin, *found.cards.get(written.anchor, (0, ())))
            for written, origin in page.algorithms
        ]
        page = page._replace(
            algorithms=tuple(
                (w if w.library else w._replace(source=replace(w.source, macros=macros)), origin)
                for w, origin, _position, macros in cards
            ),
            passages=tuple(found.passages),
            definitions=tuple(found.definitions) if cards else (),
            positions={written.anchor: position for written, _origin, position, _macros in cards},
        )
        if cards or found.passages:
            domain.pages[docname] = page
    for marker in list(doctree.findall(linnaeus_group)):
        marker.parent.remove(marker)


def note_decisions(app: Sphinx, doctree: nodes.document) -> None:
    """Keep what this build hides of a page, if the page's record depends on that."""
    domain, docname = LinnaeusDomain.of(app.env), app.env.docname
    page = domain.pages.get(docname, Page())
    enclosed = [tree for tree in doctree.findall(addnodes.toctree) if conditions(tree)]
    matters = page.algorithms or page.wanted or page.hides or enclosed or app.config.linnaeus_auto
    if matters and (decided := decisions(app, doctree)):
        unlisted = [name for t in enclosed if not shown(app, conditions(t)) for name in t["includefiles"]]
        domain.pages[docname] = page._replace(decisions=decided, unlisted=tuple(unlisted))


def note_references(app: Sphinx, doctree: nodes.document) -> None:
    """Keep the targets of cross-references, so that a page is written again when one of them changes.

    This waits for `doctree-read`, because MyST makes its references only just before.
    """
    domain, docname = LinnaeusDomain.of(app.env), app.env.docname
    targets = {name for node in doctree.findall(addnodes.pending_xref) if (name := target_name(node))}
    page = domain.pages.get(docname, Page())
    if page.wanted:
        domain.note_formulas(docname)
    if targets:
        domain.pages[docname] = page._replace(references=tuple(sorted(targets)))
