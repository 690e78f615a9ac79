"""Nonlinear, sampled and scheduled steps as courses type them, each beside its usual form."""

import pytest

from sphinxcontrib_linnaeus.discovery.updates import may_update
from sphinxcontrib_linnaeus.library import entries
from sphinxcontrib_linnaeus.notation.contents import add_needed_rows
from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.results.source import Source
from sphinxcontrib_linnaeus.systems.prepare import prepare
from sphinxcontrib_linnaeus.systems.transfer import scalar_transfer

NEWTON = r"x_{k+1} = x_k - \nabla^2 f(x_k)^{-1} \nabla f(x_k)"
ROOTS = r"x_{k+1} = x_k + DF(x_k)^{-1} (-F(x_k))"
SAMPLED = r"x \gets x - t \nabla f_i(x)"
MODEL = r"\nabla f(x_k)^T (x - x_k) + \frac12 (x - x_k)^T \nabla^2 f(x_k) (x - x_k)"
STEP = r"x_{k+1} = x_k - s_k \nabla f(x_k)"


def behaviour(body):
    scheme = prepare(read(Source(body)))
    return [(c.slot and c.slot.head, c.sample is None) for c in scheme.calls], scalar_transfer(scheme)


@pytest.mark.parametrize(
    ("typed", "usual"),
    [
        (rf"x_{{k+1}} = \argmin_x f(x_k) + {MODEL}", NEWTON),
        (
            rf"x_{{k+1}} = \argmin_x {MODEL} + \frac{{\mu}}{{2}} \|x - x_k\|^2",
            r"x_{k+1} = x_k - (\nabla^2 f(x_k) + \mu I)^{-1} \nabla f(x_k)",
        ),
        (
            r"d_k = \argmin_d \langle \nabla f(x_k), d \rangle + \frac12 \|d\|^2_{\nabla^2 f(x_k)} \\"
            r"x_{k+1} = x_k + d_k",
            NEWTON,
        ),
        (r"x_{k+1} = x_k - (\nabla^2 f_k)^{-1} \nabla f_k", NEWTON),
        (r"x_{k+1} = x_k - (\nabla_x^2 f)^{-1} \nabla_x f", NEWTON),
        (r"x_{k+1} = x_k + \delta x_k, \quad F'(x_k)[\delta x_k] = -F(x_k)", ROOTS),
        (r"F_k = F(x_k) \\ J_k = DF(x_k) \\ J_k s_k = -F_k \\ x_{k+1} = x_k + s_k", ROOTS),
        (
            "1. Repeat:\n   1. $d \\gets -\\nabla^2 f(x)^{-1} \\nabla f(x)$\n"
            "   2. $\\lambda^2 \\gets -\\nabla f(x)^T d$\n   3. $x \\gets x + d$",
            NEWTON,
        ),
        (
            r"r_k = b - A x_k, \quad s_k = r_k^T r_k / r_k^T A r_k, \quad x_{k+1} = x_k + s_k r_k",
            r"r_k = b - A x_k, \quad s_k = \frac{r_k^T r_k}{r_k^T A r_k}, \quad x_{k+1} = x_k + s_k r_k",
        ),
        (
            r"p_{k+1} = \frac{p_k \odot e^{-t \nabla f(p_k)}}{\sum_j p_{k,j} e^{-t \nabla_j f(p_k)}}",
            r"p_{k+1} \propto p_k \odot e^{-t \nabla f(p_k)}",
        ),
        (r"L \gets \frac{1}{|B|} \sum_{i \in B} \ell_i(x) \\ x \gets x - t \nabla_x L", SAMPLED),
        ("x &\\gets x - t \\nabla f_i(x) \\\\\n&= x - t \\sum_j (a_j^T x - b_j) a_j", SAMPLED),
        (r"x \gets x - t F(x) - J_F(x)^T b", r"x \gets x - t F(x) - DF(x)^T b"),
        (
            r"x_{k+1} = x_k - \frac{f(x_k)(x_k - x_{k-1})}{f(x_k) - f(x_{k-1})}",
            r"x_{k+1} = x_k - F(x_k) \odot \frac{x_k - x_{k-1}}{F(x_k) - F(x_{k-1})}",
        ),
        (r"x \gets x - t \nabla f^i(x)", SAMPLED),
        (r"x \gets x - \frac{t}{m} \nabla \sum_i L(h(a^{(i)}; x), b^{(i)})", SAMPLED),
        (
            "1. Repeat:\n   1. $B \\gets$ a random batch\n"
            "   2. $x \\gets x - \\frac{t}{m} \\sum_{i \\in B} \\nabla f_i(x)$",
            SAMPLED,
        ),
        (
            "1. Repeat:\n   1. Draw $S' \\subset S$ with $|S'| = b$\n"
            "   2. $x \\gets x - t \\nabla f_{S'}(x)$",
            SAMPLED,
        ),
        (r"x \gets x - t \nabla \log p(y \mid x)", r"x \gets x - t \nabla f(x)"),
    ],
)
def test_a_form_is_read_as_the_usual_one(typed, usual):
    assert behaviour(typed) == behaviour(usual)


