"""The members that two families share, where neither contains the other."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

from ..algebra.coefficient import IDENTITY
from ..algebra.scalar import Scalar, moved
from ..results.source import Refusal
from ..systems.transform import substitute, vanish
from .form import Form, form_of, function_names
from .matching.conjugation import Target, View
from .matching.equations import Equations
from .matching.parameters import Assignment, admissible, excluded
from .matching.shifts import Alignment, Seat, signs_for
from .matching.substitutions import TO_IDENTITY, Choice
from .solving.budget import Allowance, Exhausted
from .solving.solver import Branch
from .verify import Trial
from .witness import Witness, couplings


class Meeting(NamedTuple):
    """The source, less its vanishing functions and perhaps its operators, meets the target on one branch."""

    source: Form
    vanishing: tuple[str, ...]
    #: The values of the source's scalar symbols; one that stays free is itself.
    scalars: tuple[Scalar, ...]
    witness: Witness


def meetings(source: Form, target: Target) -> list[Meeting]:
    """The branches of the plainest alignment that has any, with as few functions set to zero as can be.

    The source's operators stay general or all become I, so give the side with fewer of them as the source.
    Shifts of one iteration are tried, but no conjugation. What is found within the budget is returned.
    """
    budget = Allowance()
    with suppress(Exhausted):
        for form, gone in _narrowings(source):
            budget.spend(100)
            for view in target.views(form.signature)[0]:
                for alignment in () if view.conjugated else _alignments(form, view, budget):
                    if found := list(_meet(form, gone, alignment, budget)):
                        return found
    return []


def _narrowings(source: Form) -> Iterator[tuple[Form, tuple[str, ...]]]:
    names, operators = function_names(source.scheme), source.scheme.operators
    for gone in (gone for count in range(len(names)) for gone in combinations(names, count)):
        for identities in dict.fromkeys([(), operators]):
            with suppress(Refusal, ZeroDivisionError):
                scheme = substitute(source.scheme, {}, dict.fromkeys(identities, IDENTITY))
                # A call that is dropped still may not have its step zeroed.
                whole, form = form_of(scheme), form_of(vanish(scheme, gone))
                yield replace(form, nonzero=whole.nonzero, positive=whole.positive), gone


def seatings(form: Form, view: View, seats: dict[int, Seat]) -> Iterator[tuple[Seat, ...]]:
    call = len(seats)
    if call == len(view.ports):
        yield tuple(seats.values())
        return
    for row in sorted(range(len(view.ports)), key=lambda row: row != call):
        for sign in signs_for(form, view, seats, call, row):
            yield from seatings(form, view, seats | {call: Seat(row, sign, 0)})


def _alignments(form: Form, view: View, budget: Allowance) -> Iterator[Alignment]:
    choices = [*(Choice("kept", i) for i in range(form.operators)), TO_IDENTITY]
    for operators in product(choices, repeat=len(view.operators)):
        for seats in seatings(form, view, {}):
            budget.spend(20)
            equations = Equations(form, Alignment(view, seats, operators), budget, both=True)
            if next(equations.branches(diagonal_only=True), None) is not None:
                for delays in product((0, 1, -1), repeat=len(seats) - 1):
                    budget.spend(20)
                    delayed = (seat._replace(delay=d) for seat, d in zip(seats, (0, *delays), strict=True))
                    yield Alignment(view, tuple(delayed), operators)


def _uses_every_call(equations: Equations, branch: Branch) -> bool:
    columns = zip(*equations.source.transfer, strict=True)
    return all(any(branch.reduce(moved(e.numerator, equations.ring)) for e in column) for column in columns)


def _meet(form: Form, gone: tuple[str, ...], alignment: Alignment, budget: Allowance) -> Iterator[Meeting]:
    equations, (view, seats, *_) = Equations(form, alignment, budget, both=True), alignment
    target = view.target.form
    for branch in equations.branches():
        if branch.residue or not _uses_every_call(equations, branch) or not admissible(equations, branch):
            continue
        mine, theirs, factors = (
            equations.values(branch, part)
            for part in (equations.source_scalars, equations.scalars, equations.factors)
        )
        witness = Witness(
            view.vanishing,
            (),
            tuple({target.ports[view.ports[seat.row]].function: None for seat in seats if seat.sign < 0}),
            couplings(form, target, [view.ports[seat.row] for seat in seats], [seat.delay for seat in seats]),
            tuple((choice, 0) for choice in equations.operators),
            Assignment(theirs, factors, excluded(equations, branch, (*mine, *theirs))),
        )
        if not form.operators or Trial(form, target, witness, mine).holds("square"):
            yield Meeting(form, gone, mine, witness)
