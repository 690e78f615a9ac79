"""Pseudocode as lines to show: words, keywords and formulas, each line with its depth."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Literal, NamedTuple

from ...results.source import AlgorithmError, Macro, Source
from ..pseudocode.dialects import macros_by_span, steps_of
from ..pseudocode.steps import PseudoStep, Span, flatten
from ..python.variables import python_tree
from ..text.lexer import check_text
from .formula import formula, typeset_signs


class Run(NamedTuple):
    """`math` and `display` hold safe LaTeX, and all others the author's text."""

    kind: Literal["text", "keyword", "markup", "math", "display", "code"]
    text: str


class ListingLine(NamedTuple):
    depth: int
    label: str
    runs: tuple[Run, ...]
    comment: tuple[Run, ...]
    #: Whether it is a paragraph beside the steps.
    aside: bool


def _steps(body: str) -> list[tuple[int, PseudoStep]]:
    """Return each step with its depth. A formula has none, nor has what cannot be laid out."""
    try:
        check_text(body)
        return [] if python_tree(body) else list(flatten(steps_of(body) or ()))
    except (AlgorithmError, RecursionError):
        return []


def listing(source: Source) -> list[ListingLine] | None:
    """Return the lines of a body, if it is pseudocode that can be laid out."""
    if not (steps := _steps(source.body)):
        return None
    macros = macros_by_span(source)
    plain = [span.text for _, step in steps for span in _join_rows(step.spans) if span.kind == "plain"]
    rows = "\n".join(plain)
    # All are set in one way.
    if not all(formula(Source(row), rows) for row in plain):
        rows = ""
    lines = []
    for depth, step in steps:
        runs, comment = _runs(step.spans, macros, rows), _runs(step.comment, macros, rows)
        if runs or comment:
            lines.append(ListingLine(depth, step.label, runs, comment, step.aside))
    return lines or None


def markup_in(body: str) -> list[str]:
    """Return the roles, links and other inline markup in the prose of a body."""
    steps = _steps(body) if re.search(r"[`*]|\]\(", body) else []
    return [span.text for _, step in steps for span in (*step.spans, *step.comment) if span.kind == "markup"]


def _runs(spans: list[Span], macros: Callable[[Span], tuple[Macro, ...]], rows: str) -> tuple[Run, ...]:
    runs: list[Run] = []
    for span in _join_rows(spans):
        if span.kind in ("text", "keyword", "markup"):
            text = re.sub(r"\s+", " ", span.text)
            runs.append(Run(span.kind, text.lstrip() if not runs or runs[-1].text.endswith(" ") else text))
        elif span.kind == "code" and re.fullmatch(r"[^\W\d_]{3,}(?: [^\W\d_]+)*", span.text):
            runs.append(Run("text", span.text))
        elif span.kind == "code" and "\\" not in span.text or span.kind == "plain" and not rows:
            tex = None if re.search(r"\b(and|or|not)\b|[%{]", span.text) else typeset_signs(span.text)
            runs.append(Run("math", tex) if tex else Run("code", span.text))
        elif tex := formula(Source(span.text, macros=macros(span)), rows if span.kind == "plain" else None):
            alone = span.kind == "display" or tex.startswith(r"\begin{aligned}")
            runs.append(Run("display" if alone else "math", tex))
        else:
            runs.append(Run("code", " ".join(span.text.split())))
    return tuple(run for run in runs if run.text)


def _join_rows(spans: list[Span]) -> Iterator[Span]:
    """Join each row that was broken over lines."""
    for kind, group in groupby(spans, lambda span: span.kind):
        run = list(group)
        yield from [run[0]._replace(text=" ".join(s.text for s in run))] if kind in ("row", "plain") else run
