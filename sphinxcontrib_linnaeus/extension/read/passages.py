"""A page's own mathematics: the macros and symbols that it defines, and what may be an algorithm."""

import re
from collections.abc import Iterator

from docutils import nodes
from sphinx import addnodes
from sphinx.environment import BuildEnvironment
from sphinx.util.nodes import traverse_parent

from ...discovery import finder, prose
from ...notation.text.definitions import defined_in
from ...notation.text.lexer import without_comments
from ...pages.project.records import Origin, Passage
from ...pages.text.pieces import Sentence, plain
from ...results.source import Macro
from ..nodes import linnaeus_card, linnaeus_group
from ..titles import resolve_roles, title_of

#: The attributes of a node that is a passage: its page, and its position among that page's.
PAGE, POSITION = "linnaeus_page", "linnaeus_passage"
#: Sphinx and MyST make these up for equations that only need a number.
_GENERATED = re.compile(r".*:\d+|[0-9a-f-]{36}")
_SILENT = (nodes.target, nodes.comment, addnodes.index, nodes.system_message)


def box_around(node: nodes.Element) -> nodes.Element | None:
    """Return the `prf:algorithm` of sphinx-proof that holds a node."""
    return next(filter(_is_box, traverse_parent(node.parent)), None)


def _is_box(node: nodes.Node) -> bool:
    return isinstance(node, nodes.Element) and node.get("realtype", node.get("type")) == "algorithm"


def box_title(box: nodes.Element) -> Sentence:
    """Return a box's title, without the brackets that sphinx-proof puts around it."""
    pieces = list(resolve_roles(title_of(box[0].children))) if isinstance(box[0], nodes.title) else []
    if re.fullmatch(r"\s*\(.*\)\s*", plain(tuple(pieces)), re.DOTALL):
        pieces[0] = str(pieces[0]).lstrip()[1:]
        pieces[-1] = str(pieces[-1]).rstrip()[:-1]
    return tuple(filter(None, pieces))


class PageFormulas:
    """One walk through a page, in order."""

    def __init__(self, document: nodes.document, env: BuildEnvironment) -> None:
        self.passages: list[Passage] = []
        #: The formulas that may define a symbol. By a card's anchor: how many precede it, and its macros.
        self.definitions: list[str] = []
        self.cards: dict[str, tuple[int, tuple[Macro, ...]]] = {}
        self._macros: tuple[Macro, ...] = ()
        self._docname, self._group = env.docname, ""
        self._of_maps = self._of_coordinates = False
        self._last: nodes.Element | None = None
        self._headings: dict[int, int] = {}
        opt_out = str(env.metadata.get(env.docname, {}).get(finder.OPT_OUT, "false")).lower()
        self._walk(document, bool(env.config.linnaeus_auto) and opt_out in ("false", "no"))

    def _walk(self, parent: nodes.Element, looking: bool) -> None:
        proving = False
        if isinstance(parent, nodes.section | addnodes.desc) and not _is_box(parent.parent):
            self._of_maps = False
        for node in parent.children:
            if not isinstance(node, nodes.Element):
                continue
            if isinstance(node, nodes.paragraph | nodes.rubric | nodes.section):
                proving = prose.in_proof("" if isinstance(node, nodes.section) else node.astext(), proving)
            if looking and isinstance(node, nodes.paragraph):
                self._of_maps = self._of_maps or prose.speaks_of_maps(node.astext())
            if looking and isinstance(node, nodes.paragraph | nodes.title):
                self._of_coordinates = self._of_coordinates or prose.speaks_of_coordinates(node.astext())
            wanted = looking and not proving and finder.OPT_OUT not in node["classes"] and not _is_proof(node)
            self._visit(node, wanted)

    def _visit(self, node: nodes.Element, wanted: bool) -> None:
        """Note what a node defines, and keep it as a passage if it is `wanted` and may be an algorithm."""
        if isinstance(node, linnaeus_group):
            self._group = node["group"]
        elif isinstance(node, linnaeus_card):
            self.cards[node["anchor"]] = len(self.definitions), self._macros
        elif isinstance(node, nodes.math | nodes.math_block | nodes.raw):
            text = node.astext()
            self._macros += defined_in(text)
            if not isinstance(node, nodes.raw):
                self.definitions += prose.definitions(text)
            if wanted and _is_display(node):
                self._add(node, text)
        else:
            self._walk(node, wanted and not _is_box(node))
            if wanted and _is_box(node) and node.next_node(linnaeus_card) is None:
                self._add(node, "\n".join(_steps(node.children[1:])))
            elif wanted and _is_list(node) and prose.lists_steps(steps := "\n".join(_steps([node]))):
                self._add(node, steps)

    def _add(self, node: nodes.Element, body: str) -> None:
        before = _beside(node, -1)
        if finder.OPT_OUT in body or any(finder.OPT_OUT in n.astext() for n in _comments_before(node)):
            return
        owner, title, scope = _heading(node)
        lead = before.astext() if isinstance(before, nodes.paragraph | nodes.Text) else ""
        if lead and before is not None and prose.connects(lead):
            before = _beside(before, -1)
        label = "" if node.get("label") is None or _GENERATED.fullmatch(node["label"]) else node["label"]
        node[PAGE], node[POSITION] = self._docname, len(self.passages)
        self.passages.append(
            Passage(
                body,
                Origin(str(node.source or ""), node.line or 1),
                self._macros,
                title,
                self._headings.setdefault(id(owner), len(self._headings)),
                scope,
                "" if re.fullmatch(r"algorithm-\d+", label) else label,
                announced=_is_box(node) or prose.announces(f"{plain(title)} {lead}"),
                joins=before is not None and before is self._last and _is_display(node),
                of_maps=self._of_maps,
                of_coordinates=self._of_coordinates,
                before=_text_beside(node, -1),
                after=_text_beside(node, 1),
                previous_item=_item_beside(node, -1),
                next_item=_item_beside(node, 1),
                group=self._group,
            )
        )
        self._last = node if _is_display(node) else None


