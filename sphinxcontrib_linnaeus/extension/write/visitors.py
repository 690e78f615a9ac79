"""HTML for the extension's nodes. Every other writer is given standard nodes, or kinds of them."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

from docutils import nodes

from ...pages.text.messages import _
from ..nodes import (
    FIGTYPE,
    linnaeus_card,
    linnaeus_fold,
    linnaeus_frame,
    linnaeus_html,
    linnaeus_request,
    linnaeus_title,
)

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.writers.html5 import HTML5Translator
    from sphinx.writers.latex import LaTeXTranslator


def register(app: Sphinx) -> None:
    app.add_enumerable_node(linnaeus_card, FIGTYPE, _name, html=(_visit_box, _depart_box))
    app.add_node(linnaeus_title, html=(_visit_title, _depart_title))
    app.add_node(linnaeus_fold, html=(_visit_fold, _depart_fold))
    app.add_node(linnaeus_html, html=(_visit_html, None))
    app.add_node(linnaeus_request, html=(_visit_box, _depart_box))
    app.add_node(linnaeus_frame, latex=(_visit_frame, _depart_frame))


def _visit_frame(self: LaTeXTranslator, node: linnaeus_frame) -> None:
    if self.table:
        self.table.has_problematic = True  # for tabulary, which cannot measure it
    self.visit_container(node)


def _depart_frame(self: LaTeXTranslator, node: linnaeus_frame) -> None:
    self.depart_container(node)


def _name(card: nodes.Node) -> str:
    # None until the card has its anchor, or Sphinx would make one up.
    return card.get("name")  # type: ignore[attr-defined,no-any-return]


def _visit_box(self: HTML5Translator, node: nodes.Element) -> None:
    self.body.append(self.starttag(node, "div"))


def _depart_box(self: HTML5Translator, node: nodes.Element) -> None:
    self.body.append("</div>\n")


def _visit_title(self: HTML5Translator, node: nodes.Element) -> None:
    self.body.append('<p class="linnaeus-title">')
    if node["number"]:
        self.body.append(f'<span class="caption-number">{escape(node["number"])}</span>')
    if node.children:
        self.body.append(' <span class="caption-text">')


def _depart_title(self: HTML5Translator, node: nodes.Element) -> None:
    if node.children:
        self.body.append("</span>")
    self.add_permalink_ref(node.parent, escape(_("Link to this algorithm")))
    self.body.append("</p>\n")


def _visit_fold(self: HTML5Translator, node: nodes.Element) -> None:
    self.body.append(self.starttag(node, "details", "", CLASS="linnaeus-fold"))
    self.body.append(f"<summary>{escape(node['summary'])}</summary>\n")


def _depart_fold(self: HTML5Translator, node: nodes.Element) -> None:
    self.body.append("</details>\n")


def _visit_html(self: HTML5Translator, node: nodes.Element) -> None:
    # Where two formulas are the same, the renderer is asked once.
    rendered: dict[str, list[str]] = vars(self).setdefault("_linnaeus_formulas", {})
    for chunk in node["chunks"]:
        if isinstance(chunk, str):
            self.body.append(chunk)
        elif isinstance(chunk, nodes.math_block):
            _render(self, chunk, node)
        elif chunk.tex in rendered:
            self.body += rendered[chunk.tex]
        else:
            start = len(self.body)
            _render(self, nodes.math("", chunk.tex), node)
            rendered[chunk.tex] = self.body[start:]
    raise nodes.SkipNode


def _render(self: HTML5Translator, formula: nodes.Element, parent: nodes.Element) -> None:
    formula.parent = parent
    formula.walkabout(self)
