"""Linear forms said more briefly, in quantities that have a name."""

from collections.abc import Collection, Mapping

from ..algebra.coefficient import IDENTITY
from ..algebra.elimination import Budget, size, solve_row, substitute_keys
from ..algebra.scheme import Signal
from .signals import Combination

#: What a term costs, beside its coefficient's size, and what one in an unwanted signal does.
_TERM, _UNWANTED = 8, 1000


def shorten(
    form: Combination, named: Mapping[Signal, Combination], budget: Budget, unwanted: Collection[Signal] = ()
) -> Combination:
    """Write a form in fewer terms, greedily. `named` gives each quantity in the form's own signals."""

    def cost(form: Combination) -> int:
        return sum(
            size(value) + (_UNWANTED if signal in unwanted else _TERM) for signal, value in form.items()
        )

    while True:
        rewritings = [
            substitute_keys(form, {signal: solve_row(known | {name: -IDENTITY}, signal, budget)}, budget)
            for name, known in named.items()
            for signal, value in known.items()
            if signal in form and value.scalar is not None
        ]
        best = min([form, *rewritings], key=cost)
        if best is form:
            return form
        form = best
