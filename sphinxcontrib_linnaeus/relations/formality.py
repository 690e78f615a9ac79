"""Which witnesses are true, but only formally: no teacher would give them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from ..algebra.coefficient import Letter
from ..algebra.scheme import Scheme
from ..results.links import Formality
from ..systems.fixed_points import consensus
from ..systems.signals import letters
from .form import Form
from .matching.parameters import in_range
from .matching.substitutions import Choice, commuted
from .symbols import numbered
from .witness import Witness


class Usage:
    """What an algorithm does with its operators."""

    def __init__(self, scheme: Scheme) -> None:
        self._scheme = scheme

    @cached_property
    def _letters(self) -> set[Letter]:
        return letters(self._scheme)

    def inverts(self, position: int) -> bool:
        return any(x.inverted and x.name == self._scheme.operators[position] for x in self._letters)

    @cached_property
    def constrains(self) -> bool:
        """Whether several operators have adjoints, as in Ax + By = c, where B = -I is usual."""
        return len({x.name for x in self._letters if x.transposed}) > 1

    @cached_property
    def mixes(self) -> bool:
        """Whether its operators act as those of a network do."""
        return bool(consensus(self._scheme))


def misuses(source: Usage, target: Usage, choices: Iterable[Choice]) -> bool:
    """Whether an operator is negated or inverted where no textbook would, or a network is made of none."""
    for position, choice in enumerate(choices):
        if choice.negates and not target.constrains:
            return True
        if choice.of is not None:
            if choice.inverts and not (source.inverts(choice.of) or target.inverts(position)):
                return True
            if target.mixes and not source.mixes:
                return True
    return False


def formality(source: Form, target: Form, usages: Sequence[Usage], witness: Witness) -> Formality | None:
    choices = [choice for choice, _ in witness.operators]
    # With one function, an operator couples nothing, and a condition on it only hides a rescaling.
    if misuses(usages[0], usages[1], choices) or (witness.squared is not None and len(source.functions) == 1):
        return "operator"
    if target.stopping:
        values = [*map(commuted, choices), *witness.settings.scalars]
        settings = dict(zip(numbered("a", len(values)), values, strict=True))
        if not all(value.substitute(settings) for value in target.stopping):
            return "stopped"
    return None if in_range(source, target, witness.settings.scalars) else "range"
