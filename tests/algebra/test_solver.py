from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sphinxcontrib_linnaeus.algebra.scalar import ring
from sphinxcontrib_linnaeus.algebra.solving.budget import OutOfSteps, StepBudget
from sphinxcontrib_linnaeus.algebra.solving.solver import Branch, Solver

RING = ring(("a", "w", "x", "y"))
a, w, x, y = RING.gens()


def solve(equations, nonzero=(), budget=None):
    return list(
        Solver(RING, [1, 2, 3], budget or StepBudget()).solve(Branch(nonzero=tuple(nonzero)), equations)
    )


def contains(branch, point):
    on = [rule.equation for rule in branch.rules] + list(branch.residue)
    return not any(p(*point) for p in on) and all(p(*point) for p in branch.nonzero)


def points(branches, general):
    """The small integer (x, y) on the branches."""
    grid = product(range(-10, 11), repeat=2)
    return {point for point in grid if any(contains(branch, (general, 0, *point)) for branch in branches)}


def test_each_factor_gives_a_branch():
    branches = solve([(x - a) * (x + 1), y - x**2])
    assert points(branches, 3) == {(3, 9), (-1, 1)}


def test_a_vanishing_coefficient_is_a_branch_of_its_own():
    branches = solve([x * y - w])
    assert sum(contains(branch, (7, 0, 0, 5)) for branch in branches) == 1
    branches = solve([x * y - w * (y + 1) ** 2, w * x * (w - x)], nonzero=[y])
    assert any(contains(branch, (7, 0, 0, 5)) for branch in branches)


def test_no_equation_binds_a_general_symbol():
    assert solve([x - 1, x - a]) == []


def test_irrational_roots_are_no_solutions():
    assert solve([x**2 - a]) == []


def test_a_forbidden_zero_removes_its_branch():
    assert points(solve([x * (x - 2), y], nonzero=[x]), 1) == {(2, 0)}


def test_equations_with_no_linear_factor_are_eliminated():
    branches = solve([x**2 + y**2 - 25, x**3 + y**3 - 91])
    assert points(branches, 1) == {(3, 4), (4, 3)}
    assert not any(branch.residue for branch in branches)


def test_work_is_counted():
    budget = StepBudget()
    budget.left = 3
    with pytest.raises(OutOfSteps):
        solve([x**2 + y**2 - 25, x**3 + y**3 - 91], budget=budget)


MONOMIALS = [w, x, y, w * x, x * y, w * y, x**2, a * x, w * x * y]
polynomials = st.lists(st.tuples(st.sampled_from(MONOMIALS), st.integers(-3, 3)), min_size=1, max_size=3)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(polynomials, min_size=1, max_size=3), st.tuples(*[st.integers(-2, 2)] * 3))
def test_a_planted_solution_lies_on_some_branch(terms, planted):
    values = dict(zip("wxy", planted, strict=True))
    sums = [sum(monomial * weight for monomial, weight in listed) for listed in terms]
    equations = [p - p.subs(values) for p in sums]
    branches = solve(equations)
    assert any(contains(branch, (1009, *planted)) for branch in branches)
    assert all(not branch.reduce(e) for branch in branches if not branch.residue for e in equations)
