"""What counts of the steps before the loop: the first values of sequences, and the values of parameters."""

from .. import conventions as c
from ..body.indexing import Script, integer_of, left_of, mentions, offset_of
from ..body.rows import is_name
from ..text.brackets import split
from ..text.tokens import NAME, NUMBER, PROSE, Token, name_texts, runs
from ..text.writing import label_of
from ..vocabulary import RELATIONS
from .equations import assigned_in, is_increment


def starting_rows(before: list[list[Token]], rows: list[list[Token]], free: set[str]) -> list[list[Token]]:
    """Return the rows before the loop that count. The loop gives the `free` names values without a row."""
    assigned, needed = assigned_in(rows), name_texts(*rows) - free
    counters = {row[0].text for row in rows if is_increment(row)} & set(c.INDICES)
    found: list[list[Token]] = []
    for equation in reversed(before):
        left, right = left_of(equation), split(equation, RELATIONS)[-1]
        if not (left and left[0].text in needed and right):
            continue
        name, parts = left
        if name.text not in assigned:
            # Of two values, the later holds.
            fresh = not any(_same(other, left) for other in found)
            if (
                fresh
                and _is_arithmetic(equation)
                and not name_texts(right) & assigned
                and not is_name(right)
                and _occurs(left, rows + found)
            ):
                found.append(equation)
                needed |= name_texts(right) - free
        elif name.text in counters or any(integer_of(part.tokens) is not None for part in parts):
            found.append(equation)
        elif not parts:
            zero = Token("_", name.place, arguments=([Token(NUMBER, name.place, "0")],))
            found.append([name, zero, Token("=", name.place), *right])
    return found[::-1]


def _labels(parts: list[Script]) -> set[str]:
    return {label_of(part.tokens) for part in parts}


def _same(equation: list[Token], left: tuple[Token, list[Script]]) -> bool:
    other = left_of(equation)
    return bool(other and other[0].text == left[0].text and _labels(other[1]) == _labels(left[1]))


def _occurs(left: tuple[Token, list[Script]], equations: list[list[Token]]) -> bool:
    """Tell whether a name occurs with these very scripts, as γ_0 does not in rows that have only γ_k."""
    labels = _labels(left[1])
    return any(
        name.text == left[0].text
        and labels <= _labels(parts)
        and (labels or not any(offset_of(part.tokens) and part.where != "^" for part in parts))
        for equation in equations
        for name, parts in mentions(equation, "[")
    )


def _is_arithmetic(tokens: list[Token]) -> bool:
    """Tell whether there is no call and no norm. To leave any other row out only leaves its name free."""
    for run in runs(tokens):
        for token, following in zip(run, [*run[1:], None], strict=False):
            calls = token.kind == NAME and token.text != "sqrt" and following and following.kind == "("
            if calls or token.kind in ("|", "||", r"\nabla", r"\in", "...", ".", PROSE):
                return False
    return True
