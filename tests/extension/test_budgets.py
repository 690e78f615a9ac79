"""A directive that would take too long ends in a note."""

import pytest
from support.samples import words
from support.sites import rst

from sphinxcontrib_linnaeus.algebra.elimination import Budget
from sphinxcontrib_linnaeus.catalogue import comparison, variants

POINTS = ["x[k]", *(f"y{n}[k]" for n in range(11)), "x[k+1]"]
CHAINED = "\n".join(f"{new} = {old} - t*grad_f({old})" for old, new in zip(POINTS, POINTS[1:], strict=False))
PARALLEL = "x[k+1] = (" + " + ".join(f"prox_f{n}(t, x[k])" for n in range(6)) + ")/6"
THREE = "x[k+1] = prox_f(t, prox_g(t, prox_h(t, x[k])))"


def variants_of(site, body):
    build = site.page("a.rst", rst("A", body, label="a"), ".. algorithm-variants:: a\n").build()
    assert build.warnings == [] and build.card("a").select_one(".linnaeus-equations")
    box = build.page("a").select_one(".linnaeus-variants")
    return box, [words(note) for note in box.select(".linnaeus-note")]


def test_twelve_chained_steps_end_in_a_note(site):
    _box, notes = variants_of(site, CHAINED)
    assert notes[0] == "No variant is shown: the equations are too long to rewrite within the work budget."


def test_six_parallel_proxes_are_listed_and_not_searched_for(site, monkeypatch):
    monkeypatch.setattr(variants, "_look_up", lambda *arguments: pytest.fail("a search was started"))
    box, notes = variants_of(site, PARALLEL)
    assert len(box.select(".linnaeus-box")) > 1 and box.select_one('svg a[href="#a"]')
    assert notes[0] == "There are more variants than are shown." and "work budget" in notes[1]


def test_the_list_and_the_search_each_stop_where_their_budget_does(site, monkeypatch):
    monkeypatch.setattr(variants, "_SEARCHING", 2 * 9 * 4**3)
    monkeypatch.setattr(variants, "_WRITING", variants._WRITING // 20)
    box, notes = variants_of(site, THREE)
    assert 2 < len(box.select(".linnaeus-box")) < variants.MAX_VARIANTS
    assert notes[0] == "There are more variants than are shown." and notes[1].startswith("From variant 3 on")


def test_a_comparison_whose_algebra_grows_too_large_is_undecided(site, monkeypatch):
    monkeypatch.setattr(comparison, "comparison", lambda *arguments: Budget(0).spend(1))
    site.page("a.rst", rst("A", THREE, label="a"), rst("B", THREE, label="b"), ".. algorithm-compare:: a b\n")
    assert "budget" in site.build().page("a").select_one(".linnaeus-comparison").text
