"""The rational solutions of polynomial equations, as a list of branches.

An equation is factored, a factor that is linear in an unknown is solved and substituted, and the cases
in which its coefficient vanishes are followed separately. Where no factor is linear, pseudo-division
lowers the degrees. The same code runs over the integers and modulo a prime.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

from ..scalar import coefficients, factorise, variables
from .budget import StepBudget

#: An fmpz_mpoly or an nmod_mpoly, and its context.
Polynomial = Any
Ring = Any


class Rule(NamedTuple):
    """An equation of degree one in the unknown at `position`, whose coefficient is not zero."""

    position: int
    equation: Polynomial
    #: Whether the unknown is the leading term, so that a remainder substitutes it.
    leads: bool

    def apply(self, polynomial: Polynomial) -> Polynomial:
        """Substitute the unknown, up to a factor that is not zero."""
        if self.leads:
            return polynomial % self.equation
        if polynomial.derivative(self.position):
            return polynomial.resultant(self.equation, self.position)
        return polynomial


class Branch(NamedTuple):
    """A set of solutions. The unknowns without a rule are free, but for `nonzero` and `residue`."""

    #: No rule mentions the unknown of an earlier one.
    rules: tuple[Rule, ...] = ()
    nonzero: tuple[Polynomial, ...] = ()
    #: Irreducible equations, linear in none of their several unknowns.
    residue: tuple[Polynomial, ...] = ()

    def reduce(self, polynomial: Polynomial) -> Polynomial:
        for rule in self.rules:
            polynomial = rule.apply(polynomial)
        return polynomial


class Solver:
    """Solves for the variables at `unknowns`. The others are general: no equation may bind them."""

    def __init__(self, ring: Ring, unknowns: Sequence[int], budget: StepBudget) -> None:
        self.variables = variables(ring)
        self.unknowns = unknowns
        self.budget = budget
        self._field = hasattr(ring, "modulus")

    def occurring(self, polynomial: Polynomial) -> list[int]:
        degrees = polynomial.degrees()
        return [i for i in self.unknowns if degrees[i] > 0]

    def _known(self, polynomial: Polynomial) -> bool:
        # Modulo a prime, the general symbols have been given values.
        return bool(polynomial.total_degree() <= 0) or not (self._field or self.occurring(polynomial))

    def solve(self, branch: Branch, equations: Iterable[Polynomial]) -> Iterator[Branch]:
        """Yield the parts of `branch` on which `equations`, already reduced by it, hold."""
        self.budget.spend()
        pending = []
        for equation in (*equations, *branch.residue):
            if equation:
                if self._known(equation):
                    return
                pending.append(equation if self._field or len(equation) < 16 else self._primitive(equation))
        if not pending:
            yield branch
            return
        if branch.residue:
            branch = branch._replace(residue=())
        pending.sort(key=len)
        self.budget.spend(len(pending[-1]) ** 2 >> 14)
        for at, equation in enumerate(pending):
            others = pending[:at] + pending[at + 1 :]
            if (found := self._linear(equation, surely=True)) is not None:
                yield from self._substitute(branch, *found, others)
                return
            if len(equation) <= 4 or at >= 2:
                break
        for at, equation in enumerate(pending):
            others = pending[:at] + pending[at + 1 :]
            factors = self._factors(equation, branch)
            if len(factors) == 1 and self._linear(factors[0]) is None:
                if len(self.occurring(factors[0])) == 1:
                    return
                pending[at] = factors[0]
                continue
            for factor in factors:
                yield from self._on_factor(branch, factor, others)
                branch = branch._replace(nonzero=(*branch.nonzero, factor))
            return
        yield from self._eliminate(branch, pending)

    def _primitive(self, equation: Polynomial) -> Polynomial:
        """Divide out the known factors, which substitutions would otherwise pile up."""
        self.budget.spend(len(equation) ** 2 >> 14)
        content = equation
        for position in self.unknowns:
            parts = filter(None, coefficients(content, self.variables[position]))
            content = reduce(lambda a, b: a.gcd(b), sorted(parts, key=len))
        return equation / content

    def _factors(self, equation: Polynomial, branch: Branch) -> list[Polynomial]:
        """Return the irreducible factors that may be zero."""
        self.budget.spend(2 + len(equation) // 4)
        monomial = equation.term_content()
        factors = [self.variables[i] for i in self.occurring(monomial)]
        rest = equation / monomial
        if rest.total_degree() == 1:
            factors.append(rest)
        elif not self._known(rest):
            factors += [factor for factor, _ in (rest.factor() if self._field else factorise(rest))[1]]
        return [f for f in factors if f not in branch.nonzero and not self._known(f)]

    def _linear(
        self, equation: Polynomial, surely: bool = False
    ) -> tuple[int, Polynomial, Polynomial] | None:
        """Find an unknown of degree one, with its coefficient, known if `surely`, and the rest."""
        degrees, found = equation.degrees(), []
        for position in self.unknowns:
            if degrees[position] == 1:
                slope, rest = divmod(equation, self.variables[position])
                if not slope.total_degree():
                    return position, slope, rest
                doubtful = not self._known(slope)
                if not (surely and doubtful):
                    found.append(((doubtful, len(slope)), (position, slope, rest)))
        return min(found, key=lambda pair: pair[0])[1] if found else None

    def _on_factor(self, branch: Branch, factor: Polynomial, others: list[Polynomial]) -> Iterator[Branch]:
        found = self._linear(factor)
        if found is None:
            yield from self.solve(branch, [factor, *others])
            return
        position, slope, rest = found
        if self._known(slope) or slope in branch.nonzero:
            yield from self._substitute(branch, position, slope, rest, others)
            return
        yield from self._substitute(branch._replace(nonzero=(*branch.nonzero, slope)), *found, others)
        yield from self.solve(branch, [slope, rest, *others])

    def _substitute(
        self, branch: Branch, position: int, slope: Polynomial, rest: Polynomial, others: list[Polynomial]
    ) -> Iterator[Branch]:
        rule = self.rule(position, slope, rest)
        nonzero = []
        for condition in branch.nonzero:
            condition = rule.apply(condition)
            if not condition:
                return
            if condition.total_degree():
                nonzero.append(condition)
        yield from self.solve(Branch((*branch.rules, rule), tuple(nonzero)), map(rule.apply, others))

    def rule(self, position: int, slope: Polynomial, rest: Polynomial) -> Rule:
        """Make the rule slope·x + rest = 0 for the unknown x at `position`."""
        if not rest:
            return Rule(position, self.variables[position], True)
        unit = slope.total_degree() == 0 and (self._field or abs(slope.leading_coefficient()) == 1)
        if not unit:
            common = slope.gcd(rest)
            slope, rest = slope / common, rest / common
        equation = slope * self.variables[position] + rest
        return Rule(position, equation, bool(unit and equation.monomial(0)[position]))

    def _eliminate(self, branch: Branch, equations: list[Polynomial]) -> Iterator[Branch]:
        """Do one pseudo-division among irreducible equations, as in Wu's method."""
        for position in self.unknowns:
            holding = [at for at, equation in enumerate(equations) if self.occurring(equation)[0] == position]
            if len(holding) < 2:
                continue
            low, high = sorted(holding, key=lambda at: equations[at].degrees()[position])[:2]
            variable, divisor, dividend = self.variables[position], equations[low], equations[high]
            below, above = coefficients(divisor, variable), coefficients(dividend, variable)
            self.budget.spend(20 + len(divisor) * len(dividend) // 8)
            lowered = below[-1] * dividend - above[-1] * variable ** (len(above) - len(below)) * divisor
            kept = equations[:high] + equations[high + 1 :]
            yield from self.solve(branch._replace(nonzero=(*branch.nonzero, below[-1])), [lowered, *kept])
            tail = divisor - below[-1] * variable ** (len(below) - 1)
            yield from self.solve(branch, [below[-1], tail, *equations[:low], *equations[low + 1 :]])
            return
        if all(condition % equation for condition in branch.nonzero for equation in equations):
            yield branch._replace(residue=tuple(equations))
