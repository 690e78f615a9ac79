"""What equal transfer functions do not say: starts, constants, shapes, ranges, and whose name it is."""

import numpy as np
import pytest
from support.applying import is_plain
from support.methods import KNOWN, catalogue, encyclopedia, link, source, texts
from support.runs import has_every_run
from support.scheduled import SCHEDULED
from support.stepping import same_calls

from sphinxcontrib_linnaeus import parse
from sphinxcontrib_linnaeus.api.expressions import expression
from sphinxcontrib_linnaeus.catalogue import classify, searcher
from sphinxcontrib_linnaeus.pages import derivation
from sphinxcontrib_linnaeus.pages.text import sentences, terminal
from sphinxcontrib_linnaeus.pages.text.pieces import plain
from sphinxcontrib_linnaeus.results.catalogue import Request
from sphinxcontrib_linnaeus.results.source import Source

REGRESSION = Source(
    r"x^{k+1} = (A^T A)^{-1} A^T (b + z^k - u^k) \\ z^{k+1} = \prox_{g/\rho}(A x^{k+1} - b + u^k) \\"
    r"u^{k+1} = u^k + A x^{k+1} - b - z^{k+1}"
)


def names(body):
    return [found.target for found in searcher(KNOWN).matches(source(body)).links]


def fixed_point(body):
    analysis = catalogue(body).placements[body].analysis
    return " ".join(terminal.page(derivation.analysis_parts(analysis, ["fixed-point"]), {}).split())


# Starts


def test_a_conserved_quantity_is_a_condition_in_the_sentence():
    found = link("y = prox_f(t, x); x = prox_g(t, y)", KNOWN["proximal-dykstra"])
    assert (found.caveats, found.can_name) == (("start",), False)
    assert plain(sentences.relation(found)) == (
        "Conjugate to b, with its t set to 1/t, provided that the other starts with p[0] + x[0] + q[0] = 0."
        " Its g is reflected. Its f^* is f here. Its g^* is g here."
    )
    assert "provided that this one starts with p[0] + x[0] + q[0] = 0" in plain(
        sentences.relation(found, reverse=True)
    )


def test_a_conserved_quantity_gives_no_name():
    assert names("y = prox_f(t, x); x = prox_g(t, y)")[0] == "backward-backward"
    assert "proximal-dykstra" not in names("y = prox_f(t, x); x = prox_g(t, y)")
    assert names(KNOWN["proximal-dykstra"]) == ["proximal-dykstra"]


@pytest.mark.parametrize(("pole", "lasting"), [("1/2", False), ("b", False), ("1", True), ("3", True)])
def test_a_mode_that_the_other_lacks_must_start_at_rest(pole, lasting):
    body = f"x[k+1] = x[k] - t*grad_f(x[k]) + w[k]; w[k+1] = {pole}*w[k]"
    found = link(body, "gd")
    assert [(s.on_target, s.lasting, s.quantity.text) for s in found.starts] == [(False, lasting, "w[0]")]
    assert not has_every_run(source(body), source("gd"), found)


@pytest.mark.parametrize("pole", ["1", "1/2"])
def test_a_mode_that_both_have_may_enter_differently(pole):
    first, second = (
        f"x[k+1] = prox_g(t, x[k] - t*grad_f({point}){outside}); w[k+1] = {pole}*w[k]"
        for point, outside in (("x[k] + w[k]", ""), ("x[k]", " + w[k]"))
    )
    found = link(first, second)
    assert (found.caveats, found.can_name) == (("start",), pole != "1")
    assert not has_every_run(source(first), source(second), found)
    assert link(first, first.replace("+ w[k]", "- 2*w[k]")).caveats == ()


@pytest.mark.slow
def test_a_link_has_every_run_unless_it_asks_for_a_start():
    """Every link of the library with which the check can deal, constants included."""
    checked = 0
    for found in encyclopedia().links:
        analysis = encyclopedia().placements[found.source].analysis
        irrational = analysis.frozen or "sqrt" in KNOWN[found.source].body
        if (
            not is_plain(KNOWN[found.source], KNOWN[found.target], found)
            or found.repeats > 1
            or found.assumes
            or irrational
            or any(c.oracle == "projection" for c in analysis.calls)
        ):
            continue
        asks = any(not start.on_target for start in found.starts) or (
            "constants" in found.caveats and not found.offsets
        )
        assert has_every_run(KNOWN[found.source], KNOWN[found.target], found) != asks, found[:2]
        checked += 1
    assert checked > 300


