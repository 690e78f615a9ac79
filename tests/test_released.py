"""What was written or stored for a release keeps working. The release is taken from the repository."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from support import samples as s
from support.sites import myst, rst

import sphinxcontrib_linnaeus

#: The commit of each release, by its format.
RELEASES = {1: "03be020"}


@pytest.fixture(scope="module", params=RELEASES.values())
def release(request, tmp_path_factory):
    """A folder that holds the released package."""
    command = ["git", "archive", request.param, "sphinxcontrib_linnaeus"]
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


def test_a_released_build_folder_is_rebuilt_as_a_new_one_is_built(release, site):
    site.configure(linnaeus_entries=["own.toml"])
    site.write("own.toml", '[stale]\ntitle = "Stale"\nbody = "x[k+1] = x[k] - a*grad_f(x[k-1])"\n')
    site.page("a.md", myst("Gradient", s.GRADIENT, label="gd"), myst("", "", library="stale"))
    site.page("b.rst", rst("Ball", s.HEAVY_BALL, label="ball"), ".. algorithm-compare:: gd ball\n")
    out, doctrees = site.root / "build/html", site.root / "build/doctrees"
    python(release, "-m", "sphinx", "-q", "-W", "-d", doctrees, site.source, out)
    before = json.loads((out / "linnaeus.json").read_text("utf-8"))
    assert b"extension.records" in (doctrees / "environment.pickle").read_bytes()

    again, fresh = site.build(), site.build(folder="fresh")
    assert again.warnings == []
    for name in ("a.html", "b.html", "algorithm-taxonomy.html", "linnaeus.json"):
        assert again.text(name) == fresh.text(name), name
    assert shape(before) <= shape(again.export)
    assert [a["uri"] for a in again.export["algorithms"]] == [a["uri"] for a in before["algorithms"]]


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
