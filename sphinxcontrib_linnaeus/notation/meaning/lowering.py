"""From rows to the equations of a scheme."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from math import floor

from ...algebra.coefficient import IDENTITY, Coefficient
from ...algebra.roots import without_squares
from ...algebra.scheme import Equation, Scheme, Signal
from ...results.source import Formula, Place
from ..limits import refuse
from ..names import below, stem
from ..syntax.printer import TreePrinter
from ..syntax.tree import Name, Row, names_in
from .checks import check_names, undefined
from .coefficients import Moment
from .evaluation import Evaluator
from .roles import Roles
from .schedules import define_schedules
from .symbols import Symbols
from .uses import key
from .values import Vector


def lower(roles: Roles) -> Scheme:
    check_names(roles)
    return _Lowering(roles).scheme()


class _Lowering:
    def __init__(self, roles: Roles) -> None:
        self.roles = roles
        self.indexing = roles.tree.indexing
        self.symbols = Symbols({uses[0].name for uses in roles.uses.values()} | roles.functions.keys())
        self.reader = Evaluator(roles, self.symbols, self.signal)
        #: For assignments: the signal that holds each name's latest value, and the writes still to come.
        self.current: dict[str, Signal] = {}
        self.writes: Counter[str] = Counter()
        self.places: dict[Signal, Place] = {}

    def _register(self, name: Name) -> str:
        text, tex = name.name, name.tex
        if name.offset is not None and (part := name.offset % 1):
            text += "_half" if part.denominator == 2 else f"_{part.numerator}over{part.denominator}"
            tex = below(tex, str(part))
        return self.symbols.add(key(name), self.roles.of(name), text, tex, name.place)

    def signal(self, name: Name) -> Signal:
        found = key(name)
        if found not in self.roles.rows and (name.offset is not None or name.drifts):
            raise undefined(name, TreePrinter(self.indexing).name(name), self.roles)
        signal = self.current.get(found) or Signal(self._register(name), floor(name.offset or 0))
        self.places.setdefault(signal, name.place)
        return signal

    def _is_assigned(self, target: Name) -> bool:
        """Whether a name takes its values in the order of the rows, as θ does in θ = θ - v_t."""
        if self.indexing.sequential or target.offset is not None:
            return self.indexing.sequential
        rows = self.roles.rows[key(target)]
        return any(key(name) == key(target) for row in rows for name in names_in(row.right))

    def _starts(self, row: Row, target: Name) -> bool:
        """Whether an assignment only sets a starting point, as x ← x_0 does."""
        found = key(target)
        if len(self.roles.rows[found]) == 1 or row is not self.roles.rows[found][0]:
            return False
        if isinstance(row.right, Name) and row.right.name in (found + "0", found + "_0"):
            return True
        if all(key(name) not in self.roles.rows for name in names_in(row.right)):
            hint = f"Write a starting point as {target.tex}_0 = …, or leave it out."
            raise refuse(
                f"this row may set the starting point of {found}, or reset it in each iteration",
                hint,
                row.place,
            )
        return False

    def _assigned(self, target: Name) -> Signal:
        """The last write is the next state; an earlier one is a signal of its own."""
        found, name = key(target), self._register(target)
        self.writes[found] -= 1
        if self.writes[found]:
            number = len(self.roles.rows[found]) - self.writes[found]
            self.current[found] = Signal(f"_{name}_{number}")
            self.symbols.tex[self.current[found].name] = f"{{{target.tex}^{{({number})}}}}"
        else:
            self.current[found] = Signal(name, 1)
        return self.current[found]

    def _right(self, row: Row) -> Vector:
        """The right side. Its further forms must come to the same, from the same calls."""
        calls = self.reader.calls
        right = self.reader.vector(row.right)
        count = len(calls.calls)
        for other in row.others:
            if self.reader.vector(other).terms != right.terms or len(calls.calls) > count:
                hint = r"Keep one form of the step. Put \\ or a new line between two equations."
                raise refuse("the forms of this row do not agree term by term", hint, other.place)
        return right

    def _equation(self, row: Row, target: Name) -> Equation:
        reader, found = self.reader, key(target)
        self.places = reader.calls.places = {}
        reader.coefficients.moment = Moment(row)
        self._register(target)
        if target.node != self.indexing.node:
            raise reader.wrong_node(target)
        if self._is_assigned(target):
            right = self._right(row)
            defined = self._assigned(target)
            left = Vector({defined: IDENTITY})
        else:
            if row is not self.roles.rows[found][0]:
                hint = "Give the earlier value a name of its own, such as y, and keep one row for each."
                raise refuse(f"{target.name} is defined twice", hint, row.place)
            defined = self.signal(target)
            left, right = reader.vector(row.left), self._right(row)
        terms = reader.arithmetic.total([left, -right]).terms
        inside = any(defined in equation.terms for equation in reader.calls.equations) and not isinstance(
            row.left, Name
        )
        if defined not in terms and not inside or row.relation == "<-" and defined in right.terms:
            hint = "Check the indices: the new value goes on the left, and earlier ones on the right."
            raise refuse(f"{target.name} stands on both sides at the same iteration", hint, row.place)
        return Equation(terms, defined, row.place, self.places)

    def _reduced(self, equation: Equation) -> Equation:
        terms = {
            signal: Coefficient(
                (word, without_squares(weight, self.symbols.roots)) for word, weight in term.terms.items()
            )
            for signal, term in equation.terms.items()
        }
        return replace(equation, terms=terms)

    def scheme(self) -> Scheme:
        roles, reader, symbols = self.roles, self.reader, self.symbols
        rows = [
            pair for pair in zip(roles.tree.rows, roles.targets, strict=True) if key(pair[1]) in roles.vectors
        ]
        rows = [
            (row, target)
            for row, target in rows
            if not (self._is_assigned(target) and self._starts(row, target))
        ]
        self.writes.update(key(target) for _, target in rows)
        equations = reader.calls.equations
        for row, target in rows:
            equations.append(self._equation(row, target))
        if not reader.calls.calls:
            hint = r"Call one, as in \nabla f(x) or \operatorname{prox}_{t g}(x), or list a map in :oracles:."
            raise refuse("no oracle is called", hint, rows[0][0].place)
        written = {equation.defines.name for equation in equations if equation.defines}
        arguments = (signal for equation in equations if not equation.defines for signal in equation.terms)
        if not any(signal.name in written for signal in arguments):
            hint = r"Call it at a name that a row defines, as in x_{k+1} = x_k - t \nabla f(x_k)."
            raise refuse("no oracle is called at an iterate", hint, reader.calls.calls[0].place)
        reader.coefficients.list_schedules()
        for name, *sides in roles.tree.pointwise:
            if name.name not in roles.functions:
                left, right = (Formula(tex, tex) for tex in sides)
                symbols.add(name.name + "()", "defined", name.name, name.tex, name.place, (left, right))
        scheme = Scheme(
            equations=tuple(map(self._reduced, equations) if symbols.roots else equations),
            calls=tuple(reader.calls.calls),
            parameters=symbols.having("parameter", "varying"),
            operators=symbols.having("operator"),
            constants=symbols.having("constant"),
            frozen=tuple(symbols.frozen),
            roots=dict(symbols.roots),
            apart=reader.apart,
            divisors=tuple(reader.divisors),
            tex=symbols.tex,
            networks=tuple(
                n for n in symbols.having("operator") if self.indexing.node or stem(n) in ("W", "L")
            ),
        )
        # The names that only schedules use are listed, but are no parameters of the transfer function.
        schedules = define_schedules(reader)
        return replace(scheme, schedules=schedules, symbols=tuple(symbols.listed))
