"""The equations of oracle calls. Each call is one pair (y, u) in the graph of a subdifferential."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...algebra.coefficient import IDENTITY, Coefficient
from ...algebra.operators import sign
from ...algebra.scalar import Scalar
from ...algebra.scheme import UNIT, Call, Equation, Signal, Slot
from ...results.oracles import MAPS, ORACLES, Head, Oracle
from ...results.source import Position
from .. import limits
from ..limits import refuse
from ..syntax.tree import Function, Sampling
from .values import Arithmetic, Vector

_MINUS = -IDENTITY


#: How a box is shown, where that is not its name. A function's own stands at the two braces.
_SHOWN: Mapping[Head, str] = {
    "partial": r"\nabla {}", "product": r"\odot", "root": r"\sqrt{\cdot}", "abs": r"|\cdot|",
    "dot": r"\langle \cdot, \cdot \rangle", "square": r"\|\cdot\|^2", "norm": r"\|\cdot\|", "value": "{}",
    "search": r"\operatorname{search}_{{}}", "derivative": "J_{{}}", "adjoint": r"J_{{}}^{\top}",
    "newton": "J_{{}}^{-1}", "gauss": r"(J_{{}}^{\top} J_{{}})^{-1}",
}  # fmt: skip


class Operand(NamedTuple):
    """An argument of a box."""

    vector: Vector
    tex: str
    exponent: Fraction = Fraction(1)


class BlackBox(NamedTuple):
    """An oracle as the author wrote it."""

    function: str
    conjugate: bool
    oracle: Oracle
    tex: str
    place: Position
    multivalued: bool = False
    #: The function as it was typed, with its labels and its index.
    typed: Function | None = None

    #: Of a map that is soft thresholding.
    threshold: Scalar | None = None

    @property
    def sample(self) -> tuple[int | None, str]:
        """Its offset, and what it is drawn from."""
        if self.typed and (sample := self.typed.sample):
            return sample.offset, sample.draw
        return 0 if self.typed and self.typed.name.drifts else None, ""

    @property
    def identity(self) -> object:
        """What tells one function from another."""
        return self.function, self.conjugate, self.sample

    def call(self, y: str, u: str, v: str, p: str, step: Scalar | None = None) -> Call:
        labels, concrete = (self.typed.name.labels, self.typed.concrete) if self.typed else ((), "")
        head = self.function, self.conjugate, self.oracle, y, u, v, p, self.tex
        return Call(*head, step, self.place, self.multivalued, labels, *self.sample, concrete=concrete)


class Calls:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.calls: list[Call] = []
        self.equations: list[Equation] = []
        #: Where each signal stands in the row at hand.
        self.places: Mapping[Signal, Position] = {}
        #: What each call was made with, and its value.
        self.made: list[tuple[object, Vector]] = []
        self.occurrences = 0
        #: The values of each box, by what it was made with; and how many arguments all occurrences have.
        self.boxes: list[tuple[object, list[Vector]]] = []
        self.operands = 0
        #: The signals that are numbers.
        self.numbers = {UNIT}

    def is_number(self, vector: Vector) -> bool:
        return all(signal.name in self.numbers for signal in vector.terms)

    def computes_number(self, vector: Vector) -> bool:
        """Tell whether a vector is surely a number. Zero may be either."""
        return bool(vector.terms) and self.is_number(vector)

    def box(
        self,
        head: Head,
        operands: Sequence[Operand],
        place: Position,
        owner: BlackBox | None = None,
        label: str = "",
        sample: Sampling | None = None,
    ) -> list[Vector]:
        """Make one direct call for each argument of a fixed map.

        `owner` is the function that it belongs to.
        """
        self.operands += len(operands)
        if self.operands > limits.ARGUMENTS:
            message = f"fixed maps have more than {limits.ARGUMENTS} arguments in all"
            raise refuse(message, "Keep one iteration of one algorithm in the body.", place)
        arguments = [(operand.vector.terms, operand.exponent) for operand in operands]
        inputs = (head, label, sample, owner and owner.identity, arguments)
        if earlier := next((values for made, values in self.boxes if made == inputs), None):
            return earlier
        name, traits = self._signals()[1], MAPS[head]
        tex = sample.tex if sample else _SHOWN.get(head, rf"\operatorname{{{head}}}")
        if owner:
            kind: Oracle = "partial" if head == "partial" else "fixed"
            owner = owner._replace(oracle=kind, tex=tex.replace("{}", owner.tex), place=place)
        box, values = owner or BlackBox(name, False, "fixed", tex, place), []
        numbers = [self.is_number(operand.vector) for operand in operands]
        for position, (vector, shown, exponent) in enumerate(operands):
            y, u, _, _ = self._signals()
            self._equate(y, vector, place)
            slot = Slot(head, name, position, exponent, numbers[position] and not sample, label, shown)
            call = replace(box.call(y, u, y, u), slot=slot)
            self.calls.append(replace(call, sample=sample.offset, draw=sample.draw) if sample else call)
            values.append(Vector.of(u))
        if traits.number or traits.elementwise and all(numbers):
            self.numbers.add(name)
        self.boxes.append((inputs, values))
        return values

    def mirror_step(self, mirror: BlackBox, argument: Vector, box: BlackBox, weight: Coefficient) -> Vector:
        """Return the x with x = mirror(argument - weight·u), where (x, u) is in the graph of `box`."""
        y, x, _, _ = self._signals()
        self.calls.append(mirror.call(y, x, y, x))
        point, u, _, _ = self._signals()
        self.calls.append(box.call(point, u, point, u))
        self._equate(y, Vector({**argument.terms, Signal(u): -weight}), box.place)
        self._equate(point, Vector.of(x), box.place)
        return Vector.of(x)

    def _earlier(self, inputs: object, place: Position) -> Vector | None:
        """Return the value of the very same call, if it has been made."""
        self.occurrences += 1
        if self.occurrences > limits.OCCURRENCES:
            message = f"oracles occur more than {limits.OCCURRENCES} times"
            raise refuse(message, "Keep one iteration of one algorithm in the body.", place)
        return next((value for made, value in reversed(self.made) if made == inputs), None)

    def _record(self, call: Call, inputs: object) -> Vector:
        self.calls.append(call)
        self.made.append((inputs, Vector.of(call.value)))
        return self.made[-1][1]

    def _signals(self) -> list[str]:
        return [f"_{letter}{len(self.calls) + 1}" for letter in "yuvp"]

    def _equate(self, name: str, vector: Vector, place: Position) -> None:
        self.equations.append(Equation({Signal(name): _MINUS, **vector.terms}, None, place, self.places))

    def gradient(self, box: BlackBox, argument: Vector) -> Vector:
        """Make a direct call, whose point y is the argument and whose value is u."""
        inputs = (box.identity, box.oracle, argument.terms)
        if earlier := self._earlier(inputs, box.place):
            return earlier
        y, u, _, _ = self._signals()
        self._equate(y, argument, box.place)
        return self._record(box.call(y, u, y, u, box.threshold), inputs)

    def implicit(
        self,
        box: BlackBox,
        argument: Vector,
        weight: Coefficient,
        quadratic: Coefficient = IDENTITY,
        operator: Coefficient = IDENTITY,
        shift: Mapping[Signal, Coefficient] = {},
    ) -> Vector:
        """Return the p with quadratic·p + weight·operatorᵀ·u = argument, where y = operator·p + shift."""
        arithmetic = self.arithmetic
        y, u, v, p = self._signals()
        if quadratic is not IDENTITY and quadratic.scalar is not None:
            inverse = quadratic.inverse()
            argument, weight = arithmetic.scaled(inverse, argument), arithmetic.times(inverse, weight)
            quadratic = IDENTITY
        step = None if ORACLES[box.oracle].cone else _step(weight, quadratic)
        if not weight or step is not None and sign(step) < 0:
            hint = "Check the signs: the function and the quadratic both count positively in a minimum."
            raise refuse("the step of this oracle is not positive", hint, box.place)
        of_set = ORACLES[box.oracle].of_set
        inputs = (box.identity, of_set, argument.terms, weight, quadratic, operator, shift)
        if earlier := self._earlier(inputs, box.place):
            return earlier
        self._equate(v, argument, box.place)
        if operator == IDENTITY and not shift:
            p = y
        else:
            self._equate(y, Vector({Signal(p): operator, **shift}), box.place)
            weight = arithmetic.times(weight, operator.transpose())
        self._equate(v, Vector({Signal(p): quadratic, Signal(u): weight}), box.place)
        return self._record(box.call(y, u, v, p, step), inputs)


def _step(weight: Coefficient, quadratic: Coefficient) -> Scalar | None:
    """Return the ratio of the two, without their operators, where each is one product."""
    if len(weight.terms) != 1 or len(quadratic.terms) != 1:
        return None
    [top], [bottom] = weight.terms.values(), quadratic.terms.values()
    return top if quadratic is IDENTITY else top / bottom
