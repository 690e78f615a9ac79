"""A name needs the starts, the outputs, the ranges and the constants to agree, where both sides give them."""

import pytest
from support.methods import KNOWN, encyclopedia, link, source
from support.starting import run_alike
from support.stepping import read

from sphinxcontrib_linnaeus.catalogue.lookup import searcher_of
from sphinxcontrib_linnaeus.results.source import Source

TRACKING = r"x_{k+1} = W x_k - a y_k \\ y_{k+1} = W y_k + \nabla f(x_{k+1}) - \nabla f(x_k) \\ "
EXTRA = r"x_{k+1} = (I + W) x_k - \frac12 (I + W) x_{k-1} - a (\nabla f(x_k) - \nabla f(x_{k-1})) \\ "
DUAL_EXTRA = r"x_{k+1} = W x_k - a \nabla f(x_k) - u_k \\ u_{k+1} = u_k + \frac12 (I - W) x_k \\ "
SARAH = r"v_k = \nabla f_{i_k}(x_k) - \nabla f_{i_k}(x_{k-1}) + v_{k-1} \\ x_{k+1} = x_k - s v_k \\ "
FLETCHER = (
    r"g_k = \nabla f(x_k) \\ x_{k+1} = x_k + t_k d_k \\ "
    r"d_k = -g_k + \frac{\|g_k\|^2}{\|g_{k-1}\|^2} d_{k-1} \\ "
)
FISTA = (
    r"t_0 = 1, \quad t_{k+1} = \frac{1 + \sqrt{1 + 4 t_k^2}}{2} \\ "
    r"x_{k+1} = \prox_{s g}(y_k - s \nabla f(y_k)) \\ "
    r"y_k = x_k + \frac{t_k - 1}{t_{k+1}} (x_k - x_{k-1}) \\ "
)
DYKSTRA = (
    r"y_k = P_D(x_k + p_k) \\ p_{k+1} = x_k + p_k - y_k \\ "
    r"x_{k+1} = P_C(y_k + q_k) \\ q_{k+1} = y_k + q_k - x_{k+1} \\ "
)
SGD = r"x_{k+1} = x_k - a \nabla f(x_k; \xi_k) \\ "
DESCENT = r"x_{k+1} = x_k - a \nabla f(x_k) \\ "
BALL = r"x_{k+1} = x_k - a \nabla f(x_k) + b (x_k - x_{k-1}) \\ "
BUFFER = r"m_{k+1} = b m_k + \nabla f(x_k) \\ x_{k+1} = x_k - a m_{k+1} \\ "
MEAN = r"z_{k+1} = \frac{k}{k+1} z_k + \frac{1}{k+1} x_{k+1}"
CG = KNOWN["conjugate-gradient"].body
FLETCHER_IN_STEPS = r"""\While{true}{
  $g_k = \nabla f(x_k)$\;
  \eIf{$k = 0$}{$d_k = SIGN g_k$\;}{$d_k = -g_k + \frac{\|g_k\|^2}{\|g_{k-1}\|^2} d_{k-1}$\;}
  $x_{k+1} = x_k + t_k d_k$\;
}"""


def first_step_apart(value):
    later = EXTRA.partition("=")[2].rstrip(" \\")
    return rf"x_{{k+1}} = \begin{{cases}} {value} & k = 0 \\ {later} & k \ge 1 \end{{cases}}"


def adam(before, loop, power="t"):
    rows = ["g = grad_f(x)", "m = b1*m + (1 - b1)*g", "v = b2*v + (1 - b2)*g**2"]
    rows += [f"x = x - a*(m/(1 - b1**{power}))/(sqrt(v/(1 - b2**{power})) + eps)"]
    return "\n".join([*before.split("; "), loop, *(f"    {row}" for row in rows)])


def names(body):
    return [each.target for each in searcher_of(tuple(KNOWN.items())).placement(Source(body)).known_as]


