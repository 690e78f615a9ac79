"""Schemes against values that are derived on paper, and not by the reader."""

import pytest

from sphinxcontrib_linnaeus.algebra.coefficient import IDENTITY, Coefficient
from sphinxcontrib_linnaeus.algebra.scalar import Scalar, Z
from sphinxcontrib_linnaeus.algebra.scheme import Signal
from sphinxcontrib_linnaeus.algebra.symbols import root_name
from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.results.source import AlgorithmError, Source
from sphinxcontrib_linnaeus.systems.prepare import prepare
from sphinxcontrib_linnaeus.systems.schedules import freeze
from sphinxcontrib_linnaeus.systems.transfer import scalar_transfer

t, rho, beta = map(Scalar.symbol, ("t", "rho", "beta"))
A, B = map(Coefficient.operator, "AB")


def transfer(body):
    return scalar_transfer(freeze(prepare(read(Source(body)))))


def solved_for(scheme, name, having=None):
    """The equation in which a signal has the weight 1 or -1, as that signal in terms of the others."""
    for equation in scheme.equations:
        weight = equation.terms.get(name)
        if weight in (IDENTITY, -IDENTITY) and (having is None or having in equation.terms):
            return {signal: -weight * term for signal, term in equation.terms.items() if signal != name}
    raise AssertionError(name)


def roles(body, **options):
    return {symbol.name.text: symbol.role for symbol in read(Source(body, **options)).symbols}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("x[k+1] = x[k] - t*grad_f(x[k])", [[-t / (Z - 1)]]),
        ("x[k+1] = prox_f(t, x[k])", [[-t * Z / (Z - 1)]]),
        ("x[k+1] = R_A(t, x[k])", [[-t * (Z + 1) / (Z - 1)]]),
        ("x[k+1] = proj_C(x[k])", [[-Z / (Z - 1)]]),
        ("x[k+1] = x[k] - t*F(x[k]) + beta*(x[k] - x[k-1])", [[-t * Z / ((Z - 1) * (Z - beta))]]),
        ("x[k+1] = x[k] - 0.1*F(x[k-2])", [[-1 / (10 * Z**2 * (Z - 1))]]),
        ("x[k+1] = x[k] + -t**2*F(x[k])/2/rho", [[-(t**2) / (2 * rho * (Z - 1))]]),
        (
            "x[k] = prox_f(t, w[k]); w[k+1] = w[k] + prox_g(t, 2*x[k] - w[k]) - x[k]",
            [[-t * Z / (Z - 1), -t / (Z - 1)], [t * (1 - 2 * Z) / (Z - 1), -t * Z / (Z - 1)]],
        ),
    ],
)
def test_the_plain_notation(body, expected):
    assert transfer(body) == expected


def test_each_occurrence_is_a_call_and_inner_ones_come_first():
    scheme = read(Source("x[k+1] = prox_g(t, x[k] - F(x[k]) + F(x[k-1]))"))
    assert [(call.function, call.place) for call in scheme.calls] == [
        ("F", (0, 26)),
        ("F", (0, 36)),
        ("g", (0, 9)),
    ]
    assert solved_for(scheme, Signal(scheme.calls[1].point)) == {Signal("x", -1): IDENTITY}
    assert scheme.equations[-1].places[Signal("x", -1)] == (0, 38)


def test_assignments_become_indexed_rows():
    scheme = read(Source("x <- 2*x\nx <- x - F(x)\ny <- x + y"))
    first, _, second, third = scheme.equations
    assert first.defines.name.startswith("_") and first.defines in second.terms
    assert second.defines == Signal("x", 1)
    assert solved_for(scheme, third.defines) == {Signal("x", 1): IDENTITY, Signal("y"): IDENTITY}


def test_operators_keep_their_order():
    scheme = read(Source(r"x_{k+1} = A B^T x_k + (A B)^T x_{k-1} + (A B)^{-1} \nabla f(x_k) - b"))
    assert solved_for(scheme, Signal("x", 1)) == {
        Signal("x"): A * B.transpose(),
        Signal("x", -1): B.transpose() * A.transpose(),
        Signal("_u1"): B.inverse() * A.inverse(),
        Signal("b"): -IDENTITY,
    }
    assert (scheme.operators, scheme.constants) == (("A", "B"), ("b",))


