"""One build's view of the whole project: computed once after reading, and never pickled."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.builders.singlehtml import SingleFileHTMLBuilder
from sphinx.util.display import status_iterator

from ..pages import messages
from ..pages.options import Options
from ..pages.records import Origin, Page, Wanted
from ..pages.roster import Placed, Roster
from ..pages.site import Site
from .nodes import FIGTYPE
from .settings import Settings

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.environment import BuildEnvironment
    from sphinx.util.tags import Tags

AUTOMATIC_PAGE = "algorithm-taxonomy"

T = TypeVar("T")


def _reading_order(env: BuildEnvironment) -> Iterator[str]:
    seen, stack = set(), [env.config.root_doc]
    while stack:
        docname = stack.pop()
        if docname not in seen:
            seen.add(docname)
            yield docname
            stack += reversed(env.toctree_includes.get(docname, ()))
    yield from sorted(env.all_docs.keys() - seen)


def _included(conditions: tuple[str, ...], tags: Tags) -> bool:
    try:
        return all(tags.eval_condition(condition) for condition in conditions)
    except Exception:  # Sphinx warns of a bad expression, and keeps what it encloses
        return True


def _roster(app: Sphinx, pages: Mapping[str, Page], settings: Settings) -> Roster:
    """Of the directives that this builder shows."""
    env, tags = app.env, app.builder.tags
    placed: list[Placed] = []
    wanted: list[tuple[str, Wanted, Origin]] = []
    for docname in _reading_order(env) if pages else ():
        page = pages.get(docname, Page())
        wanted += [(docname, *item) for item in page.wanted if _included(item[0].conditions, tags)]
        for written, origin in page.algorithms:
            if _included(written.conditions, tags):
                number = str(len(placed) + 1)
                if env.config.numfig:
                    numbers = env.toc_fignumbers.get(docname, {}).get(FIGTYPE, {})
                    number = ".".join(map(str, numbers.get(written.anchor, ())))
                placed.append(Placed(docname, written, origin, number))
    options = settings.options if placed or wanted else Options()
    return Roster(placed, wanted, options, env.config.numfig_format.get(FIGTYPE, ""))


class Project(Site):
    """A site, and where this builder puts its parts."""

    def __init__(self, app: Sphinx, pages: Mapping[str, Page], settings: Settings) -> None:
        self.app = app
        folders = [Path(app.srcdir, folder) for folder in app.config.locale_dirs]
        self.language = messages.set_language(app.config.language, folders)
        roster = _roster(app, pages, settings)
        self.folder = Path(app.doctreedir, "linnaeus")
        builder = app.builder
        self.single = isinstance(builder, SingleFileHTMLBuilder)
        #: Whether the output is a site, which can take pages and files of ours.
        self.site = (
            isinstance(builder, StandaloneHTMLBuilder)
            and not self.single
            and not builder.name.startswith("epub")
        )
        self.taxonomy_page = next((page for page, w, _origin in roster.wanted if w.kind == "taxonomy"), None)
        #: Whether the taxonomy is ours to add: as a page of a site, or at the end of a single page.
        self.automatic = self.taxonomy_page is None and bool(roster.algorithms) and (self.site or self.single)
        if self.automatic:
            self.taxonomy_page = app.config.root_doc if self.single else AUTOMATIC_PAGE
            while self.site and self.taxonomy_page in app.env.all_docs:
                self.taxonomy_page += "-generated"
        #: On a single page: the documents that it holds, and the anchors that had to change there.
        self.assembled: set[str] | None = None
        self.anchors: dict[str, str] = {}
        super().__init__(
            roster,
            taxonomy=self.taxonomy_page is not None,
            latin_only=builder.format == "latex" and app.config.latex_engine == "pdflatex",
            cache=self.folder / "cache",
            workers=max(app.parallel, 1),
            progress=self._status,
        )

    def _status(self, items: Iterable[T], summary: str, length: int) -> Iterator[T]:
        summary = f"{summary.rstrip('. ')}... "
        return status_iterator(
            items,
            summary,
            "purple",
            length,
            self.app.verbosity,
            lambda item: item if isinstance(item, str) else "",
        )
