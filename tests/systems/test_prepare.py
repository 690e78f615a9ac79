import pytest
from support.algorithms import EXTRAGRADIENT, OPTIMISTIC, PROXIMAL_GRADIENT
from support.blocks import prepared

from sphinxcontrib_linnaeus.algebra.scalar import Scalar, Z
from sphinxcontrib_linnaeus.results.source import AlgorithmError
from sphinxcontrib_linnaeus.systems.iteration import written_iteration
from sphinxcontrib_linnaeus.systems.transfer import scalar_transfer

t = Scalar.symbol("t")


@pytest.mark.parametrize(
    ("body", "calls"),
    [
        (OPTIMISTIC, 1),
        (EXTRAGRADIENT, 2),
        ("y[k] = x[k]\nx[k+1] = x[k] - t*F(x[k]) - t*F(y[k])", 1),
        ("y[k+1] = x[k]\nx[k+1] = x[k] - t*F(x[k]) + t*F(y[k-2])/2", 1),
        # The update written out again is the next iterate.
        ("x[k+1] = x[k] - t*F(x[k]) + F(x[k-1] - t*F(x[k-1]) + v[k-1]) - F(x[k]) + v[k]\nv[k+1] = v[k]/2", 2),
        ("x[k+1] = x[k] - t*F(x[k])\nv[k+1] = F(x[k] - t*F(x[k]))", 1),
        # The outer calls merge only once the inner ones have.
        ("x[k+1] = x[k] - G(x[k] - t*F(x[k])) + G(x[k-1] - t*F(x[k-1]))/2", 2),
        # The same transfer function, but each keeps its own starting point.
        ("x[k+1] = x[k] - t*F(x[k]) - t*F(y[k])\ny[k+1] = y[k] - t*F(x[k]) - t*F(y[k])", 2),
        ("x[k+1] = x[k] - t*F(A*B*x[k]) - t*F(B*A*x[k])", 2),
        ("x[k+1] = x[k] - t*F(A*x[k]) - t*F(A.T*x[k])", 2),
        ("y[k] = B*x[k]\nx[k+1] = x[k] - t*F(A*B*x[k]) - t*F(A*y[k-1])", 1),
        ("x[k+1] = x[k] - t*F(x[k] + b) - t*F(x[k])", 2),
        ("x[k+1] = x[k] - t*F(x[k] + b) + t*F(x[k-1] + b)/2", 1),
        ("x[k+1] = prox_f(t, x[k])/2 + prox_f(t, x[k-1])/2", 1),
        ("x[k+1] = prox_f(t, x[k])/2 + prox_f(s, x[k])/2", 2),
        ("x[k+1] = prox_f(t, x[k])/2 + prox_fstar(t, x[k])/2", 2),
        ("x[k+1] = prox_f(t, L, x[k])/2 + prox_f(t, M, x[k])/2", 2),
        ("x[k+1] = prox_f(1, x[k]) - grad_f(x[k])", 2),
    ],
)
def test_occurrences_merge_only_where_they_are_one_signal(body, calls):
    assert len(prepared(body).calls) == calls


def test_a_call_stays_where_its_newest_occurrence_is():
    scheme = prepared("y[k] = prox_g(t, x[k] - t*F(y[k-1]))\nx[k+1] = prox_h(t, x[k] - t*F(y[k]))")
    assert [call.function for call in scheme.calls] == ["g", "F", "h"]
    assert written_iteration(scheme).waits == ((), (0,), (1,))


@pytest.mark.parametrize(
    "body",
    [
        "x[k+1] = prox_g(t, y[k])\ny[k] = x[k] - t*grad_f(x[k])",
        "x[k+1] = prox_g(t, y[k+1])\ny[k] = x[k-1] - t*grad_f(x[k-1])",
        "y[k] = x[k] - t*grad_f(x[k])\nx[k+3] = prox_g(t, y[k+2])",
        "v[k] = grad_f(x[k])\ny[k+2] = x[k+2] - t*v[k+2]\nx[k+1] = prox_g(t, y[k])",
        "x[k+1] = y[k] - t*w[k]\nw[k] = (y[k] - prox_g(t, y[k]))/t\ny[k] = x[k] - t*grad_f(x[k])",
    ],
)
def test_order_and_offsets_of_rows_do_not_matter(body):
    assert scalar_transfer(prepared(body)) == scalar_transfer(prepared(PROXIMAL_GRADIENT))


def test_an_implicit_step_is_a_proximal_one():
    assert scalar_transfer(prepared("x[k+1] = x[k] - t*grad_f(x[k+1])")) == [[-t * Z / (Z - 1)]]


def chain(rows, step):
    middle = (f"y{n}[k] = {step.format(n=n, y=f'y{n - 1}')}" for n in range(1, rows))
    return "\n".join(["y0[k] = x[k] - t*grad_f(x[k])", *middle, f"x[k+1] = y{rows - 1}[k]"])


@pytest.mark.parametrize(
    ("body", "words", "line"),
    [
        ("y[k] = grad_f(x[k])\nx[k+1] = x[k+2] - t*y[k]", "x from the future", 1),
        ("y[k] = grad_f(x[k+2])\nx[k+1] = x[k] - t*y[k]", "x from the future", 0),
        ("x[k+1] = x[k] - t*grad_f(x[k])\nv[k] = v[k+1] + x[k]", "v from the future", 1),
        ("x[k+1] = y[k+1] - t*grad_f(x[k])\ny[k+1] = x[k+1] + t*grad_f(x[k])", "do not determine", 1),
        ("x[k+1] = y[k+1] - t*grad_f(x[k]) + x[k]\ny[k+1] = x[k+1]", "do not determine", 1),
        ("x[k+1] = prox_f(t, x[k+1])", "do not determine", 0),
        ("x[k+1] = x[k]/2", "no oracle", 0),
        (chain(13, "{y}[k] - t*grad_f({y}[k])"), "more than 12 oracle calls", 12),
        (chain(30, "(1 + a{n})*{y}[k]"), "too large", 0),
        (chain(30, "{y}[k-32]"), "earlier values", 0),
        (chain(30, "1234567.891**16*{y}[k]"), "too large", 0),
    ],
)
def test_refusals_say_what_and_where(body, words, line):
    with pytest.raises(AlgorithmError) as caught:
        prepared(body)
    problem = caught.value.problem
    assert words in problem.message
    assert problem.hint
    assert problem.place.line == line


def test_the_caret_of_a_future_value_is_under_it():
    body = "x[k+1] = x[k] - t*grad_f(x[k+2])"
    with pytest.raises(AlgorithmError) as caught:
        prepared(body)
    assert caught.value.problem.place.column == body.index("x[k+2]")


def test_twelve_calls_are_accepted():
    assert len(prepared(chain(12, "{y}[k] - t*grad_f({y}[k])")).calls) == 12
