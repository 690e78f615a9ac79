"""Which problem a fixed point solves, and the quantities that the starting point fixes for good."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ..algebra.coefficient import IDENTITY, Coefficient
from ..algebra.elimination import Budget, substitute_keys
from ..algebra.scalar import ONE, SHIFT, Scalar
from ..algebra.scheme import Scheme
from .editing import dependencies
from .iteration import written_iteration
from .realization import read_part
from .signals import Combination, transposed_operators
from .steady import Conditions, at_rest, conditions, conserved_quantities, start_of
from .transfer import scalar_transfer
from .transform import substitute


@dataclass(frozen=True)
class FixedPoint:
    #: The same conditions in the functions themselves and, where conjugates are called, in those.
    statements: tuple[Conditions, ...]
    #: The quantities whose sums over the network are conserved, and are taken to start at zero.
    network: tuple[Combination, ...] = ()
    #: What each operator is taken to be on constant vectors, where the statements rest on that.
    assumed: Mapping[str, Coefficient] = field(default_factory=dict)


def _integrates(entries: list[Scalar]) -> bool:
    """Tell whether there is a pole at 1."""
    return any(not Scalar(entry.denominator).substitute({SHIFT: ONE}) for entry in entries)


def consensus(scheme: Scheme) -> dict[str, Coefficient]:
    """Return what each operator is on constant vectors, if they are mixing matrices (I) or Laplacians (0).

    That shows in the equations: the algorithm accumulates subgradients there, and nowhere else.
    """
    if not scheme.operators:
        return {}
    entries = [entry for row in scalar_transfer(scheme) for entry in row]
    if transposed_operators(scheme) or _integrates(entries):
        return {}
    for number in (1, 0):
        values = dict.fromkeys(scheme.operators, Scalar.of(number))
        operators = dict.fromkeys(scheme.operators, Coefficient.of(number))
        with suppress(ZeroDivisionError):
            substitute(scheme, {}, operators)  # No coefficient may then divide by zero.
            if _integrates([entry.substitute(values) for entry in entries]):
                return operators
    return {}


def _drop_records(scheme: Scheme) -> Scheme:
    """Drop the running sums and averages that reach no oracle, and so need not come to rest."""
    keys, _, needed = dependencies(scheme, ())
    idle = [e for key, e in zip(keys, scheme.equations, strict=True) if e.defines and key not in needed]
    if not any(e.defines and sum(s.name == e.defines.name for s in e.terms) > 1 for e in idle):
        return scheme
    return replace(scheme, equations=tuple(e for e in scheme.equations if e not in idle))


def fixed_point(scheme: Scheme, hidden: Scalar, budget: Budget) -> FixedPoint:
    """Find what holds at rest. A quantity is conserved only if 1 is a root of the `hidden` modes."""
    system = read_part(written_iteration(scheme))
    quantities = [] if hidden.substitute({SHIFT: ONE}) else conserved_quantities(system, budget)
    extra = [
        at_rest(form) | {start_of(state): -value for state, value in form.items()} for form in quantities
    ]
    mixing = consensus(scheme) if set(scheme.operators) == set(scheme.networks) else {}
    scheme = _drop_records(scheme)
    sides = (True, False) if any(call.conjugate for call in scheme.calls) else (True,)
    statements = [conditions(scheme, extra, primal, bool(mixing), budget) for primal in sides]
    if not mixing:
        return FixedPoint(tuple(statements))
    general = conditions(scheme, extra, True, False, budget)
    plain = FixedPoint(tuple(statements), assumed={} if general == statements[0] else mixing)
    if quantities:
        return plain

    def averaged(form: Combination) -> Combination:
        return {signal: image for signal, value in form.items() if (image := value.substitute({}, mixing))}

    try:
        network = conserved_quantities(system.changed(averaged), budget)
    except ZeroDivisionError:
        network = []
    if not network:
        return plain
    whole = statements[0]
    summed = conditions(substitute(scheme, {}, mixing), list(map(at_rest, network)), True, False, budget)
    subgradients = {pair.subgradient for pair in whole.pairs}
    renamed = {name: row for name, row in whole.values.items() if list(row.values()) == [IDENTITY]}
    sums = [substitute_keys(row, renamed, budget) for row in summed.rows if not subgradients.isdisjoint(row)]
    if summed.pairs != whole.pairs:
        return plain
    return FixedPoint((replace(whole, sums=tuple(sums)),), tuple(network), mixing)
