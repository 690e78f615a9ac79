"""Exact values as formulas: LaTeX for the pages, and ASCII for linnaeus.json."""

from __future__ import annotations

from collections.abc import Mapping

from ..algebra.coefficient import Coefficient
from ..algebra.scalar import Scalar
from ..algebra.scheme import Scheme
from ..results.analysis import Matrix
from ..results.source import Formula
from ..systems.transfer import operator_transfer
from .expressions import arranged, arranged_operator, lone_sum
from .matrices import matrix
from .printing import Printer, terms_of, text


def scalar_formula(value: Scalar, tex: Mapping[str, str]) -> Formula:
    node = arranged(value)
    return Formula(Printer(tex).tex(node), text(node))


def coefficient_formula(value: Coefficient, tex: Mapping[str, str]) -> Formula:
    """Operators keep their order and transposes, and the identity is written I."""
    node = arranged_operator(value)
    return Formula(Printer(tex).tex(node), text(node))


def transfer_matrix(scheme: Scheme, written: bool = False) -> Matrix:
    """The transfer function from subgradients to points, or that of the oracles as written."""
    return matrix(operator_transfer(scheme, written), scheme.tex)


def sides(value: Scalar, tex: Mapping[str, str]) -> tuple[Formula, Formula]:
    """Two formulas that differ by the value: β and 1 for β - 1, and otherwise itself and 0."""
    terms = terms_of(arranged(value))
    if len(terms) != 2 or any(term.below or lone_sum(term) for term in terms):
        return scalar_formula(value, tex), Formula("0", "0")
    first, second = sorted(terms, key=lambda term: all(isinstance(base, int) for base, _ in term.above))
    pair = (first.negated(), second) if first.negative else (first, second.negated())
    left, right = (Formula(Printer(tex).tex(term), text(term)) for term in pair)
    return left, right
