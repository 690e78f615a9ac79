import json
import re
import zlib

import pytest
from sphinx.util.inventory import InventoryFile
from support import samples as s
from support.sites import EXTENSIONS, Site, myst, rst

from sphinxcontrib_linnaeus.pages.text.spelling import spell_out
from sphinxcontrib_linnaeus.results.source import Formula


def references(page):
    return [(link.text, link["href"]) for link in page.select("div.body section > p > a")]


@pytest.fixture
def book(site):
    site.page("a.rst", rst("Gradient descent", s.GRADIENT, label="gd", aliases="Steepest descent"))
    site.page("b.md", myst("Heavy ball", s.HEAVY_BALL, label="HB"), myst("Nesterov", s.NESTEROV, label="nag"))
    return site


def test_every_kind_of_reference(book):
    book.page(
        "c.rst",
        ":ref:`gd` :ref:`it <HB>` :any:`gd` :any:`Steepest descent` :algo:`hb` :algo:`steepest descent` "
        ":algo:`that <nag>` :linnaeus:algo:`gd` :numref:`nag` :numref:`{name}, no. {number} <gd>` :eq:`HB`\n",
    )
    book.page("d.md", "[](#gd) [so](#nag) {algo}`gd` [](#own)\n\n", myst("Own", s.AVERAGED, label="own"))
    build = book.build(nitpicky=True)
    assert build.warnings == []
    gd, hb, nag = "a.html#gd", "b.html#hb", "b.html#nag"
    assert references(build.page("c")) == [
        ("Gradient descent", gd),
        ("it", hb),
        ("Gradient descent", gd),
        ("Steepest descent", gd),
        ("Heavy ball", hb),
        ("steepest descent", gd),
        ("that", nag),
        ("Gradient descent", gd),
        ("Algorithm 3", nag),
        ("Gradient descent, no. 1", gd),
        ("(Algorithm 2)", hb),
    ]
    assert references(build.page("d")) == [
        ("Gradient descent", gd),
        ("so", nag),
        ("Gradient descent", gd),
        ("Own", "#own"),
    ]


def test_an_unknown_name_in_the_role_is_warned_of(book):
    (warning,) = book.page("c.rst", ":algo:`nothing`\n").build().warnings
    assert "c.rst:4" in warning and "no algorithm has the label or alias 'nothing'" in warning


def test_numbers_follow_numbered_toctrees_and_numfig_format(book):
    book.configure(numfig=True, numfig_format={"linnaeus": "Method %s"})
    book.write(
        "index.rst", "I\n=\n\n:numref:`nag` :numref:`gd`\n\n.. toctree::\n   :numbered:\n\n   b\n   a\n"
    )
    build = book.build()
    assert build.warnings == []
    assert references(build.page("index")) == [("Method 1.2", "b.html#nag"), ("Method 2.1", "a.html#gd")]
    assert build.card("nag").select_one(".caption-number").text == "Method 1.2"


def test_a_target_before_the_directive_is_a_label(site):
    site.page(
        "a.rst", ".. _first:\n\n", rst("", s.GRADIENT), ".. _hb:\n\n", rst("Ball", s.HEAVY_BALL, label="hb")
    )
    build = site.page("b.rst", ":ref:`first` :numref:`first` :algo:`first` :ref:`hb`\n").build()
    assert build.warnings == []
    assert references(build.page("b")) == [("Algorithm 1", "a.html#first")] * 3 + [("Ball", "a.html#hb")]


def test_a_section_of_the_same_name_keeps_its_anchor(site):
    site.page("a.rst", rst("ADMM", s.ADMM, label="admm"), "ADMM\n----\n\n:ref:`admm`\n")
    build = site.build()
    assert build.page("a").find(id="admm").name == "section"
    assert references(build.page("a")) == [("ADMM", "#algorithm-admm")]
    assert "linnaeus-card" in build.card("admm")["class"]


@pytest.mark.parametrize("parallel", [0, 2])
def test_a_duplicate_label_gives_one_warning_and_the_first_keeps_it(book, parallel):
    for number in range(6):
        book.page(f"filler{number}.rst", ":ref:`gd`\n")
    build = book.page("z.rst", rst("Again", s.GRADIENT_PLAIN, label="gd")).build(parallel=parallel)
    (warning,) = build.warnings
    assert "z.rst:4" in warning and "duplicate label 'gd'" in warning
    assert references(build.page("filler0")) == [("Gradient descent", "a.html#gd")]
    assert build.card("gd").find(href="z.html#gd")
    book.remove("a.rst")
    build = book.build(parallel=parallel)
    assert build.warnings == [] and references(build.page("filler0")) == [("Again", "z.html#gd")]


