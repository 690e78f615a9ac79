import errno
import json
import os
import pickle
import random
import sqlite3
import subprocess
import sys
import zlib
from pathlib import Path

import pytest
from support import samples as s
from support.samples import links
from support.sites import myst, rst

BODIES = [
    s.GRADIENT,
    s.GRADIENT_PLAIN,
    s.HEAVY_BALL,
    s.AVERAGED,
    s.NESTEROV,
    s.TWO_STEPS,
    s.NONLINEAR,
    s.ADMM,
]
LABELS = ["one", "two", "three", "four", "five"]


def contents(site, build):
    """The output, without the traces of deleted documents, which Sphinx leaves behind."""
    names = {f"{path.stem}.html" for path in site.source.iterdir()}
    names |= {"algorithm-taxonomy.html", "genindex.html", "linnaeus.json", "objects.inv"}
    files = {name: (build.out / name).read_bytes() for name in sorted(names) if (build.out / name).exists()}
    inventory = zlib.decompress(files["objects.inv"].split(b"\n", 4)[4]).splitlines()
    return files | {"objects.inv": [line for line in inventory if b" std:doc " not in line]}


def assert_same(site, first, second):
    mine, theirs = contents(site, first), contents(site, second)
    assert mine.keys() == theirs.keys()
    assert [name for name in mine if mine[name] != theirs[name]] == []


def ours(build):
    """Sphinx warns of an undefined reference only when it writes the page."""
    return [
        warning
        for warning in build.warnings
        if "undefined label" not in warning and "or alias '" not in warning
    ]


def random_page(site, name, chance):
    directive, role = (myst, "{%s}`%s`") if name.endswith(".md") else (rst, ":%s:`%s`")
    parts = [role % (chance.choice(["ref", "numref", "algo"]), chance.choice(LABELS)) + "\n\n"]
    for _ in range(chance.randrange(3)):
        options = {"label": chance.choice(LABELS)} if chance.random() < 0.8 else {}
        parts.append(directive(chance.choice(["", "Up", "Down", "Across"]), chance.choice(BODIES), **options))
    if directive is rst and chance.random() < 0.4:
        parts.append(f".. {chance.choice(['algorithm-taxonomy::', 'algorithm-compare:: one two'])}\n")
    site.page(name, *parts)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_after_random_edits_an_incremental_build_equals_a_clean_one(site, seed):
    chance = random.Random(seed)
    names = ["a.rst", "b.md", "c.rst", "d.md", "e.rst"]
    # Sphinx itself leaves navigation stale when a page comes or goes.
    settings = {
        "html_sidebars": {"**": []},
        "html_theme_options": {"nosidebar": True},
        "linnaeus_library": False,
    }
    site.write("index.rst", "Index\n=====\n")
    site.configure(**settings)
    for name in names[:3]:
        random_page(site, name, chance)
    site.build()
    for step in range(6):
        present = [name for name in names if (site.source / name).exists()]
        action = chance.choice(["write", "write", "write", "delete", "rename", "setting"])
        name = chance.choice(present or names)
        spare = [other for other in names if other not in present and other[1:] == name[1:]]
        if action == "delete" and present:
            site.remove(name)
        elif action == "rename" and present and spare:
            site.write(spare[0], (site.source / name).read_text("utf-8")).remove(name)
        elif action == "setting":
            settings |= {
                "linnaeus_max_links": chance.choice([1, 20]),
                "linnaeus_show": chance.choice(["all", "relations"]),
            }
            site.configure(**settings)
        else:
            random_page(site, chance.choice(names), chance)
        if chance.random() < 0.5:
            site.build(chance.choice(["text", "latex", "singlehtml"]))
        incremental, clean = site.build(), site.build(folder=f"clean{step}")
        assert_same(site, incremental, clean)
        assert [w for w in ours(incremental) if "toctree" not in w] == [
            w for w in ours(clean) if "toctree" not in w
        ]


@pytest.fixture
def book(site):
    site.page("a.rst", rst("Gradient", s.GRADIENT, label="gd"))
    site.page("b.md", myst("Ball", s.HEAVY_BALL, label="hb"))
    site.page("c.md", myst("ADMM", s.ADMM, label="admm"))
    site.page("d.rst", ":algo:`hb`\n")
    site.page("e.rst", "Prose.\n")
    return site


def test_only_the_pages_whose_cards_changed_are_written(book):
    book.build()
    assert book.build().written == set()
    book.page("b.md", "New prose.\n\n", myst("Ball", s.HEAVY_BALL, label="hb"))
    assert book.build().written == {"index", "b"}
    book.page("b.md", myst("Ball", s.AVERAGED, label="hb"))
    assert book.build().written == {"index", "a", "b"}
    book.page("b.md", myst("Momentum", s.AVERAGED, label="hb"))
    assert book.build().written == {"index", "a", "b", "d"}


