"""Every entry, run from its own text, solves a problem of its class."""

from dataclasses import replace

import numpy as np
import problems
import pytest
from trials import TRIALS, backwards, run_of, solves

from sphinxcontrib_linnaeus.library import entries


def test_every_entry_has_a_trial():
    assert list(TRIALS) == list(entries())


@pytest.mark.parametrize("name", entries())
def test_entry_reaches_its_solution(name):
    assert solves(entries()[name].source, TRIALS[name])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("heavy-ball", "- x^{k-1}", "+ x^{k-1}"),
        ("optimistic-gradient", r"2 \eta F(x^k) + \eta F(x^{k-1})", r"\eta F(x^k)"),
        ("extragradient", "F(y^k)", "F(x^k)"),
        ("proximal-gradient", "{t g}", "{g}"),
        ("dykstra", "(y^k + q^k)", "(y^k)"),
        ("douglas-rachford", "2 x^k - w^k", "x^k"),
        ("admm", "x^{k+1} + u^k", "x^{k+1} - u^k"),
        ("general-admm", "y^{k+1} - c", "y^{k+1}"),
        ("davis-yin", r"\nabla h(x^k)", r"\nabla h(w^k)"),
        ("chambolle-pock", r"- \tau L^T", r"+ \tau L^T"),
        ("pd3o", r"+ \tau \nabla h(x^k)", r"- \tau \nabla h(x^k)"),
        ("diffusion", r"\nabla f(x^k)", r"\nabla f(W x^k)"),
        ("extra", r"- \nabla f(x^k)", ""),
        ("diging", "W y^k", "y^k"),
        ("push-pull", "C y^k", "R y^k"),
        ("malitsky-tam", "+ w^k - v^k", "+ w^k"),
        ("spingarn", "(I - P)", "P"),
        ("gradient-ascent", "x^k +", "x^k -"),
        ("descent-ascent", "y^k +", "y^k -"),
        ("adamw", r"+ \lambda", r"- \lambda"),
        ("adam-l2", r"+ \lambda", r"- \lambda"),
        ("gauss-newton", "x_k - [", "x_k + ["),
        ("exponentiated-gradient", r"\frac{y_k}{\|y_k\|_1}", "y_k"),
        ("conjugate-gradient", "b - A x_0", "b + A x_0"),
        ("conjugate-gradient", r"r_k - \alpha_k", r"r_k - 2 \alpha_k"),
    ],
)
def test_a_slip_in_the_formula_fails_the_trial(name, right, wrong):
    source = entries()[name].source
    assert source.body.count(right) == 1
    assert not solves(replace(source, body=source.body.replace(right, wrong)), TRIALS[name])


def test_gradient_tracking_needs_its_start():
    source = entries()["diging"].source
    body = source.body.replace(r"y^0 = \nabla f(x^0)", "y^0 = 0")
    assert not solves(replace(source, body=body), TRIALS["diging"])


@pytest.mark.parametrize("name", ["dgd", "diffusion"])
def test_a_biased_method_misses_the_true_solution(name):
    assert not solves(entries()[name].source, replace(TRIALS[name], problem=problems.NETWORK))


@pytest.mark.parametrize(
    ("name", "values", "rate"),
    [
        ("tuned-heavy-ball", {"L": 100, "mu": 1}, 9 / 11),
        ("chebyshev", {"alpha": 2 / 101, "rho": 99 / 101}, 9 / 11),
        ("tuned-nesterov", {"L": 100, "mu": 1}, 9 / 10),
        ("item", {"L": 100, "q": 0.01}, 9 / 10),
        ("tuned-triple-momentum", {"L": 100, "rho": 0.9}, 0.9),
        ("robust-momentum", {"L": 100, "kappa": 100, "rho": 0.95}, 0.95),
    ],
)
def test_a_tuned_method_has_its_published_rate(name, values, rate):
    """A slip in a tuning would still converge, but not at this rate."""
    zero = np.zeros(4)
    quadratic = problems.Problem({"f": problems.Smooth(zero, 0, np.diag([1.0, 10, 50, 100]), c=0)}, zero)
    run = run_of(entries()[name].source, replace(TRIALS[name], problem=quadratic, values=values))
    errors = [np.linalg.norm(run.newest("x", k)) for k in range(1001)]
    assert (errors[1000] / errors[500]) ** (1 / 500) == pytest.approx(rate, abs=2e-3)


