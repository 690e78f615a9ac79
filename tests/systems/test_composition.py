import pytest
from support import algorithms
from support.blocks import prepared

from sphinxcontrib_linnaeus.systems.composition import splits
from sphinxcontrib_linnaeus.systems.transfer import scalar_transfer

PROXIMAL_POINT = "x[k+1] = prox_g(t, x[k])"
NESTEROV = "y[k] = x[k] + beta*(x[k] - x[k-1])\nx[k+1] = y[k] - t*grad_f(y[k])"


def other(body):
    return body.replace("alpha", "a").replace("beta", "b")


@pytest.mark.parametrize(
    ("body", "first", "second"),
    [
        (
            "y[k] = x[k] - t*grad_f(x[k])\nx[k+1] = y[k] - s*grad_f(y[k])",
            algorithms.GRADIENT,
            "x[k+1] = x[k] - s*grad_f(x[k])",
        ),
        (algorithms.PROXIMAL_GRADIENT, algorithms.GRADIENT, PROXIMAL_POINT),
        (algorithms.INERTIAL, NESTEROV, PROXIMAL_POINT),
        (
            "y[k] = x[k] - alpha*grad_f(x[k]) + beta*(x[k] - y[k-1])\n"
            "x[k+1] = y[k] - a*grad_f(y[k]) + b*(y[k] - x[k])",
            algorithms.HEAVY_BALL,
            other(algorithms.HEAVY_BALL),
        ),
        (
            "m <- beta*m + grad_f(x)\nx <- x - alpha*m\nm <- b*m + grad_f(x)\nx <- x - a*m",
            algorithms.HEAVY_BALL,
            other(algorithms.HEAVY_BALL),
        ),
        (
            "y[k] = x[k] - alpha*grad_f(x[k]) + beta*(x[k] - y[k-1])\nx[k+1] = y[k] - t*grad_f(y[k])",
            algorithms.HEAVY_BALL,
            algorithms.GRADIENT,
        ),
        (
            "y[k] = W*x[k] - t*grad_f(x[k])\nx[k+1] = prox_g(t, y[k])",
            "x[k+1] = W*x[k] - t*grad_f(x[k])",
            PROXIMAL_POINT,
        ),
    ],
)
def test_the_natural_halves_are_offered(body, first, second):
    offered = [tuple(map(scalar_transfer, halves)) for halves in splits(prepared(body))]
    assert tuple(scalar_transfer(prepared(half)) for half in (first, second)) in offered
    assert len(offered) <= 4


@pytest.mark.parametrize(
    "body", [algorithms.HEAVY_BALL, algorithms.EXTRAGRADIENT, algorithms.DOUGLAS_RACHFORD]
)
def test_no_split_where_the_second_call_needs_more_than_the_state(body):
    assert not list(splits(prepared(body)))


def test_a_half_has_only_its_own_parameters():
    [(first, second)] = splits(prepared("x[k+1] = prox_g(s, x[k] - t*grad_f(x[k]))"))
    assert (first.parameters, second.parameters) == (("t",), ("s",))


@pytest.mark.parametrize("share", ["0", "1/2"])
def test_no_half_carries_the_others_state(share):
    admm = f"""
    x[k+1] = prox_f(t, y[k] - u[k])
    v[k] = u[k] + {share}*(x[k+1] - y[k])
    y[k+1] = prox_g(t, x[k+1] + v[k])
    u[k+1] = v[k] + x[k+1] - y[k+1]
    """
    assert not list(splits(prepared(admm)))
