"""Hessians and Jacobians that only their place tells from other things: H(x)⁻¹, J_F(x), DF(x), f(x)/f′(x)."""

from dataclasses import replace

from ...results.source import Position
from .. import conventions as c
from ..limits import refuse
from ..names import stem
from ..syntax import tree as t
from .draft import Draft

_MATRICES = (c.HESSIAN, c.JACOBIAN)
_HEADS = (c.DERIVATIVE, *_MATRICES)


def _as_oracle(name: t.Name) -> t.Function:
    base, sample = name.sampled or (name, None)
    return t.Function(name.place, replace(base, called=False), "oracle", sample=sample)


class _Matrices:
    def __init__(self, draft: Draft) -> None:
        self.tree, self.declared, self.defined = draft.tree, draft.declared, draft.defined
        self.lefts = [row.left for row in draft.tree.rows]
        #: Whether the product at hand has no inverse, so that a bracket in it may be any vector.
        self.weighs = False
        pairs = ((head, t.under_scripts(after)) for head, after in t.adjacent_factors(draft.nodes))
        calls = [(head, bracket.inner) for head, bracket in pairs if isinstance(bracket, t.Group)]
        self.gradients = {
            head.function.name.name: head.function for head, _ in calls if isinstance(head, t.Gradient)
        }
        #: The names that are called at one name, and so may be functions.
        self.called = {
            head.name: head
            for head, point in calls
            if isinstance(head, t.Name) and head.called and isinstance(point, t.Name)
            if head.name not in self.defined
            and draft.declared.get(head.name, "oracle") == "oracle"
            and head.offset is None
        }

    def is_free(self, node: t.Node | None, *letters: str) -> bool:
        """Tell whether a node is one of some letters, and no row or option gives it another meaning."""
        if not isinstance(node, t.Name) or stem(node.name) not in letters or node.offset is not None:
            return False
        return node.name not in self.declared and replace(node, called=False) not in self.lefts

    def owner(self, letter: str, name: str) -> t.Function | None:
        """Return the function of a derivative. H belongs to one that has a gradient, and J to a map."""
        if letter == c.HESSIAN and name in self.gradients:
            return self.gradients[name]
        return _as_oracle(self.called[name]) if name in self.called else None

    def head(self, factors: list[t.Node]) -> tuple[int, t.Function] | None:
        """Return how many of the last factors may name a derivative, and whose it is."""
        before = factors[-2] if len(factors) > 1 and not self.tree.plain else None
        count, function = 1, None
        match before, factors[-1]:
            case _, t.Gradient(function=own) if own.name.name in self.called:
                function = replace(own, role="oracle")
            case _, t.Prox(step=None, reflected=False, function=own) if own.role != "set":
                function = self.owner(c.JACOBIAN, own.name.name)
            case _, t.Adjoint(sign="'", inner=t.Name(name=name)):
                function = self.owner(c.JACOBIAN, name)
            case t.Name(name=letter), t.Name(name=name) if letter in _HEADS and self.is_free(before, *_HEADS):
                count, function = 2, self.owner(letter, name)
            case t.Power(left=base, right=t.Number(value=2)), t.Name() as last if (
                self.is_free(base, c.DERIVATIVE) and last.name in self.called
            ):
                count, function = 2, replace(_as_oracle(last), role="function")
            case _, t.Name() as last if self.is_free(last, *_MATRICES) and last.name not in self.gradients:
                letter, _, label = last.name.partition("_")
                others = [name for name in self.called if stem(name) not in _MATRICES]
                unlabelled = [*self.gradients] if letter == c.HESSIAN and self.gradients else others
                names = [label] if label else unlabelled
                function = self.owner(letter, names[0]) if len(names) == 1 else None
        return (count, function) if function else None

    def acts(self, node: t.Node) -> bool:
        """Tell whether a factor may be, or lead to, the vector that a matrix acts on."""
        known = (*self.defined, *self.called)
        named = any(name.name in known or name.offset is not None for name in t.names_in(node))
        return named or t.holds(node, t.Gradient, t.Derivative)

    def convert(self, node: t.Node, matrix: bool) -> t.Node:
        """Return a node with the derivatives in its products. `matrix` says that the whole is one."""
        if isinstance(node, t.Sum) and matrix:
            terms = tuple((sign, self.convert(term, True)) for sign, term in node.terms)
            return node if terms == node.terms else replace(node, terms=terms)
        if isinstance(base := t.under_scripts(node), t.Group) and matrix:
            inner = self.convert(base.inner, True)
            return node if inner is base.inner else t.with_base(node, replace(base, inner=inner))
        if not isinstance(node, t.Product):
            return node
        out: list[t.Node] = []
        for number, factor in enumerate(node.factors):
            out = self.add_factor(out, factor, node.factors[number + 1 :], matrix)
        return node if tuple(out) == node.factors else t.product(out)

    def add_factor(
        self, out: list[t.Node], factor: t.Node, rest: tuple[t.Node, ...], matrix: bool
    ) -> list[t.Node]:
        """Return the factors so far with one more, which may be the point of a derivative."""
        letter = t.under_scripts(out[-1]) if out else factor
        pointed = isinstance(factor, t.Group) and isinstance(factor.inner, t.Name)
        leads = matrix or any(map(self.acts, rest))
        if leads and pointed and self.is_free(letter, *_MATRICES) and self.head([letter]):
            # H⁻¹(x) is H(x)⁻¹.
            factor, out = t.with_base(out[-1], factor), [*out[:-1], letter]
        transposed = isinstance(factor, t.Adjoint) and bool(rest) and not self.is_free(letter, c.HESSIAN)
        if not (leads or transposed or t.is_inverse(factor) or isinstance(factor, t.Pseudoinverse)):
            return [*out, factor]
        if found := self.at_point(out, factor, rest, matrix):
            return found
        called = out and isinstance(out[-1], t.Gradient | t.Prox)
        return [*out, factor if called else self.convert(factor, True)]

    def at_point(
        self, out: list[t.Node], factor: t.Node, rest: tuple[t.Node, ...], matrix: bool
    ) -> list[t.Node]:
        """Return the factors with their last ones as a derivative at the bracket `factor`, or nothing."""
        # J(x)⁺ has been read as a positive part.
        plus = len(out) > 1 and isinstance(p := out[-1], t.Prox) and p.function.name.name == "R_plus"
        heads, base, inverse = out[:-1] if plus else out, t.under_scripts(factor), t.is_inverse(factor)
        if not isinstance(base, t.Group) or isinstance(factor, t.Power) and not inverse:
            return []
        if not heads or not (found := self.head(heads)):
            return []
        count, function = found
        # ∇f(x) before a vector is a gradient, unless it is inverted or acts on f itself.
        if isinstance(heads[-1], t.Gradient) and not (
            inverse or plus or self.solves(factor, rest, function, matrix)
        ):
            return []
        place = heads[-count].place
        factor = t.with_base(factor, t.Derivative(place, base.inner, function))
        return [*heads[:-count], t.Pseudoinverse(place, factor) if plus else factor]

    def solves(self, factor: t.Node, rest: tuple[t.Node, ...], function: t.Function, matrix: bool) -> bool:
        """Tell whether ∇F(x) stands as only a Jacobian can."""
        own = any(isinstance(f, t.Name) and f.name == function.name.name for f in rest[:1])
        inside = matrix and not self.weighs
        return inside or isinstance(factor, t.Pseudoinverse) or isinstance(factor, t.Adjoint) and own

    def jacobian(self, factors: tuple[t.Node, ...], place: Position) -> t.Derivative | None:
        """Return the matrix that two factors ∇F(x) are, if F is called too."""
        match factors:
            case (t.Gradient(function=own), t.Group(inner=point)) if own.name.name in self.called:
                return t.Derivative(place, point, replace(own, role="oracle"))
        return None

    def rule(self, node: t.Node) -> t.Node | None:
        if isinstance(node, t.Quotient):
            matrix = self.jacobian(t.factors_of(t.ungroup(node.right)), node.right.place)
            return matrix and replace(node, right=matrix)
        if isinstance(node, t.Row):
            left, factors = node.left, t.factors_of(node.left)
            if matrix := self.jacobian(factors[:-1], left.place):
                return replace(node, left=t.Product(left.place, (matrix, factors[-1])))
            self.weighs = True
            if isinstance(left, t.Name) and stem(left.name) in _MATRICES:
                return replace(node, right=self.convert(node.right, True))
        if isinstance(node, t.Product):
            self.weighs = not any(map(t.is_inverse, node.factors))
            return self.convert(node, False)
        return None