# Constants


@pytest.mark.parametrize(
    ("first", "second", "constants", "offsets"),
    [
        ("x <- x - t*(grad_f(x) - b)", "x <- x - t*grad_f(x) + c", {"c": "t*b"}, []),
        ("gd", "x <- x - t*grad_f(x) + c", {"c": "0"}, []),
        ("x <- x - t*(grad_f(x) - b)", "gd", {}, [("f", True)]),
        ("x <- x - t*grad_f(x - b)", "gd", {}, []),
        ("x <- prox_g(t, x - t*grad_f(x - b))", "ista", {}, [("f", False)]),
        ("x <- prox_g(t, x - t*A.T*(A*x - b))", "x <- prox_g(t, x - t*A.T*A*x + c)", {"c": "t*A.T*b"}, []),
    ],
)
def test_constants_are_set_or_taken_up_by_a_function(first, second, constants, offsets):
    found = link(first, second)
    assert texts(found.constants) == constants
    assert [(offset.function.text, offset.tilted) for offset in found.offsets] == offsets
    assert ("constants" in found.caveats) == bool(offsets)
    assert has_every_run(source(first), source(second), found)
    assert not offsets or not has_every_run(source(first), source(second), found._replace(offsets=()))


# Compositions


def compositions(*bodies):
    answer = catalogue(*bodies)
    return [(first.target, second.target) for first, second in answer.placements[bodies[0]].compositions]


def test_a_composition_names_cards_with_the_very_states():
    inertial = "x[k+1] = prox_f(t, x[k] + b*(x[k] - x[k-1]))"
    extrapolated = "x[k+1] = prox_g(t, y[k] - t*grad_f(y[k])); y[k+1] = x[k+1] + b*(x[k+1] - x[k])"
    assert compositions(extrapolated, "gd", inertial) == []
    reflected = "x[k+1] = prox_g(s, x[k] - s*F(2*x[k] - x[k-1]))"
    assert compositions(reflected, "optimistic", "point") == []
    alone = "x[k+1] = x[k] - s*F(2*x[k] - x[k-1])"
    assert compositions(reflected, "optimistic", alone, "point") == [(alone, "point")]


def test_the_named_cards_run_one_after_the_other_give_the_iteration():
    """On the cards' own realizations, where states of one name and age are one state."""
    count = 0
    for label, placement in encyclopedia().placements.items():
        for steps in placement.compositions:
            whole, *halves = (parse(name) for name in (label, *(step.target for step in steps)))
            if not whole.operators and all(call.oracle != "projection" for call in whole.calls):
                count += 1
                assert np.allclose(
                    _points([(whole, {})]), _points(zip(halves, map(_values, steps), strict=True))
                ), label
    assert count >= 6


def _number(name):
    return 0.2 + sum(map(ord, name)) % 7 / 20


def _values(step):
    found = {s.name.text: expression(s.value.text) for s in step.settings}
    return {
        name: value.subs({s: _number(s.name) for s in value.free_symbols}) for name, value in found.items()
    }


def _points(cards):
    """The arguments of the oracles over a few iterations, if the n-th call of each returns sin(v + n)."""
    parts, states, seen = [], {}, []
    for card, values in cards:
        numbers = {p: values.get(p.name, _number(p.name)) for p in card.parameters}
        matrices = [np.array(matrix.subs(numbers), dtype=float) for matrix in card.realization]
        parts.append(([state.text for state in card._analysis.realization.states], matrices))
    for _ in range(5):
        call = 0
        for names_, (a, b, c, d) in parts:
            x, u = np.array([states.get(name, 0.0) for name in names_]), np.zeros(len(d))
            for i in range(len(d)):
                seen.append(c[i] @ x + d[i] @ u)
                u[i] = np.sin(seen[-1] + (call := call + 1))
            states |= zip(names_, a @ x + b @ u, strict=True)
    return seen


