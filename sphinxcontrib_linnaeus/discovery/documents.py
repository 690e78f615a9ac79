"""A file as passages and cards, like those that a build finds on a page. No code in it is run."""

import ast
import json
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from importlib.util import decode_source
from pathlib import Path
from typing import NamedTuple

from ..notation.text.definitions import defined_in
from ..pages.project.anchors import slug
from ..pages.project.options import Options, where_rows
from ..pages.project.records import Declaration, Origin, Passage
from ..results.source import Macro, Source
from ..results.text import decode, one_line
from . import finder, formats, prose
from .formats import Item
from .judge import Judge

SUFFIXES = (".rst", ".md", ".markdown", ".myst", ".rmd", ".qmd", ".ipynb", ".py", ".tex")
#: In bytes. A notebook may be larger, since most of it is pictures.
_MOST, _MOST_NOTEBOOK = 5_000_000, 50_000_000
_ITEM = re.compile(r"^ *(?:\d+|#)[.)] |\\item\b", re.MULTILINE)
_PAGE_OPT_OUT = re.compile(rf"^\W*{finder.OPT_OUT}:(?![ \t]*(?:false|no)\b)", re.MULTILINE)
_MARKUP = re.compile(
    r"(?::[\w:]+:|\{[\w:]+\})(?<!math[:}])`[^`<]*`|\\(?:label|cite\w*|ref)\{[^{}]*\}|\{#[^{}]*\}|<[^<>]*>"
)
#: Stands for a part of a docstring that only a run would give. A formula that has it is refused.
_UNKNOWN = "{{unknown}}"


class FileError(Exception):
    def __init__(self, reason: str, line: int = 1) -> None:
        super().__init__(reason, line)
        self.reason, self.line = reason, line


class Document(NamedTuple):
    passages: list[Passage]
    cards: list[tuple[Declaration, Origin]]


class MacroScope(NamedTuple):
    """The macros with which a file starts, and how to find those that a piece of its text adds."""

    macros: tuple[Macro, ...] = ()
    defined_in: Callable[[str], tuple[Macro, ...]] = defined_in


class _Text(NamedTuple):
    """A whole file, a cell or a docstring."""

    items: Iterable[Item]
    #: The file's line for each of its own, unless they are the same.
    lines: Sequence[int] = ()
    #: What a docstring documents.
    owner: str = ""


def text_of(path: Path) -> str:
    """Return the text of a file, or raise FileError."""
    most = _MOST_NOTEBOOK if path.suffix == ".ipynb" else _MOST
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise FileError(str(error.strerror).lower()) from None
    if len(data) > most:
        raise FileError(f"it is over {most // 1_000_000} MB long")
    try:
        text = decode_source(data) if path.suffix == ".py" else decode(data)
    except (UnicodeError, SyntaxError, LookupError) as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise FileError("it is not UTF-8", line) from None
    if "\0" in text:
        raise FileError("it is not text")
    return re.sub(r"\r\n?", "\n", text)


