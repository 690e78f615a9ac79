"""From the scheme that was read to one that can be analysed."""

from __future__ import annotations

from ..algebra.elimination import Budget, TooLarge
from ..algebra.scheme import Scheme
from ..results.source import Place, Problem, Refusal
from .iteration import as_written, in_subgradients
from .merging import merged
from .schedules import held
from .timing import retimed
from .transfer import scalar_transfer
from .transform import reorder

MAX_CALLS = 12


def _too_many(scheme: Scheme) -> Refusal:
    message = f"there are more than {MAX_CALLS} oracle calls in one iteration"
    hint = "Write one round of a repeated step as the iteration, or show the algorithm with :no-classify:."
    return Refusal(Problem(message, hint, scheme.calls[MAX_CALLS].place))


def prepare(scheme: Scheme) -> Scheme:
    """Merge occurrences into calls, in the order of evaluation, with each row at the time it is computed.

    Varying coefficients are held constant in the result, and kept in its `exact` scheme.
    Raises Refusal unless the result is causal and has a transfer function of a workable size.
    """
    place = scheme.equations[0].place if scheme.equations else Place()
    if not scheme.calls:
        hint = (
            r"Call one, as in \nabla f(x^k), F(x^k) or \operatorname{prox}_{tf}(x^k), or add :no-classify:."
        )
        raise Refusal(Problem("there is no oracle call, so there is nothing to compare", hint, place))
    scheme = retimed(scheme)
    budget = Budget(place=place)
    try:
        while True:
            iteration = as_written(scheme)
            if iteration.irregular:
                raise iteration.irregular
            budget.spend(iteration.work)
            fewer = merged(scheme, iteration, budget)
            if fewer is scheme:
                break
            scheme = fewer
    except TooLarge:
        if len(scheme.calls) <= MAX_CALLS:
            raise
    if len(scheme.calls) > MAX_CALLS:
        raise _too_many(scheme)
    if iteration.order != sorted(iteration.order):
        scheme = reorder(scheme, iteration.order)
    if scheme.schedules:
        scheme = held(scheme)
        iteration = as_written(scheme)
    scalar_transfer(scheme)
    # A loop through a prox may have no solution.
    if not iteration.explicit and (irregular := in_subgradients(scheme).irregular):
        raise irregular
    return scheme
