"""Cases that only set the first steps apart. Those steps are shown, and listed as not read."""

from __future__ import annotations

import re

from ...results.source import Note
from .lexer import BLANK, NEWLINE, Lexeme

_FILLER = re.compile(r"\\(?:text\w*|mbox|mathrm|q?quad|[,:; ])|[\s{}$,.:;~&]")
_TEST = re.compile(
    r"(?:if|for|when)?(?P<letter>[ktn])"
    r"(?:(?P<late>>=?|\\(?:geq?(?:slant)?|gt|neq?)|!=)|==?|<=?|\\(?:leq?(?:slant)?|lt))[012]"
)
_ENVIRONMENT = re.compile(r"\{(?:d?cases|array)\}")


def holds_later(test: str, body: str) -> bool | None:
    """Tell whether a test such as k > 0 holds after the first steps. None for any other test."""
    text = _FILLER.sub("", test)
    if text in ("otherwise", "else"):
        return True
    found = _TEST.fullmatch(text)
    counts = found and re.search(rf"[_^\[][\s{{(]*{found['letter']}\b", body)
    return bool(found["late"]) if found and counts else None


def _later_case(inner: list[Lexeme], body: str) -> list[Lexeme] | None:
    rows: list[list[Lexeme]] = [[]]
    for lexeme in inner:
        if lexeme.text == "\\\\":
            rows.append([])
        elif lexeme.text not in (NEWLINE, BLANK):
            rows[-1].append(lexeme)
    cases = []
    for row in filter(None, rows):
        cut = max((n for n, lexeme in enumerate(row) if lexeme.text == "&"), default=0)
        test = " ".join(lexeme.text for lexeme in row[cut:])
        cases.append((holds_later(test, body), [x for x in row[:cut] if x.text != "&"]))
    if any(later is None or not value for later, value in cases):
        return None
    value = next((value for later, value in cases if later), None)
    return value[:-1] if value and value[-1].text in ",;" else value


def without_first_steps(lexemes: list[Lexeme], notes: list[Note]) -> list[Lexeme]:
    texts = [lexeme.text for lexeme in lexemes]
    if r"\begin" not in texts or r"\end" not in texts:
        return lexemes
    body, out, position = " ".join(texts), list[Lexeme](), 0
    while position < len(lexemes):
        named = texts[position] == r"\begin" and _ENVIRONMENT.match(
            "".join(texts[position + 1 : position + 9])
        )
        start = position + 1 + (named.end() if named else 0)
        if named and "array" in named[0] and "}" in texts[start:]:
            start = texts.index("}", start) + 1
        end = texts.index(r"\end", start) if named and r"\end" in texts[start:] else start
        if named and (value := _later_case(lexemes[start:end], body)):
            rest = (x for x in lexemes[start:end] if x not in value and x.text not in (NEWLINE, BLANK, "&"))
            typed = "".join(" " * x.spaced + x.text for x in rest).strip()
            notes.append(Note("unread", (typed,), lexemes[position].place))
            position, at = end + 1 + named.end(), lexemes[position]
            if [lexeme.text for lexeme in out[-2:]] == [r"\left", r"\{"]:
                out[-1] = out[-1]._replace(text=".")
            out += [at._replace(text="("), *value, at._replace(text=")")]
        else:
            out.append(lexemes[position])
            position += 1
    return out
