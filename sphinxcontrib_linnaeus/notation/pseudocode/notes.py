"""The steps of pseudocode that are not read, or not all of which is, each with the reason."""

import re
from collections.abc import Iterator, Sequence, Set

from ...results.source import Formula, Note, Position, Reason
from ..body.leftovers import leftovers
from ..text.tokens import all_tokens
from ..text.writing import note
from . import keywords as k
from .roles import Statement, is_draw
from .steps import WORDY

#: Beside an equation, words are listed only if they may hold a symbol: a digit, or a single letter.
_SYMBOL = re.compile(r"\d|\b[B-Zb-z]\b")


def _use(each: Statement) -> Reason:
    words, tests = each.step.words, any(part.use == "test" for part in each.parts)
    if each.purpose == "branch":
        return "stop" if any(k.STOP.search(inner.step.words) for inner in each.walk()) else "unread"
    if k.UNTIL.search(words) or tests and each.purpose != "loop":
        return "stop"
    if each.purpose in ("loop", "end"):
        return "layout"
    return "unused" if each.rows else "remark"


def _whole(each: Statement, use: Reason) -> Note:
    tokens = {part.span: part.tokens for part in each.parts}
    pieces: list[Formula | str] = []
    for span in each.step.spans:
        worded = span.kind in (*WORDY, "code") or not tokens.get(span)
        pieces += [span.text.strip("*,.: \n")] if worded else note(use, tokens[span]).pieces
    return Note(use, tuple(filter(None, pieces)), each.step.place)


def notes_on(
    statements: Sequence[Statement], read: Set[Position], outer: Reason | None = None
) -> Iterator[Note]:
    """Yield each step of which nothing is read, and the other formulas of the rest."""
    for each in statements:
        use = outer or _use(each)
        formulas = [part.tokens for part in each.parts]
        if not any(map(is_draw, formulas)) and read.isdisjoint(t.place for t in all_tokens(*formulas)):
            yield _whole(each, use)
        else:
            for part in each.parts:
                yield from leftovers(part.tokens, read, "stop" if part.use == "test" else None)
            words = (span for span in each.step.spans if span.kind in WORDY and _SYMBOL.search(span.text))
            yield from (Note("remark", (span.text.strip("*,. \n"),), span.place) for span in words)
        if comment := " ".join(span.text.strip() for span in each.step.comment):
            yield Note("remark", (comment,), each.step.comment[0].place)
        stops = use == "stop" and each.purpose == "branch"
        yield from notes_on(each.children, read, "stop" if stops else None)