# Shapes


def test_a_projector_is_not_the_identity():
    assert link(REGRESSION, "point") is None
    assert fixed_point(REGRESSION) == "A fixed point solves 0 in A.T*partial_g(A*x - b)."
    restated = Source(
        r"x^{k+1} = \argmin_x \|B x - c - z^k + y^k/r\|^2 \\ z^{k+1} = \prox_{g/r}(B x^{k+1} - c + y^k/r) \\"
        r"y^{k+1} = y^k + r (B x^{k+1} - c - z^{k+1})"
    )
    found = link(REGRESSION, restated)
    assert (found.scope, found.caveats, texts(found.constants)) == ("equivalent", (), {"c": "b"})
    assert same_calls(REGRESSION, restated, found, (3, 2))


def test_a_constant_outside_the_range_of_an_operator_moves_a_function():
    bare = Source(REGRESSION.body.replace("- b ", "").replace("b + ", ""))
    assert [(offset.function.text, offset.tilted) for offset in link(REGRESSION, bare).offsets] == [
        ("g", False)
    ]


def test_a_pole_keeps_its_transpose():
    pair = KNOWN["dual-ascent"], "x <- x - t*A.T*A*x - t*grad_f(x)"
    difference = catalogue(*pair, comparisons=(pair,)).comparisons[pair].difference
    assert (difference.kind, difference.second[0].text) == ("poles", "I - t*A.T*A")


# Fixed points


def test_an_operator_is_taken_for_a_laplacian_only_aloud():
    body = "x[k+1] = x[k] - a*grad_f(x[k]) - a*M*y[k]; y[k+1] = y[k] + a*M*x[k+1]"
    assert fixed_point(body) == "A fixed point solves 0 = grad_f(x) + M*y and M*x = 0."
    assert "This takes L to be a Laplacian: symmetric" in fixed_point(body.replace("M", "L"))
    assert "This takes W to be a mixing matrix: symmetric" in fixed_point("nids")
    assert "takes" not in fixed_point(KNOWN["dgd"])


def test_dual_averaging_keeps_its_set():
    assert fixed_point(KNOWN["dual-averaging"]) == "A fixed point solves 0 = grad_f(x) and x in C."


# Equal forms


@pytest.mark.parametrize("order", [1, -1])
def test_a_six_step_method_is_its_own_copy(order):
    def six(x, a, b, order=1):
        terms = [f"+ {b}{i}*({x}[k-{i - 1}] - {x}[k-{i}])" for i in range(1, 6)]
        terms += [f"- {a}{i}*grad_f({x}[k-{i}])" for i in range(6)]
        return f"{x}[k+1] = {x}[k] " + " ".join(terms[::order])

    found = link(six("x", "a", "b"), six("w", "c", "d", order))
    assert found.scope == "equivalent"
    assert texts(found.settings) == {f"c{i}": f"a{i}" for i in range(6)} | {
        f"d{i}": f"b{i}" for i in range(1, 6)
    }


def test_equal_forms_need_no_budget(monkeypatch):
    monkeypatch.setattr("sphinxcontrib_linnaeus.algebra.solving.budget.STEPS", 0)
    assert link("qhm", source("qhm").body.replace("nu", "r")).scope == "equivalent"


def test_a_parameter_in_the_name_of_a_map_is_not_set_to_zero():
    assert link(Source("x_{k+1} = T(x_k)"), Source(r"x_{k+1} = S_{\mu s}(x_k - s A^T A x_k)")) is None
    assert link(Source("x_{k+1} = T(x_k)"), Source(r"x_{k+1} = S(x_k - s A^T A x_k)")) is not None


# Formal links, and names


