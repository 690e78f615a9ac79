"""A source as JSON, which another site can read again without this one's macros."""

import re
from dataclasses import fields
from fractions import Fraction
from typing import Any

from ...notation import limits
from ...notation.text.defining import as_text
from ...notation.text.lexer import is_plain, lex
from ...notation.text.macros import expand, macros_used
from ...results.source import AlgorithmError, Interval, Macro, Source

#: The body and the options: whatever a source holds as a text, or as rows of text.
_TEXTS = tuple(field.name for field in fields(Source) if field.type == "str")
_ROWS = tuple(field.name for field in fields(Source) if field.type == "tuple[str, ...]")
_NUMBER = re.compile(r"-?[0-9]{1,50}(/[1-9][0-9]{0,50})?")


def source_record(source: Source) -> dict[str, Any]:
    record: dict[str, Any] = {name: _expand_macros(getattr(source, name), source.macros) for name in _TEXTS}
    record |= {name: [_expand_macros(row, source.macros) for row in getattr(source, name)] for name in _ROWS}
    record["ranges"] = {
        name: {"ends": [None if end is None else str(end) for end in (low, high)], "closed": list(closed)}
        for name, low, high, closed in source.ranges
    }
    return record


def _expand_macros(text: str, macros: tuple[Macro, ...]) -> str:
    if not macros:
        return text
    from ...notation.pseudocode.dialects import with_formulas

    return with_formulas(Source(text, macros=macros), _formula) or _formula(text, macros)


def _formula(text: str, macros: tuple[Macro, ...]) -> str:
    if is_plain(text) or not macros_used(text, macros):
        return text
    try:
        expanded = as_text(expand(lex(text), macros))
    except AlgorithmError:
        return text
    # With its last command gone, it could pass for the plain notation.
    return expanded + r" % \LaTeX" if is_plain(expanded) else expanded


def source_from(record: object) -> Source | None:
    """Return a record's source, if all of it is understood. An unknown option could change the method."""
    if not isinstance(record, dict) or "body" not in record:
        return None
    texts: dict[str, Any] = {name: record.get(name, "") for name in _TEXTS}
    rows: dict[str, Any] = {name: record.get(name, []) for name in _ROWS}
    ranges = record.get("ranges", {})
    if (
        any(value for key, value in record.items() if key not in (*_TEXTS, *_ROWS, "ranges"))
        or not all(map(_is_text, (*([text] for text in texts.values()), *rows.values())))
        or not (isinstance(ranges, dict) and len(ranges) <= limits.SYMBOLS)
    ):
        return None
    texts |= {name: tuple(each) for name, each in rows.items()}
    intervals = tuple(filter(None, (_interval(*item) for item in ranges.items())))
    return Source(**texts, ranges=intervals) if len(intervals) == len(ranges) else None


def _is_text(rows: object) -> bool:
    if not (isinstance(rows, list) and all(isinstance(row, str) for row in rows)):
        return False
    return len("\n".join(rows)) <= limits.CHARACTERS


def _interval(name: str, record: object) -> Interval | None:
    match record:
        case {"ends": [str() | None, str() | None] as ends, "closed": [bool(left), bool(right)]}:
            if name.isprintable() and all(end is None or _NUMBER.fullmatch(end) for end in ends):
                low, high = (None if end is None else Fraction(end) for end in ends)
                if low is None or high is None or low < high:
                    return Interval(name, low, high, (left, right))
    return None
