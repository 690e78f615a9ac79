"""Only what a page shows may count."""

import re
import textwrap
import zlib

import pytest
from support import samples as s
from support.samples import links, words
from support.sites import EXTENSIONS, rst

HIDERS = [".. todo::", ".. ifconfig:: edition == 'teacher'", ".. only:: latex"]
SECRET = rst("Secret ball", s.HEAVY_BALL, label="secret", aliases="Secret alias")


def inside(directive, *parts):
    return f"{directive}\n\n" + textwrap.indent("".join(parts), "   ") + "\n"


def configure(site, **settings):
    extra = "def setup(app):\n    app.add_config_value('edition', 'student', '')\n"
    site.configure(extra, extensions=[*EXTENSIONS, "sphinx.ext.todo", "sphinx.ext.ifconfig"], **settings)


def traces(build):
    files = {name: build.text(name) for name in ("b.html", "algorithm-taxonomy.html", "genindex.html")}
    files |= {name: build.text(name) for name in ("searchindex.js", "linnaeus.json")}
    files["objects.inv"] = zlib.decompress(
        (build.out / "objects.inv").read_bytes().split(b"\n", 4)[4]
    ).decode()
    # Sphinx keeps a word that it has once indexed, with no page.
    files["searchindex.js"] = re.sub(r'"\w+": ?\[\]', "", files["searchindex.js"])
    return [name for name, text in files.items() if "secret" in text.lower()]


@pytest.mark.parametrize("numfig", [False, True])
@pytest.mark.parametrize("hider", HIDERS)
def test_a_hidden_card_leaves_no_trace_and_takes_no_number(site, hider, numfig):
    configure(site, numfig=numfig)
    requests = ".. algorithm-compare:: secret gd\n\n.. algorithm-variants:: gd\n\n.. algorithm-taxonomy::\n"
    site.page("a.rst", inside(hider, inside(".. note::", SECRET), requests))
    build = site.page("b.rst", rst("Gradient", s.GRADIENT, label="gd"), ":numref:`gd`\n").build()
    assert (build.warnings, traces(build)) == ([], [])
    assert words(build.card("gd").select_one(".caption-number")) == "Algorithm 1"
    assert build.page("b").select_one(".std-numref").text == "Algorithm 1"
    assert "linnaeus-" not in build.text("a.html")


@pytest.mark.parametrize("hider", HIDERS)
def test_only_text_that_is_shown_is_warned_of_for_referring_to_a_hidden_card(site, hider):
    configure(site)
    site.page("a.rst", inside(hider, SECRET, ":algo:`secret` :ref:`secret`\n"))
    (warning,) = site.page("b.rst", ":algo:`secret`\n").build().warnings
    assert "b.rst:4" in warning


@pytest.mark.parametrize(
    "hider, setting", [(HIDERS[0], {"todo_include_todos": True}), (HIDERS[1], {"edition": "teacher"})]
)
def test_a_rebuild_follows_the_setting(site, hider, setting):
    site.page("a.rst", inside(hider, SECRET)).page("b.rst", rst("Gradient", s.GRADIENT, label="gd"))
    for shown in (False, True, False):
        configure(site, **(setting if shown else {}))
        build = site.build()
        assert len(traces(build)) == (6 if shown else 0)
        assert list(links(build.card("gd"))) == ["a.html#secret"] * shown
        assert bool(build.page("a").find(id="secret")) == shown


def test_ifconfig_knows_the_builder_and_hides_what_it_cannot_evaluate(site):
    configure(site)
    broken = inside(".. ifconfig:: no_such_name", rst("Lost", s.NESTEROV))
    site.page("a.rst", inside(".. ifconfig:: builder == 'text'", SECRET), broken)
    site.page("b.rst", rst("Gradient", s.GRADIENT, label="gd"))
    assert [record["label"] for record in site.build().export["algorithms"]] == ["gd"]
    assert "Secret ball" in site.build("text").text("b.txt")


def test_the_copy_of_a_card_in_a_todolist_links_from_its_own_page(site):
    configure(site, todo_include_todos=True)
    site.page("a.rst", rst("Gradient", s.GRADIENT, label="gd"), inside(".. todo::", SECRET))
    build = site.page("b.rst", ".. todolist::\n").build()
    assert list(links(build.page("b").select_one(".linnaeus-card"))) == ["a.html#gd"]
    assert list(links(build.card("secret"))) == ["#gd"]
