"""A body as one display formula, whether it is rows or pseudocode."""

from collections.abc import Iterable

from ...results.source import Source
from ..python.variables import python_tree
from ..text.lexer import is_plain
from .emitter import environment, text_tex
from .formula import formula
from .listing import Run, listing


def typeset(source: Source) -> str | None:
    """Return a body as LaTeX without delimiters, or None if it cannot be made valid TeX or is Python."""
    if python_tree(source.body):
        return None
    lines = listing(source)
    if lines is None:
        return formula(source, source.body if is_plain(source.body) else None)
    rows = []
    for line in lines:
        label = [text_tex(f"{line.label} ")] if line.label else []
        comment = [r"\qquad\triangleright\ ", *_pieces(line.comment)] if line.comment else []
        rows.append([[], [r"\quad"] * line.depth + label + _pieces(line.runs) + comment])
    return environment("aligned", rows)


def _pieces(runs: Iterable[Run]) -> list[str]:
    styles = {"keyword": r"\textbf", "code": r"\texttt"}
    return [
        f"{{{text}}}" if kind in ("math", "display") else text_tex(text, styles.get(kind, r"\text"))
        for kind, text in runs
    ]
