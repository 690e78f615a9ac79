"""Cases that only set the first steps apart. The later case is the update, and an earlier one a start."""

import re
from itertools import groupby
from typing import NamedTuple

from .lexer import BLANK, NEWLINE, Lexeme

_FILLER = re.compile(r"\\(?:text\w*|mbox|mathrm|q?quad|[,:; ])|[\s{}$,.:;~&]")
_TEST = re.compile(
    r"(?:if|for|when)?(?P<letter>[ktn])"
    r"(?:(?P<late>>=?|\\(?:geq?(?:slant)?|gt|neq?)|!=)|==?|<=?|\\(?:leq?(?:slant)?|lt))[012]"
)
_ENVIRONMENT = re.compile(r"\{(?:d?cases|array)\}")


class EarlyCase(NamedTuple):
    #: The bracket that stands for the cases, the iteration that this one is for, and its value.
    bracket: Lexeme
    iteration: int
    value: list[Lexeme]


def holds_later(test: str, body: str) -> bool | None:
    """Tell whether a test such as k > 0 holds after the first steps. None for any other test."""
    text = _FILLER.sub("", test)
    if text in ("otherwise", "else"):
        return True
    found = _TEST.fullmatch(text)
    counts = found and re.search(rf"[_^\[][\s{{(]*{found['letter']}\b", body)
    return bool(found["late"]) if found and counts else None


def last_early(test: str) -> int | None:
    """Return the last iteration that such a test sets apart: 0 for k = 0, k < 1, k > 0 and k ≥ 1."""
    found = re.search(r"(<|\\lt|>=|\\geq?(?:slant)?)?(\d)$", _FILLER.sub("", test))
    return found and int(found[2]) - bool(found[1])


def _cases(inner: list[Lexeme]) -> list[tuple[str, list[Lexeme]]]:
    """Return the test and the value of each case."""
    shown = (lexeme for lexeme in inner if lexeme.text not in (NEWLINE, BLANK))
    rows = (list(row) for breaks, row in groupby(shown, lambda x: x.text == "\\\\") if not breaks)
    cases = []
    for row in rows:
        cut = max((n for n, lexeme in enumerate(row) if lexeme.text == "&"), default=0)
        value = [x for x in row[:cut] if x.text != "&"]
        test = " ".join(lexeme.text for lexeme in row[cut:])
        cases.append((test, value[:-1] if value and value[-1].text in ",;" else value))
    return cases


def without_first_steps(lexemes: list[Lexeme]) -> tuple[list[Lexeme], list[EarlyCase]]:
    texts, early = [lexeme.text for lexeme in lexemes], list[EarlyCase]()
    if r"\begin" not in texts or r"\end" not in texts:
        return lexemes, early
    body, out, position = " ".join(texts), list[Lexeme](), 0
    while position < len(lexemes):
        named = texts[position] == r"\begin" and _ENVIRONMENT.match(
            "".join(texts[position + 1 : position + 9])
        )
        start = position + 1 + (named.end() if named else 0)
        if named and "array" in named[0] and "}" in texts[start:]:
            start = texts.index("}", start) + 1
        end = texts.index(r"\end", start) if named and r"\end" in texts[start:] else start
        cases = _cases(lexemes[start:end])
        later = [holds_later(test, body) if value else None for test, value in cases]
        if named and any(later) and None not in later:
            position, at = end + 1 + named.end(), lexemes[position]
            if [lexeme.text for lexeme in out[-2:]] == [r"\left", r"\{"]:
                out[-1] = out[-1]._replace(text=".")
            last, value = cases.pop(later.index(True))
            out += [at._replace(text="("), *value, at._replace(text=")")]
            for test, value in cases:
                own = last_early(test)
                early.append(EarlyCase(at, last_early(last) or 0 if own is None else own, value))
        else:
            out.append(lexemes[position])
            position += 1
    return out, early