@pytest.mark.parametrize(
    ("typed", "usual"),
    [
        (r"s_k = \frac{1 + \sqrt{1 + 4 s_{k+1}^2}}{2}", r"s_{k+1} = \sqrt{s_k^2 - s_k}"),
        (
            r"s_{k+1} \in (0, 1) \text{ solves } s_{k+1}^2 = (1 - s_{k+1}) s_k^2",
            "s_{k+1}^2 = (1 - s_{k+1}) s_k^2",
        ),
    ],
)
def test_a_schedule_is_solved_for_its_next_element(typed, usual):
    first, second = (read(Source(rf"{STEP} \\ {row}")).schedules["s"] for row in (typed, usual))
    assert first == second and first.value is not None


@pytest.mark.parametrize(
    ("offered", "taken"),
    [
        (["s_n = 1", "s_k = c s_{k-1}", "s_0 = 2", "c = 1/2", "x_0 = 0"], [1, 2, 3]),
        (["s_n = 1"], []),
        (["s_k = 1", "s_k = 1/k"], []),
        (["s_k = 1/k", r"\beta = 0"], [0]),
    ],
)
def test_a_schedule_comes_from_the_one_row_that_has_the_index(offered, taken):
    source = Source(STEP + r" + \beta x_{k-1}")
    assert add_needed_rows(source, offered, schedules=True).where == tuple(offered[n] for n in taken)


@pytest.mark.parametrize(
    "body",
    [
        r"f(x_{k+1}) = f(x_k) - t \|\nabla f(x_k)\|^2",
        r"\|x_{k+1} - x^*\|^2 = \|x_k - x^*\|^2 - 2 t \langle g_k, x_k - x^* \rangle",
        r"\begin{aligned} x_{k+1} - x^* &= (I - t A)(x_k - x^*) \\ 0 &\in \partial f(x_{k+1}) \end{aligned}",
        r"L(x, y) := f(x) + y^T A x",
    ],
)
def test_a_formula_that_sets_no_name_is_dismissed_by_its_characters(body):
    assert not may_update(Source(body))


@pytest.mark.parametrize(
    "body",
    [
        r"\iterate{x}{k+1} = \iterate{x}{k} - t F(\iterate{x}{k})",
        r"\boxed{x_{k+1} = F(x_k)}",
        r"\nabla h(x_{k+1}) = \nabla h(x_k) - t F(x_k)",
        r"a + b = 1, x_{k+1} = a x_k + b F(x_k)",
        r"(x_{k+1}, y_{k+1}) = (y_k, F(x_k))",
        *(entry.source.body for entry in entries().values()),
    ],
)
def test_an_update_is_not_dismissed(body):
    assert may_update(Source(body))


def test_a_linear_system_names_its_right_side():
    calls = read(Source(r"w_{k+1} = w_k - (\nabla^2 L(w_k) + \mu I)^{-1} \nabla L(w_k)")).calls
    assert calls[-1].slot.tex == r"\nabla L(w_{k})"
