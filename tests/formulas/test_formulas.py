import random
import subprocess

import numpy as np
import pytest
from support import algorithms
from support.blocks import Values, prepared
from support.programs import require

from sphinxcontrib_linnaeus.algebra.coefficient import IDENTITY, Coefficient
from sphinxcontrib_linnaeus.algebra.scalar import Scalar, Z
from sphinxcontrib_linnaeus.algebra.symbols import root_name
from sphinxcontrib_linnaeus.catalogue.analysis import analyse
from sphinxcontrib_linnaeus.formulas.values import coefficient_formula, scalar_formula, transfer_matrix

alpha, beta, t, root = map(Scalar.symbol, ("alpha", "beta", "t", root_name(Scalar.symbol("L"))))
K, W = map(Coefficient.operator, "KW")


@pytest.mark.parametrize(
    ("value", "tex", "text"),
    [
        (-t / (Z - 1), r"-\frac{t}{z - 1}", "-t/(z - 1)"),
        (1 / (Z * Z - Z - beta * Z + beta), r"\frac{1}{(z - 1) (z - \beta)}", "1/((z - 1)*(z - beta))"),
        (beta * Z + Z - beta, r"(1 + \beta) z - \beta", "(1 + beta)*z - beta"),
        (alpha * (beta - 1), r"-\alpha (1 - \beta)", "-alpha*(1 - beta)"),
        (beta - 1, r"\beta - 1", "beta - 1"),
        (1 - 2 * Z, "1 - 2 z", "1 - 2*z"),
        (-1 - beta, r"-(1 + \beta)", "-(1 + beta)"),
        (t / (alpha - beta), r"\frac{t}{\alpha - \beta}", "t/(alpha - beta)"),
        (t / (beta - alpha), r"\frac{t}{\beta - \alpha}", "t/(beta - alpha)"),
        (root**3 / 2, r"\frac{L \sqrt{L}}{2}", "L*sqrt(L)/2"),
        (t - t, "0", "0"),
    ],
)
def test_scalars(value, tex, text):
    assert scalar_formula(value, {}) == (tex, text)


@pytest.mark.parametrize(
    ("value", "tex", "text"),
    [
        (IDENTITY, "I", "I"),
        ((W + 1) * Scalar.of(1 / Scalar.of(2)), r"\frac{1}{2} (I + W)", "1/2*(I + W)"),
        (-K.transpose(), r"-K^{\top}", "-K.T"),
        (W * K - K * W, "W K - K W", "W*K - K*W"),
        (K.transpose().inverse(), r"K^{-\top}", "K.T**-1"),
        ((K.transpose() * K).inverse(), r"(K^{\top} K)^{-1}", "(K.T*K)**-1"),
    ],
)
def test_operators(value, tex, text):
    assert coefficient_formula(value, {}) == (tex, text)


def test_the_authors_spelling_takes_a_power():
    assert scalar_formula(t**2, {"t": r"\tau^{k}"}).tex == r"(\tau^{k})^{2}"


@pytest.mark.parametrize("seed", range(40))
def test_text_has_the_value(seed):
    rng = random.Random(seed)

    def polynomial():
        factors = [alpha, beta, t, Z, Scalar.of(2), Scalar.of(-1)]
        return sum(np.prod(rng.choices(factors, k=rng.randint(1, 4))) for _ in range(rng.randint(1, 9))) or t

    value, values = polynomial() * polynomial() / polynomial(), Values(K=(3, 3), W=(3, 3))
    assert np.isclose(values.text(scalar_formula(value, {}).text), values.scalar(value))
    words = [IDENTITY, K, W, K.transpose(), W.inverse(), (K * t - W).inverse()]
    total = sum((rng.choice(words) * rng.choice(words) * polynomial() for _ in range(3)), K) * rng.choice(
        words
    )
    assert np.allclose(values.text(coefficient_formula(total, {}).text), values.coefficient(total))


def test_a_common_factor_is_taken_out():
    tex = transfer_matrix(prepared(algorithms.PROXIMAL_GRADIENT)).tex
    assert tex == r"-\frac{t}{z - 1} \begin{bmatrix} 1 & 1 \\ z & z \end{bmatrix}"


def test_a_long_inverse_is_named_once():
    _, *definitions = transfer_matrix(prepared(algorithms.PRIMAL_DUAL)).lines
    assert definitions == [
        r"\Delta_{1} = (z - 1)^{2} I + \sigma \tau (2 z - 1) K^{\top} K",
        r"\Delta_{2} = (z - 1)^{2} I + \sigma \tau (2 z - 1) K K^{\top}",
    ]


def test_everything_fits_a_page(tmp_path):
    require("pdflatex")
    buffers = [f"v{n}[k+1] = beta{n}*v{n}[k] - grad_f(x[k])" for n in range(11)]
    steps = [f"y{n + 1}[k] = y{n}[k] - alpha{n}*grad_f(y{n}[k])" for n in range(12)]
    bodies = [
        *(body for name, body in vars(algorithms).items() if name.isupper()),
        "\n".join([*buffers, "x[k+1] = x[k] + " + " + ".join(f"v{n}[k+1]" for n in range(11))]),
        "\n".join([*steps, "y0[k+1] = y12[k]"]),
    ]
    displays = []
    for analysis in map(analyse, map(prepared, bodies)):
        displays += [
            matrix.equation(r"\hat H(z)") for matrix in (analysis.transfer, analysis.subgradient_transfer)
        ]
        parts = (analysis.realization, analysis.minimal, *analysis.fixed_point, *analysis.realization.states)
        displays += [part.tex for part in parts if part]
    preamble = r"\documentclass{article}\usepackage{amsmath}\textwidth=42em\begin{document}"
    (tmp_path / "page.tex").write_text(
        "\n".join([preamble, *(rf"\[{tex}\]" for tex in displays), r"\end{document}"])
    )
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "page"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert run.returncode == 0, run.stdout[-1000:]
    assert b"Overfull" not in run.stdout
