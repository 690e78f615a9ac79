"""Whether a witness of constant systems holds on random matrices over a large prime field.

At one value of z, an algorithm is the subspace of points and subgradients that its equations allow.
Conjugation, shifts and reflections only rename and scale coordinates, so the two subspaces can be
compared as they are. They exist for operators of any shape, which shows whether an inverse is needed.
"""

from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from flint import nmod, nmod_mat

from ..algebra.coefficient import Coefficient, Inverse
from ..algebra.residues import PRIME as PRIME
from ..algebra.residues import random_number, residue
from ..algebra.scalar import Scalar
from ..algebra.scheme import Scheme
from ..systems.transform import repeat
from .model import DELTA, function_names
from .system import System
from .witness import Shape, Witness, cone_factors

_SIZE = 3


@cache
def _random(name: str, rows: int, columns: int) -> nmod_mat:
    return nmod_mat(rows, columns, [random_number(f"{name}/{i}") for i in range(rows * columns)], PRIME)


@cache
def _identity(size: int) -> nmod_mat:
    return nmod_mat(size, size, [int(i == j) for i in range(size) for j in range(size)], PRIME)


def _orthogonal(name: str, rows: int, columns: int) -> nmod_mat:
    """Return a corner of a Cayley transform, whose rows or columns, whichever are fewer, are orthonormal."""
    size = max(rows, columns)
    skew = _random(name, size, size) - _random(name, size, size).transpose()
    whole = (_identity(size) - skew) * (_identity(size) + skew).inv()
    return nmod_mat([row[:columns] for row in whole.tolist()[:rows]], PRIME)


class Spaces:
    """A union-find structure. An operator K maps the space (K, "from") to the space (K, "to")."""

    def __init__(self) -> None:
        self._parents: dict[Hashable, Hashable] = {}

    def find(self, space: Hashable) -> Hashable:
        while (parent := self._parents.setdefault(space, space)) != space:
            space = parent
        return space

    def join(self, a: Hashable, b: Hashable) -> None:
        self._parents[self.find(a)] = self.find(b)

    def apply(self, value: Coefficient, start: Hashable, end: Hashable) -> None:
        """Note that `value` maps the space `start` to the space `end`."""
        for word in value.terms:
            here = start
            for factor in reversed(word):
                if isinstance(factor, Inverse):
                    self.apply(factor.of, here, here)
                    continue
                source, image = (factor.name, "from"), (factor.name, "to")
                if factor.inverted:
                    self.join(source, image)
                self.join(here, image if factor.transposed else source)
                here = source if factor.transposed else image
            self.join(here, end)


class _Coordinate(NamedTuple):
    """A signal of a scheme is `factor` times this coordinate of the subspace."""

    signal: str
    factor: int = 1


class _Side(NamedTuple):
    scheme: Scheme
    scalars: Mapping[str, int]
    operators: Mapping[str, Coefficient]
    coordinates: Sequence[_Coordinate]
    zero: frozenset[str] = frozenset()


def _value(scalar: Scalar, point: Mapping[str, int]) -> int:
    return residue(scalar, PRIME, point)