def test_the_prox_of_a_composition():
    scheme = read(Source(r"x_{k+1} = \prox_{t (g \circ A)}(x_k)"))
    [call] = scheme.calls
    value, subgradient = Signal(call.value), Signal(call.subgradient)
    assert solved_for(scheme, Signal(call.point)) == {value: A}
    assert solved_for(scheme, Signal(call.argument), value) == {
        value: IDENTITY,
        subgradient: A.transpose() * t,
    }
    assert call.step == t


def test_an_argmin_is_its_optimality_condition():
    scheme = read(
        Source(r"x_{k+1} = \argmin_x f(x) + \langle x_k, B x \rangle + \frac\rho2 \|A x - B x_k - c\|^2")
    )
    [call] = scheme.calls
    value, argument = Signal(call.value), Signal(call.argument)
    assert solved_for(scheme, argument, value) == {
        value: A.transpose() * A * rho,
        Signal(call.subgradient): IDENTITY,
    }
    assert solved_for(scheme, argument, Signal("c")) == {
        Signal("x"): A.transpose() * B * rho - B.transpose(),
        Signal("c"): A.transpose() * rho,
    }
    assert (call.oracle, call.step) == ("argmin", 1 / rho)


def test_a_least_squares_term_is_the_function():
    scheme = read(Source(r"x_{k+1} = \argmin_x \|B x - b\|^2 + \frac1{2t} \|x - x_k\|^2"))
    [function] = [symbol for symbol in scheme.symbols if symbol.role == "function"]
    assert function.name.tex == "q(x)"
    assert function.definition.tex == r"\left\lVert B x - b \right\rVert^{2}"
    assert (scheme.operators, scheme.constants, scheme.calls[0].step) == ((), (), t)


def test_the_weights_of_a_sum_may_be_transposed():
    scheme = read(Source(r"x_i^{k+1} = \sum_j a_{ji} x_j^k - \alpha_i \nabla f_i(x_i^k)"))
    assert solved_for(scheme, Signal("x", 1)) == {
        Signal("x"): A.transpose(),
        Signal("_u1"): -Coefficient.operator("alpha"),
    }


@pytest.mark.parametrize(
    ("step", "value", "roots"),
    [
        (r"\sqrt{4 t^2 / 9}", 2 * t / 3, {}),
        (r"\sqrt{t} \sqrt{t}", t, {"sqrt(t)": t}),
        (
            r"\sqrt{t/\rho}",
            Scalar.symbol(root_name(t)) / Scalar.symbol(root_name(rho)),
            {"sqrt(t)": t, "sqrt(rho)": rho},
        ),
        (r"\sqrt{8}", 2 * Scalar.symbol(root_name(Scalar.of(2))), {"sqrt(2)": 2}),
        (r"\sqrt{1 - t^2}", Scalar.symbol(root_name(1 - t * t)), {"sqrt(-t**2+1)": 1 - t * t}),
    ],
)
def test_roots(step, value, roots):
    scheme = read(Source(rf"x_{{k+1}} = {step} F(x_k)"))
    assert solved_for(scheme, Signal("x", 1)) == {Signal("_u1"): Coefficient.of(value)}
    assert scheme.roots == roots


def test_a_divisor_is_kept_where_it_cancels():
    assert read(Source(r"x_{k+1} = x_k - \frac{t (1 - \rho)}{1 - \rho} F(x_k)")).divisors == (1 - rho,)


def test_a_schedule_is_shown_and_its_coefficient_frozen():
    scheme = read(Source(r"x_{k+1} = x_k - \beta_k F(x_k), \quad \beta_k = 1/t_k, \quad t_{k+1} = t_k + 1"))
    assert scheme.parameters == scheme.frozen == ("beta",)
    assert {s.name.text: (s.role, s.definition.text) for s in scheme.symbols if s.definition} == {
        "beta[k]": ("varying", "1/t[k]"),
        "t[k+1]": ("defined", "t[k] + 1"),
    }


def test_schedules_that_depend_on_each_other_stay_so():
    body = r"x_{k+1} = x_k - t_k F(x_k) + \beta_k x_k, \quad \beta_k = t_k^2"
    assert transfer(body) == [[-t / (Z - 1 - t**2)]]


