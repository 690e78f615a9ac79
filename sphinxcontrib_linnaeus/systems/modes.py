"""The modes that the calls can see but cannot move. Only the starting point decides what they do."""

from typing import NamedTuple

from ..algebra.elimination import Budget, substitute_keys
from ..algebra.scalar import SHIFT, Scalar, Z, solve_linear
from ..algebra.scheme import Scheme
from .iteration import subgradient_iteration
from .realization import LinearSystem, observable_part, prune, reachable_part, restrict
from .signals import Combination
from .steady import conserved_quantities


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
    """Return them, but for those at 0, which are soon forgotten. Raises AlgorithmError if it is too large."""
    budget = Budget()
    system = LinearSystem.of(subgradient_iteration(scheme))
    variables = {*system.updates, *system.inputs}
    seen = observable_part(prune(system.changed(lambda form: restrict(form, variables))), budget)
    modes = []
    for factor, times in (reachable_part(seen, budget).hidden / seen.hidden).factors()[1]:
        if times > 0 and SHIFT in factor.names and factor != Z:
            pole = solve_linear(factor, SHIFT)
            plain = pole is not None and pole.names.isdisjoint(scheme.operators)
            forms = conserved_quantities(seen, budget, pole) if pole and plain else []
            modes.append(
                Mode(factor, times, pole, tuple(substitute_keys(f, seen.meanings, budget) for f in forms))
            )
    return modes