class SubspaceTest:
    """This tries one witness for one pair of systems. `own` sets the source's scalars, for an overlap."""

    def __init__(
        self, source: System, target: System, witness: Witness, own: Mapping[str, Scalar] = {}
    ) -> None:
        self._witness, settings = witness, witness.settings
        self._operators = source.as_source().operators
        self._root, self._z = random_number("root"), random_number("z")
        point = {DELTA: self._root**2}
        mine, theirs = (
            {name: _value(v, point) for name, v in each.items()} for each in (own, settings.values)
        )
        factors = {call: _value(value, point) for call, value in cone_factors(source, settings).items()}

        first = repeat(source.as_source().scheme, target.repeats)
        second = repeat(target.as_target().scheme, source.repeats)
        functions = function_names(target.scheme)
        ours, others = [], []
        for coupling in witness.couplings:
            a = first.calls[coupling.source_copy * len(source.scheme.calls) + coupling.source_call]
            b = second.calls[coupling.target_copy * len(target.scheme.calls) + coupling.target_call]
            function = functions.index(b.function)
            scale = pow(self._z, -coupling.delay, PRIME) * (-1 if function in witness.reflected else 1)
            ours += [_Coordinate(a.point), _Coordinate(a.subgradient, factors.get(coupling.source_call, 1))]
            pair = [_Coordinate(b.point, scale), _Coordinate(b.subgradient, scale)]
            others += pair[::-1] if function in witness.conjugated else pair
        gone = [call for call in second.calls if functions.index(call.function) in witness.vanishing]
        zero = frozenset(call.point if call.conjugate else call.subgradient for call in gone)
        self._sides = _Side(first, mine, {}, ours), _Side(second, theirs, settings.operators, others, zero)
        self._terms = [self._linear_terms(side) for side in self._sides]

    @staticmethod
    def _linear_terms(side: _Side) -> list[list[tuple[str, int, Coefficient]]]:
        return [
            [
                (s.name, s.offset, c.substitute({}, side.operators) if side.operators and any(c.terms) else c)
                for s, c in equation.terms.items()
                if s.name not in side.scheme.constants and s.name not in side.zero
            ]
            for equation in side.scheme.equations
        ]

    def holds(self, shape: Shape) -> bool:
        """Try generic operators of that shape, as far as the source leaves their shape open."""
        spaces = Spaces()
        if shape != "square":
            for side, equations in enumerate(self._terms):
                for row, terms in enumerate(equations):
                    for name, _, value in terms:
                        spaces.apply(value, (side, name), (side, row))
                if not side:
                    oblong = self._oblong(spaces)
            for mine, theirs in zip(*(side.coordinates for side in self._sides), strict=True):
                spaces.join((0, mine.signal), (1, theirs.signal))
            if self._oblong(spaces) != oblong:
                return False
        sizes = self._sizes(spaces, shape)
        matrices = {}
        for position, name in enumerate(self._operators):
            rows, columns = (sizes.get(spaces.find((name, end)), _SIZE) for end in ("to", "from"))
            orthogonal = position == self._witness.squared
            matrices[name] = (
                _orthogonal(name, rows, columns) * self._root if orthogonal else _random(name, rows, columns)
            )
        try:
            first, second = (self._subspace(side, spaces, sizes, matrices) for side in (0, 1))
        except ZeroDivisionError:
            return False
        return first == second

    def _oblong(self, spaces: Spaces) -> list[str]:
        """Return the operators that need not be square."""
        return [name for name in self._operators if spaces.find((name, "from")) != spaces.find((name, "to"))]

    def _sizes(self, spaces: Spaces, shape: Shape) -> dict[Hashable, int]:
        """Make images larger than domains for `tall`, and smaller for `wide`."""
        sizes: dict[Hashable, int] = {}
        if shape != "square":
            squared = self._witness.squared
            for name in (
                *(() if squared is None else self._operators[squared : squared + 1]),
                *self._operators,
            ):
                sizes.setdefault(spaces.find((name, "from")), _SIZE)
                sizes.setdefault(spaces.find((name, "to")), _SIZE + (1 if shape == "tall" else -1))
        return sizes

    def _subspace(
        self, index: int, spaces: Spaces, sizes: Mapping[Hashable, int], matrices: Mapping[str, nmod_mat]
    ) -> list[list[nmod]]:
        """Return the equations that the coordinates meet, in reduced echelon form."""
        side, equations = self._sides[index], self._terms[index]
        outer = {coordinate.signal: coordinate.factor for coordinate in side.coordinates}
        inner = dict.fromkeys(name for terms in equations for name, _, _ in terms if name not in outer)
        size = {name: sizes.get(spaces.find((index, name)), _SIZE) for name in (*inner, *outer)}
        starts, width = {}, 0
        for name, count in size.items():
            starts[name], width = width, width + count
        heights = [sizes.get(spaces.find((index, row)), _SIZE) for row in range(len(equations))]
        system, top = nmod_mat(sum(heights), width, PRIME), 0
        for terms, height in zip(equations, heights, strict=True):
            blocks: dict[str, nmod_mat] = {}
            for name, offset, value in terms:
                weight = pow(self._z, offset, PRIME) * outer.get(name, 1)
                if value:
                    block = _evaluate(value, side.scalars, matrices, size[name]) * weight
                    blocks[name] = blocks[name] + block if name in blocks else block
            for name, block in blocks.items():
                for at, entry in enumerate(block.entries()):
                    if entry:
                        system[top + at // size[name], starts[name] + at % size[name]] = entry
            top += height
        reduced, rank = system.rref()
        hidden, rows = sum(size[name] for name in inner), []
        for row in reversed(range(rank)):
            if any(reduced[row, column] for column in range(row, hidden)):
                break
            rows.append([reduced[row, column] for column in range(hidden, width)])
        return rows


def _evaluate(
    value: Coefficient, scalars: Mapping[str, int], matrices: Mapping[str, nmod_mat], size: int
) -> nmod_mat:
    """Evaluate a nonzero coefficient that acts on a space of that size."""
    total = None
    for word, weight in value.terms.items():
        term = _identity(size) * _value(weight, scalars)
        for factor in reversed(word):
            if isinstance(factor, Inverse):
                matrix = _evaluate(factor.of, scalars, matrices, term.nrows()).inv()
            else:
                matrix = matrices[factor.name].transpose() if factor.transposed else matrices[factor.name]
                matrix = matrix.inv() if factor.inverted else matrix
            term = matrix * term
        total = term if total is None else total + term
    assert total is not None
    return total