def is_matrix(node: t.Node) -> bool:
    """Tell whether a node is made of derivatives, and acts on nothing yet."""
    if isinstance(node, t.Product):
        return is_matrix(node.factors[-1])
    if isinstance(node, t.Sum | t.Group):
        return any(map(is_matrix, node.children()))
    base = t.under_scripts(node)
    return isinstance(node, t.Derivative) or base is not node and is_matrix(base)


def inline_matrices(draft: Draft) -> Draft:
    """Replace H_k by its formula, where a row such as H_k = ∇²f(x_k) gives one."""
    tree = draft.tree
    for row in tree.rows if draft.has(t.Derivative) else ():
        if not (isinstance(left := row.left, t.Name) and is_matrix(row.right)):
            continue
        # Assignments run in a circle, and none may change the point before the matrix is used.
        at = tree.rows.index(row)
        later = tree.rows[at + 1 :] + tree.rows[:at] if tree.indexing.sequential else ()
        last = max((n for n, other in enumerate(later) if left in t.names_in(other)), default=0)
        stale = any(other.left == name for other in later[:last] for name in t.names_in(row.right))

        def rule(node: t.Node, row: t.Row = row, left: t.Name = left, stale: bool = stale) -> t.Node | None:
            if not isinstance(node, t.Name) or node.name != left.name:
                return None
            if stale or node.offset != left.offset or any(n.name == left.name for n in t.names_in(row.right)):
                hint = "Write the derivative out at its own point, or add :no-classify:."
                raise refuse(f"the matrix {left.name} is kept from an earlier step", hint, node.place)
            return t.group(row.right)

        rest = tuple(other for other in tree.rows if other is not row)
        return inline_matrices(draft.with_rows(rest).rewritten(rule)) if rest else draft
    return draft


