"""What no call can move, and what holds at a fixed point in terms of points and subgradients alone."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..algebra.coefficient import IDENTITY, Coefficient, Word
from ..algebra.elimination import SCALAR, Budget, add, back_substitute, eliminate, substitute_keys
from ..algebra.memo import memoized
from ..algebra.operators import as_operator
from ..algebra.reduction import Balance, echelon, remove_inverses
from ..algebra.scalar import ONE, SHIFT, Scalar, Z, solve_linear
from ..algebra.scheme import Call, Scheme, Signal
from .iteration import subgradient_iteration
from .realization import LinearSystem, observable_part, prune, reachable_part, restrict
from .signals import Combination, collect_terms, letters


class GraphPoint(NamedTuple):
    """A point and a subgradient of the call's function, or of its conjugate."""

    call: Call
    conjugate: bool
    point: str
    subgradient: str


@dataclass(frozen=True)
class Conditions:
    pairs: tuple[GraphPoint, ...]
    rows: tuple[Balance, ...]
    #: The signals that were eliminated, in terms of those that remain.
    values: Mapping[str, Balance]
    #: Whether the calls of one function were taken to be at one point.
    coincide: bool = False
    #: Rows that hold once they are summed over the network.
    sums: tuple[Balance, ...] = ()


_START = "_start of "


def start_of(state: Signal) -> str:
    """Name the constant that is a state's starting value."""
    return f"{_START}{state.name}[{state.offset}]"


def conserved_quantities(system: LinearSystem, budget: Budget, pole: Scalar = ONE) -> list[Combination]:
    """Return the combinations of states that no iteration changes, but to multiply them by `pole`."""
    rows = []
    tags = {Signal(start_of(state)): state for state in system.updates}
    for tag, state in tags.items():
        row = system.updates[state] | {tag: IDENTITY}
        add(row, -Coefficient.of(pole), {state: IDENTITY}, budget)
        rows.append(row)
    _, left = eliminate(rows, {*system.updates, *system.inputs}, budget, worst=SCALAR)
    return [{tags[tag]: c for tag, c in row.items()} for row in left.values() if row.keys() <= tags.keys()]


class Mode(NamedTuple):
    """One that the calls can see but cannot move. Only the starting point decides what it does."""

    #: An irreducible polynomial in z, and how often it counts.
    factor: Scalar
    times: int
    #: Its root, if it has just one, and the combinations of states that each iteration multiplies by that.
    pole: Scalar | None
    quantities: tuple[Combination, ...]

    @property
    def lasting(self) -> bool:
        """Whether it is sure never to die out."""
        number = self.pole.number if self.pole else None
        return number is not None and not -1 < number < 1


def inert_modes(scheme: Scheme) -> list[Mode]:
    """Return all but those at 0, which are soon forgotten. Raises AlgorithmError if it is too large."""
    budget = Budget()
    system = LinearSystem.of(subgradient_iteration(scheme))
    variables = {*system.updates, *system.inputs}
    seen = observable_part(prune(system.changed(lambda form: restrict(form, variables))), budget)
    modes = []
    for factor, times in (reachable_part(seen, budget).hidden / seen.hidden).factors()[1]:
        if times > 0 and SHIFT in factor.names and factor != Z:
            pole = solve_linear(factor, SHIFT)
            plain = pole is not None and pole.names.isdisjoint(scheme.operators)
            forms = conserved_quantities(seen, budget, pole) if pole and plain else []
            modes.append(
                Mode(factor, times, pole, tuple(substitute_keys(f, seen.meanings, budget) for f in forms))
            )
    return modes


def at_rest(form: Mapping[Signal, Coefficient]) -> Balance:
    return collect_terms((signal.name, value) for signal, value in form.items())


@memoized
def scalar_rows_at_rest(scheme: Scheme) -> list[dict[str, Scalar]]:
    """Return the equations where nothing moves, without constants and with operators as scalars."""
    return [
        collect_terms((s.name, c.as_scalar()) for s, c in e.terms.items() if s.name not in scheme.constants)
        for e in scheme.equations
    ]


def _primal(scheme: Scheme, pairs: Sequence[GraphPoint]) -> list[str]:
    """Return the signals that an operator maps to a point, as x in ∇g(Mx). A problem is stated in those."""
    defining = {e.defines.name: e for e in scheme.equations if e.defines}
    for call in scheme.calls:
        for equation in scheme.equations:
            if not equation.defines and Signal(call.point) in equation.terms and call.point != call.value:
                defining.setdefault(call.point, equation)
    found: list[str] = []
    for pair in pairs:
        name, seen = pair.point, set()
        while name in defining and name not in seen:
            seen.add(name)
            row = {
                s: c for s, c in at_rest(defining[name].terms).items() if s not in (name, *scheme.constants)
            }
            if len(row) != 1:
                break
            [(name, value)] = row.items()
            if value.scalar is None:
                found.append(name)
                break
    return [name for name in found if all(name != call.subgradient for call in scheme.calls)]