def _is_list(node: nodes.Element) -> bool:
    """Tell whether it is a numbered list, in no other, that has formulas and no card."""
    if not isinstance(node, nodes.enumerated_list) or node.next_node(nodes.math) is None:
        return False
    nested = any(traverse_parent(node.parent, nodes.enumerated_list))
    return not nested and node.next_node(linnaeus_card) is None


def _is_display(node: nodes.Element) -> bool:
    """Tell whether a node is a display. Without a blank line before $$, MyST sets one inline."""
    if not isinstance(node, nodes.math):
        return isinstance(node, nodes.math_block)
    before = _beside(node, -1)
    return isinstance(before, nodes.Text) and before.endswith("$")


def _is_proof(node: nodes.Element) -> bool:
    """Tell whether a node is a proof. All boxes of sphinx-proof have that class, but a proof has no type."""
    typed = "realtype" in node or "type" in node
    titled = isinstance(node, nodes.admonition) and prose.in_proof(node[0].astext()[:20] if len(node) else "")
    return "proof" in node["classes"] and not typed or titled


def _beside(node: nodes.Node, step: int) -> nodes.Node | None:
    siblings = node.parent.children
    position = node.parent.index(node) + step
    while 0 <= position < len(siblings) and isinstance(siblings[position], _SILENT):
        position += step
    # Authors indent a display under its sentence.
    if 0 <= position < len(siblings):
        other = siblings[position]
        quoted = isinstance(other, nodes.block_quote) and other.children
        return other.children[-(step < 0)] if quoted else other
    return _beside(node.parent, step) if isinstance(node.parent, nodes.block_quote) else None


def _text_beside(node: nodes.Element, step: int) -> str:
    """Return the paragraph beside a display, or the text up to the next one if it is in a paragraph."""
    other = _beside(node, step)
    if isinstance(other, nodes.Text):
        position = node.parent.index(node)
        side = node.parent.children[:position] if step < 0 else node.parent.children[position + 1 :]
        text = "".join(map(_inline, side))
        return prose.in_dollars(text[:-1].split("$$")[-1] if step < 0 else text[1:].split("$$")[0])
    return prose.in_dollars(_inline(other)) if isinstance(other, nodes.paragraph) else ""


def _item_beside(node: nodes.Element, step: int) -> str:
    """Return the first paragraph of the item beside the one of a numbered list that holds a display."""
    items = traverse_parent(node, nodes.list_item)
    item = next((item for item in items if isinstance(item.parent, nodes.enumerated_list)), None)
    other = item and _beside(item, step)
    paragraph = other and other.next_node(nodes.paragraph)
    return prose.in_dollars(_inline(paragraph)) if paragraph else ""


def _comments_before(node: nodes.Element) -> Iterator[nodes.Node]:
    for other in reversed(node.parent.children[: node.parent.index(node)]):
        if not isinstance(other, (*_SILENT, nodes.raw)):
            return
        yield other


def _heading(node: nodes.Element) -> tuple[nodes.Element, Sentence, str]:
    """Return what gives a passage its title, that title, and the documented object that it belongs to."""
    described = next(iter(traverse_parent(node.parent, addnodes.desc)), None)
    signature = described.next_node(addnodes.desc_signature) if described else None
    named = signature.next_node(addnodes.desc_name) if signature else None
    name = signature and (signature.get("fullname") or named and named.astext()) or ""
    scope = f"{signature.get('module') or ''} {name}" if signature else ""
    if _is_box(node) and (title := box_title(node)):
        return node, title, scope
    if described and name:
        return described, (name,), scope
    for section in traverse_parent(node.parent, nodes.section):
        if isinstance(section[0], nodes.title):
            return section, resolve_roles(title_of(section[0].children)), scope
    return node, (), scope


def _steps(children: list[nodes.Node]) -> Iterator[str]:
    """Yield the lines of a box, as they would be typed in a card."""
    for node in children:
        if isinstance(node, nodes.math_block):
            rows = without_comments(node.astext()).replace("\n\n", r" \\ ")
            yield from (f"$${' '.join(rows.split())}$$", "")
        elif isinstance(node, nodes.literal_block):
            yield from (*node.astext().split("\n"), "")
        elif isinstance(node, nodes.TextElement) and not isinstance(node, _SILENT):
            yield from (*"".join(map(_inline, node.children)).split("\n"), "")
        elif isinstance(node, nodes.enumerated_list | nodes.bullet_list):
            for number, item in enumerate(node.children, node.get("start", 1)):
                first, *rest = [*_steps(item.children), ""]  # type: ignore[arg-type,unused-ignore]
                yield f"{number}. {first}" if isinstance(node, nodes.enumerated_list) else f"- {first}"
                yield from (f"    {line}" for line in rest)
        elif isinstance(node, nodes.Element) and not isinstance(node, _SILENT):
            nested = isinstance(node.parent, nodes.line_block)
            inset = nested or isinstance(node, nodes.block_quote | nodes.definition)
            yield from ("    " * inset + line for line in _steps(node.children))


def _inline(node: nodes.Node) -> str:
    if isinstance(node, nodes.math | nodes.math_block):
        fence = "$" if isinstance(node, nodes.math) else "$$"
        return fence + " ".join(node.astext().split()) + fence
    if isinstance(node, nodes.Text):
        return node.astext()
    inner = "" if isinstance(node, nodes.raw) else "".join(map(_inline, node.children))
    return f"**{inner}**" if isinstance(node, nodes.strong) else inner
