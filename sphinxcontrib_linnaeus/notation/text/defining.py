"""TeX's defining commands: what each one says, and what it does to the macros that are in force."""

import re
from collections.abc import Callable, Iterable, Iterator

from ...results.source import AlgorithmError, Macro, Position
from .. import vocabulary as v
from ..limits import refuse
from . import safe_tex
from .lexer import BLANK, NEWLINE, Lexeme, until

#: The commands that have a meaning before any definition.
STANDARD = frozenset({r"\sqrt", r"\left", r"\right"}).union(
    *(safe_tex.OPERATORS, safe_tex.SYMBOLS, safe_tex.WITH_ARGUMENTS, safe_tex.SUBSTITUTES),
    *(v.TEXT_FONTS, v.SWITCHES, v.SILENT),
)
_UNDEFINED = (r"\relax", r"\undefined")


def take(stack: list[Lexeme], text: str) -> Lexeme | None:
    """Pop the next lexeme if it is `text`. A stack has its next lexeme last, and a line's end is a blank."""
    ahead = 1 + bool(stack and stack[-1].text == NEWLINE)
    if len(stack) < ahead or stack[-ahead].text != text:
        return None
    found = stack[-ahead]
    del stack[-ahead:]
    return found


def _popped(stack: list[Lexeme]) -> Iterator[Lexeme]:
    while stack:
        yield stack.pop()


def optional(stack: list[Lexeme]) -> list[Lexeme] | None:
    """Pop an argument in square brackets, if there is one."""
    opener = take(stack, "[")
    return until(_popped(stack), "]", opener) if opener else None


def argument(stack: list[Lexeme]) -> list[Lexeme] | None:
    """Pop a group or a single lexeme, if there is one."""
    if stack and stack[-1].text == NEWLINE:
        stack.pop()
    if not stack or stack[-1].text in ("}", BLANK):
        return None
    first = stack.pop()
    return until(_popped(stack), "}", first) if first.text == "{" else [first]


def as_text(lexemes: Iterable[Lexeme]) -> str:
    """Return a text that has these lexemes."""
    pieces, last = [], "\n"
    for text, _, spaced in lexemes:
        after_command = last[1:].isalpha() and text.isalpha()
        pieces.append(" " * (last[0] != "\n" and (spaced or after_command)) + text)
        last = text
    return "".join(pieces)


def _text(lexemes: list[Lexeme]) -> str:
    return as_text(each for each in lexemes if each.text != r"\xspace" and not each.text.isspace())


def _unreadable(place: Position) -> AlgorithmError:
    return refuse("this definition is not read", r"Write \newcommand{\name}[1]{…}.", place)


