"""The settings in conf.py, checked."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ..library import Entry, LibraryError, load
from ..pages.project.options import BRIEF, Options, parts, where_rows
from ..results.source import Macro
from ..results.text import escape_controls
from .logs import warn

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.config import Config

DEFAULT_MAX_LINKS = 20


def register(app: Sphinx) -> None:
    # None of them has pages read again: each page's fingerprint notices what they change.
    app.add_config_value("linnaeus_max_links", DEFAULT_MAX_LINKS, "", types=(int, type(None)))
    app.add_config_value("linnaeus_show", BRIEF, "", types=(str, list, tuple))
    app.add_config_value("linnaeus_macros", {}, "", types=dict)
    app.add_config_value("linnaeus_library", True, "", types=bool)
    app.add_config_value("linnaeus_entries", [], "", types=(list, tuple))
    app.add_config_value("linnaeus_intersphinx", True, "", types=bool)
    app.add_config_value("linnaeus_where", [], "", types=(str, list, tuple))
    app.add_config_value("linnaeus_runtime", None, "", types=(str, type(Path()), type(None)))
    # This one does: only then is a page searched.
    app.add_config_value("linnaeus_auto", False, "env", types=bool)
    app.connect("config-inited", _accept_mathjax4)


def _accept_mathjax4(app: Sphinx, config: Config) -> None:
    """Register `mathjax4_config`, which conf.py may have though Sphinx knows it only from version 9."""
    if "mathjax4_config" not in config:
        app.add_config_value("mathjax4_config", None, "", types=(dict, type(None)))


class Settings:
    """One build's settings. A bad value is left out, with a warning: Sphinx gives it if the type is wrong."""

    def __init__(self, app: Sphinx) -> None:
        self._config = app.config
        self._folder = Path(app.confdir)

    @cached_property
    def max_links(self) -> int | None:
        value = self._config.linnaeus_max_links
        if value is None or (isinstance(value, int) and value >= 0):
            return value
        if isinstance(value, int):
            warn("config", f"linnaeus_max_links is {value}; give 0 or more, or None for all links")
        return DEFAULT_MAX_LINKS

    @cached_property
    def show(self) -> tuple[str, ...]:
        try:
            return parts(self._config.linnaeus_show)
        except ValueError as error:
            warn("config", f"linnaeus_show: {error}")
            return (BRIEF,)

    @cached_property
    def macros(self) -> tuple[Macro, ...]:
        from ..notation.text.macros import from_mathjax
        from ..pages.project.macros import configured_macros

        own = self._config.linnaeus_macros
        # MathJax has forms of macro that no algorithm needs, so only our own are held to account.
        for key, value in own.items() if isinstance(own, Mapping) else ():
            if not from_mathjax({key: value}):
                message = "give its text, or a list of its text and its number of arguments"
                warn("config", f"linnaeus_macros cannot define {key!r} as {value!r}; {message}")
        return configured_macros(lambda name: getattr(self._config, name, None), self._folder)

    @property
    def web_macros(self) -> tuple[Macro, ...]:
        from ..pages.project.macros import for_web

        return for_web(lambda name: getattr(self._config, name, None), self._folder)

    @cached_property
    def where(self) -> tuple[str, ...]:
        value = self._config.linnaeus_where
        texts = [value] if isinstance(value, str) else value
        if not isinstance(texts, (list, tuple)) or not all(isinstance(text, str) for text in texts):
            warn("config", f"linnaeus_where is {value!r}; give a list of equations")
            return ()
        rows = [row for text in texts for row in where_rows(text)]
        if not rows:
            return ()
        from ..notation.contents import fault_in

        faults = {row: fault_in(row, self.macros) for row in rows}
        for row, fault in faults.items():
            if fault:
                warn("config", f"linnaeus_where cannot use “{escape_controls(row)}”: {fault.message}")
        return tuple(row for row, fault in faults.items() if not fault)

    @cached_property
    def own_entries(self) -> dict[str, Entry]:
        names = self._config.linnaeus_entries
        if isinstance(names, (str, os.PathLike)):
            names = [names]
        if not isinstance(names, (list, tuple)) or not all(isinstance(n, (str, os.PathLike)) for n in names):
            warn("config", f"linnaeus_entries is {names!r}; give a list of file names")
            return {}
        found: dict[str, Entry] = {}
        for name in names:
            try:
                found |= load(self._folder / name)
            except LibraryError as error:
                warn("library", error.message, f"{error.path}:{error.line}")
        return found

    @cached_property
    def library(self) -> Mapping[str, Entry]:
        """While pages are read, which is before the other settings are checked."""
        return Options(own_entries=self.own_entries).library

    @cached_property
    def options(self) -> Options:
        builtin = bool(self._config.linnaeus_library)
        return Options(self.max_links, self.show, self.macros, self.own_entries, builtin, self.where)