def test_a_duplicate_on_one_page_or_of_a_sections_label(site):
    site.page("a.rst", rst("A", s.GRADIENT, label="x"), rst("B", s.HEAVY_BALL, label="x"))
    site.page("b.rst", ".. _y:\n\nSection\n-------\n\n", rst("C", s.NESTEROV, label="y"))
    build = site.build()
    assert len(build.warnings) == 2 and all("duplicate label" in warning for warning in build.warnings)
    assert len({algorithm["uri"] for algorithm in build.export["algorithms"]}) == 3


def test_equal_titles_without_labels_are_no_fault(site):
    for name in "ab":
        site.page(f"{name}.rst", rst("Update", s.GRADIENT), rst("Update", s.HEAVY_BALL))
    build = site.build()
    assert build.warnings == []
    assert [a["label"] for a in build.export["algorithms"]] == ["update", "update-2", "update-3", "update-4"]


def test_the_index_and_the_search_know_titles_and_aliases(book):
    build = book.build()
    index = {link.text: link["href"] for link in build.page("genindex").select("table a")}
    assert index["Gradient descent"] == index["Steepest descent"] == "a.html#gd"
    search = json.loads(build.text("searchindex.js").removeprefix("Search.setIndex(").removesuffix(")"))
    assert {"Gradient descent", "Steepest descent", "Heavy ball"} <= {
        item[4] for item in search["objects"][""]
    }
    assert search["terms"]["steepest"] == search["docnames"].index("a")


@pytest.mark.parametrize(
    "tex, text",
    [
        (r"\ell_1", "ℓ₁"),
        (r"O(1/k^{2})", "O(1/k²)"),
        (r"\frac{\alpha}{1 - \beta}", "α/(1 - β)"),
        (r"\mathrm{HB}\left(\sqrt{\mu}\right)", "HB(√μ)"),
        (r"x_{k+1} \le A^\top", "x_(k+1) ≤ Aᵀ"),
        (r"\unknown{" * 300, "unknown" * 100 + "…"),
    ],
)
def test_a_formula_is_spelled_out(tex, text):
    assert spell_out((Formula(tex, tex),)) == text


def test_a_titles_formula_is_readable_in_the_index_and_in_references(site):
    site.page("a.rst", rst(r":math:`\ell_1` descent with :math:`\alpha`", s.GRADIENT, label="gd"))
    build = site.page("b.rst", ":ref:`gd` :algo:`ℓ₁ descent with α`\n").build()
    assert build.warnings == []
    assert build.page("genindex").find("a", href="a.html#gd").text == "ℓ₁ descent with α"
    assert references(build.page("b"))[0] == ("ℓ₁ descent with α", "a.html#gd")


def test_line_breaks_and_control_characters_in_an_entry_leave_the_inventory_whole(site):
    site.configure(linnaeus_entries=["own.toml"])
    build = site.write("own.toml", s.UNTIDY_ENTRY).page("a.rst", rst("", "", library="untidy")).build()
    assert build.warnings == []
    lines = zlib.decompress((build.out / "objects.inv").read_bytes().split(b"\n", 4)[4]).decode().splitlines()
    assert all(line.isprintable() and re.search(r" \w+:\w+ -?\d ", line) for line in lines)
    record = build.algorithm("untidy")
    assert (record["title"], record["aliases"]) == (r"Two lines \beta", ["One more", r"Bell\a\x9b"])


def test_another_project_can_link_through_intersphinx(book, tmp_path):
    inventory = book.build().out / "objects.inv"
    with inventory.open("rb") as file:
        objects = InventoryFile.load(file, "", lambda base, uri: uri)
    assert {"gd", "HB", "Steepest descent"} <= objects["linnaeus:algorithm"].keys()
    other = Site(tmp_path / "other")
    other.configure(
        extensions=[*EXTENSIONS, "sphinx.ext.intersphinx"],
        intersphinx_mapping={"book": ("/book", str(inventory))},
    )
    build = other.page("a.rst", ":algo:`gd` :ref:`nag` :algo:`Steepest descent`\n").build()
    assert build.warnings == []
    assert [uri for _text, uri in references(build.page("a"))] == [
        "/book/a.html#gd",
        "/book/b.html#nag",
        "/book/a.html#gd",
    ]


def test_two_taxonomies_on_one_page_share_no_anchor(site):
    gradient = rst("A", r"x_{k+1} = x_k - t \nabla f(x_k)", label="a")
    site.page("a.rst", gradient, ".. algorithm-taxonomy::\n\n" * 2)
    page = site.build().page("a")
    assert len(page.select(".linnaeus-taxon")) == 2 and len(page.select("#algorithm-family-a")) == 1
    assert site.build("latex").text("book.tex").count(r"\label{\detokenize{a:algorithm-family-a}}") == 1
