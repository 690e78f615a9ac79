"""The directives that hide their content. Sphinx decides that as it writes, which is too late to link."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from docutils import nodes
from docutils.utils import Reporter
from sphinx import addnodes
from sphinx.ext.ifconfig import ifconfig, process_ifconfig_nodes
from sphinx.ext.todo import todo_node
from sphinx.util.docutils import new_document

from ..pages.records import Enclosure

if TYPE_CHECKING:
    from sphinx.application import Sphinx


def conditions(node: nodes.Element) -> tuple[Enclosure, ...]:
    """Of the directives around a node."""
    found = []
    while node.parent is not None:
        node = node.parent
        if isinstance(node, addnodes.only):
            found.append(Enclosure("only", node["expr"]))
        elif isinstance(node, ifconfig):
            found.append(Enclosure("ifconfig", node["expr"]))
        elif isinstance(node, todo_node):
            found.append(Enclosure("todo"))
    return tuple(found)


def shown(app: Sphinx, around: Iterable[Enclosure]) -> bool:
    """Whether this build shows what stands inside all of these."""
    return all(_holds(app, *enclosure) for enclosure in around)


def _holds(app: Sphinx, directive: str, expression: str) -> bool:
    if directive == "todo":
        return bool(app.config.todo_include_todos)
    if directive == "ifconfig":
        # The expression is for that extension to judge, so it is given a document with nothing else.
        document = new_document("")
        document.reporter = Reporter("", Reporter.SEVERE_LEVEL + 1, Reporter.SEVERE_LEVEL + 1)
        document += ifconfig("", nodes.paragraph(), expr=expression)
        process_ifconfig_nodes(app, document, "")
        return any(isinstance(child, nodes.paragraph) for child in document.children)
    try:
        return app.builder.tags.eval_condition(expression)
    except Exception:  # Sphinx warns of a bad expression, and keeps what it encloses.
        return True
