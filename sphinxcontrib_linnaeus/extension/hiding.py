"""The directives that hide their content. Sphinx decides that as it writes, which is too late to link.

So a page is read as the build at hand shows it, and is read again by a build that shows other parts of it.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from docutils import nodes
from docutils.utils import Reporter
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.ext.ifconfig import ifconfig, process_ifconfig_nodes
from sphinx.ext.todo import todo_node
from sphinx.util.docutils import new_document
from sphinx.util.nodes import traverse_parent

from ..pages.project.records import Enclosure


def _enclosure(node: nodes.Node) -> Enclosure | None:
    if isinstance(node, addnodes.only):
        return Enclosure("only", node["expr"])
    if isinstance(node, ifconfig):
        return Enclosure("ifconfig", node["expr"])
    return Enclosure("todo") if isinstance(node, todo_node) else None


def enclosures(node: nodes.Element) -> list[Enclosure]:
    """Return those of the directives around a node."""
    return list(filter(None, map(_enclosure, traverse_parent(node.parent))))


def is_shown(app: Sphinx, node: nodes.Element) -> bool:
    return all(holds(app, *enclosure) for enclosure in enclosures(node))


def decisions(app: Sphinx, document: nodes.document) -> dict[Enclosure, bool]:
    """Tell for each directive on a page that may hide its content whether this build shows it."""
    found = filter(None, map(_enclosure, document.findall(nodes.Element)))
    return {enclosure: holds(app, *enclosure) for enclosure in dict.fromkeys(found)}


@contextmanager
def without_hidden(app: Sphinx, document: nodes.document) -> Iterator[None]:
    """Take all hidden content out of a page for a while. Sphinx and other extensions need it back."""
    hiding = {enclosure for enclosure, held in decisions(app, document).items() if not held}
    hidden = document.findall(lambda node: _enclosure(node) in hiding) if hiding else ()
    complete = {node.parent: node.parent.children for node in hidden}
    for parent, children in complete.items():
        parent.children = [child for child in children if _enclosure(child) not in hiding]
    try:
        yield
    finally:
        for parent, children in complete.items():
            parent.children = children


def holds(app: Sphinx, directive: str, expression: str) -> bool:
    """Tell whether this build shows what such a directive encloses."""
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