def residual(run, k):
    x = run.signal("x", k)
    return x - run.functions["T"].gradient(x)


def linear(name, matrix):
    """A problem whose solution is 0, from a start at distance 1."""
    zero = np.zeros(len(matrix))
    functions = {name: problems.Smooth(zero, 0, np.array(matrix, float), c=0)}
    return problems.Problem(functions, zero, start=np.eye(len(matrix))[0])


N = 6
#: The entry, its values, the worst problem for N steps, what is bounded, and the published bound.
WORST_CASES = [
    ("optimal-halpern", {}, linear("T", [[-1]]), lambda run: residual(run, N), 2 / (N + 1)),
    (
        "contractive-halpern",
        {"gamma": 1.25},
        linear("T", [[-0.8]]),
        lambda run: residual(run, N),
        1.8 / sum(1.25**k for k in range(N + 1)),
    ),
    (
        "fast-extragradient",
        {"eta": 1},
        linear("F", [[0, 1], [-1, 0]]),
        lambda run: run.signal("x", N),
        2 / N,
    ),
    (
        "ogm-g",
        {"alpha": 1, "t": backwards(N)},
        linear("f", [[1]]),
        lambda run: run.signal("y", N),
        1 / backwards(N),
    ),
]


@pytest.mark.parametrize(("name", "values", "problem", "measure", "bound"), WORST_CASES)
def test_a_worst_case_attains_the_published_bound(name, values, problem, measure, bound):
    """A slip in a schedule would still converge, but would not meet a tight bound exactly."""
    run = run_of(entries()[name].source, replace(TRIALS[name], problem=problem, values=values))
    assert np.linalg.norm(measure(run)) == pytest.approx(bound)


def iterates(name, count, **changes):
    run = run_of(entries()[name].source, replace(TRIALS[name], **changes))
    return np.array([run.newest("x", k) for k in range(count)])


QUADRATIC = problems.Problem({"f": problems.Smooth(problems.X, 0, c=0)})


@pytest.mark.parametrize(
    ("name", "steps"), [("newton", 1), ("fletcher-reeves-exact", 4), ("polak-ribiere-exact", 4)]
)
def test_a_quadratic_is_solved_in_the_published_number_of_steps(name, steps):
    *before, last = iterates(name, steps, problem=QUADRATIC)
    assert np.allclose(last, problems.X, atol=1e-10)
    assert not any(np.allclose(x, problems.X) for x in before)


@pytest.mark.parametrize("name", ["adam", "adam-folded", "adamax"])
def test_bias_correction_makes_every_step_on_a_constant_slope_the_step_size(name):
    slope = problems.Problem({"f": problems.Smooth(problems.X, problems.S, np.zeros((4, 4)), c=0)})
    values = TRIALS[name].values | {"epsilon": 0}
    steps = np.diff(iterates(name, 6, problem=slope, values=values), axis=0)
    assert np.allclose(steps, -values["alpha"] * np.sign(problems.S))


def test_langevin_samples_its_distribution():
    """On ‖x‖²/2, a step h leaves the variance 1/(1 - h/2)."""
    zero = np.zeros(4)
    normal = problems.Problem({"f": problems.Smooth(zero, 0, np.eye(4), c=0)}, zero)
    assert iterates("langevin", 1500, problem=normal, values={"h": 0.5}).var() == pytest.approx(
        4 / 3, rel=0.1
    )
