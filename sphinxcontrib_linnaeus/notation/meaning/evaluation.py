"""From a formula to its value, with the equations of every oracle call on the way."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from math import floor

from ...algebra.coefficient import IDENTITY, Coefficient
from ...algebra.scalar import Scalar
from ...algebra.sequences import Applied, K, power, root
from .. import limits
from ..limits import refuse
from ..syntax.tree import (
    Adjoint,
    Argmin,
    Composite,
    Gradient,
    Group,
    Mixing,
    Name,
    Node,
    Nonlinear,
    Norm,
    Number,
    Power,
    Product,
    Prox,
    Quotient,
    Root,
    Sum,
    names_in,
    ungrouped,
    walk,
)
from . import oracles
from .argmin import VARIABLE, minimiser
from .coefficients import Moment
from .interpreter import Interpreter, nonlinear
from .uses import key
from .values import Evaluated, Map, Vector, added, composed


class Evaluator(Interpreter):
    """Evaluates each kind of node. Oracles and argmins have modules of their own."""

    def value(self, node: Node) -> Evaluated:
        self.arithmetic.place = node.place
        match node:
            case Name():
                return self.name(node)
            case Product() | Composite():
                return self.product(node.children())
            case Sum():
                return self.sum(node)
            case Group():
                return self.value(node.inner)
            case Number():
                return Coefficient.of(node.value)
            case Gradient():
                return oracles.gradient(self, node)
            case Prox():
                return oracles.prox(self, node)
            case Quotient():
                top = self.value(node.left)
                return self.times(self.reciprocal(node.right), top, node)
            case Adjoint():
                inner = self.value(node.inner)
                if isinstance(inner, Map):
                    raise refuse(
                        "an oracle is transposed", "List it in :operators: if it is linear.", node.place
                    )
                if isinstance(inner, Vector):
                    raise nonlinear("a product with a transposed vector", node.place)
                return inner.transpose()
            case Power():
                return self.power(node)
            case Root():
                return self.root(node, node.inner)
            case Argmin():
                return minimiser(self, node)
            case Mixing():
                matrix, self.node = self.coefficient(node.left), node.letter
                vector, self.node = self.vector(node.right), self.indexing.node
                return self.arithmetic.scaled(matrix, vector)
        found = f"{node.name}(…)" if isinstance(node, Nonlinear) else "a norm or an inner product"
        return self.opaque(node, found + " of iterates")

    def opaque(self, node: Node, found: str) -> Coefficient:
        for inner in walk(node):
            moves = isinstance(inner, Name) and (inner.bound or key(inner) in self.roles.vectors)
            if moves or isinstance(inner, Gradient | Prox | Argmin):
                raise nonlinear(found, node.place)
            if isinstance(inner, Nonlinear) and inner.name.lower() == "diag":
                raise refuse(
                    "diag(…) is a matrix without a name", "Write a capital, such as D, for it.", inner.place
                )
        if self.defining and self.coefficients.varies(node):
            return Coefficient.of(self.formula(node))
        return self.coefficients.opaque(node)

    def number(self, node: Node) -> Scalar:
        value = self.scalar(node).scalar
        assert value is not None
        return value

    def formula(self, node: Node) -> Scalar:
        """A root, a power or another function of what varies."""
        parts = [] if isinstance(node, Norm) else [self.number(child) for child in node.children()]
        if isinstance(node, Root):
            return root(*parts)
        if isinstance(node, Power):
            return power(*parts)
        if isinstance(node, Nonlinear):
            return Scalar.symbol(Applied(node.name, *parts))
        raise refuse("this schedule is not a formula in numbers", "", node.place)

    def name(self, name: Name) -> Evaluated:
        if name.bound:
            return Vector({VARIABLE: IDENTITY})
        if self.roles.is_identity(name):
            return IDENTITY
        role = self.roles.of(name)
        if name.node != self.node and (name.node or role == "iterate"):
            raise self.wrong_node(name)
        if role in ("iterate", "constant"):
            return Vector({self.signal(name): IDENTITY})
        if role == "oracle":
            return oracles.named(self, name)
        if key(name) in self.coefficients.shorthands:
            return self.shorthand(name)
        if self.defining and role == "parameter" and key(name) == self.indexing.letter:
            return Coefficient.of(K + self.coefficients.offset(name))
        return self.coefficients.named(name, role)

    def shorthand(self, name: Name) -> Evaluated:
        """Its value. What it uses is evaluated first, in order, so that long chains do not nest."""
        coefficients = self.coefficients
        found, rows, moment = key(name), coefficients.shorthands, coefficients.moment
        left = rows[found].left
        assert isinstance(left, Name)
        ahead = (moment.ahead + floor((name.offset or 0) - (left.offset or 0))) * (
            found in coefficients.varying
        )
        if (found, ahead) not in self.shorthands:
            needed = {found}
            for other in reversed(rows):
                if other in needed:
                    needed |= coefficients.needs[other]
            for other, row in rows.items():
                steps = ahead if other == found else 0
                if other in needed and (other, steps) not in self.shorthands:
                    assert isinstance(row.left, Name)
                    coefficients.register(row.left, "defined")
                    coefficients.moment = Moment(row, steps)
                    self.shorthands[other, steps] = self.value(row.right)
            coefficients.moment = moment
        return self.shorthands[found, ahead]

    def sum(self, node: Sum) -> Evaluated:
        values = [self.value(term) for _, term in node.terms]
        signed = list(zip(node.terms, values, strict=True))
        if any(isinstance(value, Vector) for value in values):
            vectors = [(sign, self._as_vector(value, term)) for (sign, term), value in signed]
            return self.arithmetic.total(vector if sign > 0 else -vector for sign, vector in vectors)
        parts = [v if s > 0 else self.times(-IDENTITY, v, node) for (s, _), v in signed]
        linear = [part for part in parts if isinstance(part, Coefficient)]
        if len(linear) < len(parts):
            return added(part for part in parts if not isinstance(part, Vector))
        total = reduce(self.arithmetic.plus, linear)
        if self.coefficients.schedules and not self.defining:
            self.apart |= any(not self.coefficients.held(weight) for weight in total.terms.values())
        return total

    def product(self, factors: tuple[Node, ...]) -> Evaluated:
        self.check_slashes(factors)
        result = self.value(factors[0])
        for before, factor in zip(factors, factors[1:], strict=False):
            if isinstance(before, Name) and before.called and not before.bound:
                oracles.check_called(self, before, factor)
            result = self.times(result, self.value(factor), factor)
        return result

    def times(self, left: Evaluated, right: Evaluated, node: Node) -> Evaluated:
        self.arithmetic.place = node.place
        if isinstance(left, Vector):
            if (
                isinstance(node, Name)
                and node.tex.startswith(r"\text")
                and node.name not in self.roles.declared
            ):
                hint = r"Put a factor before the vector, or \quad before a remark."
                raise refuse(f"{node.name} may be a factor or a remark", hint, node.place)
            if isinstance(right, Coefficient) and right.scalar is not None:
                return self.arithmetic.scaled(right, left)
            if isinstance(right, Coefficient):
                hint = "Put the operator on the left, or list it in :parameters: if it is a number."
                raise refuse("an operator stands on the right of a vector", hint, node.place)
            if VARIABLE in left.terms:
                raise refuse(
                    "a line search cannot be classified",
                    "Use a fixed step, or add :no-classify:.",
                    node.place,
                )
            raise nonlinear("a product of iterates", node.place)
        if isinstance(right, Vector):
            return self.arithmetic.applied(left, right)
        if isinstance(left, Map) or isinstance(right, Map):
            return composed(left, right)
        return self.arithmetic.times(left, right)

    def root(self, node: Node, radicand: Node) -> Coefficient:
        if (
            self.roles.is_vector(radicand)
            or self.coefficients.varies(radicand)
            and not isinstance(ungrouped(radicand), Name)
        ):
            return self.opaque(node, "a root of an iterate")
        value = self.number(radicand)
        if self.coefficients.varies(radicand):
            return Coefficient.of(root(value) if self.defining else self.coefficients.root(value, node.place))
        return Coefficient.of(self.symbols.root(value, node.place))

    def power(self, node: Power) -> Evaluated:
        if self.roles.is_vector(node.left):
            raise nonlinear("a power of an iterate", node.place)
        if any(names_in(node.right)):
            if self.roles.is_map(node.left):
                raise refuse(
                    "an operator has a power that is not a number", "Write the number.", node.right.place
                )
            return self.opaque(node, "a power of iterates")
        scalar = self.scalar(node.right).scalar
        exponent = scalar.number if scalar is not None else None
        if exponent is not None and abs(exponent) > limits.EXPONENT:
            raise refuse(
                f"an exponent is larger than {limits.EXPONENT}", "Give the power a name.", node.right.place
            )
        if (
            exponent is None
            or exponent.denominator > 2
            or exponent.denominator == 2
            and self.coefficients.varies(node.left)
        ):
            return self.opaque(node, "a power of iterates")
        base = self.root(node, node.left) if exponent.denominator == 2 else self.value(node.left)
        if isinstance(base, Vector):
            raise nonlinear("a power of an iterate", node.place)
        if exponent < 0:
            base = (
                oracles.inverse(self, base, node.place)
                if isinstance(base, Map)
                else self.inverse(base, node.place)
            )
        result: Evaluated = IDENTITY
        for _ in range(abs(Fraction(exponent).numerator)):
            result = self.times(base, result, node) if result is not IDENTITY else base
        return result
