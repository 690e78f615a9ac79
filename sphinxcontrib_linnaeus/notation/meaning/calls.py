"""The equations of oracle calls. Each call is one pair (y, u) in the graph of a subdifferential."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ...algebra.coefficient import IDENTITY, Coefficient
from ...algebra.operators import sign
from ...algebra.scalar import Scalar
from ...algebra.scheme import Call, Equation, Signal
from ...results.oracles import ORACLES, Oracle
from ...results.source import Place
from .. import limits
from ..limits import refuse
from ..syntax.tree import Function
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
    #: The function as it was typed, with its labels and its index.
    typed: Function | None = None

    @property
    def sample(self) -> int | None:
        return None if self.typed is None else 0 if self.typed.name.drifts else self.typed.sample

    def call(self, y: str, u: str, v: str, p: str, step: Scalar | None = None) -> Call:
        labels = self.typed.name.labels if self.typed else ()
        head = self.function, self.conjugate, self.oracle
        return Call(*head, y, u, v, p, self.tex, step, self.place, self.multivalued, labels, self.sample)


class Calls:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.calls: list[Call] = []
        self.equations: list[Equation] = []
        #: Where each signal stands in the row at hand.
        self.places: Mapping[Signal, Place] = {}
        #: What each call was made with, and its value.
        self.made: list[tuple[object, Vector]] = []
        self.occurrences = 0

    def _earlier(self, inputs: object, place: Place) -> Vector | None:
        """The value of the very same call, if it has been made."""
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

    def _equate(self, name: str, vector: Vector, place: Place) -> None:
        self.equations.append(Equation({Signal(name): _MINUS, **vector.terms}, None, place, self.places))

    def gradient(self, box: BlackBox, argument: Vector) -> Vector:
        """y = v, and the value is u."""
        inputs = (box.function, box.conjugate, box.oracle, box.sample, argument.terms)
        if earlier := self._earlier(inputs, box.place):
            return earlier
        y, u, _, _ = self._signals()
        self._equate(y, argument, box.place)
        return self._record(box.call(y, u, y, u), inputs)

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
        y, u, v, p = self._signals()
        if quadratic is not IDENTITY and quadratic.scalar is not None:
            inverse = quadratic.inverse()
            argument, weight = arithmetic.scaled(inverse, argument), arithmetic.times(inverse, weight)
            quadratic = IDENTITY
        step = None if ORACLES[box.oracle].cone else _step(weight, quadratic)
        if not weight or step is not None and sign(step) < 0:
            hint = "Check the signs: the function and the quadratic both count positively in a minimum."
            raise refuse("the step of this oracle is not positive", hint, box.place)
        inputs = (
            box.function,
            box.conjugate,
            ORACLES[box.oracle].of_set,
            box.sample,
            argument.terms,
            weight,
            quadratic,
            operator,
            shift.terms if shift else {},
        )
        if earlier := self._earlier(inputs, box.place):
            return earlier
        self._equate(v, argument, box.place)
        if operator == IDENTITY and not (shift and shift.terms):
            p = y
        else:
            self._equate(y, Vector({Signal(p): operator, **(shift.terms if shift else {})}), box.place)
            weight = arithmetic.times(weight, operator.transpose())
        self._equate(v, Vector({Signal(p): quadratic, Signal(u): weight}), box.place)
        return self._record(box.call(y, u, v, p, step), inputs)


def _step(weight: Coefficient, quadratic: Coefficient) -> Scalar | None:
    """The ratio of the two, without their operators, where each is one product."""
    if len(weight.terms) != 1 or len(quadratic.terms) != 1:
        return None
    [top], [bottom] = weight.terms.values(), quadratic.terms.values()
    return top if quadratic is IDENTITY else top / bottom
