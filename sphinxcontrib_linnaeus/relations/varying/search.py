"""The alignments of two algorithms with schedules, and the settings that make each a witness."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice, product

from ...algebra.coefficient import Coefficient
from ...algebra.laws import Numbers
from ...algebra.scalar import ONE, SHIFT, ZERO, Scalar
from ...algebra.sequences import Applied, Element, assigned, element, sequence_of, symbols_in, varies
from ...results.links import Formality
from ...results.source import Refusal
from ...systems.schedules import weights
from ...systems.signals import letters
from ..matching.conjugation import View
from ..matching.shifts import Alignment
from ..matching.substitutions import choices
from ..search import Subject
from ..solving.budget import Allowance, Exhausted
from ..solving.signs import TRIES, Bound, trial_value
from ..witness import Timing, Witness, author_names
from .cells import Cells
from .clocks import ORIGINS, Readings
from .solver import Demands, SequenceSolver, unknowns_in
from .verify import carried_out, same_responses

#: Solutions of one alignment to choose from, and the iterations in which signs are looked at.
_COMPARED, _WATCHED = 4, (4, 5)
#: Making constants vary has a smaller budget.
_LOOSE_STEPS = 4000


class Search:
    """With the target's constants either fixed or free to vary."""

    def __init__(self, source: Subject, target: Subject, loose: bool) -> None:
        self._form, self._other, self._loose = source.form, target.form, loose
        self._source, self._operators = source.form.motion, source.probe.operators
        self.target = target.motion(loose)
        self._budget = Allowance(_LOOSE_STEPS) if loose else Allowance()
        self._aligned: dict[View, list[Alignment]] = {}
        self._cells = Cells(source.form, target.form, self.target, self._budget)
        self._found: dict[Alignment, Witness | None] = {}
        self.gave_up = self._tried = False
        #: Whether some equations had a solution, whatever its signs.
        self.solved = False

    @cached_property
    def _solver(self) -> SequenceSolver:
        source = self._source
        return SequenceSolver(source.laws, source.operators, source.varying, self._budget)

    @cached_property
    def _readings(self) -> Readings:
        return Readings(self._source, self._cells.clocks, self._solver)

    @cached_property
    def _steady(self) -> dict[str, Scalar]:
        """Beside fixed maps, a rate of decay is made to vary only for a free sequence of the source."""
        source = self._source
        if not (self._loose and self._form.maps) or len(source.sequences) > len(source.laws.recurrences):
            return {}
        factors = (f for row in self._other.transfer for entry in row for f, n in entry.factors()[1] if n < 0)
        names = author_names(self._other)
        rates = {
            names[name] for factor in factors if SHIFT in factor.names for name in factor.names - {SHIFT}
        }
        steady = [short for short in self.target.loosened if self.target.names[short] in rates]
        return {short: Scalar.symbol(f"c4{n:02}") for n, short in enumerate(steady, 1)}

    @property
    def doubtful(self) -> bool:
        """Whether a link may have been missed."""
        if self.gave_up or not self._tried:
            return self.gave_up
        names = [
            name
            for motion in (self._source, self.target)
            for w in weights(motion.scheme)
            for name in symbols_in(w)
        ]
        unknown = (
            self._source.obscure or self.target.obscure or any(isinstance(name, Applied) for name in names)
        )
        chosen = len(self.target.sequences) > len(self.target.laws.recurrences) + len(self.target.obscure)
        return (
            self._solver.stuck and chosen or self._readings.unmatched or bool(unknown and self._other.clocked)
        )

    def alignments(self, view: View) -> list[Alignment]:
        if view not in self._aligned:
            found = self._aligned[view] = []
            every = [choice for choice in choices(tuple(self._operators)) if choice.cost <= 2]
            try:
                for seats in self._cells.seatings(view, {}):
                    for operators in product(every, repeat=len(view.operators)):
                        self._budget.spend()
                        if {choice.of for choice in operators} >= set(self._operators):
                            found.append(Alignment(view, seats, operators))
            except (Exhausted, Refusal):
                self.gave_up = True
        return self._aligned[view]

    def witness(self, alignment: Alignment, bare: Witness) -> Witness | None:
        """A natural one if there is any. Beside fixed maps, that which makes fewest constants vary."""
        if alignment not in self._found:
            found: list[tuple[tuple[bool, int], Witness]] = []
            try:
                for witness in islice(self._witnesses(alignment, bare), _COMPARED):
                    found.append(((bool(witness.formality), self._varied(witness)), witness))
                    if found[-1][0] <= (False, 1):
                        break
            except (Exhausted, Refusal):
                self.gave_up = True
            self._found[alignment] = min(found, key=lambda pair: pair[0])[1] if found else None
        return self._found[alignment]

    def _varied(self, witness: Witness) -> int:
        values = witness.timing.values if witness.timing and self._form.maps else {}
        return sum(any(map(varies, values[name].names)) for name in self.target.loosened if name in values)

    def _witnesses(self, alignment: Alignment, bare: Witness) -> Iterator[Witness]:
        target, view, solver = self.target, alignment.view, self._solver
        seats = [
            seat._replace(delay=c.delay) for seat, c in zip(alignment.seats, bare.couplings, strict=True)
        ]
        if (equations := self._cells.equations(view, seats)) is None:
            return
        self._tried = True
        if not self._cells.clocks.needed(equations).isdisjoint(target.obscure):
            return
        factors = [element(f"c0{n:02}") for n, port in enumerate(self._form.ports) if port.cone]
        steps = [call.step for call in target.scheme.calls if call.step is not None]
        guards = [target.cleared(entry).below[0] for row in self._cells.view(view) for entry in row]
        guards += [*steps, *target.scheme.divisors, *(Scalar(w.denominator) for w in weights(target.scheme))]
        nonzero = dict.fromkeys(
            value
            for value in (*map(self._cells.clocks.lift, guards), *factors, *self._cells.gains.unknowns)
            if value.names
        )
        for operators in self._operator_settings(bare):
            scalars = {name: options[0].commuted() for name, options in operators.items()}
            if (demands := solver.given(Demands(equations, tuple(nonzero)), scalars | self._steady)) is None:
                continue
            for read, origins in self._readings.readings(demands):
                solutions = (
                    each
                    for solved in solver.solve(read)
                    for rooted in self._cells.gains.rooted(solver, solved)
                    for each in self._readings.started(rooted, origins)
                )
                for solved, origin, asked in solutions:
                    self.solved = True
                    for pinned in self._pinned(solved):
                        timing = self._timing(pinned, factors, origin, asked)
                        possible, formality = self._judged(pinned, timing, steps)
                        for lifts in product(*operators.values()) if possible else ():
                            witness = bare._replace(
                                timing=timing._replace(operators=dict(zip(operators, lifts, strict=True))),
                                formality=formality,
                            )
                            if self._confirmed(witness):
                                yield (
                                    witness._replace(formality="stopped") if self._stops(witness) else witness
                                )
                                break

    def _operator_settings(self, bare: Witness) -> Iterator[dict[str, list[Coefficient]]]:
        """For each operator, the values that are one scalar. One that varies may be at another offset."""
        source, options = self._source, []
        for name, (choice, _) in zip(self.target.operators, bare.operators, strict=True):
            if choice.of is None or source.operators[choice.of] not in source.sequences:
                options.append([choice.lifts(source.operators)])
            else:
                elements = ([Element(each, n) for each in source.operators] for n in ORIGINS[:3])
                options.append([choice.lifts(names) for names in elements if name in self.target.sequences])
        return (dict(zip(self.target.operators, chosen, strict=True)) for chosen in product(*options))

    def _pinned(self, demands: Demands | None) -> Iterator[Demands]:
        """Unknowns that others depend on get plain values. The rest stay free, as constants."""
        if demands is None:
            return
        tied = [sequence_of(name) for value in demands.values.values() for name in unknowns_in(value)]
        if not tied:
            yield demands
            return
        own = [self._source.symbol(name) for name in self._source.names if name not in self._source.operators]
        for value in (ZERO, ONE, *own, Scalar.of(1) / 2):
            if tied[0] in self.target.sequences or not any(map(varies, value.names)):
                for solved in self._solver.solve(self._solver.given(demands, {tied[0]: value})):
                    yield from self._pinned(solved)

    def _timing(
        self, demands: Demands, factors: Sequence[Scalar], origin: int, asked: Mapping[Scalar, Scalar]
    ) -> Timing:
        target, plainest = self.target, self._source.laws.plainest
        scalars = [name for name in target.names if name not in target.operators]
        values = {name: plainest(demands.values.get(name, Scalar.symbol(name))) for name in scalars}
        whole = all(name in demands.values for name in (*target.laws.recurrences, *target.obscure))
        own = tuple(demands.values.get(sequence_of(factor.name or ""), ONE) for factor in factors)
        settled = self._cells.gains.settled(demands.values)
        gains = {
            n: (assigned(y, settled), assigned(u, settled)) for n, (y, u) in self._cells.gains.of.items()
        }
        starts = {a: assigned(b, values) for a, b in asked.items()}
        return Timing(values, {}, own, self._loose, origin, starts, whole, gains)

    def _judged(
        self, demands: Demands, timing: Timing, steps: Sequence[Scalar]
    ) -> tuple[bool, Formality | None]:
        """Whether steps and roots can be positive, and whether the settings can also be in their ranges."""
        source, positive = self._source, list(timing.factors)
        settled = self._cells.gains.settled(demands.values)
        positive += [assigned(factor, settled) for factor in self._cells.gains.positive]
        # Where factors pass through fixed maps, one schedule may rightly stand for another.
        if (
            self._other.clocked
            and not self._form.maps
            and not all(self._is_free(timing.values.get(name, ONE)) for name in self.target.loosened)
        ):
            return False, None
        for name, meaning in demands.lifted.items():
            if name in self._cells.clocks.squares:
                positive.append(demands.values.get(name, ONE))
            elif not source.laws.zero(demands.values.get(name, meaning) - meaning):
                return False, None
        positive += [timing.in_source(step) for step in steps]
        given = [*source.bounds, *(Bound(call.step) for call in source.scheme.calls if call.step is not None)]
        ranges = [Bound(timing.in_source(value), strict) for value, strict in self.target.bounds]
        possible = False
        for turn in range(0, TRIES, 3):
            numbers = Numbers(source.laws, lambda name: trial_value(name, turn))  # noqa: B023

            def hold(bounds: Sequence[Bound]) -> bool:
                values = ((numbers.of(value, k), strict) for value, strict in bounds for k in _WATCHED)  # noqa: B023
                return all(number > 0 or (number == 0 and not strict) for number, strict in values)

            with suppress(ArithmeticError, ValueError):
                if hold(given) and hold(list(map(Bound, positive))):
                    possible = True
                    if hold(ranges):
                        return True, None
        return possible, "range"

    def _is_free(self, value: Scalar) -> bool:
        """Otherwise a constant would vary only to put another schedule in place of the target's."""
        moving = filter(varies, symbols_in(value))
        return all(isinstance(n, Element) and n.sequence not in self._source.laws.recurrences for n in moving)

    def _confirmed(self, witness: Witness) -> bool:
        """The equations were solved with scalars for operators. That suffices for one constant one."""
        source = self._source
        if not source.operators:
            return True
        theirs = carried_out(self._form, self.target, witness)
        used = {letter for scheme in (source.scheme, theirs) for letter in letters(scheme)}
        if len({x.name for x in used}) <= 1 and not any(
            x.transposed or isinstance(x.name, Element) for x in used
        ):
            return True
        return same_responses(source.scheme, theirs, witness, source.laws)

    def _stops(self, witness: Witness) -> bool:
        """Whether the settings turn a row into x[k+1] = x[k]."""
        if not (self._other.stopping or self._other.moving):
            return False
        rows = zip(
            self.target.scheme.equations, carried_out(self._form, self.target, witness).equations, strict=True
        )
        return any(
            len(new.terms) == 2 < len(old.terms)
            and len({s.name for s in new.terms}) == 1
            and not sum(new.terms.values(), Coefficient())
            for old, new in rows
        )