def _solve_row(node: t.Node) -> t.Node | None:
    """Replace the row H d = v by d = H⁻¹v."""
    if not isinstance(node, t.Row) or isinstance(node.left, t.Name):
        return None
    terms = [*t.terms_of(node.left), *((-sign, term) for sign, term in t.terms_of(node.right))]
    for sign, term in terms:
        *matrix, unknown = t.factors_of(term)
        if any(map(is_matrix, matrix)) and not is_matrix(unknown):
            rest = tuple(
                (-sign * s, other) for s, other in terms if other is not term and not t.is_number(other, 0)
            )
            if rest:
                right = t.application(t.inverse(t.product(matrix)), t.Sum(node.right.place, rest))
                return replace(node, left=t.ungroup(unknown), right=right)
    return None


def read_derivatives(draft: Draft) -> Draft:
    """Make a Hessian or a Jacobian of each letter that stands as only such a matrix can."""
    matrices = _Matrices(draft)
    if matrices.called or any(matrices.is_free(node, c.HESSIAN) for node in draft.nodes):
        return draft.rewritten(matrices.rule)
    return draft


def solve_linear_systems(draft: Draft) -> Draft:
    """Solve each row H d = v for its d. What has a Jacobian becomes a map, whatever its letter."""
    derived = [node.function for node in draft.nodes if isinstance(node, t.Derivative)]
    maps = {function.name.name for function in derived if function.role == "oracle"}

    def rule(node: t.Node) -> t.Node | None:
        if isinstance(node, t.Name) and node.called and (function := _as_oracle(node)).name.name in maps:
            return t.Gradient(node.place, function, "")
        return _solve_row(node)

    return draft.rewritten(rule) if derived else draft