@pytest.mark.parametrize(
    ("first", "second", "why"),
    [
        ("gd", "x <- x + t*grad_f(x)", "range"),
        ("x[k+1] = x[k] - a*grad_f(x[k]) - b*(x[k] - x[k-1])", "ball", "range"),
        ("x[k+1] = x[k] - t*grad_f(x[k]) + 1.5*(x[k] - x[k-1])", KNOWN["heavy-ball"], "range"),
        (KNOWN["backward-backward"], KNOWN["symmetric-admm"], "stopped"),
        (KNOWN["method-of-multipliers"], KNOWN["split-bregman"], "operator"),
        (KNOWN["method-of-multipliers"], KNOWN["chambolle-pock"], "operator"),
        ("x <- x - t*P*grad_f(x)", KNOWN["svl"], "operator"),
        (KNOWN["admm"], KNOWN["general-admm"], None),
        ("dr", "cp", None),
        ("gd", "ball", None),
    ],
)
def test_what_no_teacher_would_say_is_formal(first, second, why):
    found = link(first, second)
    assert found.formality == why
    assert ("formal" in found.caveats) == ("only formal" in plain(sentences.relation(found))) == bool(why)


def test_a_formal_link_is_folded_and_joins_no_family():
    answer = catalogue("ball", "x[k+1] = x[k] - a*grad_f(x[k]) - b*(x[k] - x[k-1])")
    assert (len(answer.families), answer.edges, len(answer.links)) == (2, (), 2)
    assert [listing.near for listing in answer.placements["ball"].listings] == [False]


def test_ascent_is_descent_on_the_negated_function_and_only_formally_with_a_negative_step():
    answer = catalogue("x <- x + t*grad_f(x)", "gd")
    assert {(found.scope, found.formality) for found in answer.links} == {
        ("instance", None),
        ("equivalent", "range"),
    }
    assert len(answer.families) == 2


def test_no_natural_link_of_the_library_negates_or_inverts_an_operator():
    settings = {
        (found.target, setting.value.text)
        for found in encyclopedia().links
        for setting in found.settings
        if not found.formality and (setting.inverts or setting.value.text == "-I")
    }
    signs = {(f"{kind}-admm", "-I") for kind in ("general", "relaxed-general", "varying", "proximal")}
    signs.add(("general-alternating-minimization", "-I"))
    # Richardson's and Jacobi's iterations write their preconditioner as an inverse themselves.
    assert settings == signs | {("preconditioned-gradient", f"{name}**-1") for name in "MD"}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("x <- x + t*grad_f(x)", ["gradient-ascent", "gradient-descent"]),
        ("x <- x - t*B*B.T*grad_f(x)", ["preconditioned-gradient", "projected-dual-ascent"]),
        (REGRESSION, ["admm"]),
        ("x[k+1] = x[k] + t*grad_f(x[k]) - 2*(x[k] - x[k-1]) + x[k-2]", []),
    ],
)
def test_no_name_is_absurd(body, expected):
    assert names(body) == expected


@pytest.mark.parametrize(
    ("body", "name"),
    [
        ("w[k+1] = w[k] + b*(w[k] - w[k-1]) - a*grad_h(w[k])", "heavy-ball"),
        ("v <- c*v - grad_f(w)/L; w <- w + v", "momentum-velocity"),
        ("v <- c*v + grad_f(w); w <- w - s*v", "momentum-buffer"),
        ("v <- c*v + 2*grad_f(w); w <- w - s*v", "heavy-ball"),
        ("v <- 0.9*v + grad_f(w); w <- w - s*v", "heavy-ball"),
        ("admm", "admm"),
        ("x[k+1] = x[k] - h[k]*grad_f(x[k])", "gradient-descent"),
        (SCHEDULED["projected"], "projected-gradient"),
        ("x[k+1] = x[k] - 2*t[k]*F(x[k]) + t[k-1]*F(x[k-1])", "generalized-optimistic-gradient"),
        (SCHEDULED["admm"], "varying-admm"),
        (SCHEDULED["admm-rescaled"], "varying-admm"),
        ("m[k+1] = b*m[k] + (1 - b)*F(x[k]); x[k+1] = x[k] - a[k]*((1 - n)*F(x[k]) + n*m[k+1])", "qhm"),
    ],
)
def test_the_name_is_that_of_the_same_states_or_else_the_principal_one(body, name):
    assert names(body)[0] == name