def python_tree(text: str) -> ast.Module:
    """Parse Python without running it, or raise FileError."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of escapes such as \g
            return ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise FileError("it is not valid Python", getattr(error, "lineno", None) or 1) from None


def document(path: Path, scope: MacroScope) -> Document:
    """Return the passages and cards of a file, or raise FileError."""
    text, suffix = text_of(path), path.suffix.lower()
    if suffix == ".py":
        texts = _docstrings(text) if re.search(r"math::|algorithm::|\$\$", text) else ()
    elif suffix == ".ipynb":
        texts = _cells(text)
    elif _PAGE_OPT_OUT.search(text[:2000]):
        texts = ()
    else:
        reader = {".rst": formats.rest, ".tex": formats.latex}.get(suffix, formats.markdown)
        texts = iter([_Text(reader(text))])
    page = _Page(str(path), scope)
    for each in texts:
        page.add(each)
    return Document(page.passages, page.cards)


def _cells(text: str) -> Iterator[_Text]:
    try:
        notebook = json.loads(text)
        cells = [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "markdown"]
        sources = ["".join(source) for source in cells]
        if notebook.get("metadata", {}).get(finder.OPT_OUT):
            return
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise FileError("it is not a notebook", getattr(error, "lineno", 1)) from None
    typed = list(enumerate(text.split("\n"), 1))
    position = 0
    for source in sources:
        lines = []
        for line in source.split("\n"):
            # Jupyter saves each line of a cell on a line of the file.
            forms = {json.dumps(line, ensure_ascii=escaped)[:-1] for escaped in (False, True)}
            ahead = range(position, len(typed)) if line else ()
            found = next((n for n in ahead if typed[n][1].lstrip().startswith(tuple(forms))), None)
            if found is None and line:
                typed = typed[: position + 1]
            lines.append(typed[min(position if found is None else found, len(typed) - 1)][0])
            position = position if found is None else found + 1
        yield _Text(formats.markdown(source), lines)


def sources_in_docstring(docstring: str, owner: str) -> Iterator[Source]:
    """Yield the cards of a docstring, then the algorithms among its formulas, then any other formulas."""
    page, options = _Page("", MacroScope()), Options()
    page.add(_Text(formats.rest(docstring), owner=owner))
    yield from (written.source for written, _ in page.cards)
    found = finder.Finder(options, Judge()).page(page.passages)
    yield from (each.written.source for each in sorted(found, key=lambda each: bool(each.problem)))
    yield from (Source(passage.body, macros=passage.macros) for passage in page.passages)


def _docstrings(text: str) -> Iterator[_Text]:
    typed, tree = text.split("\n"), python_tree(text)
    assigned = (node for node in tree.body if isinstance(node, ast.Assign))
    named = {ast.unparse(node.targets[0]): node.value for node in assigned}
    for owner, value in _strings(tree, ""):
        rows: list[str] = []
        lines: list[int] = []
        for string in _literals(value, named):
            first, *rest = str(string.value).split("\n")
            margin = len(indent[0]) if (indent := re.match(" *", typed[string.lineno - 1])) else 0
            rows[-1:] = [rows[-1] + first if rows else " " * margin + first.lstrip(), *rest]
            lines[-1:] = _lines_of([first, *rest], string, typed)
        yield _Text(formats.rest("\n".join(rows)), lines, owner or "-")


def _lines_of(rows: list[str], string: ast.Constant, typed: list[str]) -> Iterator[int]:
    """Find the rows of a string in its file. Escapes may add lines and join them, so each is looked for."""
    number, last = string.lineno, string.end_lineno or string.lineno
    for row in rows:
        start = re.split(r"[\\\x00-\x1f]", row.strip())[0][:30]
        near = (
            n for n in (number, number + 1, number - 1, number + 2) if n <= last and start in typed[n - 1]
        )
        yield (number := next(near, min(number, last)))
        number += 1


def _literals(node: ast.expr, named: Mapping[str, ast.expr]) -> Iterator[ast.Constant]:
    """Yield the strings that an expression puts together. Those of the module's names are looked up once."""
    match node:
        case ast.Constant(str()):
            yield node
        case ast.Name(name) if name in named:
            yield from _literals(named[name], {})
        case ast.BinOp(left, ast.Add(), right):
            yield from (*_literals(left, named), *_literals(right, named))
        case ast.JoinedStr(parts) | ast.Call(ast.Name() | ast.Attribute(attr="dedent" | "cleandoc"), parts):
            yield from (string for part in parts for string in _literals(part, named))
        case ast.FormattedValue(inner) | ast.Call(ast.Attribute(inner, "strip")):
            yield from _literals(inner, named)
        case ast.BinOp(inner, ast.Mod()) | ast.Call(ast.Attribute(inner, "format")):
            fields = r"(%)%|%(?:\(\w+\))?[a-z]" if isinstance(node, ast.BinOp) else r"([{}])\1|\{[^{}]*\}"
            for string in _literals(inner, named):
                filled = re.sub(fields, lambda field: field[1] or _UNKNOWN, str(string.value))
                yield ast.copy_location(ast.Constant(filled), string)
        case _:
            yield ast.copy_location(ast.Constant(_UNKNOWN), node)


def _strings(node: ast.AST, owner: str) -> Iterator[tuple[str, ast.expr]]:
    """Yield each docstring with what it documents, also where it is assigned to __doc__."""
    for child in getattr(node, "body", ()):
        match child:
            case ast.ClassDef(name) | ast.FunctionDef(name) | ast.AsyncFunctionDef(name):
                yield from _strings(child, f"{owner}.{name}".lstrip("."))
            case ast.Expr(ast.Constant(str()) | ast.JoinedStr() | ast.BinOp() as value):
                yield owner, value
            case ast.Assign([target], value) | ast.AugAssign(target, _, value):
                *path, last = f"{owner}.{ast.unparse(target)}".lstrip(".").split(".")
                yield from [(".".join(path), value)] * (last == "__doc__")
            case _:
                yield from _strings(child, owner)


