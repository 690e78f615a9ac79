"""The nodes of the taxonomy. A builder with no visitor of its own treats each as its base class.

They are not sections: the taxonomy is built after the tables of contents, and may stand anywhere.
"""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

from docutils import nodes

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.writers.html5 import HTML5Translator
    from sphinx.writers.latex import LaTeXTranslator
    from sphinx.writers.texinfo import TexinfoTranslator


class linnaeus_part(nodes.container):
    """A part of the taxonomy. The attribute `data` holds what the page's script needs to know of it."""


class linnaeus_heading(nodes.rubric):
    """The title of a chapter (`depth` 1) or of a family (2). Only a family has a link, titled `permalink`."""


def part(style: str, **data: str) -> linnaeus_part:
    return linnaeus_part(classes=[f"linnaeus-{style}"], data=data)


def _visit_part_html(self: HTML5Translator, node: linnaeus_part) -> None:
    data = "".join(f' data-{key}="{escape(value)}"' for key, value in node["data"].items())
    anchor = "".join(f' id="{name}"' for name in node["ids"])
    self.body.append(f'<div class="{" ".join(node["classes"])}"{anchor}{data}>\n')


def _depart_part_html(self: HTML5Translator, node: linnaeus_part) -> None:
    self.body.append("</div>\n")


def _tag(self: HTML5Translator, node: linnaeus_heading) -> str:
    return f"h{min(max(self.section_level, 1) + node['depth'], 6)}"


def _visit_heading_html(self: HTML5Translator, node: linnaeus_heading) -> None:
    self.body.append(f"<{_tag(self, node)}>")


def _depart_heading_html(self: HTML5Translator, node: linnaeus_heading) -> None:
    if node["depth"] > 1:
        self.add_permalink_ref(node.parent, node["permalink"])
    self.body.append(f"</{_tag(self, node)}>\n")


def _visit_part_latex(self: LaTeXTranslator, node: linnaeus_part) -> None:
    if self.table:
        self.table.has_problematic = True
    self.body.append("\n\\begin{linnaeusfound}\n")


def _depart_part_latex(self: LaTeXTranslator, node: linnaeus_part) -> None:
    self.body.append("\n\\end{linnaeusfound}\n")


def _visit_heading_latex(self: LaTeXTranslator, node: linnaeus_heading) -> None:
    command = "linnaeusgroup" if node["depth"] == 1 else "linnaeusfamily"
    self.body.append(f"\n\\{command}{{{self.hypertarget_to(node.parent, anchor=True)}}}{{")


def _depart_heading_latex(self: LaTeXTranslator, node: linnaeus_heading) -> None:
    self.body.append("}\n")


def _visit_part_texinfo(self: TexinfoTranslator, node: linnaeus_part) -> None:
    for anchor in node["ids"]:
        self.add_anchor(anchor, node)


def _nothing(self: nodes.NodeVisitor, node: nodes.Element) -> None:
    pass


def setup(app: Sphinx) -> None:
    app.add_node(
        linnaeus_part,
        html=(_visit_part_html, _depart_part_html),
        latex=(_visit_part_latex, _depart_part_latex),
        texinfo=(_visit_part_texinfo, _nothing),
        man=(_nothing, _nothing),
    )
    app.add_node(
        linnaeus_heading,
        html=(_visit_heading_html, _depart_heading_html),
        latex=(_visit_heading_latex, _depart_heading_latex),
    )
