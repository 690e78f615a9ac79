import random

import numpy as np
import pytest
from support import algorithms
from support.blocks import POINT, Values, agree, block, prepared, solved

from sphinxcontrib_linnaeus.catalogue.analysis import analyse

WIDE, TALL, SQUARE = (2, 3), (4, 3), (3, 3)
OPERATORS = [
    (algorithms.COMPOSED, {"L": WIDE}),
    (algorithms.COMPOSED, {"L": TALL}),
    (algorithms.PRIMAL_DUAL, {"K": WIDE}),
    (algorithms.PRIMAL_DUAL.replace("- tau*K.T", "- tau*grad_h(x[k]) - tau*K.T"), {"K": TALL}),
    # The denominator (z - 1)² - K² has factors that are odd in K.
    ("x[k+1] = x[k] + K.T*y[k] - grad_f(x[k])\ny[k+1] = y[k] + K*x[k] - grad_g(y[k])", {"K": WIDE}),
    (algorithms.TWO_DUALS, {"A": WIDE, "B": TALL}),
    (algorithms.MULTIPLIERS, {"A": SQUARE, "B": SQUARE}),
    (algorithms.TRACKING, {"W": SQUARE}),
    (algorithms.TWO_MIXINGS, {"W": SQUARE, "V": SQUARE}),
    ("x[k+1] = W*x[k] + W.T*x[k-1] - W*grad_f(W.T*x[k])", {"W": SQUARE}),
    ("x[k+1] = A*x[k] - B*A*grad_f(A*B*x[k]) - A*B*grad_g(x[k])", {"A": SQUARE, "B": SQUARE}),
    ("x[k+1] = prox_g(t, (I + t*A.T*A)**-1*(x[k] + t*A.T*b))", {"A": WIDE}),
    ("x[k+1] = x[k] - t*K**-1*grad_f(K.T**-1*x[k]) - K.T*grad_g(K*x[k])", {"K": SQUARE}),
]


def texts(formulas):
    return [formula.text for formula in formulas]


def grid(rows):
    return [texts(row) for row in rows]


def blocks(realization, values, size):
    return [
        np.block([[block(values.text(entry.text), size, size) for entry in row] for row in rows])
        for rows in (realization.a, realization.b, realization.c, realization.d)
    ]


def response(realization, values, size=1):
    if not realization.states:
        return np.array([[values.text(entry.text) for entry in row] for row in realization.d])
    a, b, c, d = blocks(realization, values, size)
    return c @ np.linalg.solve(POINT * np.eye(len(a)) - a, b) + d


def realized(analysis, values, size=1):
    matrix = analysis.subgradient_transfer if analysis.realization.in_subgradients else analysis.transfer
    return np.block([[block(values.text(entry.text), size, size) for entry in row] for row in matrix.entries])


@pytest.mark.parametrize(("body", "shapes"), OPERATORS)
def test_operators_keep_their_order_for_matrices_of_any_shape(body, shapes):
    scheme, values = prepared(body), Values(**shapes)
    assert agree(analyse(scheme).subgradient_transfer.entries, solved(scheme, values), values)


@pytest.mark.parametrize(("body", "shapes"), OPERATORS)
def test_realizations_with_operators_have_the_transfer_function(body, shapes):
    analysis, values = analyse(prepared(body)), Values(**dict.fromkeys(shapes, SQUARE))
    for realization in filter(None, (analysis.realization, analysis.minimal)):
        assert np.allclose(response(realization, values, 3), realized(analysis, values, 3))


