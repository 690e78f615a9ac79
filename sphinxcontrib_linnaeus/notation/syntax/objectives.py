"""In an argmin, a letter before a bracket is a function, and a transpose starts an inner product."""

from __future__ import annotations

from dataclasses import replace

from .. import conventions as c
from ..conventions import Likeness
from ..names import is_greek
from .scripts import Scope
from .subscripts import as_function, likeness
from .tree import (
    Adjoint,
    Distance,
    Group,
    Inner,
    LineSearch,
    Name,
    Node,
    Norm,
    Power,
    Product,
    Quotient,
    Sum,
    Value,
    product,
    ungroup,
)


def is_real(node: Node) -> bool:
    """Tell whether a node is made of norms, inner products and values of functions."""
    if isinstance(node, Norm | Inner | Value | Distance | LineSearch):
        return True
    if isinstance(node, Power | Quotient):
        return is_real(node.left)
    return isinstance(node, Group | Sum | Product) and any(map(is_real, node.children()))


def _is_row_vector(node: Node) -> bool:
    if not isinstance(node, Adjoint):
        return False
    inner = ungroup(node.inner)
    return not isinstance(inner, Name) or inner.offset is not None or not c.names_operator(inner.name)


def _value(head: Node, argument: Node, scope: Scope) -> Value | None:
    name = head.inner if isinstance(head, Adjoint) else head
    if not (isinstance(name, Name) and name.called and isinstance(argument, Group)) or is_real(argument):
        return None
    if isinstance(head, Adjoint) and (
        head.sign != "*" or likeness(name, scope) < Likeness.FUNCTION or name.offset is not None
    ):
        return None
    if scope.declared.get(name.name, "oracle") != "oracle":
        return None
    if is_greek(name.name) and likeness(name, scope) == Likeness.STEP and is_real(objective(argument, scope)):
        return None
    return Value(name.place, argument.inner, as_function(name, scope, conjugate=name is not head))


def objective(node: Node, scope: Scope) -> Node:
    if isinstance(node, Sum):
        return Sum(node.place, tuple((sign, objective(term, scope)) for sign, term in node.terms))
    if isinstance(node, Group):
        return Group(node.place, objective(node.inner, scope))
    if isinstance(node, Quotient):
        return replace(node, left=objective(node.left, scope))
    if not isinstance(node, Product):
        return node
    factors = node.factors
    rows = [n for n, factor in enumerate(factors[:-1]) if _is_row_vector(factor)]
    if rows[:1] in ([], [len(factors) - 2]) and (value := _value(factors[-2], factors[-1], scope)):
        return product([*factors[:-2], value])
    if not rows:
        return product([objective(factor, scope) for factor in factors])
    start = end = rows[0]
    row = factors[end]
    assert isinstance(row, Adjoint)
    left: list[Node] = [row.inner]
    if start and isinstance(row.inner, Group) and _is_applied(factors[start - 1], scope):
        start -= 1
        left.insert(0, factors[start])
    return product(
        [*factors[:start], Inner(factors[start].place, product(left), product(factors[end + 1 :]))]
    )


def _is_applied(head: Node, scope: Scope) -> bool:
    """Tell whether a factor takes the bracket after it before that is transposed, as in ∇f(x)ᵀ."""
    if isinstance(head, Name):
        return head.called and c.names_operator(head.name) and scope.declared.get(head.name) != "parameter"
    return hasattr(head, "function")
