"""The directives that hide their content. Sphinx decides that as it writes, which is too late to link."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from docutils import nodes
from sphinx import addnodes
from sphinx.ext.ifconfig import ifconfig
from sphinx.ext.todo import todo_node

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
    try:
        if directive == "only":
            return app.builder.tags.eval_condition(expression)
        # The author's Python, which sphinx.ext.ifconfig runs with these same names.
        names = {value.name: value.value for value in app.config} | vars(app.config)
        return bool(eval(expression, names | {"builder": app.builder.name}))
    except Exception:
        # Sphinx reports a bad expression. Then `only` keeps its content, and `ifconfig` drops it.
        return directive == "only"
