"""Whether two schemes with one transfer function also keep the same states."""

from collections.abc import Iterator, Mapping, Sequence

from ..algebra.coefficient import Coefficient
from ..algebra.scheme import Scheme, Signal
from .iteration import written_iteration
from .realization import read_part, restrict
from .signals import Combination


def same_states(first: Scheme, second: Scheme) -> dict[Signal, Signal] | None:
    """Map each state of the first to one of the second, if their realizations differ only in names.

    Calls correspond by position, and constant vectors are left out.
    """
    mine, theirs = (read_part(written_iteration(scheme)) for scheme in (first, second))
    if len(mine.updates) != len(theirs.updates):
        return None
    own, other = ({*system.updates, *system.inputs} for system in (mine, theirs))

    def extend(
        found: Mapping[Signal, Signal], pending: Sequence[tuple[Combination, Combination]]
    ) -> Iterator[Mapping[Signal, Signal]]:
        if not pending:
            yield found
            return
        a, b = restrict(pending[0][0], own), restrict(pending[0][1], other)
        state = next((signal for signal in a if signal not in found), None)
        if state is None:
            if {found[signal]: value for signal, value in a.items()} == b:
                yield from extend(found, pending[1:])
            return
        for twin in theirs.updates if len(a) == len(b) else ():
            if b.get(twin, Coefficient()) == a[state] and twin not in found.values():
                yield from extend(
                    {**found, state: twin}, [*pending, (mine.updates[state], theirs.updates[twin])]
                )

    inputs = dict(zip(mine.inputs, theirs.inputs, strict=True))
    found = next(extend(inputs, list(zip(mine.outputs, theirs.outputs, strict=True))), None)
    return None if found is None else {state: found[state] for state in mine.updates}
