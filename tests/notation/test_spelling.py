"""Numbers, names and powers that a LaTeX body spells as a program would, and an I that is an operator."""

import pytest
from support.formulas import behaviours

from sphinxcontrib_linnaeus import search
from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.results.source import AlgorithmError, Source


def step(size):
    return Source(rf"w_{{n+1}} = w_n - {size} \nabla h(w_n)")


@pytest.mark.parametrize(
    ("size", "plain"),
    [
        *((size, "0.001") for size in ("1e-3", "1E-3", "1e−3", "1e{-3}", r"1\mathrm{e}{-3}", r"1\text{e-3}")),
        ("2.5e2", "250"),
        (r"\frac{1}{1e+3}", "0.001"),
        ("2e", "2*e"),
        ("(2e - 3)", "(2*e - 3)"),
        *((name, name) for name in ("beta2", "b1", "lr0", "mu", "step_size", "stepSize", "lr*wd")),
        (r"lr \cdot wd", "lr*wd"),
        (r"\frac{beta1}{1 - beta2}", "beta1/(1 - beta2)"),
        (r"\frac a2", "a/2"),
        ("ab", "a*b"),
        (r"(a + b) \cdot ab", "(a + b)*a*b"),
    ],
)
def test_a_step_size_is_read_as_in_the_plain_notation(size, plain):
    assert behaviours(step(size)) == behaviours(Source(f"w[k+1] = w[k] - {plain}*grad_h(w[k])"))


@pytest.mark.parametrize(
    "body",
    [
        r"w \gets (1 - lr*wd) w - lr \nabla f(w)",
        r"w \gets w - lr\, wd\, w - lr \nabla f(w)",
        r"dw = \nabla f(w) + wd*w \\ w \gets w - lr*dw",
        r"gr_{k} = \nabla f(w_k) \\ dw_k = gr_k + wd*w_k \\ w_{k+1} = w_k - lr*dw_k",
        "1. $dw = \\nabla f(w) + wd*w$\n2. $w \\gets w - lr\\, dw$",
    ],
)
def test_two_letters_may_be_one_name(body):
    assert behaviours(Source(body)) == behaviours(Source("w <- w - lr*wd*w - lr*grad_f(w)"))


@pytest.mark.parametrize(
    ("size", "column"), [("1e - 3", 1), ("1e^{-3}", 1), (r"\beta2", 0), ("a*b*ab", 4), ("LR*a", 0)]
)
def test_a_spelling_with_two_readings_is_refused_at_its_place(size, column):
    with pytest.raises(AlgorithmError, match=" may ") as caught:
        read(step(size))
    assert caught.value.problem.place == (0, len("w_{n+1} = w_n - ") + column)


@pytest.mark.parametrize(
    ("first", "second", "power"),
    [
        (r"\beta_1", r"\beta_2", "{}^t"),
        (r"\beta_1", r"\beta_2", "{}^{{k+1}}"),
        (r"\beta_1", r"\beta_2", "({})^t"),
        ("beta1", "beta2", "{}^t"),
        ("p", "d", "{}^t"),
        ("0.9", "0.999", "{}^t"),
    ],
)
def test_a_raised_counter_is_a_power_in_rows_with_no_index(first, second, power):
    body = (
        rf"g = \nabla f(w) \\ m \gets {first} m + (1 - {first}) g \\"
        rf"v \gets {second} v + (1 - {second}) g^2 \\"
        rf"\hat m = m/(1 - {power.format(first)}) \\ \hat v = v/(1 - {power.format(second)}) \\"
        r"w \gets w - \alpha \hat m/(\sqrt{\hat v} + \epsilon)"
    )
    named = str(search(body)[0]).splitlines()[0]
    assert "Adam" in named and "without" not in named


@pytest.mark.parametrize(
    "body",
    [
        r"x_{k+1} = x_k - t OP^* \nabla f(OP x_k)",
        r"x_{k+1} = x_k - t (OP)^\top \nabla f(OP(x_k))",
        r"x_{k+1} = (I + t OP^T OP)^{-1} \prox_g(x_k)",
        r"x_{k+1} = x_k - t OP^{-1} \nabla f(x_k)",
    ],
)
@pytest.mark.parametrize("listed", ["", "OP"])
def test_an_i_with_an_adjoint_or_an_inverse_is_an_operator(body, listed):
    found, expected = (
        behaviours(Source(body.replace("OP", name), operators=listed.replace("OP", name)))
        for name in (r"\mathcal{I}", r"\mathcal{K}")
    )
    assert str(found) == str(expected).replace("K", "I_")


def test_any_other_i_is_the_identity():
    body = r"x_{k+1} = (\mathcal{I} - t \nabla f)(x_k)"
    assert behaviours(Source(body)) == behaviours(Source("x <- x - t*grad_f(x)"))
