"""Which links are made, with which witness, and which are not."""

import re

import pytest
from benchmarks.searches import buffers
from support.applying import holds
from support.methods import METHODS, catalogue, link, source, texts
from support.stepping import same_calls

from sphinxcontrib_linnaeus.algebra.solving import budget
from sphinxcontrib_linnaeus.results.source import Formula, Source


@pytest.mark.parametrize(
    ("first", "second", "scope", "kinds", "settings"),
    [
        ("gd", "ball", "special-case", "oracle", {"a": "t", "b": "0"}),
        ("gd", "triple", "special-case", "oracle", {"a": "t", "b": "0", "c": "0"}),
        ("gd", "qhm", "special-case", "oracle", {"a": "t", "b": "0", "nu": "q_1"}),
        ("gd-fifth", "gd", "special-case", "oracle", {"t": "1/5"}),
        ("ball", "average", "equivalent", "oracle", {"c": "b", "s": "a/(1-b)"}),
        ("ball", "qhm", "special-case", "oracle", {"a": "a/(1-b)", "b": "b", "nu": "1"}),
        ("optimistic", "triple", "special-case", "oracle", {"a": "s", "b": "0", "c": "1"}),
        ("ista", "moreau", "equivalent", "conjugate", {"t": "t"}),
        ("dr", "admm", "equivalent", "shift", {"rho": "1/t"}),
        ("dr", "cp", "special-case", "conjugate", {"tau": "t", "sigma": "1/t", "M": "I"}),
        ("cp", "linearized", "equivalent", "shift conjugate", {"m": "sigma", "n": "1/tau", "A": "M.T"}),
        ("projected", "ista", "special-case", "oracle", {"t": "a"}),
        ("gd-twice", "gd", "equivalent", "repetition", {"t": "s"}),
        ("gd-twice", "two-steps", "special-case", "oracle", {"a": "s", "b": "s"}),
        ("nids", "nids-lazy", "equivalent", "oracle", {"a": "a", "W": "2*W-I"}),
    ],
)
def test_witness(first, second, scope, kinds, settings):
    found = link(first, second)
    assert (found.scope, found.kinds, texts(found.settings)) == (scope, tuple(kinds.split()), settings)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        pytest.param("gd-fifth", "gd-tenth", id="functions are not rescaled"),
        pytest.param("ball", "nesterov", id="sharing members is not enough"),
        pytest.param("optimistic", "qhm", id="a composed map divides by zero"),
        pytest.param("ista", "projected", id="a prox is no projection"),
        pytest.param("pd3o", "condat", id="no step is zeroed"),
        pytest.param("nesterov", "tuned", id="the map is not rational"),
        pytest.param(
            "x[k+1] = 0.9*x[k] - t*grad_f(x[k])", "x[k+1] = W*x[k] - t*grad_f(x[k])", id="operators"
        ),
        pytest.param(
            "x <- x - t*grad_f(x); x <- x - t*grad_g(x)", "gd", id="two functions are no repetition"
        ),
    ],
)
def test_no_link(first, second):
    assert link(first, second) is None


def test_no_step_is_negative():
    found = link("x[k+1] = x[k] + t*grad_f(x[k+1])", "point")
    assert (texts(found.settings), [f.value.text for f in found.functions]) == ({"t": "t"}, ["-f(x)"])


def test_a_function_set_to_zero_is_named():
    assert [f.name.text for f in link("gd", "ista").vanishing] == ["g"]
    assert [f.name.text for f in link("cp", "condat").vanishing] == ["h"]


def test_a_value_that_does_not_matter_gets_a_new_name():
    [free] = [setting for setting in link("point", "cp").settings if setting.free]
    assert (free.name.text, free.value.text) == ("sigma", "q_1")


def test_no_call_is_switched_off_by_its_step():
    assert texts(link("point", "papc").settings)["t"] == "t"
    assert link("point", "y[k+1] = prox_g(s, y[k] + x[k]); x[k+1] = x[k] - t*grad_h(x[k]) - t*y[k+1]") is None


def test_no_setting_freezes_a_state():
    anchored = "v[k+1] = (1 - c)*v[k] + c*x[k]; x[k+1] = prox_g(t, v[k+1] - t*grad_f(x[k]))"
    assert link("x[k+1] = prox_g(t, -t*grad_f(x[k]))", anchored) is None
    assert texts(link("ista", anchored).settings) == {"c": "1", "t": "t"}


