"""The value of each name in each iteration, by running the author's schedules as they were read."""

import math
from fractions import Fraction

from sphinxcontrib_linnaeus.algebra.scalar import names_of
from sphinxcontrib_linnaeus.algebra.symbols import (
    COUNTER,
    arguments_of,
    definition,
    is_application,
    is_element,
    is_geometric,
    is_root,
    offset_of,
    operand_of,
    sequence_of,
)

#: An irrational number is rounded to so many digits.
DIGITS = 60


def square_root(value):
    top, bottom = math.isqrt(value.numerator), math.isqrt(value.denominator)
    if Fraction(top, bottom) ** 2 == value:
        return Fraction(top, bottom)
    return Fraction(math.isqrt(int(value * 10 ** (2 * DIGITS))), 10**DIGITS)


class Clock:
    """`given(name, k)` is a parameter, or an element of a free sequence, in iteration k.

    `start(name, index)` is an element of a recurrence whose author gives no start, or None to take a step.
    """

    def __init__(self, scheme, given, start=lambda name, index: Fraction(1) if index <= 0 else None):
        self.schedules, self.given, self.start, self.known = scheme.schedules, given, start, {}

    def number(self, scalar, k, typed=None):
        """`typed` is the iteration for which the row was typed, if that is not k."""

        def polynomial(part):
            total = Fraction(0)
            for powers, weight in part.terms():
                pairs = zip(names_of(part.context()), powers, strict=True)
                total += int(weight) * math.prod(self.name(n, k, typed) ** int(p) for n, p in pairs if p)
            return total

        return polynomial(scalar.numerator) / polynomial(scalar.denominator)

    def name(self, name, k, typed=None):
        if is_element(name):
            return self.element(sequence_of(name), k + offset_of(name))
        if is_root(name):
            return square_root(self.number(operand_of(name), k, typed))
        if is_geometric(name):
            return self.number(operand_of(name), k) ** k
        if is_application(name) and definition(name).head == "heaviside":
            return Fraction(self.number(arguments_of(name)[0], k) > 0)
        if is_application(name):
            function = pow if definition(name).head == "**" else getattr(math, definition(name).head)
            return Fraction(function(*(self.number(argument, k) for argument in arguments_of(name))))
        return Fraction(k) if name == COUNTER else self.given(name, k if typed is None else typed)

    def element(self, sequence, index):
        if (sequence, index) not in self.known:
            self.known[sequence, index] = self._element(sequence, index)
        return self.known[sequence, index]

    def _element(self, sequence, index):
        schedule = self.schedules.get(sequence)
        if schedule is None or schedule.value is None:
            return self.given(sequence, index)
        starts = dict(schedule.starts)
        if index in starts:
            return self.number(starts[index], index)
        recurs = any(f"{sequence}[" in name for name in schedule.value.names)
        if recurs and not starts and (first := self.start(sequence, index)) is not None:
            return first
        if recurs and starts and index < min(starts):
            raise ZeroDivisionError("the recurrence has not started")
        return self.number(schedule.value, index)
