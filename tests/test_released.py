"""What was written or stored for a release keeps working."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

import sphinxcontrib_linnaeus

#: The commit of the latest release. It has every name of the earlier ones.
LATEST = "83a2b3a"
#: For each format, a small project with what the first release of that format stored for it.
STORED = Path(__file__).with_name("released")


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """A folder that holds the package of the latest release."""
    command = ["git", "archive", LATEST, "sphinxcontrib_linnaeus"]
    archive = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True)
    if archive.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the repository's history is not here")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def python(folder, *arguments):
    """With the package in `folder`, which comes before the installed one."""
    done = subprocess.run([sys.executable, *map(str, arguments)], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def shape(value):
    """The paths of all keys in a JSON value, but for those that are an author's names."""
    if isinstance(value, list):
        return {path for item in value for path in shape(item)}
    if isinstance(value, dict):
        inner = {key: () if key in ("parameters", "assumes") else shape(item) for key, item in value.items()}
        return {(key, *path) for key, paths in inner.items() for path in [(), *paths]}
    return set()


def check_rebuild(site):
    """The folder of an earlier release is rebuilt as a new one is built, and its export loses no key."""
    before = json.loads((site.root / "build/html/linnaeus.json").read_text("utf-8"))
    again, fresh = site.build(), site.build(folder="fresh")
    assert again.warnings == []
    for name in ("index.html", "algorithm-taxonomy.html", "linnaeus.json"):
        assert again.text(name) == fresh.text(name), name
    assert shape(before) <= shape(again.export)
    assert [a["uri"] for a in again.export["algorithms"]] == [a["uri"] for a in before["algorithms"]]
    assert again.algorithm("stale")["status"] == "classified"


@pytest.mark.parametrize("stored", sorted(STORED.iterdir()), ids=lambda path: path.name)
def test_what_was_stored_in_each_format_opens(stored, site):
    (site.source / "index.rst").unlink()
    shutil.copytree(stored, site.root, dirs_exist_ok=True)
    check_rebuild(site)


def test_a_build_folder_of_the_latest_release_opens(release, site):
    (site.source / "index.rst").unlink()
    shutil.copytree(STORED / "format-1/source", site.source, dirs_exist_ok=True)
    doctrees = site.root / "build/doctrees"
    python(release, "-m", "sphinx", "-q", "-W", "-d", doctrees, site.source, site.root / "build/html")
    assert b"pages.records" in (doctrees / "environment.pickle").read_bytes()
    check_rebuild(site)


SURFACE = """
import inspect, json, sphinxcontrib_linnaeus as api
from sphinxcontrib_linnaeus.library import entries
found = [f"entry {text}" for e in entries().values() for text in (e.name, e.title, *e.aliases)]
for name in api.__all__:
    value = getattr(api, name)
    if inspect.isclass(value):
        members = [*dir(value), *getattr(value, "__dataclass_fields__", ())]
        found += [f"{name}.{member}" for member in members if not member.startswith("_")]
    else:
        found += [f"{name}({n}: {p})" for n, p in enumerate(inspect.signature(value).parameters)]
print(json.dumps(found))
"""


def test_every_released_name_is_still_there(release):
    here = Path(sphinxcontrib_linnaeus.__file__).parents[1]
    then, now = (set(json.loads(python(folder, "-c", SURFACE))) for folder in (release, here))
    assert {"entry heavy-ball", "Relation.scope", "parse(0: text)"} <= then
    assert then - now == set()
