"""A body that is given a gradient and returns a step, as the method that takes this step."""

from collections.abc import Iterator
from dataclasses import replace

from ...results.source import Formula, Note
from .. import conventions as c
from ..meaning.uses import key
from ..names import stem, tex_of
from ..syntax import tree as t
from ..syntax.printer import TreePrinter
from .draft import Draft


def _signs(node: t.Node, gradient: t.Name, rows: dict[t.Node, t.Node]) -> Iterator[int]:
    """Yield the sign of each term in which the newest gradient stands, and not only its size."""
    match node:
        case t.Name():
            own = replace(node, called=False)
            others = {left: right for left, right in rows.items() if left != own}
            yield from _signs(rows[own], gradient, others) if own in rows else [1] * (own == gradient)
        case t.Sum():
            yield from (sign * inner for sign, term in node.terms for inner in _signs(term, gradient, rows))
        case t.Product() | t.Elementwise() | t.Composite():
            factors = [(factor, set(_signs(factor, gradient, rows))) for factor in node.children()]
            negative = sum(t.terms_of(t.ungroup(factor))[0][0] < 0 for factor, own in factors if not own)
            found = [own for _, own in factors if own]
            yield from (sign * (-1) ** negative for sign in found[0]) if len(found) == 1 else ()
        case t.Group() | t.Quotient() | t.Nonlinear(name="sign" | "sgn"):
            yield from _signs(node.children()[0], gradient, rows)


def _starts_with(node: t.Node, point: t.Name) -> bool:
    """Tell whether a formula gives the next point itself, as (θ - t g)/(1 + λ) does."""
    while isinstance(node, t.Group | t.Quotient):
        node = node.children()[0]
    return t.terms_of(node)[0] == (1, point)


def _step_and_gradient(draft: Draft, used: list[t.Name]) -> tuple[t.Name, t.Name] | None:
    """Return the one value that no row uses, if it is called a step, and the gradient that none defines."""
    lefts = [row.left for row in draft.tree.rows if isinstance(row.left, t.Name)]
    ends = [left for left in lefts if key(left) not in map(key, used)]
    gradients = [name for name in used if name.name not in draft.defined and stem(name.name) in c.GRADIENTS]
    if len(ends) != 1 or len({*map(key, gradients)}) != 1:
        return None
    if stem(ends[0].name) not in c.RETURNED_STEPS and ends[0].name not in draft.tree.returned:
        return None
    return ends[0], max(gradients, key=lambda name: name.offset or 0)


def take_returned_step(draft: Draft) -> Draft:
    """Add g = ∇f(θ) and θ ← θ + u, where no row defines g or θ, and none uses the step u."""
    tree = draft.tree
    lefts = [row.left for row in tree.rows if isinstance(row.left, t.Name)]
    if not any(stem(left.name) in c.RETURNED_STEPS or left.name in tree.returned for left in lefts):
        return draft
    used = [replace(name, called=False) for row in tree.rows for name in t.names_in(row.right)]
    points = {name for name in used if name.name in c.PARAMETERS and name.name not in draft.defined}
    if not (found := _step_and_gradient(draft, used)) or len(points) > 1 or draft.has(t.Gradient, t.Prox):
        return draft
    (step, gradient), rows = found, {row.left: row.right for row in tree.rows}
    if len(signs := set(_signs(step, gradient, rows))) != 1:
        return draft
    at, taken = step.place, {name.name for name in (*used, *lefts)}
    letter = next((name for name in ("theta", "x") if name not in taken), "parameters")
    point = points.pop() if points else replace(gradient, name=letter, tex=tex_of(letter), font="")
    function = t.Function(at, t.Name(at, c.OBJECTIVE, c.OBJECTIVE))
    moved = step if _starts_with(rows[step], point) else t.Sum(at, ((1, point), (-signs.pop(), step)))
    following = point if point.offset is None else replace(point, offset=point.offset + 1)
    added = t.Row(at, gradient, t.application(t.Gradient(at, function), point)), t.Row(at, following, moved)
    printer = TreePrinter(tree.indexing)
    notes = (Note("step", (Formula(printer.tex(row), printer.text(row)),), at) for row in added)
    tree = replace(
        tree, rows=(added[0], *tree.rows, added[1]), notes=(*tree.notes, *notes), returned=frozenset()
    )
    return Draft(tree, draft.declared)
