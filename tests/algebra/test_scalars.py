"""Rational functions and operators, against plain fractions and matrices."""

import random
from fractions import Fraction
from math import prod

import pytest

from sphinxcontrib_linnaeus.algebra.coefficient import IDENTITY, Coefficient
from sphinxcontrib_linnaeus.algebra.scalar import ONE, ZERO, Scalar
from sphinxcontrib_linnaeus.algebra.symbols import (
    definition,
    element_name,
    is_root,
    offset_of,
    operand_of,
    root_name,
    rooted_parameter,
    sequence_of,
)

a, b, z = map(Scalar.symbol, "abz")
A, B = map(Coefficient.operator, "AB")


def expression(draw, point, depth=4):
    """A random scalar, and its value at the point by plain fractions."""
    if depth == 0:
        name = draw.choice([*point, None])
        number = Fraction(draw.randint(-3, 3), draw.randint(1, 3))
        return (Scalar.of(number), number) if name is None else (Scalar.symbol(name), point[name])
    (x, u), (y, v) = (expression(draw, point, draw.randrange(depth)) for _ in range(2))
    return draw.choice([(x + y, u + v), (x - y, u - v), (x * y, u * v), *([(x / y, u / v)] if v else [])])


@pytest.mark.parametrize("seed", range(40))
def test_arithmetic_and_substitution_agree_with_fractions(seed):
    point = {"a": Fraction(7, 11), "b": Fraction(-13, 5), "z": Fraction(17, 3)}
    value, expected = expression(random.Random(seed), point)
    assert value.substitute({name: Scalar.of(number) for name, number in point.items()}).number == expected
    number, factors = value.factors()
    assert prod((factor**exponent for factor, exponent in factors), start=Scalar.of(number)) == value


def test_equal_values_are_equal_in_whatever_ring_they_were_made():
    plain, roundabout = a / 2, (a * z + a * b) / (2 * z + 2 * b)
    assert plain == roundabout and hash(plain) == hash(roundabout) and repr(plain) == repr(roundabout)
    assert (roundabout.names, (2 * roundabout).name, roundabout.name, (a * a).name) == (
        {"a"},
        "a",
        None,
        None,
    )


def test_a_substitution_is_made_all_at_once():
    assert (a - 2 * b).substitute({"a": b, "b": 1 / a}) == b - 2 / a


def test_a_vanishing_denominator_is_an_error():
    with pytest.raises(ZeroDivisionError):
        (a / (b - 1)).substitute({"b": ONE})
    with pytest.raises(ZeroDivisionError):
        a / ZERO


def test_operators_keep_their_order():
    assert A * B != B * A and (A * B).as_scalar() == (B * A).as_scalar()
    assert (A * B).transpose() == B.transpose() * A.transpose()
    assert (A * B * a).inverse() * A * B == Coefficient.of(1 / a)


def test_the_inverse_of_a_gram_matrix_takes_no_factor_to_be_square():
    gram = A.transpose() * A
    assert gram.whole_inverse() * gram == IDENTITY
    assert A * gram.whole_inverse() * A.transpose() != IDENTITY == A * gram.inverse() * A.transpose()


def test_a_name_leads_back_to_its_definition():
    name = root_name(1 - a)
    assert (type(name), is_root(name), operand_of(name)) == (str, True, 1 - a)
    assert (sequence_of(element_name("t", -1)), offset_of(element_name("t", -1))) == ("t", -1)
    assert (definition("a").kind, sequence_of("a"), rooted_parameter(root_name(a))) == ("plain", "a", "a")


def test_a_value_is_the_same_in_every_ring():
    a, b = Scalar.symbol("a"), Scalar.symbol("b")
    value = (1 - a) / (2 * a + 3)
    moved = value + b - b
    assert moved.numerator.context() is not value.numerator.context()
    assert moved == value and hash(moved) == hash(value)
    assert moved != value * 2 and value / value == 1


def test_an_inverse_is_in_lowest_terms():
    a = Scalar.symbol("a")
    assert (1 / (1 - a)).denominator.leading_coefficient() > 0
    assert (1 - a) ** -2 * (1 - a) ** 2 == 1
    with pytest.raises(ZeroDivisionError):
        ZERO**-1
