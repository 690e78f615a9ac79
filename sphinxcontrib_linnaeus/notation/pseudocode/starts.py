"""What counts of the steps before the loop: the first values of sequences, and the values of parameters."""

from .. import conventions as c
from ..body.indexing import Mention, integer_of, labels_of, left_of, mentions, offset_of
from ..text.brackets import split
from ..text.rewriting import new_script, positions
from ..text.tokens import NAME, NUMBER, PROSE, Token, has_kind, is_name, kind_at, name_texts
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
        if name.text not in assigned or _is_namesake(left, rows):
            # Of two values, the later holds.
            later = (other for other in map(left_of, found) if other and other[0].text == name.text)
            fresh = all(labels_of(scripts) != labels_of(parts) for _, scripts in later)
            constant = _is_arithmetic(equation) and not name_texts(right) & assigned and not is_name(right)
            if fresh and constant and _occurs(left, rows + found):
                found.append(equation)
                needed |= name_texts(right) - free
        elif name.text in counters or any(integer_of(part.tokens) is not None for part in parts):
            found.append(equation)
        elif not parts:
            zero = new_script("_", name.place, Token(NUMBER, name.place, "0"))
            found.append([name, zero, Token("=", name.place), *right])
    return found[::-1]


def _is_namesake(left: Mention, rows: list[list[Token]]) -> bool:
    """Tell whether a name only shares its letter with one that is updated, as ρ_∞ does with ρ_t."""
    name, parts = left
    updated = (labels_of(own[1]) for own in map(left_of, rows) if own and own[0].text == name.text)
    numbered = any(integer_of(part.tokens) is not None for part in parts)
    return bool(parts) and not numbered and not any(labels_of(parts) <= labels for labels in updated)


def _occurs(left: Mention, equations: list[list[Token]]) -> bool:
    """Tell whether a name occurs with these very scripts, as γ_0 does not in rows that have only γ_k."""
    labels = labels_of(left[1])
    return any(
        name.text == left[0].text
        and labels <= labels_of(parts)
        and (labels or not any(offset_of(part.tokens) and part.where != "^" for part in parts))
        for equation in equations
        for name, parts in mentions(equation, "[")
    )


def _is_arithmetic(tokens: list[Token]) -> bool:
    """Tell whether there is no call and no norm. To leave any other row out only leaves its name free."""
    heads = (run[n] for run, n in positions(tokens) if kind_at(run, n + 1) == "(")
    calls = any(head.kind == NAME and head.text != "sqrt" for head in heads)
    return not calls and not has_kind(("|", "||", r"\nabla", r"\in", "...", ".", PROSE), tokens)
