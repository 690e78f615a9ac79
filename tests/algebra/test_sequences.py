"""Scalars that depend on k, and polynomials in the shift that have them as coefficients."""

import pytest

from sphinxcontrib_linnaeus.algebra.elimination import Budget
from sphinxcontrib_linnaeus.algebra.recurrences import Recurrence, Recurrences
from sphinxcontrib_linnaeus.algebra.scalar import ONE, Scalar
from sphinxcontrib_linnaeus.algebra.sequences import element, power, root, shift_scalar
from sphinxcontrib_linnaeus.algebra.skew import SkewRing
from sphinxcontrib_linnaeus.algebra.symbols import K

b = Scalar.symbol("b")
t0, t1, t2 = (element("t", n) for n in range(3))
NESTEROV = Recurrences({"t": Recurrence((1 + root(1 + 4 * element("t", -1) ** 2)) / 2, {0: ONE})})


def test_each_kind_of_symbol_moves_in_its_own_way():
    assert shift_scalar(t0 / (K + 2), 1) == t1 / (K + 3)
    assert shift_scalar(power(b, 2 * K - 1), 1) == power(b, K) ** 2 * b
    assert shift_scalar(root(4 * K), 1) == 2 * root(K + 1)
    assert root((K + 1) * (K + 2) ** 3) == root(K + 1) * root(K + 2) * (K + 2)


@pytest.mark.parametrize(
    ("value", "zero"),
    [
        (t1 * t1 - t1 - t0 * t0, True),
        (t2 * t2 - t2 - t1 - t0 * t0, True),
        (2 * t1 - 1 - root(1 + 4 * t0 * t0), True),
        (2 * t1 - 1 + root(1 + 4 * t0 * t0), False),
        (t1 * t1 - t1 - t0, False),
        (power(-ONE, K) ** 2 - 1, True),
        (power(-ONE, K) - 1, False),
        (root(K) ** 2 - K, True),
    ],
)
def test_identities_use_the_recurrence(value, zero):
    assert NESTEROV.is_zero(value) == zero
    assert (list(NESTEROV.parts(value)) == []) == zero


def test_a_recurrence_is_followed_from_its_start():
    assert NESTEROV.at(t1, 0) == (1 + root(Scalar.of(5))) / 2
    assert NESTEROV.simplify((t1 * t1 - t1) / t0) == t0


def test_a_common_factor_on_the_left_cancels():
    """(z - 1)·(k z - 1) is (k + 1)z² - (k + 1)z + 1, and (z - 1)·k is (k + 1)z - k."""
    found = SkewRing(Recurrences({}), Budget()).fraction({2: K + 1, 1: -K - 1, 0: ONE}, {1: K + 1, 0: -K})
    assert found == ({0: ONE, -1: -1 / (K - 1)}, {-1: ONE})


def test_a_common_factor_with_large_coefficients_cancels():
    ring, (a, b, c) = SkewRing(Recurrences({}), Budget()), map(element, "abc")
    denominator, numerator = {0: ONE, -1: a + b * c, -2: a * b - c}, {0: a - c, -1: b + c}
    # Each times z + (a + b + c) on the left.
    wider = [
        ring.subtract(ring.subtract({}, -ONE, 1, x), -(a + b + c), 0, x) for x in (denominator, numerator)
    ]
    assert ring.fraction(*wider) == ring.fraction(denominator, numerator) == (denominator, numerator)
