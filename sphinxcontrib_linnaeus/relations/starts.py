"""Whether two algorithms that make the same calls are also started alike, as far as both say how."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from ..algebra.elimination import Budget, eliminate
from ..algebra.recurrences import Recurrences
from ..algebra.scalar import ONE
from ..algebra.scheme import DATA, OPAQUE, UNIT, Scheme
from ..systems.iteration import written_iteration
from ..systems.signals import owners
from ..systems.starts import Beginning, Row, Variable, beginning, first_call, with_starts
from .model import Model, function_names
from .system import System
from .witness import Witness, transformed_target

#: How much later than the source the target may be started, where no schedule fixes that. One author's
#: start may be another's first step.
_LATER = (0, -1, 1)


def starts_differ(source: System, target: System, witness: Witness) -> bool:
    """Compare the starts, or else the first indices. Raises AlgorithmError if that is too much work."""
    counted = witness.mode != "frozen" and target.is_prescribed
    if source.scheme.starts and target.scheme.starts:
        mine = Model(with_starts(source.scheme), "a", source.as_source(witness.mode).mode)
        model = Model(with_starts(target.scheme), "b", witness.mode).scheme
        theirs = transformed_target(source, target, witness, model)
        # A repetition has a copy of each start for each of its steps.
        spare = [equation for equation in theirs.equations if equation.once][len(target.scheme.starts) :]
        # A function that is set to zero leaves equations behind, which hold where its call would be made.
        gone = [function_names(model)[f] for f in witness.vanishing]
        calls = (*theirs.calls, *(call for call in model.calls if call.function in gone))
        theirs = replace(theirs, equations=tuple(e for e in theirs.equations if e not in spare), calls=calls)
        if all(any(equation.once for equation in each.equations) for each in (mine.scheme, theirs)):
            steps = max(len(written_iteration(each.frozen).states) for each in (source, target))
            gap = first_call(mine.scheme, [0] * len(witness.delays)) - first_call(theirs, witness.delays)
            return all(
                _conflict((mine.scheme, theirs), (a, b), b - a - gap, witness.delays, steps, mine.laws)
                for a, b in _start_times(
                    mine.scheme, theirs, gap, witness.settings.origin if counted else None
                )
            )
    if not counted or source.scheme.first is None or target.scheme.first is None:
        return False
    own, other = _advances(source.scheme), _advances(target.scheme)
    offset = source.scheme.first + witness.settings.origin - target.scheme.first
    return all(own[c.source_call] - other[c.target_call] != c.delay + offset for c in witness.couplings)


def _advances(scheme: Scheme) -> dict[int | None, int]:
    """Return how many iterations later than it was typed each call is taken."""
    return {number: e.advance for e, number in zip(scheme.equations, owners(scheme), strict=True)}


def _start_times(mine: Scheme, theirs: Scheme, gap: int, origin: int | None) -> list[tuple[int, int]]:
    """Return the iterations of the source in which the two may be started. A `gap` aligns their calls."""
    own = mine.start_time
    if origin is None or theirs.start_time is None:
        own = 1 if own is None else own
        return [(own, own + gap + later) for later in _LATER]
    other = theirs.start_time - origin
    return [(other - gap - later, other) for later in _LATER] if own is None else [(own, other)]


def _consequences(rows: Iterable[Row], kept: Collection[Variable], budget: Budget) -> list[Row]:
    """Return independent rows that span what some rows say of the `kept` variables alone."""
    rows = list(rows)
    left = eliminate(rows, {own for row in rows for own in row if own not in kept}, budget)[1]
    return [form | {own: -ONE} for own, form in eliminate(left.values(), kept, budget)[0].items()]


def _conflict(
    schemes: Sequence[Scheme],
    times: Sequence[int],
    later: int,
    delays: Sequence[int],
    steps: int,
    laws: Recurrences,
) -> bool:
    """Tell whether both starts together, with equal calls, restrict what neither prescribes.

    That is a value of an oracle, a constant of the source, a state that both leave free, or the first point
    unless it is fixed. So m_0 = x_0 and m_0 = 0 are in conflict, while x_0 = 0 and m_0 = 0 are not. Where the
    target starts `later` than the source, or earlier, the one that runs already must keep all its freedom.
    """
    try:
        mine, theirs = (
            beginning(scheme, side, time, steps + abs(later) + max(map(abs, delays)), laws)
            for scheme, side, time in zip(schemes, "ab", times, strict=True)
        )
    except ZeroDivisionError:
        return True
    budget, starts = Budget(), [*mine.starts, *theirs.starts]
    given = {("", UNIT, 0), ("", OPAQUE, 0), *(("a", name, 0) for name in schemes[0].constants)}
    constants = set(given)
    for side, scheme, calls in zip("ab", schemes, (mine.calls, theirs.calls), strict=True):
        given.update((side, scheme.calls[number].subgradient, k) for number, k in calls)
    equal = _equal_calls(schemes, mine, theirs, delays)
    given -= {max(row) for row in equal}  # Of two equal values, the source's is enough.
    given.update(mine.free if later > 0 else theirs.free if later < 0 else ())
    free = given | mine.free | theirs.free
    rows = [*mine.rows, *theirs.rows, *equal]
    k, number = min(((k, number) for number, k in mine.calls), default=(0, 0))
    point = "a", schemes[0].calls[number].argument, k
    rows = _consequences(rows, free.union([point], *starts), budget)
    if not later and not _consequences([*rows, *starts], {*constants, point}, budget):
        given.add(point)
    for number, row in enumerate(_consequences(rows, free, budget)):
        given.add(shared := ("", "shared", number))
        rows.append({own: weight for own, weight in row.items() if own in mine.free} | {shared: -ONE})
    alone = rows if later else [*rows, *mine.starts]
    if (data := {("a", DATA, 0), ("b", DATA, 0)}).issubset(set().union(*starts)):
        # The target's data may be any constants, but may not depend on where the source begins.
        fixed = _consequences([*rows, *starts], constants - {("", OPAQUE, 0)} | data, budget)
        given, alone = given | data, [*alone, *fixed]
    return len(_consequences([*rows, *starts], given, budget)) > len(_consequences(alone, given, budget))


def _equal_calls(
    schemes: Sequence[Scheme], mine: Beginning, theirs: Beginning, delays: Sequence[int]
) -> list[Row]:
    rows = []
    for number, k in sorted(mine.calls):
        own, other = (scheme.calls[number] for scheme in schemes)
        if (number, later := k + delays[number]) in theirs.calls:
            pairs = (own.point, other.point), (own.subgradient, other.subgradient)
            rows += [{("a", a, k): ONE, ("b", b, later): -ONE} for a, b in pairs]
    return rows
