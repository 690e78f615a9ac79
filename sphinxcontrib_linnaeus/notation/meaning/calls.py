"""The equations of oracle calls. Each call is one pair (y, u) in the graph of a subdifferential."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ...algebra.coefficient import IDENTITY, Coefficient
from ...algebra.scalar import Scalar
from ...algebra.scheme import Call, Equation, Signal
from ...results.oracles import ORACLES, Oracle
from ...results.source import Place
from .. import limits
from ..limits import refuse
from .values import Arithmetic, Vector

_MINUS = -IDENTITY


class BlackBox(NamedTuple):
    """An oracle as the author wrote it."""

    function: str
    conjugate: bool
    oracle: Oracle
    tex: str
    place: Place
    multivalued: bool = False


class Calls:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.calls: list[Call] = []
        self.equations: list[Equation] = []
        #: Where each signal stands in the row at hand.
        self.places: Mapping[Signal, Place] = {}
        #: What each call was made with, and its value; which is used again only while `repeating`.
        self.made: list[tuple[object, Vector]] = []
        self.repeating = False

    def _earlier(self, inputs: object) -> Vector | None:
        return (
            next((value for made, value in reversed(self.made) if made == inputs), None)
            if self.repeating
            else None
        )

    def _record(self, call: Call, inputs: object) -> Vector:
        self.calls.append(call)
        self.made.append((inputs, Vector.of(call.value)))
        return self.made[-1][1]

    def _signals(self, place: Place) -> list[str]:
        if len(self.calls) >= limits.OCCURRENCES:
            message = f"oracles occur more than {limits.OCCURRENCES} times"
            raise refuse(message, "Keep one iteration of one algorithm in the body.", place)
        return [f"_{letter}{len(self.calls) + 1}" for letter in "yuvp"]

    def _equate(self, name: str, vector: Vector, place: Place) -> None:
        self.equations.append(Equation({Signal(name): _MINUS, **vector.terms}, None, place, self.places))

    def gradient(self, box: BlackBox, argument: Vector) -> Vector:
        """y = v, and the value is u."""
        inputs = (box.function, box.conjugate, argument.terms)
        if earlier := self._earlier(inputs):
            return earlier
        y, u, _, _ = self._signals(box.place)
        self._equate(y, argument, box.place)
        return self._record(
            Call(
                box.function, box.conjugate, box.oracle, y, u, y, u, box.tex, None, box.place, box.multivalued
            ),
            inputs,
        )

    def implicit(
        self,
        box: BlackBox,
        argument: Vector,
        weight: Coefficient,
        quadratic: Coefficient = IDENTITY,
        operator: Coefficient = IDENTITY,
        shift: Vector | None = None,
    ) -> Vector:
        """The p with quadratic·p + weight·operatorᵀ·u = argument, where y = operator·p + shift."""
        arithmetic = self.arithmetic
        y, u, v, p = self._signals(box.place)
        if quadratic is not IDENTITY and quadratic.scalar is not None:
            inverse = quadratic.inverse()
            argument, weight = arithmetic.scaled(inverse, argument), arithmetic.times(inverse, weight)
            quadratic = IDENTITY
        step = None if ORACLES[box.oracle].cone else _step(weight, quadratic)
        if not weight or step is not None and step.number is not None and step.number < 0:
            hint = "Check the signs: the function and the quadratic both count positively in a minimum."
            raise refuse("the step of this oracle is not positive", hint, box.place)
        inputs = (
            box.function,
            box.conjugate,
            argument.terms,
            weight,
            quadratic,
            operator,
            shift.terms if shift else {},
        )
        if earlier := self._earlier(inputs):
            return earlier
        self._equate(v, argument, box.place)
        if operator == IDENTITY and not (shift and shift.terms):
            p = y
        else:
            self._equate(y, Vector({Signal(p): operator, **(shift.terms if shift else {})}), box.place)
            weight = arithmetic.times(weight, operator.transpose())
        self._equate(v, Vector({Signal(p): quadratic, Signal(u): weight}), box.place)
        return self._record(
            Call(box.function, box.conjugate, box.oracle, y, u, v, p, box.tex, step, box.place), inputs
        )


def _step(weight: Coefficient, quadratic: Coefficient) -> Scalar | None:
    """The ratio of the two, without their operators, where each is one product."""
    if len(weight.terms) != 1 or len(quadratic.terms) != 1:
        return None
    [top], [bottom] = weight.terms.values(), quadratic.terms.values()
    return top if quadratic is IDENTITY else top / bottom