@pytest.mark.parametrize(
    ("body", "name"),
    [
        (TRACKING, "diging"),
        (TRACKING + "x_0 = 0", "diging"),
        (TRACKING + r"y_1 = \nabla f(x_1)", "diging"),
        (TRACKING.replace(r"\nabla f(x_k)", "g_k") + r"g_k = \nabla f(x_k) \\ y_0 = g_0", "diging"),
        (EXTRA + r"x_1 = W x_0 - a \nabla f(x_0)", "extra"),
        (DUAL_EXTRA + "u_0 = 0", "extra"),
        (first_step_apart(r"W x_k - a \nabla f(x_k)"), "extra"),
        (FLETCHER_IN_STEPS.replace("SIGN", "-"), "fletcher-reeves"),
        (SARAH + r"v_0 = \nabla P(x_0) \\ x_1 = x_0 - s v_0", "sarah"),
        (FLETCHER + "d_0 = -g_0", "fletcher-reeves"),
        (FLETCHER + "d_{-1} = 0", "fletcher-reeves"),
        (FISTA + "x_{-1} = x_0", "fista"),
        (DYKSTRA + "p_0 = q_0 = 0", "dykstra"),
        (adam("m = 0; v = 0", "for t in range(1, T):"), "adam"),
        (adam("m = 0; v = 0", "for t in range(T):", "(t + 1)"), "adam"),
        (adam("m = 0; v = 0", "while not converged:"), "adam"),
        (r"x_k = \frac{1}{k+1} x_0 + \frac{k}{k+1} T(x_{k-1}), \quad k \ge 1", "optimal-halpern"),
        (SGD + MEAN, "averaged-sgd"),
        (SGD.replace("a", "a_k", 1) + r"\bar x = \frac1T \sum_{k=1}^T x_k", "averaged-sgd"),
        (SGD + r"z_{k+1} = b z_k + (1 - b) x_k", "sgd"),
        (CG + r" \\ e_k = x_k - c", "conjugate-gradient"),
        (CG.replace("b - A x_0", "-g - A x_0").replace("A", "Q"), "conjugate-gradient"),
        (CG.replace("b - A x_0", r"b, \quad x_0 = 0"), "conjugate-gradient"),
        (r"x_{k+1} = x_k + a \nabla f(x_k), \quad a < 0", "gradient-descent"),
        (r"x_{k+1} = x_k + a_k \nabla f(x_k), \quad a_k < 0", "gradient-descent"),
        (BALL + r"0 < a < 0.001, \quad b \in [0.99, 1)", "heavy-ball"),
        (r"x_{k+1} = x_k - \frac{C}{k} \nabla f(x_k)", "gradient-descent"),
        (r"x_{k+1} = x_k - C k^{-1/2} \nabla f(x_k)", "gradient-descent"),
        (r"x_{k+1} = x_k - t D^{-1} (A x_k - b)", "jacobi"),
        (
            r"p_{n+1} = p_n + \prox_{s f}(2 q_n - p_n) - q_n \\ q_{n+1} = \prox_{s g}(p_{n+1})",
            "douglas-rachford",
        ),
    ],
)
def test_a_text_that_agrees_has_the_name(body, name):
    assert names(body)[:1] == [name]


@pytest.mark.parametrize(
    ("body", "name"),
    [
        (TRACKING + "y_0 = 0", "diging extra"),
        (TRACKING + r"y_0 = a \nabla f(x_0)", "diging"),
        (EXTRA + "x_1 = x_0", "extra"),
        (EXTRA + "x_{-1} = x_0", "extra"),
        (first_step_apart("x_k"), "extra"),
        (FLETCHER_IN_STEPS.replace("SIGN", ""), "fletcher"),
        (r"x_{k+1} = x_k + a \nabla f(x_k), \quad a \in \mathbb{R}_-", "ascent"),
        (DUAL_EXTRA + "u_0 = x_0", "extra"),
        (SARAH + "v_0 = 0", "sarah storm"),
        (FLETCHER + "d_0 = g_0", "fletcher"),
        (adam("m = 0; v = 1", "while not converged:"), "adam"),
        (CG.replace("p_0 = r_0", "p_0 = -r_0"), "conjugate"),
        (CG.replace("b - A x_0", "A x_0 - b"), "conjugate"),
        (CG.replace("b - A x_0", "b - x_0"), "conjugate"),
        (CG.replace("p_0 = r_0", "p_0 = 0"), "conjugate"),
        (CG.replace("x_k +", "x_k -"), "conjugate"),
        (CG.replace("x_k +", "2 x_k +"), "conjugate"),
        (r"x_{k+1} = \frac{1}{k+3} x_0 + \frac{k+2}{k+3} T(x_k), \quad k \ge 0", "optimal"),
        (r"x_{k+1} = -\frac{1}{k+2} x_0 + \frac{k+1}{k+2} T(x_k)", "halpern"),
        (r"y_k = x_k - s F(x_k) + c \\ x_{k+1} = x_k - s F(y_k)", "extragradient"),
        (SGD, "averaged"),
        (r"x_{k+1} = x_k + a \nabla f(x_k), \quad a < 0", "ascent"),
        (r"x_{k+1} = x_k - t B (A x_k - b)", "jacobi"),
        (r"x_{k+1} = x_k - t D (A x_k - b)", "jacobi"),
        (r"x_{k+1} = x_k - t \nabla f(x_k) + \xi_k, \quad \|\xi_k\| \le \delta", "langevin noisy"),
        (r"x_{k+1} = \prox_{t_{k+1} g}(x_k - t_k \nabla f(x_k))", "davis"),
        (
            r"g_k \in \partial f(x_k) \\ t_k = \argmin_t f(x_k - t g_k) \\ x_{k+1} = x_k - \frac12 t_k g_k",
            "subgradient",
        ),
    ],
)
def test_a_text_that_differs_does_not(body, name):
    assert [found for found in names(body) if any(word in found for word in name.split())] == []


