"""Filling in cards, comparisons, variants and the taxonomy, when a page is written."""

from __future__ import annotations

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms.post_transforms import SphinxPostTransform

from ...pages.messages import _
from ...pages.pieces import listed, say
from ...pages.records import Wanted
from ...pages.roster import Card, numbered
from ...pages.spelling import spelled
from ...results.source import Source
from ..context import Context
from ..domain import LinnaeusDomain
from ..hiding import conditions, shown
from ..nodes import linnaeus_card, linnaeus_directive, linnaeus_frame, linnaeus_title
from .diagram import variants_diagram
from .taxonomy import taxonomy_nodes


class ResolveDirectives(SphinxPostTransform):
    # Late, so that `only` has removed what it hides, and earlier transforms have less to visit.
    default_priority = 500

    def run(self, **kwargs: Any) -> None:
        project = LinnaeusDomain.of(self.env).project
        if project is None or project.app.builder.name == "gettext":
            return
        builder = project.app.builder
        anchors: set[str] = set()
        for node in list(self.document.findall(linnaeus_directive)):
            # A `todolist` repeats directives on another page.
            docname = self.env.docname if project.site else node["docname"]
            algorithm = project.roster.at.get((node["docname"], node.get("anchor", "")))
            if algorithm and isinstance(node, linnaeus_card):
                _card(node, algorithm, Context(project, builder, docname, algorithm.group))
            elif "wanted" in node and shown(project.app, conditions(node)):
                _request(node, Context(project, builder, docname), anchors)
            else:
                node.parent.remove(node)
        if project.single and project.automatic and project.assembled is not None:
            root = self.document.next_node(nodes.section) or self.document
            root.append(taxonomy_section(Context(project, builder, self.config.root_doc)))


def taxonomy_title() -> str:
    return _("Algorithm taxonomy")


def taxonomy_section(context: Context) -> nodes.section:
    title = nodes.title("", taxonomy_title())
    return nodes.section("", title, *taxonomy_nodes(context), ids=["linnaeus-taxonomy-page"])


def _equations(source: Source, context: Context) -> list[nodes.Element]:
    from ...notation.display.typeset import typeset

    if not source.body.strip():
        return []
    tex = None if context.textual else typeset(source)
    if tex is not None:
        return [context.display(tex, "equations")]
    text = context.project.printable(source.body)
    return [nodes.literal_block(text, text, language="none", linenos=False, classes=["linnaeus-equations"])]


def _card(card: linnaeus_card, algorithm: Card, context: Context) -> None:
    project = context.project
    title = card[0]
    assert isinstance(title, linnaeus_title)
    body: list[nodes.Node] = [child for child in card.children if isinstance(child, addnodes.index)]
    body += _equations(algorithm.source, context)
    if algorithm.aliases:
        # In ordinary nodes, for the search index.
        sentence = say(_("Also called {aliases}."), aliases=listed(algorithm.aliases))
        body.append(nodes.paragraph("", "", *context.inline_nodes(sentence), classes=["linnaeus-aliases"]))
    if blocks := project.card(algorithm):
        body += context.blocks(blocks)
    number = numbered(
        project.roster.format, algorithm.number, spelled(algorithm.written.title_pieces)
    ).strip()
    card["classes"].insert(0, "linnaeus-card")
    if project.problem(algorithm):
        card["classes"].append("linnaeus-unclassified")

    if context.builder.format == "html":
        if context.web and blocks:
            body[-1] += nodes.Text(project.search_words(algorithm))  # type: ignore[operator]
        title["number"] = number
        card[:] = [title, *body]
        return
    # Every other writer gets standard nodes. In LaTeX, only a target makes a label.
    prefix = nodes.Text(_("%s. ") % number if title.children else number)
    start: list[nodes.Node] = [context.heading([prefix, *title.children])]
    if card.get("own_anchor"):
        start.insert(0, nodes.target(ids=card["ids"][:1]))
    card.parent.replace(card, linnaeus_frame("", *start, *body, classes=card["classes"]))


def _request(node: nodes.Element, context: Context, anchors: set[str]) -> None:
    """`anchors` collects the ids of families, which only the first taxonomy of a page may have."""
    wanted: Wanted = node["wanted"]
    if wanted.kind == "taxonomy":
        taxonomy = taxonomy_nodes(context, context.project.roster.group(wanted.text))
        for element in (found for top in taxonomy for found in top.findall(nodes.Element) if found["ids"]):
            element["ids"] = [anchor for anchor in element["ids"] if anchor not in anchors]
            anchors.update(element["ids"])
        # An empty container takes the ids of any target before the directive.
        node.replace_self([*([nodes.container()] if node["ids"] else []), *taxonomy])
        return
    if wanted.kind == "compare":
        name, children = "linnaeus-comparison", context.blocks(context.project.comparison(wanted.text))
    else:
        name, children = "linnaeus-variants", _variants(wanted.text, context)
    if context.builder.format == "html":
        # Themes reset the padding of containers.
        node["classes"].insert(0, name)
        node.extend(children)
    else:
        node.replace_self(linnaeus_frame("", *children, classes=[name]))


def _variants(name: str, context: Context) -> list[nodes.Node]:
    (title, *blocks), variants = context.project.variants(name)
    if variants is None:
        return context.blocks([title, *blocks])
    return [*context.blocks([title]), variants_diagram(variants, context), *context.blocks(blocks)]
