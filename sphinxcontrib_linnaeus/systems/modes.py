"""The modes that the calls can see but cannot move. Only the starting point decides what they do."""

from __future__ import annotations

from typing import NamedTuple

from ..algebra.elimination import Budget, substituted
from ..algebra.scalar import SHIFT, ZERO, Scalar, Z, powers_of
from ..algebra.scheme import Scheme
from .iteration import in_subgradients
from .realization import LinearSystem, observable, only, pruned, reachable
from .signals import Combination
from .steady import conserved


class Mode(NamedTuple):
    #: An irreducible polynomial in z, and how often it counts.
    factor: Scalar
    times: int
    #: Its root, if it has just one, and the combinations of states that each iteration multiplies by that.
    pole: Scalar | None
    quantities: tuple[Combination, ...]

    @property
    def lasting(self) -> bool:
        """Whether it is sure never to die out."""
        number = self.pole.number if self.pole else None
        return number is not None and not -1 < number < 1


def inert_modes(scheme: Scheme) -> list[Mode]:
    """But for those at 0, which are soon forgotten. Raises Refusal if the scheme is too large."""
    budget = Budget()
    system = LinearSystem.of(in_subgradients(scheme))
    variables = {*system.updates, *system.inputs}
    seen = observable(pruned(system.changed(lambda form: only(form, variables))), budget)
    modes = []
    for factor, times in (reachable(seen, budget).hidden / seen.hidden).factors()[1]:
        if times > 0 and SHIFT in factor.names and factor != Z:
            parts = powers_of(factor.numerator, SHIFT)
            pole = -parts.get(0, ZERO) / parts[1] if max(parts) == 1 else None
            plain = pole is not None and pole.names.isdisjoint(scheme.operators)
            forms = conserved(seen, budget, pole) if pole and plain else []
            modes.append(
                Mode(factor, times, pole, tuple(substituted(f, seen.meanings, budget) for f in forms))
            )
    return modes
