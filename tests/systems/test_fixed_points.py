import pytest
from support import algorithms
from support.blocks import prepared

from sphinxcontrib_linnaeus.catalogue.analysis import analyse

COMPOSITE = "0 in partial_f(x) + K.T*partial_g(K*x)"
CONSENSUS = ["(I - W)*x = 0", "0 = sum(grad_f(x))"]


@pytest.mark.parametrize(
    ("body", "conditions"),
    [
        (algorithms.HEAVY_BALL, ["0 = grad_f(x)"]),
        (algorithms.INERTIAL, ["0 in grad_f(x) + partial_g(x)"]),
        (algorithms.PRIMAL_DUAL, [COMPOSITE]),
        (algorithms.COMPOSED, ["0 in partial_f(x1) + L.T*partial_g(L*x1)"]),
        (algorithms.TWO_DUALS, ["0 in partial_f(x) + A.T*partial_g(A*x) + B.T*partial_h(B*x)"]),
        (
            algorithms.MULTIPLIERS,
            ["0 in partial_f(x) + rho*A.T*u", "0 in partial_g(v) + rho*B.T*u", "A*x + B*v = c"],
        ),
        ("x[k+1] = proj_C(x[k] - t*F(x[k]))", ["0 in F(x) + N_C(x)"]),
        ("x[k+1] = J_A(t, x[k] - t*B(x[k]))", ["0 in B(x) + A(x)"]),
        ("x[k+1] = prox_fstar(t, x[k])", ["0 in partial_fstar(x)"]),
        ("x[k+1] = x[k] - t*(M.T*grad_g(M*x[k] - b) + mu*x[k])", ["0 = M.T*grad_g(M*x - b) + mu*x"]),
        (
            "x[k+1] = prox_g(t, (I + t*A.T*A)**-1*(x[k] + t*A.T*b))",
            ["0 in (I + t*A.T*A)*partial_g(x) + A.T*A*x - A.T*b"],
        ),
        ("x[k+1] = W*x[k] - a*grad_f(x[k])", ["0 = grad_f(x) + 1/a*(I - W)*x"]),
        (algorithms.TRACKING, CONSENSUS),
        (algorithms.TWO_MIXINGS.replace("V*", "(I + W)/2*"), CONSENSUS),
        (
            "x[k+1] = x[k] - a*grad_f(x[k]) - y[k]\ny[k+1] = y[k] + b*L*x[k+1]",
            ["L*x = 0", "0 = sum(grad_f(x))"],
        ),
        # Slips show as another problem.
        (algorithms.PRIMAL_DUAL.replace("- tau*K.T", "+ tau*K.T"), [COMPOSITE.replace("+", "-")]),
        ("x[k+1] = prox_g(s, x[k] - t*grad_f(x[k]))", ["0 in grad_f(x) + s/t*partial_g(x)"]),
        ("x[k+1] = x[k] - t*grad_f(x[k]) + b*x[k-1]", ["0 = grad_f(x) - b/t*x"]),
    ],
)
def test_the_problem_that_a_fixed_point_solves(body, conditions):
    analysis = analyse(prepared(body))
    assert [condition.text for condition in analysis.fixed_point] == conditions
    assert not analysis.coincide


def test_in_latex():
    [condition] = analyse(prepared(algorithms.PRIMAL_DUAL)).fixed_point
    assert condition.tex == r"0 \in \partial f(x) + K^{\top} \partial g(K x)"


@pytest.mark.parametrize(
    ("body", "condition"),
    [
        (algorithms.EXTRAGRADIENT, "0 = F(x)"),
        ("y[k] = proj_C(x[k] - s*F(x[k]))\nx[k+1] = proj_C(x[k] - t*F(y[k]))", "0 in F(x) + N_C(x)"),
    ],
)
def test_calls_of_one_function_are_said_to_coincide(body, condition):
    analysis = analyse(prepared(body))
    assert ([line.text for line in analysis.fixed_point], analysis.coincide) == ([condition], True)


def test_gradient_tracking_needs_the_right_start():
    [start] = analyse(prepared(algorithms.TRACKING)).start
    assert start.text == "sum(grad_f(x[0]) - y[0]) = 0"


def test_a_conserved_quantity_enters_the_problem():
    dykstra = """
    y[k] = proj_C(x[k] + p[k])
    p[k+1] = x[k] + p[k] - y[k]
    x[k+1] = proj_D(y[k] + q[k])
    q[k+1] = y[k] + q[k] - x[k+1]
    """
    [condition] = analyse(prepared(dykstra)).fixed_point
    assert condition.text == "0 in N_C(x) + N_D(x) + x - p[0] - q[0] - x[0]"


def test_conditions_too_long_to_read_are_left_out():
    rows = [f"y{n + 1}[k] = (1 - r)*y{n}[k] + r*prox_f{n}(t, y{n}[k])" for n in range(8)]
    assert not analyse(prepared("\n".join([*rows, "y0[k+1] = y8[k]"]))).fixed_point


def test_a_running_sum_that_reaches_no_oracle_need_not_come_to_rest():
    descent = "x[k+1] = x[k] - t*grad_f(x[k])"
    [condition] = analyse(prepared(f"{descent}\ns[k+1] = s[k] + x[k]\nm[k] = s[k]/n")).fixed_point
    assert condition.text == "0 = grad_f(x)"
