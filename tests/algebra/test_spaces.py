"""The two sides of one operator."""

from sphinxcontrib_linnaeus.algebra.coefficient import IDENTITY, Coefficient
from sphinxcontrib_linnaeus.algebra.scheme import Equation, Signal
from sphinxcontrib_linnaeus.algebra.spaces import signals_in_range

K = Coefficient.operator("K")


def in_range(weight):
    return signals_in_range([Equation({Signal("y"): -IDENTITY, Signal("x"): weight})])


def test_an_operator_leads_to_its_range_and_its_transpose_or_inverse_back():
    assert in_range(K) == {"y"}
    assert in_range(K.transpose()) == in_range(K.inverse()) == {"x"}
    assert in_range((IDENTITY + K * K.transpose()).inverse()) == {"x", "y"}
    assert in_range(K.transpose() * K) == in_range(IDENTITY) == set()


def test_an_operator_that_does_not_alternate_has_no_two_sides():
    assert in_range(K * K) is None
    assert in_range(K + IDENTITY) is None
