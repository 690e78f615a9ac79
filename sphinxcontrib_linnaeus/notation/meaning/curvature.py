"""Hessians and Jacobians as maps: their products with a vector, and their linear systems."""

from functools import reduce

from ...algebra.coefficient import IDENTITY, Coefficient
from ...results.oracles import Head
from ...results.source import Position
from ..limits import refuse
from ..syntax import tree as t
from .calls import Operand
from .interpreter import Interpreter
from .values import Action, Chain, Evaluated, Jacobian, Map, Vector, compose, flatten


def _action(reader: Interpreter, head: Head, matrix: Jacobian, *shift: Operand) -> Map:
    node = matrix.node

    def apply(argument: Vector) -> Vector:
        operands = Operand(matrix.point, reader.tex(node.inner)), *shift, Operand(argument, reader.shown)
        return reader.box(head, node, *operands, of=node.function)

    return Map(((Action(apply, node.place, matrix=None if shift else matrix),),))


def derivative(reader: Interpreter, node: t.Derivative) -> Map:
    return _action(reader, "derivative", Jacobian(node, reader.vector(node.inner)))


def _lone(value: Evaluated) -> Jacobian | None:
    links = value.links if isinstance(value, Map) else ()
    return links[0].matrix if len(links) == 1 and isinstance(links[0], Action) else None


def holds_matrix(value: Evaluated) -> bool:
    links = value.links if isinstance(value, Map) else ()
    return any(link.matrix if isinstance(link, Action) else holds_matrix(link) for link in links)


def transpose(reader: Interpreter, value: Map, place: Position) -> Map:
    """Return the transpose of a Jacobian, or a Hessian itself, which is symmetric."""
    if not (matrix := _lone(value)):
        raise refuse("an oracle is transposed", "List it in :operators: if it is linear.", place)
    if matrix.node.function.role != "oracle":
        return value
    head: Head = "derivative" if matrix.transposed else "adjoint"
    return _action(reader, head, matrix._replace(transposed=not matrix.transposed))


def pseudoinverse(reader: Interpreter, node: t.Pseudoinverse) -> Evaluated:
    value = reader.value(node.inner)
    if not isinstance(value, Map) or not (matrix := _lone(value)) or matrix.transposed:
        raise refuse("† may be an adjoint or a pseudo-inverse", "Write ^* or ^{-1}.", node.place)
    normal = _action(reader, "gauss", matrix, Operand(Vector({}), "0"))
    return compose(normal, transpose(reader, value, node.place))


def _term_tex(reader: Interpreter, weight: Coefficient, factor: str) -> str:
    if factor and weight == IDENTITY:
        return factor
    return reader.symbols.coefficient_tex(weight).strip() + (factor and f" ({factor})")


def inverse(reader: Interpreter, value: Map, place: Position) -> Map:
    """Return (cJ + λI)⁻¹ or (cJᵀJ + λI)⁻¹, where λ may be computed from the iterates."""
    hint = r"An inverse is read of H + \lambda I or J^T J + \lambda I. Otherwise add :no-classify:."
    refusal = refuse("this matrix adds more than a multiple of the identity to a derivative", hint, place)
    arithmetic = reader.arithmetic

    def parts(chain: Chain) -> tuple[Coefficient, list[Action]]:
        weight = reduce(arithmetic.times, (link for link in chain if isinstance(link, Coefficient)), IDENTITY)
        if weight.scalar is None or any(isinstance(link, Map) for link in chain):
            raise refusal
        return weight, [link for link in chain if isinstance(link, Action)]

    shifts, main = [], []
    for weight, actions in map(parts, flatten(value)):
        if not actions:
            shifts.append((weight, reader.constant(IDENTITY, place), ""))
        elif len(actions) == 1 and actions[0].factor:
            shifts.append((weight, actions[0].factor, actions[0].tex))
        else:
            main.append((weight, [action.matrix for action in actions]))
    matrices = [matrix for matrix in main[0][1] if matrix]
    if len(main) > 1 or len(matrices) < len(main[0][1]):
        raise refusal
    first, last = matrices[0], matrices[-1]
    same = first.node.function == last.node.function and first.point.terms == last.point.terms
    if not same or [matrix.transposed for matrix in matrices] not in ([False], [True, False]):
        raise refusal
    scale = reader.inverse(main[0][0], place)
    shifts = [(arithmetic.times(scale, weight), vector, shown) for weight, vector, shown in shifts if weight]
    shift = arithmetic.total(arithmetic.scaled(weight, vector) for weight, vector, _ in shifts)
    terms = (_term_tex(reader, weight, shown) for weight, _, shown in shifts)
    tex = " + ".join(terms).replace("+ -", "-") or "0"
    solve = _action(reader, "gauss" if first.transposed else "newton", last, Operand(shift, tex))
    return solve if scale == IDENTITY else compose(scale, solve)
