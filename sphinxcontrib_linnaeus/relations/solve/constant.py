"""The alignments and settings of two systems with all coefficients held constant."""

from collections.abc import Iterator
from itertools import islice, product

from ...algebra.solving.budget import OutOfSteps, StepBudget
from ..align.calls import Alignment
from ..align.modular import alignments
from ..align.variants import Variant, variants_for
from ..fingerprint import fingerprint_of, image_of
from ..system import System
from ..verify import operators_commute
from ..witness import Witness
from .equations import Equations
from .parameters import in_range, simplest_settings

#: The most alignments to weigh for one variant. Only calls that can be exchanged freely give more.
_ALIGNMENTS = 96


class ConstantSolver:
    def __init__(self, source: System, target: System, filtered: bool = True) -> None:
        self._source, self._target = source, target
        variants, complete = variants_for(source, target)
        fingerprint = fingerprint_of(source)
        self.variants = [each for each in variants if not filtered or fingerprint.fits_frozen(each.pattern)]
        self.budget = StepBudget()
        #: Whether a link may have been missed.
        self.gave_up = not complete
        self._aligned: dict[Variant, list[Alignment]] = {}

    def alignments(self, variant: Variant) -> list[Alignment]:
        if variant not in self._aligned:
            found = self._aligned[variant] = []
            try:
                found.extend(islice(alignments(image_of(self._source), variant, self.budget), _ALIGNMENTS))
            except OutOfSteps:
                # What was found is still worth solving, but no further variant is searched.
                self._aligned.update((other, []) for other in self.variants if other not in self._aligned)
                self.gave_up, self.budget = True, StepBudget()
            self.gave_up |= len(found) == _ALIGNMENTS
        return self._aligned[variant]

    def solve(self, draft: Witness) -> Iterator[Iterator[Witness]]:
        """Yield the plainest solutions, each with all the ways to put operators in place of its scalars."""
        if draft.alignment.steady or draft.squared is not None:
            equations = Equations(self._source, draft.alignment, self.budget, draft.squared)
            for settings in simplest_settings(equations):
                natural = in_range(self._source, self._target, settings.values)
                witness = draft._replace(settings=settings, formality=None if natural else "range")
                yield self._with_operators(witness)

    def _with_operators(self, witness: Witness) -> Iterator[Witness]:
        """Try each operator and its transpose, with the fewest transposes first."""
        source, target = self._source, self._target
        count = 2 if source.transposed or target.transposed else 1
        options = [choice.lifts(source.as_source().operators)[:count] for choice in witness.choices]
        for lifts in sorted(product(*(range(len(each)) for each in options)), key=sum):
            if not operators_commute(source, target):
                self.budget.spend(50)
            yield witness.with_operators(each[lift] for each, lift in zip(options, lifts, strict=True))