def test_a_builder_in_between_does_not_hide_a_change(book):
    book.write("part.txt", rst("Ball", s.HEAVY_BALL, label="part"))
    book.page("e.rst", ".. include:: part.txt\n").build()
    book.write("part.txt", "Nothing.\n").build("text")
    build = book.build()
    assert "e.html#part" not in links(build.card("gd"))
    assert not build.page("e").select(".linnaeus-card")


class Killed(BaseException):
    """Unlike an Exception, this gives Sphinx no chance to tidy up."""


@pytest.mark.slow
@pytest.mark.parametrize("event", ["env-check-consistency", "html-page-context", "html-collect-pages"])
@pytest.mark.parametrize("undone", [False, True])
def test_a_killed_build_leaves_the_next_one_correct(book, event, undone):
    def kill(app, *arguments):
        if event != "html-page-context" or arguments[0] == "b":
            raise Killed

    book.build()
    book.page("b.md", myst("Nesterov", s.NESTEROV, label="hb"))
    with pytest.raises(Killed):
        book.build(prepare=lambda app: app.connect(event, kill))
    if undone:
        book.page("b.md", myst("Ball", s.HEAVY_BALL, label="hb"))
    assert_same(book, book.build(), book.build(folder="clean"))


def test_damaged_or_missing_files_of_ours_are_made_again(book):
    first = book.build()
    expected = contents(book, first)
    for path in (book.root / "build/doctrees/linnaeus").rglob("*.*"):
        path.write_bytes(path.read_bytes()[:100])
    build = book.build()
    assert build.warnings == [] and contents(book, build) == expected
    (first.out / "linnaeus.json").unlink()
    (first.out / "algorithm-taxonomy.html").unlink()
    assert contents(book, book.build()) == expected


def test_parallel_equals_serial(book):
    for number, body in enumerate(BODIES):
        book.page(f"more{number}.md", myst(f"More {number}", body))
    serial, parallel = book.build(), book.build(folder="parallel", parallel=2)
    assert_same(book, serial, parallel)
    assert serial.warnings == parallel.warnings != []


SCRIPT = """
import gc
import json, sys
from sphinx.cmd.build import main
assert main(["-q", *sys.argv[1:]]) == 0
print(json.dumps(sorted(sys.modules)))
"""


def run(site, folder, seed):
    command = [sys.executable, "-c", SCRIPT, site.source, site.root / folder]
    result = subprocess.run(
        command, env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True, check=True
    )
    return set(json.loads(result.stdout))


@pytest.mark.slow
def test_the_hash_seed_changes_nothing_and_a_rebuild_imports_no_algebra(book):
    book.page("f.rst", rst("DR", s.DOUGLAS_RACHFORD, label="dr"), ".. algorithm-compare:: dr admm\n")
    assert "flint" in run(book, "first", "1")
    run(book, "second", "2")
    for path in (book.root / "first").glob("[!.]*.*"):
        assert path.read_bytes() == (book.root / "second" / path.name).read_bytes(), path.name
    book.page("a.rst", "New prose.\n\n", rst("Gradient", s.GRADIENT, label="gd"))
    modules = run(book, "first", "1")
    algebra = {f"sphinxcontrib_linnaeus.{name}" for name in ("algebra", "systems", "relations")}
    assert modules & {"flint", "sympy", *algebra} == set()


def test_the_environment_holds_no_results(book):
    book.build()
    environment = pickle.loads((book.root / "build/doctrees/environment.pickle").read_bytes())
    assert len(pickle.dumps(environment.domaindata["linnaeus"])) < 3 * 700


def test_a_cache_folder_that_cannot_be_written_costs_only_time(book, monkeypatch):
    def refusing(write):
        def refuse(path, *arguments, **options):
            if book.root / "build/doctrees" in path.parents:
                raise PermissionError(errno.EACCES, "Permission denied")
            return write(path, *arguments, **options)

        return refuse

    def read_only(path, connect=sqlite3.connect):
        ours = book.root / "build/doctrees" in Path(path).parents
        return connect(f"{path.as_uri()}?mode=ro", uri=True) if ours else connect(path)

    book.build()
    # Permissions would not stop root.
    with monkeypatch.context() as patch:
        for name in ("write_text", "write_bytes"):
            patch.setattr(Path, name, refusing(getattr(Path, name)))
        patch.setattr(sqlite3, "connect", read_only)
        unchanged = book.build()
        assert (unchanged.warnings, unchanged.written) == ([], set())
        assert not list(unchanged.out.glob(".linnaeus*"))
        book.page("b.md", myst("Nesterov", s.NESTEROV, label="hb"))
        assert_same(book, book.build(), book.build(folder="changed"))
    book.page("b.md", myst("Ball", s.HEAVY_BALL, label="hb"))
    assert_same(book, book.build(), book.build(folder="restored"))
    assert not list(unchanged.out.glob(".linnaeus*"))