def _squarefree(row: Balance) -> Balance:
    """Reduce (I - W)²x = 0 to (I - W)x = 0, which says as much since a mixing matrix is diagonalizable."""
    [(name, value)] = row.items()
    names = {letter.name for letter in value.letters()}
    if len(names) != 1:
        return row
    product = ONE
    for factor, exponent in value.as_scalar().factors()[1]:
        product *= factor if exponent > 0 else 1
    return {name: as_operator(product, names.pop(), None)}


def _with_squarefree(
    basis: Mapping[str, Mapping[Word, Balance]], subgradients: Sequence[str]
) -> list[Balance]:
    rows = [row for rivals in basis.values() for row in rivals.values()]
    return rows + [_squarefree(row) for row in rows if len(row) == 1 and row.keys().isdisjoint(subgradients)]


def _reduce(
    scheme: Scheme, rows: Sequence[Balance], pairs: Sequence[GraphPoint], mixing: bool, budget: Budget
) -> tuple[Conditions, int]:
    """Return the conditions, and how many there are beyond one for each inner signal."""
    points = [pair.point for pair in pairs]
    subgradients = [pair.subgradient for pair in sorted(pairs, key=lambda p: not p.call.traits.cone)]
    names = list(dict.fromkeys(name for row in rows for name in row))
    constants = [name for name in names if name in scheme.constants or name.startswith(_START)]
    primal = _primal(scheme, pairs) if scheme.operators else []
    kept = [*subgradients, *points[::-1], *primal, *constants]
    inner = sorted((name for name in names if name not in kept), key=lambda name: not name.startswith("_"))
    rank = {name: number for number, name in enumerate([*inner, *kept])}
    invertible = {letter.name for letter in letters(scheme) if letter.inverted}
    basis = echelon(rows, rank, invertible, budget)
    if mixing:
        basis = echelon(_with_squarefree(basis, subgradients), rank, invertible, budget)
    values: dict[str, Balance] = {}
    others: list[Balance] = []
    for name in sorted(basis, key=rank.__getitem__):
        for word, row in basis[name].items():
            if not word and name in inner:
                values[name] = {signal: -value for signal, value in row.items() if signal != name}
            else:
                others.append(row)
    excess = len(others) + len(values) - len({*inner, *primal}.difference(points))
    others, values = _solve_linear(others, values, subgradients, {*points, *primal}, rank, budget)
    return Conditions(tuple(pairs), tuple(others), values), excess


def _solve_linear(
    others: list[Balance],
    values: dict[str, Balance],
    subgradients: Collection[str],
    points: set[str],
    rank: Mapping[str, int],
    budget: Budget,
) -> tuple[list[Balance], dict[str, Balance]]:
    """Solve the conditions that have no subgradient for points, and substitute those."""
    linear = [row for row in others if row.keys().isdisjoint(subgradients)]
    pivots, left = eliminate(linear, points, budget, worst=SCALAR, prefer=rank.__getitem__)
    solved = back_substitute(pivots, pivots, budget)
    others = [
        substitute_keys(row, solved, budget) for row in others if not row.keys().isdisjoint(subgradients)
    ]
    values = {name: substitute_keys(row, solved, budget) for name, row in values.items()} | solved
    return list(filter(None, [*others, *left.values()])), values


def _identify_calls(pairs: Sequence[GraphPoint]) -> dict[str, Balance]:
    """Express each later call of a function as its first. A normal cone keeps its own multiple."""
    first: dict[str, GraphPoint] = {}
    images: dict[str, Balance] = {}
    for pair in pairs:
        model = first.setdefault(pair.call.function, pair)
        if model is not pair and model.conjugate == pair.conjugate:
            images[pair.point] = {model.point: IDENTITY}
            if not pair.call.traits.cone:
                images[pair.subgradient] = {model.subgradient: IDENTITY}
    return images


def conditions(
    scheme: Scheme, extra: Sequence[Balance], primal: bool, mixing: bool, budget: Budget
) -> Conditions:
    """Return what the equations and the `extra` rows say at a fixed point.

    If `primal`, a call of g* is stated with g. Where the equations allow the calls of a function to be at one
    point, as in the extragradient method, they are taken to be.
    """
    rows = remove_inverses([*(at_rest(equation.terms) for equation in scheme.equations), *extra], budget)
    pairs = [
        GraphPoint(c, False, c.subgradient, c.point)
        if primal and c.conjugate
        else GraphPoint(c, c.conjugate, c.point, c.subgradient)
        for c in scheme.calls
    ]
    if images := _identify_calls(pairs):
        fewer = [
            pair._replace(point=next(iter(images.get(pair.point, [pair.point]))))
            for pair in pairs
            if pair.subgradient not in images
        ]
        found, excess = _reduce(
            scheme, [substitute_keys(row, images, budget) for row in rows], fewer, mixing, budget
        )
        if excess <= len(fewer):
            same = {name: substitute_keys(row, found.values, budget) for name, row in images.items()}
            return replace(found, values={**found.values, **same}, coincide=True)
    return _reduce(scheme, rows, pairs, mixing, budget)[0]
