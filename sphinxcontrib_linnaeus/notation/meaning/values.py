"""What a formula comes to: a coefficient, a vector that is linear in the signals, or a map with oracles."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...algebra.coefficient import IDENTITY, Coefficient, Inverse
from ...algebra.scheme import Signal
from ...results.source import Position
from .. import limits
from ..limits import refuse
from ..syntax.tree import Derivative, Gradient


@dataclass(slots=True)
class Vector:
    terms: Mapping[Signal, Coefficient]

    @staticmethod
    def of(name: str, offset: int = 0) -> Vector:
        return Vector({Signal(name, offset): IDENTITY})

    def __neg__(self) -> Vector:
        return Vector({signal: -weight for signal, weight in self.terms.items()})


class Jacobian(NamedTuple):
    """Or a Hessian, which is the Jacobian of a gradient."""

    node: Derivative
    point: Vector
    transposed: bool = False


@dataclass(frozen=True)
class Action:
    """An oracle that waits for its argument. `gradient` is set if it returns a subgradient there."""

    apply: Callable[[Vector], Vector]
    place: Position
    gradient: Gradient | None = None
    #: What it multiplies by, if that is all it does: a matrix, or a number computed from the iterates.
    matrix: Jacobian | None = None
    factor: Vector | None = None
    #: The factor in LaTeX.
    tex: str = ""


@dataclass(frozen=True)
class Map:
    """A sum of chains, in each of which the last link acts first. At least one link is not linear."""

    chains: tuple[Chain, ...]

    @property
    def links(self) -> Chain:
        return tuple(link for chain in self.chains for link in chain)

    @cached_property
    def size(self) -> int:
        """The count of links, also those in inner sums."""
        return sum(link.size if isinstance(link, Map) else 1 for link in self.links)

    @property
    def place(self) -> Position:
        return next(link.place for link in self.links if not isinstance(link, Coefficient))


Chain = tuple[Coefficient | Action | Map, ...]
Evaluated = Coefficient | Vector | Map


def _size(value: Coefficient) -> int:
    """Count the terms. Those inside an inverse count thrice, which keeps inverses from nesting deeply."""
    total = 0
    for word, weight in value.terms.items():
        total += max(len(weight.numerator), len(weight.denominator))
        for factor in word:
            if isinstance(factor, Inverse):
                total += 3 * _size(factor.of)
    return total


class Arithmetic:
    """Sums and products that refuse to grow past the limits. `place` is where the work is being done."""

    def __init__(self) -> None:
        self.place = Position()
        self.work = 0

    def _too_large(self, found: str) -> Exception:
        hint = "Give a part of it a name, and leave that name undefined, so that it is one parameter."
        return refuse(f"a coefficient expands to {found}", hint, self.place)

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > limits.WORK:
            raise self._too_large(f"more than {limits.WORK:,} products of terms")

    def check_size(self, value: Coefficient) -> Coefficient:
        if _size(value) > limits.TERMS:
            raise self._too_large(f"more than {limits.TERMS} terms")
        for word, weight in value.terms.items():
            for part in (weight.numerator, weight.denominator):
                if part.total_degree() > limits.DEGREE or len(word) > limits.DEGREE:
                    raise self._too_large(f"a degree above {limits.DEGREE}")
                if any(number.bit_length() > limits.BITS for number in part.coeffs()):
                    raise self._too_large(f"a number of more than {limits.BITS:,} bits")
        return value

    def times(self, left: Coefficient, right: Coefficient) -> Coefficient:
        if right is IDENTITY or left is IDENTITY:
            return left if right is IDENTITY else right
        self.spend(_size(left) * _size(right))
        return self.check_size(left * right)

    def plus(self, left: Coefficient, right: Coefficient) -> Coefficient:
        weights = *left.terms.values(), *right.terms.values()
        whole = all(weight.denominator.is_constant() for weight in weights)
        self.spend(1 + (_size(left) + _size(right)) // 8 if whole else _size(left) * _size(right))
        return self.check_size(left + right)

    def scaled(self, weight: Coefficient, vector: Vector) -> Vector:
        products = ((signal, self.times(weight, term)) for signal, term in vector.terms.items())
        return Vector({signal: term for signal, term in products if term})

    def total(self, vectors: Iterable[Vector]) -> Vector:
        terms: dict[Signal, Coefficient] = {}
        for vector in vectors:
            self.spend(len(vector.terms) // 8)
            for signal, weight in vector.terms.items():
                terms[signal] = self.plus(terms[signal], weight) if signal in terms else weight
        return Vector({signal: weight for signal, weight in terms.items() if weight})

    def applied(self, link: Coefficient | Action | Map, vector: Vector) -> Vector:
        if isinstance(link, Coefficient):
            return self.scaled(link, vector)
        if isinstance(link, Action):
            return link.apply(vector)
        results = []
        for chain in link.chains:
            result = vector
            for inner in reversed(chain):
                result = self.applied(inner, result)
            results.append(result)
        return results[0] if len(results) == 1 else self.total(results)


def _chains(value: Coefficient | Map) -> tuple[Chain, ...]:
    return value.chains if isinstance(value, Map) else ((value,),)


def flatten(value: Map) -> list[Chain]:
    """Return the chains, with a coefficient before a sum multiplied out."""
    found = []
    for *before, last in value.chains:
        if isinstance(last, Map) and all(isinstance(link, Coefficient) for link in before):
            found += [(*before, *chain) for chain in flatten(last)]
        else:
            found.append((*before, last))
    return found


def too_many_calls_error(place: Position) -> Exception:
    message = f"oracles occur more than {limits.OCCURRENCES} times"
    return refuse(message, "Keep one iteration of one algorithm in the body.", place)


def _map_within_limit(chains: Iterable[Chain]) -> Map:
    result = Map(tuple(chains))
    if result.size > 4 * limits.OCCURRENCES:
        raise too_many_calls_error(result.place)
    return result


def add_maps(parts: Iterable[Coefficient | Map]) -> Map:
    return _map_within_limit(chain for part in parts for chain in _chains(part))


def compose(left: Coefficient | Map, right: Coefficient | Map) -> Map:
    links = [chains[0] if len(chains := _chains(side)) == 1 else (side,) for side in (left, right)]
    return _map_within_limit([links[0] + links[1]])
