"""Drawings as nodes: inline SVG for a browser, and TikZ for LaTeX. Other builders get none."""

from __future__ import annotations

from typing import TYPE_CHECKING

from docutils import nodes

from ...pages.diagram.svg import to_svg
from ...pages.diagram.tikz import to_tikz
from ...pages.figures import Figure, Legend, variants_figure
from . import assets, taxonomy_parts

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.writers.html5 import HTML5Translator
    from sphinx.writers.latex import LaTeXTranslator

    from ...results.comparison import Variants
    from ..context import Context


class linnaeus_drawing(nodes.General, nodes.Element):
    """A `drawing`, the `links` of its boxes by key, a `description`, and perhaps a `caption` to show."""


class linnaeus_legend(nodes.General, nodes.Element):
    """Its `entries` are pairs of a small drawing and what it stands for."""


def can_draw(context: Context) -> bool:
    return context.web or context.builder.format == "latex"


def figure(drawn: Figure, context: Context) -> nodes.Element:
    links = {key: uri for key, mention in drawn.targets.items() if (uri := context.target(mention))}
    return linnaeus_drawing(
        drawing=drawn.drawing, links=links, description=drawn.description, caption=drawn.caption
    )


def legend(entries: Legend) -> list[nodes.Node]:
    return [linnaeus_legend(entries=tuple(entries))] if entries else []


def variants_diagram(variants: Variants, context: Context) -> nodes.Node:
    result = taxonomy_parts.part("diagrams")
    if not can_draw(context):
        return result
    drawn, entries = variants_figure(context.project, variants)
    result += figure(drawn, context)
    result += legend(entries)
    return result


def _drawing_html(self: HTML5Translator, node: linnaeus_drawing) -> None:
    caption = f'<p class="linnaeus-caption">{self.encode(node["caption"])}</p>' if node["caption"] else ""
    svg = to_svg(node["drawing"], node["links"], node["description"])
    self.body.append(
        f'<div class="linnaeus-figure">{caption}<div class="linnaeus-scroll">{svg}</div></div>\n'
    )
    raise nodes.SkipNode


def _legend_html(self: HTML5Translator, node: linnaeus_legend) -> None:
    entries = (f"<span>{to_svg(sample, {})} {self.encode(text)}</span>" for sample, text in node["entries"])
    self.body.append(f'<div class="linnaeus-legend">{" ".join(entries)}</div>\n')
    raise nodes.SkipNode


def _drawing_latex(self: LaTeXTranslator, node: linnaeus_drawing) -> None:
    # An address is '%docname#id', and the label that Sphinx gives its target is 'docname:id'.
    labels = {key: self.idescape(uri[1:].replace("#", ":")) for key, uri in node["links"].items()}
    picture = to_tikz(node["drawing"], labels, self.encode)
    self.body.append(f"\n\\linnaeusfigure{{{self.encode(node['caption'])}}}{{%\n{picture}}}\n")
    raise nodes.SkipNode


def _legend_latex(self: LaTeXTranslator, node: linnaeus_legend) -> None:
    entries = (
        f"\\linnaeuskey{{{to_tikz(sample, {}, self.encode)}}}{{{self.encode(text)}}}"
        for sample, text in node["entries"]
    )
    self.body.append("\n\\linnaeuslegend{" + "\n".join(entries) + "}\n")
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_node(linnaeus_drawing, html=(_drawing_html, None), latex=(_drawing_latex, None))
    app.add_node(linnaeus_legend, html=(_legend_html, None), latex=(_legend_latex, None))
    taxonomy_parts.setup(app)
    assets.setup(app)
