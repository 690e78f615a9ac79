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


def math(tex):
    return f".. math::\n\n   {tex}\n\n"


def teacher(app):
    app.tags.add("teacher")


def outputs(build):
    """Every file of the output, but for what Sphinx itself keeps of hidden text and of earlier builds."""
    skipped = ("_sources", ".buildinfo", "searchindex.js")
    files = {str(path.relative_to(build.out)): path for path in build.out.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if not name.startswith(skipped)}


def differences(first, second):
    mine, theirs = outputs(first), outputs(second)
    return sorted(name for name in mine.keys() | theirs.keys() if mine.get(name) != theirs.get(name))


RATED = r"x_{k+1} = x_k - \rate \nabla f(x_k)"
RATE = math(r"\renewcommand{\rate}{0.7313}")
#: What stands before the hidden content, that content, and what stands after it.
INFLUENCES = {
    "macro of a card": (math(r"\newcommand{\rate}{t}"), RATE, rst("Public", RATED)),
    "macro of a formula": (math(r"\newcommand{\rate}{t}"), RATE, math(RATED)),
    "nested": ("", inside(".. only:: not nobody", inside(".. note::", RATE)), rst("Public", RATED)),
    "row in a warning": ("", math(r"g_k = \nabla f(x_k)"), rst("Public", "x_{k+1} = x_k - t g_k")),
    "row of a formula": ("", math(r"g_k = 0.7313 \nabla f(x_k)"), math("x_{k+1} = x_k - t g_k")),
    "proof": ("", "Proof. It is easy.\n\n", math(s.GRADIENT)),
    "group": ("", ".. algorithm-group:: secret\n\n", rst("Public", s.GRADIENT)),
    "anchor": ("", rst("Public", s.HEAVY_BALL), rst("Public", s.GRADIENT)),
    "target": ("", ".. _secret:\n\n" + SECRET, rst("Public", s.GRADIENT)),
    "title": ("", ".. _secret:\n\n" + rst("Secret", s.HEAVY_BALL), rst("Not :ref:`secret`", s.GRADIENT)),
}


@pytest.mark.parametrize("hider", [*HIDERS[:2], ".. only:: teacher"])
@pytest.mark.parametrize("influence", INFLUENCES)
def test_a_site_is_as_it_would_be_without_its_hidden_content(site, hider, influence):
    before, hidden, after = INFLUENCES[influence]
    configure(site, linnaeus_auto=True, linnaeus_library=False)
    site.page("b.rst", rst("Ball", s.HEAVY_BALL))
    builds = []
    for folder, content in (("with", hidden), ("without", "Nothing." + "\n" * hidden.count("\n"))):
        builds.append(site.page("a.rst", before, inside(hider, content), after).build(folder=folder))
    assert differences(*builds) == [] and builds[0].warnings == builds[1].warnings


def test_a_hidden_step_is_no_part_of_a_list(site):
    configure(site, linnaeus_auto=True, linnaeus_library=False)
    hidden = textwrap.indent(inside(".. only:: teacher", ":math:`y_k = 0.7313 y_k`\n"), "   ")
    steps = "1. :math:`y_k = x_k - t \\nabla f(x_k)`\n\n", hidden, "2. :math:`x_{k+1} = y_k`\n"
    build = site.page("a.rst", *steps).build()
    assert build.export["algorithms"] and "7313" not in build.text("linnaeus.json")


@pytest.mark.parametrize("builder", ["html", "singlehtml", "latex", "text", "man"])
def test_builds_that_share_their_doctrees_each_use_the_macros_that_they_show(site, builder):
    configure(site, linnaeus_macros={"rate": "t"}, linnaeus_library=False)
    site.page("a.rst", inside(".. only:: teacher", RATE), rst("Public", RATED.replace(" \\n", " g \\n")))
    for prepare in (None, teacher, None):
        build = site.build(builder, prepare=prepare)
        assert any(b"7313" in content for content in outputs(build).values()) == bool(prepare)


def test_a_killed_build_does_not_leave_its_choice_of_content_to_the_next(site):
    def killed(app):
        def kill(*arguments):
            raise KeyboardInterrupt

        teacher(app)
        app.connect("env-updated", kill)

    site.page(
        "a.rst", inside(".. only:: teacher", rst("Same", s.HEAVY_BALL)), rst("Same", s.GRADIENT)
    ).build()
    with pytest.raises(KeyboardInterrupt):
        site.build(prepare=killed)
    assert "Same" in site.build("text").text("a.txt")


@pytest.mark.parametrize("builder, name", [("latex", "book.tex"), ("singlehtml", "index.html")])
def test_a_book_has_nothing_of_a_page_that_only_a_hidden_toctree_lists(site, builder, name):
    toctrees = inside(".. only:: teacher", ".. toctree::\n\n   a\n"), ".. toctree::\n\n   b\n"
    site.page("index.rst", *toctrees).page("a.rst", SECRET).page("b.rst", rst("Gradient", s.GRADIENT))
    assert "Secret ball" in site.build(builder, prepare=teacher).text(name)
    assert "Secret ball" not in site.build(builder).text(name)


@pytest.mark.parametrize("builder", ["html", "dirhtml", "text"])
@pytest.mark.parametrize("public", ["", rst("Gradient", s.GRADIENT)], ids=["no card", "a card"])
@pytest.mark.parametrize("hider", [".. only:: teacher", ".. ifconfig:: edition == 'teacher'"])
def test_nothing_stays_of_a_build_with_another_doctree_folder(site, builder, public, hider):
    configure(site, linnaeus_library=False)
    site.page("a.rst", inside(hider, SECRET)).page("b.rst", public).page("c.rst", ":algo:`secret`\n")
    first = site.build(builder)
    expected = outputs(first)
    (site.root / "other").mkdir()
    (site.root / "other" / builder).symlink_to(first.out)
    site.build(builder, folder="other", prepare=teacher if "only" in hider else None, edition="teacher")
    assert outputs(first) != expected
    assert outputs(site.build(builder)) == expected


def test_an_authors_own_files_are_not_taken_for_leftovers(site):
    site.configure(html_extra_path=["extra"])
    site.page("algorithm-taxonomy.rst", "``linnaeus-taxonomy-page``\n")
    site.write("extra/linnaeus.json", '{"format": 1, "algorithms": [{"label": "saved"}]}')
    (site.build().out / "algorithm-taxonomy.txt").write_text("Mine.")
    build = site.build()
    assert "saved" in build.text("linnaeus.json") and build.text("algorithm-taxonomy.txt") == "Mine."
    assert "linnaeus-taxonomy-page" in build.text("algorithm-taxonomy.html")
