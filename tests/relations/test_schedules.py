"""Links between algorithms whose coefficients vary. Each is run by the simulator, with its true schedules."""

from fractions import Fraction

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support.methods import link, source, texts
from support.scheduled import SCHEDULED, extrapolated
from support.stepping import same_calls

from sphinxcontrib_linnaeus.catalogue import classify
from sphinxcontrib_linnaeus.pages.comparison import verdict
from sphinxcontrib_linnaeus.pages.text.pieces import plain
from sphinxcontrib_linnaeus.results.catalogue import Request

SOURCES = {name: source(body) for name, body in SCHEDULED.items()}


@pytest.fixture(scope="module")
def links():
    answer = classify(Request(SOURCES))
    assert answer.problems == {}
    return {(found.source, found.target): found for found in answer.links}


def compare(first, second):
    pair = {"a": source(SCHEDULED.get(first, first)), "b": source(SCHEDULED.get(second, second))}
    return classify(Request(pair, comparisons=(("a", "b"),))).comparisons["a", "b"]


@pytest.mark.parametrize(
    ("first", "second", "kinds"),
    [
        ("root", "root-named", "oracle"),
        ("decay", "decay-stepwise", "oracle"),
        ("mean", "fading", "oracle"),
        ("two", "three", "oracle"),
        ("two-later", "three", "oracle"),
        ("fgm", "fgm-three", "oracle"),
        ("fgm", "fgm-assigned", "oracle"),
        ("fgm", "fgm-from-zero", "oracle"),
        ("fgm", "fgm-sums", "oracle"),
        ("ogm", "ogm-three", "oracle"),
        ("fista", "fista-implicit", "oracle"),
        ("halpern", "accelerated-point", "oracle"),
        ("ista", "moreau", "conjugate"),
        ("admm", "admm-rescaled", "oracle"),
        ("admm", "admm-rotated", "shift"),
        ("diffusion", "diffusion-rotated", "oracle"),
        ("pdhg", "pdhg-moreau", "conjugate"),
    ],
)
def test_equivalents(links, first, second, kinds):
    for found in (links[first, second], links[second, first]):
        assert (found.scope, found.kinds, found.can_name) == ("equivalent", (kinds,), True)


@pytest.mark.parametrize(
    ("first", "second", "settings", "varied"),
    [
        ("fixed", "free", {"h": "a"}, ""),
        ("free", "fixed", {"a": "h[k]"}, "a"),
        ("root", "free", {"h": "c/sqrt(k+1)"}, ""),
        ("decay", "free", {"h": "(q**k)*c"}, ""),
        ("buffer", "ball", {"a": "h[k]", "b": "h[k]*m/h[k-1]"}, ""),
        ("velocity", "ball", {"a": "h[k]", "b": "m"}, ""),
        ("buffer", "velocity", {"h": "h[k]", "m": "h[k]*m/h[k-1]"}, "m"),
        ("alternating", "ball", {"a": "a", "b": "(1+((-1)**k))/4"}, ""),
        ("any-mean", "ball", {"a": "a[k]*c[k]", "b": "c[k]*(1-c[k-1])/c[k-1]"}, ""),
        ("fading", "any-mean", {"a": "a", "c": "1/(k+2)"}, ""),
        ("three", "any-momentum", {"s": "s", "b": "(k-1)/(k+2)"}, ""),
        ("three", "two-general", {"s": "s", "r": "2"}, ""),
        ("fgm-three", "momentum", {"s": "s", "b": "(t[k-1]-1)/t[k]"}, "b"),
        ("fgm", "fista", {"s": "s"}, ""),
        ("projected", "ista", {"h": "a[k]"}, ""),
        ("dgd-fixed", "dgd", {"a": "a", "W": "W"}, ""),
        ("dgd", "dgd-fixed", {"a": "a[k]", "W": "W[k]"}, "aW"),
    ],
)
def test_special_cases_state_the_schedule_that_they_need(links, first, second, settings, varied):
    found = links[first, second]
    assert (found.scope, texts(found.settings)) == ("special-case", settings)
    assert "".join(setting.name.text for setting in found.settings if setting.varied) == varied
    assert ("varied" in found.caveats) == bool(varied)


@pytest.mark.parametrize(
    "pair",
    [
        "two two-slip",
        "three two-slip",
        "fgm fgm-slip",
        "fgm fgm-from-two",
        "fgm ogm",
        "fgm two",
        "root decay",
        "admm admm-not-rescaled",
        "diging diging-late",
    ],
)
def test_what_is_equal_only_when_held_constant_is_not_linked(links, pair):
    first, second = pair.split()
    assert (first, second) not in links and (second, first) not in links


def test_every_link_makes_the_same_calls(links):
    assert len(links) > 200
    assert [pair for pair, found in links.items() if not same_calls(*map(SOURCES.get, pair), found)] == []


def test_the_simulator_notices_a_schedule_that_is_one_step_off(links):
    true = links["two-later", "three"]
    assert true.origin == 1
    assert not same_calls(SOURCES["two-later"], SOURCES["three"], true._replace(origin=0))
    assert not same_calls(SOURCES["fgm-slip"], SOURCES["fgm"], links["fgm-three", "fgm"])


