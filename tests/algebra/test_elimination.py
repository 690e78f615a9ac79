"""Elimination over scalars, over operators, and over polynomials in the shift."""

from contextlib import suppress

import pytest

from sphinxcontrib_linnaeus.algebra.coefficient import IDENTITY, Coefficient
from sphinxcontrib_linnaeus.algebra.elimination import SCALAR, Budget, TooLarge, back_substitute, eliminate
from sphinxcontrib_linnaeus.algebra.recurrences import ModularRun, Recurrence, Recurrences
from sphinxcontrib_linnaeus.algebra.scalar import ONE, Scalar
from sphinxcontrib_linnaeus.algebra.sequences import element, root
from sphinxcontrib_linnaeus.algebra.skew import SkewRing

a, b = map(Scalar.symbol, "ab")


def test_a_system_is_solved_for_its_unknowns():
    rows = [{"x": ONE, "y": a, "u": -ONE}, {"x": b, "y": -ONE}]
    pivots, left = eliminate(rows, {"x", "y"}, Budget())
    assert left == {}
    assert back_substitute(pivots, ["x", "y"], Budget()) == {
        "x": {"u": 1 / (1 + a * b)},
        "y": {"u": b / (1 + a * b)},
    }


def test_an_operator_is_a_pivot_only_where_that_is_allowed():
    rows = [{"x": Coefficient.operator("A"), "u": -IDENTITY}]
    assert eliminate(rows, {"x"}, Budget(), worst=SCALAR)[0] == {}
    assert eliminate(rows, {"x"}, Budget())[0] == {"x": {"u": Coefficient.operator("A").inverse()}}


def test_work_is_counted():
    with pytest.raises(TooLarge):
        eliminate([{"x": a, "y": b}, {"x": b, "y": a}], {"x", "y"}, Budget(100))


def test_the_shift_moves_a_coefficient_that_it_passes():
    ring = SkewRing(Recurrences({}), Budget())
    assert ring.subtract({}, -ONE, 1, {0: element("t")}) == {1: element("t", 1)}


def test_division_of_skew_polynomials_is_undone_by_multiplying():
    ring, t = SkewRing(Recurrences({}), Budget()), element("t")
    value, divisor = {2: t, 1: a, 0: ONE}, {1: t, 0: b}
    quotient, rest = ring.divide(value, divisor)
    assert set(rest) == {0}
    for steps, weight in quotient.items():
        rest = ring.subtract(rest, -weight, steps, divisor)
    assert rest == value


def test_a_run_modulo_a_prime_obeys_its_recurrence():
    t, last = element("t"), element("t", -1)
    laws = Recurrences({"t": Recurrence((1 + root(1 + 4 * last * last)) / 2, {})})
    values = set()
    for seed in range(40):
        with suppress(ValueError):
            run = ModularRun(laws, 2_147_483_629, -2, seed)
            values.add((run.of(t * t - t - last * last, 0), run.of(t - last, 0) != 0))
    assert values == {(0, True)}
