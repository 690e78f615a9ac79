"""What an author wrote in a card: a formula, or pseudocode and prose."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from docutils import nodes

from ...results.source import Source
from ...results.text import escape_controls
from ..context import Context

if TYPE_CHECKING:
    from ...notation.display.listing import ListingLine, Run


def body_nodes(source: Source, context: Context, markup: Mapping[str, nodes.Element]) -> list[nodes.Element]:
    """Return the nodes of a card's body. `markup` has the page's rendering of each role and link in it."""
    from ...notation.display.listing import listing
    from ...notation.display.typeset import typeset
    from ...notation.python.variables import python_tree

    if not source.body.strip():
        return []
    if not context.textual and (lines := listing(source)):
        steps = _Listing(context, markup).steps(lines)
        return [nodes.container("", *steps, classes=["linnaeus-equations", "linnaeus-pseudocode"])]
    if not context.textual and (tex := typeset(source)) is not None:
        return [context.display(tex, "equations")]
    text, language = context.project.printable(source.body), "python" if python_tree(source.body) else "none"
    return [nodes.literal_block(text, text, language=language, linenos=False, classes=["linnaeus-equations"])]


class _Listing:
    def __init__(self, context: Context, markup: Mapping[str, nodes.Element]) -> None:
        self.context, self.markup = context, markup
        self.in_print = context.builder.format == "latex"
        # Sphinx sets LaTeX up for the script of any other language.
        self._printable = context.project.printable if context.config.language == "en" else escape_controls

    def steps(self, lines: list[ListingLine]) -> list[nodes.Node]:
        """Return the nodes of some steps. Only on a page is a block an element: LaTeX nests few lists."""
        top = nodes.container()
        stack: list[nodes.Element] = [top]
        for line in lines:
            del stack[line.depth + 1 :]
            while len(stack) <= line.depth and not self.in_print:
                stack.append(nodes.container(classes=["linnaeus-block"]))
                stack[-2] += stack[-1]
            stack[-1].extend(self._line(line))
        return top.children

    def _line(self, line: ListingLine) -> Iterator[nodes.Element]:
        def paragraph(label: str) -> nodes.paragraph:
            node = nodes.paragraph(classes=["linnaeus-step", *["linnaeus-numbered"] * bool(line.label)])
            if self.in_print:
                node += nodes.raw("", rf"\linnaeusstep{{{line.depth}}}", format="latex")
            if label:
                text = label if label == "•" else self._printable(label)
                node += nodes.inline("", text, classes=["linnaeus-label"])
            return node

        current: nodes.paragraph | None = None
        for number, run in enumerate(line.runs):
            if run.kind == "display":
                yield from [current] if current else [paragraph(line.label)] * bool(line.label and not number)
                yield self.context.display(run.text)
                current = None
            elif current or run.text.strip():
                current = current or paragraph("" if number else line.label)
                current.extend(self._inline([run]))
        if line.comment:
            current = current or paragraph("")
            mark = nodes.math("", r"\triangleright\;")
            current += nodes.inline("", " ", mark, *self._inline(line.comment), classes=["linnaeus-comment"])
        if current:
            yield current

    def _inline(self, runs: Iterable[Run]) -> Iterator[nodes.Node]:
        for kind, text in runs:
            if kind in ("math", "display"):
                yield nodes.math("", text)
            elif kind == "markup" and text in self.markup:
                yield self.markup[text].deepcopy()
            elif kind == "keyword":
                yield nodes.strong("", self._printable(text), classes=["linnaeus-keyword"])
            elif kind == "code":
                yield nodes.literal("", self._printable(text))
            else:
                yield nodes.Text(self._printable(text))