def test_a_difference_of_a_schedule_does_not_vanish():
    scheme = read(Source(r"x_{k+1} = x_k - (A_{k+1} - A_k) F(x_k) / A_{k+1}"))
    assert freeze(prepare(scheme)).frozen == ("A_kplus1", "A_k")
    assert scalar_transfer(freeze(prepare(scheme))) != [[0]]


@pytest.mark.parametrize(
    ("step", "frozen"),
    [
        (r"\frac{t}{1 - \rho^{2k}}", ("c",)),
        (r"t/\sqrt{k + 1}", ("c",)),
        (r"1/\|A\|^2", ()),
        (r"1/\lambda_{\max}(A)", ()),
    ],
)
def test_a_number_that_is_not_rational_is_a_new_parameter(step, frozen):
    scheme = read(Source(rf"x_{{k+1}} = x_k - ({step}) A F(x_k)"))
    assert "c" in scheme.parameters
    assert (scheme.frozen, scheme.operators) == (frozen, ("A",))


@pytest.mark.parametrize("step", [r"H_k F(x_k)", r"D_{\sigma_k}(x_k)", r"(-1)^k F(x_k)", r"\rho^k F(x_k)"])
def test_nothing_that_varies_passes_for_constant(step):
    assert read(Source(f"x_{{k+1}} = x_k - {step}")).frozen


def test_roles():
    body = r"x_{k+1} = \Pi_C(x_k - \frac{1}{L} K^T G(K x_k - b) + M (x_k - x_{k-1}) - \nabla f(x_k))"
    inferred = {"x": "iterate", "C": "set", "L": "parameter", "K": "operator", "G": "oracle", "b": "constant"}
    assert roles(body) == inferred | {"M": "oracle", "f": "function"}
    assert roles(body, parameters="M")["M"] == "parameter"
    assert roles(body, operators=r"M, \mathbf{K}")["M"] == "operator"


def test_a_name_has_one_role_and_is_never_the_shift():
    assert roles(r"x_{k+1} = x_k - z/L \cdot \nabla L(x_k)") == {
        "x": "iterate",
        "z_": "parameter",
        "L": "parameter",
        "L_": "function",
    }


def test_names_are_ascii_and_keep_their_latex():
    scheme = read(
        Source(r"\bar{\mathbf x}_{k+1} = \tilde W \bar x_k - \varepsilon \beta_{\rm tm} λ_1 F(\bar x_k)")
    )
    assert scheme.tex == {
        "xbar": r"\bar{\mathbf{x}}",
        "Wtilde": r"\tilde{W}",
        "epsilon": r"\varepsilon",
        "beta_tm": r"\beta_{\mathrm{tm}}",
        "lambda_1": r"\lambda_1",
        "F": "F",
    }


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (r"v_{k+1} = \beta v_k - h \nabla f(x_k)", "the row that updates x"),
        (r"x_{k+1} = x_k - h F(x_k + \xi_k)", "noise"),
        (r"x_{k+1} = x_k - h \sum_{i \in B} a_i a_i^T x_k", "Give each term a name"),
        (r"x_i^{k+1} = F(z^k) \\ z^k = x_i^k", "Give every iterate the index"),
        (r"x_{k+1} = \argmin_x L(x, y_k) \\ y_{k+1} = y_k + x_{k+1}", "Add the row that defines it"),
    ],
)
def test_a_hint_fits_what_was_meant(body, words):
    with pytest.raises(AlgorithmError) as caught:
        read(Source(body))
    assert words in caught.value.problem.hint


def test_data_tells_functions_apart():
    body = r"x_{k+1} = \prox_{f(\cdot, a)}(x_k - \nabla f(x_k, a) - \nabla f(x_k, b) - \nabla f(a, x_k))"
    assert [call.function for call in read(Source(body)).calls] == ["f_a", "f_b", "f_a_2", "f_a"]


@pytest.mark.parametrize("norm", [r"\|^2", r"\|_M^2"])
@pytest.mark.parametrize(("region", "concrete", "labels"), [("[0, 1]^n", "0_1", ()), ("C_t", "", ("t",))])
def test_an_argmin_of_a_square_keeps_what_is_known_of_its_set(norm, region, concrete, labels):
    call = read(Source(rf"x_{{k+1}} = \argmin_{{x \in {region}}} \|x - F(x_k){norm}")).calls[-1]
    assert (call.concrete, call.labels) == (concrete, labels)
