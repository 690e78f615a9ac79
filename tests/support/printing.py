"""A syntax tree as LaTeX that the reader takes back to the same system."""

from sphinxcontrib_linnaeus.notation.syntax.printer import ExactPrinter


def printed(tree):
    """A body for the tree, one row to a line."""
    return " \\\\\n".join(map(ExactPrinter(tree.indexing).tex, tree.rows))
