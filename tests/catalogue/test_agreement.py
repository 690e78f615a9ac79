"""A site, a comparison and a search give the same links, and say no more than they know."""

import random
import re

import pytest
from support.methods import KNOWN, catalogue, encyclopedia, source

import sphinxcontrib_linnaeus as linnaeus
from sphinxcontrib_linnaeus import catalogue as whole_project
from sphinxcontrib_linnaeus.cli import main
from sphinxcontrib_linnaeus.pages.export import relation_record
from sphinxcontrib_linnaeus.relations.solve import schedules as varying
from sphinxcontrib_linnaeus.results.catalogue import Request

#: The names of signals that no author wrote, and the symbols of the search.
INTERNAL = re.compile(r"(?<![\w}\])^*'|])_[a-z]+\d+|\w__\w|\b[abc]\d{3}\b|\\check\{w")


def site_of_two(first, second):
    return whole_project.classify(
        Request({n: KNOWN[n] for n in (first, second)}, comparisons=((first, second),))
    )


def test_a_search_that_lets_constants_vary_and_gives_up_is_undecided(monkeypatch):
    pair = "m <- b*m + grad_f(x); x <- x - t[k]*m", "m <- b*m + grad_f(x); x <- x - t*m"
    assert any("varied" in link.caveats for link in catalogue(*pair).links)
    monkeypatch.setattr(varying, "VARIED_STEPS", 1)
    answer = catalogue(*pair, comparisons=(pair,))
    assert not any("varied" in link.caveats for link in answer.links)
    assert answer.comparisons[pair].undecided


def test_item_against_quasi_hyperbolic_momentum_is_undecided():
    found = linnaeus.compare("item", "qhm")
    assert found.undecided and repr(found).startswith("Undecided")


def test_an_instance_is_given_beside_its_converse():
    found = linnaeus.compare("method-of-multipliers", "proximal-point").relations
    assert [(r.source.title, r.scope) for r in found] == [
        ("Method of multipliers", "instance"),
        ("Proximal point", "special-case"),
    ]
    assert [r.target.title for r in linnaeus.search("method-of-multipliers")][1:] == ["Proximal point"]


def test_a_start_says_which_settings_it_is_for():
    several = str(linnaeus.compare("x <- x - grad_f(x)/5", "triple-momentum"))
    assert "This is for gamma = 0, beta = 0 and alpha = 1/5." in several
    assert "This is for" not in str(linnaeus.compare("x <- x - grad_f(x)/5", "heavy-ball"))


@pytest.mark.parametrize(
    "pair", [("convex-heavy-ball", "schedule-free"), ("picard", "fast-krasnoselskii-mann")]
)
def test_no_setting_gives_the_counter_a_value(pair):
    [record] = [relation_record(link) for link in site_of_two(*pair).links if link.source == pair[0]]
    assert record["parameters"] == {}
    assert record["schedules"] and "k" not in record["schedules"]


def test_a_counter_that_may_be_anything_is_left_out():
    [link] = site_of_two("gradient-descent", "schedule-free").links
    assert relation_record(link)["parameters"] == {"beta": "0", "gamma": "alpha"}


def test_the_value_of_a_box_is_shown_as_that_box():
    answer = whole_project.classify(Request({"cg": KNOWN["conjugate-gradient"]}))
    assert answer.placements["cg"].analysis.realization.states[-1] == (r"\|r^{k}\|^2", "square(r[k])")


def test_adaptive_methods_with_schedules_are_told_apart_in_the_authors_names(tmp_path, capsys):
    rows = "v <- b*v + grad_f(x)**2; x <- x - {}*grad_f(x)/sqrt(v)"
    for name, step in (("a", "s/(k + 1)"), ("b", "s/sqrt(k + 1)")):
        (tmp_path / name).write_text(source(rows.format(step)).body)
    for pair in ([tmp_path / "a", tmp_path / "b"], ["adam", "adam-folded"], ["adam-inside", "adam-folded"]):
        assert main(["compare", *map(str, pair)]) == 0
        assert INTERNAL.findall(capsys.readouterr().out) == []


@pytest.mark.slow
def test_a_search_gives_what_the_taxonomy_draws():
    site = encyclopedia()
    drawn = {name: {} for name in KNOWN}
    for edge in site.edges:
        drawn[edge.link.source][edge.general] = edge.link.scope
    for name, families in drawn.items():
        links = whole_project.searcher(KNOWN).matches(KNOWN[name]).links if families else ()
        missing = {
            scope
            for family, scope in families.items()
            if family not in {site.placements[x.target].family for x in links}
        }
        full = sum(link.scope == "special-case" for link in links) >= 5
        assert missing <= ({"special-case"} if full else set()), name


@pytest.mark.slow
def test_comparisons_give_the_links_of_the_site_and_no_internal_name():
    site, draw = encyclopedia(), random.Random(0)
    assert INTERNAL.findall(repr(list(site.placements.values()))) == []
    assert not any("k" in relation_record(link)["parameters"] for link in site.links)
    for link in draw.sample([edge.link for edge in site.edges], 100):
        account = site_of_two(link.source, link.target).comparisons[link.source, link.target]
        assert link in [explanation.link for explanation in account.explanations]
        assert INTERNAL.findall(repr(account)) == [], account