def test_a_degenerate_setting_of_a_larger_method_is_no_second_name():
    answer = classify(Request({"a": source("x <- x - grad_f(x)/4")}, KNOWN))
    assert [found.target for found in answer.placements["a"].known_as] == ["gradient-descent"]


def test_every_parameter_of_the_library_has_a_range():
    for name, placement in encyclopedia().placements.items():
        constant = {p.text for p in placement.analysis.parameters} - {
            p.text for p in placement.analysis.frozen
        }
        assert {interval.name for interval in KNOWN[name].ranges} >= constant, name


SOFT = Source(r"u_{n+1} = \operatorname{soft}(u_n - s \nabla h(u_n), s\mu)")
LASSO = Source(r"u_{n+1} = \operatorname{prox}_{s \|\cdot\|_1}(u_n - s \nabla h(u_n))")


@pytest.mark.parametrize("fixed", [SOFT, LASSO])
@pytest.mark.parametrize("free", ["ista", "gd", "projected", "x[k+1] = D(x[k] - t*grad_f(x[k]))"])
def test_nothing_is_set_in_place_of_a_function_that_the_author_has_fixed(free, fixed):
    assert link(free, fixed) is None
    assert link(fixed, "ista")


@pytest.mark.parametrize(
    ("body", "name"),
    [
        ("g <- grad_f(w); s <- b*s + (1 - b)*g**2; w <- w - t*g/sqrt(s)", "rmsprop"),
        ("g <- grad_f(w); s <- s + g**2; w <- w - t*g/sqrt(s)", "adagrad"),
        (Source(r"x_{k+1} = x_k - \frac{f(x_k)}{\|\nabla f(x_k)\|^2} \nabla f(x_k)"), "polyak-step"),
        (
            Source(
                r"v_k = w_{k-1} + \frac{k-2}{k+1}(w_{k-1} - w_{k-2}) \\"
                r"w_k = S_{\lambda t}(v_k + t X^T(y - X v_k))"
            ),
            "chambolle-dossal",
        ),
    ],
)
def test_a_number_in_place_of_a_parameter_does_not_cost_a_method_its_name(body, name):
    assert names(body)[0] == name


def test_adam_with_a_schedule_in_its_own_indices_varies_only_the_rate():
    body = Source(
        r"g_t = \nabla f(w_{t-1}) \\ m_t = \beta_1 m_{t-1} + (1 - \beta_1) g_t \\"
        r"v_t = \beta_2 v_{t-1} + (1 - \beta_2) g_t^2 \\"
        r"w_t = w_{t-1} - \eta_t \frac{m_t/(1 - \beta_1^t)}{\sqrt{v_t/(1 - \beta_2^t)} + \epsilon}"
    )
    assert [s.name.text for s in link(body, KNOWN["adam"]).settings if s.varied] == ["alpha"]


def test_folded_adam_is_itself_from_another_origin():
    late = KNOWN["adam-folded"].body.replace("^{k+1}", "^{k}")
    assert link(Source(late), KNOWN["adam-folded"]).scope == "equivalent"


@pytest.mark.parametrize("change", [("{L}", "{7}"), ("y^k = ", r"q = \mu/L \\ y^k = ")])
def test_a_recurrence_with_two_roots_is_recognised_with_other_constants(change):
    body = Source(KNOWN["item"].body.replace(*change))
    assert names(body)[0] == "item"
    assert same_calls(body, KNOWN["item"], link(body, KNOWN["item"]))


@pytest.mark.parametrize(
    ("outer", "name"),
    [
        ("prox_g(t, {})", "proximal-gradient"),
        ("prox_g(t*c, {})", "proximal-gradient"),
        ("proj_C({})", "projected-gradient"),
    ],
)
def test_a_method_on_a_composition_is_named_before_its_dual(outer, name):
    body = "x <- " + outer.format("x - t*A.T*grad_h(A*x - b)")
    assert classify(Request({"a": source(body)}, KNOWN)).placements["a"].known_as[0].target == name


def test_a_projection_in_the_dual_step_does_not_change_the_name():
    body = "p <- proj_C(p + s*D*v); w <- prox_f(t, u - t*D.T*p); v <- 2*w - u; u <- w"
    assert names(body)[0] == "chambolle-pock"