def _title(text: str) -> str:
    text = re.sub(r"^\s*\(([^()]*)\)\s*$", r"\1", text)
    return one_line(
        re.sub(r"\\[a-z]+\{|:math:|\{math\}|[{}*`$]|\(\s*\)", "", _MARKUP.sub("", text)).replace("~", " ")
    )


def _previous_item(earlier: str, lead: str) -> str:
    """Return the item of a list before the one that leads to a display, from the last two paragraphs."""
    items = _ITEM.split(f"{earlier}\n{lead}")[1:] if _ITEM.search(lead) else []
    return prose.in_dollars(items[-2]) if len(items) > 1 else ""


class _Page:
    def __init__(self, path: str, scope: MacroScope) -> None:
        self.path, self.macros, self.defined_in = path, scope.macros, scope.defined_in
        self.passages: list[Passage] = []
        self.cards: list[tuple[Declaration, Origin]] = []
        self.title, self.headings, self.of_maps = "", 0, False
        self.of_coordinates = False

    def _open(self, title: str) -> None:
        self.title, self.headings, self.of_maps = title, self.headings + 1, False

    def add(self, text: _Text) -> None:
        if text.owner:
            self._open(text.owner.strip("-"))
            self.of_coordinates = False
        earlier, lead, follows, proving = "", "", False, False
        for item in text.items:
            self.macros += self.defined_in(item.text) if item.kind in ("prose", "math") else ()
            if item.kind in ("heading", "prose"):
                self.of_coordinates = self.of_coordinates or prose.speaks_of_coordinates(item.text)
            if item.kind == "heading":
                if not text.owner:
                    self._open(_title(item.text))
                lead, follows, proving = "", False, False
            elif item.kind == "prose":
                if follows and not lead:
                    next_item = _ITEM.split(item.text)[1] if _ITEM.match(item.text) else ""
                    self.passages[-1] = self.passages[-1]._replace(
                        after=prose.in_dollars(item.text), next_item=prose.in_dollars(next_item)
                    )
                self.of_maps = self.of_maps or prose.speaks_of_maps(item.text)
                follows = follows and prose.connects(item.text)
                earlier, lead, proving = lead, item.text, prose.in_proof(item.text, proving)
            elif proving or finder.OPT_OUT in item.text or finder.OPT_OUT in lead[-40:]:
                lead, follows = "", False
            else:
                self._block(item, text, lead, follows, _previous_item(earlier, lead))
                lead, follows = "", item.kind == "math"

    def _block(self, item: Item, text: _Text, lead: str, follows: bool, previous_item: str = "") -> None:
        def line(number: int) -> int:
            return text.lines[min(number, len(text.lines) - 1)] if text.lines else number + 1

        rows = range(item.start, item.start + item.text.count("\n") + 1)
        origin = Origin(self.path, line(item.line), tuple(map(line, rows)))
        own, options = _title(item.title), item.options
        title, label = own or self.title, options.get("label") or options.get("name", "")
        if item.kind == "box" and (cards := _cards_in(item)):
            for card in cards:
                self._block(card._replace(title=card.title or item.title), text, "", False)
        elif item.kind != "card":
            self.passages.append(
                Passage(
                    item.text,
                    origin,
                    self.macros,
                    (title,) if title else (),
                    -len(self.passages) - 1 if own else self.headings,
                    text.owner,
                    label,
                    announced=item.kind == "box" or prose.announces(f"{title} {lead}"),
                    joins=follows and item.kind == "math",
                    of_maps=self.of_maps,
                    of_coordinates=self.of_coordinates,
                    before=prose.in_dollars(lead),
                    previous_item=previous_item,
                )
            )
        elif "library" not in options and options.get("no-classify", "false") == "false":
            # An equation may stand where the title would.
            body, own = (item.text, own) if item.text.strip() else (item.title, "")
            roles = (options.get(role, "") for role in ("parameters", "operators", "oracles"))
            where = where_rows(options.get("where", ""))
            source = Source(body, *roles, macros=self.macros, where=where, is_whole=True)  # type: ignore[misc,arg-type]
            written = Declaration(source, label, own, (own,) if own else (), stem=slug(own or "algorithm"))
            self.cards.append((written, origin))


def _cards_in(box: Item) -> list[Item]:
    readers = (formats.markdown, formats.rest) if "algorithm" in box.text else ()
    return [item for reader in readers for item in reader(box.text, box.start) if item.kind == "card"]
