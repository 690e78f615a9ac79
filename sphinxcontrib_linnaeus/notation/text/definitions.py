"""The macros that a text defines: a preamble, a math block, or a renderer's settings in JavaScript."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from ...results.source import AlgorithmError, Macro
from .defining import DEFINING, PREFIXES, STANDARD, as_fallback, definition, is_global
from .lexer import Lexeme, LineIndex, blank_out, lex
from .macros import from_mathjax, in_force

_DEFINES = re.compile(rf"(?:{'|'.join(map(re.escape, DEFINING))})(?![A-Za-z])")
_STRING = r"""(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(?:String\.raw)?`[^`]*`)"""
_ENTRY = re.compile(
    rf"(?:\s|,|//.*|/\*[\s\S]*?\*/)*(?P<name>{_STRING}|\w+)\s*:\s*(?:(?P<body>{_STRING})"
    rf"|\[\s*(?P<first>{_STRING})\s*(?:,\s*(?P<count>\d)\s*(?:,\s*(?P<default>{_STRING})\s*)?)?,?\s*\])"
)


@dataclass
class Definition:
    macro: Macro
    start: int
    end: int
    #: Where the group ends that it is local to.
    limit: int | None = None


def definitions(tex: str) -> list[Definition]:
    """Return the definitions of a text, in order. What cannot be read as one is passed over."""
    if not _DEFINES.search(tex):
        return []
    stack, offset = lex(tex)[::-1], LineIndex(tex).offset
    found: list[Definition] = []
    #: For each open group, the definitions that are local to it.
    groups: list[list[Definition] | None] = []
    before: Lexeme | None = None
    while stack:
        use = stack.pop()
        if use.text == "{":
            groups.append(None if before and before.text == r"\AtBeginDocument" else [])
        elif use.text == "}" and groups:
            for local in groups.pop() or ():
                local.limit = offset(use.place)
        elif use.text in DEFINING:
            with suppress(AlgorithmError):
                macro = definition(use, stack)
                start = before if before and before.text in PREFIXES else use
                end = offset(stack[-1].place) if stack else len(tex)
                found.append(Definition(macro, offset(start.place), end))
                if groups and groups[-1] is not None and not is_global(use, before):
                    groups[-1].append(found[-1])
        before = use
    return found


def macros_at(found: Iterable[Definition], position: int) -> tuple[Macro, ...]:
    """Return the macros for a position. A definition that is not in force there only fills a gap."""
    current, others = [], []
    for each in found:
        if each.start < position and (each.limit is None or position < each.limit):
            current.append(each.macro)
        elif each.macro.kind in ("defined", "provided"):
            others.append(as_fallback(each.macro))
    return (*current, *others)


def defined_in(tex: str) -> tuple[Macro, ...]:
    """Return the macros that a text defines for whatever follows it."""
    return macros_at(definitions(tex), len(tex))


def after_preamble(macros: Iterable[Macro]) -> tuple[Macro, ...]:
    """Return the macros in force. A copy of a package's command is left for other settings to define."""
    table = in_force(macros)
    return tuple(
        macro._replace(kind="defined")
        if macro.kind == "primitive" and macro.body not in STANDARD and macro.body not in table
        else macro
        for macro in table.values()
    )


def without_definitions(tex: str) -> str:
    """Return a text with blanks for its definitions, so that all else stays where it is."""
    pieces, last = [], 0
    for each in definitions(tex):
        pieces += [tex[last : each.start], blank_out(tex[each.start : each.end])]
        last = each.end
    return "".join([*pieces, tex[last:]])


def _string(typed: str) -> str:
    if typed.startswith("String.raw`"):
        return typed[11:-1]
    if typed[0] not in "\"'`":
        return typed
    with suppress(ValueError):
        return str(json.loads(typed))
    return re.sub(r"\\(.)", r"\1", typed[1:-1])


def from_script(script: str) -> tuple[Macro, ...]:
    """Return the macros of each `macros: {…}`, in MathJax's form or in KaTeX's, which has no counts."""
    table: dict[str, object] = {}
    for opening in re.finditer(r"""\b[Mm]acros["']?\s*[:=]\s*\{""", script):
        position = opening.end()
        while entry := _ENTRY.match(script, position):
            body, position = _string(entry["body"] or entry["first"]), entry.end()
            count = entry["count"] or max(re.findall(r"#(\d)", body), default="0")
            table[_string(entry["name"])] = [body, count, entry["default"] and _string(entry["default"])]
    return from_mathjax(table)