def test_large_coefficients():
    body = (
        "x[k+1] = x[k] - t*grad_f(y[k]); y[k] = 0.12345678901234567891*y[k-1] + 0.9876543210987654321987*x[k]"
    )
    assert link(body, body.replace("y", "v")).scope == "equivalent"


def test_many_buffers_are_matched_pole_by_pole():
    def weighted(weights):
        rows = [f"v{i} <- b{i}*v{i} - grad_f(x)" for i in range(len(weights))]
        return "; ".join([*rows, "x <- x + " + " + ".join(f"{w}*v{i}" for i, w in enumerate(weights))])

    found = link(weighted("sssss"), weighted(["w0", "w1", "w2", "w3", "w4"]))
    assert texts(found.settings) == {f"b{i}": f"b{i}" for i in range(5)} | {f"w{i}": "s" for i in range(5)}


@pytest.mark.parametrize("prox", [False, True])
@pytest.mark.parametrize("count", [5, 8])
def test_a_copy_of_many_buffers_is_decided_within_a_small_budget(monkeypatch, count, prox):
    monkeypatch.setattr(budget, "STEPS", 12_000)
    original, *copies = (
        re.sub(r"(?m)^(x\[k\+1\] =|w <-) (.*)", r"\1 prox_g(t, \2)", each.body) if prox else each.body
        for each in buffers(count)
    )
    for copy in copies:
        assert link(Source(original), Source(copy)).scope == "equivalent"


def test_the_plainest_point_of_a_curve_of_solutions_is_shown():
    general = "x[k+1] = x[k] + p*(x[k] - x[k-1]) + q*(x[k-1] - x[k-2]) - r*grad_f(x[k]) - s*grad_f(x[k-1])"
    assert texts(link("ball", general).settings) == {"p": "b", "q": "0", "r": "a", "s": "0"}


def test_excluded_values_are_given():
    assert "b" in [each.value.text for each in link("triple", "qhm").excluded]


def test_a_tuned_method_is_a_special_case_in_its_own_parameters():
    found = link("tuned", "nesterov")
    assert (found.scope, texts(found.settings)["a"]) == ("special-case", "1/L")


def test_a_root_of_a_number_is_matched_only_by_itself():
    surd = "x[k+1] = x[k] - sqrt(2)*grad_f(x[k])"
    assert texts(link(surd, "gd").settings) == {"t": "sqrt(2)"}
    assert link("gd", surd) is None
    assert link("gd-fifth", surd) is None
    assert link(surd, "x[k+1] = x[k] - sqrt(3)*grad_f(x[k])") is None
    assert link(surd, "y <- y - sqrt(2)*grad_g(y)").scope == "equivalent"


def test_the_condition_on_an_operator_is_found():
    found = link("dr-L", "cp")
    assert (found.scope, found.kinds, found.caveats) == ("conditional", ("conjugate",), ("invertible",))
    assert texts(found.assumes) == {"delta": "L*L.T"}
    assert texts(found.settings) in (
        {"tau": "t", "sigma": s, "M": "L"} for s in ("1/(delta*t)", "1/(t*delta)")
    )
    assert link("cp", "dr-L") is None


def test_the_order_of_operators_counts():
    def method(product):
        return Source(f"x[k+1] = x[k] - t*{product}*grad_f(x[k])", operators="A B")

    assert link(method("A*B"), method("B*A")) is None
    assert link(method("A*B*A.T"), method("A*A.T*B")) is None
    three = [Source(f"x <- x - t*{word}*grad_f(A*x)", operators="A B C") for word in ("A*B*C", "B*A*C")]
    assert link(*three) is None
    assert link(method("A*(B + I)"), method("(A*B + A)")).scope == "equivalent"


def test_an_operator_may_be_transposed():
    found = link("x <- x - t*K.T*grad_f(K*x)", "x <- x - t*M*grad_f(M.T*x)")
    assert (texts(found.settings)["M"], found.caveats) == ("K.T", ())


def test_a_reflection_is_said():
    found = link("ista", "x[k+1] = -prox_g(t, t*grad_f(x[k]) - x[k])")
    assert len(found.reflected) == 1


def test_caveats():
    assert link("x <- prox_g(t, x - t*(grad_f(x) + b))", "ista").caveats == ("constants",)
    varying = Source(r"x_{k+1} = x_k - \alpha_k \nabla f(x_k)")
    assert (link(varying, "gd").caveats, link("gd", varying).caveats) == (("varied",), ())


