"""The index and the tests modulo a prime lose no link."""

from itertools import product

import pytest
from benchmarks.sites import mixed
from support.methods import KNOWN, METHODS, source

from sphinxcontrib_linnaeus.algebra.recurrences import Recurrences
from sphinxcontrib_linnaeus.algebra.solving.budget import StepBudget
from sphinxcontrib_linnaeus.catalogue import classify
from sphinxcontrib_linnaeus.catalogue.algorithm import read_and_prepare
from sphinxcontrib_linnaeus.relations.align import modular
from sphinxcontrib_linnaeus.relations.align.calls import Alignment, assign_calls
from sphinxcontrib_linnaeus.relations.align.variants import target_of
from sphinxcontrib_linnaeus.relations.fingerprint import LinearConstraints, fingerprint_of
from sphinxcontrib_linnaeus.relations.graph import Graph, Knowledge
from sphinxcontrib_linnaeus.relations.match import Found, Matcher
from sphinxcontrib_linnaeus.relations.solve.equations import Equations
from sphinxcontrib_linnaeus.relations.solve.parameters import simplest_settings
from sphinxcontrib_linnaeus.relations.system import system_of
from sphinxcontrib_linnaeus.results.catalogue import Request
from sphinxcontrib_linnaeus.results.source import Source


def system(text):
    return system_of(read_and_prepare(source(text)))


def candidates(query, *targets):
    systems = {text: system(text) for text in (query, *targets)}
    graph = Graph(Knowledge(), Knowledge())
    for each in systems.values():
        graph.add(fingerprint_of(each), lambda each=each: each)
    found = graph.candidates(systems[query].key, frozenset(systems[text].key for text in targets))
    return [text for text in targets if systems[text].key in found]


def ball(step, momentum):
    return f"x[k+1] = x[k] + {momentum}*(x[k] - x[k-1]) - {step}*grad_f(x[k])"


def test_a_pinned_number_is_looked_up():
    targets = [ball("a", f"{n}/20") for n in range(1, 20)]
    assert candidates(ball("1/3", "7/20"), "gd", "ista", *targets, "ball") == [ball("a", "7/20"), "ball"]


def test_a_pole_that_cancels_is_no_obstacle():
    assert candidates("gd", "triple", ball("a", "1/2")) == ["triple"]


def test_calls_of_another_kind_are_in_another_bucket():
    assert candidates("gd-fifth", "gd", KNOWN["sgd"], KNOWN["signsgd"]) == ["gd"]
    sampled = Source(r"x_{k+1} = x_k - t \nabla f_{i_k}(x_k) + b (x_k - x_{k-1})")
    assert candidates(KNOWN["sgd"], "gd", "ball", sampled) == [sampled]


def test_schedules_are_told_apart_by_the_structure_of_their_responses():
    nesterov = "y[k] = x[k] + k/(k + 3)*(x[k] - x[k-1]); x[k+1] = y[k] - a*grad_f(y[k])"
    assert candidates(nesterov, ball("a[k]", "b[k]"), KNOWN["fast-gradient"]) == [KNOWN["fast-gradient"]]
    assert candidates(KNOWN["fast-gradient"], ball("a[k]", "b[k]"), nesterov) == [nesterov]


@pytest.mark.slow
def test_the_exhaustive_search_finds_no_further_link(monkeypatch):
    names = ["gradient-descent", "heavy-ball", "fista", "sgd", "adam", "rmsprop", "admm", "polyak-step"]
    names += ["fast-gradient", "similar-triangles", "optimized-gradient", "halpern", "optimal-halpern"]
    known = {name: KNOWN[name] for name in names}
    request = Request(mixed(30, seed=5) | {name: source(name) for name in METHODS} | known, known)
    filtered = classify(request)
    monkeypatch.setattr(LinearConstraints, "admit", lambda *arguments: True)
    monkeypatch.setattr(modular._Aligner, "_exponents", lambda *arguments: range(-3, 4))
    monkeypatch.setattr(Recurrences, "surely_nonzero", lambda *arguments: False)
    unfiltered = classify(request, exhaustive=True)
    assert unfiltered.links == filtered.links
    assert [p.known_as for p in unfiltered.placements.values()] == [
        p.known_as for p in filtered.placements.values()
    ]

    def kinds(link):
        own = system(request.algorithms[link.source])
        traits = {
            "prescribed": own.is_prescribed,
            "maps": own.maps,
            "sampled": own.has_samples,
            "computed": link.computed,
        }
        return {link.scope, *link.kinds, *link.caveats, *(name for name, has in traits.items() if has)}

    assert len(filtered.links) > 200
    assert set().union(*map(kinds, filtered.links)) >= {
        *("equivalent", "special-case", "instance", "conditional", "shift", "conjugate", "repetition"),
        *("varied", "prescribed", "maps", "sampled", "computed"),
    }


@pytest.mark.slow
def test_rejection_modulo_a_prime_agrees_with_exact_solving_of_every_alignment():
    systems = [system(one) for one in (*mixed(40, seed=6).values(), *METHODS)]
    systems = [each for each in systems if not each.operators and len(each.ports) <= 2]
    related = 0
    for a, b in product(systems, repeat=2):
        every = (
            Alignment(variant, (first, *(each._replace(delay=delay) for each in others)), ())
            for variant in target_of(b).variants(a.signature)[0]
            for first, *others in assign_calls(a, variant)
            for delay in (range(-2, 3) if others else (0,))
        )
        exact = any(simplest_settings(Equations(a, one, StepBudget())) for one in every)
        assert exact == isinstance(Matcher(a, b).match(frozen=True), Found)
        related += exact
    assert related > 2 * len(systems)