def test_a_missing_start_is_asked_for():
    unstarted = SCHEDULED["fgm"].replace("t[0] = 1; ", "")
    found = link(unstarted, SCHEDULED["fgm"])
    assert [(start.quantity.text, start.value.text) for start in found.starts] == [("t[0]", "1")]
    assert found.can_name and same_calls(source(unstarted), SOURCES["fgm"], found)


def test_an_anchor_is_kept():
    assert link(SCHEDULED["halpern"], SCHEDULED["halpern"].replace("w[0] + ", "")).caveats == ("constants",)


def test_the_first_difference_has_both_values():
    """The weight of u₀ in y₁ is -s(1 + β₁), with β₁ = 0 in the first and 1/3 in the second."""
    found = compare("two", "two-slip").difference
    assert [iteration for iteration, _ in found.at] == [1, 0]
    assert (found.first[0].text, found.second[0].text) == ("-s", "-4*s/3")


def test_states_are_mapped_as_functions_of_k():
    """v = x_{k-1} + (x_k - x_{k-1})/θ_{k-1}, with θ_k = 2/(k + 2)."""
    starts = texts(compare("two", "three").explanations[0].state_map.starts)
    assert starts == {"x[k]": "x[k]", "v[k]": "x[k]+(k-1)/2*(x[k]-x[k-1])"}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        # c[k] would have to solve a Riccati recurrence.
        (SCHEDULED["ball"].replace("b[k]", "1/(1 + k**2)").replace("a[k]", "a"), "any-mean"),
        (extrapolated("log(k**2)/k"), extrapolated("2*log(k)/k")),
        (extrapolated("b[k]") + "; b[k+1]**3 = 1 - b[k]*b[k+1]", "two"),
    ],
)
def test_a_schedule_beyond_the_method_leaves_the_pair_undecided(first, second):
    account = compare(first, second)
    assert account.undecided
    assert plain(verdict(account, {})).startswith("Undecided: a schedule is beyond the method")


quick = settings(derandomize=True, max_examples=12, deadline=None, phases=[Phase.generate])
weights = st.sampled_from([Fraction(n, d) for n in (1, 2, 3) for d in (5, 7, 11)])
#: Each is a formula in K, which stands for the iteration.
schedules = st.sampled_from(
    ["(K + 1)", "(K + 3)/(K + 1)", "sqrt(K + 2)", "2**(K)", "h[K]", "(1 + h[K])/(K + 2)"]
)


def at(schedule, steps):
    return f"({schedule.replace('K', f'k + {steps}' if steps else 'k')})"


def two_states(numbers, step, proximal, first_step=0):
    """Rows in p and q, with the next values left as P and Q."""
    a, b, c, d = numbers
    call = "prox_f(1, v[k])" if proximal else "grad_f(v[k])"
    return (
        f"v[k] = p[k] + ({a})*q[k]; u[k] = {call};"
        f"P = ({b})*p[k] + q[k] - {at(step, first_step)}*u[k]; Q = ({c})*q[k] + ({d})*{at(step, 0)}*u[k]"
    )


def plainly(rows):
    return rows.replace("P =", "p[k+1] =").replace("Q =", "q[k+1] =")


@quick
@given(st.tuples(*[weights] * 4), schedules, schedules, schedules, st.booleans())
def test_a_change_of_states_that_varies_is_recognised(numbers, step, scale, shear, proximal):
    """With p = scale·x + shear·y and q = y."""
    rows = two_states(numbers, step, proximal)
    changed = rows.replace("P =", "r[k] =").replace("Q =", "y[k+1] =").replace("q[k]", "y[k]")
    changed += f"; p[k] = {at(scale, 0)}*x[k] + {at(shear, 0)}*y[k]"
    changed += f"; x[k+1] = (r[k] - {at(shear, 1)}*y[k+1])/{at(scale, 1)}"
    for first, second in ((plainly(rows), changed), (changed, plainly(rows))):
        found = link(first, second)
        assert found.scope == "equivalent"
        assert same_calls(source(first), source(second), found)


@quick
@given(st.tuples(*[weights] * 4), schedules, st.booleans())
def test_a_schedule_that_is_moved_in_one_row_is_not(numbers, step, proximal):
    account = compare(*(plainly(two_states(numbers, step, proximal, steps)) for steps in (0, 1)))
    assert account.explanations == ()


TWO_INERTIAL_STEPS = """
    y[k] = x[k] + a[k]*(x[k] - x[k-1]) + b[k]*(x[k-1] - x[k-2])
    w[k] = x[k] + c[k]*(x[k] - x[k-1]) + d[k]*(x[k-1] - x[k-2])
    x[k+1] = prox_g(t[k], y[k] - t[k]*grad_f(w[k]))
"""


@pytest.mark.parametrize("other", ["fista", "ista"])
@pytest.mark.parametrize("without", ["", "b", "d", "bd"])
def test_inertial_steps_that_are_switched_off_leave_a_special_case(other, without):
    body = TWO_INERTIAL_STEPS
    for letter in without:
        body = body.replace(f" + {letter}[k]*(x[k-1] - x[k-2])", "")
    answer = classify(Request({"wide": source(body), other: SOURCES[other]}))
    [found] = answer.links
    assert (found.source, found.target, found.scope) == (other, "wide", "special-case")
    assert same_calls(SOURCES[other], source(body), found)
    assert [placement.undecided for placement in answer.placements.values()] == [(), ()]