@pytest.mark.parametrize(
    ("row", "averaged"),
    [
        (r"z_k = \frac1k \sum_{i=1}^k x_i", True),
        (r"z_k = \frac{2}{k (k+1)} \sum_{i=1}^k i x_i", True),
        (r"z_k = \frac{\sum_{i=0}^{k-1} w_i x_i}{\sum_{i=0}^{k-1} w_i}", True),
        (r"s_{k+1} = s_k + x_k \\ z_k = s_k / N", True),
        (r"z_k = \sum_{i=1}^k x_i", False),
        (r"z_k = \frac{1}{k^2} \sum_{i=1}^k x_i", False),
        (r"z_k = \frac1k \sum_{i=1}^k w_i x_i", False),
        (r"s_{k+1} = s_k + x_k \\ z_k = s_k - x_k", False),
    ],
)
def test_a_sum_is_an_average_only_if_it_is_divided_by_its_weights(row, averaged):
    assert ("averaged" in link(Source(DESCENT + row), Source(DESCENT)).caveats) == averaged


def test_adam_with_its_corrections_one_power_off():
    assert "adam" not in names(adam("m = 0; v = 0", "for t in range(1, T):", "(t + 1)"))


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        (BUFFER + "m_0 = 0", BALL + r"x_1 = x_0 - a \nabla f(x_0)", True),
        (BUFFER + "m_0 = x_0", BALL + r"x_1 = x_0 - a \nabla f(x_0)", False),
        (BUFFER + r"m_0 = \nabla f(x_0)", BUFFER + "m_0 = 0", False),
        (DUAL_EXTRA + "u_0 = 0", EXTRA + r"x_1 = W x_0 - a \nabla f(x_0)", True),
        (DUAL_EXTRA + "u_0 = 0", EXTRA + "x_1 = x_0", False),
    ],
)
def test_a_link_says_whether_the_starts_give_the_same_run(first, second, alike):
    found = link(Source(first), Source(second))
    assert found.scope == "equivalent"
    assert found.can_name == ("other-start" not in found.caveats) == alike
    assert run_alike(Source(first), Source(second), found) == alike


@pytest.mark.parametrize(
    ("first", "second", "outputs", "alike"),
    [
        (DESCENT + MEAN, DESCENT + r"y_{k+1} = y_k + \frac{x_{k+1} - y_k}{k+1}", "zy", True),
        (DESCENT + MEAN, DESCENT + r"y_{k+1} = \frac{1}{k+1} y_k + \frac{k}{k+1} x_{k+1}", "zy", False),
        (DESCENT + "z_k = 2 x_{k+1} - x_k", DESCENT + r"y_k = x_k - 2 a \nabla f(x_k)", "zy", True),
        (DESCENT + "z_k = 2 x_{k+1} - x_k", DESCENT + "y_k = x_k - 2 x_{k+1}", "zy", False),
    ],
)
def test_a_link_says_whether_the_outputs_are_the_same(first, second, outputs, alike):
    found = link(Source(first), Source(second))
    assert found.scope == "equivalent"
    assert ("other-output" not in found.caveats) == alike
    assert run_alike(Source(first), Source(second), found, outputs) == alike


def test_what_only_one_side_gives_is_no_obstacle():
    assert link(Source(BUFFER + "m_0 = x_0"), source("ball")).caveats == ()
    assert link(Source(BUFFER + "m_0 = 0"), Source(BUFFER + "x_0 = 0")).caveats == ()
    assert link(Source(DESCENT + MEAN), source("gd")).caveats == ("averaged",)


def test_each_link_of_the_encyclopedia_is_run_from_the_starts_of_its_entries():
    started = [each for each in encyclopedia().links if all(read(KNOWN[name]).starts for name in each[:2])]
    unlike = [each for each in started if not run_alike(KNOWN[each.source], KNOWN[each.target], each)]
    assert len(started) > 30
    assert unlike == [each for each in started if "other-start" in each.caveats] != []


def test_no_card_lists_a_method_as_both_more_general_and_more_special():
    listed = {}
    for label, placement in encyclopedia().placements.items():
        cases = (each for each, _ in placement.listings if each.scope in ("special-case", "instance"))
        listed[label] = {each[:2] for each in cases if each.repeats == 1}
        assert not any(pair[::-1] in listed[label] for pair in listed[label])
    assert ("dual-ascent", "gradient-descent") in listed["gradient-descent"]
    assert ("admm", "general-admm") in listed["general-admm"]


def test_a_start_is_compared_where_a_call_needs_its_own_last_value():
    body = (
        r"m_0 = 0, \quad u_0 = 0 \\ g_t = \nabla f(x_{t-1}) + c x_{t-1} \\ "
        r"m_t = a m_{t-1} + (1 - a) g_t \\ u_t = \max(b u_{t-1}, |g_t|) \\ "
        r"x_t = x_{t-1} - \frac{s m_t}{(1 - a^t) u_t}"
    )
    [name, *_] = searcher_of(tuple(KNOWN.items())).names(Source(body))
    assert (name.target, name.scope) == ("adamax", "instance")
