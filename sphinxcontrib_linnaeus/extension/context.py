"""All that is needed to build nodes for one page, when the page is written."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from docutils import nodes
from sphinx.errors import NoUri

from ..pages.figures import Figure
from ..pages.project.roster import Card
from ..pages.taxonomy import family_id
from ..pages.text.blocks import Block, Display, Fold, Items, Paragraph, Part, Snippet
from ..pages.text.html import Chunk, ExternalUri, Html, classes
from ..pages.text.pieces import Address, Mention, Sentence
from ..results.source import Formula
from .intersphinx import seen_from
from .nodes import linnaeus_drawing, linnaeus_fold, linnaeus_html
from .project import Project

_FITTED = r"""
\begin{equation*}
\sbox0{$\displaystyle\begin{aligned}{}%s
\end{aligned}$}
\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi
\end{equation*}
"""


def formula_node(tex: str, docname: str, *, nowrap: bool = False) -> nodes.math_block:
    node = nodes.math_block(tex, tex, number=None, label=None, docname=docname)
    node["nowrap"] = node["no-wrap"] = nowrap
    return node


class Context:
    """Results, links and nodes for the page `docname`."""

    def __init__(self, project: Project, docname: str, group: str = "") -> None:
        self.project = project
        self.builder = builder = project.app.builder
        self.config = builder.config
        self.docname = docname
        #: That of the card at hand, whose names link only to cards of the same group.
        self.group = group
        #: Every algorithm by label, classified or not, in reading order.
        self.algorithms: Mapping[str, Card] = project.roster.algorithms
        #: Whether the output is for a browser. An e-book is not.
        self.web = builder.format == "html" and not builder.name.startswith("epub")
        #: Whether it can have diagrams: inline SVG for a browser, and TikZ for LaTeX.
        self.can_draw = self.web or builder.format == "latex"
        #: Whether formulas are better given in ASCII than in LaTeX.
        self.textual = builder.format in ("text", "man")
        self._katex = builder.format == "html" and getattr(builder, "math_renderer_name", "") == "katex"
        self._page = cache(self._find_page)
        self._html = Html(project.name, self.target)

    # Links

    def uri(self, label: str) -> str | None:
        """Return the address of a card from this page, or None if this output does not hold the card."""
        algorithm = self.algorithms[label]
        if label in self.project.roster.external:
            return seen_from(algorithm.anchor, self.builder, self.docname)
        return self._uri(*self.project.place(algorithm))

    def family_uri(self, label: str) -> str | None:
        """Return the address of a family in the taxonomy, or None if this output holds no taxonomy."""
        page = self.project.taxonomies.get(self.algorithms[label].group)
        return None if page is None else self._uri(page, family_id(label))

    def _uri(self, docname: str, anchor: str) -> str | None:
        page = self._page(docname)
        return None if page is None else f"{page}#{anchor}"

    def _find_page(self, docname: str) -> str | None:
        if self.project.assembled is not None:
            return "" if docname in self.project.assembled else None
        if docname == self.docname and self.builder.format == "html":
            return ""
        try:
            return self.builder.get_relative_uri(self.docname, docname)
        except NoUri:
            return None

    def target(self, mention: Mention) -> str | None:
        if mention.kind == "entry":
            card = self.project.roster.inserted[self.group].get(mention.label)
            return self.uri(card.label) if card else None
        return self.family_uri(mention.label) if mention.kind == "family" else self.uri(mention.label)

    def link(self, uri: str | None, children: Sequence[nodes.Node]) -> nodes.Element:
        """Return a reference to one of the addresses above, or only the children if there is none."""
        if uri is None:
            return nodes.inline("", "", *children)
        if uri.startswith("#"):
            return nodes.reference("", "", *children, internal=True, refid=uri[1:])
        return nodes.reference("", "", *children, internal=not isinstance(uri, ExternalUri), refuri=str(uri))

    # Nodes

    def inline(self, sentence: Sentence) -> list[nodes.Node]:
        if self.web:
            return [self._finished(self._html.inline(sentence))]
        return self.inline_nodes(sentence)

    def paragraph(self, sentence: Sentence, style: str = "") -> nodes.paragraph:
        return nodes.paragraph("", "", *self.inline(sentence), classes=classes(style))

    def display(self, tex: str, style: str = "") -> nodes.Element:
        """Return an unnumbered formula that scrolls on a screen and shrinks in print."""
        node = self._formula(tex, style)
        # Themes wrap the math nodes that they find, and would give the wrapper our classes too.
        return linnaeus_html(chunks=[node]) if self.web else node

    def _formula(self, tex: str, style: str = "") -> nodes.math_block:
        # A blank line would start a second formula.
        tex = "\n".join(line for line in tex.split("\n") if line.strip())
        if self._katex:
            # That renderer does not escape a displayed formula.
            tex = tex.replace("<", r"\lt ")
        in_print = self.builder.format == "latex"
        node = formula_node(_FITTED % tex if in_print else tex, self.docname, nowrap=in_print)
        node["classes"] += ["math", *classes(f"formula {style}")]
        return node

    def fold(self, summary: str, children: Sequence[nodes.Node]) -> nodes.Element:
        if self.web:
            return linnaeus_fold("", *children, summary=summary)
        return nodes.container("", self.heading([nodes.Text(summary)]), *children, classes=["linnaeus-fold"])

    def figure(self, drawn: Figure) -> nodes.Element:
        links = {key: uri for key, mention in drawn.targets.items() if (uri := self.target(mention))}
        return linnaeus_drawing(links=links, **drawn._asdict())

    def blocks(self, blocks: Iterable[Block]) -> list[nodes.Node]:
        """Return blocks as nodes. For a browser that is a single node, however many the blocks."""
        if self.web:
            return [self._finished(self._html.blocks(blocks))]
        return [self._block(block) for block in blocks if not isinstance(block, Snippet)]

    def _finished(self, chunks: Iterable[Chunk]) -> linnaeus_html:
        finished = [self._formula(c.formula.tex) if isinstance(c, Display) else c for c in chunks]
        return linnaeus_html(chunks=finished)

    def inline_nodes(self, sentence: Sentence) -> list[nodes.Node]:
        """Return a sentence as ordinary nodes, in every builder."""
        result: list[nodes.Node] = []
        for piece in sentence:
            if isinstance(piece, str):
                result.append(nodes.Text(piece))
            elif isinstance(piece, Formula):
                result.append(nodes.math("", piece.text if self.textual else piece.tex))
            elif isinstance(piece, Address):
                result.append(nodes.reference("", piece.text, refuri=piece.uri))
            elif isinstance(piece, Mention):
                name, uri = self.inline_nodes(self.project.name(piece)), self.target(piece)
                unlinked = piece.kind == "entry" and uri is None
                result.append(nodes.strong("", "", *name) if unlinked else self.link(uri, name))
            else:
                result += self.inline_nodes(piece.pieces)
        return result

    def heading(self, children: Sequence[nodes.Node]) -> nodes.paragraph:
        """Return a heading as ordinary nodes. In print, it stays with what follows."""
        paragraph = nodes.paragraph("", "", nodes.strong("", "", *children), classes=["linnaeus-heading"])
        if self.builder.format == "latex":
            paragraph += nodes.raw("", r"\par\nopagebreak", format="latex")
        return paragraph

    def _block(self, block: Paragraph | Display | Items | Fold | Part) -> nodes.Element:
        if isinstance(block, Paragraph):
            if block.style in ("heading", "title"):
                return self.heading(self.inline_nodes(block.sentence))
            return self.paragraph(*block)
        if isinstance(block, Display):
            if self.textual and block.formula.text:
                return nodes.literal_block("", block.formula.text, language="none")
            return self.display(block.formula.tex)
        if isinstance(block, Items) and self.builder.format == "latex":
            # No list of LaTeX's: the author's lists around the card may have used up their depth.
            paragraphs = [self.paragraph(*item) for item in block.items]
            for number, paragraph in enumerate(paragraphs, 1):
                mark = f"{number}." if block.numbered else r"\textbullet"
                paragraph.insert(0, nodes.raw("", rf"\linnaeusitem{{{mark}}}", format="latex"))
            return nodes.container("", *paragraphs, classes=["linnaeus-items"])
        if isinstance(block, Items):
            items = [nodes.list_item("", self.paragraph(*item)) for item in block.items]
            if block.numbered:
                return nodes.enumerated_list("", *items, enumtype="arabic", prefix="", suffix=".")
            return nodes.bullet_list("", *items, bullet="*", classes=classes(block.style))
        if isinstance(block, Fold):
            return self.fold(block.summary, self.blocks(block.blocks))
        return nodes.container("", *self.blocks(block.blocks), classes=classes(block.style))
