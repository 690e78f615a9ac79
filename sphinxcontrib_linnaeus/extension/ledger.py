"""Which pages of one output folder are out of date.

A card depends on every other algorithm, and Sphinx tells only the first builder to run that
something has changed. So each builder and output folder has a ledger, with a fingerprint of what
each page showed when it was last written, and of the file that this made. So a page is also out of date
once anything else has written it, such as a build that was killed or one with another doctree folder.
"""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from sphinx.builders import Builder
from sphinx.builders.html import StandaloneHTMLBuilder

from ..pages.project.records import ResultDirective
from ..pages.text.pieces import Mention, mentions
from .domain import LinnaeusDomain
from .downloads import EXPORT
from .project import Project, is_one_book


def _digest(*values: object) -> str:
    return hashlib.blake2b(repr(values).encode(errors="surrogatepass"), digest_size=12).hexdigest()


def _installation() -> str:
    """Return a stamp that changes with any of the package's files, and so with its version."""
    files = []
    for folder, folders, names in os.walk(Path(__file__).parents[1]):
        folders[:] = sorted(name for name in folders if name != "__pycache__")
        for name in sorted(names):
            status = os.stat(os.path.join(folder, name))
            files.append((name, status.st_size, status.st_mtime_ns))
    return _digest(files)


def replace_file(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f"{path.name}.part")
    temporary.write_text(text, "utf-8")
    temporary.replace(path)


def _read(path: Path) -> str:
    """Return a ledger's text, which is empty if it is missing or damaged."""
    try:
        check, _newline, text = path.read_text("utf-8").partition("\n")
    except (OSError, ValueError):
        return ""
    return text if check == _digest(text) else ""


def page_file(builder: Builder, pagename: str) -> Path:
    """Return the file of a page, for the builders that write one for each."""
    if isinstance(builder, StandaloneHTMLBuilder):
        return Path(builder.get_outfilename(pagename))
    return Path(builder.outdir, pagename + getattr(builder, "out_suffix", ""))


def _version(path: Path) -> tuple[int, int] | None:
    """Return what changes whenever a file is written."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


class Ledger:
    def __init__(self, project: Project) -> None:
        self._project = project
        builder = project.app.builder
        self._path = project.folder / f"{builder.name}-{_digest(str(builder.outdir))}.json"
        self._saved = _read(self._path)
        old = json.loads(self._saved or "{}")
        #: The files that this build adds to the output.
        self.files = [Path(builder.outdir, EXPORT)] if project.site and project.roster.algorithms else []
        if self.files and project.automatic:
            self.files.append(page_file(builder, project.taxonomies[""]))
        self._pages: dict[str, str] = old.get("pages", {})

        roster = project.roster
        active = bool(roster.algorithms or roster.wanted)
        self._common = (
            _digest(_installation(), project.language, roster.format, project.taxonomies) if active else ""
        )
        #: Changes with anything that any result depends on.
        self._stamp = self._whole() if active else ""
        unchanged = old.get("stamp") == self._stamp
        #: Whether the added files are as this build would write them.
        self.files_are_current = unchanged and old.get("versions") == self._versions()
        self._results: dict[str, str] = old["results"] if unchanged else self._results_by_page()
        #: The automatic page's HTML.
        self.taxonomy: str | None = old.get("taxonomy") if unchanged else None

        self._current = self._fingerprints()
        self._needed = bool(
            active or project.hides or old or any(p.decisions for p in project.pages.values())
        )
        pages = project.app.env.all_docs if self._needed else ()
        self.stale = sorted(page for page in pages if self._pages.get(page) != self._entry(page))
        self.written: set[str] = set()

    def _versions(self) -> str:
        """Return a digest of the versions of the added files."""
        return _digest([_version(path) for path in self.files])

    def _entry(self, page: str) -> str:
        """Return a digest of what a page is to show, and of the version of its file."""
        builder = self._project.app.builder
        version = None if is_one_book(builder) else _version(page_file(builder, page))
        return _digest(self._current.get(page), version)

    def close(self) -> None:
        """Enter what has been written. If the ledger cannot be saved, the next build only does more."""
        if not self._needed:
            return
        pages = {
            page: self._entry(page) if page in self.written else self._pages.get(page, "")
            for page in self._project.app.env.all_docs
        }
        entries = {"stamp": self._stamp, "results": self._results, "taxonomy": self.taxonomy}
        text = json.dumps({"pages": pages, "versions": self._versions(), **entries}, sort_keys=True)
        if text != self._saved:
            with suppress(OSError):
                replace_file(self._path, f"{_digest(text)}\n{text}")

    def _whole(self) -> str:
        project, settings = self._project, self._project.options
        build_info = getattr(project.app.builder, "build_info", None)
        return _digest(
            self._common,
            [*project.roster.algorithms.values(), *project.roster.external.values()],
            [item[:2] for item in project.roster.wanted],
            (
                settings.max_links,
                settings.show,
                settings.macros,
                settings.where,
                list(settings.own_entries.values()),
            ),
            bool(project.app.config.linnaeus_library),
            getattr(build_info, "config_hash", None),
        )

    def _results_by_page(self) -> dict[str, str]:
        """Return a digest of what our directives show on each page."""
        project = self._project
        shown: dict[str, list[str]] = {}
        for algorithm in project.roster.algorithms.values():
            shown.setdefault(algorithm.docname, []).append(
                self._with_names(algorithm, project.card(algorithm), algorithm.group)
            )
        for docname, wanted, _origin in project.roster.wanted:
            shown.setdefault(docname, []).append(self._wanted(wanted))
        return {docname: _digest(self._common, digests) for docname, digests in shown.items()}

    def _wanted(self, wanted: ResultDirective) -> str:
        project = self._project
        if wanted.kind == "compare":
            return self._with_names(wanted, project.comparison(wanted.text))
        if wanted.kind == "variants" and (algorithm := project.roster.find(wanted.text)):
            variants = project.catalogue.variants.get(algorithm.label)
            labels = [algorithm.label]
            for variant in variants.variants if variants else ():
                labels += [*variant.documented, *(link.target for link in variant.instances)]
            named = tuple(map(Mention, labels))
            unsearched = project.catalogue.unsearched.get(algorithm.label)
            return self._with_names((variants, unsearched, project.reason(algorithm.label)), named)
        return self._stamp

    def _with_names(self, subject: object, blocks: tuple[Any, ...], group: str = "") -> str:
        return _digest(subject, blocks, [self._target(mention, group) for mention in mentions(blocks)])

    def _target(self, mention: Mention, group: str) -> object:
        if mention.kind == "entry":
            card = self._project.roster.inserted[group].get(mention.label)
            return self._project.library[mention.label].title, card and (card.docname, card.anchor)
        algorithm = self._project.roster.algorithms[mention.label]
        return algorithm.name, algorithm.docname, algorithm.anchor

    def _fingerprints(self) -> dict[str, str]:
        """Return the digests of the results, with those of the author's references to algorithms."""
        roster = self._project.roster
        fingerprints = dict(self._results)
        domain = LinnaeusDomain.of(self._project.app.env)
        for docname, page in domain.pages.items():
            targets = [
                (
                    name,
                    found.name,
                    found.docname,
                    found.anchor,
                    found.number,
                    roster.format,
                    bool(domain.label_owner(name)),
                )
                for name in page.references
                if (found := roster.find(name))
            ]
            if targets:
                fingerprints[docname] = _digest(fingerprints.get(docname), targets)
        return fingerprints
