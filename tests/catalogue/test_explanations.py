"""The full account of a pair, and the names of variants."""

import pytest
from support.methods import catalogue, texts

from sphinxcontrib_linnaeus.results.source import Source


def compare(first, second):
    return catalogue(first, second, comparisons=((first, second),)).comparisons[first, second]


def test_each_step_of_a_witness_is_shown():
    [explanation] = compare("admm", "condat").explanations
    assert [step.kind for step in explanation.steps][:4] == ["vanish", "set", "conjugate", "shift"]
    assert [len(step.transfer.entries) for step in explanation.steps][:2] == [2, 2]


def test_an_equivalence_is_explained_both_ways():
    assert [e.link.source for e in compare("dr", "admm").explanations] == ["dr", "admm"]


def test_all_solutions_are_given_where_the_card_gives_one():
    [explanation] = compare("gd", "qhm").explanations
    found = [{n: v for n, v in texts(s.settings).items() if v in "01"} for s in explanation.solutions]
    assert sorted(found, key=str) == [{"b": "0"}, {"nu": "0"}]
    [explanation] = compare("gd", "triple").explanations
    assert any(
        "q_1" in value for solution in explanation.solutions for value in texts(solution.settings).values()
    )


def test_the_map_between_states():
    first = "v[k] = 2*a[k] - b[k]; a[k+1] = v[k] - 0.1*grad_f(v[k]); b[k+1] = a[k]"
    second = "c[k+1] = c[k] - d[k] - 0.2*grad_f(c[k]); d[k+1] = d[k] + 0.1*grad_f(c[k])"
    found = compare(first, second).explanations[0].state_map
    assert [[entry.text for entry in row] for row in found.matrix.entries] == [["2", "-1"], ["-1", "1"]]
    assert found.invertible


def test_two_momentum_methods_meet_in_gradient_descent():
    found = compare("ball", "nesterov")
    assert (found.explanations, found.difference.kind) == ((), "zeros")
    [overlap] = found.overlaps
    assert texts(overlap.first) == texts(overlap.second) == {"a": "a", "b": "0"}


def test_an_overlap_may_set_functions_to_zero():
    [overlap] = compare("ball", "ista").overlaps
    assert (texts(overlap.first)["b"], [f.name.text for f in overlap.second_vanishing]) == ("0", ["g"])


def test_an_overlap_may_set_both_operators_to_the_identity():
    [overlap] = compare("nids", "x[k+1] = V*x[k] - t*grad_f(x[k])").overlaps
    assert (texts(overlap.first), texts(overlap.second)) == ({"a": "a", "W": "I"}, {"t": "a", "V": "I"})


def test_an_overlap_zeroes_no_step_of_a_call_that_drops_out():
    overlaps = compare("cp", "x <- prox_f(t, 2*x - v); v <- x").overlaps + compare("cp", "papc").overlaps
    assert overlaps
    assert all("0" not in (texts(o.first)["tau"], texts(o.first)["sigma"]) for o in overlaps)


def test_states_are_mapped_where_parameters_have_roots():
    """The gradient is taken at QHM's x, which is the extrapolated point; m is a multiple of the last step."""
    found = compare("tuned", "qhm").explanations[0].state_map
    assert found.invertible
    assert texts(found.starts) == {
        "x[0]": "1/(sqrt(L)+sqrt(m))*(2*sqrt(L)*x[0]+(sqrt(m)-sqrt(L))*x[-1])",
        "m[0]": "2*L*sqrt(m)/(sqrt(L)+sqrt(m))*(x[-1]-x[0])",
    }


@pytest.mark.parametrize(
    ("first", "second", "kind"),
    [
        ("ball", "dr", "calls"),
        ("two-steps", "ista", "functions"),
        ("gd-fifth", "v <- 0.5*v - grad_f(v)", "poles"),
        ("gd-fifth", "gd-tenth", "entries"),
        (*(Source(f"x <- x - {p}*grad_f(x)", operators="A B") for p in ("A*B", "B*A")), "order"),
    ],
)
def test_what_tells_unrelated_algorithms_apart(first, second, kind):
    difference = compare(first, second).difference
    assert difference.kind == kind
    assert difference.first != difference.second


def test_a_variant_names_every_algorithm_that_it_is():
    copies = [f"x[k+1] = x[k] - s{n}*grad_f(x[k])" for n in range(6)]
    [variant] = catalogue("gd", *copies, variants=("gd",)).variants["gd"].variants
    assert variant.documented == ("gd", *copies)


def test_variants_name_the_documented_algorithms():
    variants = catalogue("dr", "admm", "cp", variants=("dr",)).variants["dr"].variants
    assert len(variants) == 8
    assert [variant.documented for variant in variants if variant.documented] == [("dr",), ("admm",)]
    assert "cp" in [k.target for variant in variants if variant.conjugated for k in variant.instances]