class _Definition:
    """The parts of one definition, which are popped from the stack as they are asked for."""

    def __init__(self, use: Lexeme, stack: list[Lexeme]) -> None:
        self.place, self.stack = use.place, stack
        self.star = "*" if take(stack, "*") else ""
        name = self.text()
        while stack and not stack[-1].spaced and (stack[-1].text == "@" or "@" in name):
            if not re.fullmatch("[A-Za-z@]", stack[-1].text):
                break
            name += stack.pop().text
        if not re.fullmatch(r"\\([A-Za-z@]+|.)", name):
            raise _unreadable(self.place)
        self.name = name[1:]

    def text(self) -> str:
        found = argument(self.stack)
        if found is None:
            raise _unreadable(self.place)
        return _text(found)

    def count(self) -> int:
        typed = _text(optional(self.stack) or []) or "0"
        if not re.fullmatch("[0-9]", typed):
            raise _unreadable(self.place)
        return int(typed)

    def command(self) -> Macro:
        count, default = self.count(), optional(self.stack)
        return Macro(self.name, self.text(), count, None if default is None else _text(default))

    def document_command(self) -> Macro:
        """Read an xparse command. Of its types of argument, m is read, and a first O{…}."""
        types, body = re.fullmatch(r"(?:O *\{([^{}]*)\})?([ +m]*)", self.text()), self.text()
        if types is None:
            return Macro(self.name, "", kind="unread")
        return Macro(self.name, body, types[2].count("m") + (types[1] is not None), types[1])

    def operator(self) -> Macro:
        return Macro(self.name, rf"\operatorname{self.star}{{{self.text()}}}")

    def delimiter(self) -> Macro:
        return Macro(self.name, rf"\left{self.text()} #1 \right{self.text()}", 1, kind="paired")

    def delimiter_with_body(self) -> Macro:
        count, left, right, body = self.count(), self.text(), self.text(), self.text()
        body = body.replace(r"\delimsize", "")
        return Macro(self.name, rf"\left{left} {body} \right{right}", count, kind="paired")

    def tex_macro(self) -> Macro:
        r"""Read a \def, unless its arguments end at delimiters, as in \def\f(#1){…}."""
        pattern = ""
        while self.stack and self.stack[-1].text not in ("{", "}", BLANK):
            pattern += self.stack.pop().text.strip()
        body, count = self.text(), pattern.count("#")
        numbered = pattern == "".join(f"#{n + 1}" for n in range(count))
        return Macro(self.name, body, count) if numbered else Macro(self.name, "", kind="unread")

    def expanded_macro(self) -> Macro:
        r"""Read an \edef, if it has nothing to expand."""
        macro = self.tex_macro()
        return Macro(self.name, "", kind="unread") if "\\" in macro.body else macro

    def copy(self) -> Macro:
        take(self.stack, "=")
        return Macro(self.name, self.text(), kind="copy")


#: Each defining command, with the method that reads what follows its name.
DEFINING: dict[str, Callable[[_Definition], Macro]] = {
    "\\" + name: reader
    for names, reader in {
        "newcommand renewcommand providecommand DeclareRobustCommand": _Definition.command,
        "NewDocumentCommand RenewDocumentCommand": _Definition.document_command,
        "ProvideDocumentCommand DeclareDocumentCommand": _Definition.document_command,
        "DeclareMathOperator": _Definition.operator,
        "DeclarePairedDelimiter": _Definition.delimiter,
        "DeclarePairedDelimiterX": _Definition.delimiter_with_body,
        "def gdef": _Definition.tex_macro,
        "edef xdef": _Definition.expanded_macro,
        "let LetLtxMacro NewCommandCopy RenewCommandCopy DeclareCommandCopy": _Definition.copy,
    }.items()
    for name in names.split()
}
PREFIXES = v.commands("global long protected")


def definition(use: Lexeme, stack: list[Lexeme]) -> Macro:
    """Pop what follows the defining command `use`, and return the macro that it describes."""
    macro = DEFINING[use.text](_Definition(use, stack))
    return as_fallback(macro) if use.text.lower().startswith(r"\provide") else macro


def as_fallback(macro: Macro) -> Macro:
    """Return a definition that counts only if its name has no meaning yet."""
    return macro._replace(kind="provided") if macro.kind == "defined" else macro


def is_global(use: Lexeme, before: Lexeme | None) -> bool:
    """Tell whether the definition that starts with `use` outlasts its group."""
    return use.text in (r"\gdef", r"\xdef") or before is not None and before.text == r"\global"


def define(table: dict[str, Macro], macro: Macro, built_in: dict[str, Macro]) -> None:
    """Put a definition into force. The tables are keyed by names with their backslash."""
    command = "\\" + macro.name
    if macro.kind == "provided":
        if command not in table and command not in STANDARD:
            table[command] = macro
    elif macro.kind != "copy":
        table[command] = macro
    elif macro.body in _UNDEFINED:
        table.pop(command, None)
    elif original := table.get(macro.body) or built_in.get(macro.body):
        kind = "defined" if original.kind == "provided" else original.kind
        table[command] = original._replace(name=macro.name, kind=kind)
    else:
        table[command] = macro._replace(kind="primitive")