@pytest.mark.parametrize("seed", range(40))
def test_random_algorithms_agree_with_dense_linear_algebra(seed):
    scheme, values = prepared(algorithms.random_body(random.Random(seed))), Values()
    analysis = analyse(scheme)
    assert agree(analysis.subgradient_transfer.entries, solved(scheme, values), values)
    least = analysis.minimal or analysis.realization
    for realization in analysis.realization, least:
        assert np.allclose(response(realization, values), realized(analysis, values))
    if least.states:
        a, b, c, _ = blocks(least, values, 1)
        powers = [np.linalg.matrix_power(a, n) for n in range(len(a))]
        hankel = np.vstack([c @ power for power in powers]) @ np.hstack([power @ b for power in powers])
        assert np.linalg.matrix_rank(hankel) == len(a)


def test_douglas_rachford_is_shown_as_the_paper_prints_it():
    analysis = analyse(prepared(algorithms.COMPOSED))
    full = analysis.realization
    assert texts(full.states) == ["x1[k]", "x2[k]", "x3[k]"]
    assert grid(full.a) == [["0", "0", "0"], ["0", "0", "0"], ["0", "0", "1"]]
    assert grid(full.b) == [["1", "0"], ["0", "1"], ["-1", "1"]]
    assert grid(full.c) == [["0", "0", "1"], ["0", "0", "-1"]]
    assert grid(full.d) == [["0", "0"], ["2", "0"]]
    assert texts(analysis.minimal.states) == ["x3[k]"]
    assert [call.after for call in analysis.calls] == [(), (0,)]
    assert grid(analysis.subgradient_transfer.entries) == [
        ["-t*z/(z - 1)", "-t/(z - 1)*L.T"],
        ["-t*(2*z - 1)/(z - 1)*L", "-t*z/(z - 1)*L*L.T"],
    ]


def test_old_iterates_and_old_oracle_values_are_states():
    assert [s.tex for s in analyse(prepared(algorithms.HEAVY_BALL)).realization.states] == [
        "x^{k}",
        "x^{k-1}",
    ]
    assert [s.tex for s in analyse(prepared(algorithms.OPTIMISTIC)).realization.states] == [
        "x^{k}",
        "F(x^{k-1})",
    ]


def test_an_inclusion_is_no_black_box():
    analysis = analyse(prepared(r"x^{k+1} \in x^k - t \partial f(x^{k+1})"))
    assert analysis.transfer is None
    assert analysis.realization.in_subgradients


def test_inverses_that_the_author_did_not_write_are_declared():
    assert texts(analyse(prepared(algorithms.MULTIPLIERS)).inverted) == ["A", "B"]
    assert not analyse(prepared(algorithms.TWO_DUALS)).inverted


@pytest.mark.parametrize(
    ("body", "modes"),
    [
        (algorithms.DISGUISED, ["2"]),
        (algorithms.TRACKING, ["1"]),
        ("x[k+1] = 2*x[k] - x[k-1] - t*grad_f(x[k]) + t*grad_f(x[k-1])", ["1"]),
        ("x[k+1] = x[k] - t*grad_f(x[k]) + v[k]\nv[k+1] = beta*v[k]", ["beta"]),
        ("x[k+1] = x[k] - t*grad_f(x[k]) + v[k]\nv[k+1] = -v[k-1]", ["roots(z**2 + 1)"]),
        (algorithms.GRADIENT + "\nm[k+1] = (1 - w)*m[k] + w*x[k]", []),
        (algorithms.DOUGLAS_RACHFORD, []),
        (algorithms.HEAVY_BALL, []),
    ],
)
def test_hidden_modes(body, modes):
    assert texts(analyse(prepared(body)).hidden_modes) == modes


def test_thirty_rows_with_ten_parameters():
    buffers = [f"v{n}[k+1] = b{n % 9}*v{n}[k] - grad_f(x[k])" for n in range(29)]
    total = " + ".join(f"v{n}[k+1]" for n in range(29))
    scheme, values = prepared("\n".join([*buffers, f"x[k+1] = x[k] + a*({total})"])), Values()
    analysis = analyse(scheme)
    assert (len(analysis.realization.states), len(analysis.minimal.states)) == (30, 10)
    assert agree(analysis.subgradient_transfer.entries, solved(scheme, values), values)
