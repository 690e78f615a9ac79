"""The search box's folder in a site: its scripts, and an archive of this package and the site's cards."""

import gettext
import io
import pickle
import shutil
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from ...catalogue.store import PROTOCOL, Store, digest
from ...pages.site_data import KNOWLEDGE, LOCALES, SITE_DATA, SiteData, site_data
from ...pages.text.messages import DOMAIN
from ..domain import LinnaeusDomain
from ..project import Project
from .runtime import FOLDER, runtime_files

_PACKAGE = Path(__file__).parents[2]
_STATIC = _PACKAGE / "extension" / "static" / "box"


def write_bundle(project: Project, groups: list[str], folder: Path) -> None:
    """Write the search box's files. One that would not change is left, so that browsers keep their copy."""
    web_macros = LinnaeusDomain.of(project.app.env).settings.web_macros
    data = site_data(project, groups, project.uri, project.app.config.language, web_macros)
    store = Store(project.folder / "cache", "bundle")
    archive = store.fetch(digest((data, project.language)), lambda: _archive(project, data))
    store.save()
    contents = {path.name: path.read_bytes() for path in _STATIC.iterdir()}
    contents |= {"package.zip": archive, **runtime_files(project.app)}
    if not any(name.startswith(f"{FOLDER}/") for name in contents):
        shutil.rmtree(folder / FOLDER, ignore_errors=True)
    for name, content in contents.items():
        path = folder / name
        if not path.is_file() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def _archive(project: Project, data: SiteData) -> bytes:
    file = io.BytesIO()
    with ZipFile(file, "w") as archive:
        for name, content in _members(project, data):
            archive.writestr(ZipInfo(name), content, ZIP_DEFLATED)
    return file.getvalue()


def _pickle(value: object) -> bytes:
    """Pickle without a memo, so that the bytes do not depend on which equal values are one object."""
    file = io.BytesIO()
    pickler = pickle.Pickler(file, PROTOCOL)
    pickler.fast = True
    pickler.dump(value)
    return file.getvalue()


def _members(project: Project, data: SiteData) -> Iterator[tuple[str, bytes]]:
    from ...catalogue.lookup import knowledge_for_search

    for path in sorted(_PACKAGE.rglob("*")):
        name = path.relative_to(_PACKAGE.parent)
        if path.is_file() and name.parts[1] != "extension" and "__pycache__" not in name.parts:
            yield name.as_posix(), path.read_bytes()
    app = project.app
    yield SITE_DATA, _pickle(data)
    yield KNOWLEDGE, knowledge_for_search(data.cards.values(), project.folder / "cache").encode()
    for number, locales in enumerate(Path(app.srcdir, name) for name in app.config.locale_dirs):
        for path in map(Path, gettext.find(DOMAIN, str(locales), [data.language], all=True)):
            yield f"{LOCALES}/{number:03}/{path.relative_to(locales).as_posix()}", path.read_bytes()