@pytest.mark.parametrize("count", [2, 3, 5, 12])
def test_any_count_of_repetitions(count):
    found = link("; ".join(["m <- b*m + grad_f(x); x <- x - a*m"] * count), "ball")
    assert (found.repeats, found.scope) == (count, "equivalent")


@pytest.mark.parametrize(
    ("rows", "once"),
    [
        ("x <- proj_C(x - s*grad_f(x))", "projected"),
        ("v <- prox_f(a, x - a*K.T*y); y <- prox_gstar(b, y + b*K*(2*v - x)); x <- v", "linearized"),
        ("v <- x - s*grad_f(x); x <- V*(v + x - p); p <- v", "nids-lazy"),
    ],
)
def test_repetitions_with_projections_and_operators(rows, once):
    found = link(f"{rows}; {rows}", once)
    assert (found.repeats, found.scope) == (2, "equivalent")
    assert same_calls(source(f"{rows}; {rows}"), source(once), found)


def test_a_function_and_its_conjugate_move_together():
    both = "y <- prox_f(t, x); x <- y - t*prox_{}(1/t, (2*y - x)/t)"
    assert link(both.format("fstar"), both.format("f")) is None
    assert link(both.format("fstar"), both.format("gstar")) is None
    assert link(both.format("fstar"), both.format("fstar").replace("_f", "_h")).scope == "equivalent"


def general_admm(first, second):
    def row(x, function, operator, other):
        residual = rf"{operator} {x} + {other} - c + u^k"
        return rf"{x}^{{k+1}} = \arg\min_{x} {function}({x}) + \frac{{\rho}}{{2}} \|{residual}\|^2"

    rows = row("x", "f", first, f"{second} w^k"), row("w", "g", second, f"{first} x^{{k+1}}")
    return Source("\n".join([*rows, f"u^{{k+1}} = u^k + {first} x^{{k+1}} + {second} w^{{k+1}} - c"]))


@pytest.mark.parametrize("names", ["MN", "BA"])
def test_two_operators_are_renamed(names):
    found = link(general_admm("A", "B"), general_admm(*names))
    assert (found.scope, found.kinds, found.caveats) == ("equivalent", ("oracle",), ())
    assert texts(found.constants) == {"c": "c"}
    assert texts(found.settings) == {"rho": "rho", names[0]: "A", names[1]: "B"}
    assert same_calls(general_admm("A", "B"), general_admm(*names), found, (3, 2))


def test_a_repetition_is_listed_against_the_narrowest_family():
    repeated = [k.target for k in catalogue("gd-twice", "gd", "ball", "ista").links if k.repeats > 1]
    assert repeated == ["gd"]
    repeated = [k.target for k in catalogue("gd-twice", "ball", "triple").links if k.repeats > 1]
    assert repeated == ["ball"]


def test_a_comparison_that_runs_out_is_undecided(monkeypatch):
    monkeypatch.setattr(budget, "STEPS", 2)
    answer = catalogue("triple", "qhm")
    assert (answer.links, answer.placements["triple"].undecided) == ((), ("qhm",))


@pytest.fixture(scope="module")
def every_link():
    return catalogue(*METHODS).links


@pytest.mark.slow
def test_every_link_holds_step_by_step(every_link):
    assert len(every_link) > 100
    assert [k for k in every_link if not holds(source(k.source), source(k.target), k)] == []


@pytest.mark.parametrize("shape", [(2, 3), (3, 2)])
def test_links_that_need_no_inverse_hold_for_operators_that_are_not_square(every_link, shape):
    chosen = [k for k in every_link if "M" in METHODS[k.source] or k.source == "linearized"]
    assert len(chosen) > 4
    assert not any("invertible" in k.caveats for k in chosen)
    assert [k for k in chosen if not same_calls(source(k.source), source(k.target), k, shape)] == []


def test_a_conditional_link_holds_for_a_wide_operator():
    assert same_calls(source("dr-L"), source("cp"), link("dr-L", "cp"), (2, 3))


def test_the_step_by_step_check_can_fail():
    true = link("dr", "admm")
    [setting] = true.settings
    wrong_step = true._replace(settings=(setting._replace(value=Formula("", "2/t")),))
    no_shift = true._replace(pairings=tuple(pairing._replace(delay=0) for pairing in true.pairings))
    verdicts = [same_calls(source("dr"), source("admm"), k) for k in (true, wrong_step, no_shift)]
    assert verdicts == [True, False, False]
