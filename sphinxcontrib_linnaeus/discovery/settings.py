"""What a scanned project's configuration says of macros and `linnaeus_where`. None of it is run."""

import ast
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped,unused-ignore]

from ..pages.project.macros import configured_macros
from ..pages.project.options import Options, where_rows
from .documents import FileError, python_tree, text_of

_PLACES = (
    "conf.py",
    "_config.yml",
    "docs/conf.py",
    "docs/source/conf.py",
    "doc/conf.py",
    "doc/source/conf.py",
)


class Configurations:
    """That of a file is the nearest one above it in its repository."""

    def __init__(self) -> None:
        self._options: dict[Path, Options] = {}

    def options(self, folder: Path) -> Options:
        if folder not in self._options:
            file = next((folder / name for name in _PLACES if os.path.isfile(folder / name)), None)
            if file:
                self._options[folder] = _options(file)
            else:
                top = folder == folder.parent or os.path.exists(folder / ".git")
                self._options[folder] = Options() if top else self.options(folder.parent)
        return self._options[folder]


def _options(file: Path) -> Options:
    settings: dict[str, Any] = {}
    with suppress(FileError, yaml.YAMLError, LookupError, TypeError, ValueError, RecursionError):
        if file.suffix == ".yml":
            settings = dict(yaml.safe_load(text_of(file))["sphinx"]["config"])
        else:
            for node in python_tree(text_of(file)).body:
                if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
                    settings[node.targets[0].id] = _literal(node.value, settings)
    where = settings.get("linnaeus_where")
    texts = where if isinstance(where, list) else [where]
    rows = tuple(row for text in texts if isinstance(text, str) for row in where_rows(text))
    return Options(macros=configured_macros(settings.get, file.parent), where=rows)


def _literal(node: ast.expr | None, names: Mapping[str, Any]) -> Any:
    """Return as much of a value as is written out. The rest is None."""
    match node:
        case ast.Constant():
            return node.value
        case ast.Name():
            return names.get(node.id)
        case ast.List() | ast.Tuple():
            return [_literal(element, names) for element in node.elts]
        case ast.Dict():
            pairs = zip(node.keys, node.values, strict=True)
            return {
                key.value: _literal(value, names) for key, value in pairs if isinstance(key, ast.Constant)
            }
        case ast.Call(func=ast.Name(id="dict")):
            return {keyword.arg: _literal(keyword.value, names) for keyword in node.keywords}
    return None
