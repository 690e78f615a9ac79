"""The macros of a LaTeX file, which are those of the document that includes it. No other document counts."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..notation.text.definitions import defined_in
from ..notation.text.lexer import without_comments
from ..pages.project.macros import from_preamble
from ..results.source import Macro
from .documents import FileError, MacroScope, text_of
from .formats import split_preamble

_LOADS = re.compile(
    r"\\(?:usepackage|RequirePackage|documentclass|LoadClass)\s*(?:\[(?P<options>[^\]]*)\])?\s*\{(?P<packages>[^{}]+)\}"
    r"|\\(?:input|include|subfile|subfileinclude|includestandalone|InputIfFileExists"
    r"|(?:sub)?(?:import|inputfrom|includefrom)\*?\s*\{(?P<folder>[^{}]*)\})\s*\{(?P<name>[^{}]+)\}"
    r"|\\input\s+(?P<bare>[\w./-]+)"
)
#: A macro or its argument in a file's name, which may stand for anything.
_VARIABLE = re.compile(r"(?:\\[A-Za-z]+\s*|#\d)+")
#: The most folders above a chapter that are searched, the deepest nesting, and the most pieces of a document.
_LEVELS, _DEPTH, _PIECES = 5, 20, 20_000


class LatexDocuments:
    def __init__(self) -> None:
        #: By folder: for each document in it, the scope of each file that it includes.
        self._folders: dict[Path, list[dict[Path, MacroScope]]] = {}

    def scope(self, path: Path) -> MacroScope:
        """Return a file's scope. Where several documents include it, it has the macros that they agree on."""
        path = Path(os.path.realpath(path))
        if own := _scopes(path):
            return own[path]
        for folder in path.parents[:_LEVELS]:
            if folder not in self._folders:
                self._folders[folder] = [_scopes(file) for file in _matches(folder, "*.tex")]
            if scopes := [document[path] for document in self._folders[folder] if path in document]:
                return _common_scope(scopes)
            if os.path.exists(folder / ".git"):
                break
        return _scope((), path, path.parent)


def _common_scope(scopes: list[MacroScope]) -> MacroScope:
    """Leave out each macro to which two of the documents give different meanings."""
    meanings = {macro for scope in scopes for macro in {m.name: m for m in scope.macros}.values()}
    counts = Counter(macro.name for macro in meanings)
    return scopes[0]._replace(macros=tuple(macro for macro in scopes[0].macros if counts[macro.name] == 1))


def _scope(macros: tuple[Macro, ...], path: Path, root: Path) -> MacroScope:
    return MacroScope(macros, lambda text: defined_in(_inline_files(text, path, root)))


def _scopes(document: Path) -> dict[Path, MacroScope]:
    """Return the scopes of a document and of the files that it loads, or none if it has no preamble."""
    head, body = split_preamble(_text(document))
    if not head:
        return {}
    macros = from_preamble([_inline_files(head, document, document.parent)])
    scopes = {document: _scope(macros, document, document.parent)}
    # The preamble is searched too, since a command that it defines may include the chapters.
    for text in (body, head):
        for piece in islice(_pieces(text, (document,), document.parent), _PIECES):
            if isinstance(piece, Path):
                scopes.setdefault(piece, _scope(macros, piece, document.parent))
            elif text is body:
                macros += defined_in(piece)
    return scopes


def _inline_files(text: str, path: Path, root: Path) -> str:
    """Return a piece of a file with the text of each file that it loads in place of the command."""
    pieces = islice(_pieces(text, (path,), root), _PIECES)
    return "\n".join(piece for piece in pieces if isinstance(piece, str))


def _pieces(text: str, open_files: tuple[Path, ...], root: Path) -> Iterator[str | Path]:
    """Yield the text in the order that TeX reads it, with the path of each loaded file before its text."""
    position = 0
    for command in _LOADS.finditer(text) if len(open_files) < _DEPTH else ():
        yield text[position : command.start()]
        position = command.end()
        for paths in _named_files(command, (root, open_files[-1].parent)):
            yield from paths
            # A file whose name a macro completes may be a chapter, but is not known to be read here.
            if (
                len(paths) == 1
                and paths[0] not in open_files
                and not _VARIABLE.search(os.path.basename(command["name"] or ""))
            ):
                head, body = split_preamble(_text(paths[0]))
                # A subfile takes the preamble of its main document, and that takes the subfile's body.
                loaded = head if head and command["packages"] else body
                yield from _pieces(loaded, (*open_files, *paths), root)
    yield text[position:]


def _named_files(command: re.Match[str], folders: tuple[Path, Path]) -> Iterator[list[Path]]:
    """Yield the files that fit each name in a command, from the first of the folders that has any."""
    if command["packages"] == "subfiles":
        names, endings = [command["options"] or ""], (".tex", "")
    elif command["packages"]:
        names, endings = command["packages"].split(","), (".sty", ".cls")
    else:
        names, endings = (
            [os.path.join(command["folder"] or "", command["name"] or command["bare"])],
            (".tex", ""),
        )
    for name in names:
        patterns = [_VARIABLE.sub("*", glob.escape(name.strip(' "\n'))) + ending for ending in endings]
        yield next(filter(None, (_matches(folder, each) for folder in folders for each in patterns)), [])


def _matches(folder: Path, pattern: str) -> list[Path]:
    with suppress(OSError, ValueError):
        paths = (folder / name for name in sorted(glob.glob(pattern, root_dir=folder)))
        return [Path(os.path.realpath(path)) for path in paths if os.path.isfile(path)]
    return []


def _text(path: Path) -> str:
    with suppress(FileError):
        return without_comments(text_of(path))
    return ""
