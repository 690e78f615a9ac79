"""The search box's folder in a site: its scripts, and an archive of this package and the site's forms."""

from __future__ import annotations

import gettext
import io
import json
import pickle
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...catalogue import cache
from ...catalogue.work import Workers
from ...pages.holdings import HOLDINGS, LOCALES, SHELF, Holdings, holdings_of
from ...pages.messages import DOMAIN
from ..domain import LinnaeusDomain
from .runtime import FOLDER, runtime

if TYPE_CHECKING:
    from ..project import Project

_PACKAGE = Path(__file__).parents[2]
_STATIC = _PACKAGE / "extension" / "static" / "box"


def write_bundle(project: Project, groups: list[str], folder: Path) -> None:
    """A file that would not change is left alone, so that a reader's browser can keep its copy."""
    builder = project.app.builder
    holdings = holdings_of(
        project,
        groups,
        lambda card: f"{builder.get_target_uri(card.docname)}#{card.anchor}",
        project.app.config.language,
        LinnaeusDomain.of(project.app.env).settings.web_macros,
    )
    stored, topic = project.folder / "cache" / "bundle.pickle", cache.digest((holdings, project.language))
    archive: bytes | None = cache.load(stored, topic)
    if archive is None:
        archive = _archive(project, holdings)
        cache.store(stored, archive, topic)
    chosen = runtime(project.app)
    contents = {path.name: path.read_bytes() for path in _STATIC.iterdir()}
    contents |= {"package.zip": archive, "runtime.json": json.dumps(chosen.record()).encode()}
    contents |= {f"{FOLDER}/{path.name}": path.read_bytes() for path in chosen.files}
    if not chosen.files:
        shutil.rmtree(folder / FOLDER, ignore_errors=True)
    for name, content in contents.items():
        path = folder / name
        if not path.is_file() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def _archive(project: Project, holdings: Holdings) -> bytes:
    from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

    file = io.BytesIO()
    with ZipFile(file, "w") as archive:
        for name, content in _members(project, holdings):
            archive.writestr(ZipInfo(name), content, ZIP_DEFLATED)
    return file.getvalue()


class _SteadyPickler(pickle._Pickler):
    """Its bytes depend only on values: not on the hash seed, nor on which values came from a cache."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, cache.PROTOCOL)
        self._first: dict[object, object] = {}

    def reducer_override(self, value: Any) -> Any:
        return (frozenset, (sorted(value, key=repr),)) if type(value) is frozenset else NotImplemented

    def save(self, value: object, save_persistent_id: bool = True) -> None:
        if type(value) in (str, frozenset):
            value = self._first.setdefault(value, value)
        super().save(value, save_persistent_id)  # type: ignore[misc]

    def memoize(self, value: object) -> None:
        if type(value) in (str, frozenset):
            super().memoize(value)  # type: ignore[misc]


def _pickled(value: object) -> bytes:
    file = io.BytesIO()
    _SteadyPickler(file).dump(value)
    return file.getvalue()


def _members(project: Project, holdings: Holdings) -> Iterator[tuple[str, bytes]]:
    from ...catalogue.shelf import stock

    for path in sorted(_PACKAGE.rglob("*")):
        name = path.relative_to(_PACKAGE.parent)
        if path.is_file() and name.parts[1] != "extension" and "__pycache__" not in name.parts:
            yield name.as_posix(), path.read_bytes()
    app = project.app
    cards = {label: source for group in holdings.cards.values() for label, source in group.items()}
    workers = Workers(max(app.parallel, 1), project._status)
    shelf = stock(holdings.known, cards, project.folder / "cache", workers)
    yield HOLDINGS, _pickled(holdings)
    yield SHELF, _pickled(shelf)
    for number, locales in enumerate(Path(app.srcdir, name) for name in app.config.locale_dirs):
        for path in map(Path, gettext.find(DOMAIN, str(locales), [holdings.language], all=True)):
            yield f"{LOCALES}/{number:03}/{path.relative_to(locales).as_posix()}", path.read_bytes()
