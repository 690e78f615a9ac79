"""In an argmin, a letter before a bracket is a function, and a transpose starts an inner product."""

from dataclasses import replace

from .. import conventions as c
from ..conventions import Likeness
from ..names import is_greek
from . import tree as t
from .scripts import Scope
from .subscripts import as_function, likeness


def is_real(node: t.Node) -> bool:
    """Tell whether a node is made of norms, inner products and values of functions."""
    if isinstance(node, t.Norm | t.Inner | t.Value | t.Distance | t.LineSearch):
        return True
    if isinstance(node, t.Power | t.Quotient):
        return is_real(node.left)
    return isinstance(node, t.Group | t.Sum | t.Product) and any(map(is_real, node.children()))


def _is_row_vector(node: t.Node) -> bool:
    if not isinstance(node, t.Adjoint):
        return False
    inner = t.ungroup(node.inner)
    return not isinstance(inner, t.Name) or inner.offset is not None or not c.names_operator(inner.name)


def _value(head: t.Node, argument: t.Node, scope: Scope) -> t.Value | None:
    name = head.inner if isinstance(head, t.Adjoint) else head
    if not (isinstance(name, t.Name) and name.called and isinstance(argument, t.Group)) or is_real(argument):
        return None
    if isinstance(head, t.Adjoint) and (
        head.sign != "*" or likeness(name, scope) < Likeness.FUNCTION or name.offset is not None
    ):
        return None
    if scope.declared.get(name.name, "oracle") != "oracle":
        return None
    if is_greek(name.name) and likeness(name, scope) == Likeness.STEP and is_real(objective(argument, scope)):
        return None
    return t.Value(name.place, argument.inner, as_function(name, scope, conjugate=name is not head))


def objective(node: t.Node, scope: Scope) -> t.Node:
    if isinstance(node, t.Sum):
        return t.Sum(node.place, tuple((sign, objective(term, scope)) for sign, term in node.terms))
    if isinstance(node, t.Group):
        return t.Group(node.place, objective(node.inner, scope))
    if isinstance(node, t.Quotient):
        return replace(node, left=objective(node.left, scope))
    if not isinstance(node, t.Product):
        return node
    factors = node.factors
    rows = [n for n, factor in enumerate(factors[:-1]) if _is_row_vector(factor)]
    if rows[:1] in ([], [len(factors) - 2]) and (value := _value(factors[-2], factors[-1], scope)):
        return t.product([*factors[:-2], value])
    if not rows:
        return t.product([objective(factor, scope) for factor in factors])
    start = end = rows[0]
    row = factors[end]
    assert isinstance(row, t.Adjoint)
    left: list[t.Node] = [row.inner]
    if start and isinstance(row.inner, t.Group) and _is_applied(factors[start - 1], scope):
        start -= 1
        left.insert(0, factors[start])
    return t.product(
        [*factors[:start], t.Inner(factors[start].place, t.product(left), t.product(factors[end + 1 :]))]
    )


def _is_applied(head: t.Node, scope: Scope) -> bool:
    """Tell whether a factor takes the bracket after it before that is transposed, as in ∇f(x)ᵀ."""
    if isinstance(head, t.Name):
        return head.called and c.names_operator(head.name) and scope.declared.get(head.name) != "parameter"
    return hasattr(head, "function")
